//! Counted work: the clock by which budgets are set and engines take turns.
//!
//! Budgets count work and never time, so that a run repeats. One unit is about a nanosecond on a
//! current machine. Long loops call [`Meter::tick`], which is also where a run is stopped: it
//! unwinds to the nearest [`until_stopped`], so the code in between needs no error path for it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// Units of work in about a millisecond.
pub const MILLI: u64 = 1_000_000;

/// How much work passes between two calls of a meter's pause hook.
const QUANTUM: u64 = 4 * MILLI;

type Pause = Box<dyn Fn(u64) + Send + Sync>;

/// A flag that ends the work of every meter made from it, or from a child of it.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    raised: Arc<AtomicBool>,
    parent: Option<Arc<Stop>>,
    /// The meter that the work of those meters counts on as well.
    outer: Option<Arc<Mutex<Meter>>>,
}

impl Stop {
    pub fn raise(&self) {
        self.raised.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.raised.load(Relaxed) || self.parent.as_ref().is_some_and(|parent| parent.is_raised())
    }

    /// A flag that rises with this one, and can also be raised alone.
    pub fn child(&self) -> Self {
        Self { raised: Arc::default(), parent: Some(Arc::new(self.clone())), outer: self.outer.clone() }
    }

    /// Runs `job` while no work under this flag is being counted on the outer meter, or paused by it.
    pub fn exclusively<T>(&self, job: impl FnOnce() -> T) -> T {
        let _guard = self.outer.as_ref().map(|outer| outer.lock().unwrap_or_else(PoisonError::into_inner));
        job()
    }

    fn count_outside(&self, work: u64) {
        if let Some(outer) = &self.outer {
            let outer = outer.lock().unwrap_or_else(PoisonError::into_inner);
            until_stopped(|| outer.tick(work));
        }
    }
}

/// The work counter of one thread. Clones share the count.
#[derive(Clone, Default)]
pub struct Meter(Arc<Counter>);

#[derive(Default)]
struct Counter {
    work: AtomicU64,
    stop: Stop,
    pause: Option<Pause>,
}

struct Stopped;

impl std::fmt::Debug for Meter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Meter({})", self.work())
    }
}

impl Meter {
    pub fn new(stop: Stop) -> Self {
        Self(Arc::new(Counter { stop, ..Counter::default() }))
    }

    /// A meter that calls `pause` with its count at regular amounts of work.
    pub fn with_pause(stop: Stop, pause: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Counter { work: AtomicU64::new(0), stop, pause: Some(Box::new(pause)) }))
    }

    pub fn work(&self) -> u64 {
        self.0.work.load(Relaxed)
    }

    pub fn stop(&self) -> &Stop {
        &self.0.stop
    }

    /// The flag for a whole run within this meter's work: all its threads count here too, and pause together.
    pub fn nested(&self) -> Stop {
        Stop { outer: Some(Arc::new(Mutex::new(self.clone()))), ..self.stop().child() }
    }

    /// Counts `work`, lets other engines take their turn, and unwinds if the run was stopped.
    pub fn tick(&self, work: u64) {
        let before = self.work();
        let after = before + work;
        self.0.work.store(after, Relaxed);
        if let quanta @ 1.. = after / QUANTUM - before / QUANTUM {
            self.0.stop.count_outside(quanta * QUANTUM);
            self.0.pause.iter().for_each(|pause| pause(after));
        }
        if self.0.stop.is_raised() {
            resume_unwind(Box::new(Stopped));
        }
    }
}

/// Runs `job`, and gives `None` if one of its meters was stopped. A panic passes through.
pub fn until_stopped<T>(job: impl FnOnce() -> T) -> Option<T> {
    match catch_unwind(AssertUnwindSafe(job)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Stopped>() => None,
        Err(payload) => resume_unwind(payload),
    }
}

/// Runs `work`, and raises `stop` if it takes longer than `timeout`.
pub fn with_deadline<T>(timeout: Option<Duration>, stop: &Stop, work: impl FnOnce() -> T) -> T {
    let Some(timeout) = timeout else { return work() };
    std::thread::scope(|scope| {
        // The timer wakes when this is dropped.
        let (_working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            if done.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) {
                stop.raise();
            }
        });
        work()
    })
}
