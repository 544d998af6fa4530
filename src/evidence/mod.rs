//! Traces, witnesses, certificates, their checkers, and the report.

pub mod outcome;
