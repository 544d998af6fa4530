//! `task`, `stopat` and `abstract`. A task is a choice of properties and cuts, over one design with one clocking.

use super::session::Session;
use super::words::{Call, Syntax, Value, Words};
use crate::base::Result;
use crate::setup::{Given, Keyword};
use std::collections::BTreeMap;

/// The task that has the design's own properties.
pub const EMBEDDED: &str = "<embedded>";

const TASK: Syntax = Syntax {
    options: "-create= -edit= -remove= -set -list -source_task= -copy= -regexp -copy_all -copy_asserts \
              -copy_assumes -copy_covers -copy_stopats -copy_abstractions=",
    idle: "-copy_related_covers -copy_ratings -silent",
};

#[derive(Clone, Default)]
pub struct Task {
    pub name: String,
    /// By the property's place in the session.
    pub members: BTreeMap<usize, Member>,
    pub cuts: Cuts,
}

/// A property in one task.
#[derive(Clone, Copy)]
pub struct Member {
    /// Its number in the ledger and the report.
    pub number: usize,
    pub is_enabled: bool,
    /// Of an assertion that an assumption was made from: whether that is enabled.
    pub assumed: Option<bool>,
}

#[derive(Clone, Default)]
pub struct Cuts {
    pub signals: Vec<Given>,
    /// Registers that are free at first, and those that are so after any reset.
    pub initial_values: Vec<Given>,
    pub reset_values: Vec<Given>,
}

impl Member {
    /// What it counts as, if it is written with `keyword`.
    pub fn role(self, keyword: Keyword) -> Option<Keyword> {
        if self.assumed == Some(true) { Some(Keyword::Assume) } else { self.is_enabled.then_some(keyword) }
    }
}

impl Task {
    /// The name of one of its properties in reports.
    pub fn qualified(&self, name: &str) -> String {
        if self.name == EMBEDDED { name.to_owned() } else { format!("{}::{name}", self.name) }
    }
}

