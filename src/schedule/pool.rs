//! Runs engines side by side, with at most `jobs` of them busy.
//!
//! Each engine has a thread, and takes turns by its counted work divided by its weight. With one
//! job the order of the turns depends on nothing else, so a run repeats exactly.

use super::portfolio::Member;
use crate::base::Meter;
use crate::base::meter::{Stop, until_stopped};
use crate::base::tuning::schedule::pool::*;
use crate::engine::{Conclusion, Context, Event, Exchange, Problem};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Worker {
    /// With the engine's weighted work.
    Waiting(u64),
    Busy,
    Done,
}

struct Turns {
    workers: Mutex<Vec<Worker>>,
    changed: Condvar,
    jobs: usize,
}

impl Turns {
    fn lock(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.workers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The waiting engine that has had least, as its weighted work and its index.
    fn neediest(workers: &[Worker]) -> Option<(u64, usize)> {
        let waiting = |(index, worker): (usize, &Worker)| {
            if let Worker::Waiting(used) = *worker { Some((used, index)) } else { None }
        };
        workers.iter().enumerate().filter_map(waiting).min()
    }

    fn wait(&self, workers: MutexGuard<'_, Vec<Worker>>, index: usize) {
        let must_wait = |workers: &mut Vec<Worker>| {
            workers.iter().filter(|&&worker| worker == Worker::Busy).count() >= self.jobs
                || Self::neediest(workers).is_some_and(|(_, neediest)| neediest != index)
        };
        self.changed.wait_while(workers, must_wait).unwrap_or_else(PoisonError::into_inner)[index] =
            Worker::Busy;
        self.changed.notify_all();
    }

    /// Gives way if another engine has fallen a whole turn behind.
    fn pause(&self, index: usize, work: u64, weighted: impl Fn(u64) -> u64) {
        let mut workers = self.lock();
        let turn = (work / 8).min(LONGEST_TURN);
        if Self::neediest(&workers).is_some_and(|(used, _)| used < weighted(work - turn)) {
            workers[index] = Worker::Waiting(weighted(work));
            self.changed.notify_all();
            self.wait(workers, index);
        }
    }

    fn leave(&self, index: usize) {
        self.lock()[index] = Worker::Done;
        self.changed.notify_all();
    }
}

/// Runs `members` until all have ended, `stop` is raised or `handle` breaks. An engine waits while
/// its event is handled, so the handler works in that engine's turn.
pub fn run(
    problem: Problem<'_>,
    exchange: &Exchange,
    members: &[Member],
    stop: &Stop,
    handle: &mut dyn FnMut(&'static str, Event) -> ControlFlow<()>,
) {
    let stop = stop.child();
    let workers = Mutex::new(vec![Worker::Waiting(0); members.len()]);
    let turns = Arc::new(Turns { workers, changed: Condvar::new(), jobs: problem.settings.threads() });
    let (sender, events) = mpsc::channel();
    std::thread::scope(|scope| {
        for (index, member) in members.iter().enumerate() {
            let (turns, stop, sender) = (turns.clone(), stop.clone(), sender.clone());
            scope.spawn(move || {
                let report = |event| {
                    let (handled, done) = mpsc::channel::<()>();
                    // Both calls fail only once the run is over.
                    let _ = sender.send((member.name, event, handled));
                    let _ = done.recv();
                };
                let (shared, own, priorities) = (turns.clone(), *member, exchange.priorities.clone());
                let meter = Meter::with_pause(stop, move |work| {
                    shared.pause(index, work, |work| own.weighted(work, &priorities))
                });
                turns.wait(turns.lock(), index);
                work(member, Context { problem, exchange, meter: &meter, report: &report });
                turns.leave(index);
            });
        }
        drop(sender);
        // The engines must end even if the handler unwinds, or the scope would wait for ever.
        let handled = catch_unwind(AssertUnwindSafe(|| {
            for (name, event, _handled) in events {
                if handle(name, event).is_break() {
                    stop.raise();
                    break;
                }
            }
        }));
        stop.raise();
        handled.unwrap_or_else(|payload| std::panic::resume_unwind(payload));
    });
}

fn work(member: &Member, context: Context<'_>) {
    let run = || {
        context.meter.tick(0);
        (member.run)(context)
    };
    match catch_unwind(AssertUnwindSafe(|| until_stopped(run))) {
        Ok(None | Some(Conclusion::GaveUp)) => {}
        Ok(Some(conclusion)) => (context.report)(Event::Concluded(conclusion)),
        Err(payload) => {
            let text = payload
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(payload.downcast_ref::<&str>().copied());
            (context.report)(Event::Panicked(text.unwrap_or("no message").to_owned()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::meter::MILLI;
    use crate::circuit::cnf::Mapping;
    use crate::circuit::{BitTrace, Circuit};
    use crate::engine::Settings;

    /// The events of `members` with one job, up to the first conclusion.
    fn events(members: &[Member]) -> Vec<String> {
        let (circuit, mapping, settings) =
            (&Circuit::default(), &Mapping::default(), &Settings { jobs: 1, ..Settings::default() });
        let problem =
            Problem { circuit, mapping, properties: &[], boundaries: &[], constants: &[], settings };
        let mut log = Vec::new();
        run(problem, &Exchange::default(), members, &Stop::default(), &mut |name, event| {
            log.push(format!("{name} {event:?}"));
            if matches!(event, Event::Concluded(_)) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        log
    }

    fn busy(context: Context<'_>) -> Conclusion {
        for _ in 0..100 {
            context.meter.tick(5 * MILLI);
            context.detail(String::new());
        }
        Conclusion::Failed(BitTrace::default())
    }

    #[test]
    fn turns_follow_the_weights_and_repeat() {
        let members = [Member::new("light", 1, 0, busy), Member::new("heavy", 4, 0, busy)];
        let log = events(&members);
        assert!(log.last().unwrap().starts_with("heavy Concluded"));
        assert!((20..32).contains(&log.iter().filter(|line| line.starts_with("light")).count()));
        assert_eq!(events(&members), log);
    }

    #[test]
    fn an_engine_that_panics_is_reported_and_the_others_go_on() {
        let log = events(&[
            Member::new("broken", 1, 0, |_| panic!("on purpose")),
            Member::new("sound", 1, 0, busy),
        ]);
        assert_eq!(log[0], r#"broken Panicked("on purpose")"#);
        assert!(log.last().unwrap().starts_with("sound Concluded"));
    }
}
