//! The five obligations of a witness circuit, as Certifaiger defines them for safety.
//!
//! The first three say that the witness circuit simulates the model, and the last two that its own
//! property is inductive. A property is taken apart into its conjuncts, and each is proved alone.

use super::prover::{Image, Prover};
use crate::base::Result;
use crate::circuit::{Circuit, Latch, Signal};
use rustc_hash::FxHashSet;

/// A model, a witness circuit, and the leaves that they share, each as (model's, witness's).
pub struct Pair<'a> {
    pub model: &'a Circuit,
    pub witness: &'a Circuit,
    pub inputs: Vec<(Signal, Signal)>,
    pub latches: Vec<(Latch, Latch)>,
}

/// An obligation that does not hold.
#[derive(Debug, PartialEq, Eq)]
pub enum Broken {
    Reset,
    Transition,
    /// The indices of the model's bad signals that the invariant leaves possible.
    Safety(Vec<usize>),
    Base,
    Inductive,
}

impl Pair<'_> {
    pub fn first_broken(&self) -> Result<Option<Broken>> {
        if !self.reset()? {
            return Ok(Some(Broken::Reset));
        }
        if !self.transition()? {
            return Ok(Some(Broken::Transition));
        }
        let facts = conjuncts(self.witness);
        let uncovered = self.safety(&facts)?;
        Ok(if !uncovered.is_empty() {
            Some(Broken::Safety(uncovered))
        } else if !base(self.witness, &facts)? {
            Some(Broken::Base)
        } else if !inductive(self.witness, &facts)? {
            Some(Broken::Inductive)
        } else {
            None
        })
    }

    /// An initial state of the model that meets its constraints is one of the witness circuit.
    fn reset(&self) -> Result<bool> {
        let mut prover = Prover::default();
        let mut model = prover.leaves(self.model);
        self.latches.iter().for_each(|(latch, _)| initialise(&mut model, latch));
        assume_constraints(&mut prover, self.model, &mut model);
        let witness = self.witness_beside(&mut prover, &model);
        let resets = self.latches.iter().filter_map(|(_, latch)| Some(latch.signal ^ !latch.init?));
        let goals = resets.chain(self.witness.constraints.iter().copied());
        prove_all(prover, goals.map(|goal| (goal.through(&witness), Signal::TRUE)))
    }

    /// A step of the model that meets its constraints is one of the witness circuit.
    fn transition(&self) -> Result<bool> {
        let mut prover = Prover::default();
        let mut model = prover.leaves(self.model);
        assume_constraints(&mut prover, self.model, &mut model);
        let mut witness = self.witness_beside(&mut prover, &model);
        assume_constraints(&mut prover, self.witness, &mut witness);
        let mut model_after = prover.leaves(self.model);
        for (latch, _) in &self.latches {
            model_after[latch.signal.node()] = latch.next.through(&model);
        }
        assume_constraints(&mut prover, self.model, &mut model_after);
        let witness_after = self.witness_beside(&mut prover, &model_after);
        let steps = self
            .latches
            .iter()
            .map(|(ours, theirs)| (ours.next.through(&model), theirs.next.through(&witness)));
        let constraints =
            self.witness.constraints.iter().map(|signal| (signal.through(&witness_after), Signal::TRUE));
        prove_all(prover, steps.chain(constraints))
    }

    /// The model's bad signals that the witness circuit's property does not rule out.
    fn safety(&self, facts: &[Fact]) -> Result<Vec<usize>> {
        let mut prover = Prover::default();
        let mut model = prover.leaves(self.model);
        let mut witness = self.witness_beside(&mut prover, &model);
        assume_property(&mut prover, self.witness, &mut witness, facts);
        assume_constraints(&mut prover, self.model, &mut model);
        prover.possible(self.model.bads.iter().map(|bad| bad.through(&model)))
    }

    /// A copy of the witness circuit that has the shared leaves of this copy of the model.
    fn witness_beside(&self, prover: &mut Prover, model: &Image) -> Image {
        let mut witness = prover.leaves(self.witness);
        let latches = self.latches.iter().map(|(ours, theirs)| (ours.signal, theirs.signal));
        for (ours, theirs) in self.inputs.iter().copied().chain(latches) {
            witness[theirs.node()] = ours.through(model);
        }
        prover.build_all(self.witness, &mut witness);
        witness
    }
}

