//! Explicit-state search for a fair cycle, on the simulator.

use crate::model::search::{all_choices, pack, unpack};
use crate::model::{Model, NodeId, Simulator};
use rustc_hash::{FxHashMap, FxHashSet};

/// The reachable states. Each step leads to one of them, and has a bit for each of some signals.
pub struct Graph {
    signals: Vec<NodeId>,
    steps: Vec<Vec<(usize, u64)>>,
    /// By state: a name for its strongly connected component.
    components: Vec<usize>,
}

impl Graph {
    /// The first state stands before step 0.
    pub fn of(model: &Model) -> Self {
        let signals: Vec<NodeId> = model.justice.values().flatten().chain(&model.fairness).copied().collect();
        let held: Vec<_> =
            model.states.iter().enumerate().filter_map(|(index, it)| Some((index, it.next?))).collect();
        let (mut numbers, mut states) = (FxHashMap::default(), vec![0]);
        let mut visit = |simulator: &Simulator, states: &mut Vec<u64>| {
            simulator.broken_constraint().is_none().then(|| {
                let next = held
                    .iter()
                    .rev()
                    .fold(0, |all, &(_, next)| pack(model.sort(next), &simulator.value(next), all));
                let number = *numbers.entry(next).or_insert_with(|| {
                    states.push(next);
                    states.len() - 1
                });
                (
                    number,
                    signals
                        .iter()
                        .rev()
                        .fold(0, |met, &signal| met << 1 | u64::from(simulator.holds(signal))),
                )
            })
        };
        let fresh = Simulator::new(model).unwrap();
        let first = all_choices(model, |state| state.init.is_none()).into_iter().filter_map(|choices| {
            let mut simulator = fresh.clone();
            simulator.step(&choices).unwrap();
            visit(&simulator, &mut states)
        });
        let mut steps: Vec<Vec<(usize, u64)>> = vec![first.collect()];
        // With every state left to choice, one simulator can be put in any state.
        let mut loose = model.clone();
        loose.states.iter_mut().for_each(|state| (state.init, state.next) = (None, None));
        let (mut simulator, mut all) =
            (Simulator::new(&loose).unwrap(), all_choices(model, |state| state.next.is_none()));
        while let Some(mut packed) = states.get(steps.len()).copied() {
            let values: Vec<_> =
                held.iter().map(|&(index, next)| (index, unpack(model.sort(next), &mut packed))).collect();
            let leaving = all.iter_mut().filter_map(|choices| {
                choices.states.extend(values.iter().cloned());
                simulator.step(choices).unwrap();
                visit(&simulator, &mut states)
            });
            steps.push(leaving.collect::<FxHashSet<_>>().into_iter().collect());
        }
        Self { components: components(&steps), signals, steps }
    }

    /// Whether some cycle has each of `recurring`.
    pub fn has_fair_cycle(&self, recurring: &[NodeId]) -> bool {
        let bit = |signal| 1 << self.signals.iter().position(|other| other == signal).unwrap();
        let wanted: u64 = recurring.iter().fold(0, |wanted, signal| wanted | bit(signal));
        let mut met: FxHashMap<usize, u64> = FxHashMap::default();
        for (steps, &component) in self.steps.iter().zip(&self.components) {
            for &(_, bits) in steps.iter().filter(|(to, _)| self.components[*to] == component) {
                *met.entry(component).or_default() |= bits;
            }
        }
        met.values().any(|met| met & wanted == wanted)
    }
}

/// Kosaraju's algorithm.
fn components(steps: &[Vec<(usize, u64)>]) -> Vec<usize> {
    let (mut finished, mut sources) = (Vec::new(), vec![Vec::new(); steps.len()]);
    let (mut followed, mut path) = (vec![0; steps.len()], vec![0]);
    while let Some(&from) = path.last() {
        followed[from] += 1;
        match steps[from].get(followed[from] - 1) {
            Some(&(to, _)) => {
                sources[to].push(from);
                path.extend((followed[to] == 0).then_some(to));
            }
            None => finished.extend(path.pop()),
        }
    }
    let mut components = vec![usize::MAX; steps.len()];
    for root in finished.into_iter().rev() {
        let mut pending = vec![root];
        while let Some(state) = pending.pop() {
            if components[state] == usize::MAX {
                components[state] = root;
                pending.extend(&sources[state]);
            }
        }
    }
    components
}
