//! Sequential equivalence: the model that compares two designs, and what its verdict says about them.

mod cells;
mod correspondence;
mod divergence;
mod hints;
mod logic;
mod memories;
mod mirrors;
mod miter;
mod namesakes;
mod partners;
mod ports;
mod probe;
mod reference;
#[cfg(test)]
mod tests;
mod timing;
mod unknowns;
mod writes;

pub use correspondence::correspondence;
pub use divergence::divergence;

use crate::base::{Error, Meter, Result};
use crate::frontend::Loaded;
use crate::model::{Direction, Model, NodeId, Op, Port};
use cells::Cells;
use miter::Miter;
use partners::Partners;
use ports::Pair;
use probe::Probe;

/// The names of the two instances in the miter.
const REFERENCE: &str = "reference";
const AGAINST: &str = "against";

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The second design's outputs come this many steps later.
    pub latency: usize,
    /// As in [`Source`](crate::frontend::Source), for both designs.
    pub resets: Vec<String>,
    pub reset_steps: usize,
    pub reset_again: bool,
    pub blackboxes: Vec<String>,
}

/// The reference and the second design, with their ports paired.
struct Comparison {
    designs: [Model; 2],
    inputs: Vec<Pair>,
    outputs: Vec<Pair>,
    /// By input: the level at which it is an active reset.
    levels: Vec<Option<bool>>,
    options: Options,
}

/// A bit of a state of the reference, and the bits of states of the second design that store it.
type Copies = ((usize, u32), Vec<(usize, u32)>);

/// The miter of a reference and a second design: a property fails where that output differs.
pub fn miter(designs: [Model; 2], options: &Options, meter: &Meter) -> Result<Loaded> {
    let mut warnings = Vec::new();
    let comparison = Comparison::new(designs, options, &mut warnings)?;
    let cells = Cells::find(&comparison, meter)?;
    let (comparison, copies) = comparison.with_registers(&cells);
    let mut partners = Partners::by_name(&comparison);
    partners.add_cells(&comparison.designs[0], &copies);
    let mut miter = Miter::new(&comparison, &partners);
    if miter.unknowns.iter().any(Option::is_some) {
        let were_compared = comparison.find_partners(&mut partners, meter)?;
        miter = Miter::new(&comparison, &partners);
        hints::add(&mut miter, &comparison, &partners);
        let unseen = comparison.outputs.iter().zip(were_compared).filter(|(_, was_compared)| !was_compared);
        warnings.extend(unseen.map(|(Pair { name, .. }, _)| {
            format!("the reference's output `{name}` was x in every step of a random simulation, and an x equals anything")
        }));
    }
    Ok(Loaded { model: miter.model, warnings })
}

impl Comparison {
    fn new(designs: [Model; 2], options: &Options, warnings: &mut Vec<String>) -> Result<Self> {
        let mut designs = designs.map(|design| with_black_box_ports(design, options));
        let inputs = ports::pair(designs.each_ref(), Direction::In, warnings)?;
        let mut outputs = ports::pair(designs.each_ref(), Direction::Out, warnings)?;
        if outputs.is_empty() {
            return Err(Error::new("the designs have no output to compare"));
        }
        if let Some(output) = outputs.iter().find(|output| output.sort.is_array()) {
            return Err(Error::new(format!(
                "the output `{}` is an array, and only words can be compared",
                output.name
            )));
        }
        let [ours, theirs] = designs.each_ref().map(|design| &design.clocks);
        let is_reversed = |clock: &&crate::model::Clock| {
            theirs.iter().any(|other| (&other.input, other.bit) == (&clock.input, clock.bit))
                && !theirs.contains(clock)
        };
        if let Some(clock) = ours.iter().find(is_reversed) {
            return Err(Error::new(format!(
                "the designs use different edges of the clock `{}`: compare them with --multiclock",
                clock.input
            )));
        }
        if designs[1].constraints.len() > designs[0].constraints.len() {
            warnings.push("only the reference's assumptions apply, and the second design has more".into());
        }
        timing::delay(&mut designs[0], &mut outputs, options.latency);
        let levels = timing::reset_levels(&inputs, options)?;
        Ok(Self { designs, inputs, outputs, levels, options: options.clone() })
    }

