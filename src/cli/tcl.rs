//! `lor tcl`: runs a script or a prompt within the user's limits, and publishes the report of all that it tried.

use super::artifacts::Page;
use super::console::{self, printable};
use super::progress::{Monitor, News, Verbosity};
use super::watch::{self, Watch};
use super::{Exit, failures, summary};
use crate::analysis;
use crate::base::meter::Stop;
use crate::base::{Error, Result, output, text};
use crate::check::Job;
use crate::coverage::{self, Measured, Request};
use crate::evidence::outcome::Outcome;
use crate::evidence::report::{Interruption, Mode, Report};
use crate::evidence::waveform::waveform;
use crate::frontend::outline::Outline;
use crate::frontend::{self, Loaded, Source};
use crate::library::Options;
use crate::model::Model;
use crate::regress::{Part, check_page};
use crate::setup::MAX_TICKS;
use crate::tcl::{self, Counterexample, Ending, Host, Input, Measurement, Question};
use clap::builder::RangedU64ValueParser;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Examples:
  lor tcl run.tcl                                    run a script
  lor tcl run.tcl --timeout 3600 --html report.html
  lor tcl                                            a prompt, where `help` lists the commands

Exit codes: 0 PASS, 2 FAIL, 4 UNKNOWN, 8 TIMEOUT, 16 ERROR.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    /// The script; with none, commands are read from standard input
    #[arg(value_name = "SCRIPT")]
    script: Option<PathBuf>,
    /// How often each clock ticks during the reset [default: 1, or 8 for `assume -reset` with several clocks]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=u64::from(MAX_TICKS)))]
    reset_steps: Option<usize>,
    /// Check only the K-th of N shares of the properties of each `prove`
    #[arg(long, value_name = "K/N")]
    part: Option<Part>,
    /// `prove` always goes on after a failure
    #[arg(long, hide = true)]
    keep_going: bool,

    /// Keep lemmas and traces in this folder, and start from those of earlier runs
    #[arg(long, value_name = "DIR", help_heading = "Search")]
    cache: Option<PathBuf>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t, help_heading = "Search")]
    seed: u64,

    /// The number of busy threads [default: one for each core]; with 1, runs repeat exactly
    #[arg(short, long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=super::check::MOST_JOBS))]
    jobs: Option<usize>,
    /// End the whole script in TIMEOUT after this time
    #[arg(long, value_name = "SECONDS", value_parser = watch::parse_seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// End in UNKNOWN once lor holds this much memory, such as 500M or 2G
    #[arg(long, value_name = "SIZE", value_parser = watch::parse_size, help_heading = "Limits")]
    memory: Option<u64>,

    /// Write the trace of each failure as a waveform; several are numbered
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    vcd: Option<PathBuf>,
    /// Write a versioned report
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    json: Option<PathBuf>,
    /// Write the results as a page, with a waveform for each failure
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// Tell what each engine does
    #[arg(short, long, overrides_with = "quiet", help_heading = "Output")]
    verbose: bool,
    /// Print only the verdict, warnings, errors and what the script itself prints
    #[arg(short, long, help_heading = "Output")]
    quiet: bool,
}

impl Args {
    fn name(&self) -> String {
        text::name(self.script.as_deref().unwrap_or("-".as_ref()))
    }
}

struct Terminal<'a> {
    args: &'a Args,
    /// Of the whole session.
    watch: Watch,
    /// At a terminal's prompt: whether Ctrl-C was pressed, which ends only the command under way.
    control_c: Arc<AtomicBool>,
}

pub fn run(args: Args) -> Result<Exit> {
    let outputs: Vec<&Path> =
        [&args.vcd, &args.json, &args.html].into_iter().flatten().map(PathBuf::as_path).collect();
    output::check(&outputs, &Vec::from_iter(args.script.as_deref()))?;
    let mut terminal =
        Terminal { args: &args, watch: Watch::new(args.timeout, args.memory), control_c: Arc::default() };
    let input = match &args.script {
        Some(script) => Input::Script(script.clone()),
        None if std::io::stdin().is_terminal() => Input::Terminal,
        None => Input::Pipe,
    };
    if input == Input::Terminal {
        signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&terminal.control_c))
            .map_err(Error::bug)?;
    }
    let Ending { mut report, counterexamples, fault } = tcl::run(input, &mut terminal);
    report.seconds = terminal.watch.elapsed().as_millis() as f64 / 1e3;
    let published = publish(&args, &mut report, &counterexamples);
    match fault {
        Some((error, false)) => Err(error),
        _ => published.map(|()| Exit::of(report.verdict)),
    }
}

fn publish(args: &Args, report: &mut Report, counterexamples: &[Counterexample]) -> Result<()> {
    let mut waveforms = Vec::new();
    for (number, it) in
        counterexamples.iter().enumerate().filter(|_| args.vcd.is_some() || args.html.is_some())
    {
        let bytes = waveform(&it.model, &it.trace, &it.properties)?;
        if let Some(path) = &args.vcd {
            let path = if counterexamples.len() > 1 { output::numbered(path, number) } else { path.clone() };
            output::write(&path, &bytes)?;
            let properties =
                report.properties.iter_mut().filter(|property| it.numbers.contains(&property.index));
            properties.for_each(|property| property.vcd = Some(path.display().to_string()));
        }
        waveforms.push((it.numbers.clone(), bytes));
    }
    args.json.iter().try_for_each(|path| output::write(path, report.to_json().as_bytes()))?;
    if let Some(path) = args.html.clone() {
        Page { path, name: args.name(), waveforms }.write(report)?;
    }
    match (report.properties.is_empty() && report.interrupted.is_none(), args.quiet || args.script.is_none())
    {
        (true, _) => Ok(()),
        (_, true) => console::print(summary::verdict_line(report)),
        _ => console::print(summary::summary(report, String::new())),
    }
}

