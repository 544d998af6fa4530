//! A Tcl script as a task. Its job is `lor tcl-job`, which runs `lor tcl` in the script's folder and leaves the files
//! that a job of sby's does.

use super::coverage;
use super::executor::{describe, end_with_parent, last_words};
use super::files::TaskFile;
use super::outcome::{ENGINE, REPORT};
use super::tasks::Task;
use super::workspace::{self, unwritable, write_json};
use crate::base::{Error, Result, output, text};
use crate::evidence::report::{Interruption, Report, Verdict};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const LOG: &str = "logfile.txt";

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub script: PathBuf,
    pub flags: Vec<String>,
    pub timeout: Option<u64>,
    pub folder: PathBuf,
    pub record: PathBuf,
    pub recipe: String,
}

pub fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "tcl")
}

/// Whether the script's own text has one of `commands` as a word. Tcl may run any, as in `eval prove $options`.
pub fn calls(path: &Path, commands: &[&str]) -> bool {
    let text = text::read(path).unwrap_or_default();
    let code = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut words =
        code.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && !"_$./-".contains(it)));
    words.any(|word| commands.contains(&word))
}

pub fn task(file: &TaskFile) -> Task {
    let (config, error) = match text::read(&file.path) {
        Ok(text) => (text, None),
        Err(error) => (String::new(), Some(error.to_string())),
    };
    Task {
        is_script: true,
        mode: Some("prove".into()),
        expect: vec![Verdict::Pass.to_string()],
        config,
        error,
        ..Task::default()
    }
}

/// Runs the job whose request `$LOR_REGRESS` names.
pub fn run_script_job() -> Result<()> {
    let path =
        std::env::var_os("LOR_REGRESS").ok_or_else(|| Error::new("this command is for lor regress alone"))?;
    let request: Request = serde_json::from_slice(&text::read_bytes(path.as_ref())?).map_err(Error::bug)?;
    let (start, folder, engine) = (Instant::now(), &request.folder, request.folder.join(ENGINE));
    let home = request.script.parent().unwrap_or(Path::new("/"));
    workspace::empty(folder)?;
    workspace::create(&engine)?;
    // The page finds the sources of a property there.
    std::os::unix::fs::symlink(home, folder.join("src")).map_err(unwritable(folder))?;
    let log = File::create(folder.join(LOG))
        .and_then(|log| Ok((log.try_clone()?, log)))
        .map_err(unwritable(folder))?;
    let failed = |cause| Error::new(format!("cannot run lor tcl: {cause}"));
    let mut lor = Command::new(std::env::current_exe().map_err(failed)?);
    lor.arg("tcl")
        .arg(&request.script)
        .args(&request.flags)
        .args(request.timeout.map(|it| format!("--timeout={it}")));
    lor.arg("--json").arg(engine.join(REPORT)).arg("--vcd").arg(engine.join("trace.vcd"));
    lor.current_dir(home).env_remove("LOR_REGRESS").stdin(Stdio::null()).stdout(log.0).stderr(log.1);
    let status = end_with_parent(&mut lor).status().map_err(failed)?;
    let mut report = fs::read_to_string(engine.join(REPORT)).ok().and_then(|it| Report::from_json(&it).ok());
    if let Some(report) = &mut report {
        for vcd in report.properties.iter_mut().filter_map(|property| property.vcd.as_mut()) {
            *vcd = Path::new(vcd).file_name().unwrap_or_default().display().to_string();
        }
        output::write(&engine.join(REPORT), report.to_json().as_bytes())?;
        leave_coverage(report, home, folder)?;
    }
    let ending = || format!("lor tcl {}{}", describe(status), last_words(&folder.join(LOG)));
    let (verdict, cause) = match &report {
        Some(report) if report.verdict == Verdict::Timeout => {
            (Verdict::Timeout, Some("it reached a time limit".into()))
        }
        Some(report) => (report.verdict, report.error.clone()),
        None => (Verdict::Error, Some(ending())),
    };
    let is_killed =
        status.signal().is_some() || report.is_some_and(|it| it.interrupted == Some(Interruption::Signal));
    // With no `inputs`, no later run takes the result over: a script may have read any file.
    let record = json!({
        "recipe": request.recipe,
        "status": verdict,
        "has_folder": true,
        "cause": cause,
        "complaints": [],
        "killed": is_killed.then_some("lor tcl was stopped by a signal"),
        "seconds": start.elapsed().as_millis() as f64 / 1e3,
        "host": host_name(),
    });
    write_json(&request.record, &record)
}

/// For `--coverage`, with the sources under paths that do not start at the script's folder `home`.
fn leave_coverage(report: &Report, home: &Path, folder: &Path) -> Result<()> {
    let path = folder.join(coverage::REPORT);
    let Some(mut measured) = report.coverage.clone() else {
        return write_json(&path, &json!({ "error": "the script has no `check_cov -measure`" }));
    };
    for subject in measured.items.iter_mut().map(|item| &mut item.subject).chain(&mut measured.reached) {
        subject.source = home.join(&subject.source).display().to_string();
    }
    write_json(&path, &measured)
}

fn host_name() -> String {
    let mut name = [0u8; 256];
    // SAFETY: the call writes no more than the length that it is given.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) };
    String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
}
