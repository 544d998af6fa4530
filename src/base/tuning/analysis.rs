//! Tuning values of the questions that follow the verdicts.

use crate::base::meter::MILLI;

/// Vacuity gets the work of the verdicts divided by this, so that it delays them little.
pub const VACUITY_SHARE: u64 = 5;

/// It gets at least this much, which nobody notices, and which settles the antecedents of a small design.
pub const LEAST_VACUITY_WORK: u64 = 300 * MILLI;
