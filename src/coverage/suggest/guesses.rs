//! Suggestions from the search for relations: what random runs keep among an instance's words, and among those
//! and their values of the step before.

use super::clause::{Atom, Candidate, Origin, Time};
use super::names::{Level, Names};
use super::stage::Stage;
use super::terms::Term;
use crate::base::Meter;
use crate::base::tuning::coverage::suggest::*;
use crate::circuit::{Circuit, Piece, Signal, Walker, Word, WordKind};
use crate::coverage::variant::choice_latches;
use crate::model::{Binary, Model, Op};
use crate::relations::{self, Relation, Samples, Token, on_interface};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The words of each search in one instance.
fn vocabularies(names: &Names, stage: &mut Stage) -> Vec<Vec<Word>> {
    let word = |name: String, bits: &[Signal]| Word {
        name: Some(name),
        kind: WordKind::Wire,
        bits: bits.iter().copied().map(Some).collect(),
    };
    let is_data = |at: &usize| [names.clock, names.reset].into_iter().flatten().all(|it| it.0 != *at);
    let mut all: Vec<Vec<Word>> = Vec::new();
    let mut before = 0;
    for level in [Level::Port, Level::Register, Level::Wire] {
        let mut words: Vec<_> = (0..names.words.len()).filter(is_data).map(|at| &names.words[at]).collect();
        words.retain(|word| word.level <= level);
        words.sort_by_key(|word| (word.level, word.is_input));
        words.truncate(RELATED_WORDS);
        if std::mem::replace(&mut before, words.len()) == words.len() {
            continue;
        }
        all.push(words.iter().map(|it| word(it.port.clone(), &it.bits)).collect());
        if names.clock.is_some() && 2 * words.len() <= RELATED_WORDS {
            let past = words.iter().map(|it| word(format!("$past({})", it.port), &stage.past_word(&it.bits)));
            all.push(all[all.len() - 1].iter().cloned().chain(past).collect());
        }
    }
    all
}

/// The stage's circuit with no fault, and started some steps after the reset, where the past has a meaning.
fn warmed_up(stage: &Stage, seed: u64, meter: &Meter) -> Circuit {
    let mut circuit = stage.circuit.clone();
    choice_latches(&circuit).into_iter().for_each(|(latch, _)| circuit.latches[latch].init = Some(false));
    let mut walker = Walker::new(&circuit, seed, meter);
    walker.restart(|latch| latch.init);
    let mut has_stepped = 0;
    for _ in 0..RUN_STEPS {
        let kept = walker.choose_inputs();
        has_stepped = kept & !stage.in_reset.pattern(walker.values());
        walker.advance(kept);
        if has_stepped != 0 {
            break;
        }
    }
    for latch in circuit.latches.iter_mut().filter(|latch| has_stepped != 0 && latch.next != latch.signal) {
        latch.init = Some(latch.signal.pattern(walker.values()) >> has_stepped.trailing_zeros() & 1 == 1);
    }
    circuit
}

/// The relation's formula in Verilog. A part of `$past` is none.
fn text(relation: &Relation, writer: &relations::Names, words: &[Word]) -> Option<String> {
    let pieces = writer.write(&Relation::new(relation.signal, relation.formula.clone())).1?.0;
    let piece = |piece: &Piece| match piece {
        Piece::Text(text) => text.clone(),
        Piece::Word(word) => words[*word].name.clone().unwrap_or_default(),
    };
    let text: String = pieces.iter().map(piece).collect();
    Some(text.strip_prefix('(')?.strip_suffix(')')?.to_owned()).filter(|text| !text.contains(")["))
}

