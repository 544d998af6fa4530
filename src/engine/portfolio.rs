//! Which engines run for each choice of `--engine`, and their shares of the work.

use super::context::{Conclusion, Context, Problem};
use super::inductive::{Style, knob};
use super::{Engine, Technique, bmc, kind, lor_ic, pc_lor};

#[derive(Clone, Copy)]
pub struct Member {
    pub name: &'static str,
    /// Its share of the work, against the other members' weights.
    pub weight: u64,
    pub run: fn(Context<'_>) -> Conclusion,
}

fn style() -> Style {
    Style {
        assume_properties: knob("assume", 1) == 1 && knob("loc", 0) == 0,
        look_ahead: knob("ahead", 1) == 1 && knob("loc", 0) == 0,
        internal_signals: knob("inn", 0) == 1,
        localise: knob("loc", 0) == 1,
    }
}

const LOR_IC: Member =
    Member { name: "lor-ic", weight: 6, run: |context| lor_ic::run(context, style(), true) };
const IC3: Member = Member { name: "ic3", weight: 6, run: |context| lor_ic::run(context, style(), false) };
const PC_LOR: Member = Member { name: "pc-lor", weight: 1, run: pc_lor::run };
const BMC: Member = Member { name: "bmc", weight: 3, run: bmc::run };
const SIMULATION: Member = Member { name: "simulation", weight: 1, run: super::simulation::run };
const BLACK_BOX: Member =
    Member { name: "lor-ic", weight: 6, run: |context| super::black_box::run(context, style()) };
const KIND: Member = Member { name: "kind", weight: 1, run: kind::run };

pub fn members(problem: Problem<'_>) -> Vec<Member> {
    let settings = problem.settings;
    let mut relaxing = vec![LOR_IC];
    if settings.uses(Technique::Abstraction) && !super::black_box::boundaries(problem).is_empty() {
        relaxing.push(BLACK_BOX);
    }
    match settings.engine {
        Engine::LorIc => relaxing,
        Engine::PcLor => vec![PC_LOR],
        Engine::Ic3 => vec![IC3],
        Engine::Bmc => vec![BMC],
        Engine::Kind => vec![KIND],
        Engine::Auto if settings.bounded => vec![BMC],
        Engine::Auto => {
            let optional =
                [(BMC, Technique::Bmc), (KIND, Technique::Kind), (SIMULATION, Technique::Simulation)];
            let chosen = optional.into_iter().filter(|&(_, technique)| settings.uses(technique));
            relaxing.into_iter().chain(chosen.map(|(member, _)| member)).map(|m| Member { weight: knob(m.name, m.weight), ..m }).filter(|m| m.weight > 0).collect()
        }
    }
}
