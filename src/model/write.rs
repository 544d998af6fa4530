//! Writes a model as BTOR2.

use super::{Model, NodeId, Op, Property, Sort, Unary};
use rustc_hash::FxHashMap;
use std::fmt::Write;

struct Writer<'a> {
    model: &'a Model,
    text: String,
    lines: usize,
    sorts: FxHashMap<Sort, usize>,
    /// By node.
    ids: Vec<usize>,
}

/// The text of `model`, with its inputs, states and properties in their order.
pub fn write_btor2(model: &Model) -> String {
    let ids = vec![0; model.nodes.len()];
    let mut writer = Writer { model, text: String::new(), lines: 0, sorts: FxHashMap::default(), ids };
    // A file with no line would not be read back.
    writer.sort(Sort::Bits(1));
    order(model).into_iter().for_each(|node| writer.node(node));
    for state in &model.states {
        for (keyword, value) in [("init", state.init), ("next", state.next)] {
            if let Some(value) = value {
                let sort = writer.sort(model.sort(state.node));
                writer.line(format!("{keyword} {sort} {} {}", writer.id(state.node), writer.id(value)));
            }
        }
    }
    for wire in model.wires.iter().filter(|wire| !model.sort(wire.node).is_array()) {
        let sort = writer.sort(model.sort(wire.node));
        writer.line(format!("uext {sort} {} 0{}", writer.id(wire.node), symbol(Some(&wire.name))));
    }
    for &constraint in &model.constraints {
        writer.line(format!("constraint {}", writer.id(constraint)));
    }
    for property in model.safety_properties().into_iter().map(|index| &model.properties[index]) {
        writer.line(format!("bad {}{}", writer.id(property.node), label(property)));
    }
    for (&index, signals) in &model.justice {
        let ids: String = signals.iter().map(|&signal| format!(" {}", writer.id(signal))).collect();
        writer.line(format!("justice {}{ids}{}", signals.len(), label(&model.properties[index])));
    }
    for &signal in &model.fairness {
        writer.line(format!("fair {}", writer.id(signal)));
    }
    writer.text
}

/// The name of `property`, and its source as a comment.
fn label(property: &Property) -> String {
    let source =
        property.source.as_ref().map(|source| format!(" ; {}", source.replace(char::is_control, " ")));
    symbol(Some(&property.name)) + &source.unwrap_or_default()
}

/// Each node as early as the states that it reads allow, since other tools want an initial value
/// before its state.
fn order(model: &Model) -> Vec<NodeId> {
    let mut states_needed = Vec::with_capacity(model.nodes.len());
    for node in &model.nodes {
        states_needed.push(match node.op {
            Op::State(state) => state + 1,
            ref op => op.operands().map(|operand| states_needed[operand.index()]).max().unwrap_or(0),
        });
    }
    let mut order: Vec<NodeId> = model.ids().collect();
    order.sort_by_key(|node| states_needed[node.index()]);
    order
}

/// A space and the name, as one word that cannot be taken for a comment.
fn symbol(name: Option<&String>) -> String {
    let Some(name) = name.filter(|name| !name.is_empty()) else { return String::new() };
    let like_comment = name.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-').starts_with(';');
    let word = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    format!(" {}{word}", if like_comment { "_" } else { "" })
}

impl Writer<'_> {
    fn line(&mut self, text: String) -> usize {
        self.lines += 1;
        writeln!(self.text, "{} {text}", self.lines).expect("a string takes any text");
        self.lines
    }

    fn id(&self, node: NodeId) -> usize {
        self.ids[node.index()]
    }

    fn sort(&mut self, sort: Sort) -> usize {
        if let Some(&id) = self.sorts.get(&sort) {
            return id;
        }
        let text = match sort {
            Sort::Bits(width) => format!("sort bitvec {width}"),
            Sort::Array { index, element } => {
                format!("sort array {} {}", self.sort(Sort::Bits(index)), self.sort(Sort::Bits(element)))
            }
        };
        let id = self.line(text);
        self.sorts.insert(sort, id);
        id
    }

    fn node(&mut self, node: NodeId) {
        let model = self.model;
        let (op, width) = (model.op(node), model.width(node));
        let (keyword, rest) = match *op {
            Op::Const(ref value) => {
                ("const", format!(" {}{value:b}", "0".repeat((width as u64 - value.bits().max(1)) as usize)))
            }
            Op::Input(input) => ("input", symbol(model.inputs[input as usize].name.as_ref())),
            Op::State(state) => ("state", symbol(model.states[state as usize].name.as_ref())),
            Op::Unary(op @ (Unary::Uext | Unary::Sext), a) => {
                (op.keyword(), format!(" {}", width - model.width(a)))
            }
            Op::Unary(op, _) => (op.keyword(), String::new()),
            Op::Binary(op, ..) => (op.keyword(), String::new()),
            Op::Slice { low, .. } => ("slice", format!(" {} {low}", low + width - 1)),
            Op::Ite(..) => ("ite", String::new()),
            Op::Write { .. } => ("write", String::new()),
        };
        let sort = self.sort(model.sort(node));
        let operands: String = op.operands().map(|operand| format!(" {}", self.id(operand))).collect();
        self.ids[node.index()] = self.line(format!("{keyword} {sort}{operands}{rest}"));
    }
}
