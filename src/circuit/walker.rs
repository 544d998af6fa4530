//! Random runs of a circuit, 64 at a time, that keep its constraints.
//!
//! Fair coins rarely meet a bus protocol's assumptions, and never fill a FIFO. So each lane leans its
//! own way on each input, and inputs that break a constraint are repaired by tracing the constraint
//! back through the graph, in all lanes at once.

use super::{Circuit, Signal, WordKind};
use crate::base::tuning::circuit::walker::*;
use crate::base::{Meter, Rng};

/// How one input is drawn, as sets of lanes.
#[derive(Clone, Copy, Default)]
struct Leaning {
    /// Where it is a fair coin.
    fair: u64,
    /// Elsewhere, its usual value.
    usual: u64,
    /// Where it leaves the usual value one time in eight, and not one in 128.
    restless: u64,
    /// Where it does not do that one time in 128 either.
    steady: u64,
}

#[derive(Clone)]
pub struct Walker {
    circuit: Circuit,
    /// The constraints, and the next-step copies of those that read no input.
    required: Vec<Signal>,
    /// The nodes that `required` read and that depend on an input.
    repairable: Vec<usize>,
    /// The inputs of each word, as indices, lowest bit first.
    groups: Vec<Vec<usize>>,
    leanings: Vec<Leaning>,
    resets: Vec<Signal>,
    /// The lanes in which a reset comes only when a constraint asks for it. In half of them, other flags that are not
    /// restless never stray either, and in half, each bit of a word leans its own way.
    pub undisturbed: u64,
    /// By node: the 64 values of this step.
    values: Vec<u64>,
    /// By signal: the lanes in which some inputs could make it true.
    possible: Vec<u64>,
    /// By node: the lanes in which it should change.
    wanted: Vec<u64>,
    rng: Rng,
    meter: Meter,
}

/// The literals of inputs that alone decide the next state of many latches.
pub fn find_resets(circuit: &Circuit, meter: &Meter) -> Vec<Signal> {
    let words = circuit.words.iter().filter(|word| word.kind == WordKind::Input && word.bits.len() == 1);
    let candidates: Vec<Signal> = words.filter_map(|word| word.bits[0]).take(MOST_RESET_CANDIDATES).collect();
    let mut scored = Vec::new();
    for chunk in candidates.chunks(32) {
        let literals: Vec<Signal> = chunk.iter().flat_map(|&input| [input, !input]).collect();
        let mut possible = vec![!0u64; 2 * circuit.aig.size()];
        possible[Signal::FALSE.code()] = 0;
        literals.iter().enumerate().for_each(|(lane, &literal)| possible[(!literal).code()] &= !(1 << lane));
        (1..circuit.aig.size()).for_each(|node| spread_possible(circuit, node, &mut possible));
        meter.tick(6 * circuit.aig.size() as u64);
        let decided: Vec<u64> = circuit
            .latches
            .iter()
            .filter(|latch| !latch.next.is_constant())
            .map(|latch| !(possible[latch.next.code()] & possible[(!latch.next).code()]))
            .collect();
        let count = |lane: usize| decided.iter().filter(|&&lanes| lanes >> lane & 1 == 1).count();
        scored.extend(
            (0..literals.len())
                .filter(|&lane| count(lane) > 3 * count(lane ^ 1) + 1)
                .map(|lane| (count(lane), literals[lane])),
        );
    }
    let best = scored.iter().map(|&(count, _)| count).max().unwrap_or(0);
    scored.into_iter().filter(|&(count, _)| 3 * count >= best).map(|(_, literal)| literal).collect()
}

fn spread_possible(circuit: &Circuit, node: usize, possible: &mut [u64]) {
    if let Some([a, b]) = circuit.aig.operands(node) {
        possible[2 * node] = possible[a.code()] & possible[b.code()];
        possible[2 * node + 1] = possible[(!a).code()] | possible[(!b).code()];
    }
}

impl Walker {
    /// Its values are by the nodes of `source`, and more.
    pub fn new(source: &Circuit, seed: u64, meter: &Meter) -> Self {
        let mut circuit = source.clone();
        let reads_input = circuit.reads_input();
        let of_state: Vec<Signal> =
            circuit.constraints.iter().copied().filter(|c| !reads_input[c.node()]).collect();
        let latches = source.latch_table();
        let mut required =
            circuit.aig.substitute(&of_state, |leaf| latches[leaf.node()].map_or(leaf, |latch| latch.next));
        required.extend(&source.constraints);
        let reads_input = circuit.reads_input();
        let mut repairable = circuit.aig.cone(required.iter().copied());
        repairable.retain(|&node| reads_input[node]);
        let size = circuit.aig.size();
        meter.tick(60 * size as u64);
        Self {
            required,
            repairable,
            groups: Self::input_groups(source),
            leanings: vec![Leaning::default(); source.inputs.len()],
            resets: find_resets(source, meter),
            undisturbed: 0,
            values: vec![0; size],
            possible: vec![0; 2 * size],
            wanted: vec![0; size],
            rng: Rng::new(seed),
            meter: meter.clone(),
            circuit,
        }
    }

