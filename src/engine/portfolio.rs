//! Which engines run for each choice of `--engine`, and their shares of the work.

use super::context::{Conclusion, Context, Problem};
use super::inductive::{Style, knob};
use super::{Engine, Technique, black_box, bmc, kind, lor_ic, pc_lor, simulation};
use crate::base::meter::MILLI;

#[derive(Clone, Copy)]
pub struct Member {
    pub name: &'static str,
    /// For its first `sprint` of work it has the full weight, and from then on this one.
    weight: u64,
    sprint: u64,
    /// Whether it makes do with less while the search for relations is promising.
    gives_way: bool,
    pub run: fn(Context<'_>) -> Conclusion,
}

const FULL_WEIGHT: u64 = 12;

impl Member {
    /// `work`, in the units in which all members get equal shares.
    pub fn weighted(&self, work: u64, is_promising: bool) -> u64 {
        let Self { weight, sprint, .. } = if is_promising && self.gives_way { self.modest() } else { *self };
        work.min(sprint) / FULL_WEIGHT + work.saturating_sub(sprint) / weight
    }

    fn modest(self) -> Self {
        Self { weight: self.weight.min(2), sprint: 200 * MILLI, ..self }
    }
}

/// Relations need the properties as assumptions, and a protocol's rules in the step after.
const RELATIONAL: Style =
    Style { assume_properties: true, look_ahead: true, internal_signals: false, localise: false };
const PLAIN: Style = Style { assume_properties: false, look_ahead: false, ..RELATIONAL };
const LOCALISED: Style = Style { localise: true, ..PLAIN };

const LOR_IC: Member = Member {
    name: "lor-ic",
    weight: 7,
    sprint: 1_000 * MILLI,
    gives_way: false,
    run: |context| {
        lor_ic::run(
            context,
            Style {
                assume_properties: knob("assume", 1) == 1,
                look_ahead: knob("ahead", 1) == 1,
                internal_signals: knob("inn", 0) == 1,
                ..RELATIONAL
            },
            true,
        )
    },
};
const LOR_IC_LOCALISED: Member = Member {
    weight: FULL_WEIGHT,
    gives_way: true,
    run: |context| lor_ic::run(context, LOCALISED, false),
    ..LOR_IC
};
const LOR_IC_BLACK_BOX: Member = Member { run: |context| black_box::run(context, RELATIONAL), ..LOR_IC };
const IC3: Member = Member {
    name: "ic3",
    run: |context| {
        lor_ic::run(
            context,
            Style { localise: knob("loc", 0) == 1, internal_signals: knob("inn", 0) == 1, ..PLAIN },
            false,
        )
    },
    ..LOR_IC
};
const PC_LOR: Member = Member { name: "pc-lor", run: pc_lor::run, ..LOR_IC };
const BMC: Member = Member { name: "bmc", weight: 1, sprint: 150 * MILLI, run: bmc::run, ..LOR_IC };
const KIND: Member = Member { name: "kind", weight: 1, sprint: 200 * MILLI, run: kind::run, ..LOR_IC };
const SIMULATION: Member =
    Member { name: "simulation", weight: 1, sprint: 100 * MILLI, run: simulation::run, ..LOR_IC };

pub fn members(problem: Problem<'_>) -> Vec<Member> {
    let settings = problem.settings;
    let abstracts = settings.uses(Technique::Abstraction);
    // Many properties, or a depth, mean a task that was written to be proved by induction, with
    // relations between the design and its checker.
    let is_task = problem.properties.len() > 3 || settings.depth.is_some();
    let kind = if is_task { Member { sprint: 1_000 * MILLI, ..KIND } } else { KIND };
    let localised = if is_task {
        Member { sprint: 600 * MILLI, weight: 1, ..LOR_IC_LOCALISED }
    } else {
        LOR_IC_LOCALISED
    };
    let relaxing = [
        (LOR_IC, true),
        (localised, abstracts),
        (LOR_IC_BLACK_BOX, abstracts && !black_box::boundaries(problem).is_empty()),
    ];
    let helping = [(kind, Technique::Kind), (BMC, Technique::Bmc), (SIMULATION, Technique::Simulation)]
        .map(|(member, technique)| (member, settings.uses(technique)));
    let chosen = match settings.engine {
        Engine::Auto if settings.bounded => vec![(BMC, true)],
        Engine::Auto => [relaxing, helping].concat(),
        Engine::LorIc => relaxing.to_vec(),
        Engine::PcLor => vec![(PC_LOR, true)],
        Engine::Ic3 => vec![(IC3, true)],
        Engine::Bmc => vec![(BMC, true)],
        Engine::Kind => vec![(KIND, true)],
    };
    chosen.into_iter().filter_map(|(member, runs)| runs.then_some(member)).collect()
}
