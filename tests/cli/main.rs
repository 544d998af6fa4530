//! Tests of the `lor` binary, as users run it. They are one program, to save link time.

#![allow(dead_code)]

mod support;
mod tools;

mod examples;
mod random_verilog;
mod sby;
mod sby_plugin;
mod sby_traces;
mod verilog;
mod verilog_files;

mod boundaries;

mod memories;

mod model_files;
mod pc_lor;

mod pqe;

mod semantics;

mod benchmarks;
mod certificates;
mod check;
mod convert;
mod faults;
mod invariant;
mod library;
mod models;
mod traces;
mod usage;
