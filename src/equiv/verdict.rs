//! Checks a miter. A difference that hangs on how a register with no partner starts is no verdict.

use super::doubts::Doubts;
use super::partners::Fate;
use super::{Equivalence, starts};
use crate::analysis;
use crate::base::Result;
use crate::base::meter::Stop;
use crate::base::tuning::equiv::{CERTAIN_SEARCH, INDEPENDENCE};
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
        match self.check_started_alike(job, mode, stop, observe)? {
            Some(outcome) => Ok(outcome),
            None => self.check_exactly(model, job, mode, stop, observe),
        }
    }

    /// The outcome of the proof in two parts, unless one of them fails. A certificate needs one proof.
    fn check_started_alike(
        &self,
        job: &Job,
        mode: Mode,
        stop: &Stop,
        observe: &mut dyn FnMut(Progress),
    ) -> Result<Option<Outcome>> {
        let applies = mode == Mode::Prove && !job.writes_proof;
        let Some((alike, lost)) = self.started_alike.as_ref().filter(|_| applies) else { return Ok(None) };
        let settings = Settings { keep_going: false, ..job.settings.clone() };
        let mut is_independent = false;
        for lifetime in lost.lifetime.map(Some).into_iter().chain([None]) {
            if !is_independent {
                let (dependence, _) = starts::dependence(&self.comparison, &lost.states, lifetime);
                let (properties, budget) = ((0..dependence.properties.len()).collect(), Some(INDEPENDENCE));
                let first = Job { settings: settings.clone(), properties, budget, ..Job::default() };
                let found = crate::check::run(&dependence, &first, stop, &mut |_| {})?;
                is_independent = found.properties.iter().all(|it| first.holds(&it.1));
            }
        }
        if !is_independent {
            return Ok(None);
        }
        observe(Progress::Detail(
            "no output depends on the initial values that the second design lacks".into(),
        ));
        let second = Job { settings, cache: None, ..job.clone() };
        let outcome = analysis::run(&alike.model()?, &second, mode, stop, &mut |progress| match progress {
            Progress::Settled { .. } => {}
            progress => observe(progress),
        })?;
        if outcome.properties.iter().any(|it| matches!(it.1, Status::Failed { .. })) {
            return Ok(None);
        }
        for (property, status) in outcome.properties.iter().filter(|it| job.holds(&it.1)).cloned() {
            observe(Progress::Settled { property, status });
        }
        Ok(Some(outcome))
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
        if !has_guess && self.miter.resolved.iter().all(Option::is_none) {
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
        let (mut states, mut written) = (BTreeSet::new(), BTreeSet::new());
        for (step, choices) in trace.steps.iter().enumerate() {
            simulator.step(choices)?;
            let counts =
                !simulator.holds(self.comparison.environment.starting) || step + 1 == trace.steps.len();
            states.extend(doubts.guessed.iter().filter(|it| counts && simulator.holds(it.1)).map(|it| it.0));
            written.extend(doubts.written.iter().filter(|it| simulator.holds(it.1)).map(|it| it.0));
        }
        for states in [&mut states, &mut written] {
            states.retain(|&state| is_read[reference.states[state].node.index()]);
        }
        let (cause, remedy, states) = match states.is_empty() {
            false => (
                "how these registers start, and no register of the second design is known to start as they do",
                "If a reset sets them, give --reset, and --reset-steps if it takes several cycles. Otherwise keep \
                 their names in the second design.",
                states,
            ),
            true => (
                "an `x` that is written to these registers, and the second design does not give that one value",
                "Write a definite value in the reference, or reset what they are written from.",
                written,
            ),
        };
        let mut text = format!("`{}` is not compared in full: it depends on {cause}.\n", output.name);
        for &state in states.iter().take(MOST_LISTED) {
            let name = reference.states[state].name.clone().unwrap_or_else(|| format!("state {state}"));
            let source = self.miter.model.drivers.get(&format!("{}.{name}", super::REFERENCE));
            let place = source.and_then(|it| Place::parse(it)).map_or(String::new(), |it| format!("  {it}"));
            text += &format!("  {name}{place}\n");
        }
        text.extend(
            states.len().checked_sub(MOST_LISTED + 1).map(|more| format!("  and {} more\n", more + 1)),
        );
        Ok(text + remedy)
    }
}
