//! Tests of the `lor` binary, as users run it. They are one program, to save link time.

#![allow(dead_code)]

mod support;

mod boundaries;

mod pc_lor;

mod pqe;

mod usage;
