//! The paper's LoR_IC. With relaxation off it is IC3.

use super::bmc::Bmc;
use super::context::{Claim, Conclusion, Context, Event};
use super::frames::Lemma;
use super::inductive::{Blocking, Inductive, Obligations, Style};
use crate::circuit::{BitTrace, Invariant};

struct LorIc<'a> {
    context: Context<'a>,
    inductive: Inductive<'a>,
    obligations: Obligations,
}

pub fn run(context: Context<'_>, style: Style) -> Conclusion {
    if style.assume_properties
        && let Some(trace) = Bmc::new(context).search(1)
    {
        return Conclusion::Failed(trace);
    }
    let mut engine =
        LorIc { context, inductive: Inductive::new(context, style), obligations: Obligations::default() };
    loop {
        if context.is_deep_enough(context.board.safe_steps()) {
            return Conclusion::GaveUp;
        }
        if let Some(trace) = engine.rem_bad_st_ic() {
            return Conclusion::Failed(trace);
        }
        engine.inductive.open_frame();
        let level = engine.inductive.push_lemmas();
        (context.report)(Event::Frames(engine.inductive.frames.stats()));
        if let Some(level) = level {
            return Conclusion::Proved(Box::new(engine.claim(level)));
        }
    }
}

impl LorIc<'_> {
    /// Removes the states of the last frame from which a property fails, or finds a run to one.
    fn rem_bad_st_ic(&mut self) -> Option<BitTrace> {
        let (top, failure) = (self.inductive.frames.top(), self.inductive.failure);
        if let Blocking::Reached(trace) = self.inductive.block(top, failure, &mut self.obligations, u64::MAX)
        {
            return Some(trace);
        }
        self.context.report_safe(top + 1 + usize::from(self.inductive.style.assume_properties));
        None
    }

    fn claim(&self, level: usize) -> Claim {
        let clauses = self.inductive.frames.formula(level).map(Lemma::clause).collect();
        let invariant = Invariant {
            properties: self.context.problem.properties.to_vec(),
            clauses,
            ..Invariant::default()
        };
        Claim { circuit: self.inductive.system.circuit.clone(), invariant, findings: Vec::new() }
    }
}
