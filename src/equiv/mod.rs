//! Sequential equivalence: the model that compares two designs, and what its verdict says about them.

mod correspondence;
mod divergence;
mod hints;
mod logic;
mod memories;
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

pub use correspondence::correspondence;
pub use divergence::divergence;

use crate::base::{Error, Meter, Result};
use crate::frontend::Loaded;
use crate::model::{Direction, Model, Port};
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

/// The miter of a reference and a second design: a property fails where that output differs.
pub fn miter(designs: [Model; 2], options: &Options, meter: &Meter) -> Result<Loaded> {
    let mut warnings = Vec::new();
    let comparison = Comparison::new(designs, options, &mut warnings)?;
    let designs = comparison.designs.each_ref();
    let mut partners = Partners::default();
    (partners.shared, partners.memories) =
        (namesakes::of_free_values(designs), namesakes::of_memories(designs));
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
        let mut designs = designs.map(|design| memories::as_registers(with_black_box_ports(design, options)));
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

    /// Completes `partners` by simulation. Says of each output whether that has ever compared it.
    fn find_partners(&self, partners: &mut Partners, meter: &Meter) -> Result<Vec<bool>> {
        let small = Self {
            designs: self.designs.each_ref().map(memories::unread),
            inputs: self.inputs.iter().filter(|input| !input.sort.is_array()).cloned().collect(),
            outputs: self.outputs.clone(),
            levels: self
                .inputs
                .iter()
                .zip(&self.levels)
                .filter(|(input, _)| !input.sort.is_array())
                .map(|(_, &level)| level)
                .collect(),
            options: self.options.clone(),
        };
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
