//! Runs jobs as Slurm job arrays. Requests and records pass through the shared file system.
//!
//! All jobs of a run have one name, by which they are watched and cancelled. The batch script is a
//! constant, so no name of the user's is ever read by a shell.

mod commands;
mod options;
mod partitions;
mod queue;
mod reasons;

use super::executor::{Ended, Event, Executor, Launcher, Loss, Observer, last_words};
use super::job::{Job, digest};
use super::settings::{Settings, SlurmSettings};
use super::workspace::{self, Workspace};
use crate::base::tuning::regress::*;
use crate::base::{Error, Result, output};
use partitions::Request;
use queue::{Queue, is_queue_full, parse_submission};
use reasons::{Outlook, outlook};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

const SCRIPT: &str = include_str!("job.sh");

/// The file of the state that has the jobs' name, for as long as any may be in the queue. A second line has
/// their cluster, if one was chosen.
const NAME_FILE: &str = "slurm-name";

/// A run that was killed outright has left its jobs in the queue, where they would write to our folders.
pub fn cancel_earlier_jobs(workspace: &Workspace) -> Result<()> {
    let file = workspace.state(NAME_FILE);
    let Ok(text) = fs::read_to_string(&file) else { return Ok(()) };
    let mut lines = text.lines();
    commands::cancel(lines.next().unwrap_or_default(), lines.next()).map_err(|cause| {
        let advice = "Remove this file once they are gone";
        Error::new(format!("an earlier run has left Slurm jobs: {cause}. {advice}")).in_file(file.display())
    })?;
    workspace::remove(&file)
}

pub struct Slurm<'a> {
    launcher: &'a Launcher,
    workspace: &'a Workspace,
    settings: &'a SlurmSettings,
    name: String,
    /// Those that the user names, and then the one that has taken the first array. Ids are unique only in one.
    clusters: Option<String>,
    folder: PathBuf,
    threads: usize,
    has_arrays: bool,
    array_size: usize,
    most_queued: usize,
    /// The calls of `sbatch` so far, and whether any has succeeded.
    arrays: usize,
    was_accepted: bool,
    submitted: Vec<Submitted>,
    start: Instant,
    next_poll: Instant,
    next_submission: Instant,
    /// Since when `sbatch` and `squeue` have failed.
    failing: [Option<Instant>; 2],
    /// The reasons for pending jobs that have been looked into.
    reasons: FxHashSet<String>,
}

struct Submitted {
    job: usize,
    id: String,
    log: PathBuf,
    /// When it was first seen COMPLETED.
    completed: Option<Instant>,
}

#[derive(Clone, Copy)]
enum Call {
    Sbatch,
    Squeue,
}

impl<'a> Slurm<'a> {
    pub fn new(
        launcher: &'a Launcher,
        workspace: &'a Workspace,
        all: &Settings,
        settings: &'a SlurmSettings,
        observer: &mut dyn Observer,
    ) -> Result<Self> {
        ["sbatch", "squeue", "scancel"]
            .into_iter()
            .try_for_each(|program| commands::command(program).map(drop))?;
        let clusters = options::CLUSTERS.value(&settings.arguments);
        let limits = commands::limits(clusters.as_deref(), &mut || observer.is_interrupted())?;
        let name = format!("lor-{:012x}", digest((&workspace.root, SystemTime::now())) >> 16);
        let folder = workspace.emptied("slurm")?.join(&name);
        workspace::create(&folder)?;
        output::write(&folder.join("job.sh"), SCRIPT.as_bytes())?;
        let now = Instant::now();
        Ok(Self {
            launcher,
            workspace,
            settings,
            name,
            clusters,
            folder,
            threads: all.threads.map_or(1, NonZeroUsize::get),
            has_arrays: limits.array > 0,
            array_size: limits.array.max(1),
            most_queued: all.jobs.map_or(limits.jobs / QUEUE_SHARE_DIVISOR, NonZeroUsize::get).max(1),
            arrays: 0,
            was_accepted: false,
            submitted: Vec::new(),
            start: now,
            next_poll: now,
            next_submission: now,
            failing: [None; 2],
            reasons: FxHashSet::default(),
        })
    }

