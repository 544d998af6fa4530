//! `assert`, `assume` and `cover`: the script's own properties, and what it says of the design's.

use super::session::Session;
use super::words::{self, Call, Syntax, Value, Words};
use crate::base::Result;
use crate::frontend::outline::Outline;
use crate::setup::{Given, Keyword, Period};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

const ASSERT: Syntax =
    Syntax { options: "-name= -task= -disable -enable -remove -regexp", idle: "-helper -set_helper" };
const ASSUME: Syntax = Syntax {
    options: "-name= -task= -disable -enable -remove -regexp -env -reset -bound= -from_assert -remove_original",
    idle: "",
};

/// Each tick of `-bound` takes a register.
const MAX_BOUND: u32 = 1 << 12;

pub struct Property {
    /// What the script calls it, within a task.
    pub name: String,
    pub keyword: Keyword,
    pub source: Option<String>,
    /// What the set-up and the model call it.
    pub label: String,
    /// Of one of the script's own.
    pub statement: Option<(Given, Period)>,
}

/// Their names start with that of the top module. Those with no label are numbered within their instance.
pub fn of_design(outline: &Outline) -> Vec<Arc<Property>> {
    let (mut counts, mut taken, mut all) = (FxHashMap::default(), FxHashSet::default(), Vec::new());
    for keyword in [Keyword::Assert, Keyword::Cover, Keyword::Assume] {
        for listed in outline.properties.iter().filter(|it| it.keyword == keyword) {
            let own =
                listed.label.as_ref().map(|label| format!("{}{label}", listed.blocks)).unwrap_or_else(|| {
                    let count = counts
                        .entry((&listed.instance, keyword.word()))
                        .and_modify(|it| *it += 1)
                        .or_insert(1);
                    format!("_{}_{count}", keyword.word())
                });
            let stem = format!("{}.{}{own}", outline.top().name, listed.instance);
            let mut names =
                (1..).map(|count| if count == 1 { stem.clone() } else { format!("{stem}_{count}") });
            let name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
            let (source, label) = (listed.source.clone(), listed.name.clone());
            all.push(Arc::new(Property { name, keyword, source, label, statement: None }));
        }
    }
    all
}

impl Session<'_> {
    pub fn property(&mut self, keyword: Keyword, call: &Call) -> Result<Value> {
        let (words, _) =
            self.parse_with_design(call, if keyword == Keyword::Assume { &ASSUME } else { &ASSERT })?;
        let task = self.chosen_task(&words, "-task")?;
        if words.operands.is_empty() {
            return Err(words.error("needs a property"));
        }
        match ["-disable", "-enable", "-remove", "-from_assert"].into_iter().find(|form| words.has(form)) {
            Some("-from_assert") => self.assume_assertions(&words, task),
            Some(form) => self.switch(keyword, form, &words, task),
            None if words.idle.contains(&"-set_helper") => self
                .select(&words.operands, words.has("-regexp"), task, Some(keyword), false)
                .map(|_| Value::NONE),
            None => {
                let (task, name) = self.add_property(keyword, &words, task)?;
                self.validate(call, task).map(|_| Value::Text(name))
            }
        }
    }

    fn assume_assertions(&mut self, words: &Words, task: usize) -> Result<Value> {
        words.only("-from_assert", "-task -regexp -remove_original")?;
        for found in self.select(&words.operands, words.has("-regexp"), task, Some(Keyword::Assert), false)? {
            self.state.tasks[found.task].members.entry(found.property).and_modify(|member| {
                member.assumed = Some(true);
                member.is_enabled &= !words.has("-remove_original");
            });
        }
        Ok(Value::NONE)
    }

    fn switch(&mut self, keyword: Keyword, form: &str, words: &Words, task: usize) -> Result<Value> {
        words.only(form, "-task -regexp")?;
        let is_on = form == "-enable";
        // With a pattern that misses, these would leave less checked than the script asks for.
        let must_match = is_on != (keyword == Keyword::Assume) && keyword != Keyword::Cover;
        let all = self.select(&words.operands, words.has("-regexp"), task, Some(keyword), must_match)?;
        for found in all.into_iter().filter(|found| !found.is_antecedent) {
            let (mut tasks, environment) = (found.task..found.task + 1, &mut self.state.environment);
            // What `-env` has given to all tasks is taken from all, unless the command names one.
            if !words.has("-task") && environment.remove(&found.property).is_some() {
                environment.extend((form != "-remove").then_some((found.property, is_on)));
                tasks = 0..self.state.tasks.len();
            }
            for members in self.state.tasks[tasks].iter_mut().map(|task| &mut task.members) {
                let Some(member) = members.get_mut(&found.property) else { continue };
                if self.state.properties[found.property].keyword != keyword {
                    member.assumed = Some(is_on).filter(|_| form != "-remove");
                } else if form == "-remove" && member.assumed.is_none() {
                    members.remove(&found.property);
                } else {
                    member.is_enabled = is_on;
                }
            }
        }
        Ok(Value::NONE)
    }

    /// Gives its task and its name.
    fn add_property(&mut self, keyword: Keyword, words: &Words, mut task: usize) -> Result<(usize, String)> {
        words.only("a new property", "-name -task -env -reset -bound")?;
        let period = match (words.has("-reset"), words.value("-bound")?) {
            (true, Some(_)) => return Err(words.error("cannot have `-bound` with -reset")),
            (true, None) => Period::DuringReset,
            (false, Some(ticks)) => Period::First(words::number(&ticks, 1..=MAX_BOUND)?),
            (false, None) if words.has("-env") => Period::Always,
            (false, None) => Period::AfterReset,
        };
        let text = words.operands.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
        let (text, properties) = (words.operands[0].with(text.trim_end_matches(';')), &self.state.properties);
        let name = match words.value("-name")? {
            Some(name) => match name.text.split_once("::") {
                Some((owner, rest)) => {
                    task = self.find_task(&name.with(owner))?;
                    rest.to_owned()
                }
                None => name.text,
            },
            None => {
                let stem =
                    if keyword == Keyword::Assert { "property:" } else { &format!("{}:", keyword.word()) };
                format!("{stem}{}", properties.iter().filter(|it| it.name.starts_with(stem)).count())
            }
        };
        // There is one reset for all tasks.
        let is_shared = words.has("-env") || words.has("-reset");
        let tasks = if is_shared { 0..self.state.tasks.len() } else { task..task + 1 };
        let mut members = self.state.tasks[tasks.clone()].iter().flat_map(|task| task.members.keys());
        if name.is_empty() || members.any(|&other| properties[other].name == name) {
            return Err(
                words.error(format_args!("cannot name a property `{name}`: the task has one of that name"))
            );
        }
        // No identifier of the design has a `#`.
        let plain: String =
            name.chars().map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect();
        let (property, source) = (properties.len(), Some(text.place()));
        let (label, statement) = (format!("{plain}#{property}"), Some((text, period)));
        self.state.properties.push(Arc::new(Property {
            name: name.clone(),
            keyword,
            source,
            label,
            statement,
        }));
        self.state.environment.extend(is_shared.then_some((property, true)));
        tasks.for_each(|task| self.enrol(task, property));
        Ok((task, name))
    }
}