fn clause(relation: &Relation, writer: &relations::Names, words: &[Word]) -> Option<Vec<Atom>> {
    let atom = |signal: Signal, text: String, is_effect: bool| {
        let time = if text.contains("$past") { Time::Both } else { Time::Now };
        let text = if text.contains("||") || text.contains('?') { format!("({text})") } else { text };
        let is_name = |text: &&str| text.chars().all(|it| it.is_alphanumeric() || "_[]".contains(it));
        let opposite = match text.strip_prefix(['!', '~']).filter(is_name) {
            Some(name) => name.to_owned(),
            None if is_name(&text.as_str()) => format!("!{text}"),
            None => format!("!({text})"),
        };
        Atom { signal, texts: [text, opposite], time, is_effect }
    };
    let mut clause = Vec::new();
    for &guard in &relation.guards {
        let flag = text(&Relation::new(guard, vec![Token::Bits(vec![guard])]), writer, words)?
            .replace(['{', '}'], "");
        let mut guard = atom(guard, flag.clone(), false);
        if guard.time == Time::Both {
            guard = Atom {
                time: Time::Past,
                ..atom(guard.signal, flag.replace("$past(", "").replace(')', ""), false)
            };
        }
        clause.push(guard.negated());
    }
    clause.push(atom(relation.signal, text(relation, writer, words)?, true));
    (clause.len() <= LITERALS).then_some(clause)
}

/// That a word which never moves in the samples keeps its value. The families leave such words out.
fn constants(names: &Names, samples: &Samples, stage: &mut Stage, meter: &Meter) -> Vec<Vec<Atom>> {
    let roots: Vec<Signal> = names.words.iter().flat_map(|word| &word.bits).copied().collect();
    let mut seen = FxHashSet::default();
    samples.visit(&stage.circuit.aig, &roots, meter, |_, lanes, values| {
        seen.extend(roots.iter().flat_map(|&bit| [bit, !bit]).filter(|bit| bit.pattern(values) & lanes != 0));
    });
    let mut clauses = Vec::new();
    for (at, word) in names.words.iter().enumerate().filter(|(_, word)| !word.is_input) {
        if word.bits.iter().all(|&bit| seen.contains(&bit) != seen.contains(&!bit)) {
            let whole = Term::of_word(names, at, 0, word.bits.len() as u32);
            let value =
                Term::literal(word.bits.iter().map(|bit| Signal::constant(seen.contains(bit))).collect());
            let equal = whole.compared(Binary::Eq, &value, names, &mut stage.circuit.aig);
            clauses.push(vec![Atom::new(&equal, equal.bits[0], Time::Now, true)]);
        }
    }
    clauses
}

/// Adds the guesses of each instance to `candidates`.
pub fn guess(
    model: &Model,
    all: &[Names],
    stage: &mut Stage,
    seed: u64,
    meter: &Meter,
    candidates: &mut Vec<Candidate>,
) {
    let value = |op: &Op| if let Op::Const(value) = op { u128::try_from(value).ok() } else { None };
    let numbers: Vec<u128> =
        model.nodes.iter().filter_map(|it| value(&it.op)).collect::<BTreeSet<_>>().into_iter().collect();
    let vocabularies: Vec<_> = all.iter().map(|names| vocabularies(names, stage)).collect();
    let named: FxHashSet<usize> =
        all.iter().flat_map(|it| &it.words).flat_map(|it| &it.bits).map(|it| it.node()).collect();
    let samples = Samples::new(&warmed_up(stage, seed, meter), |node| named.contains(&node), seed, meter);
    for (index, (names, vocabularies)) in all.iter().zip(vocabularies).enumerate() {
        let mut clauses = constants(names, &samples, stage, meter);
        for words in vocabularies {
            let relations = on_interface(&mut stage.circuit.aig, &words, &samples, &numbers, meter);
            let circuit = Circuit { words, ..Circuit::default() };
            let writer = relations::Names::new(&circuit, &[]);
            clauses.extend(
                relations.iter().filter_map(|it| clause(it, &writer, &circuit.words)).take(RELATIONS),
            );
        }
        candidates.extend(
            clauses.into_iter().filter_map(|it| Candidate::new(it, index, names, Origin::Relations, stage)),
        );
    }
}
