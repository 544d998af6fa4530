//! The circuit that the search works on, with the gates that it adds.

use crate::base::Meter;
use crate::circuit::cnf::{Encoder, Mapping};
use crate::circuit::{Circuit, Copier, Latch, Signal};
use crate::engine::{Settings, Technique};

/// Clauses over latches.
pub type Clauses = Vec<Vec<Signal>>;

pub struct System<'a> {
    /// Its bad signals are the recurring ones.
    pub circuit: Circuit,
    pub mapping: Mapping,
    /// The latches that those and the constraints depend on.
    pub live: Vec<Latch>,
    /// It holds in every reachable state.
    pub orbit: Option<Signal>,
    /// The latches that no stable step changes.
    pub frozen: Vec<Signal>,
    /// Signals that every fair run keeps at 1 from some step on.
    pub stable: Vec<Signal>,
    /// The way from a latch to its value in the next step.
    primes: Copier,
    pub settings: &'a Settings,
    pub meter: &'a Meter,
}

impl<'a> System<'a> {
    pub fn new(circuit: Circuit, settings: &'a Settings, meter: &'a Meter) -> Self {
        let is_live =
            circuit.influence(circuit.bads.iter().chain(&circuit.constraints).copied(), |node| node);
        Self {
            live: circuit.latches.iter().copied().filter(|latch| is_live[latch.signal.node()]).collect(),
            orbit: None,
            frozen: Vec::new(),
            mapping: Mapping::of(&circuit, !settings.uses(Technique::CutMapping), meter),
            stable: Vec::new(),
            primes: circuit.latches.iter().map(|latch| (latch.signal, latch.next)).collect(),
            circuit,
            settings,
            meter,
        }
    }

    /// The next value of `literal`, which is of a latch.
    pub fn next(&self, literal: Signal) -> Signal {
        self.primes.image(literal)
    }

    /// Makes `signals`, which may be new gates, fit for a solver.
    pub fn map(&mut self, signals: &[Signal]) {
        self.mapping.extend(&self.circuit.aig, signals.iter().copied(), self.meter);
    }

    /// The signal that says whether `clause` holds in the next step.
    pub fn holds_next(&mut self, clause: &[Signal]) -> Signal {
        let literals: Vec<Signal> = clause.iter().map(|&literal| self.next(literal)).collect();
        self.circuit.aig.any(literals)
    }

    /// A solver for one step in which `required` and the constraints hold.
    pub fn solver(&self, required: &[Signal]) -> Encoder {
        let mut encoder = Encoder::new(self.settings.backend.short(self.meter));
        for &signal in self.circuit.constraints.iter().chain(required).chain(&self.orbit) {
            encoder.add_clause(&self.mapping, &[signal]);
        }
        encoder
    }
}
