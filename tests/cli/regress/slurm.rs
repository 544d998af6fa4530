//! Regressions through a real Slurm.

use super::cluster::{Cluster, NODES};
use super::night::*;
use crate::support::*;
use std::collections::BTreeSet;

const SLURM: [&str; 9] =
    ["--slurm", "--partition", "night", "--account", "team", "--time", "30", "--memory", "1G"];

fn submit(night: &Night, cluster: &Cluster, args: &[&str]) -> Running {
    // A user's default for squeue must not hide the jobs.
    Running::start(
        night.command(&SLURM).args(args).env("SLURM_CONF", cluster.config()).env("SQUEUE_PARTITION", "other"),
    )
}

fn text(value: &serde_json::Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}

#[test]
fn a_killed_job_is_tried_once_more_and_then_shown_with_its_cause() {
    let (cluster, night) = (Cluster::start(), Night::new());
    night.task("doomed", "mode prove\nexpect pass,error", HOLDS).task("lucky", "mode prove", HOLDS);
    night.task(&format!("z{ODD}"), "mode bmc", FAILS);
    ["doomed", "lucky"].into_iter().for_each(|task| night.hold(task));
    let regress = submit(&night, &cluster, &[]);

    let (doomed, lucky) = (night.started("doomed", 1), night.started("lucky", 1));
    let running: BTreeSet<_> = cluster.jobs("running", "%N %P %a %l %m").into_iter().collect();
    assert_eq!(running, NODES.map(|node| format!("{node} night team 30:00 1G")).into());
    kill(lucky.sby, libc::SIGKILL);
    eventually("the end of the first attempt", || has_ended(lucky.yosys).then_some(()));
    night.release("lucky");
    cluster.client("scancel", &[&cluster.field(&doomed.slurm_job, "%i")]).exits(0);
    let node = cluster.field(&night.started("doomed", 2).slurm_job, "%N");
    cluster.client("sbatch", &["--partition=urgent", "--nodelist", &node, "--wrap=true"]).exits(0);
    regress.finish().exits(ERROR).prints("1 of 3 tasks as expected");

    let (doomed, lucky) = (night.result("doomed"), night.result("lucky"));
    assert_eq!((text(&doomed["status"]), &doomed["as_expected"]), ("ERROR", &false.into()));
    assert!(text(&doomed["jobs"][0]["lost"][0]).contains("was cancelled"), "{doomed:#}");
    assert!(text(&doomed["cause"]).contains("was pre-empted"), "{doomed:#}");
    assert_eq!(night.take_starts().iter().filter(|task| *task == "doomed").count(), 2);
    assert_eq!(lucky["status"], "PASS");
    assert!(text(&lucky["jobs"][0]["lost"][0]).contains("killed by signal 9"), "{lucky:#}");
    assert_eq!(night.result(&format!("z{ODD}"))["properties"][0]["step"], 11);
    let faults =
        ["doomed/doomed error".into(), format!("z{ODD}/z{ODD} failure"), format!("z{ODD}/below failure")];
    assert_eq!(night.junit_faults(), faults);
}

#[test]
fn an_interrupted_run_leaves_no_job_behind_and_goes_on_later() {
    let (cluster, night) = (Cluster::start(), Night::new());
    night.task("quick", "mode prove", HOLDS).task("slow", "mode prove", HOLDS).hold("slow");
    let active = || cluster.jobs("pending,running,completing", "%A");

    submit(&night, &cluster, &["--partition", "none"]).finish().exits(ERROR).complains("invalid partition");
    submit(&night, &cluster, &["--time", "61"]).finish().exits(ERROR).complains("will not start the jobs");
    assert_eq!((active(), night.take_starts()), (vec![], vec![]));

    let regress = submit(&night, &cluster, &["--jobs", "1"]);
    night.started("slow", 1);
    regress.signal(libc::SIGINT);
    regress.finish().exits(UNKNOWN).prints("1 unfinished");
    assert_eq!((active(), night.junit_faults()), (vec![], vec!["slow/slow error".into()]));

    // Nothing can cancel the job of a run that is killed outright, until the next run does.
    let regress = submit(&night, &cluster, &[]);
    let orphan = night.started("slow", 2);
    drop(regress);
    assert_eq!(active(), [orphan.slurm_job]);
    let regress = submit(&night, &cluster, &[]);
    assert_eq!([night.started("slow", 3).slurm_job], active()[..]);
    night.release("slow");
    regress.finish().exits(PASS);
    assert_eq!(night.take_starts(), ["quick", "slow", "slow", "slow"]);
}

#[test]
fn one_designs_properties_are_spread_over_jobs() {
    let (cluster, night) = (Cluster::start(), Night::new());
    let design = FAILS.replace("endmodule", "always @* whole: assert (count <= 15);\nendmodule");
    night.task("counter", "mode prove", &design);
    submit(&night, &cluster, &["--split", "2"]).finish().exits(FAIL);
    let result = night.result("counter");
    let pair = |list: &str, field: &str| [0, 1].map(|index| text(&result[list][index][field]).to_owned());
    assert_eq!(
        (pair("properties", "name"), pair("properties", "status")),
        (["below", "whole"].map(String::from), ["failed", "proved"].map(String::from))
    );
    assert_ne!(pair("jobs", "slurm_job")[0], pair("jobs", "slurm_job")[1]);
}

#[test]
fn jobs_wait_only_if_one_of_their_partitions_can_take_them() {
    let (cluster, night) = (Cluster::start(), Night::new());
    night.task("counter", "mode bmc", FAILS);
    for partitions in ["closed", "wide", "closed,short"] {
        submit(&night, &cluster, &["--partition", partitions])
            .finish()
            .exits(ERROR)
            .complains("will not start");
    }

    // Slurm gives the reason of `short`, while the job waits behind another for a node of `night`.
    cluster.client("sbatch", &["--partition=night", "--nodes=2", "--wrap=sleep 600"]).exits(0);
    let other = eventually("the other job", || cluster.jobs("running", "%A").pop());
    cluster.client("sbatch", &["--partition=night", "--wrap=true"]).exits(0);
    let log = night.scratch.path("stderr");
    let mut command = night.command(&SLURM);
    command.args(["--partition", "night,short"]).env("SLURM_CONF", cluster.config());
    let regress = Running::start(command.stderr(std::fs::File::create(log).unwrap()));
    eventually("the reason", || night.scratch.read("stderr").contains("PartitionTimeLimit").then_some(()));
    cluster.client("scancel", &[&other]).exits(0);
    regress.finish().exits(FAIL);

    let mut page = night.page();
    page.shows(".wave .label", "count'hb");
    page.visit("counter");
    page.shows("li", "tasks/counter · log · Slurm job ");
}
