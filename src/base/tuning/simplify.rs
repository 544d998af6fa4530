//! Simplification.

use crate::base::meter::MILLI;
use crate::base::tuning::Threshold;

/// Where each property gets its own abstraction, the stages that ask a solver take longer on so many nodes than most
/// properties do.
pub const BRIEF_NODES: Threshold<usize> = Threshold { shipped: 50_000, small: 100 };
/// The most work for each stage: a fixed part, and a part for each node, so that it is linear.
pub const STAGE_BUDGET: u64 = 250 * MILLI;
pub const NODE_BUDGET: u64 = 2_000;
/// Between two designs merging is the proof. It has more work: a fixed part, a part for each node, and one for each
/// pair of nodes, since the number of models grows with the size, and so does the cost of playing one.
pub const MITER_BUDGET: u64 = 200 * MILLI;
pub const MITER_NODE_BUDGET: u64 = 100_000;
pub const MITER_PAIR_BUDGET: u64 = 5;
/// One that `lor equiv` has built has so many times that, up to a limit.
pub const KNOWN_MITER_FACTOR: u64 = 3;
pub const MOST_MITER_BUDGET: u64 = 60_000 * MILLI;
/// If one step of induction fails, the designs may well differ. A bounded search gets this much for each node.
pub const SEARCH_NODE_BUDGET: u64 = 50_000;
/// Failures that lie deeper are left to the engines.
pub const MOST_SEARCH_STEPS: usize = 64;
/// Merges that prove nothing are kept if they leave no more than so many percent of the nodes.
pub const WORTHWHILE_PERCENT: u64 = 75;
/// A circuit that only seems to be two designs has at most this many times a stage's work.
pub const SEEMING_FACTOR: u64 = 10;
/// It goes on after a failed attempt only with so few nodes that it costs next to nothing.
pub const SMALL_CIRCUIT: usize = 3_000;
/// A circuit counts as two copies if so many percent of its latches seem to equal another signal.
pub const MITER_PERCENT: usize = 25;
/// Or if so many percent seem to do that or to be constant.
pub const IDLE_PERCENT: usize = 95;
/// Or if so many percent of its nodes seem to equal an older one. In two exact copies, half do.
pub const TWIN_PERCENT: usize = 33;
/// The depths of induction that are tried on two copies. Each register that retiming has moved
/// past a gate needs one more step.
pub const MITER_DEPTHS: [usize; 3] = [1, 2, 4];

/// Where induction on the latches runs out of work, their structure splits them in at most so many rounds. Each tells
/// one more register of a chain apart.
pub const MOST_COLOUR_ROUNDS: usize = 32;
/// What is left then needs hardly a query, and has this part of a stage's work.
pub const COPIES_DIVISOR: u64 = 4;
/// Unless one latch in so many is a copy, that work buys nothing: on a processor it merges under one in a hundred.
pub const LATCHES_FOR_A_COPY: usize = 32;

/// Random runs end after so many steps that split no class: fewer where they are not the main work.
pub const QUIET_STEPS: usize = 64;
pub const BRIEFLY_QUIET_STEPS: usize = 8;
/// They also end after this many times as many steps, or after about a third of a stage's budget.
pub const STEPS_FOR_A_QUIET_ONE: usize = 8;
/// The steps that a run takes before its states complete the solver's models.
pub const WARM_UP_STEPS: usize = 16;
/// The quiet steps of the runs that go on from the solver's models, of which there are hundreds.
pub const QUIET_STEPS_AFTER_MODEL: usize = 3;
pub const MOST_STEPS_AFTER_MODEL: usize = 200;

/// A miter with so many latches is mostly memory, of which random runs reach few words.
pub const MEMORY_LATCHES: usize = 20_000;
/// There, the solver is begun afresh after so many queries, as each slows down with all that it has loaded.
pub const MOST_QUERIES: usize = 2_000;

/// The work for one equality. A lost gate costs only itself, and a lost latch all that reads it.
pub const GATE_QUERY: u64 = 10 * MILLI;
pub const LATCH_QUERY: u64 = 300 * MILLI;
/// Hard gates come in hundreds, as in a multiplier, so after a few of them a gate has only this.
pub const LEAST_GATE_QUERY: u64 = MILLI / 2;
/// In a miter of fewer nodes, no round takes a constant on trust or puts off exhaustion. A larger one has thousands of constants.
pub const DISTRUSTED_NODES: usize = 100_000;
/// A round begins again once so many models have rested on merges that it has refuted since.
pub const MOST_STALE_MODELS: usize = 8;
/// The graph of copies is begun afresh once refuted merges have made it this many times too large.
pub const STALE_COPIES: usize = 6;

/// A boundary formula is sought among so many latches, whose next states are so small. PQE is exponential in them.
pub const MOST_IN_GROUP: usize = 8;
pub const MOST_CONE_INPUTS: usize = 7;
pub const MOST_CONE_GATES: usize = 48;
/// The work of PQE for one such group.
pub const GROUP_BUDGET: u64 = 4 * MILLI;

/// The work that SAT sweeping starts with, in all and for each node. It earns more with each merge.
pub const SWEEP_BUDGET: u64 = 40 * MILLI;
pub const SWEEP_NODE_BUDGET: u64 = 500;

/// A simplification that takes less is not worth a file in the cache. The hunt's all do.
pub const LEAST_CACHED_WORK: Threshold<u64> = Threshold { shipped: 20 * MILLI, small: 0 };