    fn input_groups(circuit: &Circuit) -> Vec<Vec<usize>> {
        let mut index = vec![None; circuit.aig.size()];
        circuit.inputs.iter().enumerate().for_each(|(position, input)| index[input.node()] = Some(position));
        let words = circuit.words.iter().filter(|word| word.kind == WordKind::Input);
        let mut groups: Vec<Vec<usize>> = words
            .map(|word| word.bits.iter().flatten().filter_map(|bit| index[bit.node()].take()).collect())
            .collect();
        groups.extend(index.into_iter().flatten().map(|position| vec![position]));
        groups
    }

    pub fn values(&self) -> &[u64] {
        &self.values
    }

    /// Starts every lane afresh. A latch that `start` gives no value takes random ones.
    pub fn restart(&mut self, start: impl Fn(&super::Latch) -> Option<bool>) {
        for latch in &self.circuit.latches {
            self.values[latch.signal.node()] =
                start(latch).map_or_else(|| self.rng.word(), |value| u64::from(value).wrapping_neg());
        }
        self.lean(!0);
    }

    /// Gives `latch` its own value in each lane.
    pub fn place(&mut self, latch: Signal, lanes: u64) {
        self.values[latch.node()] = lanes;
    }

    /// Gives some of `lanes` new leanings.
    fn lean(&mut self, lanes: u64) {
        let rng = &mut self.rng;
        for group in &self.groups {
            let changed = if lanes == !0 { lanes } else { lanes & rng.word() };
            let (usual, restless, small) = (rng.word(), rng.word(), rng.word() & rng.word());
            let fair = if group.len() == 1 {
                rng.word() & (rng.word() | rng.word())
            } else {
                rng.word() | rng.word()
            };
            for (bit, &input) in group.iter().enumerate() {
                let mut new =
                    Leaning { fair, usual, restless, steady: self.undisturbed & 0x5555_5555_5555_5555 };
                if bit >= 3 {
                    new = Leaning { fair: fair & !small, usual: usual & !small, restless: 0, ..new };
                }
                // A word may be a row of flags, one for each channel.
                if self.undisturbed != 0 {
                    new.usual ^= self.undisturbed & 0x3333_3333_3333_3333 & rng.word();
                }
                if let Some(reset) =
                    self.resets.iter().find(|reset| reset.positive() == self.circuit.inputs[input])
                {
                    new = Leaning {
                        fair: fair & small & rng.word() & !self.undisturbed,
                        usual: u64::from(reset.is_negated()).wrapping_neg(),
                        restless: restless & small & !self.undisturbed,
                        steady: self.undisturbed,
                    };
                }
                let old = &mut self.leanings[input];
                let blend = |old: u64, new: u64| old & !changed | new & changed;
                *old = Leaning {
                    fair: blend(old.fair, new.fair),
                    usual: blend(old.usual, new.usual),
                    restless: blend(old.restless, new.restless),
                    steady: new.steady,
                };
            }
        }
    }

    /// Chooses this step's inputs, and computes every node. Gives the lanes that keep the constraints.
    pub fn choose_inputs(&mut self) -> u64 {
        self.draw_inputs();
        self.meet_constraints()
    }

    /// The same, but some lanes take all their inputs from `known`, which is by input, and some take half of the words.
    pub fn choose_inputs_like(&mut self, known: &[u64]) -> u64 {
        self.draw_inputs();
        let (turn, whole) = (self.rng.below(64) as u32, self.rng.word() & WHOLE_LANES);
        for group in &self.groups {
            let lanes = whole | self.rng.word() & PARTIAL_LANES;
            for &input in group {
                let value = &mut self.values[self.circuit.inputs[input].node()];
                *value = known[input].rotate_left(turn) & lanes | *value & !lanes;
            }
        }
        self.meet_constraints()
    }

    /// Gives every lane these inputs, and computes every node. Gives the lanes that keep the constraints.
    pub fn take_inputs(&mut self, inputs: &[bool]) -> u64 {
        for (input, &value) in self.circuit.inputs.iter().zip(inputs) {
            self.values[input.node()] = u64::from(value).wrapping_neg();
        }
        self.circuit.aig.simulate(&mut self.values);
        self.meter.tick(3 * self.values.len() as u64);
        self.circuit.constraints.iter().fold(!0, |kept, required| kept & required.pattern(&self.values))
    }

