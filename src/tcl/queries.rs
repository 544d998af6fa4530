//! The `get_*` commands, which answer in the words that scripts compare with.

use super::ledger::Row;
use super::reading::Design;
use super::session::Session;
use super::words::{Call, Syntax, Value};
use crate::base::Result;
use crate::evidence::report::{PropertyStatus, Report};
use crate::setup::{Given, Keyword};
use std::collections::BTreeMap;
use wildmatch::WildMatch;

const NO_OPTIONS: Syntax = Syntax { options: "", idle: "" };

/// What the session knows of a property in a task.
pub struct Entry<'a> {
    pub task: &'a str,
    pub name: &'a str,
    pub source: &'a str,
    pub keyword: Keyword,
    pub is_enabled: bool,
    /// Its result, unless the set-up has changed too much since.
    pub row: Option<&'a Row>,
}

fn status_word(status: PropertyStatus) -> &'static str {
    match status {
        PropertyStatus::Proved => "proven",
        PropertyStatus::Failed => "cex",
        PropertyStatus::Reached => "covered",
        PropertyStatus::Unreachable => "unreachable",
        PropertyStatus::Bounded | PropertyStatus::Unknown => "undetermined",
    }
}

/// The worst status in `report`.
pub fn overall_status(report: &Report) -> &'static str {
    use PropertyStatus::*;
    let worst = [Failed, Unreachable, Unknown, Proved, Reached].into_iter().find(|&it| report.count(it) > 0);
    status_word(worst.unwrap_or(Unknown))
}

impl Entry<'_> {
    pub fn status(&self) -> &'static str {
        self.row.map_or("unknown", |row| status_word(row.found.status))
    }

    fn antecedent_status(&self) -> &'static str {
        match self.row.map(|row| (row.found.status, row.found.vacuous)) {
            Some((_, Some(true))) => "unreachable",
            Some((_, Some(false)) | (PropertyStatus::Failed, _)) => "covered",
            Some(_) => "undetermined",
            None => "unknown",
        }
    }

    pub fn field(&self, key: &str) -> Option<String> {
        let found = self.row.map(|row| &row.found);
        Some(match key {
            "name" => self.name.into(),
            "task" => self.task.into(),
            "type" => self.keyword.word().into(),
            "status" | "validity_status" => self.status().into(),
            "disabled" => u8::from(!self.is_enabled).to_string(),
            "engine" => found.and_then(|it| it.engine.clone()).unwrap_or_default(),
            "time" => found.and_then(|it| it.seconds).map_or(String::new(), |it| it.to_string()),
            "trace_length" => {
                found.and_then(|it| it.sampled_step).map_or(String::new(), |it| (it + 1).to_string())
            }
            "source" => self.source.into(),
            _ => return None,
        })
    }

    fn asked(&self, key: &Given) -> Result<String> {
        self.field(&key.text).ok_or_else(|| {
            let known = "name task type status validity_status disabled engine time trace_length source";
            key.error(format_args!("lor knows no `{}` of a property. It knows {known}", key.text))
        })
    }
}

/// Scripts compute with a parameter of 32 bits, and compare one of another width as text.
fn parameter_value(value: &str) -> String {
    value.strip_prefix("32'd").filter(|digits| digits.parse::<u32>().is_ok()).unwrap_or(value).to_owned()
}

