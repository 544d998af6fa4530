//! Linear equations over words and flags, modulo a power of two or with no wrap-around.

use super::{Family, States, ones};
use crate::base::Meter;
use crate::base::tuning::relations::linear::*;
use crate::circuit::{Aig, Signal, words};
use crate::relations::lattice::{Equation, Lattice, digits};
use crate::relations::relation::Token;
use crate::relations::vocabulary::distinct_bits;
use crate::relations::{Relation, Vocabulary};

/// The columns of a lattice: the words, widest first, then the flags, then the constant 1.
#[derive(Clone)]
pub struct Columns {
    bits: Vec<Vec<Signal>>,
    words: usize,
    /// The rows of flags that may be numbers.
    rows: Vec<Vec<Signal>>,
}

/// `factor × bits`.
type Term = (Vec<Signal>, i128);

fn total(terms: &[Term]) -> usize {
    terms.iter().map(|&(_, factor)| digits(factor)).sum()
}

impl Columns {
    /// With `more`, there are columns for named wires, sign bits, and flags that steer no counter.
    pub fn new(vocabulary: &Vocabulary, more: bool) -> Option<Self> {
        let wires = if more { &vocabulary.wires[..] } else { &[] };
        let mut bits: Vec<Vec<Signal>> = vocabulary
            .counters
            .iter()
            .chain(&vocabulary.numbers)
            .chain(wires)
            .take(MOST_WORDS)
            .cloned()
            .collect();
        bits.sort_by_key(|word| std::cmp::Reverse(word.len()));
        let (words, widest) = (bits.len(), bits.first()?.len());
        let signs: Vec<Vec<Signal>> = bits
            .iter()
            .filter(|word| more && (3..widest).contains(&word.len()))
            .map(|word| word[word.len() - 1..].to_vec())
            .collect();
        let rows: Vec<Vec<Signal>> = vocabulary
            .steering
            .iter()
            .chain(vocabulary.flags.iter().filter(|row| more || row.len() > 1))
            .cloned()
            .collect();
        bits.extend(
            distinct_bits(rows.iter().chain(&signs)).into_iter().take(MOST_FLAGS).map(|flag| vec![flag]),
        );
        bits.push(vec![Signal::TRUE]);
        Some(Self { bits, words, rows })
    }

    pub fn len(&self) -> usize {
        self.bits.len()
    }

    /// The point of each lane, one after the other.
    pub fn points(&self, states: States<'_>) -> Vec<u128> {
        let mut points = vec![0; 64 * self.len()];
        for (column, bits) in self.bits.iter().enumerate() {
            for (place, &bit) in bits.iter().enumerate() {
                ones(states.with(bit)).for_each(|lane| points[lane * self.len() + column] |= 1 << place);
            }
            states.meter.tick(30 + 35 * bits.len() as u64);
        }
        points
    }

    /// The lightest equation that starts at each word, with that word's column.
    pub fn equations(&self, lattice: &mut Lattice, meter: &Meter) -> Vec<(usize, Equation)> {
        let mut weights = vec![4; self.words];
        weights.resize(self.len() - 1, 1);
        weights.push(0);
        let mut equations = lattice.equations(self.words, &weights);
        equations.retain(|(_, equation)| self.is_meant(equation));
        meter.tick(3 * std::mem::take(&mut lattice.work));
        equations
    }

