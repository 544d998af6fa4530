//! The missing assertions: short ones that are proved of the design, and that make its holes checked.
//!
//! | Step | Files |
//! |---|---|
//! | The words of each instance, as gates | `stage`, `names`, `terms` |
//! | Candidates from the search for relations | `guesses` |
//! | Candidates from PQE: the boundary formula of each hole | `atoms`, `boundary` |
//! | A few that close all holes | `clause`, `choice` |
//! | Their text is bound into the design, proved, and tried on the holes | `text`, `confirm` |
//!
//! Only the last step counts as evidence, so a fault in an earlier one loses a suggestion and makes no false one.

mod atoms;
mod boundary;
mod choice;
mod clause;
mod confirm;
mod guesses;
mod names;
mod stage;
mod terms;
mod text;

use super::context::Context;
use super::readers::Readers;
use super::{Measured, within};
use crate::base::tuning::coverage::suggest::ROUNDS;
use crate::base::{Meter, Result};
use crate::engine::Technique;
use crate::evidence::coverage::Suggestion;
use crate::evidence::outcome::Progress;
use crate::frontend::Source;
use crate::frontend::place::Place;
use atoms::{Gatherer, effects};
use boundary::{Frame, Problem};
use choice::Claims;
use clause::{Candidate, Origin};
use names::{Level, Names, Plain, is_spellable};
use rustc_hash::{FxHashMap, FxHashSet};
use stage::Stage;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;
use text::Text;

/// The places that the comment of one suggestion lists.
const MOST_LISTED: usize = 6;

const HEADER: &str = "\
// Assertions that close holes in the coverage, found by `lor coverage`. They are true of the design as it is,
// bugs included, so read each one: is it what the design should do? Give this file after the design's own.
";

pub struct Task<'a> {
    pub context: Context<'a>,
    pub source: &'a Source,
    /// By item: the site that it is.
    pub places: &'a [Option<usize>],
    pub depth: usize,
    pub deadline: Option<Instant>,
}

struct Hole {
    item: usize,
    site: usize,
    /// The instance to speak of it in: its own, or the nearest above that a `bind` can name.
    scope: usize,
}

impl Task<'_> {
    /// Gives `work` a share of the time that is left.
    fn for_a_while<T>(&self, share: f64, work: impl FnOnce(&Meter) -> T) -> Option<T> {
        let now = Instant::now();
        let deadline = self.deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(share));
        within(self.context.stop, deadline, |stop| work(&Meter::new(stop.clone()))).0
    }
}

pub fn run(
    task: Task,
    measured: &mut Measured,
    observe: &mut dyn FnMut(Progress),
    publish: &mut dyn FnMut(Measured),
) -> Result<()> {
    let (probed, settings) = (task.context.probed, &task.context.job.settings);
    let hole = |item: usize| {
        let site = task.places[item].filter(|_| measured.coverage.items[item].is_hole())?;
        let mut above =
            std::iter::successors(Some(probed.sites[site].scope), |&scope| probed.scopes[scope].parent);
        let scope = above.find(|&scope| is_spellable(&probed.scopes[scope].path)).unwrap_or(0);
        Some(Hole { item, site, scope })
    };
    let holes: Vec<Hole> = (0..task.places.len()).filter_map(hole).collect();
    measured.suggested = HEADER.into();
    if holes.is_empty() {
        return Ok(());
    }
    observe(Progress::Stage(format!("seeking assertions for {} holes", holes.len())));
    let scopes: BTreeSet<usize> = holes.iter().map(|hole| hole.scope).chain([0]).collect();
    let (plain, sites) = (Plain::of(probed), Vec::from_iter(holes.iter().map(|hole| hole.site)));
    let (mut stage, names) =
        match Stage::new(probed, &plain, &sites, &Vec::from_iter(scopes), &task.context.meter()) {
            Ok(both) => both,
            Err(error) => {
                measured.warnings.push(format!("there are no suggestions: {error}"));
                return Ok(());
            }
        };
    let mut candidates = Vec::new();
    if settings.uses(Technique::Relations) {
        task.for_a_while(0.15, |meter| {
            guesses::guess(plain.model, &names, &mut stage, settings.seed, meter, &mut candidates)
        });
    }
    if settings.uses(Technique::Pqe) {
        task.for_a_while(0.4, |meter| {
            eliminate(&task, &plain, &names, &holes, &mut stage, meter, &mut candidates)
        });
    }
    let mut seen = FxHashSet::default();
    candidates.retain(|it| seen.insert((it.names, it.text.clone())));
    let claims = task.for_a_while(0.3, |meter| Claims::of(&candidates, &stage, settings.seed, meter));
    let Some(mut claims) = claims else { return Ok(()) };

    // By candidate that is confirmed: whether it is proved, and its holes.
    let mut kept: BTreeMap<usize, (bool, Vec<usize>)> = BTreeMap::new();
    let (text, mut is_open) = (Text::new(probed, &names), vec![true; holes.len()]);
    for _ in (0..ROUNDS).take_while(|_| !task.context.stop.is_raised()) {
        let mut chosen = claims.choose(&candidates, &is_open);
        if chosen.is_empty() {
            break;
        }
        chosen.sort_by_key(|&at| candidates[at].names);
        let open: Vec<usize> = (0..holes.len()).filter(|&hole| is_open[hole]).collect();
        let news =
            format!("trying {} of {} candidates on {} holes", chosen.len(), candidates.len(), open.len());
        [Progress::Detail(news.clone()), Progress::Stage(news)].into_iter().for_each(&mut *observe);
        let tried: Vec<&Candidate> = chosen.iter().map(|&at| &candidates[at]).collect();
        let sites: Vec<usize> = open.iter().map(|&hole| holes[hole].site).collect();
        let confirmed = confirm::confirm(&task, &text, &tried, &sites, &mut measured.warnings)?;
        for hole in open {
            let Some(&at) = confirmed.closed.get(&holes[hole].site) else { continue };
            kept.entry(chosen[at]).or_insert((confirmed.holding[&at], Vec::new())).1.push(hole);
            is_open[hole] = false;
        }
        for (position, &at) in chosen.iter().enumerate() {
            claims.0[at].clear();
            if !confirmed.holding.contains_key(&position) {
                observe(Progress::Detail(format!("not proved: {}", candidates[at].text)));
            }
        }
        let kept = kept.iter().map(|(&at, (is_proved, closed))| {
            (&candidates[at], *is_proved, closed.iter().map(|&hole| holes[hole].item).collect())
        });
        record(&task, &text, &names, kept.collect(), measured);
        publish(measured.clone());
    }
    Ok(())
}

