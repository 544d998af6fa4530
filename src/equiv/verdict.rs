//! Checks a miter. A difference that hangs on how a register with no partner starts is no verdict.

use super::Equivalence;
use super::doubts::Doubts;
use super::partners::Fate;
use crate::analysis;
use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::equiv::CERTAIN_SEARCH;
use crate::check::Job;
use crate::engine::{Settings, Technique};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::report::Mode;
use crate::frontend::place::Place;
use crate::model::Binary::{Mul, Sdiv, Smod, Srem, Udiv, Urem};
use crate::model::{Model, Node, Op, Simulator, Trace, replay};
use std::cell::LazyCell;
use std::collections::BTreeSet;

const MOST_LISTED: usize = 8;

/// For a guess, a written `x` and an excuse: what an output depends on, and what to do about it.
const CAUSES: [(&str, &str); 3] = [
    (
        "how these registers start, and no register of the second design is known to start as they do",
        "If a reset sets them, give --reset, and --reset-steps if it takes several cycles. Otherwise keep their names \
         in the second design.",
    ),
    (
        "an `x` that is written to these registers, and the second design does not give that one value",
        "Write a definite value in the reference, or reset what they are written from.",
    ),
    (
        "what the reset leaves open, where the second design reads a register with no namesake or with a lost initial value",
        "No start of the reference is known to give the same. Reset these registers, or what they are written from.",
    ),
];

