//! How `lor-ic` divides its work. Relaxation must cost little where it does not help, so each part of
//! it gets a share of what plain blocking has had.

use crate::base::meter::MILLI;

/// Each part of the guess gets as much as blocking until it has had this, and a third from then on.
const EQUAL_UP_TO: u64 = 1_000 * MILLI;
/// Looking for an invariant inside the last frame gets one part in this many.
const HARVEST_SHARE: u64 = 10;

/// The work that each part has done.
#[derive(Default)]
pub struct Shares {
    /// The search for relations.
    pub search: u64,
    /// The repair of frames for the sake of guesses.
    pub repair: u64,
    pub harvest: u64,
    /// What the search and the repair may do beyond their shares.
    pub bonus: u64,
}

impl Shares {
    /// What is left to a part of the guess that has had `spent`, of `total` in all.
    pub fn left(&self, spent: u64, total: u64, is_promising: bool) -> u64 {
        let blocking = total - self.search - self.repair;
        let share = if is_promising { 2 * blocking } else { blocking.min(EQUAL_UP_TO).max(blocking / 3) };
        (share + self.bonus).saturating_sub(spent)
    }

    pub fn may_harvest(&self, total: u64) -> bool {
        self.harvest <= total / HARVEST_SHARE
    }
}
