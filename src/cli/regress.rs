//! `lor regress`: many sby tasks or Tcl scripts, and a line for each as it ends.

use super::Exit;
use super::console::{self, Color, printable};
use super::watch::Watch;
use crate::base::Result;
use crate::regress::{
    self, Change, Event, Observer, PropertyResult, Results, Settings, SlurmSettings, Split, TaskResult,
};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  lor regress formal/ --out nightly                    every task under a folder, on this machine's cores
  lor regress formal/ --slurm --partition long --time 4:00:00 --memory 8G
  lor regress soc.sby --slurm --split 50               one design's properties, as 50 jobs
  lor regress formal/ -- --seed 7                      with more flags of lor check

Exit codes: 0 if every task has its expected status. If not, the highest of 1 PASS, 2 FAIL, 4 UNKNOWN,
8 TIMEOUT and 16 ERROR among the others.";

/// The properties of one task that the summary names.
const MOST_NAMED: usize = 5;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    /// sby files and Tcl scripts, or folders with such files under them
    #[arg(required = true, value_name = "TASK")]
    paths: Vec<PathBuf>,
    /// More flags of `lor check`, or for a script of `lor tcl`, for every task
    #[arg(last = true, value_name = "FLAGS")]
    flags: Vec<String>,

    /// The folder for index.html, junit.xml, results.json and each task's files
    #[arg(short, long, value_name = "DIR", default_value = "lor-regress")]
    out: PathBuf,
    /// The lemmas that all tasks share and keep [default: cache, under --out]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// The run to compare with [default: the last complete one in --out]
    #[arg(long, value_name = "results.json")]
    previous: Option<PathBuf>,
    /// Run every task, even those that an interrupted run has finished
    #[arg(long)]
    fresh: bool,
    /// Go on with a task's other assertions after one fails
    #[arg(long)]
    keep_going: bool,
    /// Measure the coverage of each task too, and merge them into the page and into coverage.info
    #[arg(long)]
    coverage: bool,

    /// The cores to use [default: all]; with --slurm, the most jobs queued or running
    #[arg(short, long, value_name = "N", help_heading = "Limits")]
    jobs: Option<NonZeroUsize>,
    /// The cores of each job [default: 1, or here a share of the cores that are left over]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    threads: Option<NonZeroUsize>,
    /// End each job in TIMEOUT after this time, unless its task sets a shorter one
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    timeout: Option<u64>,
    /// Spread the properties of each task, or of those whose name matches, over N jobs; may be repeated
    #[arg(long, value_name = "[GLOB=]N", help_heading = "Limits")]
    split: Vec<Split>,

    /// Run the tasks as Slurm jobs; every node must see --out, the sources and the tools
    #[arg(long, help_heading = "Slurm")]
    slurm: bool,
    /// The partition
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Slurm")]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Slurm")]
    account: Option<String>,
    /// Each job's time limit, as sbatch reads it: minutes, or such as 4:00:00
    #[arg(long, value_name = "TIME", requires = "slurm", help_heading = "Slurm")]
    time: Option<String>,
    /// Each job's memory, such as 500M or 8G
    #[arg(long, visible_alias = "mem", value_name = "SIZE", requires = "slurm", help_heading = "Slurm")]
    memory: Option<String>,
    /// Any other option of sbatch, such as --sbatch=--qos=night; may be repeated
    #[arg(long, value_name = "OPTION", requires = "slurm", help_heading = "Slurm")]
    #[arg(allow_hyphen_values = true, value_parser = parse_option)]
    sbatch: Vec<String>,
}

/// sbatch would take a word that is not an option for the script.
fn parse_option(text: &str) -> std::result::Result<String, &'static str> {
    let is_option = text.starts_with('-') && !text.trim_start_matches('-').is_empty();
    is_option.then(|| text.into()).ok_or("expected an option and its value in one word, such as --qos=night")
}

impl Args {
    fn settings(mut self) -> Settings {
        let named = [
            ("partition", self.partition),
            ("account", self.account),
            ("time", self.time),
            ("mem", self.memory),
        ];
        let named = named.into_iter().filter_map(|(option, value)| Some(format!("--{option}={}", value?)));
        let slurm = self.slurm.then(|| SlurmSettings { arguments: named.chain(self.sbatch).collect() });
        self.flags.extend(self.keep_going.then(|| "--keep-going".into()));
        let Self { paths, out, cache, previous, fresh, jobs, threads, timeout, split: splits, flags, .. } =
            self;
        let coverage = self.coverage;
        Settings {
            paths,
            out,
            cache,
            previous,
            fresh,
            jobs,
            threads,
            timeout,
            splits,
            coverage,
            flags,
            slurm,
        }
    }
}

