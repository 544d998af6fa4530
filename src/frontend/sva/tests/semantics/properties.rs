//! Whether a word satisfies a property or a statement.

use super::{At, Letter, Word};
use crate::frontend::sva::{Property, Range, Role, Sequence, Statement};

/// A weak sequence that has not failed on a lasso by this step is taken never to fail.
const PATIENCE: usize = 36;

impl Word {
    /// Where a consequent is evaluated: at the last letter of each match.
    fn triggers(&self, antecedent: &Sequence, overlapping: bool, at: At) -> impl Iterator<Item = At> + use<> {
        let mut ends = self.ends(antecedent, at);
        if !overlapping {
            let tick = if at.several_clocks { None } else { at.tick };
            ends = at.then(ends, |at| self.boolean(At { tick, ..at }, None, true));
        }
        at.each(at.nonempty(ends).map(|ends| ends >> 1))
    }

    /// The positions from `at` on, until they repeat.
    fn ahead(&self, at: At) -> impl Iterator<Item = At> + use<> {
        (at.position..at.position + self.letters.len() - self.back_to.min(at.position))
            .map(move |position| At { position, ..at })
    }

    /// `left until right`, or `s_until`, with no clock.
    fn until(&self, at: At, strong: bool, left: impl Fn(At) -> bool, right: impl Fn(At) -> bool) -> bool {
        self.ahead(at)
            .find_map(|at| if right(at) { Some(true) } else { (!left(at)).then_some(false) })
            .unwrap_or(!strong)
    }

    fn ticks(&self, at: At, truth: bool) -> bool {
        at.tick.map_or(truth, |tick| self.satisfies(at, |of| of(tick) == truth))
    }

    /// `nexttime[count] p`, or `s_nexttime`.
    fn after(&self, count: u32, strong: bool, at: At, operand: &dyn Fn(At) -> bool) -> bool {
        let then = |at: At| match count {
            0 => operand(at),
            _ => self.after(count - 1, strong, At { position: self.folded(at.position + 1), ..at }, operand),
        };
        self.until(at, strong, |at| self.ticks(at, false), |at| self.ticks(at, true) && then(at))
    }

    /// Whether `operand` holds at all the ticks of `range`, or else at some.
    fn within(&self, range: Range, all: bool, strong: bool, at: At, operand: &dyn Fn(At) -> bool) -> bool {
        let holds = |count| self.after(count, strong, at, operand);
        match range.max {
            Some(max) if all => (range.min..=max).all(holds),
            Some(max) => (range.min..=max).any(holds),
            None => self.after(range.min, strong, at, &|at| match all {
                true => self.until(at, false, |at| self.ticks(at, false) || operand(at), |_| false),
                false => self.until(at, true, |_| true, |at| self.ticks(at, true) && operand(at)),
            }),
        }
    }

    fn holds(&self, property: &Property, at: At) -> bool {
        let at = At { position: self.folded(at.position), ..at };
        let key = (std::ptr::from_ref(property), at.position, at.local);
        if let Some(&verdict) = self.verdicts.borrow().get(&key) {
            return verdict;
        }
        let verdict = self.neutral(property, at);
        self.verdicts.borrow_mut().insert(key, verdict);
        verdict
    }

