//! `lor check`: its modes, its table, its warnings and its report.

use crate::models::*;
use crate::support::*;
use serde_json::json;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};

#[test]
fn each_property_has_a_row_and_an_entry_in_the_report() {
    let scratch = with_models();
    let run =
        scratch.line("check counter.btor2 --engine bmc --mode bmc --keep-going --json r.json").exits(FAIL);
    let table = "\
property   status   engine  steps
not_two    failed   bmc     at step 2
not_four   failed   bmc     at step 4
not_seven  bounded          no trace in 20 steps

not_two fails on the values of step 2:
  step        0  1  2
  unit.count  0  1  2

not_four fails on the values of step 4:
  step        0  1  2  3  4
  unit.count  0  1  2  3  4

FAIL: 2 failed, 1 safe for 20 steps
";
    assert_eq!(run.stdout, table);
    let report = scratch.json("r.json");
    assert_eq!(
        (&report["version"], &report["verdict"], &report["depth"]),
        (&json!(1), &json!("FAIL"), &json!(20))
    );
    let expected = json!({
        "index": 1, "name": "not_four", "source": null, "status": "failed", "engine": "bmc",
        "step": 4, "sampled_step": 4, "safe_steps": null, "witness": null, "vcd": null, "testbench": null, "loop_step": null,
        "clock": null, "cycle": null, "causes": [], "vacuity_unknown": false,
        "vacuous": null, "signals": ["unit.count"], "seconds": report["properties"][1]["seconds"].as_f64().unwrap(),
    });
    assert_eq!(report["properties"][1], expected);
    assert_eq!(report["properties"][2]["safe_steps"], 20);
}

#[test]
fn depth_counts_steps_from_zero_and_bounds_only_bmc_mode() {
    let scratch = with_models();
    scratch.line("check counter.btor2 --mode bmc --depth 2").exits(PASS);
    scratch.line("check counter.btor2 --mode bmc --depth 3").exits(FAIL);
    scratch.line("check counter.btor2 --depth 2").exits(FAIL);
    scratch.line("check counter.btor2 --depth 2 --engine bmc").exits(UNKNOWN).prints("3 undecided");
}

#[test]
fn a_cover_passes_if_reached_and_fails_if_unreachable() {
    let scratch = with_models();
    scratch.line("check counter.btor2 --mode cover").exits(FAIL).prints("FAIL: 1 unreachable, 2 reached");
    scratch.line("check counter.btor2 --mode cover --property *two --property *four").exits(PASS);
    scratch.line("check counter.btor2 --mode cover --engine bmc --depth 9").exits(UNKNOWN);
}

#[test]
fn a_glob_that_matches_nothing_is_an_error_in_the_report_too() {
    let scratch = with_models();
    let run = scratch.line("check counter.btor2 --property not_sevn --json r.json").exits(ERROR);
    assert_eq!(run.complains("the nearest is `not_seven`").stdout, "");
    assert_eq!(scratch.json("r.json")["verdict"], "ERROR");
    assert!(scratch.json("r.json")["error"].as_str().unwrap().contains("not_sevn"));
}

#[test]
fn an_empty_pass_is_warned_of() {
    let scratch = Scratch::new();
    scratch.write("none.btor2", "1 sort bitvec 1\n2 input 1\n");
    scratch.line("check none.btor2 -q --certificate c.aig").exits(PASS).complains("no property");
    scratch.line("certify none.btor2 c.aig").exits(PASS);
    scratch.write("never.btor2", format!("{COUNTER}21 zero 1\n22 constraint 21\n"));
    scratch.line("check never.btor2 --json r.json").exits(PASS).complains("cannot be met at step 0");
    assert_eq!(scratch.json("r.json")["vacuous_from"], 0);
}

#[test]
fn one_job_prints_the_same_with_every_solver_and_verbosity_adds_only_progress() {
    let scratch = with_models();
    for solver in ["builtin", "cadical", "varisat"] {
        let line = format!("check counter.btor2 --keep-going --jobs 1 --seed 7 --sat {solver}");
        let verbose = scratch.line(&format!("{line} -v")).exits(FAIL).complains("not_seven: proved");
        assert_eq!(scratch.line(&line).stdout, verbose.stdout);
        assert_eq!(scratch.line(&format!("{line} -q")).stdout, "FAIL: 2 failed, 1 proved\n");
    }
    scratch
        .line("check counter.btor2 -v --engine ic3 --off simplify,siblings")
        .exits(FAIL)
        .complains("frame 1: ");
}

#[test]
fn values_that_make_no_sense_are_usage_errors() {
    for flag in
        ["--depth 0", "--timeout 0", "--timeout nan", "--memory lots", "--off x", "--param W", "-j 9999"]
    {
        with_models().line(&format!("check counter.btor2 {flag}")).exits(ERROR).complains("invalid value");
    }
}

/// What a run of the endless model shows on a terminal.
fn on_a_terminal(no_color: &str) -> String {
    let (mut main, mut side) = (0, 0);
    let (name, settings, size) = (std::ptr::null_mut(), std::ptr::null_mut(), std::ptr::null_mut());
    // SAFETY: `openpty` fills in two new descriptors, which nothing else owns.
    let (mut screen, terminal) = unsafe {
        assert_eq!(libc::openpty(&mut main, &mut side, name, settings, size), 0);
        (std::fs::File::from_raw_fd(main), OwnedFd::from_raw_fd(side))
    };
    let scratch = with_models();
    let mut command = scratch.command(&["check", "endless.btor2", "--jobs", "1"]);
    command.env("TERM", "xterm").env("NO_COLOR", no_color);
    let mut child = command.stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
    let mut read_until = |end: &str| {
        let (mut text, mut byte) = (String::new(), [0]);
        while !text.ends_with(end) {
            screen.read_exact(&mut byte).unwrap();
            text.push(byte[0].into());
        }
        text
    };
    let progress = read_until("0 of 1 settled");
    crate::faults::send(&child, libc::SIGINT);
    let text = progress + &read_until("(stopped by a signal)");
    assert_eq!(child.wait().unwrap().code(), Some(UNKNOWN));
    text
}

#[test]
fn a_terminal_gets_a_live_line_and_colour_unless_no_color_is_set() {
    let (coloured, plain) = (on_a_terminal(""), on_a_terminal("1"));
    assert!(coloured.contains("\r\x1b[Kproperty") && coloured.contains("\x1b[1;33mUNKNOWN"), "{coloured:?}");
    assert!(plain.contains("\r\x1b[Kproperty") && !plain.contains("\x1b[1;"), "{plain:?}");
}
