//! The hunt for wrong verdicts: random models under random settings, against explicit-state search.

mod modules;
mod waypoints;

use super::{Job, memory, run};
use crate::base::Rng;
use crate::base::meter::Stop;
use crate::base::tuning::Scale;
use crate::circuit::MemoryAbstraction;
use crate::engine::{Engine, Settings, Technique};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::model::search::{deciding_depth, first_failures};
use crate::model::{Model, random, replay, write_btor2};
use crate::sat::Backend;
use clap::ValueEnum;
use std::ops::Range;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// A run on a model of a few bits that takes longer than this hangs.
const PATIENCE: Duration = Duration::from_secs(120);

/// PC_LoR may need a frame for each step to the farthest state, and each frame costs more than the last.
const PC_LOR_DEPTH: usize = 30;

/// What `-v` says of the techniques that only some models set off.
const SIGNS: [&str; 8] = [
    "gla: tasks join in",
    "skipping",
    "multipliers: trying",
    "strengthening",
    "register files: trying",
    "pointers stand",
    "narrow cone",
    "as in the cache",
];

/// What a hunt has seen, to show that it could have found something.
#[derive(Debug, Default)]
struct Tally {
    proved: usize,
    failed: usize,
    open: usize,
    contracts: usize,
    /// How often the log has told of each of `SIGNS`.
    signs: [usize; SIGNS.len()],
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.below(items.len())]
}

fn random_settings(model: &Model, engine: Engine, rng: &mut Rng) -> Settings {
    let unrolls = matches!(engine, Engine::Bmc | Engine::Kind);
    let bounded = engine == Engine::Bmc || rng.below(8) == 0;
    let rarity = pick(rng, &[2, 6, 100]);
    let is_too_deep = engine == Engine::PcLor && deciding_depth(model) > PC_LOR_DEPTH;
    // The gate-level abstraction would leave the other engines nothing to do.
    let is_off = |technique, rng: &mut Rng| match technique {
        Technique::GateAbstraction => rng.below(3) != 0,
        _ => rng.below(rarity) == 0,
    };
    Settings {
        engine,
        backend: if rng.flip() { Backend::Builtin } else { pick(rng, Backend::value_variants()) },
        depth: (unrolls || bounded).then(|| 1 + rng.below(20)).or(is_too_deep.then_some(PC_LOR_DEPTH)),
        bounded,
        checks_bounded: bounded,
        keep_going: rng.below(4) != 0,
        jobs: if rng.below(6) == 0 { pick(rng, &[2, 5]) } else { 1 },
        seed: rng.word(),
        off: Technique::value_variants().iter().copied().filter(|&it| is_off(it, rng)).collect(),
    }
}

fn random_config(model: &Model, rng: &mut Rng) -> String {
    let mut config = format!("version: 1\nauto: {}\nrelax:\n", rng.below(4) == 0);
    for _ in 0..=rng.below(2) {
        let ports = pick(rng, &["inputs", "outputs", "all", "[in0]", "[in1, result]"]);
        config += &match rng.below(5) {
            0 => format!("  - instance: {}\n    ports: {ports}\n", pick(rng, &["a", "b"])),
            1 if !model.instances.is_empty() => {
                format!("  - module: {}\n    ports: {ports}\n", model.instances[rng.below(2)].module)
            }
            2 => format!("  - signals: [{}]\n", model.wires[rng.below(model.wires.len())].name),
            _ => "  - between: [a, b]\n".to_string(),
        };
        config += &format!("    effort: {}\n", pick(rng, &["off", "low", "normal", "high"]));
        config += pick(
            rng,
            &[
                "",
                "",
                "    relations: [equal]\n",
                "    relations: [linear, bound]\n",
                "    properties: [b0]\n",
            ],
        );
    }
    config
}

fn run_with_patience(
    model: &Model,
    abstraction: Option<MemoryAbstraction>,
    job: &Job,
    tally: &mut Tally,
) -> Result<Outcome, String> {
    let (stop, (finish, finished)) = (&Stop::default(), channel::<()>());
    let outcome = std::thread::scope(|scope| {
        scope.spawn(move || {
            if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                stop.raise();
            }
        });
        let _until_done = finish;
        let observe = &mut |progress| {
            if let Progress::Detail(line) = progress {
                tally
                    .signs
                    .iter_mut()
                    .zip(SIGNS)
                    .for_each(|(count, sign)| *count += usize::from(line.contains(sign)));
            }
        };
        match abstraction {
            Some(abstraction) => memory::run(model, abstraction, job, stop, observe),
            None => run(model, job, stop, observe),
        }
    });
    if stop.is_raised() {
        Err("the run hangs".to_string())
    } else {
        outcome.map_err(|error| error.to_string())
    }
}

/// Compares each verdict with the truth, and sees that the engine settled what it must.
fn judge(model: &Model, settings: &Settings, outcome: &Outcome, tally: &mut Tally) -> Result<(), String> {
    if let Some(panic) = outcome.warnings.iter().find(|warning| warning.contains("panicked")) {
        return Err(panic.clone());
    }
    let truth = first_failures(model);
    let has_failure = outcome.properties.iter().any(|(_, status)| matches!(status, Status::Failed { .. }));
    let must_finish = settings.keep_going || !has_failure;
    for (property, status) in &outcome.properties {
        let first = truth[*property];
        let (count, is_right) = match status {
            Status::Proved { .. } => (&mut tally.proved, first.is_none()),
            Status::Failed { trace, .. } => {
                let replays = replay(model, trace).is_ok_and(|failing| failing.contains(property));
                let is_shortest = first == Some(trace.steps.len() - 1);
                (&mut tally.failed, replays && (is_shortest || settings.engine != Engine::Bmc))
            }
            &Status::Open { safe_steps } => {
                let finished = settings.depth.is_some_and(|depth| safe_steps >= depth);
                (&mut tally.open, first.is_none_or(|first| safe_steps <= first) && (finished || !must_finish))
            }
        };
        *count += 1;
        if !is_right {
            return Err(format!("property {property} first fails at {first:?}, and the run says {status:?}"));
        }
    }
    Ok(())
}

