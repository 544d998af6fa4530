//! Finds out whether the assumptions end every run or stop its clocks, and which of them do.

use super::{side_budget, side_job, without_properties};
use crate::base::meter::{Stop, until_stopped};
use crate::base::tuning::analysis::{DEAD_END_DEPTH, ROUNDS};
use crate::base::{Error, Meter, Result};
use crate::check::{self, Job};
use crate::circuit::{MemoryAbstraction, Reduction, Walker, blast};
use crate::engine::{Engine, Technique};
use crate::evidence::outcome::{Outcome, Status, Vacuity};
use crate::evidence::signals::Signals;
use crate::model::{Binary, Model, NodeId, Op, Property, Sort, Unary};

struct Search<'a> {
    model: &'a Model,
    job: &'a Job,
    stop: &'a Stop,
    /// For a question that the user has not asked.
    budget: Option<u64>,
}

pub fn find(model: &Model, job: &Job, stop: &Stop, outcome: &mut Outcome) -> Result<()> {
    let has_failure = outcome.properties.iter().any(|(_, status)| matches!(status, Status::Failed { .. }));
    if model.constraints.is_empty() || has_failure {
        return Ok(());
    }
    let (is_design, reset_steps) =
        (model.file.is_none(), model.timing.reset_steps * model.timing.steps_per_cycle());
    let budget = job.settings.depth.is_none().then(|| side_budget(outcome));
    let mut search = Search { model, job, stop, budget };
    search.find_end(
        job.settings.depth.unwrap_or(if is_design { DEAD_END_DEPTH + reset_steps } else { 0 }),
        outcome,
    )?;
    search.budget = Some(side_budget(outcome));
    if (!model.timing.moves.is_empty() || model.timing.reset.is_some())
        && !matches!(outcome.vacuity, Vacuity::EndsAt(_))
    {
        match search.has_rounds(&model.constraints)? {
            Some(true) => {}
            Some(false) => outcome.vacuity = Vacuity::Stalls,
            None => {
                outcome.warnings.push("it is not known whether the assumptions let the clocks run".into())
            }
        }
    }
    if is_design {
        outcome.conflict = search.conflict(outcome.vacuity)?;
    }
    Ok(())
}

