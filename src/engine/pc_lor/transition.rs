//! The stuttering transition relation T and the bad states, as clauses.
//!
//! With n latches, variables 0 to n - 1 are the present state, and n to 2n - 1 the next.

use super::guess;
use crate::circuit::cnf::{Encoder, Mapping, Recorder};
use crate::circuit::{Circuit, Signal};
use crate::cuts;
use crate::engine::context::Context;
use crate::pqe::Clause;
use crate::sat::{Lit, Solver, Var};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The literals of the latches, at present or next.
#[derive(Clone, Default)]
pub struct StateVars {
    pub lits: Vec<(Signal, Lit)>,
    by_latch: FxHashMap<Signal, Lit>,
}

impl StateVars {
    pub fn has(&self, signal: Signal) -> bool {
        self.by_latch.contains_key(&signal.positive())
    }

    pub fn cube(&self, cube: &[Signal]) -> Vec<Lit> {
        cube.iter().map(|signal| self.by_latch[&signal.positive()] ^ signal.is_negated()).collect()
    }

    /// The clause that excludes `cube`.
    pub fn excluding(&self, cube: &[Signal]) -> Clause {
        self.cube(cube).into_iter().map(|lit| !lit).collect()
    }
}

pub struct Transition {
    pub vars: u32,
    pub clauses: Vec<Clause>,
    /// The clauses that connect the wires of the config's cuts: the R of the educated guess.
    pub wires: Range<usize>,
    pub present: StateVars,
    pub next: StateVars,
    /// I, as a cube.
    pub initial: Vec<Signal>,
    /// A formula that has a model where the next state is bad: some inputs meet the constraints and
    /// break a property. It numbers its own variables from `vars` to `bad_vars`.
    pub bad: Vec<Clause>,
    pub bad_vars: u32,
}

impl Transition {
    pub fn new(context: Context<'_>) -> Self {
        let (problem, circuit) = (context.problem, context.problem.circuit);
        let relaxed = cuts::cut(circuit, &guess::boundaries(problem));
        let ends = relaxed.wires.iter().flat_map(|wire| [wire.free, wire.driver]);
        let roots = relaxed.circuit.latches.iter().map(|latch| latch.next).chain(ends);
        let mut mapping = Mapping::new(false);
        mapping.extend(&relaxed.circuit.aig, roots.chain(circuit.constraints.iter().copied()), context.meter);

        let mut step = Writer::new(circuit, &mapping, 0, 2 * circuit.latches.len() as u32);
        let (present, next) = (state_vars(circuit, 0), state_vars(circuit, circuit.latches.len()));
        // Where `moves` is false the state is copied, whether or not the constraints can be met.
        let moves = step.fresh();
        for &constraint in &circuit.constraints {
            let holds = step.lit(constraint);
            step.clauses.push(vec![!moves, holds]);
        }
        for (index, latch) in relaxed.circuit.latches.iter().enumerate() {
            let (old, new, value) = (present.lits[index].1, next.lits[index].1, step.lit(latch.next));
            step.equate(new, old, &[moves]);
            step.equate(new, value, &[!moves]);
        }
        let ends: Vec<_> =
            relaxed.wires.iter().map(|wire| (step.lit(wire.free), step.lit(wire.driver))).collect();
        let first_wire = step.clauses.len();
        ends.into_iter().for_each(|(free, driver)| step.equate(free, driver, &[]));

        let mut bad = Writer::new(circuit, problem.mapping, circuit.latches.len(), step.vars);
        for clause in
            circuit.constraints.iter().map(|&constraint| vec![constraint]).chain([problem.bads().collect()])
        {
            let lits = clause.into_iter().map(|signal| bad.lit(signal)).collect();
            bad.clauses.push(lits);
        }
        let initial = circuit.latches.iter().filter_map(|latch| Some(latch.signal ^ !latch.init?)).collect();
        let (vars, wires) = (step.vars, first_wire..step.clauses.len());
        Self {
            vars,
            clauses: step.clauses,
            wires,
            present,
            next,
            initial,
            bad: bad.clauses,
            bad_vars: bad.vars,
        }
    }

    /// The indices of all the clauses of T.
    pub fn all(&self) -> Vec<usize> {
        (0..self.clauses.len()).collect()
    }
}

fn state_vars(circuit: &Circuit, first: usize) -> StateVars {
    let latches = circuit.latches.iter().zip(first as u32..);
    let lits: Vec<(Signal, Lit)> = latches.map(|(latch, var)| (latch.signal, Var(var).lit())).collect();
    StateVars { by_latch: lits.iter().copied().collect(), lits }
}

/// Writes cones as clauses, with given variables for the latches.
struct Writer<'a> {
    mapping: &'a Mapping,
    encoder: Encoder<Recorder>,
    /// Our literal for each of the encoder's variables.
    names: FxHashMap<Var, Lit>,
    vars: u32,
    clauses: Vec<Clause>,
}

impl<'a> Writer<'a> {
    fn new(circuit: &Circuit, mapping: &'a Mapping, first_latch: usize, first_other: u32) -> Self {
        let mut encoder = Encoder::new(Box::<Recorder>::default());
        let latches = state_vars(circuit, first_latch).lits.into_iter();
        let names = latches.map(|(latch, lit)| (encoder.lit(mapping, latch).var(), lit)).collect();
        Self { mapping, encoder, names, vars: first_other, clauses: Vec::new() }
    }

    fn fresh(&mut self) -> Lit {
        let lit = self.encoder.solver().new_var().lit();
        self.rename(lit)
    }

    fn lit(&mut self, signal: Signal) -> Lit {
        let lit = self.encoder.lit(self.mapping, signal);
        for clause in std::mem::take(&mut self.encoder.solver().clauses) {
            let renamed = clause.into_iter().map(|lit| self.rename(lit)).collect();
            self.clauses.push(renamed);
        }
        self.rename(lit)
    }

    fn rename(&mut self, lit: Lit) -> Lit {
        let name = self.names.entry(lit.var()).or_insert_with(|| {
            self.vars += 1;
            Var(self.vars - 1).lit()
        });
        *name ^ lit.is_negated()
    }

    /// `a == b`, unless a literal of `unless` holds.
    fn equate(&mut self, a: Lit, b: Lit, unless: &[Lit]) {
        self.clauses.extend([[a, !b], [!a, b]].map(|pair| [&pair, unless].concat()));
    }
}