fn check_seed(seed: u64, engine: Engine, tally: &mut Tally) -> Result<(), String> {
    let rng = &mut Rng::new(!seed);
    // An abstract model has more latches than exact PQE can take.
    let abstracts = rng.below(4) == 0 && engine != Engine::PcLor;
    let model = match (abstracts, rng.below(6)) {
        (true, _) => random::model_with_memory(seed),
        (false, 0) => random::queue(seed),
        (false, _) => random::model(seed),
    };
    // Left to itself, a bounded run takes such a memory for a register file.
    let abstraction =
        MemoryAbstraction::with_threshold(&model, 0).filter(|_| abstracts && !seed.is_multiple_of(5));
    let config = rng.flip().then(|| random_config(&model, rng));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, config.as_deref().unwrap_or_default()).unwrap();
    let job = Job {
        settings: random_settings(&model, engine, rng),
        config: config.is_some().then(|| file.path().into()),
        properties: (0..model.properties.len())
            .filter(|&property| property == 0 || rng.below(8) != 0)
            .collect(),
        ..Job::default()
    };
    let verdict = run_with_patience(&model, abstraction, &job, tally)
        .and_then(|outcome| judge(&model, &job.settings, &outcome, tally));
    verdict.map_err(|fault| {
        format!(
            "seed {seed}: {fault}\nabstracts: {abstracts}, {job:?}\n{}{}",
            config.unwrap_or_default(),
            write_btor2(&model)
        )
    })
}

/// The seed picks the engine too, so that the long hunt repeats any finding of the short ones.
fn engine_of(seed: u64) -> Engine {
    let engines = Engine::value_variants();
    engines[seed as usize % engines.len()]
}

fn hunt(seeds: impl Iterator<Item = u64>) -> Tally {
    hunt_with(seeds, |seed, tally| check_seed(seed, engine_of(seed), tally))
}

fn hunt_with(seeds: impl Iterator<Item = u64>, check: fn(u64, &mut Tally) -> Result<(), String>) -> Tally {
    let mut tally = Tally::default();
    let fault = |seed: u64| {
        Scale::of_seed(seed).enter();
        check(seed, &mut tally).err()
    };
    let faults: Vec<String> = seeds.filter_map(fault).take(10).collect();
    let headlines: Vec<&str> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert!(faults.is_empty(), "{}\n\n{}", headlines.join("\n"), faults[0]);
    tally
}

fn hunt_briefly(engine: Engine) {
    let tally = hunt((0..).filter(|&seed| engine_of(seed) == engine).take(250));
    let holding = if engine == Engine::Bmc { tally.open } else { tally.proved };
    let [of_auto @ .., register_files, positions, narrow_cones, _] = tally.signs;
    assert!(of_auto.iter().all(|&count| (count > 0) == (engine == Engine::Auto)), "{tally:?}");
    assert!(register_files > 0 || engine != Engine::Bmc, "{tally:?}");
    assert!(positions > 0 && narrow_cones > 0 || engine != Engine::LorIc, "{tally:?}");
    assert!(holding > 80 && tally.failed > 80, "{tally:?}");
}

#[test]
fn auto_agrees_with_search() {
    hunt_briefly(Engine::Auto);
}

#[test]
fn lor_ic_agrees_with_search() {
    hunt_briefly(Engine::LorIc);
}

#[test]
fn pc_lor_agrees_with_search() {
    hunt_briefly(Engine::PcLor);
}

#[test]
fn pc_lor_stops_at_its_depth_on_a_deep_model() {
    let model = random::model(45_374);
    assert!(deciding_depth(&model) > PC_LOR_DEPTH);
    let tally_at = |depth| {
        let settings = Settings {
            engine: Engine::PcLor,
            depth: Some(depth),
            keep_going: true,
            jobs: 1,
            off: vec![Technique::Simplify, Technique::Relations],
            ..Settings::default()
        };
        let job = Job { settings, properties: (0..model.properties.len()).collect(), ..Job::default() };
        let mut tally = Tally::default();
        let outcome = run_with_patience(&model, None, &job, &mut tally).unwrap();
        judge(&model, &job.settings, &outcome, &mut tally).unwrap();
        (tally.proved, tally.failed, tally.open)
    };
    assert_eq!(tally_at(PC_LOR_DEPTH), (1, 1, 0));
    assert!(matches!(tally_at(1), (.., 1..)), "{:?}", tally_at(1));
}

#[test]
fn ic3_agrees_with_search() {
    hunt_briefly(Engine::Ic3);
}

#[test]
fn bmc_agrees_with_search() {
    hunt_briefly(Engine::Bmc);
}

#[test]
fn kind_agrees_with_search() {
    hunt_briefly(Engine::Kind);
}

/// The first `count` seeds, or those that `LOR_SEEDS=500..600` picks.
fn seeds(count: u64) -> Range<u64> {
    let range = |text: &str| -> Option<Range<u64>> {
        let (start, end) = text.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    };
    std::env::var("LOR_SEEDS").map_or(0..count, |text| range(&text).expect("LOR_SEEDS is START..END"))
}

#[test]
#[ignore = "the long run, for `make hunt`"]
fn every_engine_agrees_with_search_on_many_seeds() {
    let seeds = seeds(100_000);
    println!("seeds {seeds:?}: {:?}", hunt(seeds.clone()));
}
