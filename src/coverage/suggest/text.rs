//! Writes suggestions as modules that bind themselves into the design.

use super::clause::Candidate;
use super::names::Names;
use crate::evidence::spelling::identifier;
use crate::frontend::probed::Probed;
use std::collections::{BTreeMap, BTreeSet};

/// A candidate, and a comment for it.
pub type Entry<'a> = (&'a Candidate, String);

pub struct Text<'a> {
    probed: &'a Probed,
    names: &'a [Names],
    /// What each bound instance is called. The design has none of that name, not even from an earlier run.
    instance: String,
    /// How the labels start, which no port does.
    stem: String,
}

impl<'a> Text<'a> {
    pub fn new(probed: &'a Probed, names: &'a [Names]) -> Self {
        let mut instance = "suggested".to_owned();
        let is_taken = |name: &str| {
            probed.model.instances.iter().any(|it| it.path.ends_with(name) || it.module.contains(name))
                || probed.scopes.iter().flat_map(|scope| &scope.words).any(|word| word.0.name == name)
        };
        while is_taken(&instance) {
            instance += "_more";
        }
        let mut stem = "closes".to_owned();
        while names.iter().flat_map(|it| &it.words).any(|word| word.port.starts_with(&format!("{stem}_"))) {
            stem += "_more";
        }
        Self { probed, names, instance, stem }
    }

    /// The source, and the name that each of `entries` has as a property. Instances that get the same assertions
    /// share a module.
    pub fn write(&self, entries: &[Entry]) -> (String, Vec<String>) {
        let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        entries.iter().enumerate().for_each(|(at, entry)| groups.entry(entry.0.names).or_default().push(at));
        let (mut properties, mut modules) = (vec![String::new(); entries.len()], BTreeMap::new());
        let (top, instance) = (identifier(&self.probed.scopes[0].module), &self.instance);
        let mut text = String::new();
        for (names, group) in groups.into_iter().map(|(names, group)| (&self.names[names], group)) {
            let scope = &self.probed.scopes[names.scope];
            let prefix = if scope.path.is_empty() { String::new() } else { format!("{}.", scope.path) };
            let mut statements = Vec::new();
            for (&at, number) in group.iter().zip(1..) {
                let label = format!("{}_{number}", self.stem);
                properties[at] = format!("{prefix}{instance}.{label}");
                statements.push((statement(names, &entries[at].0.text, &label), &entries[at].1));
            }
            let ports: BTreeSet<usize> = statements.iter().flat_map(|it| names.words_in(&it.0)).collect();
            let fresh = identifier(&format!("{}_{instance}_{}", scope.module, modules.len() + 1));
            let module = modules.entry(body(names, &ports, &statements)).or_insert_with_key(|body| {
                text += &format!("\nmodule {fresh} {body}endmodule\n\n");
                fresh
            });
            let connections =
                ports.iter().map(|&word| format!(".{}({})", names.words[word].port, names.words[word].name));
            let target = format!("{top}.{}", scope.path);
            let connections = connections.collect::<Vec<_>>().join(", ");
            text += &format!("bind {} {module} {instance} ({connections});\n", target.trim_end_matches('.'));
        }
        (text, properties)
    }
}

fn statement(names: &Names, property: &str, label: &str) -> String {
    let port = |word: usize| &names.words[word].port;
    let Some((clock, rising)) = names.clock else {
        return format!("always_comb {label}: assert ({property});");
    };
    let reset = names
        .reset
        .map(|(word, is_high)| format!(" disable iff ({}{})", if is_high { "" } else { "!" }, port(word)));
    let edge = if rising { "posedge" } else { "negedge" };
    format!(
        "{label}: assert property (@({edge} {}){}\n        {property});",
        port(clock),
        reset.unwrap_or_default()
    )
}

/// All of a module after its name.
fn body(names: &Names, ports: &BTreeSet<usize>, statements: &[(String, &String)]) -> String {
    let port = |&word: &usize| match (names.words[word].bits.len(), &names.words[word].port) {
        (1, name) => format!("    input wire {name}"),
        (width, name) => format!("    input wire [{}:0] {name}", width - 1),
    };
    let mut text = format!("(\n{}\n);\n", ports.iter().map(port).collect::<Vec<_>>().join(",\n"));
    let identifiers: BTreeSet<&str> = statements.iter().flat_map(|it| Names::identifiers(&it.0)).collect();
    for (name, digits) in identifiers.into_iter().filter_map(|name| names.constants.get_key_value(name)) {
        text += &format!("    localparam [{}:0] {name} = {}'b{digits};\n", digits.len() - 1, digits.len());
    }
    for (statement, comment) in statements {
        // Nothing in a file's name may end the comment, or join the next line to it.
        text += &format!("\n    // {}.\n    {statement}\n", comment.replace(char::is_control, "?"));
    }
    text
}
