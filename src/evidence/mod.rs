//! Traces, witnesses, certificates, their checkers, and the report.

pub mod outcome;
pub mod proof_check;
