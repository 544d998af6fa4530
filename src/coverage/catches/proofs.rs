//! Has the engines prove, for a whole group of assignments, that relaxing any one of them breaks no assertion.

use super::{Catches, Fate};
use crate::base::Result;
use crate::base::tuning::coverage::turns::LEAST_ENGINE_WORK;
use crate::coverage::context::{Question, Turn};
use crate::coverage::variant::Relaxation;
use crate::evidence::coverage::Basis;
use crate::evidence::outcome::Status;

/// Assignments, and the assertions that may still catch them.
#[derive(Clone)]
pub struct Group {
    sites: Vec<usize>,
    assertions: Vec<usize>,
    is_bounded: bool,
    /// The work that its next run gets.
    allowance: u64,
}

impl Catches<'_> {
    /// Safety comes before liveness, and so leaves it fewer assignments.
    pub(super) fn form_groups(&mut self, sites: &[usize]) {
        let (model, allowance) =
            (&self.context.probed.model, LEAST_ENGINE_WORK.max(2 * self.context.proof_work));
        let kinds = [(false, false), (true, false), (false, true), (true, true)];
        sites.iter().for_each(|&site| self.fates[site] = Fate::Open(kinds.len()));
        for (is_bounded, is_liveness) in kinds {
            let is_of_kind = |&(&assertion, doubt): &(&usize, &Option<Basis>)| {
                (doubt.is_some() || self.context.bound().is_some(), model.is_liveness(assertion))
                    == (is_bounded, is_liveness)
            };
            let assertions = self.held.iter().filter(is_of_kind).map(|it| *it.0).collect();
            self.keep(Group { sites: sites.to_vec(), assertions, is_bounded, allowance });
        }
    }

    /// Queues `group`, without the assignments that neither its assertions nor the assumptions depend on.
    fn keep(&mut self, mut group: Group) {
        let (model, sites) = (&self.context.probed.model, &self.context.probed.sites);
        group.assertions.retain(|assertion| self.held.contains_key(assertion));
        let read = |&assertion: &usize| {
            let recurring = model.is_liveness(assertion).then(|| model.recurring(assertion));
            recurring.into_iter().flatten().chain([model.properties[assertion].node])
        };
        let assumed = model.constraints.iter().copied().filter(|_| !group.assertions.is_empty());
        let cone = model.influence(group.assertions.iter().flat_map(read).chain(assumed));
        group.sites.retain(|&site| {
            let Fate::Open(groups) = self.fates[site] else { return false };
            let is_read = sites[site].selector.is_some_and(|selector| cone[selector.index()]);
            if !is_read {
                self.fates[site] = if groups == 1 { Fate::Missed } else { Fate::Open(groups - 1) };
            }
            is_read
        });
        self.groups.extend((!group.sites.is_empty()).then_some(group));
    }

    /// The work that the next run of the engines gets, if one is needed.
    pub fn next_allowance(&self) -> Option<u64> {
        let needed = self.groups.iter().filter(|group| group.sites.iter().any(|&site| self.is_open(site)));
        needed.map(|group| group.allowance).min()
    }

    /// Runs the engines on one group. If that settles nothing, each half of the group gets a run with more work.
    pub fn prove(&mut self) -> Result<Turn> {
        for group in std::mem::take(&mut self.groups) {
            self.keep(group);
        }
        let next = (0..self.groups.len()).min_by_key(|&at| self.groups[at].allowance);
        let Some(mut group) = next.map(|at| self.groups.remove(at)) else { return Ok(Turn::default()) };
        let bench =
            self.bench(group.assertions.clone(), Relaxation { sites: &group.sites, is_pooled: false });
        let (depth, budget) = (group.is_bounded.then_some(self.depth), group.allowance);
        let (outcome, job) =
            self.context.ask(Question { model: &bench.variant.model, depth, budget, topic: None })?;
        let (mut has_decided, mut doubt) = (false, None);
        group.assertions.clear();
        for (position, status) in &outcome.properties {
            let assertion = bench.assertions[*position];
            match status {
                Status::Proved { .. } => {}
                Status::Open { .. } if job.holds(status) => {
                    doubt = doubt.max(Some(Basis::Bounded)).max(self.held.get(&assertion).copied().flatten());
                }
                Status::Open { .. } => group.assertions.push(assertion),
                Status::Failed { trace, .. } => {
                    self.enter(self.judge(&bench, trace, *position)?)?;
                    group.assertions.push(assertion);
                    has_decided = true;
                }
            }
        }
        for &site in &group.sites {
            if self.is_open(site) {
                self.doubts[site] = self.doubts[site].max(doubt);
            }
        }
        has_decided |= group.assertions.len() < bench.assertions.len();
        if !has_decided {
            group.allowance = group.allowance.saturating_mul(2);
            let half = group.sites.split_off(group.sites.len() / 2);
            self.keep(Group { sites: half, ..group.clone() });
        }
        self.keep(group);
        Ok(Turn { work: outcome.work, has_decided })
    }
}
