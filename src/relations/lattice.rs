//! All linear equations modulo 2^128 that some points satisfy (Karr 1976; Müller-Olm and Seidl 2005).
//!
//! An equation modulo a smaller 2^w is one of these, multiplied by 2^(128 - w). So one set holds the
//! equations of every width, and those that hold over the integers too.

/// `Σ coefficient × column ≡ 0` modulo 2^`width`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub terms: Vec<(usize, i128)>,
    pub width: usize,
}

/// Sparse, by ascending column.
type Row = Vec<(usize, u128)>;

#[derive(Clone)]
pub struct Lattice {
    /// They generate the equations.
    rows: Vec<Row>,
    columns: usize,
    /// Multiplications since the caller last took the count.
    pub work: u64,
}

fn inverse(odd: u128) -> u128 {
    // Newton's iteration doubles the correct bits, from three.
    (0..6).fold(odd, |guess, _| guess.wrapping_mul(2u128.wrapping_sub(odd.wrapping_mul(guess))))
}

fn scaled(row: &Row, factor: u128) -> Row {
    row.iter()
        .map(|&(column, value)| (column, value.wrapping_mul(factor)))
        .filter(|&(_, value)| value != 0)
        .collect()
}

/// `row - factor × other`.
fn subtract(row: &Row, factor: u128, other: &Row) -> Row {
    let mut result = Vec::with_capacity(row.len() + other.len());
    let mut rest = &row[..];
    for &(column, value) in other {
        let (before, after) = rest.split_at(rest.iter().take_while(|entry| entry.0 < column).count());
        result.extend_from_slice(before);
        let own = after.first().filter(|entry| entry.0 == column).map(|entry| entry.1);
        rest = &after[usize::from(own.is_some())..];
        result.push((column, own.unwrap_or(0).wrapping_sub(value.wrapping_mul(factor))));
    }
    result.extend_from_slice(rest);
    result.retain(|&(_, value)| value != 0);
    result
}

fn entry(row: &Row, column: usize) -> u128 {
    row.binary_search_by_key(&column, |entry| entry.0).map_or(0, |position| row[position].1)
}

/// The factor that makes `pivot` into `value`, which has no fewer trailing zeros.
fn quotient(value: u128, pivot: u128) -> u128 {
    let shift = pivot.trailing_zeros();
    (value >> shift).wrapping_mul(inverse(pivot >> shift))
}

/// The number of non-zero digits in the shortest signed binary form.
pub fn digits(value: i128) -> usize {
    let magnitude = value.unsigned_abs();
    ((magnitude.wrapping_add(magnitude >> 1)) ^ (magnitude >> 1)).count_ones() as usize
}

fn shift_of(row: &Row) -> u32 {
    row.iter().map(|(_, value)| value.trailing_zeros()).min().unwrap_or(128)
}

impl Lattice {
    /// Every equation over `columns` columns, as no point has been seen.
    pub fn new(columns: usize) -> Self {
        Self { rows: (0..columns).map(|column| vec![(column, 1)]).collect(), columns, work: 0 }
    }

    /// Keeps the equations that `point` satisfies. Says whether any was lost.
    pub fn add(&mut self, point: &[u128]) -> bool {
        let residue = |row: &Row| {
            row.iter()
                .fold(0u128, |sum, &(column, value)| sum.wrapping_add(value.wrapping_mul(point[column])))
        };
        let size = self.rows.iter().map(Vec::len).sum::<usize>() as u64;
        self.work += size;
        if self.rows.iter().all(|row| residue(row) == 0) {
            return false;
        }
        let residues: Vec<u128> = self.rows.iter().map(residue).collect();
        let best = (0..residues.len())
            .min_by_key(|&index| (residues[index].trailing_zeros(), self.rows[index].len()));
        let best = best.expect("a row was broken");
        let (pivot, shift) = (std::mem::take(&mut self.rows[best]), residues[best].trailing_zeros());
        let unit = inverse(residues[best] >> shift);
        for (index, row) in self.rows.iter_mut().enumerate() {
            if index != best && residues[index] != 0 {
                *row = subtract(row, (residues[index] >> shift).wrapping_mul(unit), &pivot);
                self.work += 4 * row.len() as u64;
            }
        }
        if shift > 0 {
            self.rows[best] = scaled(&pivot, 1 << (128 - shift));
        }
        self.rows.retain(|row| !row.is_empty());
        true
    }

