//! Bounded model checking, one step at a time, so that its traces are the shortest.

use super::Technique;
use super::context::{Conclusion, Context, Event};
use crate::base::tuning::engine::bmc::*;
use crate::circuit::{BitTrace, Signal, Techniques, Unrolling};
use crate::sat::{Answer, UNLIMITED};

pub struct Bmc<'a> {
    context: Context<'a>,
    unrolling: Unrolling<'a>,
    /// The steps that are loaded, all of them safe.
    steps: usize,
}

impl<'a> Bmc<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let settings = context.problem.settings;
        let [spreads, sweeps, maps] =
            [Technique::Spreading, Technique::Sweeping, Technique::CutMapping].map(|it| settings.uses(it));
        let techniques = Techniques { backend: settings.backend, seed: settings.seed, spreads, sweeps, maps };
        Self {
            context,
            unrolling: Unrolling::new(context.problem.circuit, techniques, context.meter),
            steps: 0,
        }
    }

    /// Looks for a failure in the first `steps` steps, but for those that any engine has shown safe.
    pub fn search(&mut self, steps: usize) -> Option<BitTrace> {
        while self.context.exchange.safe_steps() < steps {
            let step = self.steps;
            self.unrolling.require(step, &self.context.problem.circuit.constraints);
            // In this order: what is retired only grows, and the safe steps say nothing of it.
            let is_safe = self.context.exchange.safe_steps() > step;
            let bads: Vec<Signal> = self.context.open_bads().collect();
            if !is_safe && self.unrolling.meet_any(step, &bads, UNLIMITED) == Answer::Sat {
                return Some(self.unrolling.trace(step + 1));
            }
            self.steps += 1;
            self.unrolling.require(step, &bads.into_iter().map(|bad| !bad).collect::<Vec<_>>());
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
