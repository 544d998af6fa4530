//! Linear equations, equalities among them, that hold only while one or two flags have some value.

use super::linear::{Columns, add_points};
use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::guarded::*;
use crate::circuit::{Aig, Signal};
use crate::relations::lattice::{Equation, Lattice};
use crate::relations::vocabulary::distinct_bits;
use crate::relations::{Relation, Vocabulary};

#[derive(Clone)]
struct Case {
    guards: Vec<Signal>,
    lattice: Lattice,
    /// By the column that they start at; `None` once the lattice has changed.
    equations: Option<Vec<(usize, Equation)>>,
    states: usize,
    stable: usize,
    /// By case: whether every state of this one was in that one too.
    within: Vec<bool>,
}

/// The first case has no guard.
#[derive(Clone)]
pub struct Guarded {
    columns: Columns,
    cases: Vec<Case>,
}

/// The conjunctions of flags to try, the likeliest first. The very first is empty.
pub fn guards(vocabulary: &Vocabulary) -> Vec<Vec<Signal>> {
    let both =
        |flags: &[Signal]| flags.iter().flat_map(|&flag| [vec![flag], vec![!flag]]).collect::<Vec<_>>();
    let narrow = |rows: &[Vec<Signal>], widths: std::ops::RangeInclusive<usize>| {
        rows.iter().filter(|row| widths.contains(&row.len())).cloned().collect::<Vec<_>>()
    };
    let steering = distinct_bits(&vocabulary.steering);
    let single =
        distinct_bits(narrow(&vocabulary.steering, 1..=1).iter().chain(&narrow(&vocabulary.flags, 1..=1)));
    let mut guards = vec![Vec::new()];
    guards.extend(both(&steering));
    for state in [&vocabulary.steering, &vocabulary.counters, &vocabulary.flags]
        .into_iter()
        .flat_map(|rows| narrow(rows, 2..=WIDEST_STATE))
    {
        if state.len() < WIDEST_STATE || vocabulary.counters.len() < 8 {
            let value = |value: usize| {
                state.iter().enumerate().map(|(place, &bit)| bit ^ (value >> place & 1 == 0)).collect()
            };
            guards.extend((0..1 << state.len()).map(value));
        }
    }
    let rest = both(&distinct_bits(&vocabulary.flags));
    let paired = both(&single[..single.len().min(PAIRED_FLAGS)]);
    let pairs = paired
        .iter()
        .flat_map(|a| paired.iter().filter(|b| b[0].node() > a[0].node()).map(|b| vec![a[0], b[0]]));
    let states = guards.split_off(1 + 2 * steering.len());
    guards.into_iter().chain(rest).chain(pairs).chain(states).collect()
}

impl Guarded {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let columns = Columns::new(vocabulary, false)?;
        let mut guards = guards(vocabulary);
        guards.truncate(MOST_GUARDS.min(MOST_WORK / columns.len().pow(2)));
        let within = vec![true; guards.len()];
        let case = |guards| Case {
            guards,
            lattice: Lattice::new(columns.len()),
            equations: None,
            states: 0,
            stable: 0,
            within: within.clone(),
        };
        let cases: Vec<Case> = guards.into_iter().map(case).collect();
        (cases.len() > 1).then_some(Self { columns, cases })
    }

    /// Whether a wider case has an equation as good as this one of case `index`.
    fn is_known(&self, index: usize, (column, equation): &(usize, Equation)) -> bool {
        let is_wider = |&(other, case): &(usize, &Case)| {
            self.cases[index].within[other] && (other < index || !case.within[index])
        };
        let mut wider = self
            .cases
            .iter()
            .enumerate()
            .filter(is_wider)
            .flat_map(|(_, case)| case.equations.iter().flatten());
        wider.any(|(known_column, known)| {
            known_column == column
                && (known.width >= equation.width || known.terms.len() <= equation.terms.len())
        })
    }
}

impl Family for Guarded {
    fn observe(&mut self, states: States<'_>) -> bool {
        let points = self.columns.points(states);
        let lanes: Vec<u64> = self
            .cases
            .iter()
            .map(|case| case.guards.iter().fold(states.lanes, |lanes, &guard| lanes & states.with(guard)))
            .collect();
        let mut changed = false;
        for (case, &own) in self.cases.iter_mut().zip(&lanes).filter(|(_, own)| **own != 0) {
            for (within, other) in case.within.iter_mut().zip(&lanes) {
                changed |= *within && own & !other != 0;
                *within &= own & !other == 0;
            }
            case.states += own.count_ones() as usize;
            let is_stable = case.stable > STABLE_BATCHES && !case.guards.is_empty();
            let turn = case.stable as u32 * 7;
            let looked = if is_stable {
                ones(own.rotate_left(turn))
                    .take(LANES_WHEN_STABLE)
                    .fold(0u64, |some, lane| some | 1 << lane)
                    .rotate_right(turn)
            } else {
                own
            };
            case.stable += 1;
            if add_points(&mut case.lattice, &points, looked, states.meter) {
                (case.equations, case.stable, changed) = (None, 0, true);
            }
        }
        states.meter.tick(lanes.len().pow(2) as u64 / 2);
        changed
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        for case in self.cases.iter_mut().filter(|case| case.states > 0 && case.equations.is_none()) {
            case.equations = Some(self.columns.equations(&mut case.lattice, meter));
        }
        let mut relations = Vec::new();
        for (index, case) in self.cases.iter().enumerate().skip(1) {
            for (_, equation) in
                case.equations.iter().flatten().filter(|equation| !self.is_known(index, equation))
            {
                let mut relation = self.columns.relation(aig, equation, meter);
                relation.is_likely &= case.states >= LIKELY_STATES;
                relations.push(relation.under(aig, &case.guards));
            }
            meter.tick(20 * self.cases.len() as u64);
        }
        relations
    }

    /// Beyond the first few, it keeps only the cases that have something to propose.
    fn duplicate(&self) -> Box<dyn Family> {
        let has_news = |index: usize| {
            self.cases[index]
                .equations
                .as_ref()
                .is_none_or(|equations| equations.iter().any(|equation| !self.is_known(index, equation)))
        };
        let kept: Vec<usize> = (0..self.cases.len())
            .filter(|&index| {
                index < ALWAYS_KEPT || has_news(index) && self.cases[index].states >= LIKELY_STATES
            })
            .collect();
        let case = |&index: &usize| Case {
            within: kept.iter().map(|&other| self.cases[index].within[other]).collect(),
            ..self.cases[index].clone()
        };
        Box::new(Self { columns: self.columns.clone(), cases: kept.iter().map(case).collect() })
    }
}
