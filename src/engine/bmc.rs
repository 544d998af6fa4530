//! Bounded model checking, one step at a time, so that its traces are the shortest.

use super::context::{Conclusion, Context, Event};
use crate::base::tuning::engine::bmc::*;
use crate::circuit::BitTrace;
use crate::circuit::cnf::Unroller;
use crate::sat::Lit;

pub struct Bmc<'a> {
    context: Context<'a>,
    unroller: Unroller<'a>,
    /// The steps that are loaded, all of them safe.
    steps: usize,
}

impl<'a> Bmc<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (problem, meter) = (context.problem, context.meter);
        let solver = problem.settings.backend.long(meter);
        Self {
            context,
            unroller: Unroller::new(problem.circuit, problem.mapping, true, solver, meter),
            steps: 0,
        }
    }

    /// Looks for a failure in the first `steps` steps, but for those that any engine has shown safe.
    pub fn search(&mut self, steps: usize) -> Option<BitTrace> {
        while self.context.exchange.safe_steps() < steps {
            let step = self.steps;
            self.unroller.constrain(step);
            // In this order: what is retired only grows, and the safe steps say nothing of it.
            let is_safe = self.context.exchange.safe_steps() > step;
            let bads: Vec<Lit> = self.context.open_bads().map(|bad| self.unroller.lit(step, bad)).collect();
            if !is_safe && self.unroller.can_meet_any(&bads) {
                return Some(self.unroller.trace(step + 1));
            }
            self.steps += 1;
            bads.iter().for_each(|&bad| self.unroller.solver().add_clause(&[!bad]));
            self.context.report_safe(self.steps);
        }
        None
    }
}

/// The depth at which an engine that unrolls gives up.
pub fn depth_limit(context: Context<'_>) -> usize {
    let settings = context.problem.settings;
    match settings.depth {
        Some(depth) if settings.bounded || settings.engine != super::Engine::Auto => depth,
        depth => {
            (MOST_NODES / (context.problem.circuit.aig.size() * 4 + 400)).max(depth.unwrap_or(0)).max(20)
        }
    }
}

pub fn run(context: Context<'_>) -> Conclusion {
    // With no latch, every step is the same as the first.
    let is_stateless = context.problem.circuit.latches.is_empty();
    let mut bmc = Bmc::new(context);
    while let Some(trace) = bmc.search(if is_stateless { 1 } else { depth_limit(context) }) {
        (context.report)(Event::Concluded(Conclusion::Failed(trace)));
        context.meter.tick(0);
    }
    context.problem.settings.depth.filter(|_| is_stateless).inspect(|&depth| context.report_safe(depth));
    Conclusion::GaveUp
}
