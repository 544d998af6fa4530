//! A session from its first command to its report.

use super::clocks::Clocks;
use super::coverage::Covered;
use super::interpreter::Interpreter;
use super::ledger::{Counterexample, Ledger};
use super::properties::Property;
use super::reading::{Design, Files};
use super::tasks::{Cuts, Task};
use super::words::{Call, Syntax, Value, Words};
use super::{Host, Input};
use crate::base::yaml::nearest;
use crate::base::{Error, Result, output, text};
use crate::evidence::report::{Report, Verdict};
use crate::setup::{Given, Keyword, Origin};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

type Command = fn(&mut Session, &Call) -> Result<Value>;

const COMMANDS: [(&str, Command); 24] = [
    ("abstract", |it, call| it.abstract_values(call)),
    ("analyze", |it, call| it.analyze(call)),
    ("assert", |it, call| it.property(Keyword::Assert, call)),
    ("assume", |it, call| it.property(Keyword::Assume, call)),
    ("check_cov", |it, call| it.check_cov(call)),
    ("clear", |it, call| it.clear(call)),
    ("clock", |it, call| it.clock(call)),
    ("cover", |it, call| it.property(Keyword::Cover, call)),
    ("elaborate", |it, call| it.elaborate(call)),
    ("get_design_info", |it, call| it.design_info(call)),
    ("get_property_info", |it, call| it.property_info(call)),
    ("get_property_list", |it, call| it.property_list(call)),
    ("get_prove_time_limit", |it, call| it.time_limit_info(call)),
    ("get_status", |it, call| it.statuses(call)),
    ("get_top_module", |it, call| it.top_module(call)),
    ("get_version", |it, call| it.version(call)),
    ("help", |it, _| it.help()),
    ("prove", |it, call| it.prove(call)),
    ("report", |it, call| it.report(call)),
    ("reset", |it, call| it.reset(call)),
    ("set_prove_time_limit", |it, call| it.set_time_limit(call)),
    ("stopat", |it, call| it.stopat(call)),
    ("task", |it, call| it.task(call)),
    ("visualize", |it, call| it.visualize(call)),
];

/// How messages name the prompt.
const PROMPT: &str = "<stdin>";

pub struct Session<'a> {
    pub host: &'a mut dyn Host,
    pub tcl: Interpreter,
    pub input: Input,
    pub files: Files,
    pub state: State,
    pub time_limit: Option<Duration>,
    pub ledger: Ledger,
    pub covered: Covered,
    /// Those that have been shown.
    warnings: Vec<String>,
    /// The first error. A script that catches it and goes on has left something out.
    fault: Option<Error>,
}

/// All that `elaborate` starts anew.
#[derive(Clone, Default)]
pub struct State {
    pub design: Option<Arc<Design>>,
    pub clocks: Clocks,
    pub resets: Vec<Given>,
    /// The design's and then the script's. Tasks know them by their places here.
    pub properties: Vec<Arc<Property>>,
    pub tasks: Vec<Task>,
    pub current: usize,
    /// What `-env` gives to every task: cuts, and assumptions, each with whether it is enabled.
    pub cuts: Cuts,
    pub environment: BTreeMap<usize, bool>,
}

pub struct Ending {
    pub report: Report,
    pub counterexamples: Vec<Counterexample>,
    /// The error of the report, and whether it has been shown.
    pub fault: Option<(Error, bool)>,
}

/// Runs the commands of `input`, and reports on all that they tried to prove.
pub fn run(input: Input, host: &mut dyn Host) -> Ending {
    let tcl = match start(&input) {
        Ok(tcl) => tcl,
        Err(error) => {
            let (mut report, counterexamples) = Ledger::default().conclude(None);
            report.record_error(&error);
            return Ending { report, counterexamples, fault: Some((error, false)) };
        }
    };
    let (files, state, time_limit, ledger, covered, warnings, fault) = Default::default();
    let mut session =
        Session { host, tcl, input, files, state, time_limit, ledger, covered, warnings, fault };
    let ended = session.converse();
    session.conclude(ended)
}

fn start(input: &Input) -> Result<Interpreter> {
    let (mode, script) = match input {
        Input::Script(path) if !path.is_file() => {
            return Err(Error::new("there is no such script").in_file(path.display()));
        }
        Input::Script(path) => ("script", text::name(path)),
        Input::Terminal => ("terminal", String::new()),
        Input::Pipe => ("pipe", String::new()),
    };
    let mut tcl = Interpreter::start(*input == Input::Terminal)?;
    // Tcl has a `clock` too, so the prelude tells the two apart.
    let names = COMMANDS.iter().map(|it| it.0).filter(|&name| name != "clock");
    tcl.send(mode, [script.as_str()].into_iter().chain(names))?;
    Ok(tcl)
}

/// The name of a script for messages: from the current folder, if it lies below that.
fn file_name(file: &str) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    if file.is_empty() {
        PROMPT.into()
    } else {
        text::name(Path::new(file).strip_prefix(here).unwrap_or(file.as_ref()))
    }
}

