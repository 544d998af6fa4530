//! Builds the miter: both designs on the same inputs, and a property for each output.

use super::logic::Logic;
use super::partners::Partners;
use super::reference::{Image, Reference};
use super::{AGAINST, Comparison, REFERENCE, assumptions};
use crate::model::{Direction, Instance, Model, NodeId, Op, Property, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Miter {
    pub model: Model,
    /// By node of the second design.
    pub against: Vec<NodeId>,
    /// By node of the reference: its value, and which of its bits are `x`, if any can be.
    pub values: Vec<NodeId>,
    pub unknowns: Vec<Option<NodeId>>,
    /// By state of the reference, as in [`Image`].
    pub stored: Vec<Option<NodeId>>,
    pub flags: Vec<Option<NodeId>>,
    pub resolved: Vec<Option<NodeId>>,
    pub taken: Vec<Option<NodeId>>,
    pub changed: Vec<Option<NodeId>>,
    /// Whether the assumptions rule out fewer runs than they do by their values. See [`assumptions`].
    pub is_lenient: bool,
    pub outputs: Vec<Compared>,
    /// 1 during the first reset, and in the settling steps after it.
    pub settling: NodeId,
}

/// An output in the miter.
pub struct Compared {
    /// 1 at the steps at which it counts.
    pub counts: NodeId,
    /// The bits that are a don't-care, and those that differ though they are none.
    pub unknown: NodeId,
    pub wrong: NodeId,
}

pub fn prefixed(side: &str, name: &Option<String>) -> Option<String> {
    name.as_ref().map(|name| format!("{side}.{name}"))
}

impl Miter {
    pub fn new(comparison: &Comparison, partners: &Partners) -> Self {
        let Comparison { designs: [reference, second], environment, outputs, latency, .. } = comparison;
        let mut model = Model { top: Some("equiv".into()), is_miter: true, ..environment.model.clone() };
        let [given, given_second] = [0, 1].map(|side| ports(&mut model, comparison, side));
        let (stored, mut mirrors) = (add_states(&mut model, second, AGAINST), Vec::new());
        let views: Vec<NodeId> = (0..stored.len())
            .map(|state| partners.mirrors.view(&mut model, state, &stored, &mut mirrors))
            .collect();
        let against = copy(&mut model, second, AGAINST, &given_second, [&stored, &views]);
        let settling = environment.settling(&mut model, partners.settling_steps);
        let phases = [environment.starting, settling];
        let image = Reference::add(&mut model, [reference, second], &against, given, partners, phases);
        for mirror in mirrors {
            mirror.connect(&mut model, &stored, |state| image.flags[state]);
        }
        let is_lenient = assumptions::add(&mut model, comparison, partners, &image);
        let Image { values, unknowns, stored, flags, resolved, taken, changed, .. } = image;
        let mut miter = Self {
            model,
            against,
            values,
            unknowns,
            stored,
            flags,
            resolved,
            taken,
            changed,
            is_lenient,
            outputs: Vec::new(),
            settling,
        };
        miter.add_names(REFERENCE, reference, &miter.values.clone());
        miter.add_names(AGAINST, second, &miter.against.clone());
        let counts = [environment.counts(&mut miter.model, *latency), miter.model.filled(1, true)];
        for output in outputs {
            miter.compare(&output.name, &output.parts, counts[usize::from(output.is_pin)]);
        }
        miter
    }

    fn compare(&mut self, name: &str, parts: &[Vec<NodeId>; 2], counts: NodeId) {
        let model = &mut self.model;
        let [expected, found] =
            [(&parts[0], &self.values), (&parts[1], &self.against)].map(|(parts, copies)| {
                model.join(&parts.iter().map(|part| copies[part.index()]).collect::<Vec<_>>())
            });
        let unknown = |part: &NodeId| {
            let width = model.width(self.values[part.index()]);
            self.unknowns[part.index()].unwrap_or_else(|| model.filled(width, false))
        };
        let unknown: Vec<NodeId> = parts[0].iter().map(unknown).collect();
        let (unknown, mask) = (model.join(&unknown), model.repeat(counts, model.width(expected)));
        let (compared, difference) = (model.without(mask, unknown), model.xor(expected, found));
        let wrong = model.and(difference, compared);
        let node = model.any(wrong);
        model.properties.push(Property {
            node,
            name: name.into(),
            source: None,
            details: Default::default(),
        });
        self.outputs.push(Compared { counts, unknown, wrong });
    }

    /// Makes `design` an instance named `side`.
    fn add_names(&mut self, side: &str, design: &Model, copies: &[NodeId]) {
        let path = |name: &str| format!("{side}.{name}");
        let numbered = |(index, port): (usize, &crate::model::Port)| match port.direction {
            _ if !port.name.is_empty() => port.name.clone(),
            Direction::In => format!("i{index}"),
            Direction::Out => format!("o{index}"),
        };
        let mut named: FxHashSet<String> = design.wires.iter().map(|wire| wire.name.clone()).collect();
        let wires =
            design.wires.iter().map(|wire| Wire { node: copies[wire.node.index()], name: path(&wire.name) });
        self.model.wires.extend(wires);
        let mut ports = Vec::new();
        for direction in [Direction::In, Direction::Out] {
            for (index, port) in design.ports.iter().filter(|port| port.direction == direction).enumerate() {
                let name = numbered((index, port));
                if named.insert(name.clone()) {
                    self.model.wires.push(Wire { node: copies[port.node.index()], name: path(&name) });
                }
                ports.push((name, direction));
            }
        }
        let module = design.top.clone().unwrap_or_else(|| side.into());
        self.model.instances.push(Instance { path: side.into(), module, ports });
        let inner =
            design.instances.iter().map(|inner| Instance { path: path(&inner.path), ..inner.clone() });
        self.model.instances.extend(inner);
        let declared =
            |it: &crate::model::Declaration| crate::model::Declaration { path: path(&it.path), ..it.clone() };
        self.model.declarations.extend(design.declarations.iter().map(declared));
    }
}

/// By input of the design on a `side`: its signal in `model`, a copy of the environment.
pub fn ports(model: &mut Model, comparison: &Comparison, side: usize) -> FxHashMap<NodeId, NodeId> {
    let mut given = FxHashMap::default();
    for (input, &signal) in comparison.inputs.iter().zip(&comparison.environment.signals) {
        match &input.parts[side][..] {
            [whole] => _ = given.insert(*whole, signal),
            bits => given.extend(bits.iter().zip(0..).map(|(&bit, low)| (bit, model.bits(signal, low, 1)))),
        }
    }
    given
}

pub fn add_states(model: &mut Model, design: &Model, side: &str) -> Vec<NodeId> {
    design.states.iter().map(|it| model.add_state(design.sort(it.node), prefixed(side, &it.name))).collect()
}

/// Copies a design, with the `given` signals for its ports. Its `x`s may be anything.
/// Its states are `stored`, and are read as `views`.
pub fn copy(
    model: &mut Model,
    design: &Model,
    side: &str,
    given: &FxHashMap<NodeId, NodeId>,
    [stored, views]: [&[NodeId]; 2],
) -> Vec<NodeId> {
    let mut copies: Vec<NodeId> = Vec::with_capacity(design.nodes.len());
    for node in design.ids() {
        let sort = design.sort(node);
        copies.push(match (given.get(&node), design.op(node)) {
            (Some(&signal), _) => signal,
            (_, &Op::Input(input)) => {
                model.add_input(sort, prefixed(side, &design.inputs[input as usize].name))
            }
            (_, &Op::State(state)) => views[state as usize],
            (_, op) => model.add(op.with_operands(|operand| copies[operand.index()]), sort),
        });
    }
    let copied = |node: NodeId| copies[node.index()];
    for (state, &stored) in design.states.iter().zip(stored) {
        model.connect(stored, state.init.map(copied), state.next.map(copied));
    }
    copies
}
