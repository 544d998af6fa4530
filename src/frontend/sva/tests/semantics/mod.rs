//! The formal semantics of IEEE 1800 (Annex F), evaluated on words. It shares nothing with the monitors.
//!
//! A word is a lasso. A finite trace is one that ends in ⊤ for ever, which satisfies every expression, or in
//! ⊥, which satisfies none. There is one local variable, of one bit.

mod properties;

use crate::frontend::sva::{Expression, Property, Range, Sequence, Tick};
use rustc_hash::FxHashMap;
use std::cell::{OnceCell, RefCell};

/// No match is sought that ends later. The random sequences are far shorter.
const HORIZON: usize = 62;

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
