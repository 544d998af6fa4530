//! The faults that comparisons with simulators have found, each in a design of its own.

use crate::support::*;

fn check(design: &str) -> Run {
    Scratch::new().write("top.sv", design).lor(&["check", "top.sv", "--top", "top", "--jobs", "1"])
}
