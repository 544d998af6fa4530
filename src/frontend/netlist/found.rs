//! What the model is to be made of, beside the leaves.

use super::checks::Flavor;
use super::draft::TermId;
use crate::model::{Direction, Extent, Premise, PremiseKind};
use crate::setup;

#[derive(Default)]
pub struct Found {
    pub ports: Vec<(String, Direction, TermId)>,
    pub checks: Vec<Check>,
    pub constraints: Vec<TermId>,
    /// The properties that some of them, or of `fairness`, are from.
    pub assumptions: Vec<(Title, TermId)>,
    /// Each is 1 again and again on an endless run that counts.
    pub fairness: Vec<TermId>,
    /// The ticks that matter even if no register that has them does.
    pub ticks: Vec<TermId>,
    pub clocks: Vec<Declared>,
    /// 1 at step 0, if something reads that.
    pub first_step: Option<TermId>,
    /// Signals of lor's own that the model has as wires.
    pub marks: Vec<(String, TermId)>,
    pub premises: Vec<Premise>,
    pub extents: Vec<Extent>,
    pub warnings: Vec<String>,
}

/// How users and sby know a property in one instance.
#[derive(Clone, Default)]
pub struct Title {
    pub name: String,
    pub alias: Option<String>,
    pub source: Option<String>,
    pub path: Vec<String>,
    /// Its place among those of its kind.
    pub rank: usize,
    /// The signals to show where it fails.
    pub reads: Vec<String>,
}

pub struct Check {
    pub title: Title,
    pub flavor: Flavor,
    /// 1 where an assertion fails or a cover is reached.
    pub event: TermId,
    /// Of a liveness assertion: it fails too on an endless run on which this is 1 again and again.
    pub justice: Option<TermId>,
    pub is_clocked: bool,
    pub is_observed: bool,
    pub antecedent: Option<TermId>,
    pub attempt: Option<TermId>,
    pub age: Option<TermId>,
    /// The name of its clock, and 1 in the steps that end in a tick of that.
    pub clock: Option<(String, TermId)>,
    /// 1 at those ticks after the reset. It stands for the antecedent of an assertion whose clock may stand still.
    pub turn: Option<TermId>,
}

/// A clock of the set-up, with the signals that it names.
pub struct Declared {
    pub clock: setup::Clock,
    pub level: TermId,
    pub follows: Option<TermId>,
    /// One for each of the clock's `inputs`.
    pub inputs: Vec<TermId>,
}

impl Check {
    pub fn new(title: Title, flavor: Flavor, event: TermId) -> Self {
        let (justice, antecedent, attempt, age, clock, turn) = Default::default();
        Self {
            title,
            flavor,
            event,
            justice,
            is_clocked: false,
            is_observed: false,
            antecedent,
            attempt,
            age,
            clock,
            turn,
        }
    }

    pub fn signals(&self) -> impl Iterator<Item = TermId> {
        let tick = self.clock.as_ref().map(|clock| clock.1);
        [Some(self.event), self.justice, self.antecedent, self.attempt, self.age, tick, self.turn]
            .into_iter()
            .flatten()
    }
}

impl Found {
    /// Fairness bears only on liveness.
    pub fn fairness_in_use(&self) -> &[TermId] {
        if self.checks.iter().any(|check| check.justice.is_some()) { &self.fairness } else { &[] }
    }

    pub fn rests_on(&mut self, kind: PremiseKind, name: String, source: Option<String>) {
        self.premises.push(Premise { kind, name, source, constraint: None });
    }

    pub fn terms(&mut self) -> impl Iterator<Item = &mut TermId> {
        let checks = self.checks.iter_mut().flat_map(|it| {
            let tick = it.clock.as_mut().map(|clock| &mut clock.1);
            [
                Some(&mut it.event),
                it.justice.as_mut(),
                it.antecedent.as_mut(),
                it.attempt.as_mut(),
                it.age.as_mut(),
                tick,
                it.turn.as_mut(),
            ]
        });
        let clocks = self
            .clocks
            .iter_mut()
            .flat_map(|it| [&mut it.level].into_iter().chain(&mut it.follows).chain(&mut it.inputs));
        (checks.flatten().chain(clocks))
            .chain(self.ports.iter_mut().map(|port| &mut port.2))
            .chain(self.assumptions.iter_mut().map(|it| &mut it.1))
            .chain(self.marks.iter_mut().map(|it| &mut it.1))
            .chain([&mut self.constraints, &mut self.fairness, &mut self.ticks].into_iter().flatten())
            .chain(&mut self.first_step)
    }
}
