//! The formal semantics of IEEE 1800 (Annex F), evaluated on words. It shares nothing with the monitors.
//!
//! A word is a lasso. A finite trace is one that ends in ⊤ for ever, which satisfies every expression, or in
//! ⊥, which satisfies none. There is one local variable, of one bit.

use crate::frontend::systemverilog::temporal::{
    Expression, Property, Range, Role, Sequence, Statement, Tick,
};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};

/// No match is sought that ends later. The random sequences are far shorter.
const HORIZON: usize = 62;

/// A weak sequence that has not failed on a lasso by this step is taken never to fail.
const PATIENCE: usize = 36;

/// Expressions below this are the bits of a letter. The next are 0 and 1, and then bits `^` the variable.
pub const SIGNALS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Letter {
    Top,
    Bottom,
    Values(u8),
}

pub fn value(expression: Expression, signals: u8, local: bool) -> bool {
    match expression.checked_sub(SIGNALS) {
        None => signals >> expression & 1 == 1,
        Some(constant @ (0 | 1)) => constant == 1,
        Some(other) => (signals >> (other - 2) & 1 == 1) != local,
    }
}

/// For each value that the variable may have afterwards, the positions just after a match.
type Ends = [u64; 2];

pub struct Word {
    letters: Vec<Letter>,
    /// Where it goes on after the last letter.
    back_to: usize,
    matches: RefCell<FxHashMap<(*const Sequence, usize, bool), Ends>>,
    verdicts: RefCell<FxHashMap<(*const Property, usize, bool), bool>>,
    dual: OnceCell<Box<Word>>,
    prefixes: Vec<OnceCell<Box<Word>>>,
}

/// Where a sequence or property is evaluated.
#[derive(Clone, Copy)]
struct At {
    position: usize,
    local: bool,
    tick: Tick,
    several_clocks: bool,
}

fn union(left: Ends, right: Ends) -> Ends {
    [left[0] | right[0], left[1] | right[1]]
}

impl At {
    fn empty(self) -> Ends {
        let mut ends = [0; 2];
        ends[usize::from(self.local)] = 1 << self.position;
        ends
    }

    fn each(self, ends: Ends) -> impl Iterator<Item = Self> {
        [false, true].into_iter().flat_map(move |local| {
            let mut left = ends[usize::from(local)];
            std::iter::from_fn(move || {
                let position = (left != 0).then(|| left.trailing_zeros() as usize)?;
                left &= left - 1;
                Some(Self { position, local, ..self })
            })
        })
    }

    /// `a ##1 b`, where `a` has these ends.
    fn then(self, ends: Ends, next: impl Fn(Self) -> Ends) -> Ends {
        self.each(ends).map(next).fold([0; 2], union)
    }

    fn nonempty(self, ends: Ends) -> Ends {
        ends.map(|ends| ends & !(1 << self.position))
    }

    /// `a ##1 b[*range]`
    fn repeated(self, mut ends: Ends, range: Range, once: impl Fn(Self) -> Ends) -> Ends {
        for _ in 0..range.min {
            ends = self.then(ends, &once);
        }
        let mut all = ends;
        for _ in range.min..range.max.unwrap_or(u32::MAX) {
            let more = self.then(ends, &once);
            ends = [more[0] & !all[0], more[1] & !all[1]];
            if ends == [0; 2] {
                break;
            }
            all = union(all, ends);
        }
        all
    }
}

impl Word {
    pub fn new(letters: Vec<Letter>, back_to: usize) -> Self {
        let (matches, verdicts, dual) = Default::default();
        Self {
            letters,
            back_to,
            matches,
            verdicts,
            dual,
            prefixes: (0..2 * HORIZON).map(|_| OnceCell::new()).collect(),
        }
    }

    fn folded(&self, position: usize) -> usize {
        let period = self.letters.len() - self.back_to;
        if position < self.back_to { position } else { self.back_to + (position - self.back_to) % period }
    }

    fn letter(&self, position: usize) -> Letter {
        self.letters[self.folded(position)]
    }

    /// With ⊤ and ⊥ exchanged.
    fn dual(&self) -> &Self {
        let exchanged = |letter: &Letter| match *letter {
            Letter::Top => Letter::Bottom,
            Letter::Bottom => Letter::Top,
            values => values,
        };
        self.dual
            .get_or_init(|| Box::new(Self::new(self.letters.iter().map(exchanged).collect(), self.back_to)))
    }

    /// The first `length` letters, and then `tail` for ever.
    pub fn prefix(&self, length: usize, tail: Letter) -> &Self {
        self.prefixes[2 * length + usize::from(tail == Letter::Top)].get_or_init(|| {
            Box::new(Self::new((0..length).map(|at| self.letter(at)).chain([tail]).collect(), length))
        })
    }

    /// Whether the letter satisfies a Boolean expression, which is a function of `value`.
    fn satisfies(&self, at: At, test: impl Fn(&dyn Fn(Expression) -> bool) -> bool) -> bool {
        match self.letter(at.position) {
            Letter::Values(signals) => test(&|expression| value(expression, signals, at.local)),
            other => other == Letter::Top,
        }
    }

