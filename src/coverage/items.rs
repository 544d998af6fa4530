//! From what is known so far to the status of each item.

use super::catches::Fate::{Caught, Missed, Void};
use super::events::{Goal, Register};
use super::reach::Fate;
use super::study::Study;
use crate::evidence::coverage::{Basis, Cause, Coverage, Item, Kind, Status, Subject};
use crate::frontend::place::Place;
use crate::frontend::probed::{self, Probed};

const UNMODELLED: &str = "it depends on what lor cannot model";

pub fn site_subject(probed: &Probed, site: usize) -> Subject {
    let site = &probed.sites[site];
    let kind = match site.kind {
        probed::Kind::Assignment => Kind::Assignment,
        probed::Kind::Clock => Kind::Clock,
        probed::Kind::Branch => Kind::Branch,
    };
    subject(probed, kind, site.scope, &site.source, &site.name)
}

pub fn register_subject(probed: &Probed, register: &Register) -> Subject {
    let word = &probed.scopes[register.scope].words[register.word].0;
    subject(probed, Kind::Register, register.scope, &word.source, &word.name)
}

fn subject(probed: &Probed, kind: Kind, scope: usize, source: &str, name: &str) -> Subject {
    let scope = &probed.scopes[scope];
    let (instance, module) = (scope.path.clone(), scope.module.clone());
    Subject { kind, instance, module, source: source.into(), name: name.into(), bits: None }
}

fn unknown(subject: Subject, note: &str) -> Item {
    Item { note: Some(note.into()), ..Item::new(subject, Status::Unknown) }
}

impl Study<'_> {
    /// The coverage, and for each of its items the site that it is.
    pub fn coverage(&self) -> (Coverage, Vec<Option<usize>>) {
        let probed = self.context.probed;
        let (mut items, mut reached) = (Vec::new(), Vec::new());
        for &site in &self.sites {
            match self.of_site(site) {
                Some(item) => items.push((item, Some(site))),
                None => reached.push(site_subject(probed, site)),
            }
        }
        for register in self.registers.iter().map(|&register| &self.events.registers[register]) {
            let mut classes: Vec<(Goal, Vec<i64>)> = Vec::new();
            let class = |goal: Goal| (self.reach.fates[goal], self.cause(goal));
            for &(index, goal) in &register.bits {
                match classes.iter_mut().find(|it| class(it.0) == class(goal)) {
                    Some((_, bits)) => bits.push(index),
                    None => classes.push((goal, vec![index])),
                }
            }
            for (goal, bits) in classes {
                let subject = Subject { bits: Some(bits), ..register_subject(probed, register) };
                match self.of_goal(subject.clone(), goal) {
                    Some(item) => items.push((item, None)),
                    None => reached.push(subject),
                }
            }
        }
        items.sort_by_cached_key(|(Item { subject, .. }, _)| {
            (subject.instance.clone(), Place::parse(&subject.source))
        });
        let (items, sites) = items.into_iter().unzip();
        let top = probed.model.top.clone().unwrap_or_default();
        (Coverage { items, reached, top, ..Coverage::default() }, sites)
    }

    fn cause(&self, goal: Goal) -> Option<Cause> {
        match self.unassumed.as_ref().map(|unassumed| unassumed.fates[goal]) {
            None | Some(Fate::Never { .. }) => Some(Cause::Design),
            Some(Fate::Reached) => Some(Cause::Assumptions),
            Some(Fate::Open) => None,
        }
    }

    fn doubted(&self, item: Item, rests_on: Option<Basis>) -> Item {
        let rests_on = rests_on.max(item.rests_on);
        Item { rests_on, depth: rests_on.map(|_| self.catches.depth), ..item }
    }

    /// What is reached is no item.
    fn of_goal(&self, subject: Subject, goal: Goal) -> Option<Item> {
        match self.reach.fates[goal] {
            Fate::Reached => None,
            Fate::Open => Some(unknown(
                subject,
                "no run was found in which it happens, and no proof that there is none",
            )),
            Fate::Never { is_bounded } => {
                let item = Item { cause: self.cause(goal), ..Item::new(subject, Status::Unreachable) };
                Some(self.doubted(item, is_bounded.then_some(Basis::Bounded)))
            }
        }
    }

    fn of_site(&self, site: usize) -> Option<Item> {
        let (probed, catches) = (self.context.probed, &self.catches);
        let (subject, fate, doubt) = (site_subject(probed, site), &catches.fates[site], catches.doubts[site]);
        if let Caught { assertion, step, vcd } = fate {
            let assertion = Some(probed.model.properties[*assertion].name.clone());
            let (step, vcd) = (Some(*step), vcd.clone());
            return Some(Item {
                assertion,
                step,
                vcd,
                rests_on: doubt,
                ..Item::new(subject, Status::Checked)
            });
        }
        let execution = match (&probed.sites[site].runs, self.events.executions[site], subject.kind) {
            (_, _, Kind::Clock) => return Some(unknown(subject, "it drives a clock, and so is not relaxed")),
            (None, ..) => return Some(unknown(subject, UNMODELLED)),
            (_, None, _) => {
                return Some(Item {
                    cause: Some(Cause::Constants),
                    ..Item::new(subject, Status::Unreachable)
                });
            }
            (_, Some(execution), Kind::Branch) => return self.of_goal(subject, execution.counts),
            (_, Some(execution), _) => execution,
        };
        Some(match (self.of_goal(subject.clone(), execution.counts), self.never_runs(execution), fate) {
            (Some(item), Some(is_bounded), _) => self.doubted(item, is_bounded.then_some(Basis::Bounded)),
            (Some(item), _, Missed) if item.status == Status::Unreachable => self.doubted(item, doubt),
            (Some(_), _, Missed) => {
                unknown(subject, "no assertion catches it, but it is not known whether it runs")
            }
            (None, _, Missed) => self.doubted(Item::new(subject, Status::Unchecked), doubt),
            (_, _, Void) => unknown(subject, "the assertion that caught it fails in the design itself"),
            _ => unknown(
                subject,
                "no trace was found on which an assertion catches it, and no proof that there is none",
            ),
        })
    }
}
