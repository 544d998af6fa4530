//! Tuning values of `lor coverage`.

/// The shares of `--timeout` by which the assertions must be checked, and with `--suggest`, the statuses be known.
pub const ASSERTIONS_SHARE: f64 = 0.5;
pub const STATUSES_SHARE: f64 = 0.75;

pub mod turns {
    use crate::base::meter::MILLI;

    /// The work of a search's first turn, for each node of the model. Each later turn gets twice that of the last.
    pub const WORK_PER_NODE: u64 = 10_000;
    /// The least work that a run of the engines gets. It settles a small design.
    pub const LEAST_ENGINE_WORK: u64 = 300 * MILLI;
    /// The divisor for the work of a turn that has decided something, so that such a search gets more turns.
    pub const REWARD: u64 = 3;
    /// The least work for branches, register bits and causes. Beyond it they get as much as the assignments took.
    pub const LEAST_OPTIONAL_WORK: u64 = 1000 * MILLI;
}

pub mod search {
    /// The least assignments in a part of the design that is searched alone, and the most such parts.
    pub const LEAST_PART: usize = 200;
    pub const MOST_PARTS: usize = 40;
    /// The steps of the first random runs. Most faults show within a few steps, and a short trace is soon replayed.
    pub const FIRST_RUN: usize = 8;
    /// The steps of the longest random runs in a search's first turn. Each later turn doubles them.
    pub const LONGEST_FIRST_RUN: usize = 32;
    /// The work of replaying one node for one step.
    pub const REPLAY_WORK: u64 = 30;
    /// The steps up to which bounded search looks for faults. The engines look beyond.
    pub const SIEVE_STEPS: usize = 24;
    /// The number of hard queries that may use up one turn of bounded search.
    pub const QUERIES_PER_TURN: u64 = 3;
}

pub mod suggest {
    use crate::base::meter::MILLI;

    /// The most operators and operands in a term.
    pub const TERM_SIZE: usize = 9;
    /// The most nodes behind an assignment in which its effects are sought, and the most effects of one kind.
    pub const NODES_FOLLOWED: usize = 3000;
    pub const EFFECTS: usize = 2;
    /// The most atoms that are free in one PQE problem, and the most nodes that are visited for them.
    pub const ATOMS: usize = 32;
    pub const NODES_VISITED: usize = 400;
    /// The most one-bit ports that are atoms although the logic does not lead to them.
    pub const PORT_FLAGS: usize = 8;
    /// The widest word whose bits are atoms of their own.
    pub const NARROW_WORD: u32 = 3;
    /// The most gates in one PQE problem. Those further from the atoms are cut away.
    pub const GATES: usize = 5000;
    /// The work of one call of PQE, the most calls for one problem, and the clauses after which it ends.
    pub const PQE_WORK: u64 = 2 * MILLI;
    pub const PQE_CALLS: usize = 10;
    pub const PQE_CLAUSES: usize = 12;
    /// The most literals in a suggestion.
    pub const LITERALS: usize = 6;
    /// The most words in one search for relations, and the most relations that are taken from it.
    pub const RELATED_WORDS: usize = 24;
    pub const RELATIONS: usize = 60;
    /// The random runs that each hole gets, the batches of runs with no fault, and their steps.
    pub const RUNS_PER_HOLE: usize = 32;
    pub const CLEAN_BATCHES: usize = 4;
    pub const RUN_STEPS: usize = 40;
    /// What a suggestion costs besides its letters, and the share that each level of inner names adds.
    pub const BASE_COST: f64 = 40.0;
    pub const INNER_NAME_COST: f64 = 0.5;
    /// How often suggestions are chosen, proved and tried on the holes, and the least work for each of the last two.
    pub const ROUNDS: usize = 4;
    pub const LEAST_CONFIRMATION_WORK: u64 = 1500 * MILLI;
}
