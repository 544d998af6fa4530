//! Simplification.

use crate::base::meter::MILLI;

/// The most work for each stage: a fixed part, and a part for each node, so that it is linear.
pub const STAGE_BUDGET: u64 = 250 * MILLI;
pub const NODE_BUDGET: u64 = 2_000;
/// Between two designs merging is the proof, and has this many times the work: less if they only seem to be two.
pub const MITER_FACTOR: u64 = 60;
pub const SEEMING_FACTOR: u64 = 4;
/// A circuit counts as two copies if so many percent of its latches seem to equal another signal.
pub const MITER_PERCENT: usize = 25;
/// The depths of induction that are tried on two copies. Each register that retiming has moved
/// past a gate needs one more step.
pub const MITER_DEPTHS: [usize; 3] = [1, 2, 4];

/// Random runs end after so many steps that split no class, or after a quarter of a stage's budget.
pub const QUIET_STEPS: usize = 64;
/// The same for the runs that go on from the solver's models, of which there are hundreds.
pub const QUIET_STEPS_AFTER_MODEL: usize = 3;
pub const MOST_STEPS_AFTER_MODEL: usize = 200;

/// The work for one equality. A lost gate costs only itself, and a lost latch all that reads it.
pub const GATE_QUERY: u64 = 10 * MILLI;
pub const LATCH_QUERY: u64 = 300 * MILLI;
/// The graph of copies is begun afresh once refuted merges have made it this many times too large.
pub const STALE_COPIES: usize = 6;

/// A boundary formula is sought among so many latches, whose next states are so small. PQE is exponential in them.
pub const MOST_IN_GROUP: usize = 8;
pub const MOST_CONE_INPUTS: usize = 7;
pub const MOST_CONE_GATES: usize = 48;
/// The work of PQE for one such group.
pub const GROUP_BUDGET: u64 = 4 * MILLI;

/// SAT sweeping: words of random patterns, and the work for a query, whose loss costs nothing else.
pub const SWEEP_PATTERNS: usize = 24;
pub const SWEEP_QUERY: u64 = 400_000;
