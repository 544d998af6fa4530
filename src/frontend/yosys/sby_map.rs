//! The map beside the model of an sby task: what Yosys calls each signal and property, and under `lor`
//! what the front end knows that BTOR2 cannot say.

use crate::base::{Error, Result};
use crate::frontend::netlist::{Lowered, Witnessed};
use crate::model::{
    Clock, Declaration, Details, Direction, Enumeration, Extent, Instance, Model, NodeId, Op, Port, Premise,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A port's name, and whether it is an input.
type Ports = Vec<(String, bool)>;

#[derive(Serialize, Deserialize)]
struct Description {
    reader: Option<String>,
    top: Option<String>,
    ports: Ports,
    /// Paths, modules and ports.
    instances: Vec<(String, String, Ports)>,
    clocks: Vec<Clock>,
    extents: Vec<Extent>,
    enumerations: Vec<Enumeration>,
    #[serde(default)]
    declarations: Vec<Declaration>,
    #[serde(default)]
    premises: Vec<Premise>,
    #[serde(default)]
    drivers: BTreeMap<String, String>,
    /// By the name of the property.
    details: Vec<(String, Details)>,
}

pub fn write(lowered: &Lowered) -> String {
    let model = &lowered.model;
    let entry = |witnessed: &Option<Witnessed>, node: NodeId| match witnessed {
        Some(Witnessed::Bits { path, offset }) => {
            json!([{"path": path, "offset": offset, "width": model.width(node)}])
        }
        Some(Witnessed::Memory { path, size, partial }) => {
            json!({"path": path, "size": size, "width": model.width(node), "partial": partial})
        }
        None => Value::Null,
    };
    let clock = |clock: &Clock| {
        let input = model.inputs.iter().position(|input| input.name.as_ref() == Some(&clock.input))?;
        let Some(Witnessed::Bits { path, offset }) = &lowered.inputs[input] else { return None };
        let edge = if clock.rising { "posedge" } else { "negedge" };
        Some(json!({"path": path, "offset": offset + clock.bit, "edge": edge}))
    };
    let inputs = lowered.inputs.iter().zip(&model.inputs).map(|(it, input)| entry(it, input.node));
    let states = lowered.states.iter().zip(&model.states).map(|(it, state)| entry(it, state.node));
    let map = json!({
        "version": "Yosys Witness BTOR map",
        "generator": concat!("lor ", env!("CARGO_PKG_VERSION")),
        "clocks": model.clocks.iter().filter_map(clock).collect::<Vec<_>>(),
        "inputs": inputs.collect::<Vec<_>>(),
        "states": states.collect::<Vec<_>>(),
        "asserts": lowered.paths,
        "assumes": lowered.assumptions,
        "watched": lowered.watched,
        "warnings": lowered.warnings,
        "lor": Description::of(model),
    });
    format!("{map}\n")
}

/// Completes `model` if `text` is a map of ours, and says whether it is.
pub fn restore(model: &mut Model, text: &str) -> Result<bool> {
    #[derive(Deserialize)]
    struct Map {
        lor: Option<Description>,
    }
    let malformed = |error: serde_json::Error| {
        Error::new(format!("this is not a map from Yosys's write_btor -ywmap: {error}")).at_line(error.line())
    };
    let map: Map = serde_json::from_str(text).map_err(malformed)?;
    Ok(map.lor.map(|description| description.restore(model)).is_some())
}

impl Description {
    fn of(model: &Model) -> Self {
        let port = |name: &String, direction| (name.clone(), direction == Direction::In);
        let instance = |it: &Instance| {
            (it.path.clone(), it.module.clone(), it.ports.iter().map(|it| port(&it.0, it.1)).collect())
        };
        Self {
            reader: model.reader.clone(),
            top: model.top.clone(),
            ports: model.ports.iter().map(|it| port(&it.name, it.direction)).collect(),
            instances: model.instances.iter().map(instance).collect(),
            clocks: model.clocks.clone(),
            extents: model.extents.clone(),
            enumerations: model.enumerations.clone(),
            declarations: model.declarations.clone(),
            premises: model.premises.clone(),
            drivers: (*model.drivers).clone(),
            details: model.properties.iter().map(|it| (it.name.clone(), it.details.clone())).collect(),
        }
    }

    fn restore(self, model: &mut Model) {
        let direction = |is_input| if is_input { Direction::In } else { Direction::Out };
        let leaves = model.ids().filter_map(|node| match *model.op(node) {
            Op::Input(input) => Some((model.inputs[input as usize].name.as_ref()?, node)),
            Op::State(state) => Some((model.states[state as usize].name.as_ref()?, node)),
            _ => None,
        });
        let nodes: FxHashMap<_, _> = leaves.chain(model.wires.iter().map(|it| (&it.name, it.node))).collect();
        let port = |(name, is_input): (String, bool)| {
            Some(Port { node: *nodes.get(&name)?, name, direction: direction(is_input) })
        };
        model.ports = self.ports.into_iter().filter_map(port).collect();
        let instance = |(path, module, ports): (_, _, Ports)| Instance {
            path,
            module,
            ports: ports.into_iter().map(|(name, is_input)| (name, direction(is_input))).collect(),
        };
        model.instances = self.instances.into_iter().map(instance).collect();
        let mut details: FxHashMap<_, _> = self.details.into_iter().collect();
        for property in &mut model.properties {
            property.details = details.remove(&property.name).unwrap_or_default();
        }
        model.reader = self.reader;
        (model.declarations, model.premises, model.drivers) =
            (self.declarations, self.premises, self.drivers.into());
        (model.top, model.clocks, model.extents, model.enumerations) =
            (self.top, self.clocks, self.extents, self.enumerations);
    }
}
