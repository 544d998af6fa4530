//! Tcl scripts as tasks.

use super::cluster::Cluster;
use super::night::*;
use crate::support::*;

const DESIGN: &str = "module top (input clk, rst, a); logic q; always @(posedge clk) q <= !rst && a;
    low: assert property (@(posedge clk) !q);
    follows: assert property (@(posedge clk) !a |=> !q); endmodule";

/// One script that passes, one that fails, one that is wrong, and one that is only a part of those.
fn with_scripts() -> Night {
    let night = Night::new();
    night
        .scratch
        .write("tasks/top.sv", DESIGN)
        .write("tasks/start.tcl", "analyze top.sv\nelaborate\nreset rst\n");
    night.scratch.write("tasks/good.tcl", "source start.tcl\nassume !a\nprove -all\n");
    night.scratch.write(&format!("tasks/bad{ODD}.tcl"), "source start.tcl\neval prove -all\n");
    night.scratch.write("tasks/wrong.tcl", "source start.tcl\nfrobnicate\nprove -all\n");
    night
}

fn assert_results(night: &Night) {
    assert_eq!(night.result("good")["status"], "PASS");
    assert_eq!(night.result("good")["properties"].as_array().unwrap().len(), 2);
    let bad = night.result(&format!("bad{ODD}"));
    assert_eq!((&bad["status"], &bad["properties"][0]["name"]), (&"FAIL".into(), &"top.low".into()));
    assert!(
        night
            .scratch
            .read(&format!("out {ODD}/{}", bad["properties"][0]["vcd"].as_str().unwrap()))
            .contains("$var")
    );
    assert_eq!(night.result("wrong")["cause"], "wrong.tcl:2: lor has no command `frobnicate`");
}

#[test]
fn scripts_run_here_in_parts_and_need_no_sby() {
    let night = with_scripts();
    let run = Run::of(night.command(&["--split", "*good=3", "--keep-going"]).env("SBY", "no-such-sby"));
    run.exits(ERROR).prints("1 of 3 tasks as expected");
    assert_results(&night);
}

#[test]
fn scripts_run_through_slurm_beside_sby_tasks() {
    let (cluster, night) = (Cluster::start(), with_scripts());
    night.task("plain", "mode prove", HOLDS);
    let run =
        Run::of(night.command(&["--slurm", "--partition", "night"]).env("SLURM_CONF", cluster.config()));
    run.exits(ERROR).prints("2 of 4 tasks as expected");
    assert_results(&night);
    assert!(night.result("good")["jobs"][0]["slurm_job"].is_string());
}
