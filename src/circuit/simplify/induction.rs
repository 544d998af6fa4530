//! Refines candidate equalities until induction proves those that are left.
//!
//! This is van Eijk's method, with the speculative reduction of Mishchenko et al., "Scalable and
//! Scalably-Verifiable Sequential Synthesis". A query is kept to its own cone: the equality that a
//! merge in an assumed step stands for becomes its premise only once a model has broken it.

use super::candidates::Candidates;
use super::frames::{Frames, Place};
use super::refutations::Refutations;
use super::runs::Runs;
use crate::base::Meter;
use crate::base::tuning::simplify::*;
use crate::circuit::prover::{Finding, Prover};
use crate::circuit::{Signal, exhaustion};
use crate::sat::Backend;
use rustc_hash::{FxHashMap, FxHashSet};

/// What is to hold of the candidates that are left.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// They are k-inductive for this k.
    pub depth: usize,
    /// By node, if the equalities of some are to imply all others. Far fewer models then need a premise.
    pub essential: Option<&'a [bool]>,
    /// They say that these are false.
    pub goals: &'a [Signal],
}

impl Claim<'_> {
    pub fn at(depth: usize) -> Self {
        Self { depth, essential: None, goals: &[] }
    }
}

pub struct Induction<'a, 'b> {
    pub candidates: &'b mut Candidates,
    pub runs: &'b mut Runs<'a>,
    pub backend: Backend,
    pub claim: Claim<'b>,
    /// Whether a pair that is too hard for the solver may be proved by trying all values.
    pub exhausts: bool,
    /// It gives up at this count of `meter`. The work on pairs that exhaustion takes comes on top.
    pub deadline: u64,
    pub meter: &'a Meter,
}

/// The base case, or the step.
struct Case<'a> {
    frames: Frames<'a>,
    refutations: Refutations,
    prover: Prover,
    /// Pairs of the frames that are equal where certain others are, each of those with its place.
    proved: FxHashMap<[Signal; 2], Vec<(Place, [Signal; 2])>>,
    /// By node: the premises that it needed last.
    premises: FxHashMap<usize, Vec<Place>>,
    /// The merges that a solver has proved in some round, each as a place and the node's leader.
    likely: FxHashSet<(Place, Signal)>,
    /// Whether this round takes those on trust. Refinement changes their cones, and seldom the answer.
    trusts: bool,
    /// The candidates' moves when the round began.
    moves: usize,
    /// The models in this round that stood for no run, since the frames had merges that are refuted.
    stale: usize,
    /// The work for the equality of a gate. With no goal to lose, it halves each time that it runs out.
    patience: u64,
    /// The merges that are left to exhaustion, as in `likely`, and those of them that this round has met.
    hard: FxHashSet<(Place, Signal)>,
    postponed: Vec<(Place, [Signal; 2])>,
}

