//! Two sequences that run side by side: `intersect`, `and`, `within` and `throughout`.

use super::formula::{Formula, Formulas, View};
use super::{Result, unsupported};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Together,
    /// The match ends with the later of the two.
    Apart,
}

struct Pairs {
    ending: Ending,
    built: FxHashMap<(Formula, Formula), Formula>,
    /// The name of each pair that a step leads to.
    states: FxHashMap<(Formula, Formula), Formula>,
    pending: Vec<(Formula, Formula)>,
}

impl Formulas<'_> {
    /// Both operands have [`Formula::END`] where they match.
    pub fn product(
        &mut self,
        left: Formula,
        right: Formula,
        ending: Ending,
        then: Formula,
    ) -> Result<Formula> {
        if self.usage_of(left).interferes(self.usage_of(right)) {
            return unsupported(
                "a local variable that one operand of `and`, `intersect`, `within` or `throughout` assigns \
                 and the other uses",
            );
        }
        let (built, states) = Default::default();
        let mut pairs = Pairs { ending, built, states, pending: vec![] };
        let start = self.pair(left, right, &mut pairs)?;
        while let Some((left, right)) = pairs.pending.pop() {
            let meaning = self.pair(left, right, &mut pairs)?;
            self.define(pairs.states[&(left, right)], meaning);
        }
        // A thread that no steps could bring to a match has failed already.
        let useful = self.leading_to_end(start);
        let replace = |formula: Formula| match formula {
            Formula::END => Some(then),
            _ => (!useful.contains(&formula.index())).then_some(Formula::FALSE),
        };
        Ok(self.copy(start, &replace, &|_, state| state, &mut FxHashMap::default()))
    }

    fn pair(&mut self, left: Formula, right: Formula, pairs: &mut Pairs) -> Result<Formula> {
        if let Some(&built) = pairs.built.get(&(left, right)) {
            return Ok(built);
        }
        self.check_size()?;
        let is_settled = |view| matches!(view, View::End | View::Next { .. });
        let opens_left = !is_settled(self.view(left));
        let mut with = |this: &mut Self, part| {
            if opens_left { this.pair(part, right, pairs) } else { this.pair(left, part, pairs) }
        };
        let built = match self.view(if opens_left { left } else { right }) {
            View::Constant(_) | View::Guard(_) => Formula::FALSE,
            View::Named(meaning) => with(self, meaning)?,
            View::And(guard, rest) => {
                let rest = with(self, rest)?;
                self.and(guard, rest)
            }
            View::Or(one, other) => {
                let (one, other) = (with(self, one)?, with(self, other)?);
                self.or(one, other)
            }
            View::Assign(variable, value, rest) => {
                let rest = with(self, rest)?;
                self.assign(variable, value, rest)
            }
            View::End | View::Next { .. } => self.settled_pair(left, right, pairs),
        };
        pairs.built.insert((left, right), built);
        Ok(built)
    }

    /// Each operand has matched, or goes on to the next step.
    fn settled_pair(&mut self, left: Formula, right: Formula, pairs: &mut Pairs) -> Formula {
        match (self.view(left), self.view(right)) {
            (View::Next { then: left, strong }, View::Next { then: right, .. }) => {
                let name = *pairs.states.entry((left, right)).or_insert_with(|| {
                    pairs.pending.push((left, right));
                    self.declare()
                });
                self.next(name, strong)
            }
            (View::End, View::End) => Formula::END,
            (View::End, _) => right.only_if(pairs.ending == Ending::Apart),
            _ => left.only_if(pairs.ending == Ending::Apart),
        }
    }

    /// The nodes from which a match can be reached, and the guards.
    fn leading_to_end(&self, start: Formula) -> FxHashSet<usize> {
        let users = self.users(start);
        let mut useful = FxHashSet::default();
        let mut pending = vec![Formula::END];
        while let Some(formula) = pending.pop() {
            if useful.insert(formula.index()) {
                pending.extend(users.get(&formula.index()).into_iter().flatten());
                let is_guard = |part: &Formula| matches!(self.view(*part), View::Guard(_));
                useful.extend(self.parts(formula).filter(is_guard).map(Formula::index));
            }
        }
        useful
    }
}
