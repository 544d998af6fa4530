//! Loads a circuit step by step into one solver, each signal of each step when it is asked for.

use super::Mapping;
use super::encoder::Gates;
use crate::base::Meter;
use crate::circuit::{BitTrace, Circuit, Latch, Signal};
use crate::sat::{Lit, Solver};

pub struct Unroller<'a> {
    circuit: &'a Circuit,
    mapping: &'a Mapping,
    meter: Meter,
    /// By node.
    latches: Vec<Option<&'a Latch>>,
    /// Whether step 0 is an initial state, or any state.
    initial: bool,
    /// By step, then by node.
    lits: Vec<Vec<Option<Lit>>>,
    gates: Gates<dyn Solver>,
}

impl<'a> Unroller<'a> {
    pub fn new(
        circuit: &'a Circuit,
        mapping: &'a Mapping,
        initial: bool,
        solver: Box<dyn Solver>,
        meter: &Meter,
    ) -> Self {
        let latches = circuit.latch_table();
        Self {
            circuit,
            mapping,
            meter: meter.clone(),
            latches,
            initial,
            lits: Vec::new(),
            gates: Gates::new(solver, true),
        }
    }

    pub fn solver(&mut self) -> &mut dyn Solver {
        &mut *self.gates.solver
    }

    fn loaded(&self, step: usize, signal: Signal) -> Option<Lit> {
        Some(self.lits.get(step)?[signal.node()]? ^ signal.is_negated())
    }

    pub fn lit(&mut self, step: usize, signal: Signal) -> Lit {
        while self.lits.len() <= step {
            let mut lits = vec![None; self.circuit.aig.size()];
            lits[0] = Some(!self.gates.truth);
            self.meter.tick(4 * lits.len() as u64);
            self.lits.push(lits);
        }
        let mut pending = vec![(step, signal.node())];
        while let Some(&(step, node)) = pending.last() {
            match self.lits[step][node].map_or_else(|| self.load(step, node), Ok) {
                Ok(lit) => {
                    self.lits[step][node] = Some(lit);
                    pending.pop();
                }
                Err(needed) => pending.push(needed),
            }
        }
        self.loaded(step, signal).expect("loaded above")
    }

    /// Fails with the step and node that must be loaded first.
    fn load(&mut self, step: usize, node: usize) -> Result<Lit, (usize, usize)> {
        self.meter.tick(150);
        if let Some(cut) = self.mapping.cut(node) {
            let lits = &self.lits[step];
            return match cut.leaves().iter().find(|&&leaf| lits[leaf as usize].is_none()) {
                Some(&missing) => Err((step, missing as usize)),
                None => Ok(self.gates.table(cut, |leaf| lits[leaf].expect("loaded first"))),
            };
        }
        match self.latches[node] {
            Some(latch) if step > 0 => self.loaded(step - 1, latch.next).ok_or((step - 1, latch.next.node())),
            Some(&Latch { init: Some(init), .. }) if self.initial => Ok(self.gates.truth ^ !init),
            _ => Ok(self.gates.solver.new_var().lit()),
        }
    }

    pub fn add_clause(&mut self, step: usize, clause: &[Signal]) {
        let lits: Vec<Lit> = clause.iter().map(|&signal| self.lit(step, signal)).collect();
        self.solver().add_clause(&lits);
    }

    /// Requires the circuit's constraints at `step`.
    pub fn constrain(&mut self, step: usize) {
        for &constraint in &self.circuit.constraints {
            self.add_clause(step, &[constraint]);
        }
    }

    /// The value in the solver's model, where it matters.
    pub fn value(&self, step: usize, signal: Signal) -> Option<bool> {
        self.gates.solver.value(self.loaded(step, signal)?)
    }

    /// The first `steps` steps of the solver's model.
    pub fn trace(&self, steps: usize) -> BitTrace {
        let start = |latch: &Latch| self.value(0, latch.signal).or(latch.init).unwrap_or(false);
        let inputs = |step| {
            self.circuit.inputs.iter().map(|&input| self.value(step, input).unwrap_or(false)).collect()
        };
        BitTrace {
            start: self.circuit.latches.iter().map(start).collect(),
            inputs: (0..steps).map(inputs).collect(),
        }
    }
}