impl Search<'_> {
    fn find_end(&self, depth: usize, outcome: &mut Outcome) -> Result<()> {
        let mut lasts = match outcome.vacuity {
            Vacuity::None | Vacuity::NoFairRun => 0,
            Vacuity::Lasts(steps) => steps,
            Vacuity::EndsAt(_) | Vacuity::Stalls => return Ok(()),
        };
        // Some run has `lasts` steps, and none has `ends`.
        let (mut ends, mut steps) = (depth + 1, depth);
        while lasts.saturating_add(1) < ends {
            match self.has_run(&self.model.constraints, steps)? {
                Some(true) => lasts = steps,
                Some(false) => ends = steps,
                None => break,
            }
            steps = lasts.midpoint(ends);
        }
        let holds = outcome.properties.iter().any(|(_, status)| self.job.holds(status));
        if ends <= depth {
            outcome.vacuity = Vacuity::EndsAt(ends - 1);
        } else if lasts < depth && holds && self.budget.is_none() {
            let doubt = format!("it is not known whether any run meets the assumptions for {depth} steps");
            outcome.warnings.push(doubt);
        }
        Ok(())
    }

    /// The indices of some constraints that have that effect, and would not without any one of them.
    fn conflict(&self, vacuity: Vacuity) -> Result<Vec<usize>> {
        let is_conflict = |kept: &[usize]| {
            let constraints: Vec<NodeId> = kept.iter().map(|&index| self.model.constraints[index]).collect();
            Ok::<_, Error>(
                Some(false)
                    == match vacuity {
                        Vacuity::EndsAt(step) => self.has_run(&constraints, step + 1)?,
                        _ => self.has_rounds(&constraints)?,
                    },
            )
        };
        let mut kept: Vec<usize> = (0..self.model.constraints.len()).collect();
        if !matches!(vacuity, Vacuity::EndsAt(_) | Vacuity::Stalls) {
            return Ok(Vec::new());
        }
        // Halves are dropped first, then quarters, and so on down to single ones.
        let mut size = kept.len();
        while size > 1 {
            size = size.div_ceil(2);
            let mut first = 0;
            while first < kept.len() {
                let rest = [&kept[..first], &kept[kept.len().min(first + size)..]].concat();
                if !rest.is_empty() && is_conflict(&rest)? { kept = rest } else { first += size }
            }
        }
        Ok(kept)
    }

    fn constrained(&self, constraints: &[NodeId]) -> Model {
        Model { constraints: constraints.to_vec(), ..without_properties(self.model) }
    }

    /// Whether some run meets `constraints` for `steps` steps, if that is found out.
    fn has_run(&self, constraints: &[NodeId], steps: usize) -> Result<Option<bool>> {
        if self.stop.is_raised() {
            return Ok(None);
        }
        let mut model = self.constrained(constraints);
        if has_random_run(&model, steps, self.job.settings.seed, self.stop) {
            return Ok(Some(true));
        }
        let (always, mut side) = (model.constant(1, 1u8), side_job(self.job, 1));
        (side.settings.engine, side.settings.bounded, side.settings.depth) = (Engine::Bmc, true, Some(steps));
        side.settings.off = vec![Technique::Simplify, Technique::RegisterFiles];
        self.reaches(model, always, steps - 1, side)
    }

    /// Whether some run gets past the reset, and then a few times moves each clock. Where clocks may stop, one will do.
    fn has_rounds(&self, constraints: &[NodeId]) -> Result<Option<bool>> {
        let (signals, timing, mut model) =
            (Signals::of(self.model), &self.model.timing, self.constrained(constraints));
        let node = |name: &String| {
            signals.node(name).ok_or_else(|| Error::bug(format!("there is no signal {name}")))
        };
        let may_stop = !timing.levels.is_empty() && !timing.has_half_steps && !timing.moves.is_empty();
        let (zero, mut round, mut flags) = (model.constant(1, 0u8), model.constant(1, !may_stop), Vec::new());
        for name in &timing.moves {
            let has_moved = model.add_state(Sort::Bits(1), Some(format!("{name}#round")));
            let moves = model.binary(Binary::Or, has_moved, node(name)?);
            round = model.binary(if may_stop { Binary::Or } else { Binary::And }, round, moves);
            flags.push((has_moved, moves));
        }
        for (has_moved, moves) in flags {
            let next = model.ite(round, zero, moves);
            let state = model.state_mut(has_moved).expect("it was added as a state");
            (state.init, state.next) = (Some(zero), Some(next));
        }
        if let Some(reset) = &timing.reset {
            round = model.ite(node(reset)?, zero, round);
        }
        let mut side = side_job(self.job, 1);
        (side.settings.engine, side.settings.bounded, side.settings.depth) = (Engine::Auto, false, None);
        self.reaches(
            model,
            round,
            self.job.settings.depth.map_or(ROUNDS, |depth| ROUNDS.min(depth / 2).max(1)),
            side,
        )
    }

    /// Whether `event` can come about `times` times.
    fn reaches(&self, mut model: Model, event: NodeId, times: usize, mut side: Job) -> Result<Option<bool>> {
        let width = (times + 1).ilog2() + 1;
        let (zero, last) = (model.constant(width, 0u8), model.constant(width, times));
        let count = model.add_state(Sort::Bits(width), Some("#count".into()));
        let more = model.add(Op::Unary(Unary::Inc, count), Sort::Bits(width));
        let next = model.ite(event, more, count);
        let state = model.state_mut(count).expect("it was added as a state");
        (state.init, state.next) = (Some(zero), Some(next));
        let node = model.binary(Binary::Eq, count, last);
        model.properties =
            vec![Property { node, name: "#last".into(), source: None, details: Default::default() }];
        side.budget = self.budget;
        let outcome = check::run(&model, &side, self.stop, &mut |_| {})?;
        Ok(match &outcome.properties[0].1 {
            Status::Failed { .. } => Some(true),
            status => side.holds(status).then_some(false),
        })
    }
}

/// Whether one of 64 random runs meets the assumptions for `steps` steps, which takes no solver.
fn has_random_run(model: &Model, steps: usize, seed: u64, stop: &Stop) -> bool {
    let meter = &Meter::new(stop.clone());
    let walk = || {
        let circuit = Reduction::cone_of(&blast(model, meter).ok()?.circuit, &[], meter).circuit;
        let mut walker = Walker::new(&circuit, seed, meter);
        walker.restart(|latch| latch.init);
        (0..steps).try_fold(u64::MAX, |lanes, _| {
            let kept = lanes & walker.choose_inputs();
            walker.advance(kept);
            (kept != 0).then_some(kept)
        })
    };
    MemoryAbstraction::new(model).is_none() && until_stopped(walk).flatten().is_some()
}