    /// The terms and the constant of `equation`, with the flags of a row joined where they weigh as a number's bits.
    fn terms(&self, equation: &Equation) -> (Vec<Term>, i128) {
        let mut terms: Vec<Term> =
            equation.terms.iter().map(|&(column, factor)| (self.bits[column].clone(), factor)).collect();
        let constant = terms.pop_if(|(bits, _)| bits[..] == [Signal::TRUE]).map_or(0, |(_, factor)| factor);
        for row in self.rows.iter().filter(|row| row.len() > 1) {
            let factor_of =
                |bit: Signal| terms.iter().find(|(bits, _)| bits[..] == [bit]).map(|&(_, factor)| factor);
            let Some(factor) = factor_of(row[0]) else { continue };
            let vanishes = |expected: i128, found: i128| {
                expected.wrapping_sub(found).trailing_zeros() as usize >= equation.width
            };
            if row
                .iter()
                .enumerate()
                .all(|(place, &bit)| vanishes(factor << place, factor_of(bit).unwrap_or(0)))
            {
                terms.retain(|(bits, _)| bits.len() > 1 || !row.contains(&bits[0]));
                terms.push((row.clone(), factor));
            }
        }
        (terms, constant)
    }

    /// Whether `equation` covers a word in full, and is not too dense to be meant.
    fn is_meant(&self, equation: &Equation) -> bool {
        let (wide, flags): (Vec<Term>, Vec<Term>) =
            self.terms(equation).0.into_iter().partition(|(bits, _)| bits.len() > 1);
        let is_whole =
            wide.iter().any(|(bits, factor)| bits.len() + factor.trailing_zeros() as usize <= equation.width);
        // An accident has factors as wide as its modulus. Those of another radix fit in the widest word.
        let widest = wide.iter().map(|(bits, _)| bits.len()).max().unwrap_or(0);
        let is_radix = equation.width > widest
            && wide.iter().all(|(_, factor)| factor.unsigned_abs().ilog2() < widest as u32);
        is_whole
            && total(&wide) <= if is_radix { MOST_RADIX_DIGITS } else { MOST_WORD_DIGITS }
            && total(&flags) <= MOST_FLAG_DIGITS
    }

    pub fn relation(&self, aig: &mut Aig, equation: &Equation, meter: &Meter) -> Relation {
        let (mut terms, mut constant) = self.terms(equation);
        terms.sort_by_key(|(bits, _)| bits.len() == 1);
        let (wide, flags) = terms.split_at(terms.partition_point(|(bits, _)| bits.len() > 1));
        let is_small = |(_, factor): &Term| factor.unsigned_abs() <= LARGEST_LIKELY_FACTOR;
        let is_likely = wide.len() > 1
            && total(wide) <= 6
            && flags.iter().all(is_small)
            && flags.len() <= 2 + 3 * wide.len();
        // The lone term goes on the left, as an engineer would write it.
        let positive = wide.iter().filter(|(_, factor)| *factor > 0).count();
        if positive == 0 || (1..positive).contains(&(wide.len() - positive)) {
            terms.iter_mut().for_each(|(_, factor)| *factor = factor.wrapping_neg());
            constant = constant.wrapping_neg();
        }
        let (left, right): (Vec<Term>, Vec<Term>) = terms.into_iter().partition(|(_, factor)| *factor > 0);
        let mut sides = [left, right].map(Sum::new);
        sides[usize::from(constant < 0)].constant = constant.unsigned_abs();
        let width = equation.width.min(sides[0].width().max(sides[1].width())).max(1);
        sides.iter_mut().for_each(|side| side.truncate(width));
        meter.tick(400 * (width * equation.terms.len()) as u64);
        let [left, right] = build(aig, &sides, width);
        let are_plain = sides.iter().all(|side| side.constant == 0 && matches!(side.terms[..], [(_, 1)]));
        let pairs =
            if are_plain { left.iter().copied().zip(right.iter().copied()).collect() } else { Vec::new() };
        Relation { pairs, is_likely, ..Relation::new(words::eq(aig, &left, &right), formula(&sides, width)) }
    }
}

/// One side of an equation, in which nothing is negative.
struct Sum {
    terms: Vec<(Vec<Signal>, u128)>,
    constant: u128,
}

impl Sum {
    fn new(terms: Vec<Term>) -> Self {
        Self {
            terms: terms.into_iter().map(|(bits, factor)| (bits, factor.unsigned_abs())).collect(),
            constant: 0,
        }
    }

