//! Stages a design, and runs Yosys's scripts on it.

use super::edits::Insertions;
use super::expansion::{self, Origins};
use super::hierarchy::Hierarchy;
use super::libraries::{self, Libraries};
use super::marks::{Marker, ONE_EDGE};
use super::messages::{self, MAY_NAME_ANOTHER_WORD};
use super::overrides::{self, ROOT};
use super::program::Yosys;
use super::selects::Selects;
use super::staging::Stage;
use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::frontend::Source;
use std::collections::{BTreeSet, HashMap};

const MAX_MODULES_LISTED: usize = 12;

/// A design that is staged, and the Yosys that is to read it.
pub struct Flow<'a> {
    source: &'a Source,
    stop: &'a Stop,
    yosys: Yosys,
    pub stage: Stage,
    /// The staged names of the files, as words of a script.
    files: String,
    /// Those names but that of the `-D` flags, each with its text, in which no macro or include is left.
    sources: Vec<(String, String)>,
    /// The commands that read the libraries of a netlist's cells.
    libraries: String,
}

/// What Yosys said, and how the sources were changed for it, if they were.
pub struct MarkedRun {
    pub warnings: Vec<String>,
    pub marker: Option<Marker>,
    /// By the staged name of a file.
    pub insertions: HashMap<String, Insertions>,
}

#[derive(Default)]
struct Marked {
    texts: Vec<String>,
    insertions: HashMap<String, Insertions>,
    /// The warning for a select that has no guard.
    unguarded: Option<String>,
}

impl<'a> Flow<'a> {
    pub fn stage(source: &'a Source, stop: &'a Stop) -> Result<Self> {
        overrides::parameters(&source.params)?;
        let mut stage = Stage::new(&source.include_dirs)?;
        let mut files = vec![stage.add("-D".as_ref(), overrides::defines(&source.defines)?)?];
        let mut libraries = Libraries::default();
        for path in &source.files {
            if libraries::is_liberty(path) {
                libraries.add_liberty(path, &stage)?;
            } else {
                let text = text::read(path)?;
                libraries.scan(&text);
                files.push(stage.add(path, text)?);
            }
        }
        let libraries = libraries.script(&source.blackboxes);
        let sources =
            files[1..].iter().map(|name| Ok((name.clone(), stage.read(name)?))).collect::<Result<_>>()?;
        let mut flow =
            Self { source, stop, yosys: Yosys::find()?, stage, files: files.join(" "), sources, libraries };
        if flow.sources.iter().any(|(_, text)| expansion::is_needed(text)) {
            flow.run(&files.iter().map(|file| expansion::command(file)).collect::<String>())?;
            for (name, text) in &mut flow.sources {
                let log = flow.stage.read(&expansion::log_of(name))?;
                let expanded =
                    expansion::in_log(&log).ok_or_else(|| Error::new("Yosys did not expand the macros"));
                *text = expanded?.to_owned();
                flow.stage.write(name, text)?;
            }
        }
        Ok(flow)
    }

    pub fn run(&self, script: &str) -> Result<Vec<String>> {
        messages::interpret(&self.yosys.run(script, self.stage.folder(), self.stop)?, &self.stage)
    }

    /// Runs `script` on sources that tell their generate scopes, guard their selects, and mark the indices of
    /// `arrays`. If Yosys cannot read those, it does without the guards, and then without any change, so that
    /// any error is about the user's own text.
    pub fn run_marked(&self, script: &str, arrays: &BTreeSet<String>) -> Result<MarkedRun> {
        let (mut refusal, mut tried, mut unguarded) = (None, Vec::new(), None);
        for are_guarded in [true, false] {
            let mut marker = Marker::new(Selects::new(are_guarded, arrays.clone()));
            let mut marked = self.mark(&mut marker);
            if let Some(error) = refusal.as_ref().filter(|_| marked.texts != tried) {
                marked.unguarded = Some(format!(
                    "an index {MAY_NAME_ANOTHER_WORD}: Yosys cannot tell an array's bounds ({error})"
                ));
            }
            unguarded = marked.unguarded.or(unguarded);
            if !marker.is_needed() || marked.texts == tried {
                break;
            }
            self.sources
                .iter()
                .zip(&marked.texts)
                .try_for_each(|((name, _), text)| self.stage.write(name, text))?;
            let run =
                self.run(&if marker.has_one_edge { with_proc_spelt_out(script) } else { script.into() });
            self.sources.iter().try_for_each(|(name, text)| self.stage.write(name, text))?;
            match run {
                Ok(mut warnings) => {
                    warnings.extend(unguarded);
                    return Ok(MarkedRun { warnings, marker: Some(marker), insertions: marked.insertions });
                }
                Err(error) => (refusal, tried) = (Some(error), marked.texts),
            }
        }
        // A label in a loop is no fault of the user's, and would hide the one that is.
        let is_about_label = |error: &Error| error.to_string().contains("Cannot add procedural assertion");
        let mut warnings =
            self.run(script).map_err(|error| refusal.filter(|_| is_about_label(&error)).unwrap_or(error))?;
        warnings.extend(unguarded);
        Ok(MarkedRun { warnings, marker: None, insertions: HashMap::new() })
    }