/// Adds clauses of each hole's boundary formula: over the ports, then with the registers, and then with all words.
fn eliminate(
    task: &Task,
    plain: &Plain,
    all: &[Names],
    holes: &[Hole],
    stage: &mut Stage,
    meter: &Meter,
    candidates: &mut Vec<Candidate>,
) {
    let (readers, backend) = (Readers::of(plain.model), task.context.job.settings.backend);
    let frames: Vec<Frame> = all.iter().map(|names| Frame::new(names, stage)).collect();
    let selectors: FxHashSet<usize> = stage.selectors.iter().map(|it| it.node()).collect();
    let mut latches = FxHashMap::default();
    for (number, hole) in holes.iter().enumerate() {
        let Some(selector) = task.context.probed.sites[hole.site].selector else { continue };
        let (index, taint) =
            (all.partition_point(|it| it.scope < hole.scope), &atoms::taint(&readers, plain.model, selector));
        let names = &all[index];
        for level in [Level::Port, Level::Register, Level::Wire] {
            for effect in effects(names, level, taint) {
                // A word that no outer names explain may be explained by inner ones, or bit by bit.
                let levels =
                    [Level::Port, Level::Register, Level::Wire].into_iter().filter(|&it| it >= level);
                let is_wide = names.words[effect].bits.len() > 1;
                let tries = levels.map(|level| (level, false)).chain(is_wide.then_some((Level::Wire, true)));
                for (level, by_bit) in tries {
                    let (atoms, seen) = Default::default();
                    let atoms =
                        Gatherer { plain, names, level, taint, effect, stage, atoms, seen }.gather(by_bit);
                    let known = latches.len();
                    latches.extend(
                        stage.circuit.latches[known..].iter().map(|it| it.signal.node()).zip(known..),
                    );
                    let (frame, selector) = (&frames[index], stage.selectors[number]);
                    let problem =
                        Problem { stage, frame, latches: &latches, selectors: &selectors, selector };
                    let (clauses, before) = (problem.solve(&atoms, backend, meter), candidates.len());
                    let candidate = |clause| Candidate::new(clause, index, names, Origin::Pqe(number), stage);
                    candidates.extend(clauses.into_iter().filter_map(candidate));
                    if candidates.len() > before {
                        break;
                    }
                }
            }
        }
    }
}

/// Each of `kept` is a candidate, whether it is proved, and the items that it closes.
fn record(
    task: &Task,
    text: &Text,
    names: &[Names],
    mut kept: Vec<(&Candidate, bool, Vec<usize>)>,
    measured: &mut Measured,
) {
    kept.sort_by_key(|(candidate, _, items)| (candidate.names, items[0]));
    let (coverage, mut entries) = (&mut measured.coverage, Vec::new());
    coverage.suggestions.clear();
    for (number, (candidate, proved, items)) in kept.into_iter().enumerate() {
        items.iter().for_each(|&item| coverage.items[item].suggestion = Some(number));
        let places = items.iter().filter_map(|&item| Place::parse(&coverage.items[item].subject.source));
        let mut places: Vec<String> = places.map(|place| place.to_string()).collect();
        places.dedup();
        if places.len() > MOST_LISTED {
            let more = format!("and {} more", places.len() - MOST_LISTED);
            places.splice(MOST_LISTED.., [more]);
        }
        let bound =
            if proved { String::new() } else { format!(". It is known to hold for {} steps", task.depth) };
        entries.push((candidate, format!("Closes {}{bound}", places.join(", "))));
        coverage.suggestions.push(Suggestion {
            instance: task.context.probed.scopes[names[candidate.names].scope].path.clone(),
            text: candidate.text.clone(),
            origin: if candidate.origin == Origin::Relations { "relations" } else { "pqe" }.into(),
            proved,
        });
    }
    measured.suggested = HEADER.to_owned() + &text.write(&entries).0;
}
