//! Affine equations over GF(2): the XOR of some bits is constant (King and Søndergaard, CAV 2008).

use super::{Family, States};
use crate::base::Meter;
use crate::base::tuning::relations::parity::*;
use crate::circuit::{Aig, Signal};
use crate::relations::relation::Token;
use crate::relations::{Relation, Vocabulary};

/// A set of columns.
type Row = Vec<u64>;

#[derive(Clone)]
pub struct Parity {
    /// The latches, and last the constant 1.
    columns: Vec<Signal>,
    /// A basis of the sets whose XOR has always been 0.
    rows: Vec<Row>,
}

fn members(row: &Row) -> impl Iterator<Item = usize> {
    row.iter().enumerate().flat_map(|(index, &word)| super::ones(word).map(move |bit| 64 * index + bit))
}

fn add(row: &mut Row, other: &Row) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

fn distance(row: &Row, other: &Row) -> u32 {
    row.iter().zip(other).map(|(word, other)| (word ^ other).count_ones()).sum()
}

impl Parity {
    pub fn new(vocabulary: &Vocabulary) -> Option<Self> {
        let mut columns = vocabulary.latches();
        columns.push(Signal::TRUE);
        let unit = |column: usize| {
            (0..columns.len().div_ceil(64))
                .map(|index| u64::from(index == column / 64) << (column % 64))
                .collect()
        };
        (columns.len() <= MOST_BITS)
            .then(|| (0..columns.len()).map(unit).collect())
            .map(|rows| Self { columns, rows })
    }

    /// Adds rows to each other while that makes one shorter. Long XORs are what SAT cannot do.
    fn shorten(&mut self, meter: &Meter) {
        let zero = vec![0; self.columns.len().div_ceil(64)];
        let mut is_shorter = true;
        while std::mem::take(&mut is_shorter) {
            for index in 0..self.rows.len() {
                let mut row = std::mem::replace(&mut self.rows[index], zero.clone());
                let mut length = distance(&row, &zero);
                for other in &self.rows {
                    if length > 1 && distance(&row, other) < length {
                        add(&mut row, other);
                        (length, is_shorter) = (distance(&row, &zero), true);
                    }
                }
                self.rows[index] = row;
                meter.tick((self.rows.len() * (zero.len() + 2)) as u64);
            }
        }
    }

    /// Brings the rows to reduced echelon form, so that they depend on the space alone.
    fn eliminate(&mut self, meter: &Meter) {
        for index in 0..self.rows.len() {
            let lowest = (index..self.rows.len()).min_by_key(|&other| members(&self.rows[other]).next());
            self.rows.swap(index, lowest.unwrap_or(index));
            let pivot = self.rows[index].clone();
            let column = members(&pivot).next().expect("the rows are independent");
            for (other, row) in self.rows.iter_mut().enumerate() {
                if other != index && row[column / 64] >> (column % 64) & 1 == 1 {
                    add(row, &pivot);
                }
            }
            meter.tick(8 * self.rows.len() as u64);
        }
    }
}

impl Family for Parity {
    fn observe(&mut self, states: States<'_>) -> bool {
        let residue =
            |row: &Row| members(row).fold(0, |residue, column| residue ^ states.with(self.columns[column]));
        let mut residues: Vec<u64> = self.rows.iter().map(residue).collect();
        let before = self.rows.len();
        states.meter.tick(self.rows.iter().map(|row| 10 + 3 * members(row).count() as u64).sum());
        while let Some(broken) = residues.iter().position(|&residue| residue != 0) {
            let (pivot, residue) = (self.rows.swap_remove(broken), residues.swap_remove(broken));
            for (row, other) in self
                .rows
                .iter_mut()
                .zip(&mut residues)
                .filter(|(_, other)| **other >> residue.trailing_zeros() & 1 == 1)
            {
                add(row, &pivot);
                *other ^= residue;
            }
            states.meter.tick(8 * self.rows.len() as u64);
        }
        self.rows.len() < before
    }

    fn propose(&mut self, aig: &mut Aig, meter: &Meter) -> Vec<Relation> {
        self.eliminate(meter);
        self.shorten(meter);
        let relation = |row: &Row| {
            let mut bits: Vec<Signal> = members(row).map(|column| self.columns[column]).collect();
            let is_odd = bits.pop_if(|bit| bit.is_constant()).is_some();
            // Shorter ones are equalities.
            if !(3..=MOST_TERMS).contains(&bits.len()) {
                return None;
            }
            meter.tick(200 * bits.len() as u64);
            let signal = bits.iter().fold(Signal::constant(!is_odd), |sum, &bit| aig.xor(sum, bit));
            let mut formula = vec![Token::Bits(vec![bits[0] ^ is_odd])];
            for (index, &bit) in bits[1..].iter().enumerate() {
                formula
                    .extend([Token::Text(if index == 0 { " == (" } else { " ^ " }), Token::Bits(vec![bit])]);
            }
            formula.push(Token::Text(")"));
            Some(Relation { is_likely: bits.len() <= MOST_LIKELY_TERMS, ..Relation::new(signal, formula) })
        };
        self.rows.iter().filter_map(relation).collect()
    }

    fn duplicate(&self) -> Box<dyn Family> {
        Box::new(self.clone())
    }
}
