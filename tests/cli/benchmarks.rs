//! The benchmark runner, on a suite of three cases.

use crate::models::*;
use crate::support::*;
use std::process::Command;

const CASES: &str = "\
name,btor2,aiger,expected
counter,counter.btor2,,FAIL
pipeline,pipeline.btor2,,PASS
endless,endless.btor2,,FAIL
";

fn run_suite(scratch: &Scratch, flags: &str) -> Run {
    let mut command = Command::new("python3");
    command.args(["-B", &repository("benches/run.py"), ".", "--csv", "out.csv", "--peers", "none"]);
    command.args(["--lor", env!("CARGO_BIN_EXE_lor")]).args(flags.split(' '));
    Run::of(command.current_dir(scratch.root()))
}

#[test]
fn the_runner_writes_a_row_for_each_run_and_a_table_and_a_plot() {
    let scratch = with_models();
    scratch.write("cases.csv", CASES).write("quick", "counter\npipe*\n");
    let run = run_suite(&scratch, "--timeout 60 --parallel 2 --off simplify --cases-from quick").exits(0);
    run.prints("| lor --off simplify |     2 |      2 |    1 |    1 |");
    assert!(scratch.read("out.svg").contains(">lor (2)<"));
    run_suite(&scratch, "--timeout 0.2 --cases endless").exits(0).prints("|  0.40 |");
    assert_eq!(scratch.read("out.csv").lines().count(), 6);
    assert!(scratch.read("out.csv").contains(",endless,lor,FAIL,TIMEOUT,0.2,"));
}

#[test]
fn the_runner_stops_at_a_wrong_verdict() {
    let scratch = with_models();
    scratch.write("cases.csv", CASES.replacen("FAIL", "PASS", 1));
    run_suite(&scratch, "--timeout 60").exits(1).complains("WRONG VERDICT: lor says FAIL on counter");
    assert_eq!(scratch.read("out.csv").lines().count(), 2);
}
