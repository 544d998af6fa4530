//! The monitors against the standard's semantics, on random properties and traces.

mod explore;
mod random;
mod semantics;
mod text;
mod whole_route;

use super::*;
use crate::base::rng::Rng;
use explore::Explorer;
use random::{CLOCKS, DISABLE, ENABLE, Generator, operands};
use semantics::{Letter, Word};

const STEPS: usize = 7;

/// Each signal has its own bias, since a fair coin fails most properties at once.
fn trace(rng: &mut Rng, steps: usize) -> Vec<u8> {
    let mut eighths = [0; 7].map(|_| [1, 4, 7, 8][rng.below(4)]);
    (eighths[CLOCKS[0]], eighths[CLOCKS[1]], eighths[DISABLE]) = (6, 5, rng.below(2));
    eighths[ENABLE] = 3;
    let letter = |_| (0..7).fold(0, |bits, signal| bits | u8::from(rng.below(8) < eighths[signal]) << signal);
    (0..steps).map(letter).collect()
}

fn word(trace: &[u8], back_to: usize) -> Word {
    Word::new(trace.iter().copied().map(Letter::Values).collect(), back_to)
}

/// The first step that settles an attempt against an assertion or assumption, or for a cover.
fn first_event(statement: &Statement, word: &Word) -> Option<usize> {
    let tail = if statement.role == Role::Cover { Letter::Bottom } else { Letter::Top };
    (0..STEPS).find(|&step| word.prefix(step + 1, tail).has_event(statement, step + 1))
}

#[derive(Debug, Default)]
struct Tally {
    /// For assertions, assumptions and covers.
    refused: [usize; 3],
    /// Traces on which a monitor had too many runs to try.
    unexplored: usize,
    with_event: usize,
    without_event: usize,
    endless_failures: usize,
}

fn compare(seed: u64, tally: &mut Tally) {
    let mut rng = Rng::new(seed);
    let mut statement = Generator::new(&mut rng).statement();
    let traces = [0; 3].map(|_| trace(&mut rng, STEPS));
    let words = traces.each_ref().map(|trace| word(trace, 0));
    let steps = 1 + rng.below(4);
    let (lasso, back_to) = (trace(&mut rng, steps), rng.below(steps));
    let endless = word(&lasso, back_to);
    for role in [Role::Assert, Role::Assume, Role::Cover] {
        statement.role = role;
        let monitor = match Monitor::new(&statement, &operands()) {
            Ok(monitor) => monitor,
            Err(Unsupported(cause)) => {
                assert!(cause.contains("local variable"), "seed {seed}: {cause}");
                tally.refused[role as usize] += 1;
                continue;
            }
        };
        let explorer = Explorer::new(&monitor.gates, &[monitor.event]);
        for (trace, word) in traces.iter().zip(&words) {
            let expected = first_event(&statement, word);
            let found = explorer.first_event(trace, role == Role::Assume);
            if explorer.gave_up() {
                tally.unexplored += 1;
                continue;
            }
            assert_eq!(found, expected, "seed {seed}, trace {trace:?}: {statement:?}");
            *(if found.is_some() { &mut tally.with_event } else { &mut tally.without_event }) += 1;
        }
        if role != Role::Cover {
            let justice = monitor.justice.unwrap_or(Literal::TRUE.with_sign(role == Role::Assume));
            let explorer = Explorer::new(&monitor.gates, &[monitor.event, justice]);
            let (has_event, is_just) = explorer.on_lasso(&lasso, back_to);
            if explorer.gave_up() {
                tally.unexplored += 1;
                continue;
            }
            let fails = if role == Role::Assume { !is_just } else { has_event || is_just };
            let expected = endless.has_event(&statement, steps);
            assert_eq!(fails, expected, "seed {seed}, lasso {lasso:?} back to {back_to}: {statement:?}");
            tally.endless_failures += usize::from(fails && !has_event);
        }
    }
}

/// `LOR_RANDOM_PROPERTIES=100000` runs more, and `LOR_FIRST_SEED` others.
#[test]
fn monitors_agree_with_the_formal_semantics() {
    let count = std::env::var("LOR_RANDOM_PROPERTIES").map_or(1500, |count| count.parse().unwrap());
    let mut tally = Tally::default();
    let first = std::env::var("LOR_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    (first..first + count as u64).for_each(|seed| compare(seed, &mut tally));
    println!("{count} properties: {tally:?}");
    assert!(tally.refused.iter().all(|&refused| refused < count / 8), "{tally:?}");
    assert!(tally.unexplored < count / 10, "{tally:?}");
    assert!(tally.with_event > count && tally.without_event > count, "{tally:?}");
    assert!(tally.endless_failures > count / 100, "{tally:?}");
}

#[test]
fn end_points_are_those_of_every_match() {
    for seed in 0..500 {
        let mut rng = Rng::new(seed);
        let (sequence, tick) = Generator::new(&mut rng).whole_sequence();
        let (gates, ends) = end_points(&sequence, tick, &operands()).unwrap();
        let (explorer, trace) = (Explorer::new(&gates, &[ends]), trace(&mut rng, STEPS));
        let expected = word(&trace, 0).prefix(STEPS, Letter::Bottom).end_points(&sequence, tick);
        let mut state = explorer.start();
        for (step, &signals) in trace.iter().enumerate() {
            let [(outputs, next)] = Vec::from_iter(explorer.moves(&state, signals)).try_into().unwrap();
            assert_eq!(outputs[0], expected >> step & 1 == 1, "seed {seed}, step {step}: {sequence:?}");
            state = next;
        }
    }
}

#[test]
fn a_monitor_grows_in_line_with_its_delays() {
    let size = |role, steps| {
        let boolean = |it| Box::new(Sequence::Boolean(it));
        let window = |first, last| Sequence::Delay(Some(first), Range { min: 1, max: Some(steps) }, last);
        let sequence = window(window(boolean(0), boolean(1)).into(), boolean(2));
        let consequent = Box::new(Property::Matches { sequence, strong: false });
        let antecedent = window(boolean(2), boolean(0));
        let property = Property::Implication { antecedent, overlapping: false, consequent };
        let (tick, enable, disable) = Default::default();
        let statement =
            Statement { role, property, tick, several_clocks: false, enable, initial: false, disable };
        Monitor::new(&statement, &operands()).unwrap().gates.gates.len()
    };
    for role in [Role::Assert, Role::Assume, Role::Cover] {
        assert!(size(role, 1000) < 11 * size(role, 100), "{role:?}");
    }
}
