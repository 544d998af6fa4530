//! k-liveness (Claessen and Sörensson, FMCAD 2012): no run meets all the conditions more than k times over.
//!
//! It adds few latches and copies none, so it suits a large design, and one with a large memory.

use super::monitor::Monitor;
use super::question::{Answer, News, Question, Turn};
use crate::base::Result;
use crate::base::tuning::liveness::k_liveness::*;
use crate::evidence::outcome::Status;
use crate::model::{Binary, NodeId, Sort};

pub fn run(question: &Question, turn: &Turn) -> Result<Answer> {
    let mut rounds = 2;
    while rounds <= MOST_ROUNDS {
        let mut monitor = Monitor::on(&question.model);
        let round = completes_round(&mut monitor, &question.recurring);
        let bad = (0..rounds).fold(monitor.one, |before, _| monitor.seen(round, before));
        match question.check(monitor.model, bad, &question.job, turn, &mut |_| {})? {
            Status::Proved { .. } => return Ok(Answer::Proved),
            Status::Failed { .. } => {
                turn.tell(News::Detail(format!("a run meets the conditions {rounds} times")))
            }
            Status::Open { .. } => break,
        }
        rounds *= 2;
    }
    Ok(Answer::GaveUp)
}

/// A signal that is 1 whenever each of `recurring` has been 1 since it last was.
fn completes_round(monitor: &mut Monitor, recurring: &[NodeId]) -> NodeId {
    if let [single] = *recurring {
        return single;
    }
    let flags: Vec<NodeId> =
        recurring.iter().map(|_| monitor.register(Sort::Bits(1), |_, flag| flag)).collect();
    let met: Vec<NodeId> = flags
        .iter()
        .zip(recurring)
        .map(|(&flag, &signal)| monitor.model.binary(Binary::Or, flag, signal))
        .collect();
    let round = monitor.all(&met);
    for (flag, met) in flags.into_iter().zip(met) {
        let next = monitor.model.ite(round, monitor.zero, met);
        monitor.set_next(flag, next);
    }
    round
}
