//! Shares the work among the searches. The one that would have had least after its turn goes next.

use super::catches::Catches;
use super::context::{Context, Turn};
use crate::base::Result;
use crate::base::tuning::coverage::turns::*;
use crate::engine::Technique;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Search {
    Simulation,
    /// Whether the assignments run.
    Executions,
    Sieve,
    Proofs,
    /// Whether the branches are taken, and the register bits change.
    Activity,
    /// Whether it is the assumptions that prevent something.
    Causes,
}

#[derive(Clone, Copy, Default)]
struct Account {
    turns: u32,
    work: u64,
    /// The work, with that of the turns that have decided something counted for less.
    debt: u64,
}

pub struct Turns {
    accounts: BTreeMap<Search, Account>,
    first_allowance: u64,
    proof_work: u64,
}

impl Turns {
    pub fn new(context: Context) -> Self {
        let first_allowance = WORK_PER_NODE * context.probed.model.nodes.len() as u64;
        Self { accounts: BTreeMap::new(), first_allowance, proof_work: context.proof_work }
    }

    fn account(&self, search: Search) -> Account {
        self.accounts.get(&search).copied().unwrap_or_default()
    }

    pub fn allowance(&self, search: Search) -> u64 {
        self.first_allowance.saturating_mul(1 << self.account(search).turns.min(20))
    }

    pub fn work(&self, is_counted: impl Fn(Search) -> bool) -> u64 {
        self.accounts.iter().filter(|it| is_counted(*it.0)).map(|it| it.1.work).sum()
    }

    /// A run of the engines is expected to take about as long as the design's own proof.
    pub fn next(&self, wanted: impl Iterator<Item = Search>) -> Option<Search> {
        let expected = |search| match search {
            Search::Proofs => self.proof_work / REWARD + self.first_allowance,
            _ => self.allowance(search),
        };
        wanted.min_by_key(|&search| (self.account(search).debt.saturating_add(expected(search)), search))
    }

    pub fn note(&mut self, search: Search, Turn { work, has_decided }: Turn) {
        let account = self.accounts.entry(search).or_default();
        let work = work.max(self.first_allowance);
        account.turns += 1;
        account.work += work;
        account.debt += if has_decided { work / REWARD } else { work };
    }
}

/// Those of the searches for faults that have something to do.
pub fn fault_searches(context: Context, catches: &Catches) -> impl Iterator<Item = Search> + use<> {
    let settings = &context.job.settings;
    let searches = [
        (Search::Simulation, settings.uses(Technique::Simulation) && catches.can_search()),
        (Search::Sieve, settings.uses(Technique::Bmc) && catches.can_sieve()),
        (Search::Proofs, catches.next_allowance().is_some()),
    ];
    searches.into_iter().filter(|it| it.1).map(|it| it.0)
}

/// Gives a turn to one of [`fault_searches`].
pub fn seek_faults(catches: &mut Catches, search: Search, allowance: u64) -> Result<Turn> {
    match search {
        Search::Simulation => catches.simulate(allowance),
        Search::Sieve => catches.sieve(allowance),
        _ => catches.prove(),
    }
}
