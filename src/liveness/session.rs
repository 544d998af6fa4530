//! One run with liveness properties: shares the machine between the safety check and the methods.

use super::ledger::Ledger;
use super::methods;
use super::question::{Answer, Lasso, News, Question, Turn};
use crate::base::meter::Stop;
use crate::base::tuning::liveness::session::*;
use crate::base::{Error, Result};
use crate::check::Job;
use crate::evidence::outcome::{Outcome, Progress};
use crate::model::Model;
use crate::schedule::pool::{Account, Note, Pool, Rank};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// The accounts of the pool.
const SAFETY: usize = 0;
const LIVENESS: usize = 1;

/// A property's task has its index. These are the others.
const SAFETY_TASK: usize = usize::MAX;
const FAIRNESS_TASK: usize = usize::MAX - 1;

struct Session<'a> {
    model: Arc<Model>,
    job: &'a Job,
    stop: Stop,
    pool: Pool<News>,
    /// The tasks, each with the work that it may have.
    waiting: VecDeque<(usize, u64)>,
    running: BTreeMap<usize, u64>,
    ledger: Ledger<'a>,
}

pub fn run(model: &Model, job: &Job, stop: &Stop, observe: &mut dyn FnMut(Progress)) -> Result<Outcome> {
    let stop = stop.child();
    // The safety check has threads of its own, so while it lasts the others have turns beside it, one at a time.
    let mut pool = Pool::new(1, &stop);
    pool.accounts = vec![Account { weight: 1, ..Account::default() }; 2];
    let live = job.properties.iter().filter(|&&property| model.is_liveness(property));
    let mut session = Session {
        model: Arc::new(model.clone()),
        waiting: live.map(|&property| (property, FIRST_ALLOWANCE)).collect(),
        running: BTreeMap::new(),
        ledger: Ledger::new(model, &job.properties, observe),
        job,
        stop,
        pool,
    };
    session.start_safety();
    session.work()?;
    if session.may_be_vacuous() {
        let budget = (FAIRNESS_BUDGET + session.pool.accounts[LIVENESS].work).min(MOST_FAIRNESS_BUDGET);
        session.waiting.push_back((FAIRNESS_TASK, budget));
        session.work()?;
    }
    Ok(session.ledger.into_outcome(session.pool.all_work()))
}