impl Session<'_> {
    /// The code that Tcl exits with, or `None` if it was interrupted.
    fn converse(&mut self) -> Result<Option<String>> {
        while let Some(message) = self.tcl.receive(|| self.host.interruption().is_some())? {
            match &message.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["exit", code] => {
                    self.tcl.wait(|| self.host.interruption().is_some());
                    return Ok(Some((*code).to_owned()));
                }
                ["call", file, line, folder, command, words @ ..] => {
                    let origin = Origin::Line(file_name(file), line.parse().unwrap_or(1));
                    let command = Given { text: (*command).to_owned(), origin };
                    let is_here = std::env::current_dir().is_ok_and(|here| here == Path::new(folder));
                    let (folder, words) =
                        (if is_here { "" } else { folder }.into(), words.iter().map(|it| command.with(it)));
                    output::protect(Path::new(file));
                    self.answer(&Call {
                        words: words.collect(),
                        command,
                        folder,
                        is_typed: file.is_empty(),
                    })?;
                }
                ["failed", file, line, cause] => {
                    let error = match line.parse() {
                        Ok(line) => Error::new(*cause).in_file(file_name(file)).at_line(line),
                        Err(_) => Error::new(*cause),
                    };
                    if matches!(self.input, Input::Script(_)) {
                        // Tcl closes the script's files as it exits.
                        if self.tcl.send("text", [""]).is_ok() {
                            self.tcl.wait(|| self.host.interruption().is_some());
                        }
                        return Err(error);
                    }
                    self.host.complain(&error);
                    self.fault.get_or_insert(error);
                    self.tcl.send("text", [""])?;
                }
                ["prompt"] => {
                    let task =
                        self.state.tasks.get(self.state.current).map(|task| format!("[{}] ", task.name));
                    self.tcl.send("text", [task.unwrap_or_default() + "%"])?;
                }
                _ => return Err(Error::new("the script has written to the pipe between Tcl and lor")),
            }
            if self.host.interruption().is_some() {
                break;
            }
        }
        Ok(None)
    }

    fn answer(&mut self, call: &Call) -> Result<()> {
        let before = call.is_typed.then(|| self.state.clone());
        match self.execute(call) {
            _ if self.host.interruption().is_some() => Ok(()),
            Ok(Value::Text(text)) => self.tcl.send("text", [text]),
            Ok(Value::List(words)) => self.tcl.send("list", words),
            Err(error) if error.is_bug() => Err(error),
            Err(error) => {
                let error = match &call.command.origin {
                    Origin::Line(file, line) if !error.has_place() => error.in_file(file).at_line(*line),
                    _ => error,
                };
                before.into_iter().for_each(|before| self.state = before);
                if !call.command.text.starts_with("get_") {
                    self.fault.get_or_insert(error.clone());
                }
                self.tcl.send("error", [error.to_string()])
            }
        }
    }

    fn execute(&mut self, call: &Call) -> Result<Value> {
        let name = &call.command.text;
        if let Some((_, command)) = COMMANDS.iter().find(|it| it.0 == name) {
            return command(self, call);
        }
        if self.accept_setting(call) {
            return Ok(Value::NONE);
        }
        let near =
            nearest(name, COMMANDS.iter().map(|it| it.0)).filter(|it| strsim::osa_distance(it, name) <= 2);
        let advice = near.map_or(String::new(), |near| format!("; the nearest is `{near}`"));
        Err(call.command.error(format_args!("lor has no command `{}`{advice}", text::excerpt(name))))
    }

    fn conclude(self, ended: Result<Option<String>>) -> Ending {
        let is_terminal = self.input == Input::Terminal;
        let interruption = if matches!(ended, Ok(Some(_))) { None } else { self.host.interruption() };
        let (mut report, counterexamples) = self.ledger.conclude(interruption);
        (report.warnings, report.coverage) = (self.warnings, self.covered.coverage());
        let caught = self.fault.filter(|_| !is_terminal);
        let fault = match (ended, caught, &self.input) {
            (Err(error), ..) if interruption.is_none() || error.is_bug() => Some((error, false)),
            (_, Some(error), Input::Script(_)) => {
                Some((error.because_of("the script went on after an error"), false))
            }
            (_, Some(error), _) => Some((error, true)),
            (Ok(Some(_)), _, Input::Script(path)) if !self.ledger.has_tried => {
                let cause = "the script has proved no property, so PASS would say nothing";
                Some((Error::new(cause).in_file(path.display()), false))
            }
            (Ok(Some(code)), ..) if code != "0" && report.verdict == Verdict::Pass => {
                Some((Error::new(format!("the script ended with `exit {}`", text::excerpt(&code))), false))
            }
            _ => None,
        };
        fault.iter().for_each(|(error, _)| report.record_error(error));
        Ending { report, counterexamples, fault }
    }

    /// Shows each warning once.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.host.warn(&warning);
            self.warnings.push(warning);
        }
    }

    pub fn parse(&mut self, call: &Call, syntax: &Syntax) -> Result<Words> {
        let words = call.parse(syntax)?;
        words
            .idle
            .iter()
            .for_each(|option| self.warn(format!("`{} {option}` has no effect in lor", call.command.text)));
        Ok(words)
    }

    /// The same for a command that needs a design.
    pub fn parse_with_design(&mut self, call: &Call, syntax: &Syntax) -> Result<(Words, Arc<Design>)> {
        let words = self.parse(call, syntax)?;
        self.design(&words).map(|design| (words, design))
    }

    pub fn design(&self, words: &Words) -> Result<Arc<Design>> {
        self.state.design.clone().ok_or_else(|| words.error("needs a design: `elaborate` comes first"))
    }

    /// The elements of some Tcl lists.
    pub fn elements(&mut self, lists: &[Given]) -> Result<Vec<Given>> {
        Ok(lists.iter().map(|list| self.tcl.split(list)).collect::<Result<Vec<_>>>()?.concat())
    }

    fn help(&mut self) -> Result<Value> {
        Ok(Value::List(COMMANDS.iter().map(|it| it.0.to_owned()).collect()))
    }
}
