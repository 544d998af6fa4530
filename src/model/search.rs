//! Explicit-state search on the simulator: the oracle that tests hold every engine to.

use super::{Model, NodeId, Simulator, Sort, State, Step, Value};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

/// For each property, the first step at which it can fail, or `None` if it holds.
pub fn first_failures(model: &Model) -> Vec<Option<usize>> {
    explore(model).0
}

/// The steps after which every property has failed, or no state is new.
pub fn deciding_depth(model: &Model) -> usize {
    explore(model).1
}

fn explore(model: &Model) -> (Vec<Option<usize>>, usize) {
    let mut search = Search {
        model,
        failures: vec![None; model.properties.len()],
        seen: FxHashSet::default(),
        found: Vec::new(),
    };
    let fresh = Simulator::new(model).unwrap();
    for choices in all_choices(model, |state| state.init.is_none()) {
        let mut simulator = fresh.clone();
        simulator.step(&choices).unwrap();
        search.visit(&simulator, 0);
    }
    // With every state left to choice, one simulator can be put in any state.
    let mut loose = model.clone();
    loose.states.iter_mut().for_each(|state| (state.init, state.next) = (None, None));
    let mut simulator = Simulator::new(&loose).unwrap();
    let mut choices = all_choices(model, |state| state.next.is_none());
    let mut step = 0;
    while !search.found.is_empty() && search.failures.contains(&None) {
        step += 1;
        for mut packed in std::mem::take(&mut search.found) {
            let held = model.states.iter().enumerate().filter(|(_, state)| state.next.is_some());
            let held: Vec<_> =
                held.map(|(index, state)| (index, unpack(model.sort(state.node), &mut packed))).collect();
            for choices in &mut choices {
                choices.states.extend(held.iter().cloned());
                simulator.step(choices).unwrap();
                search.visit(&simulator, step);
            }
        }
    }
    (search.failures, step)
}

struct Search<'a> {
    model: &'a Model,
    failures: Vec<Option<usize>>,
    /// Values of the states that have a `next`, packed.
    seen: FxHashSet<u64>,
    found: Vec<u64>,
}

impl Search<'_> {
    fn visit(&mut self, simulator: &Simulator, step: usize) {
        if simulator.broken_constraint().is_some() {
            return;
        }
        for property in simulator.failing() {
            self.failures[property].get_or_insert(step);
        }
        let nexts = self.model.states.iter().rev().filter_map(|state| state.next);
        let packed =
            nexts.fold(0, |packed, next| pack(self.model.sort(next), &simulator.value(next), packed));
        if self.seen.insert(packed) {
            self.found.push(packed);
        }
    }
}

/// Every value of the inputs and of the states that are `free`.
pub fn all_choices(model: &Model, free: fn(&State) -> bool) -> Vec<Step> {
    let inputs: Vec<NodeId> = model.inputs.iter().map(|input| input.node).collect();
    let states: Vec<(usize, NodeId)> = model
        .states
        .iter()
        .enumerate()
        .filter(|(_, state)| free(state))
        .map(|(index, state)| (index, state.node))
        .collect();
    let nodes = inputs.iter().chain(states.iter().map(|state| &state.1));
    let bits: u64 = nodes.map(|&node| model.sort(node).bits()).sum();
    assert!(bits <= 20, "{bits} free bits are too many to enumerate");
    let choices = |mut packed| Step {
        inputs: inputs.iter().map(|&node| unpack(model.sort(node), &mut packed)).collect(),
        states: states.iter().map(|&(index, node)| (index, unpack(model.sort(node), &mut packed))).collect(),
    };
    (0..1 << bits).map(choices).collect()
}

fn cells(sort: Sort) -> std::ops::Range<u64> {
    0..sort.bits() / u64::from(sort.width())
}

/// Puts `value` below the bits of `packed`.
pub fn pack(sort: Sort, value: &Value, packed: u64) -> u64 {
    assert!(u64::from(packed.leading_zeros()) > sort.bits(), "the state is too large to enumerate");
    cells(sort)
        .rev()
        .fold(packed, |packed, at| packed << sort.width() | value.at(&at.into()).to_u64().unwrap())
}

/// Takes a value off the low end of `packed`.
pub fn unpack(sort: Sort, packed: &mut u64) -> Value {
    let mut word = || {
        let word = *packed & ((1 << sort.width()) - 1);
        *packed >>= sort.width();
        BigUint::from(word)
    };
    match sort {
        Sort::Bits(_) => Value::Bits(word()),
        _ => Value::Array {
            default: BigUint::ZERO,
            cells: cells(sort).map(|at| (at.into(), word())).collect(),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Binary, Op, Unary, random};

    #[test]
    fn random_models_pass_and_fail_deep_and_use_every_operator() {
        let models: Vec<Model> = (0..400).map(random::model).collect();
        let failures: Vec<Option<usize>> = models.iter().flat_map(first_failures).collect();
        let share =
            |kind: fn(&&Option<usize>) -> bool| 100 * failures.iter().filter(kind).count() / failures.len();
        let (holding, deep) = (share(|step| step.is_none()), share(|step| **step >= Some(3)));
        assert!((30..70).contains(&holding) && deep >= 15, "{holding}% hold, {deep}% fail deep");

        let ops = || models.iter().flat_map(|model| &model.nodes).map(|node| &node.op);
        for (op, name) in Unary::KEYWORDS {
            assert!(ops().any(|used| matches!(used, Op::Unary(used, _) if *used == op)), "{name}");
        }
        for (op, name) in Binary::KEYWORDS {
            assert!(ops().any(|used| matches!(used, Op::Binary(used, ..) if *used == op)), "{name}");
        }
    }
}