    fn draw_inputs(&mut self) {
        if self.rng.below(4) == 0 {
            let lanes = self.rng.word() & self.rng.word() & self.rng.word() & 0x0000_ffff_ffff_ffff;
            self.lean(lanes);
        }
        for group in &self.groups {
            let rng = &mut self.rng;
            let sometimes = rng.word() & rng.word() & rng.word();
            let rarely = sometimes & rng.word() & rng.word() & rng.word() & rng.word();
            for &input in group {
                let Leaning { fair, usual, restless, steady } = self.leanings[input];
                let stray = if group.len() == 1 {
                    restless & sometimes | rarely & !steady
                } else {
                    restless & sometimes & rng.word()
                };
                self.values[self.circuit.inputs[input].node()] = fair & rng.word() | !fair & (usual ^ stray);
            }
        }
    }

    fn meet_constraints(&mut self) -> u64 {
        self.circuit.aig.simulate(&mut self.values);
        self.meter.tick(3 * self.values.len() as u64 + 12 * self.leanings.len() as u64);
        if self.kept() != !0 {
            for attempt in 0..REPAIRS {
                if attempt == 0 || attempt == REPAIRS_WITHOUT_RESET {
                    self.find_possible(attempt > 0);
                }
                if self.repair() == !0 {
                    break;
                }
            }
            self.circuit.aig.simulate(&mut self.values);
            self.meter.tick(3 * self.values.len() as u64);
        }
        self.kept()
    }

    /// Takes the inputs that `model` gives, and random ones for the rest, and computes every node.
    pub fn force_inputs(&mut self, model: impl Fn(Signal) -> Option<bool>) {
        for &input in &self.circuit.inputs {
            self.values[input.node()] =
                model(input).map_or_else(|| self.rng.word(), |value| u64::from(value).wrapping_neg());
        }
        self.circuit.aig.simulate(&mut self.values);
        self.meter.tick(2 * self.values.len() as u64 + 10 * self.leanings.len() as u64);
    }

    /// The lanes whose inputs keep the constraints.
    pub fn kept(&self) -> u64 {
        self.required.iter().fold(!0, |kept, required| kept & required.pattern(&self.values))
    }

    fn find_possible(&mut self, may_reset: bool) {
        for (pair, &value) in self.possible.as_chunks_mut().0.iter_mut().zip(&self.values) {
            *pair = [value, !value];
        }
        for input in &self.circuit.inputs {
            self.possible[input.code()..][..2].fill(!0);
        }
        for reset in self.resets.iter().filter(|_| !may_reset) {
            self.possible[reset.code()] = reset.pattern(&self.values);
        }
        self.repairable.iter().for_each(|&node| spread_possible(&self.circuit, node, &mut self.possible));
        self.meter.tick(2 * self.values.len() as u64 + 5 * self.repairable.len() as u64);
    }

    /// Flips inputs that would mend the broken constraints, if the flips do not cross each other.
    fn repair(&mut self) -> u64 {
        for required in &self.required {
            self.wanted[required.node()] |= !required.pattern(&self.values) & self.possible[required.code()];
        }
        for &node in self.repairable.iter().rev() {
            let wanted = std::mem::take(&mut self.wanted[node]);
            match self.circuit.aig.operands(node) {
                _ if wanted == 0 => {}
                None => self.values[node] ^= wanted,
                Some([a, b]) => {
                    let (rise, fall) = (wanted & !self.values[node], wanted & self.values[node]);
                    let through_a =
                        self.possible[(!a).code()] & (self.rng.word() | !self.possible[(!b).code()]);
                    self.wanted[a.node()] |= rise & !a.pattern(&self.values) | fall & through_a;
                    self.wanted[b.node()] |= rise & !b.pattern(&self.values) | fall & !through_a;
                }
            }
        }
        for &node in &self.repairable {
            if let Some([a, b]) = self.circuit.aig.operands(node) {
                self.values[node] = a.pattern(&self.values) & b.pattern(&self.values);
            }
        }
        self.meter.tick(14 * self.repairable.len() as u64);
        self.kept()
    }

    /// Moves `lanes` on to the next step. The others wait, and try other inputs.
    pub fn advance(&mut self, lanes: u64) {
        self.circuit.advance(&mut self.values, lanes);
        self.meter.tick(5 * self.circuit.latches.len() as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_a_constraint_that_chance_never_would() {
        let mut circuit = Circuit::default();
        let inputs: Vec<Signal> = (0..40).map(|_| circuit.add_input()).collect();
        let held: Vec<Signal> = (0..40).map(|_| circuit.add_latch(None)).collect();
        let stable = crate::circuit::words::eq(&mut circuit.aig, &inputs, &held);
        circuit.constraints.push(stable);
        let mut walker = Walker::new(&circuit, 0, &Meter::default());
        walker.restart(|_| None);
        assert_eq!(walker.choose_inputs(), !0);
        assert_eq!(stable.pattern(walker.values()), !0);
    }
}
