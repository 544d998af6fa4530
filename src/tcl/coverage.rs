//! `check_cov`: the items of `lor coverage` for some tasks, and the script's waivers of them.

use super::session::Session;
use super::words::{self, Call, Syntax, Value, Words};
use super::{Measurement, report};
use crate::base::Result;
use crate::coverage::merge;
use crate::evidence::coverage::{Cause, Coverage, Item, Kind, Status};
use crate::frontend::place::Place;
use crate::setup::{Given, Keyword};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Instant;

const INIT: Syntax = Syntax { options: "-init", idle: "-model= -type= -exclude_bind_hierarchies" };
const MEASURE: Syntax = Syntax { options: "-measure -task= -tasks= -time_limit=", idle: "-bg" };
const LIST: Syntax = Syntax { options: "-list -cid -exclude=", idle: "" };
const WAIVER: Syntax = Syntax {
    options: "-waiver -add -comment= -cover_item_id= -instance= -source_file= -start_line= -end_line= -type=",
    idle: "",
};
const REPORT: Syntax =
    Syntax { options: "-report -task= -tasks= -exclude= -report_file= -html -force -no_return", idle: "" };

#[derive(Default)]
pub struct Covered {
    /// Of the last measurement: the names of its tasks, and what it has found. An item's id is its place there.
    tasks: BTreeSet<String>,
    measured: Option<Coverage>,
    waivers: Vec<Waiver>,
}

/// It is for the items that fit all that it has.
struct Waiver {
    reason: String,
    /// With those below it.
    instance: Option<String>,
    file: Option<String>,
    lines: RangeInclusive<usize>,
    kinds: Vec<Kind>,
}

impl Waiver {
    fn matches(&self, item: &Item) -> bool {
        let (subject, place) = (&item.subject, Place::parse(&item.subject.source).unwrap_or_default());
        let is_within = |path: &String| {
            subject.instance.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        self.instance.as_ref().is_none_or(is_within)
            && self.file.as_ref().is_none_or(|file| Path::new(&place.file).ends_with(file))
            && self.lines.contains(&place.line)
            && (self.kinds.is_empty() || self.kinds.contains(&subject.kind))
    }
}

impl Covered {
    /// With the waivers applied. A checked item needs none.
    pub fn coverage(&self) -> Option<Coverage> {
        let mut coverage = self.measured.clone()?;
        for item in coverage.items.iter_mut().filter(|it| it.status != Status::Checked && it.waiver.is_none())
        {
            item.waiver = self.waivers.iter().find(|waiver| waiver.matches(item)).map(|it| it.reason.clone());
        }
        Some(coverage)
    }
}

/// The coverage of several tasks of one design, with its instances named as in that of one.
fn joined(mut tasks: Vec<Coverage>) -> Option<Coverage> {
    if tasks.len() < 2 {
        return tasks.pop();
    }
    let top = tasks[0].top.clone();
    let mut all = merge(tasks);
    for subject in all.items.iter_mut().map(|item| &mut item.subject).chain(&mut all.reached) {
        subject.instance = subject.instance[top.len()..].trim_start_matches('.').to_owned();
    }
    Some(Coverage { top, ..all })
}

impl Session<'_> {
    pub fn check_cov(&mut self, call: &Call) -> Result<Value> {
        let forms = [
            ("-init", INIT),
            ("-measure", MEASURE),
            ("-list", LIST),
            ("-waiver", WAIVER),
            ("-report", REPORT),
        ];
        let form = forms.iter().find(|(form, _)| call.words.iter().any(|word| word.text == *form));
        let (form, syntax) = form.ok_or_else(|| {
            call.command
                .error("lor has `check_cov` with `-init`, `-measure`, `-list`, `-waiver` or `-report`")
        })?;
        let words = self.parse(call, syntax)?;
        words.no_operands()?;
        match *form {
            "-measure" => self.measure(&words),
            "-list" if words.has("-cid") => {
                let (_, ids) = self.items(&words)?;
                Ok(Value::List(ids.iter().map(usize::to_string).collect()))
            }
            "-list" => Err(words.error("lists only ids: give `-cid`")),
            "-waiver" => self.waive(&words),
            "-report" => self.report_coverage(call, &words),
            _ => Ok(Value::NONE),
        }
    }

    fn named_tasks(&mut self, words: &Words) -> Result<Vec<Given>> {
        self.elements(&[words.values("-task"), words.values("-tasks")].concat())
    }