impl Session<'_> {
    pub fn create_embedded_task(&mut self) {
        self.state.tasks.push(Task { name: EMBEDDED.into(), ..Task::default() });
        (0..self.state.properties.len()).for_each(|property| self.enrol(0, property));
    }

    /// Makes a property an enabled member of a task.
    pub fn enrol(&mut self, task: usize, property: usize) {
        let member = Member { number: self.ledger.new_number(), is_enabled: true, assumed: None };
        self.state.tasks[task].members.entry(property).or_insert(member);
    }

    pub fn find_task(&self, name: &Given) -> Result<usize> {
        let tasks = &self.state.tasks;
        let place = tasks.iter().position(|task| task.name == name.text);
        place.ok_or_else(|| name.unknown("task", tasks.iter().map(|task| &task.name)))
    }

    /// The task that `option` names, or else the current one.
    pub fn chosen_task(&self, words: &Words, option: &str) -> Result<usize> {
        words.value(option)?.map_or(Ok(self.state.current), |name| self.find_task(&name))
    }

    pub fn task(&mut self, call: &Call) -> Result<Value> {
        let (words, _) = self.parse_with_design(call, &TASK)?;
        let source = self.chosen_task(&words, "-source_task")?;
        let task = match (words.value("-create")?, words.value("-edit")?, words.value("-remove")?) {
            (Some(name), None, None) => self.create_task(&name)?,
            (None, Some(name), None) => self.find_task(&name)?,
            (None, None, Some(name)) => {
                words.only("-remove", "").and(words.no_operands())?;
                return self.remove_task(&name);
            }
            (None, None, None) if words.has("-list") => {
                words.only("-list", "").and(words.no_operands())?;
                return Ok(Value::List(self.state.tasks.iter().map(|task| task.name.clone()).collect()));
            }
            (None, None, None) if words.has("-set") && words.operands.len() == 1 => {
                words.only("-set", "")?;
                self.state.current = self.find_task(&words.operands[0])?;
                return Ok(Value::NONE);
            }
            _ => {
                return Err(words
                    .error("takes one of `-create`, `-edit`, `-remove` and `-set` with a name, or `-list`"));
            }
        };
        self.copy(&words, source, task)?;
        if words.has("-set") {
            self.state.current = task;
        }
        Ok(Value::NONE)
    }

    fn create_task(&mut self, name: &Given) -> Result<usize> {
        if name.text.is_empty() || name.text.contains("::") || self.find_task(name).is_ok() {
            return Err(name.error(format_args!("`{}` cannot be the name of a new task", name.text)));
        }
        self.state.tasks.push(Task { name: name.text.clone(), ..Task::default() });
        let task = self.state.tasks.len() - 1;
        for (property, is_enabled) in self.state.environment.clone() {
            self.enrol(task, property);
            self.state.tasks[task].members.entry(property).and_modify(|it| it.is_enabled = is_enabled);
        }
        Ok(task)
    }

    fn remove_task(&mut self, name: &Given) -> Result<Value> {
        let task = self.find_task(name)?;
        if task == 0 {
            return Err(name.error(format_args!("the task {EMBEDDED} cannot be removed")));
        }
        self.state.tasks.remove(task);
        let current = self.state.current;
        self.state.current = if current == task { 0 } else { current - usize::from(current > task) };
        Ok(Value::NONE)
    }

    fn copy(&mut self, words: &Words, source: usize, task: usize) -> Result<()> {
        let copies = |what: &str| words.has("-copy_all") || words.has(&format!("-copy_{what}"));
        let (from, mut patterns) = (self.state.tasks[source].clone(), words.values("-copy"));
        if patterns.is_empty() {
            words.no_operands()?;
        }
        patterns.extend(words.operands.iter().cloned());
        let mut chosen = Vec::new();
        for (&property, &member) in &from.members {
            if copies(&format!("{}s", self.state.properties[property].keyword.word())) {
                chosen.push((
                    property,
                    Member { assumed: member.assumed.filter(|_| copies("assumes")), ..member },
                ));
            } else if member.assumed.is_some() && copies("assumes") {
                chosen.push((property, Member { is_enabled: false, ..member }));
            }
        }
        for found in self.select(&patterns, words.has("-regexp"), source, None, true)? {
            let member = self.state.tasks[found.task].members[&found.property];
            chosen.extend((!found.is_antecedent).then_some((found.property, member)));
        }
        for (property, member) in chosen {
            let number = self.ledger.new_number();
            self.state.tasks[task].members.insert(property, Member { number, ..member });
        }
        if let Some(kind) = words.value("-copy_abstractions")?.filter(|kind| kind.text != "all") {
            return Err(kind.error("lor has only `-copy_abstractions all`"));
        }
        let cuts = &mut self.state.tasks[task].cuts;
        cuts.signals.extend(from.cuts.signals.into_iter().filter(|_| copies("stopats")));
        if copies("abstractions") {
            cuts.initial_values.extend(from.cuts.initial_values);
            cuts.reset_values.extend(from.cuts.reset_values);
        }
        Ok(())
    }

    /// The cuts of the environment, or of a task.
    fn cuts(&mut self, words: &Words, task: usize) -> &mut Cuts {
        if words.has("-env") { &mut self.state.cuts } else { &mut self.state.tasks[task].cuts }
    }

    pub fn stopat(&mut self, call: &Call) -> Result<Value> {
        let (words, design) =
            self.parse_with_design(call, &Syntax { options: "-env -task= -remove -clear", idle: "" })?;
        let (task, mut signals) = (self.chosen_task(&words, "-task")?, Vec::new());
        for name in self.elements(&words.operands)? {
            match design.outline.follow(&name.text) {
                (instance, "") if !instance.outputs.is_empty() => {
                    signals.extend(
                        instance.outputs.iter().map(|port| name.with(&format!("{}.{port}", name.text))),
                    );
                }
                _ => signals.push(name),
            }
        }
        if signals.is_empty() != words.has("-clear") {
            return Err(words.error("takes either signals or `-clear`"));
        }
        let cut = &mut self.cuts(&words, task).signals;
        if words.has("-clear") || words.has("-remove") {
            if let Some(other) = signals.iter().find(|signal| cut.iter().all(|it| it.text != signal.text)) {
                return Err(other.error(format_args!("`{}` is not cut", other.text)));
            }
            cut.retain(|it| !words.has("-clear") && signals.iter().all(|signal| signal.text != it.text));
            return Ok(Value::NONE);
        }
        cut.extend(signals);
        self.validate(call, task)
    }

    pub fn abstract_values(&mut self, call: &Call) -> Result<Value> {
        let syntax = Syntax { options: "-init_value -reset_value -env -task=", idle: "" };
        let (words, _) = self.parse_with_design(call, &syntax)?;
        let (task, registers) = (self.chosen_task(&words, "-task")?, self.elements(&words.operands)?);
        if registers.is_empty() || words.has("-init_value") == words.has("-reset_value") {
            return Err(words.error("takes either `-init_value` or `-reset_value`, and registers"));
        }
        let cuts = self.cuts(&words, task);
        if words.has("-init_value") { &mut cuts.initial_values } else { &mut cuts.reset_values }
            .extend(registers);
        self.validate(call, task)
    }
}
