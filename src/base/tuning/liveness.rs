//! The tuning values of the check of liveness.

pub mod session {
    use crate::base::meter::MILLI;

    /// Each property that is under way has a few threads and solvers. More wait their turn.
    pub const MOST_LIVE: usize = 8;
    /// After this much work a property makes room for one that waits, and comes back with twice as much.
    pub const FIRST_ALLOWANCE: u64 = 2_000 * MILLI;
    /// The search for a fair run only decides on a warning. It gets this much, and as much as the proofs took.
    pub const FAIRNESS_BUDGET: u64 = 300 * MILLI;
    /// But no more than this.
    pub const MOST_FAIRNESS_BUDGET: u64 = 2_000 * MILLI;
}

pub mod methods {
    use crate::base::meter::MILLI;

    /// Every method has this weight for its first `SPRINT` of work, in which each has its easy cases.
    pub const FULL_WEIGHT: u64 = 12;
    pub const SPRINT: u64 = 200 * MILLI;
    /// rlive settles most. The reduction to safety proves the arithmetic and the arbiters that it is slow on.
    pub const BMC_WEIGHT: u64 = 2;
    pub const LASSO_WEIGHT: u64 = 6;
    pub const RANKING_WEIGHT: u64 = 12;
    pub const RLIVE_WEIGHT: u64 = 12;
    pub const K_LIVENESS_WEIGHT: u64 = 2;
}

pub mod question {
    /// The steps that may be added to a lasso so that registers with no bearing on it repeat too. Other tools
    /// want that of a witness for a model file.
    pub const MOST_ADDED_FOR_TOOLS: usize = 1_024;
    /// A person would rather have a short waveform.
    pub const MOST_ADDED_FOR_PEOPLE: usize = 32;
}

pub mod ranks {
    /// The engines go through all values of a narrower counter sooner than they learn its ranks.
    pub const NARROWEST: u32 = 5;
    /// Each rank is two comparators and two latches.
    pub const MOST_LIMITS: usize = 4;
    /// The logic in front of a comparison with a limit is an extension or a sum. What is larger is something else.
    pub const MOST_OPERAND_NODES: usize = 12;
}

pub mod k_liveness {
    /// Each round is a latch, and a step in the engines' frames.
    pub const MOST_ROUNDS: usize = 512;
}

pub mod stabilise {
    use crate::base::meter::MILLI;

    /// Enough for some thousands of latches.
    pub const BUDGET: u64 = 200 * MILLI;
    /// A candidate that takes longer is dropped.
    pub const QUERY_BUDGET: u64 = 5 * MILLI;
}

pub mod rlive {
    /// The path holds a byte or two for every latch and input of every step.
    pub const MOST_PATH_BITS: usize = 40_000_000;
}

pub mod prune {
    use crate::base::meter::MILLI;

    /// For each of its two searches. A latch takes a few queries.
    pub const BUDGET: u64 = 100 * MILLI;
    /// A latch that takes longer is left as it is.
    pub const QUERY_BUDGET: u64 = 5 * MILLI;
}

pub mod orbit {
    /// Each state is a conjunction that every query has to carry.
    pub const MOST_STATES: usize = 512;
    /// The same, for states times nodes.
    pub const MOST_SIMULATED: usize = 20_000_000;
    /// Frames get through fewer at once.
    pub const FEWEST_STATES: usize = 16;
    /// It must know this many more bits in each state than it takes to number the states.
    pub const SPARE_BITS: usize = 4;
}

pub mod leg {
    use crate::base::meter::MILLI;

    /// The inductive clauses have this much work, and the random runs then `EXPLORING_SLICE`. Most legs end in
    /// their first slice.
    pub const SLICE: u64 = 60 * MILLI;
    pub const EXPLORING_SLICE: u64 = 30 * MILLI;
}

pub mod explore {
    /// Only pairs among so many neighbouring latches count, which keeps the cost linear. A multiple of 32.
    pub const BLOCK: usize = 256;
    /// From 8 to 128 steps do about as well on a ring of asynchronous arbiters.
    pub const BURST_STEPS: usize = 32;
    /// The bursts without a novel state after which all is forgotten.
    pub const PATIENCE: usize = 12;
    /// The same happens when the states and their inputs have so many bits.
    pub const MOST_KEPT_BITS: usize = 100_000_000;
    /// A run starts in the least tried of so many states, which favours the latest.
    pub const DRAWS: usize = 4;
}