    /// The bits that its largest value needs.
    fn width(&self) -> usize {
        let largest =
            |(bits, factor): &(Vec<Signal>, u128)| (u128::MAX >> (128 - bits.len())).saturating_mul(*factor);
        128 - self.terms.iter().map(largest).fold(self.constant, u128::saturating_add).leading_zeros()
            as usize
    }

    fn truncate(&mut self, width: usize) {
        self.terms.iter_mut().for_each(|(bits, _)| bits.truncate(width));
    }
}

/// Both sides as words. A factor is a few shifts, and one that is subtracted is added on the other side.
fn build(aig: &mut Aig, sides: &[Sum; 2], width: usize) -> [Vec<Signal>; 2] {
    let mut addends: [Vec<Vec<Signal>>; 2] = Default::default();
    for (index, side) in sides.iter().enumerate() {
        addends[index].push(words::constant(width, |bit| side.constant >> bit & 1 == 1));
        for (bits, factor) in &side.terms {
            let (mut rest, mut shifted) = (*factor, bits.clone());
            while rest != 0 {
                let is_negative = rest & 7 == 7;
                if rest & 1 == 1 {
                    addends[index ^ usize::from(is_negative)].push(words::resize(
                        &shifted,
                        width,
                        Signal::FALSE,
                    ));
                }
                rest = (rest >> 1) + u128::from(is_negative);
                shifted.insert(0, Signal::FALSE);
            }
        }
    }
    addends.map(|mut addends| {
        // Short addends first, so that there are few long carry chains.
        addends.sort_by_key(|bits| bits.iter().filter(|bit| !bit.is_constant()).count());
        addends.into_iter().reduce(|sum, addend| words::add(aig, &sum, &addend)).unwrap_or_default()
    })
}

fn formula(sides: &[Sum; 2], width: usize) -> Vec<Token> {
    let mut tokens = Vec::new();
    for side in sides {
        let start = tokens.len();
        for (bits, factor) in &side.terms {
            tokens.push(Token::Text(" + "));
            if *factor != 1 {
                tokens.extend([Token::Number { value: *factor, width }, Token::Text(" * ")]);
            }
            tokens.push(Token::Bits(bits.clone()));
        }
        if side.constant != 0 || side.terms.is_empty() {
            tokens.extend([Token::Text(" + "), Token::Number { value: side.constant, width }]);
        }
        tokens[start] = Token::Text(if start == 0 { "" } else { " == " });
    }
    let has_width = |token: &Token| {
        matches!(token, Token::Number { .. }) || matches!(token, Token::Bits(bits) if bits.len() == width)
    };
    if !tokens.iter().any(has_width) {
        tokens.push(Token::Modulus(width));
    }
    tokens
}

/// Adds the `lanes` of `points` to `lattice`. Says whether it has changed.
pub fn add_points(lattice: &mut Lattice, points: &[u128], lanes: u64, meter: &Meter) -> bool {
    let columns = points.len() / 64;
    let changed =
        ones(lanes).fold(false, |changed, lane| lattice.add(&points[lane * columns..][..columns]) | changed);
    meter.tick(2 * std::mem::take(&mut lattice.work));
    changed
}

#[derive(Clone)]
pub struct Linear {
    columns: Columns,
    lattice: Lattice,
}

impl Linear {
    pub fn new(vocabulary: &Vocabulary, more: bool) -> Option<Self> {
        let columns = Columns::new(vocabulary, more)?;
        let is_repeat =
            more && Columns::new(vocabulary, false).is_some_and(|fewer| fewer.len() == columns.len());
        (!is_repeat).then(|| Self { lattice: Lattice::new(columns.len()), columns })
    }
}

impl Family for Linear {
    fn observe(&mut self, states: States<'_>) -> bool {
        add_points(&mut self.lattice, &self.columns.points(states), states.lanes, states.meter)
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        let equations = self.columns.equations(&mut self.lattice, meter);
        equations.iter().map(|(_, equation)| self.columns.relation(aig, equation, meter)).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
