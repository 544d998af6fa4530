//! What Slurm's answers mean, after its manuals squeue(1) and slurm.conf(5).

use super::super::executor::{Loss, describe};
use super::partitions::Request;
use crate::base::{Error, Result};
use crate::evidence::report::Verdict;
use rustc_hash::FxHashMap;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// Each field has no set width, and ends in a bar. `JobArrayID` is `12_3`, or `12` outside an array.
pub const QUEUE_FORMAT: &str = "--Format=JobArrayID:|,State:|,exit_code:|,NodeList:|,Reason:|,\
    Partition:|,TimeLimit:|,MinMemory:|,Account:|,QOS:|";

/// The states that a job never leaves. In any other, be it one that a later Slurm adds, it is waited for.
const FINAL_STATES: [(&str, &str); 10] = [
    ("COMPLETED", "completed"),
    ("BOOT_FAIL", "could not start on its node"),
    ("CANCELLED", "was cancelled"),
    ("DEADLINE", "missed its deadline"),
    ("FAILED", "failed"),
    ("NODE_FAIL", "lost its node"),
    ("OUT_OF_MEMORY", "ran out of memory"),
    ("PREEMPTED", "was pre-empted"),
    ("REVOKED", "was revoked"),
    ("TIMEOUT", "reached Slurm's time limit, which --time sets"),
];

/// The jobs, by their ids.
pub type Queue = FxHashMap<String, Entry>;

pub struct Entry {
    state: String,
    /// As `wait` gives it.
    exit: i32,
    node: String,
    reason: String,
    pub request: Request,
}

/// Any line that is not a job's, such as `CLUSTER: main`, is passed over.
pub fn parse_queue(text: &str) -> Queue {
    let entry = |line: &str| {
        let mut fields = line.split('|').map(|field| field.trim().to_owned());
        let (id, state, exit) = (fields.next()?, fields.next()?, fields.next()?.parse().unwrap_or(0));
        let (node, reason) = (fields.next()?, fields.next()?);
        let [partitions, time, memory, account, qos] = [(); 5].map(|()| fields.next().unwrap_or_default());
        let request = Request { partitions, time, memory, account, qos };
        Some((id, Entry { state, exit, node, reason, request }))
    };
    text.lines().filter_map(entry).collect()
}

impl Entry {
    fn ending(&self) -> Option<&'static str> {
        FINAL_STATES.iter().find(|(state, _)| *state == self.state).map(|&(_, words)| words)
    }

    pub fn has_ended(&self) -> bool {
        self.ending().is_some()
    }

    /// A job exits with 0 whatever its task's status, so every ending but COMPLETED is a loss.
    pub fn loss(&self, id: &str) -> Option<Loss> {
        let ending = self.ending().filter(|_| self.state != "COMPLETED")?;
        let is_plain_failure = self.state == "FAILED" && self.exit != 0;
        let ending = if is_plain_failure { describe(ExitStatus::from_raw(self.exit)) } else { ending.into() };
        let node = if self.node.is_empty() { String::new() } else { format!(" on {}", self.node) };
        let reason = if self.reason == "None" { String::new() } else { format!(", {}", self.reason) };
        let status = if self.state == "TIMEOUT" { Verdict::Timeout } else { Verdict::Error };
        Some(Loss { status, cause: format!("Slurm job {id}{node} {ending} ({}{reason})", self.state) })
    }

    pub fn pending_for(&self) -> Option<&str> {
        (self.state == "PENDING").then_some(&self.reason)
    }
}

/// The id in what `sbatch --parsable` prints, and the cluster if it names one.
pub fn parse_submission(answer: &str) -> Option<(&str, Option<&str>)> {
    let lines = answer.lines().rev().map(str::trim);
    let mut split =
        lines.map(|line| line.split_once(';').map_or((line, None), |(id, name)| (id, Some(name))));
    split.find(|(id, _)| id.parse::<u64>().is_ok())
}

/// Whether `sbatch` refused because too many jobs are queued, so that fewer may be accepted.
pub fn is_queue_full(refusal: &str) -> bool {
    ["SubmitJob", "temporarily unable", "temporarily unavailable"].iter().any(|words| refusal.contains(words))
}

#[derive(Debug, PartialEq)]
pub struct Limits {
    /// The jobs of one array. It is 0 where arrays are switched off.
    pub array: usize,
    /// The jobs of all users together.
    pub jobs: usize,
}

impl Limits {
    /// Reads the output of `scontrol show config`. Indices start at 0 and stay below `MaxArraySize`.
    pub fn parse(config: &str) -> Result<Self> {
        let pairs = || config.lines().filter_map(|line| line.split_once('='));
        let value = |key| pairs().find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim());
        let number = |key| {
            let number = value(key).and_then(|value| value.parse::<usize>().ok());
            number.ok_or_else(|| Error::new(format!("`scontrol show config` does not give {key}")))
        };
        let mut scheduler = value("SchedulerParameters").unwrap_or_default().split(',');
        let tasks = scheduler.find_map(|option| option.strip_prefix("max_array_tasks=")?.parse().ok());
        Ok(Self {
            array: number("MaxArraySize")?.min(tasks.unwrap_or(usize::MAX)),
            jobs: number("MaxJobCount")?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_is_within_both_of_its_limits() {
        let config = "MaxArraySize  = 1001\nMaxJobCount = 9000\n";
        assert_eq!(Limits::parse(config).unwrap(), Limits { array: 1001, jobs: 9000 });
        let lower = format!("{config}SchedulerParameters = defer,max_array_tasks=40\n");
        assert_eq!(Limits::parse(&lower).unwrap().array, 40);
        assert!(Limits::parse("").is_err());
    }

    #[test]
    fn only_a_completed_job_has_a_result() {
        let entry = |line: &str| parse_queue(&format!("7_1|{line}|")).remove("7_1").unwrap();
        let cause = |line| entry(line).loss("7_1").map(|loss| loss.cause);
        assert_eq!(cause("COMPLETED|0|n1|None"), None);
        assert_eq!(cause("PREEMPTED|0|n1|None").unwrap(), "Slurm job 7_1 on n1 was pre-empted (PREEMPTED)");
        assert!(cause("OUT_OF_MEMORY|253|n1|OutOfMemory").unwrap().contains("ran out of memory"));
        assert!(cause("FAILED|9|n1|JobLaunchFailure").unwrap().contains("killed by signal 9"));
        assert_eq!(entry("TIMEOUT|15|n1|TimeLimit").loss("7_1").unwrap().status, Verdict::Timeout);
        for state in ["PENDING", "COMPLETING", "SUSPENDED", "REQUEUED", "A_LATER_STATE"] {
            assert!(!entry(&format!("{state}|0||None")).has_ended());
        }
    }
}
