//! What a module guarantees of its outputs, by PQE: R, the wires to its neighbour, is taken out beside its step.

use crate::base::Meter;
use crate::base::tuning::engine::guarantees::*;
use crate::circuit::cnf::{Encoder, Mapping, Recorder};
use crate::circuit::{Circuit, Signal};
use crate::pqe::Pqe;
use crate::sat::{Backend, Lit, Solver};
use rustc_hash::FxHashMap;

/// Clauses that `wires` keep after any step of `module`, the shortest first. A literal is a position, and whether it is negated.
pub fn after_step(
    mut module: Circuit,
    wires: &[Signal],
    backend: Backend,
    meter: &Meter,
) -> Vec<Vec<(usize, bool)>> {
    let mut next: FxHashMap<Signal, Signal> =
        module.latches.iter().map(|latch| (latch.signal, latch.next)).collect();
    next.extend(module.inputs.iter().map(|&input| (input, module.aig.leaf())));
    let drivers = module.aig.substitute(wires, |leaf| next[&leaf]);
    let mut mapping = Mapping::new(false);
    mapping.extend(&module.aig, drivers.iter().copied(), meter);
    let mut encoder = Encoder::new(Box::<Recorder>::default());
    module.constraints.iter().for_each(|&constraint| encoder.add_clause(&mapping, &[constraint]));
    let drivers = encoder.lits(&mapping, &drivers);
    let free: Vec<Lit> = drivers.iter().map(|_| encoder.solver().new_var().lit()).collect();

    let mut pqe = Pqe::new(free.iter().map(|lit| lit.var()), backend, meter);
    encoder.solver().clauses.iter().for_each(|clause| pqe.add_fixed(clause));
    let connections = free.iter().zip(drivers).flat_map(|(&free, driver)| [[free, !driver], [!free, driver]]);
    let dropped: Vec<_> = connections.map(|clause| pqe.add_removable(&clause)).collect();
    let solution = pqe.take_out(&dropped, BUDGET);
    let literal = |lit: &Lit| Some((free.iter().position(|free| free.var() == lit.var())?, lit.is_negated()));
    let short = solution.clauses().iter().filter(|clause| (1..=LONGEST).contains(&clause.len()));
    let mut clauses: Vec<Vec<_>> = short.filter_map(|clause| clause.iter().map(literal).collect()).collect();
    clauses.sort_by_key(Vec::len);
    clauses
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_majority_of_three_registered_inputs_follows_from_any_two() {
        let mut module = Circuit::default();
        let [a, b, c] = [(); 3].map(|()| module.add_input());
        let terms = [(a, b), (b, c), (a, c)].map(|(x, y)| module.aig.and(x, y));
        let next = [a, b, module.aig.any(terms)];
        let wires = next.map(|_| module.add_latch(None));
        module.latches.iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
        let mut clauses = after_step(module, &wires, Backend::Builtin, &Meter::default());
        clauses.iter_mut().for_each(|clause| clause.sort_unstable());
        clauses.sort_unstable();
        assert_eq!(clauses, [[(0, false), (1, false), (2, true)], [(0, true), (1, true), (2, false)]]);
    }
}