    /// The same with registers for the memories. Gives `cells` too, in bits of those.
    fn with_registers(mut self, cells: &Cells) -> (Self, Vec<Copies>) {
        let mut words = [Vec::new(), Vec::new()];
        for (side, words) in words.iter_mut().enumerate() {
            let outputs: Vec<NodeId> =
                self.outputs.iter().flat_map(|pair| pair.parts[side].clone()).collect();
            let order = |memory, bits| {
                if side == 0 { cells.address_order(memory, bits) } else { (0..bits).collect() }
            };
            let (model, copies) = memories::as_registers(&self.designs[side], &outputs, order);
            let parts =
                self.inputs.iter_mut().chain(&mut self.outputs).flat_map(|pair| &mut pair.parts[side]);
            parts.for_each(|part| *part = copies[part.index()][0]);
            *words =
                self.designs[side].states.iter().map(|state| copies[state.node.index()].clone()).collect();
            self.designs[side] = model;
        }
        let bit = |side: usize, cell: &cells::Cell| {
            let word = *words[side][cell.memory].get(cell.address)?;
            match *self.designs[side].op(word) {
                Op::State(state) if !self.designs[side].sort(word).is_array() => {
                    Some((state as usize, cell.bit))
                }
                _ => None,
            }
        };
        let pairs = cells.0.iter().filter_map(|(cell, copies)| {
            Some((bit(0, cell)?, copies.iter().map(|copy| bit(1, copy)).collect::<Option<_>>()?))
        });
        let pairs = pairs.collect();
        (self, pairs)
    }

    /// The same with `x` for all that is read from an array. It is small enough to simulate.
    fn without_memories(&self) -> Self {
        let words = self.inputs.iter().zip(&self.levels).filter(|(input, _)| !input.sort.is_array());
        let (inputs, levels) = words.map(|(input, &level)| (input.clone(), level)).unzip();
        let designs = self.designs.each_ref().map(memories::unread);
        Self { designs, inputs, outputs: self.outputs.clone(), levels, options: self.options.clone() }
    }

    /// Completes `partners` by simulation. Says of each output whether that has ever compared it.
    fn find_partners(&self, partners: &mut Partners, meter: &Meter) -> Result<Vec<bool>> {
        let small = self.without_memories();
        let bare = Miter::new(&small, partners);
        let probe = partners.find(&small, &bare, meter)?;
        let tied = Miter::new(&small, partners);
        let (mut were_compared, differ) = Probe::new(&tied, [].into_iter(), meter)?.outputs(&tied, meter);
        // A register that is duplicated, say, cannot start as both of its copies do.
        if differ && !probe.outputs(&bare, meter).1 {
            partners.loosen();
        }
        if self.designs[0].nodes.iter().any(|node| node.sort.is_array()) {
            were_compared.fill(true);
        }
        Ok(were_compared)
    }
}

/// What a black box gives is an input of both designs, and what it is given must be equal as an output.
fn with_black_box_ports(mut design: Model, options: &Options) -> Model {
    let wires: rustc_hash::FxHashMap<&str, _> =
        design.wires.iter().map(|wire| (wire.name.as_str(), wire.node)).collect();
    for instance in design.instances.iter().filter(|instance| options.blackboxes.contains(&instance.module)) {
        for (port, direction) in &instance.ports {
            let name = format!("{}.{port}", instance.path);
            let direction = if *direction == Direction::In { Direction::Out } else { Direction::In };
            design.ports.extend(wires.get(name.as_str()).map(|&node| Port { node, name, direction }));
        }
    }
    design
}
