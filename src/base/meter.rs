//! Counted work: the clock by which budgets are set and engines take turns.
//!
//! Budgets count work and never time, so that a run repeats. One unit is about a nanosecond on a
//! current machine. Long loops call [`Meter::tick`], which is also where a run is stopped: it
//! unwinds to the nearest [`until_stopped`], so the code in between needs no error path for it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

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
        Self { raised: Arc::default(), parent: Some(Arc::new(self.clone())) }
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

    /// Counts `work`, lets other engines take their turn, and unwinds if the run was stopped.
    pub fn tick(&self, work: u64) {
        let before = self.work();
        let after = before + work;
        self.0.work.store(after, Relaxed);
        if before / QUANTUM != after / QUANTUM
            && let Some(pause) = &self.0.pause
        {
            pause(after);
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