impl Session<'_> {
    /// By the properties' places in the session.
    pub fn entries(&self, design: &Design, task: usize) -> BTreeMap<usize, Entry<'_>> {
        let (basis, task) = (self.state.basis(design, task).ok().map(|it| it.0), &self.state.tasks[task]);
        let entries = task.members.iter().map(|(&id, member)| {
            let property = &self.state.properties[id];
            let (role, source) =
                (member.role(property.keyword), property.source.as_deref().unwrap_or_default());
            let row = self.ledger.rows.get(&member.number).filter(|_| role != Some(Keyword::Assume));
            let row = row.filter(|row| basis.as_ref().is_some_and(|basis| row.stands_on(basis)));
            let keyword = role.unwrap_or(property.keyword);
            (
                id,
                Entry {
                    task: &task.name,
                    name: &property.name,
                    source,
                    keyword,
                    is_enabled: role.is_some(),
                    row,
                },
            )
        });
        entries.collect()
    }

    /// The places of the `names` that match.
    fn matching(&mut self, pattern: &Given, is_regexp: bool, names: &[&str]) -> Result<Vec<usize>> {
        if is_regexp {
            return self.tcl.search(pattern, names);
        }
        let globs: Vec<WildMatch> =
            self.tcl.split(pattern)?.iter().map(|it| WildMatch::new(&it.text)).collect();
        Ok((0..names.len()).filter(|&place| globs.iter().any(|glob| glob.matches(names[place]))).collect())
    }

    pub fn property_list(&mut self, call: &Call) -> Result<Value> {
        let syntax =
            Syntax { options: "-include= -exclude= -task= -regexp -no_task_prefix -silent", idle: "" };
        let (words, design) = self.parse_with_design(call, &syntax)?;
        words.no_operands()?;
        let task = self.chosen_task(&words, "-task")?;
        let name = |it: &Entry| {
            if words.has("-no_task_prefix") { it.name.into() } else { format!("{}::{}", it.task, it.name) }
        };
        let mut names: Vec<Option<String>> =
            self.entries(&design, task).values().map(|it| Some(name(it))).collect();
        for (option, keeps_matches) in [("-include", true), ("-exclude", false)] {
            let filters = self.elements(&words.values(option))?;
            let (pairs, []) = filters.as_chunks() else {
                return Err(words.error(format_args!("takes keys and values after `{option}`")));
            };
            for [key, pattern] in pairs {
                let values = self
                    .entries(&design, task)
                    .values()
                    .map(|it| it.asked(key))
                    .collect::<Result<Vec<_>>>()?;
                let values: Vec<&str> = values.iter().map(String::as_str).collect();
                let places = self.matching(pattern, words.has("-regexp") && key.text == "name", &values)?;
                for (place, name) in names.iter_mut().enumerate() {
                    name.take_if(|_| places.binary_search(&place).is_ok() != keeps_matches);
                }
            }
        }
        Ok(Value::List(names.into_iter().flatten().collect()))
    }

    /// For each property that `names` has in turn, the values of `keys`.
    fn fields(&mut self, design: &Design, names: &[Given], keys: &[Given]) -> Result<Value> {
        let mut all = Vec::new();
        for name in self.elements(names)? {
            let found = self.select(std::slice::from_ref(&name), false, self.state.current, None, true)?;
            let is_plain = found.iter().any(|found| !found.is_antecedent);
            all.extend(found.into_iter().filter(|found| found.is_antecedent != is_plain));
        }
        let (mut tasks, mut values) = (BTreeMap::new(), Vec::new());
        for found in all {
            let entry =
                &tasks.entry(found.task).or_insert_with(|| self.entries(design, found.task))[&found.property];
            for key in keys {
                let is_of_antecedent = found.is_antecedent && key.text.ends_with("status");
                values.push(if is_of_antecedent {
                    entry.antecedent_status().into()
                } else {
                    entry.asked(key)?
                });
            }
        }
        Ok(Value::List(values))
    }

    pub fn statuses(&mut self, call: &Call) -> Result<Value> {
        let (words, design) = self.parse_with_design(call, &NO_OPTIONS)?;
        self.fields(&design, &words.operands, &[call.command.with("status")])
    }

    pub fn property_info(&mut self, call: &Call) -> Result<Value> {
        let (words, design) =
            self.parse_with_design(call, &Syntax { options: "-list= -silent", idle: "" })?;
        let keys = self.elements(&words.values("-list"))?;
        if keys.is_empty() || words.operands.is_empty() {
            return Err(words.error("needs a property, and `-list` with what to tell of it"));
        }
        self.fields(&design, &words.operands, &keys)
    }

    pub fn design_info(&mut self, call: &Call) -> Result<Value> {
        let syntax = Syntax { options: "-list= -instance= -filter= -regexp -silent -verbosity=", idle: "" };
        let (words, design) = self.parse_with_design(call, &syntax)?;
        words.no_operands()?;
        let (outline, path) = (&design.outline, words.value("-instance")?);
        let module = match path
            .as_ref()
            .filter(|it| it.text != outline.top().name)
            .map(|it| (it, outline.follow(&it.text)))
        {
            None => outline.top(),
            Some((_, (module, ""))) => module,
            Some((path, _)) => {
                return Err(path.unknown("instance", outline.instances(outline.top()).iter().map(|it| &it.0)));
            }
        };
        let Some(kind) = words.value("-list")? else {
            let count = |keyword| outline.properties.iter().filter(|it| it.keyword == keyword).count();
            let [asserts, assumes, covers] = [Keyword::Assert, Keyword::Assume, Keyword::Cover].map(count);
            let (instances, inputs, outputs) =
                (outline.instances(module).len(), module.inputs.len(), module.outputs.len());
            self.host.print(&format!(
                "{}: inputs {inputs}, outputs {outputs}, instances {instances}. In the design: assertions {asserts}, \
                 assumptions {assumes}, covers {covers}\n",
                module.name
            ))?;
            return Ok(Value::NONE);
        };
        let prefix = path.map_or(String::new(), |path| path.text + ".");
        let paths =
            |names: Vec<String>| names.into_iter().map(|name| vec![format!("{prefix}{name}")]).collect();
        let items: Vec<Vec<String>> = match kind.text.as_str() {
            "parameter" | "local_parameter" => {
                let parameters = module.parameters.iter().filter(|it| it.2 == (kind.text != "parameter"));
                parameters.map(|(name, value, _)| vec![name.clone(), parameter_value(value)]).collect()
            }
            "input" => paths(module.inputs.clone()),
            "output" => paths(module.outputs.clone()),
            "signal" => paths(module.signals.clone()),
            "instance" => paths(outline.instances(module).into_iter().map(|it| it.0).collect()),
            "module" => {
                let names = outline
                    .instances(module)
                    .into_iter()
                    .map(|it| it.1)
                    .chain([module])
                    .map(|it| vec![it.name.clone()]);
                names.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
            }
            other => {
                let known = "parameter local_parameter input output signal instance module";
                return Err(kind.error(format_args!("lor has no `-list {other}`. It has {known}")));
            }
        };
        let Some(filter) = words.value("-filter")? else { return Ok(Value::List(items.concat())) };
        let names: Vec<&str> = items.iter().map(|item| item[0].as_str()).collect();
        let places = self.matching(&filter, words.has("-regexp"), &names)?;
        Ok(Value::List(places.into_iter().flat_map(|place| items[place].clone()).collect()))
    }

    pub fn top_module(&mut self, call: &Call) -> Result<Value> {
        let (words, design) = self.parse_with_design(call, &NO_OPTIONS)?;
        words.no_operands().map(|()| Value::Text(design.outline.top().name.clone()))
    }

    pub fn version(&mut self, call: &Call) -> Result<Value> {
        self.parse(call, &NO_OPTIONS)?.no_operands()?;
        Ok(Value::Text(concat!("lor ", env!("CARGO_PKG_VERSION")).into()))
    }
}
