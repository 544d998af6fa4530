//! Puts proofs together that assume each other's statements (McMillan, CHARME 1999).
//!
//! A statement is proved once every statement that it rests on has a checked proof, and every circle among
//! them has an assumption that reads earlier steps only. Induction over time then gives them all.

use crate::circuit::{Invariant, Signal};
use rustc_hash::{FxHashMap, FxHashSet};

/// A statement that a proof takes for granted: at every step, or with `is_delayed` at earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub statement: usize,
    pub is_delayed: bool,
}

/// The claim that `invariant` and the statements `goals` are inductive together, under `assumed`.
#[derive(Clone, Debug, Default)]
pub struct Step {
    pub goals: Vec<usize>,
    pub assumed: Vec<Assumption>,
    pub invariant: Invariant,
}

#[derive(Default)]
struct Statement {
    /// Its latest step, and the one that has proved it.
    claimed_by: Option<usize>,
    proved_by: Option<usize>,
    /// The steps that assume it.
    users: Vec<usize>,
}

#[derive(Default)]
pub struct Ledger {
    /// By statement: the signal that it says is always true.
    pub signals: Vec<Signal>,
    statements: Vec<Statement>,
    pub steps: Vec<Step>,
}

impl Ledger {
    /// Statements are numbered from 0.
    pub fn state(&mut self, signal: Signal) {
        self.signals.push(signal);
        self.statements.push(Statement::default());
    }

    pub fn proved_by(&self, statement: usize) -> Option<usize> {
        self.statements[statement].proved_by
    }

    /// Enters a step that has passed its check. Gives the statements that are proved now and were not before.
    pub fn enter(&mut self, step: Step) -> Vec<usize> {
        let index = self.steps.len();
        step.goals.iter().for_each(|&goal| self.statements[goal].claimed_by = Some(index));
        step.assumed.iter().for_each(|assumed| self.statements[assumed.statement].users.push(index));
        self.steps.push(step);
        let (mut proved, mut pending) = (Vec::new(), vec![index]);
        while let Some(step) = pending.pop() {
            for step in self.closure(step).unwrap_or_default() {
                for &goal in &self.steps[step].goals {
                    let statement = &mut self.statements[goal];
                    if statement.proved_by.is_none() {
                        statement.proved_by = Some(step);
                        proved.push(goal);
                        pending.append(&mut statement.users);
                    }
                }
            }
        }
        proved
    }

    /// The assumptions of `step` that are not proved yet.
    fn debts(&self, step: usize) -> impl Iterator<Item = &Assumption> {
        self.steps[step].assumed.iter().filter(|assumed| self.proved_by(assumed.statement).is_none())
    }

    /// `first` and the steps that it rests on, each after those that it assumes at the same time, if that can be.
    fn closure(&self, first: usize) -> Option<Vec<usize>> {
        let (mut steps, mut seen) = (vec![first], FxHashSet::from_iter([first]));
        let mut waiting: FxHashMap<usize, usize> = FxHashMap::default();
        let mut users: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut next = 0;
        while let Some(&step) = steps.get(next) {
            next += 1;
            for assumed in self.debts(step) {
                let source = self.statements[assumed.statement].claimed_by?;
                steps.extend(seen.insert(source).then_some(source));
                if !assumed.is_delayed {
                    *waiting.entry(step).or_default() += 1;
                    users.entry(source).or_default().push(step);
                }
            }
        }
        let mut ordered: Vec<usize> =
            steps.iter().copied().filter(|step| !waiting.contains_key(step)).collect();
        let mut next = 0;
        while let Some(step) = ordered.get(next) {
            next += 1;
            for user in users.remove(step).unwrap_or_default() {
                let count = waiting.get_mut(&user)?;
                *count -= 1;
                ordered.extend((*count == 0).then_some(user));
            }
        }
        (ordered.len() == steps.len()).then_some(ordered)
    }

    /// The steps that have proved some of `statements`, and those that they rest on, in ascending order.
    pub fn support(&self, statements: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut is_needed = vec![false; self.steps.len()];
        let mut pending: Vec<usize> = statements.collect();
        while let Some(statement) = pending.pop() {
            if let Some(step) =
                self.proved_by(statement).filter(|&step| !std::mem::replace(&mut is_needed[step], true))
            {
                pending.extend(self.steps[step].assumed.iter().map(|assumed| assumed.statement));
            }
        }
        (0..is_needed.len()).filter(|&step| is_needed[step]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What each of these steps proves, as it is entered. A step is a goal and its assumptions.
    fn proved(steps: &[(usize, &[(usize, bool)])]) -> Vec<Vec<usize>> {
        let mut ledger = Ledger::default();
        (0..4).for_each(|_| ledger.state(Signal::TRUE));
        let enter = |&(goal, assumed): &(usize, &[(usize, bool)])| {
            let assumed =
                assumed.iter().map(|&(statement, is_delayed)| Assumption { statement, is_delayed }).collect();
            let mut proved = ledger.enter(Step { goals: vec![goal], assumed, ..Step::default() });
            proved.sort_unstable();
            proved
        };
        steps.iter().map(enter).collect()
    }

    #[test]
    fn a_chain_is_proved_by_its_last_link() {
        assert_eq!(
            proved(&[(0, &[(1, false)]), (1, &[(2, true)]), (2, &[])]),
            [vec![], vec![], vec![0, 1, 2]]
        );
    }

    #[test]
    fn a_circle_needs_a_delay() {
        assert_eq!(proved(&[(0, &[(1, false)]), (1, &[(0, true)])]), [vec![], vec![0, 1]]);
        assert!(proved(&[(0, &[(1, false)]), (1, &[(0, false)]), (2, &[(2, false)])]).concat().is_empty());
        assert!(
            proved(&[(0, &[(1, true)]), (1, &[(0, true), (2, false)]), (2, &[(1, false)])])
                .concat()
                .is_empty()
        );
    }
}
