//! Runs IC3 on the kept gates, with what it has learnt on those of other properties.

use super::{Attempt, Design};
use crate::base::Meter;
use crate::circuit::cnf::Mapping;
use crate::circuit::{BitTrace, Circuit, Signal};
use crate::cuts::Subsystem;
use crate::engine::ic3::{Blocking, Ic3, Obligations, Style};
use crate::engine::{Context, Exchange, FOREVER, Lemma, Problem, Technique};

/// The result of induction on a part.
pub enum Induction {
    Holds(Vec<Vec<Signal>>),
    /// It may fail within so many steps, as on this run.
    FailsWithin(usize, BitTrace),
    Unknown,
}

impl Design {
    /// Gives the circuit of `system` too, with the gates of the clauses.
    pub(super) fn induce(
        &self,
        system: &Subsystem,
        attempt: &mut Attempt,
        deadline: u64,
        meter: &Meter,
    ) -> (Induction, Circuit) {
        let Self { settings, library, .. } = self;
        let (circuit, exchange) = (&system.circuit, &Exchange::new(0, 1));
        let mapping = &Mapping::of(circuit, !settings.uses(Technique::CutMapping), meter);
        let problem = Problem::plain(circuit, mapping, settings);
        let mut ic3 = Ic3::new(Context { problem, exchange, meter, report: &|_| {} }, Style::PLAIN);
        let seeds =
            if settings.uses(Technique::Reuse) { library.lemmas_for(system, meter) } else { Vec::new() };
        let mut found =
            if ic3.adopt(&seeds) { Induction::Holds(Vec::new()) } else { block(&mut ic3, deadline) };
        library.add(system, ic3.frames.at(FOREVER).iter().map(Lemma::clause));
        attempt.safe_steps = attempt.safe_steps.max(ic3.frames.top());
        if let Induction::Holds(clauses) = &mut found {
            *clauses = ic3.needed(&Vec::from_iter(ic3.frames.at(FOREVER).iter().map(Lemma::clause)));
        }
        (found, ic3.system.circuit)
    }
}

/// Plain IC3. In any case, it leaves what it has found to hold for ever at that level.
fn block(ic3: &mut Ic3<'_>, deadline: u64) -> Induction {
    let mut obligations = Obligations::default();
    let found = loop {
        match ic3.block_failures(&mut obligations, deadline) {
            Blocking::Reached(trace) => {
                break Induction::FailsWithin(ic3.context.problem.first_failure(&trace), trace);
            }
            Blocking::OutOfBudget => break Induction::Unknown,
            Blocking::Done => ic3.open_frame(),
        }
        if let Some(level) = ic3.push_lemmas() {
            let inductive = ic3.frames.formula(level).count() - ic3.frames.at(FOREVER).len();
            let lemmas: Vec<Lemma> = ic3.frames.formula(level).take(inductive).cloned().collect();
            lemmas.into_iter().for_each(|lemma| ic3.add_lemma(FOREVER, lemma));
            return Induction::Holds(Vec::new());
        }
    };
    ic3.promote_inductive();
    found
}