    fn measure(&mut self, words: &Words) -> Result<Value> {
        let design = self.design(words)?;
        let names = self.named_tasks(words)?;
        let mut tasks = names.iter().map(|name| self.find_task(name)).collect::<Result<BTreeSet<_>>>()?;
        tasks.extend(names.is_empty().then_some(self.state.current));
        let limit = words.value("-time_limit")?.map_or(Ok(self.time_limit), |it| words::time_limit(&it))?;
        let (start, mut all) = (Instant::now(), Vec::new());
        for (done, &task) in tasks.iter().enumerate() {
            let (basis, _) = self.state.basis(&design, task)?;
            let source = self.state.source(&design, task, &basis)?;
            let model = self.host.load(source.clone())?.model;
            let left = limit.map(|limit| limit.saturating_sub(start.elapsed()));
            let left = [left, self.host.time_left()].into_iter().flatten().min();
            let time_limit = left.map(|left| left / (tasks.len() - done) as u32);
            let Some(mut measured) = self.host.measure(Measurement { source, model, time_limit })? else {
                let name = &self.state.tasks[task].name;
                self.warn(format!("the time ran out before any coverage of {name} was known"));
                continue;
            };
            measured.warnings.into_iter().for_each(|warning| self.warn(warning));
            let (assertions, own) = (self.state.by_label(task, Keyword::Assert), &self.state.tasks[task]);
            for name in measured.coverage.items.iter_mut().filter_map(|item| item.assertion.as_mut()) {
                if let Some(&id) = assertions.get(name.as_str()) {
                    *name = own.qualified(&self.state.properties[id].name);
                }
            }
            all.push(measured.coverage);
        }
        self.covered.tasks = tasks.iter().map(|&task| self.state.tasks[task].name.clone()).collect();
        self.covered.measured = Some(joined(all).unwrap_or_default());
        Ok(Value::NONE)
    }

    /// The coverage, and the ids of the items that `-exclude` leaves.
    fn items(&mut self, words: &Words) -> Result<(Coverage, Vec<usize>)> {
        let coverage =
            self.covered.coverage().ok_or_else(|| words.error("has no items: `-measure` comes first"))?;
        let mut ids: Vec<usize> = (0..coverage.items.len()).collect();
        for class in self.elements(&words.values("-exclude"))? {
            let is_in: fn(&Item) -> bool = match class.text.as_str() {
                "waived" => |item| item.waiver.is_some(),
                "synthesis_optimized" => |item| item.cause == Some(Cause::Constants),
                "deadcode" => {
                    |item| item.status == Status::Unreachable && item.cause != Some(Cause::Assumptions)
                }
                // What only the reset runs is an item like any other to lor.
                "reset" => |_| false,
                other => {
                    let known = "waived synthesis_optimized deadcode reset";
                    return Err(class.error(format_args!("lor cannot exclude `{other}`. It knows {known}")));
                }
            };
            ids.retain(|&id| !is_in(&coverage.items[id]));
        }
        Ok((coverage, ids))
    }

    fn waive(&mut self, words: &Words) -> Result<Value> {
        let design = self.design(words)?;
        let reason = words.value("-comment")?.filter(|_| words.has("-add"));
        let reason = reason.ok_or_else(|| words.error("needs `-add` and `-comment` with `-waiver`"))?.text;
        if words.has("-cover_item_id") {
            words.only("-cover_item_id", "-waiver -add -comment")?;
            for id in self.elements(&words.values("-cover_item_id"))? {
                let items = self.covered.measured.as_mut().map(|coverage| &mut coverage.items);
                let item = items.and_then(|items| items.get_mut(id.text.parse::<usize>().ok()?));
                let item = item.ok_or_else(|| id.error(format_args!("no item has the id `{}`", id.text)))?;
                item.waiver = Some(reason.clone()).filter(|_| item.status != Status::Checked);
            }
            return Ok(Value::NONE);
        }
        let instance = words.value("-instance")?.map(|path| design.outline.below_top(&path.text).to_owned());
        let file = words.value("-source_file")?.map(|file| file.text);
        if instance.is_none() && file.is_none() {
            return Err(words.error("needs `-cover_item_id`, `-instance` or `-source_file` with `-waiver`"));
        }
        let line =
            |option, default| words.value(option)?.map_or(Ok(default), |it| words::number(&it, 1..=u32::MAX));
        let lines = line("-start_line", 0)? as usize..=line("-end_line", u32::MAX)? as usize;
        let kind = |word: &Given| match word.text.as_str() {
            "statement" => Ok(Kind::Assignment),
            "branch" => Ok(Kind::Branch),
            "toggle" => Ok(Kind::Register),
            other => Err(word.error(format_args!("lor has no items of the type `{other}`"))),
        };
        let kinds = self.elements(&words.values("-type"))?.iter().map(kind).collect::<Result<_>>()?;
        self.covered.waivers.push(Waiver { reason, instance, file, lines, kinds });
        Ok(Value::NONE)
    }

    fn report_coverage(&mut self, call: &Call, words: &Words) -> Result<Value> {
        let (mut coverage, ids) = self.items(words)?;
        let tasks: BTreeSet<String> = self.named_tasks(words)?.into_iter().map(|name| name.text).collect();
        if !tasks.is_empty() && tasks != self.covered.tasks {
            return Err(words.error("reports on the tasks of the last `-measure`, and on no others"));
        }
        coverage.items = ids.into_iter().map(|id| coverage.items[id].clone()).collect();
        let (mut whole, _) = self.ledger.conclude(None);
        whole.coverage = Some(coverage);
        let text = self.host.render_coverage(&whole, words.has("-html"));
        match words.value("-report_file")? {
            Some(file) => report::write(call, words, &file, text.as_bytes()),
            None if words.has("-html") => Err(words.error("needs `-report_file` with `-html`")),
            None => self.host.print(&text).map(|()| Value::NONE),
        }
    }
}
