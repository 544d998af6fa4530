//! A regression from start to end: which jobs run and in what order, and when the reports are written.

use super::changes::Baseline;
use super::executor::{Ended, Event, Executor, Launcher, Observer};
use super::job::{self, Context, JOBS, Job};
use super::local::Local;
use super::outcome::{self, Outcome, Record, stamp};
use super::results::Results;
use super::script::is_script;
use super::settings::Settings;
use super::slurm::{self, Slurm};
use super::tasks::{self, Task};
use super::workspace::{self, JUNIT, LCOV, PAGE, RESULTS, Workspace, unwritable};
use super::{coverage, files, junit, page};
use crate::base::program::find_program;
use crate::base::tuning::regress::{REPORT_PAUSE, REPORT_PAUSE_FACTOR, TICK};
use crate::base::{Error, Result, output};
use crate::coverage::{lcov, merge};
use crate::evidence::coverage::Coverage;
use crate::sby::Sby;
use std::collections::VecDeque;
use std::ops::Range;
use std::time::Instant;
use std::{env, fs};

/// The results of the last complete run, which stay the baseline until the next one is complete.
const BASELINE: &str = "baseline.json";

/// It exists from the start of a run until the run is complete.
const UNFINISHED: &str = "unfinished";

/// The results, which are incomplete after an interruption.
pub fn run(settings: &Settings, observer: &mut dyn Observer) -> Result<Results> {
    let (files, warnings) = files::find(&settings.paths)?;
    warnings.iter().for_each(|warning| observer.hear(Event::Warning(warning.clone())));
    let sby = files.iter().any(|file| !is_script(&file.path)).then(|| Sby::find(None)).transpose()?;
    let previous = settings.previous.as_deref().map(Results::read).transpose()?;
    let workspace = Workspace::open(&settings.out)?;
    slurm::cancel_earlier_jobs(&workspace)?;
    let launcher = Launcher::new(sby, &workspace)?;
    let mut executor: Box<dyn Executor> = match &settings.slurm {
        Some(slurm) => Box::new(Slurm::new(&launcher, &workspace, settings, slurm, observer)?),
        None => Box::new(Local::new(&launcher, settings)),
    };
    let tasks = tasks::list(&files, &launcher, &workspace, observer)?;
    let (cache, tools) = (cache(settings, &workspace)?, tools_digest(&launcher));
    let context = Context { settings, workspace: &workspace, cache, tools };
    let jobs = job::plan(&tasks, &context)?;
    if settings.fresh || !workspace.state(UNFINISHED).exists() {
        workspace.emptied(JOBS)?;
        output::write(&workspace.state(UNFINISHED), b"")?;
    }
    let baseline = previous.or_else(|| last_complete_run(&workspace, observer)).map(Baseline::new);
    let mut run = Run::new(&workspace, &tasks, &jobs, baseline, observer);
    run.results.warnings = warnings;
    run.keep_finished_jobs();
    let executed = run.execute(executor.as_mut());
    let cancelled = executor.cancel();
    let published = run.publish();
    executed.and(cancelled).and(published).map(|()| run.results)
}

fn cache(settings: &Settings, workspace: &Workspace) -> Result<String> {
    let cache = settings.cache.clone().unwrap_or_else(|| workspace.root.join("cache"));
    workspace::create(&cache)?;
    let absolute = cache.canonicalize().map_err(unwritable(&cache))?.into_os_string().into_string();
    absolute.map_err(|_| Error::new("its path is not UTF-8").in_file(cache.display()))
}

fn tools_digest(launcher: &Launcher) -> u64 {
    let yosys = env::var_os("YOSYS");
    let programs = [
        env::current_exe().ok(),
        Some(launcher.program.clone()),
        find_program(yosys.as_deref().unwrap_or("yosys".as_ref())),
    ];
    job::digest((programs.map(|program| program.map(|path| (stamp(&path), path))), yosys))
}

fn last_complete_run(workspace: &Workspace, observer: &mut dyn Observer) -> Option<Results> {
    let results =
        Some(workspace.state(BASELINE)).filter(|path| path.exists()).map(|path| Results::read(&path))?;
    results.inspect_err(|error| observer.hear(Event::Warning(format!("no changes are shown: {error}")))).ok()
}

struct Run<'a> {
    workspace: &'a Workspace,
    jobs: &'a [Job<'a>],
    observer: &'a mut dyn Observer,
    baseline: Option<Baseline>,
    results: Results,
    start: Instant,
    /// For each task, its jobs that have no outcome yet, and all its jobs.
    tasks: Vec<(usize, Range<usize>)>,
    states: Vec<JobState>,
    waiting: VecDeque<usize>,
    done: usize,
}

#[derive(Default)]
struct JobState {
    task: usize,
    lost: Vec<String>,
    outcome: Option<Outcome>,
    coverage: Option<Coverage>,
}

