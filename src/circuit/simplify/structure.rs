//! Tells latches apart by the structure of their logic, so that only copies of one another stay in a class.
//!
//! It is colour refinement. A round costs far less than a solver's model, and one splits all the bits of a counter.

use super::candidates::Candidates;
use crate::base::Meter;
use crate::base::tuning::simplify::MOST_COLOUR_ROUNDS;
use crate::circuit::{Circuit, Signal, hash_of};

pub fn split(circuit: &Circuit, candidates: &mut Candidates, meter: &Meter) {
    let mut colours: Vec<u64> = (0..circuit.aig.size()).map(|node| node as u64).collect();
    for _ in 0..MOST_COLOUR_ROUNDS {
        let colour = |colours: &[u64], signal: Signal| hash_of((colours[signal.node()], signal.is_negated()));
        for node in circuit.latches.iter().map(|latch| latch.signal.node()) {
            colours[node] = hash_of((candidates.leaders()[node], "latch"));
        }
        for node in 1..colours.len() {
            if let Some([a, b]) =
                circuit.aig.operands(node).map(|pair| pair.map(|signal| colour(&colours, signal)))
            {
                colours[node] = hash_of((a.min(b), a.max(b)));
            }
        }
        let mut next = vec![0; colours.len()];
        circuit.latches.iter().for_each(|latch| next[latch.signal.node()] = colour(&colours, latch.next));
        meter.tick(15 * colours.len() as u64);
        if !candidates.refine(&next, !0) {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::words;

    #[test]
    fn only_the_bits_of_two_like_counters_stay_together() {
        let mut circuit = Circuit::default();
        let enables = [circuit.add_input(), circuit.add_input()];
        let counters = [0, 0, 1].map(|enable| {
            let bits: Vec<Signal> = (0..64).map(|_| circuit.add_latch(Some(false))).collect();
            let mut step = vec![Signal::FALSE; 64];
            step[0] = enables[enable];
            let (next, first) = (words::add(&mut circuit.aig, &bits, &step), circuit.latches.len() - 64);
            circuit.latches[first..].iter_mut().zip(next).for_each(|(latch, next)| latch.next = next);
            bits
        });
        let latches = counters.iter().flatten().map(|bit| bit.node());
        let mut candidates = Candidates::new(&circuit.aig, latches, &vec![0; circuit.aig.size()]);
        split(&circuit, &mut candidates, &Meter::default());
        let pairs: Vec<_> =
            counters[1].iter().zip(&counters[0]).map(|(copy, &bit)| (copy.node(), bit)).collect();
        assert_eq!(candidates.members().collect::<Vec<_>>(), pairs);
    }
}
