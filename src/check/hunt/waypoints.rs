//! The hunt through the search from waypoints, which the other engines would leave nothing to find in models so small.

use super::{Tally, seeds};
use crate::base::Meter;
use crate::base::meter::{Stop, until_stopped};
use crate::circuit::blast;
use crate::circuit::cnf::Mapping;
use crate::engine::{Conclusion, Context, Event, Exchange, Problem, Settings, waypoints};
use crate::model::search::first_failures;
use crate::model::{random, replay};
use std::cell::RefCell;

fn check_seed(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let model = if seed.is_multiple_of(3) { random::chain(seed, None) } else { random::model(seed) };
    let blasted = blast(&model, &Meter::default()).unwrap();
    let (circuit, properties) = (&blasted.circuit, Vec::from_iter(0..model.properties.len()));
    let (mapping, settings) = (&Mapping::default(), &Settings { seed, ..Settings::default() });
    let problem = Problem { properties: &properties, ..Problem::plain(circuit, mapping, settings) };
    let (exchange, stop, replays) =
        (&Exchange::new(0, properties.len()), Stop::default(), RefCell::new(Vec::new()));
    let report = |event| {
        if let Event::Concluded(Conclusion::Failed(trace)) = event {
            let failing = replay(&model, &blasted.trace(&model, &trace)).unwrap_or_default();
            failing.iter().for_each(|&property| exchange.retire(property));
            replays.borrow_mut().push(failing);
        }
    };
    let meter = &Meter::with_pause(stop.clone(), move |_| stop.raise());
    until_stopped(|| waypoints::run(Context { problem, exchange, meter, report: &report }));
    let replays = replays.into_inner();
    if replays.iter().any(Vec::is_empty) {
        return Err(format!("seed {seed}: a trace fails its replay"));
    }
    for (property, first) in first_failures(&model).into_iter().enumerate() {
        match (first, replays.concat().contains(&property)) {
            (None, true) => return Err(format!("seed {seed}: property {property} holds, and has a trace")),
            (None, false) => {}
            (Some(_), true) => tally.failed += 1,
            (Some(_), false) => tally.open += 1,
        }
    }
    Ok(())
}

#[test]
fn traces_from_waypoints_agree_with_search() {
    let tally = super::hunt_with(0..300, check_seed);
    assert!(tally.failed > 100 && tally.failed > 4 * tally.open, "{tally:?}");
}

#[test]
#[ignore = "the long run, for `make hunt`"]
fn traces_from_waypoints_agree_with_search_on_many_seeds() {
    let seeds = seeds(20_000);
    println!("seeds {seeds:?}: {:?}", super::hunt_with(seeds.clone(), check_seed));
}