    /// The Howell form: at most one row that starts at each column, with a power of two there.
    fn echelon(&mut self) -> Vec<Row> {
        let mut open = self.rows.clone();
        let mut done: Vec<Row> = Vec::new();
        for column in 0..self.columns {
            let starting = (0..open.len()).filter(|&index| open[index][0].0 == column);
            let Some(best) = starting.min_by_key(|&index| open[index][0].1.trailing_zeros()) else {
                continue;
            };
            let row = open.swap_remove(best);
            let shift = row[0].1.trailing_zeros();
            let pivot = scaled(&row, inverse(row[0].1 >> shift));
            for row in open.iter_mut().chain(&mut done) {
                // The nearest multiple, which leaves the smallest remainder of either sign.
                let factor = entry(row, column).wrapping_add((1 << shift) >> 1) >> shift;
                if factor != 0 {
                    *row = subtract(row, factor, &pivot);
                    self.work += 4 * row.len() as u64;
                }
            }
            self.work += 2 * (open.len() + done.len()) as u64;
            open.push(if shift > 0 { scaled(&pivot, 1 << (128 - shift)) } else { Row::new() });
            open.retain(|row| !row.is_empty());
            done.push(pivot);
        }
        // Fewer and sparser rows make later points cheaper.
        self.rows.clone_from(&done);
        done
    }

    /// For each column below `leading` that an equation can start at: the one of the greatest width,
    /// made as light as we can. `weights` gives what a digit of a coefficient costs in each column.
    pub fn equations(&mut self, leading: usize, weights: &[usize]) -> Vec<(usize, Equation)> {
        let rows = self.echelon();
        let weight = |row: &Row| {
            let shift = shift_of(row);
            row.iter().map(|&(column, value)| weights[column] * digits(value as i128 >> shift)).sum::<usize>()
        };
        let mut equations = Vec::new();
        let mut light = rows.clone();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row[0].0 < leading) {
            let (column, shift) = (row[0].0, shift_of(row));
            let multiples = (1..16).step_by(2).map(|odd| scaled(row, odd));
            let mut best = multiples.min_by_key(weight).expect("1 is a multiple");
            while let Some(lighter) = self.lighter(&best, index, &light, &weight) {
                best = lighter;
            }
            let terms = best.iter().map(|&(column, value)| (column, value as i128 >> shift)).collect();
            equations.push((column, Equation { terms, width: 128 - shift as usize }));
            light[index] = best;
        }
        equations
    }

    /// `row`, the one at `index`, with a column cancelled by another row, if that makes it lighter.
    fn lighter(
        &mut self,
        row: &Row,
        index: usize,
        rows: &[Row],
        weight: &impl Fn(&Row) -> usize,
    ) -> Option<Row> {
        let (shift, before) = (shift_of(row), weight(row));
        for (_, other) in rows
            .iter()
            .enumerate()
            .filter(|&(position, other)| position != index && other.len() <= 2 * row.len().min(20))
        {
            self.work += other.len() as u64;
            let shared = other.iter().map(|&(column, value)| (entry(row, column), value));
            for (own, value) in shared
                .filter(|&(own, value)| own != 0 && own.trailing_zeros() >= value.trailing_zeros())
                .take(3)
            {
                let candidate = subtract(row, quotient(own, value), other);
                self.work += 20 + 6 * candidate.len() as u64;
                if shift_of(&candidate) == shift && weight(&candidate) < before {
                    return Some(candidate);
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;

    /// The equations that start at the first column, after points of three words and the constant.
    fn first_equation(point: impl Fn(u128, u128) -> [u128; 3]) -> Option<Equation> {
        let (mut lattice, mut rng) = (Lattice::new(4), Rng::new(1));
        for _ in 0..200 {
            let [x, y, z] = point(rng.below(256) as u128, rng.below(256) as u128);
            lattice.add(&[x, y, z, 1]);
        }
        lattice.equations(1, &[1, 1, 1, 0]).pop().map(|(_, equation)| equation)
    }

    #[test]
    fn an_equation_has_the_width_at_which_it_wraps() {
        let terms = vec![(0, 1), (1, -1), (2, -4), (3, -7)];
        assert_eq!(
            first_equation(|y, z| [y + 4 * z + 7, y, z]),
            Some(Equation { terms: terms.clone(), width: 128 })
        );
        assert_eq!(first_equation(|y, z| [(y + 4 * z + 7) % 256, y, z]), Some(Equation { terms, width: 8 }));
    }

    #[test]
    fn an_equation_is_scaled_to_small_factors() {
        let equation = first_equation(|x, z| [x, 3 * x + z, z]);
        assert_eq!(equation, Some(Equation { terms: vec![(0, 3), (1, -1), (2, 1)], width: 128 }));
    }

    #[test]
    fn a_product_keeps_no_equation() {
        assert_eq!(first_equation(|y, z| [y * z, y, z]), None);
    }
}