impl<'a> Run<'a> {
    fn new(
        workspace: &'a Workspace,
        tasks: &[Task],
        jobs: &'a [Job<'a>],
        baseline: Option<Baseline>,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let mut results = Results::new(tasks.iter().map(outcome::at_first).collect());
        if let Some(baseline) = &baseline {
            results.previous_started = Some(baseline.started);
            results.removed_tasks = baseline.removed_tasks(&results.tasks);
            results.tasks.iter_mut().for_each(|task| baseline.compare(task));
        }
        let mut states = Vec::new();
        let jobs_of = |(index, task): (usize, &Task)| {
            let first = states.len();
            let count = jobs[first..].iter().take_while(|job| job.task.name == task.name).count();
            states.resize_with(first + count, || JobState { task: index, ..JobState::default() });
            (count, first..first + count)
        };
        let tasks = tasks.iter().enumerate().map(jobs_of).collect();
        let (start, waiting) = (Instant::now(), VecDeque::new());
        Self { workspace, jobs, observer, baseline, results, start, tasks, states, waiting, done: 0 }
    }

    /// Takes over the results of an interrupted run that still hold, and queues the other jobs.
    fn keep_finished_jobs(&mut self) {
        let mut waiting = Vec::new();
        let mut kept = Vec::new();
        for (index, job) in self.jobs.iter().enumerate() {
            match Record::of(job).ok().filter(Record::is_current).and_then(|record| record.outcome(job).ok())
            {
                Some(outcome) => kept.push((index, outcome)),
                None => waiting.push(index),
            }
        }
        // The longest first. A task that is new, or has never finished, may be the longest of all.
        let seconds = |&index: &usize| {
            let Job { task, part, .. } = &self.jobs[index];
            let seconds = self.baseline.as_ref().and_then(|baseline| baseline.seconds(&task.name));
            seconds.unwrap_or(f64::INFINITY) / part.map_or(1, |part| part.of) as f64
        };
        waiting.sort_by(|a, b| seconds(b).total_cmp(&seconds(a)));
        self.waiting = waiting.into();
        self.observer.hear(Event::Started {
            tasks: self.tasks.len(),
            jobs: self.jobs.len(),
            kept: kept.len(),
        });
        for unreadable in self.results.tasks.iter().filter(|task| task.finished) {
            self.observer.hear(Event::Finished(unreadable));
        }
        kept.into_iter().for_each(|(index, outcome)| self.settle(index, outcome));
    }

    /// The reports are written at once, so that those of the last run are never taken for this one's.
    fn execute(&mut self, executor: &mut dyn Executor) -> Result<()> {
        let mut next_report = Instant::now();
        while self.done < self.jobs.len() && !self.observer.is_interrupted() {
            let now = Instant::now();
            if now >= next_report {
                self.publish()?;
                next_report = Instant::now() + REPORT_PAUSE.max(now.elapsed() * REPORT_PAUSE_FACTOR);
            }
            executor.start(self.jobs, &mut self.waiting, self.observer)?;
            let (done, waiting) = (self.done, self.waiting.len());
            self.observer.hear(Event::Progress { done, started: self.jobs.len() - done - waiting, waiting });
            std::thread::sleep(TICK);
            for ended in executor.poll(self.jobs, self.observer)? {
                self.collect(ended)?;
            }
        }
        Ok(())
    }

    /// A lost job gets one more attempt, before the jobs that wait.
    fn collect(&mut self, Ended { job: index, slurm_job, loss }: Ended) -> Result<()> {
        let job = &self.jobs[index];
        let mut outcome = match loss.map_or_else(|| Record::of(job)?.outcome(job), Err) {
            Ok(outcome) => outcome,
            Err(loss) => {
                workspace::remove(&job.record())?;
                let lost = &mut self.states[index].lost;
                lost.push(loss.cause.clone());
                if lost.len() == 1 {
                    self.observer
                        .hear(Event::Warning(format!("{}: trying again: {}", job.task.name, loss.cause)));
                    self.waiting.push_front(index);
                    return Ok(());
                }
                Outcome::lost(job, loss)
            }
        };
        (outcome.job.slurm_job, outcome.job.lost) = (slurm_job, self.states[index].lost.clone());
        self.settle(index, outcome);
        Ok(())
    }

    fn settle(&mut self, job: usize, mut outcome: Outcome) {
        self.done += 1;
        match coverage::of_job(&self.jobs[job]) {
            Ok(coverage) => self.states[job].coverage = coverage,
            Err(warning) => {
                self.observer.hear(Event::Warning(format!("{}: {warning}", self.jobs[job].task.name)));
                outcome.findings.warnings.push(warning);
            }
        }
        self.states[job].outcome = Some(outcome);
        let task = self.states[job].task;
        let (open, jobs) = &mut self.tasks[task];
        *open -= 1;
        if *open == 0 {
            let outcomes = self.states[jobs.clone()].iter_mut().filter_map(|state| state.outcome.take());
            let result = &mut self.results.tasks[task];
            outcome::conclude(result, outcomes.collect());
            self.baseline.iter().for_each(|baseline| baseline.compare(result));
            self.observer.hear(Event::Finished(result));
        }
    }

    fn publish(&mut self) -> Result<()> {
        let (results, root) = (&mut self.results, &self.workspace.root);
        results.complete = results.tasks.iter().all(|task| task.finished);
        results.seconds = self.start.elapsed().as_millis() as f64 / 1e3;
        if self.jobs.iter().any(Job::measures_coverage) {
            let merged =
                results.coverage.insert(merge(self.states.iter().filter_map(|it| it.coverage.clone())));
            output::write(&root.join(LCOV), lcov(merged).as_bytes())?;
        }
        let json = serde_json::to_string_pretty(results).map_err(Error::bug)? + "\n";
        output::write(&root.join(RESULTS), json.as_bytes())?;
        drop(json);
        output::write(&root.join(JUNIT), &junit::junit(results))?;
        output::write(&root.join(PAGE), page::regression_page(results, root).as_bytes())?;
        if results.complete {
            let baseline = self.workspace.state(BASELINE);
            fs::copy(root.join(RESULTS), &baseline).map_err(unwritable(&baseline))?;
            workspace::remove(&self.workspace.state(UNFINISHED))?;
        }
        Ok(())
    }
}
