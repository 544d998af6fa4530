//! Which methods work on a liveness property, and their shares of the work.

use super::question::{Answer, Question, Turn};
use super::{k_liveness, rlive, to_safety};
use crate::base::Result;
use crate::base::tuning::liveness::methods::*;
use crate::engine::{Engine, Settings, Technique};

#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    pub run: fn(&Question, &Turn) -> Result<Answer>,
    technique: Technique,
    weight: u64,
}

/// The first has the first turn: its lassos are short.
const METHODS: [Method; 5] = [
    Method { name: "bmc", run: to_safety::bounded, technique: Technique::Bmc, weight: BMC_WEIGHT },
    Method { name: "to-safety", run: to_safety::exact, technique: Technique::Lassos, weight: LASSO_WEIGHT },
    Method { name: "ranking", run: to_safety::ranked, technique: Technique::Ranking, weight: RANKING_WEIGHT },
    Method { name: "rlive", run: rlive::run, technique: Technique::Rlive, weight: RLIVE_WEIGHT },
    Method {
        name: "k-liveness",
        run: k_liveness::run,
        technique: Technique::KLiveness,
        weight: K_LIVENESS_WEIGHT,
    },
];

impl Method {
    /// `work`, in the units in which all methods get equal shares.
    pub fn weighted(&self, work: u64) -> u64 {
        work.min(SPRINT) / FULL_WEIGHT + work.saturating_sub(SPRINT) / self.weight
    }
}

pub fn chosen(settings: &Settings) -> Vec<Method> {
    if settings.bounded || settings.engine == Engine::Bmc {
        return METHODS[..1].to_vec();
    }
    // rlive is made of inductive clauses, whatever the engine is.
    let has_clauses = matches!(settings.engine, Engine::Auto | Engine::LorIc | Engine::Ic3);
    let runs = |method: &Method| {
        settings.uses(method.technique) && (has_clauses || method.technique != Technique::Rlive)
    };
    METHODS.into_iter().filter(runs).collect()
}
