//! Lazy lemmas. A lemma slows every query, so a relation enters the frames only once a
//! state that must be blocked breaks it, in registers that the state's obligation depends on.

use super::lift::Lifter;
use super::{Ic3, Role};
use crate::base::tuning::engine::lazy::*;
use crate::circuit::Signal;
use crate::engine::frames::{FOREVER, Lemma, Origin};
use crate::relations::Relation;

#[derive(Clone)]
pub struct LazyLemma {
    pub signal: Signal,
    /// Whether it holds at every step, or only in every state seen so far.
    pub is_proved: bool,
    /// The latches under each of its words; under each of its flags if it has no word.
    operands: Vec<Vec<usize>>,
}

impl Ic3<'_> {
    /// `relation` must hold in the initial states.
    pub fn add_lazily(&mut self, relation: &Relation, is_proved: bool) {
        self.system.prime(&[relation.signal]);
        self.system.holds_initially(relation.signal);
        let has_word = relation.operands().any(|bits| bits.len() > 1);
        let aig = &self.system.circuit.aig;
        let latches = |bits: &[Signal]| {
            if bits.iter().all(|bit| aig.operands(bit.node()).is_none()) {
                bits.iter().map(|bit| bit.node()).collect()
            } else {
                aig.cone(bits.iter().copied())
            }
        };
        let operands = relation.operands().filter(|bits| bits.len() > 1 || !has_word).map(latches).collect();
        self.lazy.push(LazyLemma { signal: relation.signal, is_proved, operands });
    }

    /// Puts the proved relations that `wanted` chooses into every frame. Says whether there was any.
    pub fn activate(&mut self, wanted: impl Fn(Signal) -> bool) -> bool {
        let chosen: Vec<LazyLemma> =
            self.lazy.extract_if(.., |lazy| lazy.is_proved && wanted(lazy.signal)).collect();
        for lazy in &chosen {
            // A solver would take long to find that a relation holds in the step that fails, too.
            if self.style.assume_properties && lazy.operands.iter().any(|nodes| nodes.len() > 1) {
                self.given_ahead.push(self.system.next(lazy.signal));
            }
            self.add_lemma(FOREVER, Lemma::excluding(vec![!lazy.signal], Origin::Guess));
        }
        !chosen.is_empty()
    }

    /// Whether many of the clauses that induction has learnt for the last two frames speak of a relation or a distance.
    pub fn leans_on_words(&self) -> bool {
        let (mut learnt, mut with_gate) = (0, 0);
        for lemma in self.frames.formula(self.frames.top().saturating_sub(1)) {
            if lemma.origin == Origin::Induction {
                learnt += 1;
                with_gate +=
                    usize::from(lemma.cube().iter().any(|bit| self.system.role(bit.node()) == Role::Gate));
            }
        }
        self.context.meter.tick(20 * learnt as u64);
        100 * with_gate > WORD_LEMMA_PERCENT * learnt
    }

    /// The negations of the relations that the lifter's model breaks, among those that its cube touches.
    pub(super) fn broken_relations(
        &self,
        lifter: &mut Lifter,
        leaf: &impl Fn(Signal) -> (bool, f32),
    ) -> Vec<Signal> {
        let is_touched = |lazy: &&LazyLemma| {
            let touched = lazy
                .operands
                .iter()
                .filter(|nodes| nodes.iter().any(|&node| lifter.is_justified(node)))
                .count();
            touched == lazy.operands.len() || lazy.is_proved && touched > 0
        };
        let touched: Vec<Signal> = self.lazy.iter().filter(is_touched).map(|lazy| !lazy.signal).collect();
        self.context.meter.tick(30 * self.lazy.len() as u64);
        touched.into_iter().filter(|&broken| lifter.evaluate(&self.system, broken, leaf)).collect()
    }
}