impl Session<'_> {
    /// Goes on until no worker is left. Once the run is stopped, they end at their next turn.
    fn work(&mut self) -> Result<()> {
        loop {
            while self.running.len() < MOST_LIVE
                && !self.stop.is_raised()
                && let Some((task, allowance)) = self.waiting.pop_front()
            {
                self.start(task, allowance);
            }
            let Some((task, _, note)) = self.pool.next() else { return Ok(()) };
            match note {
                Note::Message(news) => self.hear(task, news)?,
                Note::Panicked(text) => {
                    return Err(Error::bug(format!("the check of liveness panicked: {text}")));
                }
                Note::Paused | Note::Ended => {}
            }
            let is_spent = self.job.budget.is_some_and(|budget| self.pool.all_work() > budget);
            if is_spent || self.ledger.has_failure && !self.job.settings.keep_going {
                self.stop.raise();
            }
            self.review(task);
        }
    }

    fn start_safety(&mut self) {
        let (model, mut job) = (self.model.clone(), self.job.clone());
        job.properties.retain(|&property| model.is_safety(property));
        let rank = Rank {
            account: SAFETY,
            task: SAFETY_TASK,
            title: "safety",
            work: 0,
            weigh: Box::new(|work| work),
        };
        self.pool.add(
            rank,
            Box::new(move |meter, tell| {
                let turn = Turn::new(meter, tell);
                let outcome = turn
                    .check(&model.exposing(&[]), &job, &mut |progress| turn.tell(News::Progress(progress)));
                turn.tell(News::Checked(Box::new(outcome)));
            }),
        );
    }

    fn start(&mut self, task: usize, allowance: u64) {
        let (property, recurring) = match task {
            FAIRNESS_TASK => (self.job.properties[0], self.model.fairness.clone()),
            property if self.ledger.is_open(property) => (property, self.model.recurring(property)),
            _ => return,
        };
        let mut job = Job {
            properties: vec![property],
            cache: None,
            budget: None,
            whole_memories: false,
            writes_proof: false,
            suspected_step: None,
            safe_steps: 0,
            ..self.job.clone()
        };
        let methods = methods::chosen(&job.settings);
        let workers = methods.len() * (1 + self.running.len() + self.waiting.len());
        job.settings.jobs = (job.settings.threads() / workers.max(1)).max(1);
        let question = Arc::new(Question { model: self.model.clone(), recurring, job });
        let smaller = Arc::new(question.on_its_part());
        for method in methods {
            let weigh = Box::new(move |work| method.weighted(work));
            let (question, smaller) = (question.clone(), smaller.clone());
            self.pool.add(
                Rank { account: LIVENESS, task, title: method.name, work: 0, weigh },
                Box::new(move |meter, tell| {
                    let turn = Turn::new(meter, tell);
                    let answer = match &*smaller {
                        Some((own, part)) => {
                            (method.run)(own, &turn).and_then(|it| question.answer_of(part, it))
                        }
                        None => (method.run)(&question, &turn),
                    };
                    turn.tell(News::Answered(method.name, answer));
                }),
            );
            self.running.insert(task, allowance);
        }
    }

    fn hear(&mut self, task: usize, news: News) -> Result<()> {
        match news {
            News::Progress(Progress::Settled { property, status }) => {
                self.ledger.settle_safety(property, status);
                self.review(property);
            }
            News::Progress(progress) => (self.ledger.observe)(progress),
            News::Checked(outcome) => {
                self.ledger.take_safety((*outcome)?);
                self.pool.jobs = self.job.settings.threads();
            }
            News::Detail(line) => {
                let name = self.model.properties.get(task).map_or("fairness", |property| &property.name);
                (self.ledger.observe)(Progress::Detail(format!("{name}: {line}")));
            }
            News::Answered(_, Err(error)) if error.is_bug() => return Err(error),
            News::Answered(_, Ok(Answer::GaveUp)) => {}
            News::Answered(_, Ok(answer)) if task == FAIRNESS_TASK => {
                self.ledger.has_no_fair_run = matches!(answer, Answer::Proved);
                self.end(task);
            }
            _ if task == FAIRNESS_TASK => {}
            News::NoLassoWithin(steps) => self.ledger.exclude_lassos(task, steps),
            News::Answered(_, Err(error)) => self.ledger.note_obstacle(task, error),
            News::Answered(method, Ok(Answer::Proved)) => self.ledger.prove(task, method),
            News::Answered(method, Ok(Answer::Found(Lasso { trace, is_whole }))) => {
                self.ledger.refute(task, method, trace, is_whole);
            }
        }
        Ok(())
    }

    /// Ends `task` if it is settled, has nothing left to try, or must make room.
    fn review(&mut self, task: usize) {
        let Some(&allowance) = self.running.get(&task) else { return };
        let is_spent = self.pool.work(task) > allowance;
        if !self.pool.has_workers(task)
            || if task == FAIRNESS_TASK { is_spent } else { !self.ledger.is_open(task) }
        {
            self.end(task);
        } else if is_spent && !self.waiting.is_empty() {
            self.end(task);
            self.waiting.push_back((task, 2 * allowance));
        }
    }

    fn end(&mut self, task: usize) {
        self.pool.end(task);
        self.running.remove(&task);
    }

    /// Whether a liveness property is proved, and the assumptions might be why. A lasso shows that they are not.
    fn may_be_vacuous(&self) -> bool {
        self.ledger.has_proof_and_no_lasso() && self.model.fairness.len() + self.model.constraints.len() > 0
    }
}