impl Terminal<'_> {
    /// The watch of one piece of work.
    fn watch(&self, time_limit: Option<Duration>) -> Watch {
        Watch::new([time_limit, self.time_left()].into_iter().flatten().min(), self.args.memory)
    }

    fn job(&self, model: &Model, mode: Mode) -> Result<Job> {
        let (jobs, seed, cache) = (self.args.jobs.unwrap_or(0), self.args.seed, self.args.cache.clone());
        Options { mode, keep_going: true, jobs, seed, cache, ..Options::default() }.job(model)
    }

    fn monitor(&self, model: &Arc<Model>, job: &Job, mode: Mode) -> Monitor {
        let verbosity = match (self.args.quiet, self.args.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        };
        let (mut monitor, selected) = (Monitor::new(verbosity, mode), job.properties.clone());
        monitor.hear(Some(News::Loaded { model: Arc::clone(model), selected, warnings: Vec::new() }));
        monitor
    }

    fn end_work(&mut self) {
        if self.control_c.swap(false, Relaxed) {
            watch::forget_signal();
        }
    }

    fn read<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let read = self.watch(None).run(work);
        self.end_work();
        read?.ok_or_else(|| Error::new("stopped while the design was being read"))
    }
}

impl Host for Terminal<'_> {
    fn print(&mut self, text: &str) -> Result<()> {
        let lines = text.lines().filter(|_| !self.args.quiet);
        console::print(lines.map(|line| printable(line) + "\n").collect::<String>())
    }

    fn warn(&mut self, line: &str) {
        console::warn(printable(line));
    }

    fn complain(&mut self, error: &Error) {
        console::error(error);
    }

    /// A script has its table at the end. Each `prove` tells why its assertions fail.
    fn show(&mut self, report: &Report, explanation: String) -> Result<()> {
        match (self.args.quiet, &self.args.script) {
            (true, _) => Ok(()),
            (_, Some(_)) => {
                console::print(if explanation.is_empty() { explanation } else { explanation + "\n" })
            }
            (_, None) => console::print(summary::summary(report, explanation)),
        }
    }

    fn explain(&self, model: &Model, outcome: &Outcome) -> String {
        failures::describe(model, outcome)
    }

    fn render_coverage(&self, report: &Report, as_page: bool) -> String {
        match &report.coverage {
            Some(coverage) if !as_page => super::coverage::summary(coverage, None),
            _ => check_page(&self.args.name(), report, &[]),
        }
    }

    fn interruption(&mut self) -> Option<Interruption> {
        self.watch.is_interrupted();
        self.watch.interruption()
    }

    fn time_left(&self) -> Option<Duration> {
        self.args.timeout.map(|timeout| timeout.saturating_sub(self.watch.elapsed()))
    }

    fn reset_steps(&self) -> usize {
        self.args.reset_steps.unwrap_or(0)
    }

    fn share(&self, model: &Model, selected: Vec<usize>) -> Vec<usize> {
        self.args.part.map(|part| part.select(model, &selected)).unwrap_or(selected)
    }

    fn outline(&mut self, source: Source) -> Result<Outline> {
        self.read(move |stop| Outline::read(&source, stop))
    }

    fn load(&mut self, source: Source) -> Result<Loaded> {
        self.read(move |stop| frontend::load(&source, stop))
    }

    fn check(&mut self, question: Question) -> Result<(Outcome, Option<Interruption>)> {
        let Question { model, mode, properties, proved, time_limit } = question;
        let job = Job { properties, ..self.job(&model, mode)? };
        let (mut monitor, mut watch) = (self.monitor(&model, &job, mode), self.watch(time_limit));
        let found = watch.follow(
            move |stop, tell| {
                analysis::run_beside(&proved, &model, &job, mode, stop, &mut |it| tell(News::Progress(it)))
            },
            |news| monitor.hear(news),
        );
        self.end_work();
        Ok((found?.unwrap_or_else(|| monitor.outcome()), watch.interruption()))
    }

    fn measure(&mut self, measurement: Measurement) -> Result<Option<Measured>> {
        let Measurement { source, model, time_limit } = measurement;
        let (job, model, (sender, known)) =
            (self.job(&model, Mode::Prove)?, Arc::new(model), mpsc::channel());
        let (mut monitor, mut latest) = (self.monitor(&model, &job, Mode::Prove), None);
        let request = Request {
            deadline: time_limit.and_then(|it| Instant::now().checked_add(it)),
            ..Request::default()
        };
        let ended = self.watch(time_limit).follow(
            move |stop, tell| {
                let (observe, publish) =
                    (&mut |it| tell(News::Progress(it)), &mut |it| drop(sender.send(it)));
                coverage::run(&source, &model, &job, &request, stop, observe, publish)
            },
            |news| {
                latest = known.try_iter().last().or(latest.take());
                monitor.hear(news);
            },
        );
        self.end_work();
        ended.map(|_| known.try_iter().last().or(latest))
    }
}
