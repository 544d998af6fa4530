//! Guesses the real run behind an abstract one: the same choices, and memories that start with
//! what the abstract run read from them.

use super::rebuild::{Abstract, Access};
use super::record::{Accessed, Record};
use crate::base::Result;
use crate::base::tuning::circuit::infer::*;
use crate::model::{Binary, Model, NodeId, Op, Simulator, Step, Trace, Value};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::collections::btree_map::Entry;

/// The input or state, and the step, at which the trace chose what an array has where it is not written.
type Origin = (usize, NodeId);

/// A word that a free array should have.
struct Wish {
    origin: Origin,
    address: BigUint,
    word: BigUint,
}

pub fn real_trace(
    real: &Model,
    current: &Abstract,
    trace: &Trace,
    record: &Record,
    property: usize,
) -> Result<Trace> {
    let bad = current.images[real.properties[property].node.index()].map(|bad| (record.last_step(), bad));
    let constraints = (0..trace.steps.len())
        .flat_map(|step| current.model.constraints.iter().map(move |&node| (step, node)));
    let causes = record.causes(bad.into_iter().chain(constraints), |_| true);
    let steps =
        trace.steps.iter().enumerate().map(|(step, choices)| same_choices(real, current, step, choices));
    let mut guess = Trace { steps: steps.collect(), ..Trace::default() };
    for _ in 0..MAX_PASSES {
        let mut run = Run { real, simulator: Simulator::new(real)?, origins: FxHashMap::default() };
        let mut wishes = Vec::new();
        for (step, choices) in guess.steps.iter().enumerate() {
            run.step(step, choices)?;
            let accesses = current.accesses.iter().zip(&record.accessed[step]);
            let needed = accesses.filter(|(access, _)| causes.effects.contains_key(&(step, access.result)));
            wishes.extend(needed.filter_map(|(access, accessed)| run.wish(access, accessed)));
        }
        if wishes.is_empty() {
            break;
        }
        wishes.into_iter().for_each(|wish| grant(real, &mut guess, wish));
    }
    Ok(guess)
}

/// The abstract run's choices, and zeros for the large arrays.
fn same_choices(real: &Model, current: &Abstract, step: usize, choices: &Step) -> Step {
    let chosen = |node: NodeId| {
        let value = current.images[node.index()].and_then(|image| match *current.model.op(image) {
            Op::Input(input) => choices.inputs.get(input as usize),
            Op::State(state) => choices.states.get(&(state as usize)),
            _ => None,
        });
        value.cloned().unwrap_or_else(|| Value::zero(real.sort(node)))
    };
    let free = real.states.iter().enumerate().filter(|(_, state)| state.is_free_at(step));
    Step {
        inputs: real.inputs.iter().map(|input| chosen(input.node)).collect(),
        states: free.map(|(index, state)| (index, chosen(state.node))).collect(),
    }
}

/// The first wish for a cell is the one that is granted.
fn grant(real: &Model, guess: &mut Trace, Wish { origin: (step, leaf), address, word }: Wish) {
    let choices = &mut guess.steps[step];
    let array = match *real.op(leaf) {
        Op::Input(input) => choices.inputs.get_mut(input as usize),
        Op::State(state) => choices.states.get_mut(&(state as usize)),
        _ => None,
    };
    if let Some(Value::Array { cells, .. }) = array
        && let Entry::Vacant(cell) = cells.entry(address)
    {
        cell.insert(word);
    }
}

/// A run of the real model that knows where the unwritten part of each array came from.
struct Run<'a> {
    real: &'a Model,
    simulator: Simulator<'a>,
    /// By input or state. An array that `init` has filled has none.
    origins: FxHashMap<NodeId, Origin>,
}

impl Run<'_> {
    fn step(&mut self, step: usize, choices: &Step) -> Result<()> {
        let real = self.real;
        let arrays = || real.states.iter().filter(|state| real.sort(state.node).is_array());
        let inherited = arrays()
            .filter_map(|state| Some((state.node, *self.origins.get(&self.simulator.base(state.next?))?)));
        self.origins = inherited.collect();
        self.simulator.step(choices)?;
        let free = arrays().filter(|state| state.is_free_at(step)).map(|state| state.node);
        let inputs = real.inputs.iter().map(|input| input.node).filter(|&input| real.sort(input).is_array());
        self.origins.extend(free.chain(inputs).map(|leaf| (leaf, (step, leaf))));
        for state in arrays().filter(|_| step == 0) {
            let initial = |&leaf: &NodeId| match *real.op(leaf) {
                Op::State(state) => real.states[state as usize].init.map(|init| self.simulator.base(init)),
                _ => None,
            };
            let first = std::iter::successors(Some(state.node), initial).last();
            let origin = first.and_then(|leaf| self.origins.get(&leaf).copied());
            self.origins.extend(origin.map(|origin| (state.node, origin)));
        }
        Ok(())
    }

    /// What would make `access` come out as it did in the abstract run.
    fn wish(&self, access: &Access, Accessed { address, result }: &Accessed) -> Option<Wish> {
        let simulator = &self.simulator;
        let Op::Binary(op, a, b) = *self.real.op(access.real) else { return None };
        if op == Binary::Read {
            return self.wish_for(a, address, result.clone()).filter(|_| simulator.bits(b) == address);
        }
        let should_differ = (op == Binary::Neq) == result.bit(0);
        let unlike = |(array, other)| {
            self.wish_for(array, address, simulator.read(other, address) ^ BigUint::from(1u8))
        };
        [(a, b), (b, a)]
            .into_iter()
            .filter(|_| should_differ && simulator.bits(access.real) != result)
            .find_map(unlike)
    }

    /// `None` if the cell has been written, or is not free.
    fn wish_for(&self, array: NodeId, address: &BigUint, word: BigUint) -> Option<Wish> {
        let origin = *self.origins.get(&self.simulator.unwritten_in(array, address)?)?;
        Some(Wish { origin, address: address.clone(), word })
    }
}