fn base(witness: &Circuit, facts: &[Fact]) -> Result<bool> {
    let mut prover = Prover::default();
    let mut start = prover.leaves(witness);
    witness.latches.iter().for_each(|latch| initialise(&mut start, latch));
    prove_property(prover, witness, &mut start, facts)
}

fn inductive(witness: &Circuit, facts: &[Fact]) -> Result<bool> {
    let mut prover = Prover::default();
    let mut before = prover.leaves(witness);
    assume_property(&mut prover, witness, &mut before, facts);
    let mut after = prover.leaves(witness);
    for latch in &witness.latches {
        after[latch.signal.node()] = latch.next.through(&before);
    }
    prove_property(prover, witness, &mut after, facts)
}

fn initialise(copy: &mut Image, latch: &Latch) {
    if let Some(value) = latch.init {
        copy[latch.signal.node()] = Signal::constant(value);
    }
}

fn assume_constraints(prover: &mut Prover, circuit: &Circuit, copy: &mut Image) {
    prover.build_all(circuit, copy);
    circuit.constraints.iter().for_each(|signal| prover.assume_equal(signal.through(copy), Signal::TRUE));
}

fn assume_property(prover: &mut Prover, circuit: &Circuit, copy: &mut Image, facts: &[Fact]) {
    build_with_facts(prover, circuit, copy, facts, Prover::assume_equal);
    assume_constraints(prover, circuit, copy);
}

fn prove_property(mut prover: Prover, circuit: &Circuit, copy: &mut Image, facts: &[Fact]) -> Result<bool> {
    assume_constraints(&mut prover, circuit, copy);
    build_with_facts(&mut prover, circuit, copy, facts, Prover::claim_equal);
    prove_all(prover, circuit.bads.iter().map(|bad| (bad.through(copy), Signal::FALSE)))
}

/// Builds `copy`, and hands each fact to `state` before the gates above it are built.
fn build_with_facts(
    prover: &mut Prover,
    circuit: &Circuit,
    copy: &mut Image,
    facts: &[Fact],
    state: fn(&mut Prover, Signal, Signal),
) {
    let mut facts = facts.iter().peekable();
    for node in 0..copy.len() {
        prover.build(circuit, copy, node);
        while let Some(fact) = facts.next_if(|fact| fact.node == node) {
            state(prover, copy[node], fact.equals.through(copy));
        }
    }
}

fn prove_all(mut prover: Prover, goals: impl Iterator<Item = (Signal, Signal)>) -> Result<bool> {
    goals.for_each(|(a, b)| prover.claim_equal(a, b));
    prover.all_hold()
}

/// Part of a property: a node equals a constant or an older signal.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fact {
    node: usize,
    equals: Signal,
}

impl Fact {
    fn equality(a: Signal, b: Signal) -> Self {
        let (older, newer) = (a.min(b), a.max(b));
        Self { node: newer.node(), equals: older ^ newer.is_negated() }
    }
}

/// Facts whose conjunction says that no bad signal is set, in the order of their nodes.
fn conjuncts(circuit: &Circuit) -> Vec<Fact> {
    let mut pending: Vec<Signal> = circuit.bads.iter().map(|&bad| !bad).collect();
    let mut seen = FxHashSet::default();
    let mut never_both = FxHashSet::default();
    let mut facts = Vec::new();
    while let Some(signal) = pending.pop() {
        match circuit.aig.operands(signal.node()) {
            _ if !seen.insert(signal) => {}
            Some(operands) if !signal.is_negated() => pending.extend(operands),
            operands => {
                facts.push(Fact::equality(signal, Signal::TRUE));
                if let Some([a, b]) = operands {
                    never_both.insert([a, b]);
                    facts.extend(never_both.contains(&[!a, !b]).then(|| Fact::equality(a, !b)));
                }
            }
        }
    }
    facts.sort_unstable();
    facts
}
