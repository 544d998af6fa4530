//! Writes AIGER 1.9.

use super::symbols::{Symbols, one_line};
use crate::circuit::{Circuit, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    Binary,
}

/// What a file says of endless runs.
#[derive(Default)]
pub struct Liveness {
    pub justice: Vec<Vec<Signal>>,
    pub fairness: Vec<Signal>,
}

/// The file of `circuit`, without the gates that nothing reads.
///
/// Input i has the literal 2(i + 1), and the latches follow the inputs in their order.
pub fn aiger(circuit: &Circuit, symbols: &Symbols, encoding: Encoding) -> Vec<u8> {
    aiger_with(circuit, &Liveness::default(), symbols, encoding)
}

/// The same, with justice and fairness sections.
pub fn aiger_with(circuit: &Circuit, liveness: &Liveness, symbols: &Symbols, encoding: Encoding) -> Vec<u8> {
    let Circuit { aig, inputs, latches, bads, constraints, .. } = circuit;
    let Liveness { justice, fairness } = liveness;
    let recurring = || justice.iter().flatten().chain(fairness);
    let roots = latches
        .iter()
        .map(|latch| latch.next)
        .chain(bads.iter().chain(constraints).chain(recurring()).copied());
    let gates: Vec<(usize, [Signal; 2])> =
        aig.cone(roots).into_iter().filter_map(|node| Some((node, aig.operands(node)?))).collect();
    let leaves = inputs.iter().chain(latches.iter().map(|latch| &latch.signal)).map(|leaf| leaf.node());
    let mut renamed = vec![Signal::FALSE; aig.size()];
    for (index, node) in leaves.chain(gates.iter().map(|gate| gate.0)).enumerate() {
        renamed[node] = Signal::of_node(index + 1);
    }
    let literal = |signal: Signal| signal.through(&renamed).code();

    let ascii = encoding == Encoding::Ascii;
    let mut file = Vec::from(if ascii { "aag " } else { "aig " });
    let variables = inputs.len() + latches.len() + gates.len();
    let mut header =
        vec![variables, inputs.len(), latches.len(), 0, gates.len(), bads.len(), constraints.len()];
    if justice.len() + fairness.len() > 0 {
        header.extend([justice.len(), fairness.len()]);
    }
    numbers(&mut file, &header);
    inputs.iter().filter(|_| ascii).for_each(|&input| numbers(&mut file, &[literal(input)]));
    for latch in latches {
        let own = literal(latch.signal);
        let line = [own, literal(latch.next), latch.init.map_or(own, usize::from)];
        numbers(&mut file, &line[usize::from(!ascii)..if line[2] == 0 { 2 } else { 3 }]);
    }
    bads.iter().chain(constraints).for_each(|&root| numbers(&mut file, &[literal(root)]));
    justice.iter().for_each(|signals| numbers(&mut file, &[signals.len()]));
    recurring().for_each(|&root| numbers(&mut file, &[literal(root)]));
    for (node, operands) in gates {
        let (gate, [a, b]) = (renamed[node].code(), operands.map(literal));
        let (high, low) = (a.max(b), a.min(b));
        if ascii {
            numbers(&mut file, &[gate, high, low]);
        } else {
            seven_bits_at_a_time(&mut file, gate - high);
            seven_bits_at_a_time(&mut file, high - low);
        }
    }
    names_and_comments(&mut file, symbols);
    file
}

fn numbers(file: &mut Vec<u8>, numbers: &[usize]) {
    let words: Vec<String> = numbers.iter().map(usize::to_string).collect();
    file.extend(words.join(" ").bytes().chain([b'\n']));
}

fn seven_bits_at_a_time(file: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        file.push(number as u8 | 0x80);
        number >>= 7;
    }
    file.push(number as u8);
}

fn names_and_comments(file: &mut Vec<u8>, symbols: &Symbols) {
    for (kind, names) in
        [('i', &symbols.inputs), ('l', &symbols.latches), ('b', &symbols.bads), ('j', &symbols.justice)]
    {
        for (index, name) in names.iter().enumerate() {
            if let Some(name) = name.as_deref().map(one_line).filter(|name| !name.trim().is_empty()) {
                file.extend(format!("{kind}{index} {name}\n").bytes());
            }
        }
    }
    if !symbols.comments.is_empty() {
        file.extend(b"c\n");
        symbols.comments.iter().for_each(|comment| file.extend(one_line(comment).bytes().chain([b'\n'])));
    }
}
