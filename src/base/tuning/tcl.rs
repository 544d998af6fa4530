//! Tuning values of `lor tcl`.

use std::time::Duration;

/// The time that a task's assertions get of a limit, for each unit that its covers get.
pub const ASSERTION_TIME_WEIGHT: u32 = 3;

/// The answers of slang that a session keeps. One reading may take several attempts.
pub const KEPT_ANSWERS: usize = 4;

/// How often the limits are looked at while Tcl has the turn.
pub const TICK: Duration = Duration::from_millis(20);