    /// `@(c) b` is `!c[*0:$] ##1 c && b`. With no expression, `b` is 1.
    fn boolean(&self, mut at: At, expression: Option<Expression>, truth: bool) -> Ends {
        let mut ends = [0; 2];
        while at.position < HORIZON {
            if self.satisfies(at, |of| at.tick.is_none_or(of) && expression.is_none_or(|it| of(it) == truth))
            {
                ends[usize::from(at.local)] |= 2 << at.position;
            }
            if !at.tick.is_some_and(|tick| self.satisfies(at, |of| !of(tick))) {
                break;
            }
            at.position += 1;
        }
        ends
    }

    fn ends(&self, sequence: &Sequence, at: At) -> Ends {
        let key = (std::ptr::from_ref(sequence), at.position, at.local);
        if let Some(&ends) = self.matches.borrow().get(&key) {
            return ends;
        }
        let ends = self.tight(sequence, at);
        self.matches.borrow_mut().insert(key, ends);
        ends
    }

    fn tight(&self, sequence: &Sequence, at: At) -> Ends {
        let one = |at| self.boolean(at, None, true);
        let quiet = |ends, it| at.repeated(ends, Range::ANY, |at| self.boolean(at, Some(it), false));
        let goto = |it, range| {
            let once = |at: At| at.then(quiet(at.empty(), it), |at| self.boolean(at, Some(it), true));
            at.repeated(at.empty(), range, once)
        };
        // The variable has the value that an operand gave it, if one did.
        let intersect = |left: Ends, right: Ends| {
            let (same, other) = (usize::from(at.local), usize::from(!at.local));
            let mut ends = [0; 2];
            ends[same] = left[same] & right[same];
            ends[other] = left[other] & (right[0] | right[1]) | right[other] & (left[0] | left[1]);
            ends
        };
        match sequence {
            Sequence::Boolean(it) => self.boolean(at, Some(*it), true),
            Sequence::Delay(None, range, right) => {
                at.then(at.repeated(at.empty(), *range, one), |at| self.ends(right, at))
            }
            Sequence::Delay(Some(left), range, right) => {
                let left = self.ends(left, at);
                let mut ends = [0; 2];
                if range.min == 0 {
                    let last = at.nonempty(left).map(|ends| ends >> 1);
                    ends = at.then(last, |at| at.nonempty(self.ends(right, at)));
                }
                if range.max != Some(0) {
                    let gap = Range { min: range.min.max(1) - 1, max: range.max.map(|max| max - 1) };
                    ends = union(ends, at.then(at.repeated(left, gap, one), |at| self.ends(right, at)));
                }
                ends
            }
            Sequence::Repeat(operand, range) => at.repeated(at.empty(), *range, |at| self.ends(operand, at)),
            Sequence::Goto(it, range) => goto(*it, *range),
            Sequence::Nonconsecutive(it, range) => quiet(goto(*it, *range), *it),
            Sequence::Or(left, right) => union(self.ends(left, at), self.ends(right, at)),
            Sequence::Intersect(left, right) => intersect(self.ends(left, at), self.ends(right, at)),
            Sequence::And(left, right) => {
                let (left, right) = (self.ends(left, at), self.ends(right, at));
                let padded = |ends| at.repeated(ends, Range::ANY, one);
                union(intersect(padded(left), right), intersect(left, padded(right)))
            }
            Sequence::Within(inner, outer) => {
                let inner = at.then(at.repeated(at.empty(), Range::ANY, one), |at| self.ends(inner, at));
                intersect(at.repeated(inner, Range::ANY, one), self.ends(outer, at))
            }
            Sequence::Throughout(it, operand) => {
                let held = at.repeated(at.empty(), Range::ANY, |at| self.boolean(at, Some(*it), true));
                intersect(held, self.ends(operand, at))
            }
            Sequence::FirstMatch(operand) => {
                let earlier = self.dual().ends(operand, at);
                let first = (earlier[0] | earlier[1]).trailing_zeros();
                self.ends(operand, at).map(|ends| ends & u64::MAX >> 63u32.saturating_sub(first))
            }
            Sequence::Assign(operand, _, it) => at.then(self.ends(operand, at), |end| {
                let last = At { position: end.position - 1, ..end };
                At { local: self.satisfies(last, |of| of(*it)), ..end }.empty()
            }),
            Sequence::Clocked(tick, operand) => self.ends(operand, At { tick: *tick, ..at }),
        }
    }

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

    /// The steps at which a match of one step or more ends, if the word is finite.
    pub fn end_points(&self, sequence: &Sequence, tick: Tick) -> u64 {
        let starts =
            (0..self.back_to).map(|position| At { position, local: false, tick, several_clocks: false });
        starts
            .map(|at| at.nonempty(self.ends(sequence, at)))
            .fold(0, |all, ends| all | (ends[0] | ends[1]) >> 1)
    }

    /// Whether the standard forbids the sequence as a property, or as an antecedent of `|->`.
    pub fn is_degenerate(sequence: &Sequence, tick: Tick) -> bool {
        let at = At { position: 0, local: false, tick, several_clocks: false };
        at.nonempty(Self::new(vec![Letter::Top], 0).ends(sequence, at)) == [0; 2]
    }

    pub fn matches_empty(sequence: &Sequence) -> bool {
        let at = At { position: 0, local: false, tick: None, several_clocks: false };
        Self::new(vec![Letter::Bottom], 0).ends(sequence, at) != [0; 2]
    }
}
