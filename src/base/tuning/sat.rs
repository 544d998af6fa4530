//! The tuning values of the SAT solvers.

pub mod cadical {
    /// Units of work for a propagation, a conflict and an added literal, fitted to measured times.
    pub const PROPAGATION: u64 = 150;
    /// For a conflict.
    pub const CONFLICT: u64 = 12_000;
    /// For an added literal.
    pub const LITERAL: u64 = 250;
    /// Simplification is not in its counters. It costs each conflict one unit for so many literals.
    pub const LITERALS_PER_UNIT: u64 = 6;
    /// CaDiCaL shows its counters only between calls, so a long query is solved in slices of conflicts.
    pub const FIRST_SLICE: u64 = 200;
    /// Slices double up to this many, so that other engines still get their turns.
    pub const LONGEST_SLICE: u64 = 5_000;
}

pub mod varisat {
    /// Units of work for a byte of proof, and for each variable in a query.
    pub const PROOF_BYTE: u64 = 600;
    /// For each variable in a query.
    pub const VARIABLE: u64 = 40;
}

pub mod builtin {
    /// The conflicts in one unit of the Luby sequence, as in MiniSat.
    pub const RESTART_UNIT: u64 = 100;
    /// With clauses of so many words a query takes twice as long, and with twice as many three times.
    pub const CACHED_WORDS: u64 = 2_000_000;
}

pub mod order {
    /// The decay of variable activities, as in MiniSat.
    pub const DECAY: f64 = 0.95;
}

pub mod propagate {
    /// Units of work for a propagated literal, a watch and a visited clause, fitted to measured times.
    pub const LITERAL: u64 = 32;
    /// For a watch.
    pub const WATCH: u64 = 3;
    /// For a visited clause.
    pub const VISIT: u64 = 11;
}

pub mod reduce {
    /// Queries are short, so few learnt clauses are worth keeping.
    pub const FIRST_LIMIT: usize = 2_000;
    /// The decay of clause activities, as in MiniSat.
    pub const DECAY: f32 = 0.999;
}