    fn neutral(&self, property: &Property, at: At) -> bool {
        let fails = |property| !self.dual().holds(property, at);
        match property {
            Property::Matches { sequence, strong } => {
                let is_finite = !matches!(self.letters[self.back_to], Letter::Values(_));
                let word = if *strong || is_finite { self } else { self.prefix(PATIENCE, Letter::Top) };
                at.nonempty(word.ends(sequence, at)) != [0; 2]
            }
            Property::Not(operand) => fails(operand),
            Property::And(left, right) => self.holds(left, at) && self.holds(right, at),
            Property::Or(left, right) => self.holds(left, at) || self.holds(right, at),
            Property::Implies(left, right) => fails(left) || self.holds(right, at),
            Property::Iff(left, right) => {
                (fails(left) || self.holds(right, at)) && (fails(right) || self.holds(left, at))
            }
            Property::Implication { antecedent, overlapping, consequent } => {
                self.dual().triggers(antecedent, *overlapping, at).all(|at| self.holds(consequent, at))
            }
            Property::FollowedBy { antecedent, overlapping, consequent } => {
                self.triggers(antecedent, *overlapping, at).any(|at| self.holds(consequent, at))
            }
            Property::If(condition, then, otherwise) => {
                let branches = [(true, Some(then)), (false, otherwise.as_ref())];
                branches.into_iter().all(|(truth, branch)| {
                    let mut tested =
                        at.each(self.dual().boolean(at, Some(*condition), truth).map(|it| it >> 1));
                    branch.is_none_or(|branch| tested.all(|at| self.holds(branch, at)))
                })
            }
            Property::Always { range, strong, operand } | Property::Eventually { range, strong, operand } => {
                let all = matches!(property, Property::Always { .. });
                self.within(*range, all, *strong, at, &|at| self.holds(operand, at))
            }
            Property::Until { left, right, strong, inclusive } => {
                let ends = |at| self.holds(right, at) && (!inclusive || self.holds(left, at));
                let waits = |at| self.ticks(at, false) || self.holds(left, at);
                self.until(at, *strong, waits, |at| self.ticks(at, true) && ends(at))
            }
            Property::Abort { condition, accept, synchronous, operand } => {
                let (word, tail) = if *accept { (self, Letter::Top) } else { (self.dual(), Letter::Bottom) };
                let tick = at.tick.filter(|_| *synchronous);
                let aborts = |at: &At| word.satisfies(*at, |of| of(*condition) && tick.is_none_or(of));
                let cut = self.ahead(at).find(aborts).map(|abort| self.prefix(abort.position, tail));
                let otherwise = self.holds(operand, at);
                match cut.map(|cut| cut.holds(operand, at)) {
                    Some(before) if *accept => otherwise || before,
                    Some(before) => otherwise && before,
                    None => otherwise,
                }
            }
            Property::Clocked(tick, operand) => self.holds(operand, At { tick: *tick, ..at }),
        }
    }

    fn is_nonvacuous(&self, property: &Property, at: At) -> bool {
        let at = At { position: self.folded(at.position), ..at };
        let either = |left, right, at| self.is_nonvacuous(left, at) || self.is_nonvacuous(right, at);
        // What is not vacuous even on ⊥ needs no further tick.
        let at_once = |operand| self.prefix(0, Letter::Bottom).is_nonvacuous(operand, at);
        match property {
            Property::Matches { .. } => true,
            Property::Not(operand) | Property::Abort { operand, .. } => self.is_nonvacuous(operand, at),
            Property::And(left, right) | Property::Or(left, right) | Property::Iff(left, right) => {
                either(left, right, at)
            }
            Property::Implies(left, right) => self.holds(left, at) && self.is_nonvacuous(right, at),
            Property::Implication { antecedent, overlapping, consequent }
            | Property::FollowedBy { antecedent, overlapping, consequent } => {
                self.triggers(antecedent, *overlapping, at).any(|at| self.is_nonvacuous(consequent, at))
            }
            Property::If(condition, then, otherwise) => {
                [(true, Some(then)), (false, otherwise.as_ref())].into_iter().any(|(truth, branch)| {
                    let mut tested = at.each(self.boolean(at, Some(*condition), truth).map(|it| it >> 1));
                    branch.is_some_and(|branch| tested.any(|at| self.is_nonvacuous(branch, at)))
                })
            }
            Property::Always { range, operand, .. } | Property::Eventually { range, operand, .. } => {
                at_once(operand)
                    || self.within(*range, false, true, at, &|at| self.is_nonvacuous(operand, at))
            }
            Property::Until { left, right, .. } => {
                at_once(left)
                    || at_once(right)
                    || self.within(Range::ANY, false, true, at, &|at| either(left, right, at))
            }
            Property::Clocked(tick, operand) => self.is_nonvacuous(operand, At { tick: *tick, ..at }),
        }
    }

    /// Whether an attempt that begins before step `steps` fails, or for a cover succeeds, and is not disabled.
    pub fn has_event(&self, statement: &Statement, steps: usize) -> bool {
        let (tick, several_clocks) = (statement.tick, statement.several_clocks);
        let attempts = (0..steps).map(|position| At { position, local: false, tick, several_clocks });
        let is_true = |at: At, it| {
            matches!(self.letter(at.position), Letter::Values(_)) && self.satisfies(at, |of| of(it))
        };
        let mut attempts =
            attempts.filter(|&at| [tick, statement.enable].into_iter().flatten().all(|it| is_true(at, it)));
        attempts.any(|at| {
            let is_cover = statement.role == Role::Cover;
            let disabled = self.ahead(at).find(|&at| statement.disable.is_some_and(|it| is_true(at, it)));
            let tail = if is_cover { Letter::Bottom } else { Letter::Top };
            let word = disabled.map_or(self, |from| self.prefix(from.position, tail));
            let holds = word.holds(&statement.property, at);
            if is_cover { holds && word.is_nonvacuous(&statement.property, at) } else { !holds }
        })
    }
}
