//! The paper's PC_LoR, figure by figure: exact PQE over the whole unrolling, and no inductive clauses.
//!
//! This is the reference, and it suits small designs only. `docs/method.md` lists where it corrects
//! the paper. Step k leads from H_{k-1} to H_k, and has its own relaxed relation.

mod guess;
mod queries;
mod step;
#[cfg(test)]
mod tests;
mod transition;

use super::bmc::{self, Bmc};
use super::context::{Claim, Conclusion, Context, Event};
use super::frames::{Frames, Lemma, Origin};
use crate::circuit::{Invariant, Signal};
use queries::Queries;
use rustc_hash::FxHashSet;
use step::Step;
use transition::Transition;

/// A value for every latch, as true signals.
type State = Vec<Signal>;

struct PcLor<'a> {
    context: Context<'a>,
    transition: Transition,
    frames: Frames,
    /// Step k is at index k - 1.
    steps: Vec<Step>,
    queries: Queries,
    /// (m, cube): H_{m-1} ∧ T is known to imply this clause of H_m.
    supported: FxHashSet<(usize, Vec<Signal>)>,
    /// (m, cube): H_m is known to imply this clause of H_{m-1}.
    implied: FxHashSet<(usize, Vec<Signal>)>,
}

/// Figure 2, with the educated guess of Figure 5.
pub fn run(context: Context<'_>) -> Conclusion {
    let mut real = Bmc::new(context);
    if let Some(trace) = real.search(1) {
        return Conclusion::Failed(trace);
    }
    let mut engine = PcLor::new(context);
    for j in 1..bmc::depth_limit(context) {
        engine.open_frame();
        engine.educated_guess(j);
        if engine.rem_bad_st(j).is_some() {
            // That trace runs through relaxed steps and stutters. Proposition 3 promises a real one.
            return Conclusion::Failed(real.search(j + 1).expect("exact PQE leaves only real failures"));
        }
        context.report_safe(j + 1);
        engine.fin_rlx(j);
        engine.third_co_cond(j);
        let invariant = engine.fin_touch(j);
        (context.report)(Event::Frames(engine.frames.stats()));
        if let Some(m) = invariant {
            return Conclusion::Proved(Box::new(engine.claim(m)));
        }
    }
    Conclusion::GaveUp
}

impl<'a> PcLor<'a> {
    fn new(context: Context<'a>) -> Self {
        let transition = Transition::new(context);
        let queries = Queries::new(&transition, context);
        let (supported, implied) = Default::default();
        Self {
            context,
            transition,
            frames: Frames::default(),
            steps: Vec::new(),
            queries,
            supported,
            implied,
        }
    }

    /// Lines 4 and 5 of Figure 2: T^rlx := T and H_j := 1.
    fn open_frame(&mut self) {
        self.frames.open();
        self.queries.open_frame();
        self.steps.push(Step::new(&self.transition, &self.frames, &self.steps, self.context));
    }

    /// EducatGuessRlx: drops the wires of the config's cuts, and makes up for them with as many
    /// equalities across the cuts as hold, and then with whatever else PQE finds.
    fn educated_guess(&mut self, j: usize) {
        let wires: Vec<usize> = self.transition.wires.clone().collect();
        if !wires.is_empty() {
            let candidates = guess::equalities(self.context.problem, &self.transition);
            for cube in self.steps[j - 1].confirm(&self.transition, candidates) {
                self.strengthen(j, cube, Origin::Guess);
            }
            self.pqe(j, &wires);
        }
    }

    /// Figure 3: strengthens the frames until no step leads from H_{j-1} to a bad state of H_j, or
    /// gives a relaxed trace to one, last state first.
    fn rem_bad_st(&mut self, j: usize) -> Option<Vec<State>> {
        while let Some(cex) = self.queries.step_to_bad_state(j, &self.steps[j - 1].kept) {
            if let Some(cex) = self.extend_cex(j, cex.into()) {
                return Some(cex);
            }
        }
        None
    }

    /// Lines 10 to 21 of Figure 3: extends `cex`, which ends in H_j, back to an initial state, or
    /// excludes all its states.
    fn extend_cex(&mut self, j: usize, mut cex: Vec<State>) -> Option<Vec<State>> {
        while let Some(state) = cex.last() {
            let k = j + 1 - cex.len();
            if k == 0 {
                return Some(cex);
            }
            match self.queries.predecessor(k, &self.steps[k - 1].kept, state) {
                Some(predecessor) => cex.push(predecessor),
                None => {
                    self.exclude(k, state);
                    cex.pop();
                }
            }
        }
        None
    }

