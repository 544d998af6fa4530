//! k-induction on all the properties together, strengthened by the relations that `lor-ic` has found.

use super::bmc::{Bmc, depth_limit};
use super::context::{Claim, Conclusion, Context, Event};
use crate::circuit::Invariant;
use crate::circuit::cnf::{Mapping, Unroller};
use crate::sat::{Answer, Lit, UNLIMITED};
use std::sync::Arc;

/// The induction step, on a circuit and its facts.
struct Induction<'a> {
    context: Context<'a>,
    facts: &'a Claim,
    unroller: Unroller<'a>,
    /// For each property: a literal that assumes it in all loaded steps but the last.
    switches: Vec<Lit>,
    /// For each of the facts' findings: a literal that assumes it in every step.
    relations: Vec<Lit>,
    /// The index of the last step.
    depth: usize,
}

impl<'a> Induction<'a> {
    fn new(context: Context<'a>, facts: &'a Claim, mapping: &'a Mapping) -> Self {
        let solver = context.problem.settings.backend.long(context.meter);
        let mut unroller = Unroller::new(&facts.circuit, mapping, false, solver, context.meter);
        let switches = context.problem.bads().map(|_| unroller.solver().new_var().lit()).collect();
        let relations = facts.findings.iter().map(|_| unroller.solver().new_var().lit()).collect();
        let mut step = Self { context, facts, unroller, switches, relations, depth: 0 };
        step.load_last();
        step
    }

    fn load_last(&mut self) {
        self.unroller.constrain(self.depth);
        for clause in &self.facts.invariant.clauses {
            let mut lits: Vec<Lit> =
                clause.iter().map(|&signal| self.unroller.lit(self.depth, signal)).collect();
            let finding = self.facts.findings.iter().position(|(signal, _)| clause.contains(signal));
            lits.extend(finding.map(|finding| !self.relations[finding]));
            self.unroller.solver().add_clause(&lits);
        }
    }

    fn deepen(&mut self) {
        for (bad, &switch) in self.context.problem.bads().zip(&self.switches) {
            let bad = self.unroller.lit(self.depth, bad);
            self.unroller.solver().add_clause(&[!switch, !bad]);
        }
        self.depth += 1;
        self.load_last();
    }

    /// Keeps those of `held` (positions among the problem's properties) that survive the step in the
    /// solver's model. Says whether all survive in every model.
    fn filter(&mut self, held: &mut Vec<usize>, budget: u64) -> bool {
        let problem = self.context.problem;
        let bad = |position: usize| problem.circuit.bads[problem.properties[position]];
        let bads: Vec<Lit> =
            held.iter().map(|&position| self.unroller.lit(self.depth, bad(position))).collect();
        let switches: Vec<Lit> = held
            .iter()
            .map(|&position| self.switches[position])
            .chain(self.relations.iter().copied())
            .collect();
        match self.unroller.solver().query(&switches, &bads, budget) {
            Answer::Unsat => return true,
            Answer::Sat => {
                held.retain(|&position| self.unroller.value(self.depth, bad(position)) == Some(false))
            }
            Answer::Unknown => held.clear(),
        }
        false
    }

    /// The properties that are inductive together. Short of all, the search is brief or left out.
    fn inductive_properties(&mut self, try_some: bool) -> Vec<usize> {
        let mut held: Vec<usize> = (0..self.switches.len()).collect();
        let start = self.context.meter.work();
        if !self.filter(&mut held, UNLIMITED) {
            let deadline = self.context.meter.work() + 2 * (self.context.meter.work() - start) + 20_000_000;
            loop {
                let budget = deadline.saturating_sub(self.context.meter.work());
                if !try_some || budget == 0 || held.is_empty() {
                    return Vec::new();
                }
                if self.filter(&mut held, budget) {
                    break;
                }
            }
        }
        held.into_iter().map(|position| self.context.problem.properties[position]).collect()
    }
}

pub fn run(context: Context<'_>) -> Conclusion {
    let problem = context.problem;
    let mut base = Bmc::new(context);
    let nothing =
        Claim { circuit: problem.circuit.clone(), invariant: Invariant::default(), findings: Vec::new() };
    let mut facts = Arc::new(nothing);
    let (mut reached, mut proved) = (1, 0);
    let expected = problem.settings.depth.unwrap_or(0);
    loop {
        let mut mapping = problem.mapping.clone();
        mapping.extend(&facts.circuit.aig, [], context.meter);
        let mut step = Induction::new(context, &facts, &mapping);
        let started = context.meter.work();
        let mut depth = 1;
        facts = loop {
            if depth > depth_limit(context) {
                return Conclusion::GaveUp;
            }
            while step.depth < depth {
                step.deepen();
            }
            // The facts rest on all the properties, so a proof of only some cannot use them.
            let is_milestone = depth == expected || depth > expected && depth.is_power_of_two();
            let properties = step.inductive_properties(is_milestone && facts.invariant.clauses.is_empty());
            let is_news = properties.len() > proved;
            let used = facts
                .findings
                .iter()
                .zip(step.relations.clone())
                .filter(|&(_, switch)| is_news && step.unroller.solver().failed(switch));
            let findings = used.map(|(finding, _)| finding.clone()).collect();
            if (is_news || problem.settings.engine == super::Engine::Kind)
                && let Some(trace) = base.search(depth)
            {
                return Conclusion::Failed(trace);
            }
            if is_news {
                proved = properties.len();
                let invariant = Invariant { depth, properties, ..facts.invariant.clone() };
                let claim = Conclusion::Proved(Box::new(Claim {
                    circuit: facts.circuit.clone(),
                    invariant,
                    findings,
                }));
                if proved == problem.properties.len() {
                    return claim;
                }
                (context.report)(Event::Concluded(claim));
            }
            // With new facts a small depth may do, so the depths that were tried are gone over in strides.
            depth = (depth * 2).min(reached).max(depth + 1);
            reached = reached.max(depth);
            if reached <= expected {
                continue;
            }
            context.exchange.pass_depth();
            // Starting again on newer facts may take no more than half of the work.
            let newer = context.facts().filter(|newer| !Arc::ptr_eq(newer, &facts));
            if let Some(newer) = newer.filter(|_| context.meter.work() > 2 * started) {
                break newer;
            }
        };
    }
}
