//! Runs jobs side by side, with at most `jobs` of them busy.
//!
//! A job has a thread from its first turn on. The next turn goes to the account that has had least for its
//! weight, in it to the task that has had least, and in that to the job that has. All of that is counted
//! work, so with one job a run repeats exactly.

#[cfg(test)]
mod tests;

use crate::base::meter::{Stop, until_stopped};
use crate::base::tuning::Scale;
use crate::base::tuning::schedule::pool::*;
use crate::base::{Meter, heap};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

/// It waits while each message is handled, so the handler works in its turn.
pub type Job<M> = Box<dyn FnOnce(&Meter, &dyn Fn(M)) + Send>;

/// A share of the machine.
#[derive(Clone, Copy, Default)]
pub struct Account {
    pub work: u64,
    pub weight: u64,
    /// For this much work it has the weight `GRANTED_WEIGHT`.
    pub grant: u64,
    /// It waits until the others have had this much, for their weights.
    pub delay: u64,
    /// Beyond this much work it has only the weight `LEAST_WEIGHT`.
    pub patience: Option<u64>,
}

impl Account {
    fn weighted(&self) -> u64 {
        let work = self.patience.map_or(self.work, |patience| self.work.min(patience));
        self.delay
            + work.min(self.grant) / GRANTED_WEIGHT
            + work.saturating_sub(self.grant) / self.weight
            + (self.work - work) / LEAST_WEIGHT
    }
}

/// Where a job stands among the others.
pub struct Rank {
    pub account: usize,
    pub task: usize,
    /// What its work is booked under in `Pool::spent`.
    pub title: &'static str,
    /// The work that is held against it within its task, and what that counts for.
    pub work: u64,
    pub weigh: Box<dyn Fn(u64) -> u64>,
}

pub enum Note<M> {
    Message(M),
    /// Its turn is over.
    Paused,
    Ended,
    Panicked(String),
}

enum State<M> {
    New(Job<M>),
    /// The sender takes the count of work at which its next turn ends.
    Waiting(Sender<u64>),
    Busy(Sender<u64>, u64),
}

struct Worker<M> {
    rank: Rank,
    /// The count of its meter when it was last heard.
    count: u64,
    /// The memory that it held then.
    bytes: usize,
    /// For this much work it has the weight `EARNED_WEIGHT` within its task.
    earned: u64,
    stop: Stop,
    state: State<M>,
}

/// A worker's number, the count of its meter, its bytes, and its news.
type Mail<M> = (usize, u64, usize, Note<M>);

pub struct Pool<M> {
    pub accounts: Vec<Account>,
    /// By title: all the work so far.
    pub spent: BTreeMap<&'static str, u64>,
    pub jobs: usize,
    stop: Stop,
    workers: BTreeMap<usize, Worker<M>>,
    added: usize,
    task_work: FxHashMap<usize, u64>,
    /// The worker whose message is being handled.
    speaker: Option<usize>,
    mail: (Sender<Mail<M>>, Receiver<Mail<M>>),
    threads: Vec<JoinHandle<()>>,
}