    /// Submits the `count` requests in `folder`, and returns the id that Slurm gives them.
    fn sbatch(&mut self, folder: &Path, count: usize, observer: &mut dyn Observer) -> Result<String> {
        let mut sbatch = commands::command("sbatch")?;
        sbatch.envs(self.launcher.environment.clone()).current_dir(folder);
        // Of a repeated option the last counts, so the user's cannot undo those that follow.
        sbatch.arg(format!("--cpus-per-task={}", self.threads)).args(&self.settings.arguments);
        // Slurm would requeue a pre-empted job any number of times, and say nothing of it.
        sbatch.args(["--parsable", "--no-requeue", "--export=ALL", "--nodes=1", "--ntasks=1"]);
        sbatch.arg(format!("--job-name={}", self.name)).args(commands::on(self.clusters.as_deref()));
        sbatch.args(self.has_arrays.then(|| format!("--array=0-{}", count - 1)));
        // The script opens the log itself. Slurm adds its own remarks, unless it would read the folder's
        // path as a pattern.
        let is_pattern = folder.to_string_lossy().contains(['%', '\\']);
        let log = if self.has_arrays { "%a.log" } else { "0.log" };
        sbatch.args(["--open-mode=append", "--output", if is_pattern { "/dev/null" } else { log }]);
        sbatch.arg(self.folder.join("job.sh")).arg(folder).arg(&self.launcher.program);
        let answer = commands::output(&mut sbatch, &mut || observer.is_interrupted())?;
        let (id, cluster) = parse_submission(&answer)
            .ok_or_else(|| Error::new(format!("sbatch gave no job id: {answer}")))?;
        self.clusters = cluster.map(String::from).or(self.clusters.take());
        Ok(id.into())
    }

    fn pause(&self) -> Instant {
        Instant::now() + (self.start.elapsed() / SQUEUE_PAUSE_DIVISOR).clamp(SQUEUE_PAUSE.0, SQUEUE_PAUSE.1)
    }

    /// A busy or restarting controller does not end the night's run.
    fn tolerate(&mut self, call: Call, error: Error, observer: &mut dyn Observer) -> Result<()> {
        match self.failing[call as usize] {
            _ if observer.is_interrupted() => {}
            Some(since) if since.elapsed() > SLURM_PATIENCE => return Err(error),
            Some(_) => {}
            None => {
                self.failing[call as usize] = Some(Instant::now());
                observer.hear(Event::Warning(format!("trying again: {error}")));
            }
        }
        Ok(())
    }

    fn refused(&mut self, error: Error, count: usize, observer: &mut dyn Observer) -> Result<()> {
        if is_queue_full(&error.to_string()) {
            self.most_queued = (self.submitted.len() + count / 2).max(1);
            if count > 1 || !self.submitted.is_empty() {
                return Ok(());
            }
        } else if !self.was_accepted && !observer.is_interrupted() {
            return Err(error);
        }
        self.next_submission = self.pause();
        self.tolerate(Call::Sbatch, error, observer)
    }

    /// All jobs ask for the same, so each reason is looked into once.
    fn note_obstacles(&mut self, queue: &mut Queue, observer: &mut dyn Observer) -> Result<()> {
        for entry in queue.values_mut() {
            let Some(reason) = entry.pending_for().filter(|it| !self.reasons.contains(*it)) else { continue };
            let reason = reason.to_owned();
            if entry.request.partitions.is_empty() {
                entry.request.partitions =
                    options::PARTITION.value(&self.settings.arguments).unwrap_or_default();
            }
            if self.never_starts(&entry.request, &reason, observer) {
                return Err(Error::new(format!(
                    "Slurm will not start the jobs ({reason}): check the partition, the account, the time and the memory"
                )));
            }
            if outlook(&reason) != Outlook::Routine {
                observer.hear(Event::Warning(format!("Slurm keeps jobs pending: {reason}")));
            }
            self.reasons.insert(reason);
        }
        Ok(())
    }

    fn never_starts(&self, request: &Request, reason: &str, observer: &mut dyn Observer) -> bool {
        let has_choice = request.partitions.contains(',')
            || options::QOS.value(&self.settings.arguments).is_some_and(|qos| qos.contains(','));
        match outlook(reason) {
            Outlook::Routine | Outlook::Delayed => false,
            Outlook::Hopeless => true,
            Outlook::Refused if !has_choice => true,
            Outlook::Refused | Outlook::Doubtful => {
                let table = commands::partitions(self.clusters.as_deref(), &mut || observer.is_interrupted());
                table.is_ok_and(|table| request.fits_nowhere(&table, reason))
            }
        }
    }
}