    /// Figure 4: relaxes the last step until H_j implies the property.
    fn fin_rlx(&mut self, j: usize) {
        while let Some(state) = self.queries.bad_state(j) {
            self.exclude(j, &state);
        }
    }

    /// Makes H_{m-1} ∧ T imply H_m for every m. A repair adds clauses to earlier frames only.
    fn third_co_cond(&mut self, j: usize) {
        let real = self.transition.all();
        for m in (1..=j).rev() {
            for lemma in self.frames.at(m).to_vec() {
                if self.supported.insert((m, lemma.cube().to_vec())) {
                    while let Some(state) = self.queries.predecessor(m, &real, lemma.cube()) {
                        let cex = self.extend_cex(m - 1, vec![state]);
                        assert!(cex.is_none(), "H_{m} excludes a reachable state");
                    }
                }
            }
        }
    }

    /// Gives an m at which H_m implies H_{m-1}, and so is an inductive invariant. The other half of
    /// FinTouch, pushing clauses to earlier frames, is done as each one is added.
    fn fin_touch(&mut self, j: usize) -> Option<usize> {
        (1..=j).find(|&m| {
            let cubes = match m {
                1 => self.transition.initial.iter().map(|&value| vec![!value]).collect(),
                _ => self.frames.at(m - 1).iter().map(|lemma| lemma.cube().to_vec()).collect::<Vec<_>>(),
            };
            cubes.into_iter().all(|cube| {
                let mark = (m, cube);
                self.implied.contains(&mark) || !self.queries.admits(m, &mark.1) && self.implied.insert(mark)
            })
        })
    }

    /// Removes from H_k a state that no real step reaches from H_{k-1}.
    fn exclude(&mut self, k: usize, state: &State) {
        if !self.queries.admits(k, state) {
            return;
        }
        let dropped = self.relax(k, state);
        self.pqe(k, &dropped);
        // PQE may leave the state in, if the relaxed step reaches it only from unreachable states.
        if self.queries.admits(k, state) {
            let cube = self.queries.unreachable_part(k, &self.transition.all(), state);
            self.strengthen(k, cube, Origin::Induction);
        }
    }

    /// Relax: a minimal set of clauses without which step k reaches `state` from H_{k-1}.
    fn relax(&mut self, k: usize, state: &State) -> Vec<usize> {
        let (mut kept, mut dropped) = (self.steps[k - 1].kept.clone(), Vec::new());
        while self.queries.predecessor(k, &kept, state).is_none() {
            let blamed = kept.iter().rposition(|&clause| self.queries.is_in_core(clause));
            dropped.push(kept.remove(blamed.expect("with no clause of T, every state is reached")));
        }
        dropped.retain(|&clause| {
            kept.push(clause);
            self.queries.predecessor(k, &kept, state).is_none() && kept.pop().is_some()
        });
        dropped
    }

    /// Drops these clauses from step k, and adds to H_k what makes up for them.
    fn pqe(&mut self, k: usize, dropped: &[usize]) {
        for cube in self.steps[k - 1].take_out(&self.transition, dropped) {
            self.strengthen(k, cube, Origin::Pqe);
        }
        self.frames.effort(k).dropped += dropped.len();
        self.frames.effort(k).pqe_exact += 1;
    }

    /// Excludes `cube` from H_k. With stuttering, that is right for every earlier frame too.
    fn strengthen(&mut self, k: usize, cube: Vec<Signal>, origin: Origin) {
        let lemma = Lemma::excluding(cube, origin);
        self.context.meter.tick(10 * self.frames.formula(1).count() as u64);
        if self.frames.level_of(&lemma, k).is_none() {
            self.queries.add(k, lemma.cube());
            self.steps[..k].iter_mut().for_each(|step| step.exclude(&self.transition, lemma.cube()));
            self.frames.add(k, lemma);
        }
    }

    fn claim(&self, m: usize) -> Claim {
        let problem = self.context.problem;
        let clauses = self.frames.formula(m).map(Lemma::clause).collect();
        let invariant =
            Invariant { properties: problem.properties.to_vec(), clauses, ..Invariant::default() };
        Claim { circuit: problem.circuit.clone(), invariant, findings: Vec::new() }
    }
}
