//! Which registers of the two designs a proof has found to be equal.

use super::ports::element;
use super::reference::DIFFERENCE;
use super::{AGAINST, REFERENCE};
use crate::circuit::{Aig, Signal, Word, WordKind};
use crate::evidence::outcome::Proof;
use crate::model::{Model, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

/// A bit of a word of the second design, and whether it is negated.
type Place<'a> = (&'a Word, usize, bool);

/// Such as `reference.count == against.count`. A memory whose words all equal their namesakes has one line.
pub fn correspondence(miter: &Model, proof: &Proof) -> Vec<String> {
    let classes = classes(proof);
    let class = |bit: &Option<Signal>| bit.map(|bit| bit.through(&classes));
    let prefix = format!("{AGAINST}.");
    let mut words: Vec<&Word> = proof
        .circuit
        .words
        .iter()
        .filter(|word| word.name.as_deref().is_some_and(|name| !is_added(name)))
        .collect();
    // A netlist's wires have the designer's names, and its flip-flops have the synthesiser's.
    words.sort_by_key(|word| {
        (word.bits.len() == 1, word.kind != WordKind::Register, word.name.as_ref().map(String::len))
    });
    let mut by_name: FxHashMap<&str, Vec<&Word>> = FxHashMap::default();
    let mut places: FxHashMap<Signal, Place> = FxHashMap::default();
    for word in words {
        let name = word.name.as_deref().unwrap_or_default();
        by_name.entry(name).or_default().push(word);
        for (index, bit) in word.bits.iter().enumerate().filter(|_| name.starts_with(&prefix)) {
            class(bit)
                .inspect(|bit| _ = places.entry(bit.positive()).or_insert((word, index, bit.is_negated())));
        }
    }
    let (mut equations, mut namesakes, mut differing) = (Vec::new(), Vec::new(), FxHashSet::default());
    let mut seen = FxHashSet::default();
    for name in registers(miter) {
        // The circuit joins single bits into words.
        let has = |name: &str| by_name.contains_key(format!("{REFERENCE}.{name}").as_str());
        let name = element(name).filter(|_| !has(name)).map_or(name, |(word, _)| word);
        let [ours, theirs] = [REFERENCE, AGAINST].map(|side| by_name.get(format!("{side}.{name}").as_str()));
        let Some(ours) = ours.filter(|_| seen.insert(name)) else { continue };
        let bits: Vec<Option<Signal>> = ours[0].bits.iter().map(class).collect();
        let is_same = |theirs: &&Word| {
            ours.iter().any(|ours| ours.bits.iter().map(class).eq(theirs.bits.iter().map(class)))
        };
        if theirs.into_iter().flatten().any(is_same) {
            namesakes.push(name);
        } else if element(name).is_none() || bits.iter().flatten().any(|bit| !bit.is_constant()) {
            differing.extend(element(name).map(|(memory, _)| memory));
            equations.extend(expression(&bits, &places).map(|text| format!("{REFERENCE}.{name} == {text}")));
        }
    }
    for name in &mut namesakes {
        *name = element(name)
            .map(|(memory, _)| memory)
            .filter(|memory| !differing.contains(memory))
            .unwrap_or(name);
    }
    seen.clear();
    namesakes.retain(|name| seen.insert(name));
    equations.extend(namesakes.iter().map(|name| format!("{REFERENCE}.{name} == {AGAINST}.{name}")));
    equations
}

/// The names of the reference's registers.
fn registers(miter: &Model) -> impl Iterator<Item = &str> {
    let words = miter.states.iter().filter(|state| !miter.sort(state.node).is_array());
    let paths = words.filter_map(|state| state.name.as_deref()).map(|it| it.trim_end_matches(DIFFERENCE));
    paths.filter_map(|path| path.strip_prefix(REFERENCE)?.strip_prefix('.')).filter(|name| !is_added(name))
}

/// By node: a signal that is the same for all nodes that the proof's equalities make equal.
fn classes(proof: &Proof) -> Vec<Signal> {
    let ordered = proof.invariant.equalities.iter().map(|&(a, b)| (a.max(b), a.min(b)));
    let older: FxHashMap<usize, Signal> =
        ordered.map(|(young, old)| (young.node(), old ^ young.is_negated())).collect();
    let (aig, mut merged) = (&proof.circuit.aig, Aig::default());
    let mut classes = vec![Signal::FALSE; aig.size()];
    for node in 1..aig.size() {
        classes[node] = match (older.get(&node), aig.operands(node)) {
            (Some(older), _) => older.through(&classes),
            (_, Some([a, b])) => merged.and(a.through(&classes), b.through(&classes)),
            (_, None) => merged.leaf(),
        };
    }
    classes
}

/// `bits` in the second design's words and constants, if all of them are there.
fn expression(bits: &[Option<Signal>], places: &FxHashMap<Signal, Place>) -> Option<String> {
    let place = |bit: &Option<Signal>| {
        let bit = (*bit)?;
        let placed = || {
            places
                .get(&bit.positive())
                .map(|&(word, index, negated)| Ok((word, index, negated != bit.is_negated())))
        };
        if bit.is_constant() { Some(Err(bit == Signal::TRUE)) } else { placed() }
    };
    let places: Vec<Result<Place, bool>> = bits.iter().rev().map(place).collect::<Option<_>>()?;
    let runs = places.chunk_by(|high, low| match (high, low) {
        (Ok(high), Ok(low)) => std::ptr::eq(high.0, low.0) && (high.1, high.2) == (low.1 + 1, low.2),
        _ => high.is_err() && low.is_err(),
    });
    let text = |run: &[Result<Place, bool>]| {
        let Ok((word, high, negated)) = run[0] else {
            let digits: String =
                run.iter().map(|bit| if bit.is_err_and(|value| value) { '1' } else { '0' }).collect();
            return format!("{}'b{digits}", run.len());
        };
        let range = match run.len() {
            width if width == word.bits.len() => String::new(),
            1 => format!("[{high}]"),
            width => format!("[{high}:{}]", high + 1 - width),
        };
        format!("{}{}{range}", if negated { "~" } else { "" }, word.name.as_deref().unwrap_or_default())
    };
    let parts: Vec<String> = runs.map(text).collect();
    Some(if let [only] = &parts[..] { only.clone() } else { format!("{{{}}}", parts.join(", ")) })
}
