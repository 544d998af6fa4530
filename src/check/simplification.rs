//! Simplifies a cone, or takes the merges that an earlier run on the same model has left in the cache.

use super::Job;
use crate::base::tuning::simplify::LEAST_CACHED_WORK;
use crate::base::{Meter, Result};
use crate::circuit::{Blasted, Effort, Reduction};
use crate::engine::Technique;
use crate::evidence::proof_check::ProofChecker;
use crate::lemmas::cache::Cache;
use crate::model::Model;

/// Says whether the merges came from the cache. Their equalities are then checked, as they always are in a bounded run.
pub fn simplify(
    model: &Model,
    job: &Job,
    blasted: &mut Blasted,
    reduction: &mut Reduction,
    meter: &Meter,
) -> Result<bool> {
    let settings = &job.settings;
    let [merges, sweeps, pqe] =
        [Technique::Merging, Technique::Sweeping, Technique::Pqe].map(|it| settings.uses(it));
    let effort = Effort { backend: settings.backend, seed: settings.seed, merges, sweeps, pqe };
    let check = |blasted: &Blasted, reduction: &Reduction| {
        ProofChecker::new(&reduction.equalities, settings.backend, meter)
            .check_equalities(&blasted.circuit, reduction.depth)
    };
    let cache = job.cache.as_deref().filter(|_| merges && sweeps);
    let cache = cache.map(|folder| Cache::new(folder, model, &job.properties, settings.bounded));
    let stored = cache.as_ref().and_then(Cache::load_merges);
    let guessed = stored.and_then(|merges| reduction.with_merges(&blasted.circuit, &merges, meter));
    if let Some(guessed) = guessed.filter(|guessed| check(blasted, guessed).is_ok()) {
        *reduction = guessed;
        return Ok(true);
    }
    let start = meter.work();
    reduction.simplify(blasted, effort, meter);
    // A bounded PASS has no invariant, with which the equalities would be checked.
    if settings.bounded {
        check(blasted, reduction)?;
    }
    if let Some(cache) = cache.filter(|_| meter.work() - start > LEAST_CACHED_WORK) {
        // A folder that cannot be written gets its warning when the proofs are saved.
        let _ = cache.store_merges(&reduction.merges());
    }
    Ok(false)
}
