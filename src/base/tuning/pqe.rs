//! The tuning values of the PQE solver.

pub mod oracle {
    /// Units of work for loading a literal, and for reading a value.
    pub const LOAD: u64 = 60;
    /// For reading a value.
    pub const READ: u64 = 8;
}

pub mod repair {
    /// Units of work for a literal of a disturbed clause.
    pub const LITERAL: u64 = 15;
}

pub mod resolve {
    /// The limits of one attempt, which keep its cost independent of the formula's size.
    pub const STEPS: usize = 16;
    /// The most resolvents that replace one clause.
    pub const RESOLVENTS: usize = 3;
    /// The most clauses that one is resolved with.
    pub const NEIGHBOURS: usize = 32;
    /// The longest resolvent.
    pub const LENGTH: usize = 64;
    /// Units of work for looking at one neighbour.
    pub const VISIT: u64 = 60;
}

pub mod solver {
    /// Units of work for storing a literal, and for indexing it.
    pub const STORE: u64 = 10;
    /// For indexing it.
    pub const INDEX: u64 = 25;
    /// No single guess, and not resolution as a whole, may take more than this fraction of a budget.
    pub const SHARE: u64 = 4;
}
