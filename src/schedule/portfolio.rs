//! Which engines run for each choice of `--engine`, and their shares of the work.

use crate::base::meter::MILLI;
use crate::base::tuning::schedule::portfolio::*;
use crate::base::tuning::schedule::progress::LARGE_CIRCUIT;
use crate::circuit::bdd::Direction;
use crate::engine::Style;
use crate::engine::{Conclusion, Context, Priorities, Problem};
use crate::engine::{
    Engine, Technique, black_box, bmc, diagrams, gate_abstraction, kind, lor_ic, pc_lor, simulation,
    strengthen, waypoints,
};
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy)]
pub struct Member {
    /// The engine that its verdicts are credited to, and what `-v` calls it.
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn(Context<'_>) -> Conclusion,
    /// Whether it rests on all its properties, and so must start again when one fails.
    pub proves: bool,
    /// For its first `sprint` of work it has the full weight, and from then on this one.
    weight: u64,
    sprint: u64,
    /// It waits until a member with the full weight has had this much.
    delay: u64,
    /// Whether it makes do with less while relations look like the key to the proof.
    gives_way: bool,
    /// Its least weight until k-induction has been tried up to the task's depth.
    early_weight: u64,
    /// The percentage that it gets of the weight for bounded search, which grows where IC3 is slow.
    search_percent: u64,
}

impl Member {
    const fn new(
        name: &'static str,
        weight: u64,
        sprint_millis: u64,
        run: fn(Context<'_>) -> Conclusion,
    ) -> Self {
        Self {
            name,
            title: name,
            run,
            proves: true,
            weight,
            sprint: sprint_millis * MILLI,
            delay: 0,
            gives_way: false,
            early_weight: 0,
            search_percent: 0,
        }
    }

    const fn with_share(self, weight: u64, sprint_millis: u64) -> Self {
        Self { weight, sprint: sprint_millis * MILLI, delay: 0, ..self }
    }

    const fn titled(self, title: &'static str) -> Self {
        Self { title, ..self }
    }

    const fn briefly(self) -> Self {
        self.with_share(1, 300)
    }

    const fn giving_way(self) -> Self {
        Self { gives_way: true, ..self }
    }

    pub fn is_search(&self) -> bool {
        self.name == BMC.name
    }

    pub fn is_plain_ic3(&self) -> bool {
        self.title == IC3.title
    }

    /// `work`, in the units in which all members get equal shares.
    pub fn weighted(&self, work: u64, priorities: &Priorities) -> u64 {
        let Self { mut weight, mut sprint, .. } = *self;
        if !priorities.is_past_depth.load(Relaxed) {
            weight = weight.max(self.early_weight);
        }
        weight = weight.max(priorities.search_weight.load(Relaxed) * self.search_percent / 100);
        if priorities.is_promising.load(Relaxed) && self.gives_way {
            (weight, sprint) = (weight.min(FULL_WEIGHT / 2), sprint.min(200 * MILLI));
        }
        (self.delay + work.min(sprint)) / FULL_WEIGHT + work.saturating_sub(sprint) / weight
    }
}

/// Relations need the properties as assumptions, and a protocol's rules in the step after.
const RELATIONAL: Style = Style { assume_properties: true, look_ahead: true, localise: false };
const LOCALISED: Style = Style { localise: true, ..Style::PLAIN };

const LOR_IC: Member =
    Member::new("lor-ic", FULL_WEIGHT, 0, |context| lor_ic::run(context, RELATIONAL, true));
const LOR_IC_LOCALISED: Member =
    Member::new("lor-ic", FULL_WEIGHT, 0, |context| lor_ic::run(context, LOCALISED, false))
        .giving_way()
        .titled("localised");
const LOR_IC_BLACK_BOX: Member =
    Member::new("lor-ic", 6, 1_000, |context| black_box::run(context, RELATIONAL)).titled("black box");
const IC3: Member =
    Member::new("ic3", FULL_WEIGHT, 0, |context| lor_ic::run(context, Style::PLAIN, false)).giving_way();
const STRENGTHENED: Member =
    Member::new("ic3", STRENGTHENED_WEIGHT, 0, |context| strengthen::run(context, Style::PLAIN))
        .titled("strengthened");
const PC_LOR: Member = Member::new("pc-lor", FULL_WEIGHT, 0, pc_lor::run);
const BMC: Member = Member { proves: false, search_percent: 100, ..Member::new("bmc", 1, 120, bmc::run) };
const KIND: Member = Member::new("kind", 1, 200, kind::run);
const BDD: Member = Member {
    delay: DIAGRAM_DELAY,
    ..Member::new("bdd", 3, 60, |context| diagrams::run(context, Direction::Backward))
};
const BDD_FORWARD: Member = Member { run: |context| diagrams::run(context, Direction::Forward), ..BDD };
const SIMULATION: Member = Member { proves: false, ..Member::new("simulation", 1, 60, simulation::run) };
const WAYPOINTS: Member = Member {
    run: waypoints::run,
    delay: WAYPOINT_DELAY,
    search_percent: WAYPOINT_PERCENT,
    ..SIMULATION.titled("waypoints").with_share(1, 0)
};

/// The name of an engine, as it is read back from a file.
pub fn name(text: &str) -> &'static str {
    let members = [IC3, PC_LOR, BMC, KIND, BDD, SIMULATION].map(|member| member.name);
    members.into_iter().chain([gate_abstraction::NAME]).find(|&name| name == text).unwrap_or(LOR_IC.name)
}

/// What the scheduler knows of a task beyond its problem.
#[derive(Clone, Copy)]
pub struct Traits {
    /// Whether it is one of many, beside a main task that has the same goals.
    pub is_beside: bool,
    /// Whether it is the only main task, and so has all the cores to fill.
    pub is_alone: bool,
    /// Whether it has next to no state, and so is one hard query.
    pub is_stateless: bool,
}

pub fn members(problem: Problem<'_>, traits: Traits) -> Vec<Member> {
    let mut members = for_engine(problem);
    for member in members.iter_mut().filter(|_| problem.settings.engine == Engine::Auto) {
        if traits.is_stateless {
            // Every engine would put the same question to SAT, and induction has the best solver for it.
            *member = member.with_share(
                if [KIND.name, BDD.name].contains(&member.name) { 2 * FULL_WEIGHT } else { 1 },
                10,
            );
        } else if traits.is_beside && member.title != LOR_IC.title {
            member.sprint /= SPRINT_DIVISOR;
        }
    }
    let simulates = members.iter().any(|member| member.title == SIMULATION.title);
    let is_deep =
        !traits.is_beside && !traits.is_stateless && problem.circuit.aig.size() >= FEWEST_WAYPOINT_NODES;
    members
        .extend((simulates && is_deep && problem.settings.uses(Technique::Waypoints)).then_some(WAYPOINTS));
    if let Some(&ic3) = members.iter().find(|member| member.is_plain_ic3() && traits.is_alone) {
        members.extend((1..problem.settings.ic3_runs()).map(|_| ic3));
    }
    members
}

fn for_engine(problem: Problem<'_>) -> Vec<Member> {
    let settings = problem.settings;
    // Many properties, or a depth, mean a task that was written to be proved by induction, with
    // relations between the design and its checker.
    let has_many = problem.properties.len() > 3;
    let is_task = has_many || settings.depth.is_some();
    let (relational, localised, plain, kind) = if is_task {
        (LOR_IC, LOR_IC_LOCALISED.briefly(), IC3.briefly(), KIND.with_share(2, 1_000))
    } else if settings.engine == Engine::Auto && problem.circuit.aig.size() > LARGE_CIRCUIT {
        // Here only a prover that leaves most of the circuit out gets through many queries.
        (
            LOR_IC.with_share(6, 300),
            LOR_IC_LOCALISED.with_share(2 * FULL_WEIGHT, 0),
            IC3.with_share(2, 300),
            KIND,
        )
    } else if settings.engine == Engine::Auto {
        // Where localisation or induction wins, it wins at once.
        let sprint = 100 + INDUCTION_NODE_SPRINT * problem.circuit.aig.size() as u64 / MILLI;
        (LOR_IC, LOR_IC_LOCALISED.with_share(1, 150), IC3, KIND.with_share(1, sprint))
    } else {
        (LOR_IC, LOR_IC_LOCALISED, IC3, KIND)
    };
    // With both, the depth is what induction needs. On a second core the base case runs beside the step.
    let early_weight = if has_many && settings.depth.is_some() { EARLY_INDUCTION_WEIGHT } else { 0 };
    let kind = Member { early_weight, ..kind };
    let bmc = Member { early_weight: if settings.threads() > 1 { early_weight / 2 } else { 0 }, ..BMC };
    let abstracts = settings.uses(Technique::Abstraction);
    let has_named_cut = !black_box::boundaries(problem).is_empty();
    let relaxing =
        [(relational, true), (localised, abstracts), (LOR_IC_BLACK_BOX, abstracts && has_named_cut)];
    let helping = [
        (kind, Technique::Kind),
        (bmc, Technique::Bmc),
        (SIMULATION, Technique::Simulation),
        (STRENGTHENED, Technique::Strengthening),
        (BDD, Technique::Bdd),
        (BDD_FORWARD, Technique::Bdd),
    ];
    let chosen = match settings.engine {
        Engine::Auto if settings.bounded => vec![(BMC, true)],
        Engine::Auto => {
            let helping = helping.map(|(member, technique)| (member, settings.uses(technique)));
            [&relaxing[..], &[(plain, true)], &helping].concat()
        }
        Engine::LorIc => relaxing.to_vec(),
        Engine::PcLor => vec![(PC_LOR, true)],
        Engine::Ic3 => vec![(IC3, true)],
        Engine::Bmc => vec![(BMC, true)],
        Engine::Kind => vec![(KIND, true)],
    };
    chosen.into_iter().filter_map(|(member, runs)| runs.then_some(member)).collect()
}
