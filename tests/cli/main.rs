//! Tests of the `lor` binary, as users run it. They are one program, to save link time.

#![allow(dead_code)]

mod support;

mod boundaries;

mod model_files;
mod pc_lor;

mod pqe;

mod semantics;

mod usage;
