//! A variant in which faults are sought, and the judge of its traces.

use super::Catches;
use super::parts::Part;
use crate::base::{Error, Meter, Result, output};
use crate::circuit::{BitTrace, Blasted, blast};
use crate::coverage::context::Turn;
use crate::coverage::variant::{Relaxation, Variant};
use crate::evidence::waveform::waveform;
use crate::model::{Trace, replay};

pub struct Bench {
    pub variant: Variant,
    /// By property of the variant: its index in the probed model.
    pub assertions: Vec<usize>,
}

/// An assertion that fails while `site` is relaxed, or with no site, in the design itself.
pub struct Finding {
    pub site: Option<usize>,
    pub assertion: usize,
    pub step: usize,
    pub vcd: Option<String>,
}

impl Catches<'_> {
    pub(super) fn bench(&self, assertions: Vec<usize>, relaxation: Relaxation) -> Bench {
        let mut model = self.context.probed.model.clone();
        model.keep_properties(&assertions);
        if relaxation.is_pooled {
            model.justice.clear();
        }
        if model.justice.is_empty() {
            model.fairness.clear();
        }
        Bench { variant: Variant::new(self.context.probed, model, relaxation), assertions }
    }

    /// The bench of what is open in a part, with its circuit.
    pub(super) fn blasted_bench(&mut self, part: usize, meter: &Meter) -> Option<(Bench, Blasted)> {
        let Part { sites, assertions, .. } = &self.parts[part];
        let sites: Vec<usize> = sites.iter().copied().filter(|&site| self.is_open(site)).collect();
        let assertions = assertions.iter().copied().filter(|it| self.held.contains_key(it));
        let bench = self.bench(assertions.collect(), Relaxation { sites: &sites, is_pooled: true });
        let blasted = blast(&bench.variant.model, meter);
        self.is_too_large = blasted.is_err();
        Some((bench, blasted.ok()?))
    }

    /// The parts in which random runs and bounded search have anything to look for.
    pub(super) fn open_parts(&self) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&part| {
            let Part { sites, assertions, .. } = &self.parts[part];
            !self.is_too_large
                && assertions.iter().any(|it| self.held.contains_key(it))
                && sites.iter().any(|&site| self.is_open(site))
        })
    }

    pub fn can_search(&self) -> bool {
        self.open_parts().next().is_some()
    }

    /// Gives each of `parts` its share of a turn.
    pub(super) fn share(
        &mut self,
        parts: &[usize],
        allowance: u64,
        search: impl Fn(&mut Self, usize, u64) -> Result<Turn>,
    ) -> Result<Turn> {
        let (all, mut whole) =
            (parts.iter().map(|&it| self.parts[it].sites.len()).sum::<usize>(), Turn::default());
        for &part in parts {
            let share = allowance / all as u64 * self.parts[part].sites.len() as u64;
            let turn = search(self, part, share)?;
            whole = Turn { work: whole.work + turn.work, has_decided: whole.has_decided || turn.has_decided };
        }
        Ok(whole)
    }

    /// Replays a run of the bench's circuit on the word-level simulator.
    pub(super) fn replay(&self, bench: &Bench, blasted: &Blasted, run: &BitTrace) -> Result<Finding> {
        let trace = blasted.trace(&bench.variant.model, run);
        let refuse = |cause: String| Error::bug(format!("the trace of a fault failed its replay: {cause}"));
        let failing = replay(&bench.variant.model, &trace).map_err(|error| refuse(error.to_string()))?;
        let surest = failing.into_iter().min_by_key(|&position| self.held.get(&bench.assertions[position]));
        self.judge(bench, &trace, surest.ok_or_else(|| refuse("nothing fails".into()))?)
    }

    /// `trace` has been replayed, and breaks the bench's property at `position`.
    pub(super) fn judge(&self, bench: &Bench, trace: &Trace, position: usize) -> Result<Finding> {
        let (Bench { variant, assertions }, step) = (bench, trace.steps.len() - 1);
        let fails_anyway = replay(&variant.model, &variant.without_fault(trace))
            .is_ok_and(|failing| failing.contains(&position));
        let site = variant.relaxed_in(trace).filter(|_| !fails_anyway);
        let path = site.filter(|&site| self.is_open(site)).zip(self.traces);
        let path = path.map(|(site, folder)| folder.join(format!("fault{site}.vcd")));
        if let Some(path) = &path {
            output::write(path, &waveform(&variant.model, trace, &[position])?)?;
        }
        Ok(Finding {
            site,
            assertion: assertions[position],
            step,
            vcd: path.map(|path| path.display().to_string()),
        })
    }
}
