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
    pub const LASSO_WEIGHT: u64 = 3;
    pub const RANKING_WEIGHT: u64 = 12;
    pub const RLIVE_WEIGHT: u64 = 12;
    pub const K_LIVENESS_WEIGHT: u64 = 3;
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

    /// Enough for some thousands of candidates.
    pub const BUDGET: u64 = 400 * MILLI;
    /// A candidate that takes longer is dropped.
    pub const QUERY_BUDGET: u64 = 5 * MILLI;
}

pub mod rlive {
    /// The path holds every latch and input of every step.
    pub const MOST_PATH_BITS: usize = 200_000_000;
}