    fn mark(&self, marker: &mut Marker) -> Marked {
        let mut marked = Marked::default();
        for (name, text) in &self.sources {
            let ((edited, insertions), origins) = (marker.mark(text), Origins::new(name, text));
            marked.texts.push(edited);
            for (line, column, length) in insertions {
                let (file, line) = origins.of(line);
                let known = marked.insertions.entry(file.to_owned()).or_default();
                // A file that is included again keeps those of the first time.
                if known.last().is_none_or(|last| (last.0, last.1) < (line, column)) {
                    known.push((line, column, length));
                }
            }
            if let Some((file, line)) = marker.selects.unguarded.take().map(|line| origins.of(line)) {
                let file = self.stage.in_users_names(file);
                marked.unguarded.get_or_insert(format!("{file}:{line}: this select {MAY_NAME_ANOTHER_WORD}"));
            }
        }
        marked
    }

    /// A source range of Yosys's, in the user's file. Yosys 0.23 starts a range where the token before it
    /// ended, which may be lines earlier.
    pub fn locate(&self, range: &str, insertions: &HashMap<String, Insertions>) -> String {
        let exact = || {
            let (file, range) = range.split_once(':')?;
            let position = |text: &str| {
                let (line, column) = text.split_once('.')?;
                let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
                let all = insertions.get(file).map_or(&[][..], Vec::as_slice);
                let before = all[all.partition_point(|it| it.0 < line)..]
                    .iter()
                    .take_while(|it| (it.0, it.1) < (line, column));
                Some((
                    line,
                    column - before.map(|&(_, start, length)| length.min(column - start)).sum::<usize>(),
                ))
            };
            let (copy, (start, end)) = (self.stage.original(file)?, range.split_once('-')?);
            let ((line, column), end) = (copy.next_token(position(start)?), position(end)?);
            Some(format!("{}:{line}.{column}-{}.{}", copy.shown, end.0, end.1))
        };
        exact().unwrap_or_else(|| self.stage.in_users_names(range))
    }

    /// Every module, with its default parameters.
    fn modules(&self) -> Result<Hierarchy> {
        let list = "delete p:*\nwrite_jny -no-connections -no-properties modules.json";
        self.run_marked(
            &format!("read_verilog -sv -formal -icells {}\n{list}\n", self.files),
            &BTreeSet::new(),
        )?;
        Hierarchy::parse(&self.stage.read("modules.json")?)
    }

    fn only_root(&self) -> Result<String> {
        let modules = self.modules()?;
        match (modules.top(), &modules.roots()[..]) {
            (Some(top), _) | (None, &[top]) => Ok(top.to_owned()),
            (None, []) => Err(Error::new("there is no module that could be the top one")
                .in_file(text::name(&self.source.files[0]))),
            (None, roots) => Err(Error::new(format!(
                "the top module could be any of {}: name it with --top",
                listed(roots)
            ))),
        }
    }

    /// The commands that read the design and choose its top module, and the name of that.
    pub fn start(&mut self, reader_flags: &str, hierarchy_flags: &str) -> Result<(String, String)> {
        let top = self.source.top.clone().map_or_else(|| self.only_root(), Ok)?;
        let root = overrides::root(&top, &overrides::parameters(&self.source.params)?)?;
        let root = self.stage.add("--param".as_ref(), root)?;
        let script = format!(
            "read_verilog -defer -sv -formal {reader_flags} {} {root}\n{}hierarchy {hierarchy_flags} -top {ROOT}\n\
             setattr -mod -set top 1 {ROOT} %M\ndelete {ROOT}\n",
            self.files, self.libraries
        );
        Ok((script, top))
    }

    /// Puts an error about the module that we wrote in terms of the flag that caused it.
    pub fn explain(&self, error: Error, top: &str) -> Error {
        let message = error.to_string();
        let is_unknown = |name: &str| {
            message.contains(&format!("defparam `{name}`"))
                || message.contains(&format!("parameter named '{name}'"))
        };
        if let Some((name, _)) = self.source.params.iter().find(|(name, _)| is_unknown(name)) {
            return Error::new(format!("--param: module `{top}` has no parameter `{name}`"));
        }
        if message.contains(ROOT) && message.contains("is not part of the design") {
            self.no_such_top(top)
        } else {
            error
        }
    }

    pub fn no_such_top(&self, top: &str) -> Error {
        let known =
            self.modules().map(|modules| format!(". The design has {}", listed(&modules.module_names())));
        Error::new(format!("--top: there is no module `{top}`{}", known.unwrap_or_default()))
    }
}

/// `script` with the passes that its `proc` stands for, so that one of them can pass over marked processes.
fn with_proc_spelt_out(script: &str) -> String {
    let passes = format!(
        "proc_clean; proc_rmdead; proc_prune; proc_init; proc_arst a:{ONE_EDGE} %n; \
         proc_mux; proc_dlatch; proc_dff; proc_memwr; proc_clean"
    );
    script.replace("proc -noopt -norom", &passes)
}

fn listed(modules: &[&str]) -> String {
    let mut modules = modules.to_vec();
    modules.sort_unstable();
    if modules.len() > MAX_MODULES_LISTED {
        modules.splice(MAX_MODULES_LISTED.., ["…"]);
    }
    if modules.is_empty() { "no modules".to_owned() } else { modules.join(", ") }
}
