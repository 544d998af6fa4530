//! What the two ways of running jobs have in common.

use super::job::Job;
use super::results::TaskResult;
use super::workspace::{Workspace, unwritable};
use crate::base::tuning::regress::TICK;
use crate::base::{Error, Result};
use crate::evidence::report::Verdict;
use crate::sby::Sby;
use std::collections::VecDeque;
use std::ffi::OsString;
use std::fs::{self, File};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

macro_rules! embed {
    ($($name:literal),*) => {
        [$((concat!("lor_regress/", $name), include_bytes!(concat!("python/lor_regress/", $name)).as_slice())),*]
    };
}

/// The command line's side of a run.
pub trait Observer {
    fn hear(&mut self, event: Event);
    fn is_interrupted(&mut self) -> bool;
}

pub enum Event<'a> {
    /// `kept` jobs have their results from an interrupted run.
    Started {
        tasks: usize,
        jobs: usize,
        kept: usize,
    },
    Progress {
        done: usize,
        started: usize,
        waiting: usize,
    },
    Finished(&'a TaskResult),
    Warning(String),
}

pub trait Executor {
    /// Starts as many jobs as there is room for, from the front of `waiting`.
    fn start(
        &mut self,
        jobs: &[Job],
        waiting: &mut VecDeque<usize>,
        observer: &mut dyn Observer,
    ) -> Result<()>;

    /// The jobs that have ended since the last call.
    fn poll(&mut self, jobs: &[Job], observer: &mut dyn Observer) -> Result<Vec<Ended>>;

    /// Ends every job that is left.
    fn cancel(&mut self) -> Result<()>;
}

pub struct Ended {
    pub job: usize,
    pub slurm_job: Option<String>,
    /// Why any record of the job does not count.
    pub loss: Option<Loss>,
}

/// An attempt that was ended from outside, or left no result.
#[derive(Clone)]
pub struct Loss {
    /// ERROR, or TIMEOUT at the cluster's time limit.
    pub status: Verdict,
    pub cause: String,
}

impl Loss {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { status: Verdict::Error, cause: cause.into() }
    }
}

/// The programs that run jobs: lor itself for a script, and for any other task the user's sby with both Python
/// packages. Those stay in the workspace, where every node finds them and Python compiles them once.
pub struct Launcher {
    /// It is empty if every task is a script.
    pub program: PathBuf,
    pub environment: Vec<(&'static str, OsString)>,
    pub lor: PathBuf,
}

impl Launcher {
    pub fn new(sby: Option<Sby>, workspace: &Workspace) -> Result<Self> {
        let lor = std::env::current_exe()
            .map_err(|cause| Error::new(format!("cannot find lor itself: {cause}")))?;
        let Some(sby) = sby else {
            return Ok(Self { program: PathBuf::new(), environment: Vec::new(), lor });
        };
        let folder = workspace.emptied("python")?;
        fs::create_dir(folder.join("lor_regress")).map_err(unwritable(&folder))?;
        let environment = sby
            .hook_from(&folder, &embed!("__init__.py", "coverage.py", "inputs.py", "job.py", "listing.py"))?;
        Ok(Self { program: sby.program, environment, lor })
    }

    /// Starts sby, or lor for a script, on a request, beyond the reach of the terminal's Ctrl-C.
    pub fn spawn(&self, request: &Path, log: &Path, is_script: bool) -> Result<Child> {
        let (stdout, stderr) =
            File::create(log).and_then(|file| Ok((file.try_clone()?, file))).map_err(unwritable(log))?;
        let program = if is_script { &self.lor } else { &self.program };
        let mut command = Command::new(program);
        command.args(is_script.then_some("tcl-job"));
        command.envs(self.environment.clone()).env("LOR_REGRESS", request).env_remove("MAKEFLAGS");
        command.stdin(Stdio::null()).stdout(stdout).stderr(stderr).process_group(0);
        let child = end_with_parent(&mut command).spawn();
        child.map_err(|cause| Error::new(format!("cannot run {}: {cause}", program.display())))
    }
}

/// Ends the child should this process be killed outright.
pub fn end_with_parent(command: &mut Command) -> &mut Command {
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is a bare system call, which is safe between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
            Ok(())
        });
    }
    command
}

/// Sends `signal` to the process group that `child` leads. It must not have been reaped.
pub fn signal_group(child: &Child, signal: libc::c_int) {
    // SAFETY: no memory is passed.
    unsafe { libc::killpg(child.id() as libc::pid_t, signal) };
}

/// The status of `child`, which leads a process group, or `None` if it was killed because of `give_up`.
pub fn wait(child: &mut Child, mut give_up: impl FnMut() -> bool) -> Result<Option<ExitStatus>> {
    let failed = |cause| Error::new(format!("cannot wait for a child process: {cause}"));
    loop {
        if let Some(status) = child.try_wait().map_err(failed)? {
            return Ok(Some(status));
        }
        if give_up() {
            signal_group(child, libc::SIGKILL);
            return child.wait().map(|_| None).map_err(failed);
        }
        std::thread::sleep(TICK);
    }
}

/// Such as `was killed by signal 9`.
pub fn describe(status: ExitStatus) -> String {
    match status.signal() {
        Some(signal) => format!("was killed by signal {signal}"),
        None => format!("exited with code {}", status.code().unwrap_or_default()),
    }
}

/// The last line of a log that is not one of sby's routine lines, as the end of a sentence.
pub fn last_words(log: &Path) -> String {
    let bytes = fs::read(log).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let last = text.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with("SBY "));
    last.map(|line| format!(". It said: {}", line.trim())).unwrap_or_default()
}
