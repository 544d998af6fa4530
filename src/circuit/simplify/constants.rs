//! Latches that keep their initial value whatever the others do, by three-valued propagation.

use super::identity;
use crate::base::Meter;
use crate::circuit::{Circuit, Signal};

/// Starts with every initial value kept, and spreads each loss of one. A node is lost only once.
pub fn constant_latches(circuit: &Circuit, meter: &Meter) -> Vec<Signal> {
    let (aig, latches) = (&circuit.aig, circuit.latch_table());
    let mut values: Vec<Option<bool>> =
        latches.iter().map(|latch| latch.and_then(|latch| latch.init)).collect();
    aig.simulate_ternary(&mut values);
    let reads =
        |node: usize| aig.operands(node).into_iter().flatten().chain(latches[node].map(|latch| latch.next));
    let mut readers: Vec<(u32, u32)> = (1..aig.size())
        .filter(|&node| values[node].is_some())
        .flat_map(|node| reads(node).map(move |signal| (signal.node() as u32, node as u32)))
        .collect();
    readers.sort_unstable();
    meter.tick(60 * aig.size() as u64);

    let mut pending: Vec<usize> = circuit.latches.iter().map(|latch| latch.signal.node()).collect();
    while let Some(node) = pending.pop() {
        let value = match aig.operands(node) {
            Some([a, b]) => Signal::ternary_and(a.ternary(&values), b.ternary(&values)),
            None => latches[node].and_then(|latch| latch.next.ternary(&values)),
        };
        if values[node].is_some() && value != values[node] {
            values[node] = None;
            let first = readers.partition_point(|edge| (edge.0 as usize) < node);
            let edges = readers[first..].iter().take_while(|edge| edge.0 as usize == node);
            pending.extend(edges.map(|edge| edge.1 as usize));
        }
    }
    let mut equal = identity(aig);
    for node in circuit.latches.iter().map(|latch| latch.signal.node()) {
        equal[node] = values[node].map_or(equal[node], Signal::constant);
    }
    equal
}
