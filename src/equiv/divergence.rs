//! Where a trace first shows a difference: in which registers, and on the way to those in which net.

use super::namesakes::{self, Names, Place};
use super::partners::Fate;
use super::{AGAINST, Equivalence, REFERENCE};
use crate::base::Result;
use crate::frontend::place;
use crate::model::{NodeId, Op, Simulator, Trace, is_added};

/// A signal of both designs.
pub struct Difference {
    pub name: String,
    /// In the reference and in the second design: its value as a Verilog constant, and what drives it.
    pub values: [String; 2],
    pub places: [Option<String>; 2],
}

/// Each part comes with its step.
pub struct Divergence {
    pub registers: Option<(usize, Vec<Difference>)>,
    pub net: Option<(usize, Difference)>,
}

/// A word of the reference, and for each of its bits one of the second design, and whether that is negated.
struct Paired<'a> {
    name: &'a str,
    node: NodeId,
    bits: Vec<Option<(Place, bool)>>,
}

impl Equivalence {
    /// `trace` ends in a difference of `output`.
    pub fn divergence(&self, output: usize, trace: &Trace) -> Result<Divergence> {
        let (second, registers) = (&self.comparison.designs[1], self.registers());
        let mut simulator = Simulator::new(&self.miter.model)?;
        let (mut found, mut last) = (None, trace.steps.len() - 1);
        let mut roots = self.comparison.outputs[output].parts[1].clone();
        for (step, choices) in trace.steps.iter().enumerate() {
            simulator.step(choices)?;
            let counts = !simulator.holds(self.comparison.environment.starting);
            let differing =
                registers.iter().filter_map(|it| self.difference(it, &simulator).filter(|_| counts));
            let (places, differing): (Vec<Place>, Vec<Difference>) = differing.unzip();
            if let Some(&(node, _)) = places.first() {
                let next = |state: u32| second.states[state as usize].next.filter(|_| step > 0);
                roots =
                    Vec::from_iter(if let Op::State(state) = *second.op(node) { next(state) } else { None });
                (found, last) = (Some((step, differing)), step.saturating_sub(1));
                break;
            }
        }
        let mut simulator = Simulator::new(&self.miter.model)?;
        trace.steps[..=last].iter().try_for_each(|choices| simulator.step(choices))?;
        let inside = second.cone(roots);
        let nets = self.nets().into_iter().filter_map(|net| self.difference(&net, &simulator));
        let nets = nets.map(|((node, bit), difference)| (second.origin(node, bit).0, difference));
        let net =
            nets.filter(|(node, _)| inside[node.index()]).min_by_key(|(node, it)| (*node, it.name.len()));
        Ok(Divergence { registers: found, net: net.map(|it| (last, it.1)) })
    }

    fn registers(&self) -> Vec<Paired<'_>> {
        let [reference, second] = &self.comparison.designs;
        let of_state =
            |((state, bit), negated): ((usize, u32), bool)| ((second.states[state].node, bit), negated);
        let states =
            reference.states.iter().zip(namesakes::Namesakes::new([reference, second]).registers).enumerate();
        let paired = states.filter_map(|(index, (state, named))| {
            let bits = named.into_iter().zip(0..).map(|(place, bit)| {
                let partner = self.partners.get((index, bit));
                let named =
                    partner.bit.map(|it| (it, partner.negated)).filter(|_| partner.fate == Fate::Named);
                let behind = named.or_else(|| namesakes::state_behind(second, place?));
                behind.map(of_state).or(place.map(|place| (place, false)))
            });
            let name = state.name.as_deref().filter(|name| !is_added(name))?;
            Some(Paired { name, node: state.node, bits: bits.collect() })
        });
        paired.collect()
    }

    fn nets(&self) -> Vec<Paired<'_>> {
        let reference = &self.comparison.designs[0];
        let [ours, theirs] = self.comparison.designs.each_ref().map(Names::of_wires);
        let wires =
            reference.wires.iter().filter(|it| !is_added(&it.name) && !reference.sort(it.node).is_array());
        let paired = wires.map(|wire| {
            let (name, width) = (wire.name.as_str(), reference.width(wire.node));
            let bits = (0..width).map(|bit| Some((theirs.find(&ours, name, Some(width), bit)?, false)));
            Paired { name, node: wire.node, bits: bits.collect() }
        });
        paired.collect()
    }

    /// If `pair` differs in a bit that is not `x`: the second design's first such bit, and the whole difference.
    fn difference(&self, pair: &Paired, simulator: &Simulator) -> Option<(Place, Difference)> {
        let expected = simulator.bits(self.miter.values[pair.node.index()]);
        let unknown = self.miter.unknowns[pair.node.index()].map(|flags| simulator.bits(flags));
        let (mut found, mut first) = (expected.clone(), None);
        for (at, bit) in (0..).zip(&pair.bits).filter(|it| !unknown.is_some_and(|flags| flags.bit(it.0))) {
            let Some((place @ (node, bit), negated)) = *bit else { continue };
            found.set_bit(at, simulator.bits(self.miter.against[node.index()]).bit(bit.into()) != negated);
            first = first.or((found.bit(at) != expected.bit(at)).then_some(place));
        }
        let first = first?;
        let values = [expected, &found].map(|value| format!("{}'h{value:x}", pair.bits.len()));
        let memory = super::ports::element(pair.name).and_then(|(memory, _)| self.line(REFERENCE, memory));
        let places = [self.line(REFERENCE, pair.name).or(memory), self.driver(first)];
        Some((first, Difference { name: pair.name.into(), values, places }))
    }

    fn line(&self, side: &str, name: &str) -> Option<String> {
        Some(place::Place::parse(self.miter.model.drivers.get(&format!("{side}.{name}"))?)?.to_string())
    }

    /// The cell or the statement of the second design that drives `place`.
    fn driver(&self, (node, bit): Place) -> Option<String> {
        let second = &self.comparison.designs[1];
        let state = if let Op::State(state) = *second.op(node) {
            second.states[state as usize].name.as_deref()
        } else {
            None
        };
        let carries = |wire: &&crate::model::Wire| {
            let bits = 0..if second.sort(wire.node).is_array() { 0 } else { second.width(wire.node) };
            bits.into_iter().any(|at| second.origin(wire.node, at) == second.origin(node, bit))
        };
        let wires: Vec<&str> = second.wires.iter().filter(carries).map(|wire| wire.name.as_str()).collect();
        let gate = self.comparison.gates.iter().find(|gate| match state {
            Some(name) => name.strip_prefix(&gate.path).is_some_and(|rest| rest.starts_with('.')),
            None => gate.outputs.iter().any(|output| wires.contains(&output.as_str())),
        });
        let of_gate = gate.and_then(|it| {
            Some(format!("{}, the {} `{}`", self.line(AGAINST, &it.path)?, it.module, it.path))
        });
        of_gate.or_else(|| state.into_iter().chain(wires).find_map(|name| self.line(AGAINST, name)))
    }
}
