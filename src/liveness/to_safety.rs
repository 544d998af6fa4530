//! The reduction to safety of Biere, Artho and Schuppan: a state is saved at a free moment, and the monitor
//! fails on coming back to it with every condition met in between.
//!
//! With ranks, counters are not saved. All that the monitor asks of one is that each of its ranks has both
//! fallen and risen, or neither, as in the ranking abstraction of Kesten and Pnueli. Every real loop does that,
//! and a timer that only runs down does not, so the engines need not follow it through its values.

use super::monitor::{Monitor, without_monitor};
use super::question::{Answer, News, Question, Turn, refuted};
use super::ranks::Ranks;
use crate::base::Result;
use crate::engine::Engine;
use crate::evidence::outcome::{Progress, Status};
use crate::model::{Binary, Model, NodeId, Sort, Trace, Value, lasso};

/// On the engines that the user chose.
pub fn exact(question: &Question, turn: &Turn) -> Result<Answer> {
    exact_on(question.job.settings.engine, question, turn)
}

/// Finds the shortest lasso, and proves nothing.
pub fn bounded(question: &Question, turn: &Turn) -> Result<Answer> {
    exact_on(Engine::Bmc, question, turn)
}

fn exact_on(engine: Engine, question: &Question, turn: &Turn) -> Result<Answer> {
    let mut monitor = Monitor::on(&question.model);
    let states = lasso::states_behind(&question.model, &question.recurring);
    let bad = closes_loop(&mut monitor, &states, &question.recurring, &Ranks::default());
    // The monitor fails in the step after the lasso's last.
    let mut job = question.job.clone();
    job.settings.engine = engine;
    job.settings.depth = job.settings.depth.map(|depth| depth.saturating_add(1));
    let none_within = |steps: usize| turn.tell(News::NoLassoWithin(steps.saturating_sub(1)));
    let observe = &mut |progress| {
        if let Progress::Depth { steps, .. } = progress {
            none_within(steps);
        }
    };
    Ok(match question.check(monitor.model, bad, &job, turn, observe)? {
        Status::Proved { .. } => Answer::Proved,
        Status::Failed { trace, .. } => {
            let lasso = question.replay(&candidate(&question.model, &trace)).map_err(refuted)?;
            Answer::Found(lasso.ok_or_else(|| refuted("its loop does not close"))?)
        }
        Status::Open { safe_steps } => {
            none_within(safe_steps);
            Answer::GaveUp
        }
    })
}

pub fn ranked(question: &Question, turn: &Turn) -> Result<Answer> {
    let mut monitor = Monitor::on(&question.model);
    let mut states = lasso::states_behind(&question.model, &question.recurring);
    let ranks = Ranks::of(&mut monitor.model, &states);
    if ranks.counters.is_empty() {
        return Ok(Answer::GaveUp);
    }
    let names = ranks.counters.iter().filter_map(|&state| question.model.states[state].name.as_deref());
    turn.tell(News::Detail(format!("ranks of {}", names.collect::<Vec<_>>().join(", "))));
    states.retain(|state| ranks.counters.binary_search(state).is_err());
    let bad = closes_loop(&mut monitor, &states, &question.recurring, &ranks);
    // First the counters take any value in each step, and the ranks see where they would go from there. The
    // engines cannot then lose themselves in runs of 2^32 steps. Failing that, the values do matter.
    let mut loose = monitor.model.clone();
    ranks
        .counters
        .iter()
        .for_each(|&state| (loose.states[state].init, loose.states[state].next) = (None, None));
    for model in [loose, monitor.model] {
        match question.check(model, bad, &question.job, turn, &mut |_| {})? {
            Status::Proved { .. } => return Ok(Answer::Proved),
            // The loop need not be real.
            Status::Failed { trace, .. } => {
                if let Ok(Some(lasso)) = question.replay(&candidate(&question.model, &trace)) {
                    return Ok(Answer::Found(lasso));
                }
            }
            Status::Open { .. } => break,
        }
    }
    Ok(Answer::GaveUp)
}

/// Adds the monitor. Gives the signal that is 1 where `states` are as they were saved, and the rest is met.
fn closes_loop(monitor: &mut Monitor, states: &[usize], recurring: &[NodeId], ranks: &Ranks) -> NodeId {
    let save = monitor.model.add_input(Sort::Bits(1), None);
    let saved = monitor.seen(save, monitor.one);
    let in_loop = monitor.model.binary(Binary::Or, save, saved);
    let mut conditions = vec![saved];
    for &signal in recurring {
        conditions.push(monitor.seen(signal, in_loop));
    }
    for &state in states {
        let node = monitor.model.states[state].node;
        let copy =
            monitor.register(monitor.model.sort(node), |monitor, copy| monitor.model.ite(saved, copy, node));
        conditions.push(monitor.model.binary(Binary::Eq, node, copy));
    }
    for &(now, next) in &ranks.steps {
        let [has_fallen, has_risen] = [Binary::Ult, Binary::Ugt].map(|order| {
            let moves = monitor.model.binary(order, next, now);
            monitor.seen(moves, in_loop)
        });
        conditions.push(monitor.model.binary(Binary::Eq, has_fallen, has_risen));
    }
    monitor.all(&conditions)
}

/// The lasso that `trace`, on which the monitor fails, stands for.
fn candidate(model: &Model, trace: &Trace) -> Trace {
    let idle = Value::zero(Sort::Bits(1));
    let loop_step = trace.steps.iter().position(|step| step.inputs[model.inputs.len()] != idle);
    let mut steps = without_monitor(model, trace);
    steps.pop();
    Trace { steps, loop_step }
}
