//! What a run is asked to do, and what it tells while it works.

use crate::base::tuning::engine::team::*;
use crate::sat::Backend;

/// The algorithm that checks a design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// The engines together, sharing what they learn
    #[default]
    Auto,
    /// Logic relaxation with inductive clauses
    LorIc,
    /// Logic relaxation with exact PQE, for small designs
    PcLor,
    /// The same as lor-ic, with relaxation off
    Ic3,
    /// Bounded model checking, which finds the shortest trace
    Bmc,
    /// k-induction
    Kind,
}

/// A technique that `--off` can switch off, to see what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Technique {
    Simplify,
    Merging,
    Sweeping,
    Spreading,
    Skipping,
    CutMapping,
    Relations,
    Pqe,
    Abstraction,
    Siblings,
    Simulation,
    Bmc,
    Kind,
    MemoryAbstraction,
    Tasks,
    Cuts,
    Contracts,
    Reuse,
    Bdd,
    Progress,
    Sharing,
    Lassos,
    Rlive,
    KLiveness,
    Stabilisation,
    Ranking,
    Multipliers,
    Strengthening,
    RegisterFiles,
    Distances,
    Narrowing,
    Waypoints,
    Sieve,
    GateAbstraction,
    Locality,
    Lockstep,
    Transients,
    Stages,
    Shedding,
    /// A technique that lor does not have, and that is off anyway.
    #[value(name = "sampling", alias = "cofactors", hide = true)]
    Absent,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    pub backend: Backend,
    /// Look at steps 0 to `depth` - 1 only, in the engines that unroll.
    pub depth: Option<usize>,
    /// Whether a property that holds up to `depth` counts as settled, as in `--mode bmc`.
    pub bounded: bool,
    /// Whether that is checked again, by the proof of another solver.
    pub checks_bounded: bool,
    /// Whether to go on with the other properties after one fails.
    pub keep_going: bool,
    /// The number of busy threads; 0 for one on each core.
    pub jobs: usize,
    pub seed: u64,
    pub off: Vec<Technique>,
}

impl Settings {
    /// The number of busy threads.
    pub fn threads(&self) -> usize {
        if self.jobs > 0 { self.jobs } else { std::thread::available_parallelism().map_or(1, usize::from) }
    }

    /// Whether PQE adds clauses to frames, and offers contracts. It has won no case that way, so `auto` does without.
    pub fn proves_with_pqe(&self) -> bool {
        self.engine != Engine::Auto && self.uses(Technique::Pqe)
    }

    /// How many runs of plain IC3 share their frames on a main task: one for each core that has nothing else to do.
    pub fn ic3_runs(&self) -> usize {
        match self.engine {
            Engine::Auto if self.uses(Technique::Sharing) => {
                self.threads().saturating_sub(OTHER_CORES).clamp(1, MOST_RUNS)
            }
            Engine::Ic3 if self.uses(Technique::Sharing) => self.threads().min(MOST_RUNS),
            _ => 1,
        }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        !self.off.contains(&technique)
    }
}

/// How one boundary formula H_j came about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameStats {
    /// The clauses of T that the relaxation dropped.
    pub dropped: usize,
    /// The clauses of H_j that make up for it: from PQE, and the relations that were guessed.
    pub from_pqe: usize,
    pub from_guess: usize,
    pub from_induction: usize,
    pub pqe_exact: usize,
    pub pqe_partial: usize,
}

impl FrameStats {
    /// The number of clauses in H_j.
    pub fn size(&self) -> usize {
        self.from_pqe + self.from_guess + self.from_induction
    }
}

/// A relation that was found, in the design's names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The boundary that it belongs to, such as `up <-> down`.
    pub boundary: String,
    /// Such as `down.left == up.limit - up.elapsed`.
    pub text: String,
    /// Whether the relaxed system breaks it. If not, it is a fact local to one side.
    pub crosses: bool,
}
