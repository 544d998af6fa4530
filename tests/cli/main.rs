//! Tests of the `lor` binary, as users run it. They are one program, to save link time.

mod benchmarks;
mod boundaries;
mod certificates;
mod check;
mod convert;
mod examples;
mod faults;
mod invariant;
mod library;
mod memories;
mod model_files;
mod models;
mod pc_lor;
mod pqe;
mod random_verilog;
mod relations;
mod sby;
mod sby_plugin;
mod sby_traces;
mod semantics;
mod support;
mod tools;
mod traces;
mod usage;
mod verilog;
mod verilog_files;
