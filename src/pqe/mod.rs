//! Partial quantifier elimination over clauses.
