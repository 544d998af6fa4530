//! Tuning values of the questions that follow the verdicts.

use crate::base::meter::MILLI;

/// Vacuity gets the work of the verdicts divided by this, so that it delays them little.
pub const VACUITY_SHARE: u64 = 5;

/// It gets at least this much, which nobody notices, and which settles the antecedents of a small design.
pub const LEAST_VACUITY_WORK: u64 = 300 * MILLI;

/// The steps of the random runs that look for matches of antecedents, before any proof.
pub const SAMPLED_STEPS: usize = 64;

/// The steps for which some run must meet the assumptions, where the user names no depth.
pub const DEAD_END_DEPTH: usize = 64;

/// How often the assumptions must let each of several clocks move.
pub const ROUNDS: usize = 8;

/// The failures that get an explanation, from the shortest trace up.
pub const EXPLAINED: usize = 20;

/// The nodes times the steps that all explanations together may look at. It is about a second.
pub const EXPLANATION_WORK: usize = 3_000_000;

/// The signals of a failure whose origins are shown, and the lines at each end of a long trail.
pub const TRAILS: usize = 3;
pub const TRAIL_ENDS: usize = 3;

/// The rows and the columns of a failure's table. With names of some twenty characters, they fit a terminal.
pub const TABLE_ROWS: usize = 16;
pub const TABLE_STEPS: usize = 8;
