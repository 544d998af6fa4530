//! The tuning values of the scheduler.

pub mod pool {
    use crate::base::meter::MILLI;

    /// Turns grow with the run, up to this much work, since each change of engine empties the caches.
    pub const LONGEST_TURN: u64 = 100 * MILLI;
}

pub mod portfolio {
    /// The weight of an engine that gets a full share. It divides by 2, 3, 4 and 6.
    pub const FULL_WEIGHT: u64 = 12;
}
