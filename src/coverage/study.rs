//! The three questions about each item, and which of them are still worth asking: does it happen, would an
//! assertion catch a fault in it, and if it never happens, are the assumptions why?

use super::catches::{self, Catches};
use super::context::Context;
use super::events::{Events, Execution, Goal};
use super::reach::{Fate, Reach};
use super::turns::{Search, Turns, fault_searches, seek_faults};
use crate::base::Result;
use crate::base::tuning::coverage::turns::LEAST_OPTIONAL_WORK;
use crate::frontend::probed::Kind;

pub struct Study<'a> {
    pub context: Context<'a>,
    pub events: &'a Events,
    /// The sites and the registers that are asked about.
    pub sites: Vec<usize>,
    pub registers: Vec<usize>,
    pub catches: Catches<'a>,
    pub reach: Reach<'a>,
    /// Without the assumptions, if there are any.
    pub unassumed: Option<Reach<'a>>,
    pub turns: Turns,
}

impl Study<'_> {
    /// Gives one search its turn, and tells which and what came of it. With nothing left to do it gives `None`.
    pub fn advance(&mut self) -> Result<Option<String>> {
        self.dismiss_unexecuted();
        let (executions, activity, causes) =
            (self.open_executions(), self.open_activity(), self.open_causes());
        let mut wanted: Vec<Search> = fault_searches(self.context, &self.catches).collect();
        wanted.extend((!executions.is_empty()).then_some(Search::Executions));
        // The highest bit of a counter may never be decided, and must not hold up the end.
        let limit = LEAST_OPTIONAL_WORK.max(self.turns.work(|search| search < Search::Activity) / 2);
        for (search, goals) in [(Search::Activity, &activity), (Search::Causes, &causes)] {
            wanted
                .extend((!goals.is_empty() && self.turns.work(|it| it == search) < limit).then_some(search));
        }
        let Some(search) = self.turns.next(wanted.into_iter()) else { return Ok(None) };
        let allowance = self.turns.allowance(search);
        let turn = match (search, &mut self.unassumed) {
            (Search::Executions, _) => self.reach.work(&executions, allowance, "executions")?,
            (Search::Activity, _) => self.reach.work(&activity, allowance, "activity")?,
            (Search::Causes, Some(unassumed)) => unassumed.work(&causes, allowance, "causes")?,
            _ => seek_faults(&mut self.catches, search, allowance)?,
        };
        self.turns.note(search, turn);
        let (faults, runs) = (self.catches.open_sites().len(), self.open_executions().len());
        let name = format!("{search:?}").to_lowercase();
        Ok(Some(format!(
            "{name} took {} M units of work: {faults} faults and {runs} conditions are open",
            turn.work >> 20
        )))
    }

    fn executions(&self, kind: Kind) -> impl Iterator<Item = (usize, Execution)> {
        let sites = self.sites.iter().filter(move |&&site| self.context.probed.sites[site].kind == kind);
        sites.filter_map(|&site| Some((site, self.events.executions[site]?)))
    }

    /// If no step at all runs it, not even one of the reset: whether that is known only up to the depth.
    pub fn never_runs(&self, execution: Execution) -> Option<bool> {
        let never = |goal: Goal| {
            if let Fate::Never { is_bounded } = self.reach.fates[goal] { Some(is_bounded) } else { None }
        };
        Some(never(execution.counts)? | execution.in_reset.map_or(Some(false), never)?)
    }

    fn dismiss_unexecuted(&mut self) {
        let unexecuted =
            self.executions(Kind::Assignment).filter(|&(_, execution)| self.never_runs(execution).is_some());
        unexecuted.map(|it| it.0).collect::<Vec<_>>().into_iter().for_each(|site| self.catches.dismiss(site));
    }

    fn open_executions(&self) -> Vec<Goal> {
        let goal = |(site, execution): (usize, Execution)| match (
            &self.catches.fates[site],
            self.reach.fates[execution.counts],
        ) {
            (catches::Fate::Caught { .. }, _) => None,
            (catches::Fate::Open(_), Fate::Never { .. }) => execution.in_reset,
            _ => Some(execution.counts),
        };
        self.reach.open_among(self.executions(Kind::Assignment).filter_map(goal))
    }

    fn activity(&self) -> impl Iterator<Item = Goal> {
        let bits = self.registers.iter().flat_map(|&register| &self.events.registers[register].bits);
        self.executions(Kind::Branch).map(|it| it.1.counts).chain(bits.map(|bit| bit.1))
    }

    fn open_activity(&self) -> Vec<Goal> {
        self.reach.open_among(self.activity())
    }

    fn open_causes(&self) -> Vec<Goal> {
        let goals = self.executions(Kind::Assignment).map(|it| it.1.counts).chain(self.activity());
        let unreached = goals.filter(|&goal| matches!(self.reach.fates[goal], Fate::Never { .. }));
        self.unassumed.as_ref().map(|unassumed| unassumed.open_among(unreached)).unwrap_or_default()
    }
}
