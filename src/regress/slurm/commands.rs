//! Runs Slurm's client programs, each with a list of arguments and no shell.

use super::super::executor::{describe, wait};
use super::queue::{Limits, QUEUE_FORMAT, Queue, parse_queue};
use crate::base::program::find_program;
use crate::base::tuning::regress::{CANCEL_PATIENCE, SQUEUE_PAUSE};
use crate::base::{Error, Result};
use std::env;
use std::fs::File;
use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Instant;

/// Tells a command that hangs when to stop.
pub type GiveUp<'a> = &'a mut dyn FnMut() -> bool;

/// The user's defaults for `squeue` and `scancel` would hide jobs from them. Those for `sbatch` stay.
pub fn command(program: &str) -> Result<Command> {
    let missing =
        || Error::new(format!("{program} is not on the PATH: --slurm needs a machine that can submit jobs"));
    let mut command = Command::new(find_program(program).ok_or_else(missing)?);
    let unwanted = ["SQUEUE_", "SCANCEL_", "SLURM_ARRAY_", "SBATCH_ARRAY_INX", "SBATCH_WAIT", "MAKEFLAGS"];
    for (variable, _) in env::vars_os() {
        if unwanted.iter().any(|prefix| variable.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(variable);
        }
    }
    command.stdin(Stdio::null()).process_group(0);
    Ok(command)
}

/// What `command` prints, if it succeeds.
pub fn output(command: &mut Command, give_up: GiveUp) -> Result<String> {
    let program = command.get_program().display().to_string();
    let failed = |cause| Error::new(format!("cannot run {program}: {cause}"));
    // Files, since nobody would empty a pipe meanwhile.
    let (stdout, stderr) = (tempfile::tempfile().map_err(failed)?, tempfile::tempfile().map_err(failed)?);
    command.stdout(stdout.try_clone().map_err(failed)?).stderr(stderr.try_clone().map_err(failed)?);
    let status = wait(&mut command.spawn().map_err(failed)?, give_up)?;
    let text = |mut file: File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(failed)?;
        Ok(String::from_utf8_lossy(&bytes).trim().to_owned())
    };
    match status {
        Some(status) if status.success() => text(stdout),
        Some(status) => Err(Error::new(format!("{program} {}: {}", describe(status), text(stderr)?))),
        None => Err(Error::new(format!("{program} was stopped before it answered"))),
    }
}

/// `scontrol` takes one cluster only, so of several the first answers.
fn scontrol(clusters: Option<&str>, arguments: &[&str], give_up: GiveUp) -> Result<String> {
    let mut scontrol = command("scontrol")?;
    let first = clusters.and_then(|list| list.split(',').next()).filter(|&name| name != "all");
    output(scontrol.env_remove("SLURM_CLUSTERS").args(on(first)).args(arguments), give_up)
}

/// The option that directs a command to `clusters`.
pub fn on(clusters: Option<&str>) -> Option<String> {
    clusters.map(|clusters| format!("--clusters={clusters}"))
}

pub fn limits(clusters: Option<&str>, give_up: GiveUp) -> Result<Limits> {
    Limits::parse(&scontrol(clusters, &["show", "config"], give_up)?)
}

/// A line for each partition.
pub fn partitions(clusters: Option<&str>, give_up: GiveUp) -> Result<String> {
    scontrol(clusters, &["--all", "--oneliner", "show", "partition"], give_up)
}

/// Every job of this name that Slurm remembers, which needs no accounting database.
pub fn queue(name: &str, clusters: Option<&str>, give_up: GiveUp) -> Result<Queue> {
    let mut squeue = command("squeue")?;
    squeue
        .args(["--noheader", "--all", "--array", "--states=all", QUEUE_FORMAT])
        .arg(format!("--name={name}"));
    squeue.arg(format!("--user={}", user())).args(on(clusters));
    Ok(parse_queue(&output(&mut squeue, give_up)?))
}

/// Cancels the jobs of this name, and waits until they have ended and can write nothing more.
pub fn cancel(name: &str, clusters: Option<&str>) -> Result<()> {
    let start = Instant::now();
    let mut is_late = || start.elapsed() > CANCEL_PATIENCE;
    let advise = |cause| Error::new(format!("cannot cancel the jobs: {cause}. Try `scancel --name={name}`"));
    let mut scancel = command("scancel")?;
    scancel.args([format!("--name={name}"), format!("--user={}", user())]).args(on(clusters));
    while !is_late() {
        // It fails on a job that ends just then, so only the queue tells whether it has worked.
        let cancelled = output(&mut scancel, &mut is_late);
        let queue =
            queue(name, clusters, &mut is_late).map_err(|error| advise(cancelled.err().unwrap_or(error)))?;
        if queue.values().all(|entry| entry.has_ended()) {
            return Ok(());
        }
        std::thread::sleep(SQUEUE_PAUSE.0);
    }
    Err(advise(Error::new("some are still in the queue")))
}

fn user() -> libc::uid_t {
    // SAFETY: `getuid` takes nothing and cannot fail.
    unsafe { libc::getuid() }
}
