//! Why a task in mode cover fails. lor's own report leaves a cover open at the depth where sby fails it.

use super::results::PropertyResult;
use rustc_hash::FxHashMap;

/// The covers that a reason names.
const MOST_NAMED: usize = 5;

/// Marks the covers that no trace of `depth` steps reaches. `beyond` are the results of a search with no depth.
pub fn mark_missed(covers: &mut [PropertyResult], depth: usize, beyond: &[PropertyResult]) {
    let beyond: FxHashMap<_, _> = beyond.iter().map(|cover| (cover.index, cover)).collect();
    for cover in covers {
        cover.missed = cover.status == "unreachable" || cover.safe_steps.is_some_and(|steps| steps >= depth);
        match beyond.get(&cover.index).filter(|_| cover.missed) {
            Some(later) if later.status == "unreachable" => {
                (cover.status, cover.engine) = (later.status.clone(), later.engine.clone());
                cover.safe_steps = None;
            }
            Some(later) => cover.needed_depth = later.step.map(|step| step + 1),
            None => {}
        }
    }
}

/// A line for each of the first missed covers, and for each of sby's `complaints`.
pub fn reason(covers: &[PropertyResult], complaints: Vec<String>) -> Option<String> {
    let missed = || covers.iter().filter(|cover| cover.missed);
    let mut lines: Vec<String> =
        missed().take(MOST_NAMED).map(|cover| format!("{} {}", cover.name, cover.finding())).collect();
    let more = missed().count() - lines.len();
    lines.extend((more > 0).then(|| format!("and {more} more are not reached")));
    lines.extend(complaints);
    (!lines.is_empty()).then(|| lines.join("\n"))
}
