//! Restores what `read_slang` loses of the user's signals: free variables, fields, and the names of values.

use super::editor::{Editor, ONE, ZERO, cell};
use super::rewrite::Rewritten;
use crate::frontend::Source;
use crate::frontend::rtlil::{Bit, Logic, Module, Signal, Value, Wire, plain, public};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// For each wire that has fields: their bits, and their own wires.
#[derive(Default)]
pub struct Fields(FxHashMap<u32, Vec<(Range<u32>, usize)>>);

impl Fields {
    /// The names of the wires or fields that these bits are in, with spaces between.
    pub fn names(&self, bits: &[Bit], module: &Module) -> String {
        let wires = bits.iter().filter_map(|&bit| {
            let Bit::Wire(wire, bit) = bit else { return None };
            let field =
                self.0.get(&wire).and_then(|fields| fields.iter().find(|(bits, _)| bits.contains(&bit)));
            Some(field.map_or(wire as usize, |&(_, field)| field))
        });
        let mut seen = FxHashSet::default();
        let names = wires.filter(|&wire| seen.insert(wire)).map(|wire| module.wires[wire].name.as_str());
        names.filter(|name| !is_ours(name)).collect::<Vec<_>>().join(" ")
    }
}

fn is_ours(name: &str) -> bool {
    public(name).is_some_and(|name| name.starts_with("lor$") || name.contains(".lor$"))
}

pub fn restore(module: &mut Module, rewritten: &Rewritten, source: &Source) -> Fields {
    // A module that was not flattened is named `module$top.path`.
    let path = module.name.split_once(&format!("${}.", rewritten.top)).map(|(_, path)| format!("{path}."));
    let path = path.unwrap_or_default();
    let named =
        module.wires.iter().enumerate().filter_map(|(index, wire)| Some((public(&wire.name)?, index)));
    let mut wires: FxHashMap<String, usize> =
        named.map(|(name, index)| (format!("{path}{name}"), index)).collect();
    free_variables(module, &wires, rewritten, source);
    free_first_values(module, &path, rewritten);
    let mut alias = |module: &mut Module, name: &str, signal: Signal| {
        let local = name.strip_prefix(&path).filter(|_| !wires.contains_key(name))?;
        module.wires.push(Wire { name: format!("\\{local}"), width: signal.len() as u32, ..Wire::default() });
        module.connections.push((module.signal(module.wires.len() - 1), signal));
        wires.insert(name.to_owned(), module.wires.len() - 1);
        Some(module.wires.len() - 1)
    };
    let original: FxHashMap<_, _> =
        module.wires.iter().enumerate().map(|(index, it)| (it.name.clone(), index)).collect();
    let find = |name: &str| original.get(&format!("\\{}", name.strip_prefix(&path)?)).copied();
    let mut fields = Fields::default();
    for (name, layout) in &rewritten.signals {
        let Some(whole) = find(name) else { continue };
        for part in &rewritten.layouts[*layout] {
            let bits = part.low..part.low + part.width;
            let signal = bits.clone().map(|bit| Bit::Wire(whole as u32, bit)).collect();
            let wire = match part.suffix.as_str() {
                _ if bits.end > module.wires[whole].width => None,
                "" => Some(whole),
                suffix => alias(module, &format!("{name}{suffix}"), signal),
            };
            let Some(wire) = wire else { continue };
            fields.0.entry(whole as u32).or_default().push((bits, wire));
            let members = part.members.iter();
            let members = members
                .map(|(bits, name)| (format!("\\enum_value_{bits}"), Value::Text(format!("\\{name}"))));
            module.wires[wire].attributes.0.extend(members);
        }
    }
    for (name, own) in &rewritten.aliases {
        if let Some(wire) = find(own) {
            let signal = module.signal(wire);
            alias(module, name, signal);
        }
    }
    fields
}

