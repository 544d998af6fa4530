//! The design with its monitors as RTLIL for an sby task, whose script and preparation then go over it.

use super::rewrite::{Instantiated, Macros, rewrite};
use super::route::has_plain_bind;
use super::{Elaborated, elaborate, libraries};
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::frontend::Source;
use crate::frontend::place::Place;
use crate::frontend::rtlil::{self, Module, Value};
use crate::model::Model;
use rustc_hash::FxHashSet;

/// The attribute of the top module that has the instances, which a flat netlist lacks.
const INSTANCES: &str = "lor_instances";

pub fn has_bind(source: &Source, stop: &Stop) -> Result<bool> {
    let source = &libraries::resolve(source)?;
    Ok(has_plain_bind(source)? || rewrite(source, Macros::OnlyGiven, stop)?.has_bind)
}

/// The netlist, and warnings. `selected` are the words by which the script may name a module.
pub fn netlist(source: &Source, selected: &[String], stop: &Stop) -> Result<(String, Vec<String>)> {
    let mut source = libraries::resolve(source)?;
    let Elaborated { mut design, instances, warnings } = elaborate(&source, Macros::OnlyGiven, stop)
        .or_else(|error| {
            // For Yosys, libraries of macros often make each concurrent assertion an immediate one.
            let yosys = source.defines.iter().position(|(name, _)| name == "YOSYS").ok_or(error)?;
            source.defines.remove(yosys);
            elaborate(&source, Macros::OnlyGiven, stop)
        })?;
    let is_named = |module: &str| {
        selected.iter().any(|word| word != "*" && wildmatch::WildMatch::new(word).matches(module))
    };
    if let Some(Instantiated { module, path, .. }) = instances.iter().find(|it| is_named(&it.module)) {
        return Err(Error::new(format!(
            "the script names the module `{module}`, but lor reads this SystemVerilog into one flat module. \
             Select the parts of an instance as in `*/{path}.*`"
        )));
    }
    for module in &mut design.modules {
        name_checks(module);
        if module.attributes.is_set("top") {
            module
                .attributes
                .set(INSTANCES, Value::Text(serde_json::to_string(&instances).map_err(Error::bug)?));
        }
    }
    Ok((rtlil::write(&design), warnings))
}

/// Gives `model` the instances that [`netlist`] noted in `design`, if it did.
pub fn restore_instances(design: &rtlil::Design, model: &mut Model) {
    let noted = design.modules.iter().find_map(|module| module.attributes.text(INSTANCES));
    if let Some(instances) = noted.and_then(|text| serde_json::from_str::<Vec<Instantiated>>(text).ok()) {
        model.instances = Instantiated::in_model(&instances);
    }
}

/// sby knows a property by the name of its cell. Yosys must keep the wires that its attributes name.
fn name_checks(module: &mut Module) {
    let wires = module.wires.iter().map(|wire| &wire.name);
    let others = module.cells.iter().map(|cell| &cell.name).chain(module.memories.iter().map(|it| &it.name));
    let mut taken: FxHashSet<String> = wires.chain(others).cloned().collect();
    let mut marked = FxHashSet::default();
    for cell in module.cells.iter_mut().filter(|cell| cell.attributes.get("lor_scope").is_some()) {
        let text = |key| cell.attributes.text(key).unwrap_or_default().to_owned();
        let keyword =
            cell.parameters.text("FLAVOR").unwrap_or(if cell.kind == "$live" { "assert" } else { "assume" });
        let line = Place::parse(&text("src")).map_or(0, |place| place.line);
        let mut stem = cell.attributes.text("lor_label").map_or(format!("{keyword}_{line}"), str::to_owned);
        if cell.attributes.is_set("lor_safety_part") {
            stem += "_safety";
        }
        let scope = text("lor_scope").replace(char::is_whitespace, "");
        let labels = std::iter::once(stem.clone()).chain((2..).map(|count| format!("{stem}_{count}")));
        let label =
            labels.into_iter().find(|label| taken.insert(format!("\\{scope}{label}"))).unwrap_or_default();
        marked.extend(["lor_antecedent", "lor_attempt"].map(text));
        cell.name = format!("\\{scope}{label}");
        cell.attributes.set("hdlname", Value::Text(scope.replace('.', " ") + &label));
        cell.attributes.set("lor_label", Value::Text(label));
        cell.attributes.set("keep", 1.into());
        if cell.port("TRG").is_some_and(|clock| !clock.is_empty()) {
            cell.attributes.set("lor_delayed", 1.into());
        }
    }
    for wire in module.wires.iter_mut().filter(|wire| marked.contains(&wire.name)) {
        wire.attributes.set("keep", 1.into());
    }
}
