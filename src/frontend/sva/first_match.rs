//! `first_match`, which must follow all threads of its operand at once: the subset construction.

use super::formula::{Formula, Formulas, Guard, View};
use super::property::Expression;
use super::{Result, unsupported};
use rustc_hash::{FxHashMap, FxHashSet};

struct Subsets {
    strong: bool,
    then: Formula,
    names: FxHashMap<Vec<Formula>, Formula>,
    pending: Vec<Vec<Formula>>,
    /// The nodes that were looked at, which may be many more than those that were made.
    work: usize,
}

/// What some threads do in a step of which some expressions are known.
enum Outcome {
    Matched,
    Continue(Vec<Formula>),
    DependsOn(Expression),
}

const MAX_WORK: usize = 1 << 24;

impl Formulas<'_> {
    /// `operand` has [`Formula::END`] where it matches.
    pub fn first_match(&mut self, operand: Formula, strong: bool, then: Formula) -> Result<Formula> {
        if operand == Formula::FALSE {
            return Ok(operand);
        }
        if self.usage_of(operand).assigned != 0 {
            return unsupported("an assignment to a local variable inside the operand of `first_match`");
        }
        let mut subsets = Subsets { strong, then, names: FxHashMap::default(), pending: vec![], work: 0 };
        let start = self.subset(vec![operand], &mut subsets);
        let mut copies = FxHashMap::default();
        while let Some(threads) = subsets.pending.pop() {
            let decided = self.decide(&threads, &mut vec![], &mut subsets)?;
            // In the steps that end an unfinished trace no match counts as an earlier one, and 0 holds.
            let mut any = Formula::FALSE;
            for &thread in &threads {
                let replace = |formula| (formula == Formula::END).then_some(then);
                let copy = self.copy(thread, &replace, &|_, state| state, &mut copies);
                any = self.or(any, copy);
            }
            let unfinished = self.test(Guard::ZERO, any);
            let meaning = self.or(decided, unfinished);
            self.define(subsets.names[&threads], meaning);
        }
        Ok(start)
    }

    fn subset(&mut self, threads: Vec<Formula>, subsets: &mut Subsets) -> Formula {
        *subsets.names.entry(threads).or_insert_with_key(|threads| {
            subsets.pending.push(threads.clone());
            self.declare()
        })
    }

    /// A decision tree over the expressions that are not yet `known`.
    fn decide(
        &mut self,
        threads: &[Formula],
        known: &mut Vec<Guard>,
        subsets: &mut Subsets,
    ) -> Result<Formula> {
        self.check_size()?;
        if subsets.work > MAX_WORK {
            return unsupported("a `first_match` whose operand has too many threads at once");
        }
        let then = match self.outcome(threads, known, &mut subsets.work) {
            Outcome::Matched => subsets.then,
            Outcome::Continue(threads) if threads.is_empty() => Formula::FALSE,
            Outcome::Continue(threads) => {
                let name = self.subset(threads, subsets);
                self.next(name, subsets.strong)
            }
            Outcome::DependsOn(expression) => {
                let mut either = Formula::FALSE;
                for guard in [Guard::of(expression), !Guard::of(expression)] {
                    known.push(guard);
                    let rest = self.decide(threads, known, subsets)?;
                    known.pop();
                    let branch = self.test(guard, rest);
                    either = self.or(either, branch);
                }
                return Ok(either);
            }
        };
        Ok(self.test(Guard::ONE, then))
    }

    fn outcome(&self, threads: &[Formula], known: &[Guard], work: &mut usize) -> Outcome {
        let mut seen = FxHashSet::default();
        let mut pending = threads.to_vec();
        let mut next = Vec::new();
        let mut unknown = None;
        while let Some(formula) = pending.pop() {
            *work += 1;
            if !seen.insert(formula) {
                continue;
            }
            match self.view(formula) {
                View::End => return Outcome::Matched,
                View::Next { then, .. } => next.push(then),
                View::And(guard, rest) => match self.view(guard) {
                    View::Guard(guard) if guard == Guard::ONE || known.contains(&guard) => pending.push(rest),
                    View::Guard(guard) if !known.contains(&!guard) => unknown = unknown.or(guard.0),
                    _ => {}
                },
                _ => pending.extend(self.parts(formula)),
            }
        }
        next.sort_unstable();
        next.dedup();
        unknown.map_or(Outcome::Continue(next), Outcome::DependsOn)
    }
}