impl Equivalence {
    /// `model` is its miter.
    pub fn check(
        &self,
        model: &Model,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Outcome> {
        // A netlist has gates for its multipliers, so there is nothing to gain by taking them for unknown functions.
        let (second, mut job) = (&self.comparison.designs[1], job.clone());
        let is_product =
            |node: &Node| matches!(node.op, Op::Binary(Mul | Udiv | Urem | Sdiv | Srem | Smod, ..));
        job.settings.off.extend((!second.nodes.iter().any(is_product)).then_some(Technique::Multipliers));
        let job = &job;
        for (&state, recoded) in &self.partners.recoded {
            let name = self.comparison.designs[0].states[state].name.as_deref().unwrap_or_default();
            observe(Progress::Detail(format!("`{name}` has other codes for its {} values", recoded.codes)));
        }
        // A certificate needs one proof.
        let applies = mode == Mode::Prove && !job.writes_proof;
        let Some((alike, taken)) = self.started_alike.as_ref().filter(|_| applies) else {
            return self.check_exactly(model, job, mode, stop, observe);
        };
        let first = Job {
            settings: Settings { keep_going: false, ..job.settings.clone() },
            cache: None,
            ..job.clone()
        };
        let outcome = analysis::run(&alike.model()?, &first, mode, stop, &mut |progress| match progress {
            Progress::Settled { .. } => {}
            progress => observe(progress),
        })?;
        if outcome.properties.iter().any(|it| matches!(it.1, Status::Failed { .. })) {
            return self.check_exactly(model, job, mode, stop, observe);
        }
        if taken.is_hidden(&self.comparison, &first.settings, stop)? {
            observe(Progress::Detail(
                "no output depends on the registers that start apart from their namesakes".into(),
            ));
            for (property, status) in outcome.properties.iter().filter(|it| job.holds(&it.1)).cloned() {
                observe(Progress::Settled { property, status });
            }
            return Ok(outcome);
        }
        let mut exact = self.check_exactly(model, job, mode, stop, observe)?;
        if outcome.properties.iter().all(|it| job.holds(&it.1)) {
            exact.advice = Some(format!(
                "The designs are equal if these registers start alike, but an output may depend on how they start.\n{}\
                 The second design has lost their initial values, or its reset leaves other values in them. Reset them.",
                self.listed(&taken.states())
            ));
        }
        Ok(exact)
    }

    fn check_exactly(
        &self,
        model: &Model,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Outcome> {
        let has_guess = self.partners.all().any(|partner| partner.fate == Fate::Guessed);
        if !has_guess
            && !self.partners.wait
            && !self.miter.is_lenient
            && self.miter.resolved.iter().all(Option::is_none)
        {
            return analysis::run(model, job, mode, stop, observe);
        }
        let doubts = LazyCell::new(|| Doubts::new(self));
        let is_doubtful = |output: usize, status: &Status| match status {
            Status::Failed { trace, .. } => {
                !replay(&doubts.model, trace).is_ok_and(|it| it.contains(&output))
            }
            _ => false,
        };
        let mut outcome = analysis::run(model, job, mode, stop, &mut |progress| match &progress {
            Progress::Settled { property, status } if is_doubtful(*property, status) => {}
            _ => observe(progress),
        })?;
        let mut first = None;
        for (output, status) in outcome.properties.iter_mut().filter(|it| is_doubtful(it.0, &it.1)) {
            if let Status::Failed { trace, .. } = std::mem::replace(status, Status::Open { safe_steps: 0 }) {
                first.get_or_insert((*output, trace));
            }
        }
        let Some((output, trace)) = first else { return Ok(outcome) };
        outcome.advice = Some(self.advice(&doubts, output, &trace)?);
        (outcome.holding_back, outcome.relations) = Default::default();
        if !job.settings.keep_going
            && outcome.properties.iter().any(|it| matches!(it.1, Status::Failed { .. }))
        {
            return Ok(outcome);
        }
        let open = outcome.properties.iter().filter(|it| matches!(it.1, Status::Open { .. })).map(|it| it.0);
        let (settings, budget) = (job.settings.clone(), Some(outcome.work + CERTAIN_SEARCH));
        let search = Job { settings, budget, properties: open.collect(), ..Job::default() };
        let found = crate::check::run(&doubts.model, &search, stop, &mut |_| {})?;
        for (output, status) in found.properties.iter().filter(|it| matches!(it.1, Status::Failed { .. })) {
            outcome.settle(&[*output], status, observe);
        }
        Ok(outcome)
    }

    /// Names the registers that `output` depends on, and that are in doubt at some step of `trace`.
    fn advice(&self, doubts: &Doubts, output: usize, trace: &Trace) -> Result<String> {
        let (reference, output) = (&self.comparison.designs[0], &self.comparison.outputs[output]);
        let (is_read, mut simulator) =
            (reference.influence(output.parts[0].iter().copied()), Simulator::new(&doubts.model)?);
        let mut found = [const { BTreeSet::new() }; 3];
        for (step, choices) in trace.steps.iter().enumerate() {
            simulator.step(choices)?;
            let counts =
                !simulator.holds(self.comparison.environment.starting) || step + 1 == trace.steps.len();
            let guessed = if counts { &doubts.guessed[..] } else { &[] };
            for (states, signals) in found.iter_mut().zip([guessed, &doubts.written, &doubts.excused]) {
                let matters =
                    |it: &&(usize, _)| simulator.holds(it.1) && is_read[reference.states[it.0].node.index()];
                states.extend(signals.iter().filter(matters).map(|it| it.0));
            }
        }
        let kind = found.iter().position(|states| !states.is_empty());
        let Some(kind) = kind.or((!self.miter.is_lenient).then_some(found.len() - 1)) else {
            return Ok(format!(
                "`{}` differs in a run that an assumption may rule out, but that reads an `x`, or a register that only \
                 the second design initialises.\nReset or initialise what the assumptions read.",
                output.name
            ));
        };
        let (states, (cause, remedy)) = (&found[kind], CAUSES[kind]);
        Ok(format!(
            "`{}` is not compared in full: it depends on {cause}.\n{}{remedy}",
            output.name,
            self.listed(states)
        ))
    }

    /// A line for each of the first few `states` of the reference.
    pub(super) fn listed(&self, states: &BTreeSet<usize>) -> String {
        let (reference, mut text) = (&self.comparison.designs[0], String::new());
        for &state in states.iter().take(MOST_LISTED) {
            let name = reference.states[state].name.clone().unwrap_or_else(|| format!("state {state}"));
            let source = self.miter.model.drivers.get(&format!("{}.{name}", super::REFERENCE));
            let place = source.and_then(|it| Place::parse(it)).map_or(String::new(), |it| format!("  {it}"));
            text += &format!("  {name}{place}\n");
        }
        text.extend(
            states.len().checked_sub(MOST_LISTED + 1).map(|more| format!("  and {} more\n", more + 1)),
        );
        text
    }
}