/// `read_slang` ties a variable that nothing assigns to a constant.
fn free_variables(
    module: &mut Module,
    wires: &FxHashMap<String, usize>,
    rewritten: &Rewritten,
    source: &Source,
) {
    let boxes = rewritten.instances.iter().filter(|instance| source.blackboxes.contains(&instance.module));
    let outputs = boxes
        .flat_map(|it| it.ports.iter().filter(|port| !port.1).map(|port| format!("{}.{}", it.path, port.0)));
    let mut sources: FxHashMap<usize, Option<&str>> = FxHashMap::default();
    sources.extend(rewritten.undriven.iter().filter_map(|name| Some((*wires.get(name)?, None))));
    sources.extend(outputs.filter_map(|name| Some((*wires.get(&name)?, Some("$anyseq")))));
    for (index, wire) in module.wires.iter().enumerate() {
        let kinds = ["$anyconst", "$anyseq", "$allconst", "$allseq", "$initstate"];
        if let Some(kind) = kinds.into_iter().find(|kind| wire.attributes.is_set(&kind[1..])) {
            sources.insert(index, Some(kind));
        }
    }
    let is_tie = |bit: &Bit, driver: &Bit| match (bit, driver) {
        (&Bit::Wire(wire, _), Bit::Const(_)) => sources.contains_key(&(wire as usize)),
        _ => false,
    };
    for (driven, driver) in &mut module.connections {
        (*driven, *driver) = driven.iter().zip(&*driver).filter(|(bit, driver)| !is_tie(bit, driver)).unzip();
    }
    module.connections.retain(|(driven, _)| !driven.is_empty());
    let mut sources: Vec<_> = sources.into_iter().filter_map(|(wire, kind)| Some((wire, kind?))).collect();
    sources.sort_unstable();
    for (wire, kind) in sources {
        let signal = module.signal(wire);
        let width = [("WIDTH", signal.len())];
        let parameters = if kind == "$initstate" { &[][..] } else { &width };
        let mut cell = cell(kind, format!("$lor$free${wire}"), parameters, vec![("Y", signal)]);
        cell.attributes
            .0
            .extend(module.wires[wire].attributes.get("src").map(|it| ("\\src".into(), it.clone())));
        module.wires[wire].attributes.0.retain(|(key, _)| plain(key) != &kind[1..]);
        module.cells.push(cell);
    }
}

/// A `bit` or an `int` starts at 0 in a simulator. As hardware it starts with any value, like any register.
fn free_first_values(module: &mut Module, path: &str, rewritten: &Rewritten) {
    let names: FxHashSet<_> = rewritten.uninitialised.iter().filter_map(|it| it.strip_prefix(path)).collect();
    let is_free = |name: &str| public(name).is_some_and(|name| names.contains(name));
    for wire in module.wires.iter_mut().filter(|wire| is_free(&wire.name)) {
        wire.attributes.0.retain(|(key, _)| key != "\\init");
    }
    module.cells.retain(|cell| {
        !cell.kind.starts_with("$meminit") || !cell.parameters.text("MEMID").is_some_and(is_free)
    });
}

/// Makes the model two-valued, lets what waits for the global clock act at every step, and hides our wires.
pub fn finish(module: &mut Module) {
    let mut editor = Editor::new(module);
    for index in 0..editor.module.cells.len() {
        let cell = &editor.module.cells[index];
        let is_global = |port| match cell.port(port).map(Vec::as_slice) {
            Some(&[clock]) => [clock, editor.origin(clock)]
                .into_iter()
                .any(|bit| editor.wire_of(bit).is_some_and(|wire| wire.attributes.is_set("gclk"))),
            _ => false,
        };
        let (has_global_clock, has_global_trigger) = (is_global("CLK"), is_global("TRG"));
        editor.source = cell.attributes.text("src").unwrap_or_default().to_owned();
        match cell.kind.as_str() {
            "$eqx" | "$nex" => compare_with_unknown(index, &mut editor),
            "$dff" if has_global_clock => {
                editor.removed.insert(index);
                editor.register(None, ONE, editor.port(index, "D"), editor.port(index, "Q"));
            }
            "$check" if has_global_trigger => {
                editor.owner = "global_clock".to_owned();
                let [condition, enable] = ["A", "EN"].map(|port| editor.delayed(editor.port(index, port)));
                let cell = &mut editor.module.cells[index];
                let ports = [("A", condition), ("EN", enable), ("TRG", vec![]), ("ARGS", vec![])];
                cell.ports = ports.map(|(port, signal)| (format!("\\{port}"), signal)).to_vec();
                ["TRG_ENABLE", "TRG_WIDTH"].into_iter().for_each(|key| cell.parameters.set(key, 0.into()));
                cell.parameters.set("TRG_POLARITY", Value::Bits(vec![]));
            }
            _ => {}
        }
    }
    editor.finish();
    for wire in module.wires.iter_mut().filter(|wire| is_ours(&wire.name)) {
        wire.name = format!("${}", plain(&wire.name));
        wire.attributes.0.retain(|(key, _)| key == "\\src");
    }
}

/// No signal is ever `x` or `z`, so none is identical to a constant that has one.
fn compare_with_unknown(index: usize, editor: &mut Editor) {
    let is_unknown = |bit: &Bit| matches!(bit, Bit::Const(Logic::X | Logic::Z));
    let (left, right) = (editor.port(index, "A"), editor.port(index, "B"));
    if left.iter().zip(&right).any(|(left, right)| is_unknown(left) != is_unknown(right)) {
        let result = editor.port(index, "Y");
        let mut value = vec![ZERO; result.len()];
        value[0] = Bit::Const((editor.module.cells[index].kind == "$nex").into());
        editor.module.connections.push((result, value));
        editor.removed.insert(index);
    }
}
