//! Answers that only a Slurm with several clusters or with accounting gives, replayed by scripts.

use super::night::*;
use crate::support::*;
use crate::tools::search_path;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

/// The job runs at once, on the cluster `far`. It is pending for `$REASON` when it is first asked for.
const PROGRAMS: [(&str, &str); 4] = [
    ("sbatch", "shift $(($# - 3)); sh \"$@\"; echo '7;far'"),
    ("scontrol", "echo 'MaxArraySize = 9'; echo 'MaxJobCount = 99'"),
    ("scancel", "echo \"$*\" > cancelled"),
    (
        "squeue",
        "case \"$*\" in *--clusters=far*) echo 'CLUSTER: far';; *) exit;; esac
        if [ -e asked ]; then echo '7_0|COMPLETED|0|n1|None|'; else touch asked; echo \"7_0|PENDING|0||$REASON|\"; fi",
    ),
];

fn run(reason: &str, args: &[&str]) -> Run {
    let night = Night::new();
    night.task("t", "mode prove", HOLDS);
    for (name, script) in PROGRAMS {
        night.scratch.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(night.scratch.path(&format!("bin/{name}")), Permissions::from_mode(0o755))
            .unwrap();
    }
    let path = format!("{}:{}", night.scratch.path("bin").display(), search_path().display());
    let run = Run::of(night.command(&["--slurm"]).args(args).env("PATH", path).env("REASON", reason));
    assert!(night.scratch.read("cancelled").contains("--clusters=far"));
    run
}

#[test]
fn jobs_are_watched_and_cancelled_on_the_cluster_that_took_them() {
    run("QOSMaxJobsPerUserLimit", &[]).exits(PASS).complains("pending: QOSMaxJobsPerUserLimit");
}

#[test]
fn a_limit_of_a_qos_ends_the_run_unless_there_is_another() {
    run("QOSMinMemory", &["--sbatch=--qos=a"])
        .exits(ERROR)
        .complains("will not start the jobs (QOSMinMemory)");
    run("QOSMinMemory", &["--sbatch=--qos=a,b"]).exits(PASS);
}
