//! Writes the transition relation as DIMACS CNF, with a map of its variables in the comments.

use super::symbols::{Symbols, one_line};
use crate::base::Meter;
use crate::circuit::cnf::{Encoder, Mapping, Recorder};
use crate::circuit::{Circuit, Signal};
use crate::sat::{Lit, Solver};

const LEGEND: &str = "\
c The transition relation of the cone of influence. The clauses define gates and next states, and assert nothing.
c Map: `input VAR NAME`, `latch VAR NEXT_VAR INIT NAME` (INIT is 0, 1 or x), `bad LIT NAME`, `constraint LIT`.
";

/// The clauses of what the properties and constraints depend on, in any number of steps.
pub fn dimacs(circuit: &Circuit, symbols: &Symbols, meter: &Meter) -> String {
    let checked = || circuit.bads.iter().chain(&circuit.constraints).copied();
    let live = circuit.influence(checked(), |node| node);
    let latches = || circuit.latches.iter().enumerate().filter(|(_, latch)| live[latch.signal.node()]);
    let mut mapping = Mapping::new(false);
    mapping.extend(&circuit.aig, latches().map(|(_, latch)| latch.next).chain(checked()), meter);
    let mut encoder = Encoder::new(Box::new(Recorder::default()));
    let number = |encoder: &mut Encoder<Recorder>, signal: Signal| encoder.lit(&mapping, signal).to_dimacs();
    let name = |names: &[Option<String>], index: usize| match names.get(index) {
        Some(Some(name)) => format!(" {}", one_line(name)),
        _ => String::new(),
    };

    let mut text = LEGEND.to_string();
    for (index, &input) in circuit.inputs.iter().enumerate().filter(|(_, input)| live[input.node()]) {
        text += &format!("c input {}{}\n", number(&mut encoder, input), name(&symbols.inputs, index));
    }
    for (index, latch) in latches() {
        let (now, logic) = (number(&mut encoder, latch.signal), encoder.lit(&mapping, latch.next));
        let next = copy_of(encoder.solver(), logic).to_dimacs();
        let init = latch.init.map_or('x', |init| if init { '1' } else { '0' });
        text += &format!("c latch {now} {next} {init}{}\n", name(&symbols.latches, index));
    }
    for (index, &bad) in circuit.bads.iter().enumerate() {
        text += &format!("c bad {}{}\n", number(&mut encoder, bad), name(&symbols.bads, index));
    }
    for &constraint in &circuit.constraints {
        text += &format!("c constraint {}\n", number(&mut encoder, constraint));
    }
    let Recorder { vars, clauses } = encoder.solver();
    text += &format!("p cnf {vars} {}\n", clauses.len());
    for clause in clauses {
        text.extend(clause.iter().map(|lit| format!("{} ", lit.to_dimacs())));
        text += "0\n";
    }
    text
}

/// A new variable that equals `lit`.
fn copy_of(formula: &mut Recorder, lit: Lit) -> Lit {
    let copy = formula.new_var().lit();
    formula.add_clause(&[!copy, lit]);
    formula.add_clause(&[copy, !lit]);
    copy
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::blast;
    use crate::frontend::btor2;

    /// A two-bit counter with an enable, and a register that nothing checks.
    const COUNTER: &str = "1 sort bitvec 1\n2 sort bitvec 2\n3 input 1 go\n4 one 2\n5 state 2 n\n6 init 2 5 4\n\
        7 inc 2 5\n8 ite 2 3 7 5\n9 next 2 5 8\n10 redand 1 5\n11 bad 10 full\n12 state 1 idle\n13 next 1 12 3\n";

    #[test]
    fn the_clauses_and_the_map_give_exactly_the_transitions() {
        let (model, meter) = (btor2::parse(COUNTER, "counter").unwrap(), Meter::default());
        let circuit = blast(&model, &meter).unwrap().circuit;
        let text = dimacs(&circuit, &Symbols::of(&model, &circuit), &meter);
        let fields = |end: &str| text.lines().find(|line| line.ends_with(end)).unwrap().split(' ').skip(2);
        let numbers = |end: &str| -> Vec<i32> { fields(end).map_while(|field| field.parse().ok()).collect() };
        let (go, low, high, full) =
            (numbers(" go")[0], numbers(" n[0]"), numbers(" n[1]"), numbers(" full")[0]);
        assert_eq!((low[2], high[2]), (1, 0));
        assert!(!text.contains("idle"));

        let (header, body) = text.split_once("p cnf ").unwrap().1.split_once('\n').unwrap();
        let variables: u32 = header.split(' ').next().unwrap().parse().unwrap();
        let mut transitions = Vec::new();
        for assignment in 0..1u32 << variables {
            let value = |lit: i32| (assignment >> (lit.abs() - 1) & 1) ^ u32::from(lit < 0);
            let lits = |line: &str| -> Vec<i32> { line.split(' ').map(|lit| lit.parse().unwrap()).collect() };
            if body.lines().all(|line| lits(line).iter().any(|&lit| lit != 0 && value(lit) == 1)) {
                let count = |step: usize| 2 * value(high[step]) + value(low[step]);
                transitions.push((count(0), value(go), count(1), value(full)));
            }
        }
        transitions.sort_unstable();
        let expected: Vec<_> =
            (0..8).map(|at| (at / 2, at % 2, (at / 2 + at % 2) % 4, u32::from(at >= 6))).collect();
        assert_eq!(transitions, expected);
    }
}