impl Executor for Slurm<'_> {
    fn start(
        &mut self,
        jobs: &[Job],
        waiting: &mut VecDeque<usize>,
        observer: &mut dyn Observer,
    ) -> Result<()> {
        let count =
            waiting.len().min(self.array_size).min(self.most_queued.saturating_sub(self.submitted.len()));
        if count == 0 || Instant::now() < self.next_submission {
            return Ok(());
        }
        let name = format!("{}\n{}", self.name, self.clusters.as_deref().unwrap_or_default());
        output::write(&self.workspace.state(NAME_FILE), name.as_bytes())?;
        self.arrays += 1;
        let folder = self.folder.join(self.arrays.to_string());
        workspace::create(&folder)?;
        for (index, &job) in waiting.iter().take(count).enumerate() {
            jobs[job].write_request(&folder.join(format!("{index}.json")), self.threads)?;
            if jobs[job].task.is_script {
                let link = folder.join(format!("{index}.lor"));
                std::os::unix::fs::symlink(&self.launcher.lor, &link)
                    .map_err(workspace::unwritable(&link))?;
            }
        }
        match self.sbatch(&folder, count, observer) {
            Ok(array) => {
                (self.was_accepted, self.failing[Call::Sbatch as usize]) = (true, None);
                for (index, job) in waiting.drain(..count).enumerate() {
                    let id = if self.has_arrays { format!("{array}_{index}") } else { array.clone() };
                    self.submitted.push(Submitted {
                        job,
                        id,
                        log: folder.join(format!("{index}.log")),
                        completed: None,
                    });
                }
                Ok(())
            }
            Err(error) => {
                // If only the answer was lost, the jobs find no requests and end at once.
                fs::remove_dir_all(&folder).map_err(workspace::unwritable(&folder))?;
                self.refused(error, count, observer)
            }
        }
    }

    fn poll(&mut self, jobs: &[Job], observer: &mut dyn Observer) -> Result<Vec<Ended>> {
        let mut ended = Vec::new();
        if Instant::now() < self.next_poll {
            return Ok(ended);
        }
        let queue = commands::queue(&self.name, self.clusters.as_deref(), &mut || observer.is_interrupted());
        self.next_poll = self.pause();
        let mut queue = match queue {
            Ok(queue) => queue,
            Err(error) => return self.tolerate(Call::Squeue, error, observer).map(|()| ended),
        };
        self.failing[Call::Squeue as usize] = None;
        self.note_obstacles(&mut queue, observer)?;
        self.submitted.retain_mut(|submitted| {
            let end = submitted.end(&queue, &jobs[submitted.job]);
            let is_queued = end.is_none();
            ended.extend(end);
            is_queued
        });
        Ok(ended)
    }

    fn cancel(&mut self) -> Result<()> {
        if self.arrays > 0 {
            commands::cancel(&self.name, self.clusters.as_deref())?;
        }
        workspace::remove(&self.workspace.state(NAME_FILE))
    }
}

impl Submitted {
    fn end(&mut self, queue: &Queue, job: &Job) -> Option<Ended> {
        let id = &self.id;
        let loss = match queue.get(id) {
            Some(entry) if !entry.has_ended() => return None,
            Some(entry) => entry.loss(id),
            // Slurm forgets finished jobs, and at once an element that is cancelled while it is pending.
            None if self.completed.is_none() && !job.record().exists() => {
                Some(Loss::new(format!("Slurm job {id} left the queue without a result")))
            }
            None => None,
        };
        let loss = match loss {
            None if job.record().exists() => None,
            None if self.completed.get_or_insert_with(Instant::now).elapsed() < FILE_SYSTEM_DELAY => {
                return None;
            }
            None => {
                Some(Loss::new(format!("Slurm job {id} completed, but this machine sees no result of it")))
            }
            loss => loss,
        };
        let loss = loss.map(|loss| match self.log.exists() {
            true => Loss { cause: loss.cause + &last_words(&self.log), ..loss },
            false => Loss {
                cause: loss.cause + ". It left no log: it never started, or its node does not share --out",
                ..loss
            },
        });
        Some(Ended { job: self.job, slurm_job: Some(id.clone()), loss })
    }
}
