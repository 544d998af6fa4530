//! The hunt through tasks, contracts and caches: each design runs cold, again, edited, and on a forged cache.

use super::{Tally, judge, pick, random_settings, run_with_patience, seeds};
use crate::base::Rng;
use crate::check::Job;
use crate::circuit::Invariant;
use crate::engine::{Engine, Technique};
use crate::evidence::certificate::witness_circuit;
use crate::evidence::outcome::Outcome;
use crate::evidence::proof_check::ProofChecker;
use crate::model::{Model, random, write_btor2};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde_json::Value;
use std::fs::File;
use std::path::Path;

/// Changes some numbers and truth values, and drops some members of lists.
fn forge(value: &mut Value, rng: &mut Rng) {
    match value {
        Value::Number(number) if rng.below(12) == 0 => {
            let old = number.as_u64().unwrap();
            *value = pick(rng, &[old ^ 1, old ^ 1, old + 2, 0, 1, u64::MAX >> 1]).into();
        }
        Value::Bool(flag) => *flag ^= rng.flip(),
        Value::Array(items) => {
            items.retain(|item| !item.is_object() || rng.below(10) != 0);
            items.iter_mut().for_each(|item| forge(item, rng));
        }
        Value::Object(fields) => fields.values_mut().for_each(|field| forge(field, rng)),
        _ => {}
    }
}

fn forge_cache(folder: &Path, rng: &mut Rng) {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        let mut record: Value = serde_json::from_reader(GzDecoder::new(File::open(&path).unwrap())).unwrap();
        forge(&mut record, rng);
        serde_json::to_writer(GzEncoder::new(File::create(&path).unwrap(), Compression::fast()), &record)
            .unwrap();
    }
}

/// Whether the proofs of the tasks make one certificate that is inductive on the whole circuit.
fn is_one_proof(outcome: &Outcome) -> bool {
    outcome.proof.iter().all(|proof| {
        let witness = witness_circuit(&proof.circuit, &proof.invariant);
        let invariant = Invariant { properties: vec![0], ..Invariant::default() };
        ProofChecker::new(&[], Default::default(), &Default::default())
            .check(&witness, &invariant, &Invariant::default(), false)
            .is_ok()
    })
}

fn check_seed(seed: u64, tally: &mut Tally) -> Result<(), String> {
    let rng = &mut Rng::new(!seed);
    let cache = tempfile::tempdir().unwrap();
    let (model, edited) = match seed % 4 {
        0 => (random::model(seed), random::model(seed + 1)),
        _ => (random::chain(seed, None), random::chain(seed, Some(rng.word()))),
    };
    let runs: [(&str, &Model); 5] =
        [("cold", &model), ("again", &model), ("edited", &edited), ("forged", &edited), ("forged", &model)];
    for (name, model) in runs {
        if name == "forged" {
            forge_cache(cache.path(), rng);
        }
        let mut settings = random_settings(model, pick(rng, &[Engine::Auto, Engine::LorIc]), rng);
        // On designs so small, these two seldom leave the tasks anything to do.
        if rng.below(3) != 0 {
            settings.off = vec![Technique::Simplify, Technique::Bdd];
        }
        // Stored merges are read only if two runs on a design both simplify.
        if seed % 5 == 1 {
            settings.off.retain(|&technique| technique == Technique::Bdd);
        }
        let properties = (0..model.properties.len()).collect();
        let job = Job { settings, cache: Some(cache.path().into()), properties, ..Job::default() };
        let verdict = run_with_patience(model, None, &job, tally).and_then(|outcome| {
            tally.contracts += outcome.contracts.len();
            judge(model, &job.settings, &outcome, tally)?;
            is_one_proof(&outcome).then_some(()).ok_or("the certificate is not inductive".into())
        });
        verdict.map_err(|fault| format!("seed {seed}, {name}: {fault}\n{job:?}\n{}", write_btor2(model)))?;
    }
    Ok(())
}

fn hunt(seeds: impl Iterator<Item = u64>) -> Tally {
    super::hunt_with(seeds, check_seed)
}

#[test]
fn tasks_contracts_and_caches_agree_with_search() {
    let tally = hunt((0..40).chain(1050..1100));
    assert!(tally.proved > 50 && tally.failed > 25 && tally.contracts > 10, "{tally:?}");
    let [.., cached_merges] = tally.signs;
    assert!(cached_merges > 5, "{tally:?}");
}

#[test]
#[ignore = "the long run, for `make hunt`"]
fn tasks_contracts_and_caches_agree_with_search_on_many_seeds() {
    let seeds = seeds(10_000);
    println!("seeds {seeds:?}: {:?}", hunt(seeds.clone()));
}
