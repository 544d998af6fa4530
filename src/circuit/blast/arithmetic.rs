//! The operators that take more than linear size: multipliers, dividers, shifters and rotators.

use super::gates::Gates;
use crate::base::Result;
use crate::circuit::{Signal, words};

const GATES_PER_ADDER_BIT: usize = 7;
const GATES_PER_MUX_BIT: usize = 3;

pub fn is_constant(word: &[Signal]) -> bool {
    word.iter().all(|bit| bit.is_constant())
}

pub fn sign(word: &[Signal]) -> Signal {
    word[word.len() - 1]
}

/// The width of `word` without its leading zeros.
fn significant(word: &[Signal]) -> usize {
    word.iter().rposition(|&bit| bit != Signal::FALSE).map_or(0, |top| top + 1)
}

/// One row of a multiplier: the multiplicand, shifted, where `enable` holds.
#[derive(Clone, Copy)]
struct Row {
    shift: usize,
    enable: Signal,
    subtract: bool,
}

pub fn multiply(gates: &mut Gates, a: &[Signal], b: &[Signal]) -> Result<Vec<Signal>> {
    let (a, b) = if is_constant(a) { (b, a) } else { (a, b) };
    let (rows, length) = (rows(b), significant(a));
    let cells: usize = rows.iter().map(|row| length.min(a.len() - row.shift)).sum();
    gates.reserve(cells.saturating_mul(GATES_PER_ADDER_BIT + 1))?;
    let mut product = vec![Signal::FALSE; a.len()];
    for Row { shift, enable, subtract } in rows {
        let aig = &mut gates.aig;
        let row: Vec<Signal> = a[..a.len() - shift].iter().map(|&bit| aig.and(bit, enable)).collect();
        let sum = if subtract { words::sub } else { words::add }(aig, &product[shift..], &row);
        product[shift..].copy_from_slice(&sum);
        gates.tick(a.len())?;
    }
    Ok(product)
}

/// A row for each bit of the multiplier, or fewer if it is a constant with runs of ones.
fn rows(multiplier: &[Signal]) -> Vec<Row> {
    let plain = multiplier.iter().enumerate().filter(|(_, bit)| **bit != Signal::FALSE);
    let plain: Vec<Row> = plain.map(|(shift, &enable)| Row { shift, enable, subtract: false }).collect();
    if !is_constant(multiplier) {
        return plain;
    }
    // The non-adjacent form: 0111 is 1000 - 0001.
    let is_set = |index: usize| multiplier.get(index) == Some(&Signal::TRUE);
    let mut recoded = Vec::new();
    let mut carry = false;
    for shift in 0..multiplier.len() {
        if is_set(shift) != carry {
            carry = is_set(shift + 1);
            recoded.push(Row { shift, enable: Signal::TRUE, subtract: carry });
        }
    }
    // The first row is free if it is added.
    recoded.sort_by_key(|row| row.subtract);
    if recoded.len() < plain.len() { recoded } else { plain }
}

/// Restoring division without sign: the quotient and the remainder. A zero divisor gives all ones
/// and `a`, as SMT-LIB asks.
pub fn divide(gates: &mut Gates, a: &[Signal], b: &[Signal]) -> Result<(Vec<Signal>, Vec<Signal>)> {
    let width = a.len();
    let pad = |word: &[Signal]| words::resize(word, width, Signal::FALSE);
    // The remainder stays below a divisor that cannot be zero.
    let bound = if b.contains(&Signal::TRUE) { significant(b) } else { width };
    if is_constant(b) && b.iter().filter(|&&bit| bit == Signal::TRUE).count() == 1 {
        return Ok((pad(&a[bound - 1..]), pad(&a[..bound - 1])));
    }
    let cells: usize = (1..=significant(a)).map(|length| length.min(bound + 1)).sum();
    gates.reserve(cells.saturating_mul(GATES_PER_ADDER_BIT + GATES_PER_MUX_BIT))?;
    // At k: whether the divisor has at most k bits.
    let mut fits = vec![Signal::TRUE; width + 1];
    for k in (0..width).rev() {
        fits[k] = gates.aig.and(fits[k + 1], !b[k]);
    }
    let mut quotient = vec![Signal::FALSE; width];
    let mut remainder = Vec::new();
    for index in (0..width).rev() {
        remainder.insert(0, a[index]);
        remainder.truncate(significant(&remainder));
        let (aig, length) = (&mut gates.aig, remainder.len());
        let (difference, no_borrow) =
            words::add_with_carry(aig, &remainder, &words::not(&b[..length]), Signal::TRUE);
        quotient[index] = aig.and(no_borrow, fits[length]);
        remainder = words::mux(aig, quotient[index], &difference, &remainder);
        remainder.truncate(bound);
        gates.tick(length)?;
    }
    Ok((quotient, pad(&remainder)))
}

/// Shifts towards the low end, filling with `fill`.
pub fn shift_down(gates: &mut Gates, a: &[Signal], distance: &[Signal], fill: Signal) -> Result<Vec<Signal>> {
    let width = a.len();
    let (near, far) = distance.split_at(width.next_power_of_two().ilog2() as usize);
    let word = barrel(gates, a, near, |word, stage| words::resize(&word[1 << stage..], width, fill))?;
    let out_of_range = gates.aig.any(far.iter().copied());
    Ok(words::mux(&mut gates.aig, out_of_range, &vec![fill; width], &word))
}

/// Rotates towards the low end, by `distance` modulo the width.
pub fn rotate_down(gates: &mut Gates, a: &[Signal], distance: &[Signal]) -> Result<Vec<Signal>> {
    let width = a.len();
    let turns = std::iter::successors(Some(1 % width), |turn| Some(2 * turn % width));
    let turns: Vec<usize> = turns.take(width).take_while(|&turn| turn != 0).collect();
    barrel(gates, a, &distance[..turns.len()], |word, stage| {
        [&word[turns[stage]..], &word[..turns[stage]]].concat()
    })
}

/// Replaces the word by `moved(word, stage)` for each stage whose select is set.
fn barrel(
    gates: &mut Gates,
    a: &[Signal],
    selects: &[Signal],
    moved: impl Fn(&[Signal], usize) -> Vec<Signal>,
) -> Result<Vec<Signal>> {
    let stages = selects.iter().filter(|select| !select.is_constant()).count();
    gates.reserve(stages.saturating_mul(a.len() * GATES_PER_MUX_BIT))?;
    let mut word = a.to_vec();
    for (stage, &select) in selects.iter().enumerate().filter(|(_, select)| **select != Signal::FALSE) {
        word = words::mux(&mut gates.aig, select, &moved(&word, stage), &word);
        gates.tick(a.len())?;
    }
    Ok(word)
}
