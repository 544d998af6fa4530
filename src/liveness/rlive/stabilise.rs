//! Stabilising constraints (Claessen and Sörensson): latches that a fair run must leave alone in the end.
//!
//! A latch that can only rise stays constant from some step on. Given that, more latches can only rise, such
//! as the next bit of a counter. And if a recurring signal cannot be 1 along with it, it stays 0.

use super::system::System;
use crate::base::tuning::liveness::stabilise::*;
use crate::circuit::Signal;
use crate::circuit::cnf::Encoder;
use crate::sat::Answer;

/// While the earlier facts hold, `signal` never falls.
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    /// A latch, or its negation.
    pub signal: Signal,
    /// A recurring signal that is never 1 along with it, by its position.
    pub excludes: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Constant,
    Value,
}

struct Finder<'a, 'b> {
    system: &'a mut System<'b>,
    solver: Encoder,
    candidates: Vec<(Signal, Known)>,
    /// By candidate: whether a step of this pass has shown that it can fall, and that it can rise.
    moves: Vec<[bool; 2]>,
    facts: Vec<Fact>,
    deadline: u64,
}

/// Finds facts, and adds what follows from them to the stable signals of `system`.
pub fn facts(system: &mut System) -> Vec<Fact> {
    let candidates = system.live.iter().rev().map(|latch| (latch.signal, Known::Nothing)).collect();
    let (solver, deadline) = (system.solver(&[]), system.meter.work() + BUDGET);
    let mut finder = Finder { system, solver, candidates, moves: Vec::new(), facts: Vec::new(), deadline };
    while finder.pass() {}
    let constant = finder.candidates.iter().filter(|(_, known)| *known != Known::Nothing);
    finder.system.frozen = constant.map(|&(latch, _)| latch).collect();
    finder.facts
}

impl Finder<'_, '_> {
    fn has_budget(&self) -> bool {
        self.system.meter.work() < self.deadline
    }

    /// Goes through the candidates once. Says whether that has found anything.
    fn pass(&mut self) -> bool {
        let before = self.facts.len();
        self.moves = vec![[false; 2]; self.candidates.len()];
        for index in 0..self.candidates.len() {
            if self.candidates[index].1 != Known::Value && self.has_budget() {
                self.examine(index);
            }
        }
        self.facts.len() > before
    }

    fn examine(&mut self, index: usize) {
        let (signal, known) = self.candidates[index];
        let never_falls = [false, true].map(|negated| {
            let literal = signal ^ negated;
            known == Known::Constant
                || !self.moves[index][usize::from(negated)]
                    && self.is_impossible(&[literal, !self.system.next(literal)])
        });
        let rising = [signal, !signal]
            .into_iter()
            .zip(never_falls)
            .filter_map(|(literal, rises)| rises.then_some(literal));
        let rising: Vec<Signal> = rising.collect();
        for &literal in &rising {
            let recurring = self.system.circuit.bads.clone();
            if let Some(position) =
                recurring.into_iter().position(|other| self.is_impossible(&[literal, other]))
            {
                self.candidates[index].1 = Known::Value;
                let next = self.system.next(literal);
                if !self.is_impossible(&[next]) || !self.is_impossible(&[literal]) {
                    self.add(Fact { signal: literal, excludes: Some(position) }, &[!literal, !next]);
                }
                return;
            }
        }
        if let [literal] = rising[..] {
            let next = self.system.next(literal);
            let stays = self.system.circuit.aig.or(literal, !next);
            self.add(Fact { signal: literal, excludes: None }, &[stays]);
        }
        if !rising.is_empty() {
            self.candidates[index].1 = Known::Constant;
        }
    }

    fn add(&mut self, fact: Fact, stable: &[Signal]) {
        self.facts.push(fact);
        self.system.map(stable);
        self.system.stable.extend(stable);
        stable.iter().for_each(|&signal| self.solver.add_clause(&self.system.mapping, &[signal]));
    }

    fn is_impossible(&mut self, signals: &[Signal]) -> bool {
        let answer = self.solver.query(&self.system.mapping, signals, &[], QUERY_BUDGET);
        if answer == Answer::Sat {
            for (&(signal, _), moves) in self.candidates.iter().zip(&mut self.moves) {
                if let Some(now) = self.solver.value(signal)
                    && self.solver.value(self.system.next(signal)) == Some(!now)
                {
                    moves[usize::from(!now)] = true;
                }
            }
            self.system.meter.tick(15 * self.candidates.len() as u64);
        }
        answer == Answer::Unsat
    }
}