pub fn run(args: Args) -> Result<Exit> {
    let settings = args.settings();
    let mut terminal = Terminal { watch: Watch::new(None, None), progress: String::new() };
    let results = regress::run(&settings, &mut terminal)?;
    console::print(summary(&results, &settings.out))?;
    Ok(Exit(results.exit_code()))
}

struct Terminal {
    watch: Watch,
    /// The live line, as it is on the screen.
    progress: String,
}

impl Observer for Terminal {
    fn hear(&mut self, event: Event) {
        let shown = std::mem::take(&mut self.progress);
        match event {
            Event::Started { tasks, jobs, kept } => {
                let kept = if kept > 0 {
                    format!(", {kept} of them finished by an interrupted run")
                } else {
                    String::new()
                };
                console::note(format_args!("{} in {}{kept}", counted(tasks, "task"), counted(jobs, "job")));
            }
            Event::Progress { done, started, waiting } if console::is_interactive(&io::stderr()) => {
                let seconds = self.watch.elapsed().as_secs();
                self.progress =
                    format!("{seconds} s: {done} jobs done, {started} started, {waiting} waiting");
                if self.progress != shown {
                    console::live_line(&self.progress);
                }
            }
            Event::Progress { .. } => {}
            Event::Finished(task) => console::note(line(&io::stderr(), task)),
            Event::Warning(text) => console::warn(printable(&text)),
        }
    }

    fn is_interrupted(&mut self) -> bool {
        self.watch.is_interrupted()
    }
}

fn line(stream: &impl io::IsTerminal, task: &TaskResult) -> String {
    let color = if !needs_a_look(task) { Color::Green } else { Color::Red };
    let status = console::paint(stream, color, &format!("{:7}", task.status));
    let seconds = task.seconds.map(|seconds| format!("{seconds:.1} s")).unwrap_or_default();
    let mut remarks = Vec::new();
    if task.expect != ["PASS"] {
        remarks.push(format!("expected {}", task.expect.join(" or ")));
    }
    remarks.extend(
        task.previous_status
            .filter(|&was| task.finished && was != task.status)
            .map(|was| format!("was {was}")),
    );
    remarks.extend((task.change == Some(Change::Broke) && task.as_expected).then(|| "broke".into()));
    let remarks = if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join(", ")) };
    format!("{status} {seconds:>9}  {}", printable(&(task.name.clone() + &remarks)))
}

fn needs_a_look(task: &TaskResult) -> bool {
    !task.as_expected || task.change == Some(Change::Broke)
}

/// Why a task needs a look: its cause, and the properties that broke, or else the first that is refuted.
fn details(task: &TaskResult) -> Vec<String> {
    let mut details: Vec<String> = task.cause.iter().chain(&task.reason).cloned().collect();
    if task.is_outdated() {
        details.push(format!("it passes, so `expect` in {} is out of date", task.file));
    }
    let properties = || task.findings.properties.iter().filter(|property| !property.missed);
    let mut named: Vec<&PropertyResult> = properties().filter(|property| property.is_newly_bad()).collect();
    named.extend(properties().find(|property| property.is_refuted()).filter(|_| named.is_empty()));
    for property in named.iter().take(MOST_NAMED) {
        let source = property.source.as_deref().unwrap_or_default();
        details.push(format!("{} {} {source}", property.name, property.finding()));
    }
    details.extend((named.len() > MOST_NAMED).then(|| format!("and {} more", named.len() - MOST_NAMED)));
    details
}

/// The tasks that need a look, the counts, and where the page is.
fn summary(results: &Results, out: &Path) -> String {
    let count = |is: fn(&TaskResult) -> bool| results.tasks.iter().filter(|task| is(task)).count();
    let mut text = String::new();
    for task in results.tasks.iter().filter(|task| task.finished && needs_a_look(task)) {
        text += &(line(&io::stdout(), task) + "\n");
        for detail in details(task).iter().flat_map(|text| text.lines()) {
            text += &format!("{:19}{}\n", "", printable(detail.trim_end()));
        }
    }
    text.extend(results.coverage.as_ref().map(super::coverage::total_line));
    text += &format!(
        "{} of {} as expected",
        count(|task| task.as_expected),
        counted(results.tasks.len(), "task")
    );
    if results.previous_started.is_some() {
        let (broke, fixed) =
            (count(|it| it.change == Some(Change::Broke)), count(|it| it.change == Some(Change::Fixed)));
        text += &format!("; since the last run {broke} broke and {fixed} got fixed");
    }
    if !results.complete {
        text += &format!(
            ".\nInterrupted, with {} unfinished: the same command goes on from here",
            count(|it| !it.finished)
        );
    }
    text + &format!(".\nReport: {}\n", out.join("index.html").display())
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
