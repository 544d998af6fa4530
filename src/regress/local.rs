//! Runs jobs on this machine, with no more busy threads than cores.

use super::executor::{Ended, Executor, Launcher, Loss, Observer, describe, last_words, signal_group, wait};
use super::job::Job;
use super::settings::Settings;
use crate::base::tuning::regress::TERMINATION_GRACE;
use crate::base::{Error, Result};
use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::process::Child;
use std::time::Instant;

pub struct Local<'a> {
    launcher: &'a Launcher,
    cores: usize,
    threads: Option<usize>,
    running: Vec<Running>,
}

struct Running {
    job: usize,
    threads: usize,
    sby: Child,
}

impl<'a> Local<'a> {
    pub fn new(launcher: &'a Launcher, settings: &Settings) -> Self {
        let cores = settings.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let threads = settings.threads.map(|threads| threads.get().min(cores));
        Self { launcher, cores, threads, running: Vec::new() }
    }
}

impl Executor for Local<'_> {
    fn start(&mut self, jobs: &[Job], waiting: &mut VecDeque<usize>, _: &mut dyn Observer) -> Result<()> {
        while let Some(&job) = waiting.front() {
            let free = self.cores - self.running.iter().map(|running| running.threads).sum::<usize>();
            // With fewer jobs than cores, the jobs share the rest.
            let threads = self.threads.unwrap_or(free.div_ceil(waiting.len()).max(1));
            if threads > free {
                break;
            }
            let request = jobs[job].state("request");
            jobs[job].write_request(&request, threads)?;
            let sby = self.launcher.spawn(&request, &jobs[job].state("log"), jobs[job].task.is_script)?;
            self.running.push(Running { job, threads, sby });
            waiting.pop_front();
        }
        Ok(())
    }

    fn poll(&mut self, jobs: &[Job], _: &mut dyn Observer) -> Result<Vec<Ended>> {
        let mut ended = Vec::new();
        for place in (0..self.running.len()).rev() {
            let status = self.running[place].sby.try_wait();
            let Some(status) = status.map_err(|cause| Error::new(format!("cannot wait for sby: {cause}")))?
            else {
                continue;
            };
            let job = self.running.swap_remove(place).job;
            let loss = (!status.success() || !jobs[job].record().exists()).then(|| {
                let program = if jobs[job].task.is_script { "lor" } else { "sby" };
                Loss::new(format!("{program} {}{}", describe(status), last_words(&jobs[job].state("log"))))
            });
            ended.push(Ended { job, slurm_job: None, loss });
        }
        Ok(ended)
    }

    fn cancel(&mut self) -> Result<()> {
        self.running.iter().for_each(|running| signal_group(&running.sby, libc::SIGTERM));
        let start = Instant::now();
        let is_late = || start.elapsed() > TERMINATION_GRACE;
        self.running.drain(..).try_for_each(|mut running| wait(&mut running.sby, is_late).map(drop))
    }
}