impl<'a> Induction<'a, '_> {
    /// Says whether the claim holds.
    pub fn run(&mut self) -> bool {
        let depth = self.claim.depth;
        self.refine(0, depth).and_then(|()| self.refine(depth, depth + 1)).is_some()
    }

    fn is_small_miter(&self) -> bool {
        self.exhausts && self.runs.circuit.aig.size() < DISTRUSTED_NODES
    }

    /// Makes rounds until the equalities of the first `assumed` steps imply those of the others.
    fn refine(&mut self, assumed: usize, steps: usize) -> Option<()> {
        let (circuit, meter) = (self.runs.circuit, self.meter);
        let frames = || Frames::new(circuit, steps, assumed == 0, meter);
        let mut case = Case {
            frames: frames(),
            refutations: Refutations::new(assumed, self.runs),
            prover: Prover::new(self.backend, meter),
            proved: FxHashMap::default(),
            premises: FxHashMap::default(),
            likely: FxHashSet::default(),
            trusts: false,
            moves: 0,
            stale: 0,
            patience: GATE_QUERY,
            hard: FxHashSet::default(),
            postponed: Vec::new(),
        };
        loop {
            (case.moves, case.stale) = (self.candidates.moves(), 0);
            if case.frames.graph.size() > STALE_COPIES * steps * circuit.aig.size() {
                (case.frames, case.proved) = (frames(), FxHashMap::default());
            }
            case.prover = Prover::new(self.backend, meter);
            'round: for step in 0..steps {
                meter.tick(15 * circuit.aig.size() as u64);
                for node in 1..circuit.aig.size() {
                    if case.prover.queries > MOST_QUERIES && circuit.latches.len() >= MEMORY_LATCHES {
                        case.prover = Prover::new(self.backend, meter);
                    }
                    case.frames.copy(step, node, self.candidates);
                    while step >= assumed && !self.settle(&mut case, (step, node))? {
                        case.frames.copy(step, node, self.candidates);
                    }
                    if case.stale >= MOST_STALE_MODELS {
                        break 'round;
                    }
                }
            }
            let postponed = std::mem::take(&mut case.postponed);
            if self.candidates.moves() == case.moves && (!case.trusts || self.is_small_miter()) {
                self.exhaust(&mut case, postponed);
            }
            let has_refined = self.candidates.moves() > case.moves;
            if !std::mem::replace(&mut case.trusts, has_refined) && !has_refined {
                return self.candidates.seem_false(self.claim.goals).then_some(());
            }
        }
    }

    /// Proves the `pairs` by trying all values, or splits their classes by a value that tells them apart.
    fn exhaust(&mut self, case: &mut Case<'a>, pairs: Vec<(Place, [Signal; 2])>) {
        let (start, leaders) = (self.meter.work(), self.candidates.leaders().to_vec());
        let signals = Vec::from_iter(pairs.iter().map(|it| it.1));
        let found = exhaustion::compare(&case.frames.graph, &signals, self.backend, self.meter);
        if found.iter().any(|it| matches!(it, Finding::Equal(_))) {
            self.deadline += self.meter.work() - start;
        }
        for (((step, node), pair), finding) in pairs.into_iter().zip(found) {
            match finding {
                Finding::Equal(_) => {
                    case.proved.insert(pair, Vec::new());
                    case.likely.insert(((step, node), leaders[node]));
                }
                _ if self.candidates.leaders()[node] != leaders[node] => {}
                Finding::Unknown => self.candidates.remove(node),
                Finding::Differ(model) => {
                    let model: Vec<_> = model.into_iter().map(|leaf| case.frames.origin(leaf)).collect();
                    case.refutations.play(&model, step, self.claim.essential, self.candidates, self.runs);
                    // After a split the frames are stale, and the next round asks again.
                    if self.candidates.moves() == case.moves {
                        self.candidates.remove(node);
                    }
                }
            }
        }
    }

    /// Asks about the merge at `goal`. Says whether the round may go on, or the node has left its class.
    fn settle(&mut self, case: &mut Case<'a>, goal: Place) -> Option<bool> {
        let Case {
            frames,
            refutations,
            prover,
            proved,
            premises,
            likely,
            trusts,
            moves,
            stale,
            patience,
            hard,
            postponed,
        } = case;
        let (node, pair) = (goal.1, frames.pair(goal));
        let stand = |used: &Vec<_>| used.iter().all(|&(place, pair)| frames.pair(place) == pair);
        let Some(leader) = self.candidates.leader(node).filter(|_| pair[0] != pair[1]) else {
            return Some(true);
        };
        // The high bits of a counter stop being constant one by one. On trust, each would cost a round without it.
        let is_trusted = *trusts && !(self.is_small_miter() && leader.is_constant());
        if is_trusted && likely.contains(&(goal, leader)) || proved.get(&pair).is_some_and(stand) {
            return Some(true);
        }
        if prover.match_locally(&frames.graph, pair[0], pair[1]) {
            proved.insert(pair, Vec::new());
            return Some(true);
        }
        if hard.contains(&(goal, leader)) {
            postponed.push((goal, pair));
            return Some(true);
        }
        let premises = premises.entry(node).or_default();
        let budget = if self.runs.circuit.aig.operands(node).is_some() { *patience } else { LATCH_QUERY };
        while self.meter.work() < self.deadline && self.candidates.seem_false(self.claim.goals) {
            let pairs: Vec<[Signal; 2]> = premises.iter().map(|&place| frames.pair(place)).collect();
            let equal: Vec<Signal> = pairs.iter().map(|&[a, b]| !frames.graph.xor(a, b)).collect();
            let broken = match prover.differ(&frames.graph, pair, &equal, budget) {
                Finding::Equal(used) => {
                    let used = premises.iter().copied().zip(pairs).zip(used).filter(|entry| entry.1);
                    let used: Vec<_> = used.map(|entry| entry.0).collect();
                    *premises = used.iter().map(|premise| premise.0).collect();
                    proved.insert(pair, used);
                    likely.insert((goal, leader));
                    return Some(true);
                }
                Finding::Differ(model) => {
                    let model: Vec<_> = model.into_iter().map(|leaf| frames.origin(leaf)).collect();
                    refutations.play(&model, goal.0, self.claim.essential, self.candidates, self.runs)
                }
                Finding::Unknown
                    if self.exhausts
                        && exhaustion::narrowest_cut(&frames.graph, pair, self.meter).is_some() =>
                {
                    hard.insert((goal, leader));
                    self.deadline += budget;
                    postponed.push((goal, pair));
                    return Some(true);
                }
                Finding::Unknown => {
                    if self.claim.goals.is_empty() {
                        *patience = (*patience / 2).max(LEAST_GATE_QUERY);
                    }
                    self.candidates.remove(node);
                    None
                }
            };
            let Some(broken) = broken.filter(|broken| broken.iter().any(|place| !premises.contains(place)))
            else {
                // On stale frames a model may stand for no run, and then the next round asks again.
                let stays = self.candidates.leader(node) == Some(leader);
                let waits = stays && self.candidates.moves() > *moves;
                if stays && !waits {
                    self.candidates.remove(node);
                }
                *stale += usize::from(waits);
                return Some(waits);
            };
            premises.extend(broken);
            premises.sort_unstable();
            premises.dedup();
        }
        None
    }
}
