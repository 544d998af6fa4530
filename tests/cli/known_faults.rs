//! The cases of `tests/faults`, a group at a time.

use crate::support::*;
use crate::tools::*;
use std::process::Command;

fn run(group: &str) {
    Run::of(with_tools(Command::new(tool("python3")).arg(repository("tests/faults/run")).arg(group)))
        .exits(0);
}

#[test]
fn reader() {
    run("reader");
}

#[test]
fn setup() {
    run("setup");
}

#[test]
fn tcl() {
    run("tcl");
}

#[test]
fn equiv() {
    run("equiv");
}

#[test]
fn regress() {
    run("regress");
}
