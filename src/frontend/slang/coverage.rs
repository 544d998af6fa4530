//! Sees that the random designs of `tests/cli/random_sources` have each kind of node that is lowered.

#[allow(dead_code, reason = "only the text of the designs is needed here")]
#[path = "../../../tests/cli/random_sources/generator/mod.rs"]
mod generator;

use super::tree::*;
use super::walk::Node;
use crate::base::meter::Stop;
use crate::frontend::Source;
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;

const REFUSED: [&str; 7] = [
    "Action::Invalid",
    "Action::Release",
    "Action::Unsupported",
    "Member::Unknown",
    "Member::Unsupported",
    "Operation::Unsupported",
    "ProcessKind::Final",
];

/// These are of concurrent assertions, or switch assertions off, and give no signal a value.
const OF_ASSERTIONS: [&str; 5] = [
    "Action::Concurrent",
    "Operation::Clock",
    "Operation::Control",
    "Operation::Dist",
    "Operation::Property",
];

/// A black box has no values that a simulator could confirm.
const FREE: [&str; 1] = ["Member::Undefined"];

/// The variants of `T` in their order, which serde lists when it is given another.
fn variants<T: DeserializeOwned>() -> Vec<String> {
    let error = serde_json::from_str::<T>("\"?\"").err().unwrap().to_string();
    let name = std::any::type_name::<T>().rsplit("::").next().unwrap();
    let all: Vec<String> = error.split('`').skip(3).step_by(2).map(|it| format!("{name}::{it}")).collect();
    assert!(all.len() > 1, "{error}");
    all
}

/// Each kind that has been seen, as its enum and its position there.
#[derive(Default)]
struct Seen(BTreeSet<(&'static str, String)>);

impl Seen {
    fn note<T>(&mut self, kind: &T) {
        self.0.insert((std::any::type_name::<T>(), format!("{:?}", std::mem::discriminant(kind))));
    }

    fn missing<T: DeserializeOwned>(&self) -> Vec<String> {
        let is_seen = |at| self.0.contains(&(std::any::type_name::<T>(), format!("Discriminant({at})")));
        (0..).zip(variants::<T>()).filter(|(at, _)| !is_seen(*at)).map(|(_, name)| name).collect()
    }

    fn node(&mut self, node: Node) {
        match node {
            Node::Statement(Statement { action, .. }) => {
                self.note(action);
                if let Action::Case(case) = action {
                    self.note(&case.kind);
                }
            }
            Node::Expression(Expression { operation, .. }) => {
                self.note(operation);
                match operation {
                    Operation::Unary { operator, .. } => self.note(operator),
                    Operation::Binary { operator, .. } => self.note(operator),
                    Operation::Slice { kind, .. } => self.note(kind),
                    Operation::Conversion { kind, .. } => self.note(kind),
                    _ => {}
                }
            }
            Node::Timing(_) | Node::Property(_) => {}
        }
    }

    fn module(&mut self, module: &Module) {
        for member in module.members.iter().flatten() {
            self.note(member);
            let code = match member {
                Member::Assign { assignment, .. } => Node::Expression(assignment),
                Member::Process { kind, body, .. } => {
                    self.note(kind);
                    Node::Statement(body)
                }
                _ => continue,
            };
            code.walk(module, &mut |node| self.node(node));
        }
    }
}

#[test]
fn each_kind_of_node_that_is_lowered_is_generated() {
    let designs: Vec<_> = (0..generator::QUICK_SEEDS).map(generator::Design::new).collect();
    let (folder, mut seen) = (tempfile::tempdir().unwrap(), Seen::default());
    let path = folder.path().join("top.sv");
    std::fs::write(&path, generator::source(&Vec::from_iter(&designs))).unwrap();
    let source = Source { files: vec![path], top: Some("top".into()), ..Source::default() };
    let design = super::elaborate(&source, &[], &Stop::default()).unwrap().design;
    design.modules.iter().for_each(|module| seen.module(module));
    let missing = [
        seen.missing::<Member>(),
        seen.missing::<ProcessKind>(),
        seen.missing::<Action>(),
        seen.missing::<CaseKind>(),
        seen.missing::<Operation>(),
        seen.missing::<UnaryOperator>(),
        seen.missing::<BinaryOperator>(),
        seen.missing::<SliceKind>(),
        seen.missing::<ConversionKind>(),
    ];
    let missing: BTreeSet<&str> = missing.iter().flatten().map(String::as_str).collect();
    assert_eq!(missing, BTreeSet::from_iter([&REFUSED[..], &OF_ASSERTIONS, &FREE].concat()));
}
