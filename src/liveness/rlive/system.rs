//! The circuit that the search works on, with the gates that it adds.

use crate::base::Meter;
use crate::circuit::cnf::{Encoder, Mapping};
use crate::circuit::{Circuit, Copier, Signal};
use crate::engine::{Settings, Technique};

/// Clauses over latches.
pub type Clauses = Vec<Vec<Signal>>;

pub struct System<'a> {
    /// Its bad signals are the recurring ones.
    pub circuit: Circuit,
    pub mapping: Mapping,
    /// Signals that every fair run keeps at 1 from some step on.
    pub stable: Vec<Signal>,
    /// The way from a signal that reads only latches to its value in the next step.
    primes: Copier,
    pub settings: &'a Settings,
    pub meter: &'a Meter,
}

impl<'a> System<'a> {
    pub fn new(source: &Circuit, recurring: &[usize], settings: &'a Settings, meter: &'a Meter) -> Self {
        let bads = recurring.iter().map(|&index| source.bads[index]).collect();
        let circuit = Circuit { bads, words: Vec::new(), ..source.clone() };
        Self {
            mapping: Mapping::of(&circuit, !settings.uses(Technique::CutMapping), meter),
            stable: Vec::new(),
            primes: circuit.latches.iter().map(|latch| (latch.signal, latch.next)).collect(),
            circuit,
            settings,
            meter,
        }
    }

    /// The next value of `signal`, a latch or a gate that was given to [`Self::prime`].
    pub fn next(&self, signal: Signal) -> Signal {
        self.primes.image(signal)
    }

    /// Builds the next values of `gates`, which read only latches.
    pub fn prime(&mut self, gates: &[Signal]) {
        self.primes.extend(&self.circuit.aig.clone(), &mut self.circuit.aig, gates.iter().copied());
        self.map(&gates.iter().flat_map(|&gate| [gate, self.next(gate)]).collect::<Vec<_>>());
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
        for &signal in self.circuit.constraints.iter().chain(required) {
            encoder.add_clause(&self.mapping, &[signal]);
        }
        encoder
    }
}
