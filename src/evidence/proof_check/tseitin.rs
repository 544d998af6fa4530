//! The proof checker's own encoding of a graph, so that a fault in the engines' cannot hide itself.
//!
//! It is Tseitin's, with one variable for a multiplexer and one for a tree of AND gates.

use crate::base::tuning::evidence::tseitin::*;
use crate::circuit::{Aig, Signal};
use crate::sat::{Lit, Solver};

enum Gate {
    Leaf,
    /// `select ? a : b`, as `[select, a, b]`.
    Mux([Signal; 3]),
    And(Vec<Signal>),
}

pub struct Tseitin {
    pub solver: Box<dyn Solver>,
    /// By node.
    lits: Vec<Option<Lit>>,
    /// By node: how many gates read it, up to 255.
    readers: Vec<u8>,
}

impl Tseitin {
    pub fn new(mut solver: Box<dyn Solver>) -> Self {
        let never = solver.new_var().lit();
        solver.add_clause(&[!never]);
        Self { solver, lits: vec![Some(never)], readers: vec![0] }
    }

    fn gate(&self, graph: &Aig, node: usize) -> Gate {
        let Some([a, b]) = graph.operands(node) else { return Gate::Leaf };
        if let Some(inputs) = graph.as_mux(node) {
            return Gate::Mux(inputs);
        }
        let (mut inputs, mut pending) = (Vec::new(), vec![a, b]);
        while let Some(input) = pending.pop() {
            let is_private =
                !input.is_negated() && self.readers[input.node()] == 1 && self.lits[input.node()].is_none();
            match graph
                .operands(input.node())
                .filter(|_| is_private && inputs.len() + pending.len() < WIDEST_AND)
            {
                Some(operands) => pending.extend(operands),
                None => inputs.push(input),
            }
        }
        Gate::And(inputs)
    }

    fn known(&self, signal: Signal) -> Option<Lit> {
        Some(self.lits[signal.node()]? ^ signal.is_negated())
    }

    pub fn lit(&mut self, graph: &Aig, signal: Signal) -> Lit {
        for node in self.lits.len()..graph.size() {
            self.lits.push(None);
            self.readers.push(0);
            for operand in graph.operands(node).into_iter().flatten() {
                self.readers[operand.node()] = self.readers[operand.node()].saturating_add(1);
            }
        }
        let mut pending = vec![signal.node()];
        while let Some(node) = pending.pop() {
            if self.lits[node].is_some() {
                continue;
            }
            let gate = self.gate(graph, node);
            let inputs = match &gate {
                Gate::Leaf => &[][..],
                Gate::Mux(inputs) => inputs,
                Gate::And(inputs) => inputs,
            };
            match inputs.iter().map(|&input| self.known(input)).collect::<Option<Vec<Lit>>>() {
                Some(lits) => self.lits[node] = Some(self.define(&gate, &lits)),
                None => pending.extend([node].into_iter().chain(inputs.iter().map(|input| input.node()))),
            }
        }
        self.known(signal).expect("defined above")
    }

    fn define(&mut self, gate: &Gate, inputs: &[Lit]) -> Lit {
        let out = self.solver.new_var().lit();
        match (gate, inputs) {
            (Gate::Mux(_), &[select, a, b]) => {
                for clause in [[!select, !a, out], [!select, a, !out], [select, !b, out], [select, b, !out]] {
                    self.solver.add_clause(&clause);
                }
            }
            (Gate::And(_), _) => {
                inputs.iter().for_each(|&input| self.solver.add_clause(&[!out, input]));
                self.solver.add_clause(&inputs.iter().map(|&input| !input).chain([out]).collect::<Vec<_>>());
            }
            _ => {}
        }
        out
    }
}
