//! How `lor-ic` divides its work. Relaxation must cost little where it does not help, so each part of
//! it gets a share of what plain blocking has had.

use crate::base::tuning::engine::shares::*;

/// The work that each part has done.
#[derive(Default)]
pub struct Shares {
    /// The search for relations.
    pub search: u64,
    /// The repair of frames for the sake of guesses.
    pub repair: u64,
    pub promotion: u64,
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

    pub fn may_promote(&self, total: u64) -> bool {
        self.promotion <= total / PROMOTION_SHARE
    }
}