impl<M: Send + 'static> Pool<M> {
    pub fn new(jobs: usize, stop: &Stop) -> Self {
        Self {
            accounts: Vec::new(),
            spent: BTreeMap::new(),
            jobs,
            stop: stop.child(),
            workers: BTreeMap::new(),
            added: 0,
            task_work: FxHashMap::default(),
            speaker: None,
            mail: channel(),
            threads: Vec::new(),
        }
    }

    /// Gives the number of the new worker.
    pub fn add(&mut self, rank: Rank, job: Job<M>) -> usize {
        self.added += 1;
        self.workers.insert(
            self.added,
            Worker { rank, count: 0, bytes: 0, earned: 0, stop: self.stop.child(), state: State::New(job) },
        );
        self.added
    }

    /// Nothing more is heard of `worker`. Gives the work that was held against it.
    pub fn cancel(&mut self, worker: usize) -> u64 {
        self.workers.remove(&worker).map_or(0, |worker| {
            worker.stop.raise();
            worker.rank.work
        })
    }

    /// Cancels the workers of `task`, and gives all the work that it has had.
    pub fn end(&mut self, task: usize) -> u64 {
        self.workers
            .extract_if(.., |_, worker| worker.rank.task == task)
            .for_each(|(_, worker)| worker.stop.raise());
        self.task_work.remove(&task).unwrap_or(0)
    }

    /// Ends the turn of `worker`, whose message is being handled, and holds just `work` against it from now on.
    pub fn requeue(&mut self, worker: usize, work: u64) {
        if let Some(worker) = self.workers.get_mut(&worker)
            && let State::Busy(sender, _) = &worker.state
        {
            (worker.rank.work, worker.state) = (work, State::Waiting(sender.clone()));
        }
    }

    /// The work that counts against `worker` within its task.
    pub fn held_against(&self, worker: usize) -> u64 {
        self.workers.get(&worker).map_or(0, |worker| worker.rank.work)
    }

    /// All the work that `worker` has done.
    pub fn own_work(&self, worker: usize) -> u64 {
        self.workers.get(&worker).map_or(0, |worker| worker.count)
    }

    /// Lets `worker` lead its task for `work` more.
    pub fn credit(&mut self, worker: usize, work: u64) {
        self.workers.entry(worker).and_modify(|worker| worker.earned += work);
    }

    /// The memory that `worker` holds.
    pub fn bytes(&self, worker: usize) -> usize {
        self.workers.get(&worker).map_or(0, |worker| worker.bytes)
    }

    pub fn all_bytes(&self) -> usize {
        self.workers.values().map(|worker| worker.bytes).sum()
    }

    pub fn work(&self, task: usize) -> u64 {
        self.task_work.get(&task).copied().unwrap_or(0)
    }

    pub fn all_work(&self) -> u64 {
        self.spent.values().sum()
    }

    pub fn has_workers(&self, task: usize) -> bool {
        self.workers.values().any(|worker| worker.rank.task == task)
    }

    /// Lets the workers go on until one has news, and gives that with its task and number. `None` if there is no worker.
    pub fn next(&mut self) -> Option<(usize, usize, Note<M>)> {
        if let Some(State::Busy(sender, until)) =
            self.speaker.take().and_then(|id| Some(&self.workers.get(&id)?.state))
        {
            let _ = sender.send(*until);
        }
        self.fill_cores();
        while !self.workers.is_empty() {
            let (id, count, bytes, note) = self.mail.1.recv().ok()?;
            let Some(worker) = self.workers.get_mut(&id) else { continue };
            let (work, task) = (count - std::mem::replace(&mut worker.count, count), worker.rank.task);
            worker.rank.work += work;
            worker.bytes = bytes;
            self.accounts[worker.rank.account].work += work;
            *self.task_work.entry(task).or_default() += work;
            *self.spent.entry(worker.rank.title).or_default() += work;
            match (&note, &worker.state) {
                (Note::Message(_), _) => self.speaker = Some(id),
                (Note::Paused, State::Busy(sender, _)) => worker.state = State::Waiting(sender.clone()),
                _ => _ = self.workers.remove(&id),
            }
            return Some((task, id, note));
        }
        None
    }

    fn fill_cores(&mut self) {
        let is_busy = |worker: &Worker<M>| matches!(worker.state, State::Busy(..));
        for _ in self.workers.values().filter(|worker| is_busy(worker)).count()..self.jobs {
            let waiting = self.workers.iter().filter(|(_, worker)| !is_busy(worker));
            let need = |(&id, Worker { rank, earned, .. }): (&usize, &Worker<M>)| {
                (
                    self.accounts[rank.account].weighted(),
                    self.work(rank.task),
                    rank.task,
                    rank.work.min(*earned) / EARNED_WEIGHT + (rank.weigh)(rank.work.saturating_sub(*earned)),
                    id,
                )
            };
            let Some((.., id)) = waiting.map(need).min() else { return };
            let Some(mut worker) = self.workers.remove(&id) else { return };
            let until = worker.count + (worker.count / 8).min(LONGEST_TURN);
            let sender = match worker.state {
                State::New(job) => self.spawn(id, job, worker.stop.clone()),
                State::Waiting(sender) | State::Busy(sender, _) => {
                    let _ = sender.send(until);
                    sender
                }
            };
            worker.state = State::Busy(sender, until);
            self.workers.insert(id, worker);
        }
    }

    fn spawn(&mut self, id: usize, job: Job<M>, stop: Stop) -> Sender<u64> {
        let (sender, turns) = channel();
        let line = Arc::new(Line {
            id,
            mail: self.mail.0.clone(),
            turns: Mutex::new(turns),
            until: AtomicU64::new(0),
        });
        let scale = Scale::current();
        let work = move || {
            scale.enter();
            let shared = line.clone();
            let meter = Meter::with_pause(stop, move |count| {
                if count >= shared.until.load(Relaxed) {
                    shared.ask(count, Note::Paused);
                }
            });
            let run = || job(&meter, &|message| line.ask(meter.work(), Note::Message(message)));
            let last = catch_unwind(AssertUnwindSafe(|| until_stopped(run))).map_or_else(
                |payload| {
                    let text = payload
                        .downcast_ref::<String>()
                        .map(String::as_str)
                        .or(payload.downcast_ref::<&str>().copied());
                    Note::Panicked(text.unwrap_or("no message").to_owned())
                },
                |_| Note::Ended,
            );
            let _ = line.mail.send((id, meter.work(), 0, last));
        };
        self.threads.retain(|thread| !thread.is_finished());
        self.threads.push(std::thread::spawn(work));
        sender
    }
}

impl<M> Drop for Pool<M> {
    fn drop(&mut self) {
        self.stop.raise();
        self.workers.clear();
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

/// A worker's end of its connection to the pool.
struct Line<M> {
    id: usize,
    mail: Sender<Mail<M>>,
    turns: Mutex<Receiver<u64>>,
    until: AtomicU64,
}

impl<M> Line<M> {
    /// Waits for leave to go on. Both calls fail only once the worker is cancelled.
    fn ask(&self, count: u64, note: Note<M>) {
        let held = heap::held();
        let _ = self.mail.send((self.id, count, held, note));
        self.turns
            .lock()
            .ok()
            .and_then(|turns| turns.recv().ok())
            .inspect(|&until| self.until.store(until, Relaxed));
        // What the channels allocate depends on the timing.
        heap::book(held as isize - heap::held() as isize);
    }
}
