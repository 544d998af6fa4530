//! Traces, witnesses, certificates, their checkers, and the report.

pub mod backtrace;
mod causes;
pub mod certificate;
pub mod certify;
pub mod coverage;
pub mod failure;
pub mod outcome;
pub mod proof_check;
mod pulses;
pub mod replayer;
pub mod report;
pub mod signals;
pub mod spelling;
pub mod testbench;
pub mod verifier;
pub mod verilog;
pub mod waveform;
pub mod witness;
