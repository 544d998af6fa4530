//! The machinery of inductive clauses (Bradley's IC3), on which `lor-ic` repairs its frames.

mod block;
mod distances;
mod generalise;
mod lazy;
mod lift;
mod obstacles;
mod push;
mod siblings;
mod system;
mod team;
mod trim;

pub use block::{Blocking, Obligations};
pub use system::{Role, System};
pub use team::Log;

use super::context::Context;
use super::frames::{FOREVER, Frames, Lemma};
use crate::base::Rng;
use crate::circuit::cnf::Encoder;
use crate::circuit::{Circuit, Signal};
use crate::sat::Answer;
use lazy::LazyLemma;
use lift::{Lifted, Lifter};
use obstacles::Obstacles;
use rustc_hash::FxHashSet;
use siblings::Siblings;

/// The ways in which two runs of the machinery may differ.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Whether the frames assume the properties, as in Bradley's IC3, or must imply them, as in PDR.
    pub assume_properties: bool,
    /// Whether a step must also meet those of the next step's constraints that read no input.
    pub look_ahead: bool,
    /// Whether latches and constraints are left out until a false trace shows the need for them.
    pub localise: bool,
}

impl Style {
    pub const PLAIN: Self = Self { assume_properties: false, look_ahead: false, localise: false };
}

/// The solver of one frame, with the count of the lemmas that it was given.
struct FrameSolver {
    encoder: Encoder,
    lemmas: usize,
}

pub struct Ic3<'a> {
    pub context: Context<'a>,
    pub system: System,
    pub frames: Frames,
    pub style: Style,
    /// What holds in every step that a solver sees.
    axioms: Vec<Signal>,
    /// What a step from one state to the next needs beside the axioms.
    pub step: Signal,
    /// True in a state from which a property fails: at once, or in the next step.
    pub failure: Signal,
    /// True wherever `failure` is, in every run.
    given_ahead: Vec<Signal>,
    pub lazy: Vec<LazyLemma>,
    distances: Vec<distances::Distance>,
    /// By level, and last the one for `FOREVER`. Each is built when it is first asked.
    solvers: Vec<Option<FrameSolver>>,
    /// The lowest level that has gained a lemma since the last pushing.
    lowest_changed: usize,
    /// By node: how much it has appeared in lemmas of late.
    activity: Vec<f32>,
    bump: f32,
    lifter: Lifter,
    obstacles: Obstacles,
    siblings: Siblings,
    /// The constraints that the frames keep so far. A false trace adds those that it breaks.
    enforced: Vec<Signal>,
    /// Whether generalisation has met a hard query for the present obligation.
    met_hard_query: bool,
    pub queries: usize,
    teammate: Option<team::Teammate>,
    rng: Rng,
}

impl<'a> Ic3<'a> {
    pub fn new(context: Context<'a>, style: Style) -> Self {
        let problem = context.problem;
        let mut system = System::new(problem, context.meter);
        if style.localise {
            // Many assumptions may come as one, and few of them be needed.
            let Circuit { aig, constraints, .. } = &mut system.circuit;
            *constraints = constraints.iter().flat_map(|&constraint| aig.conjuncts(constraint)).collect();
        }
        let mut axioms = system.circuit.constraints.clone();
        let mut failure = system.circuit.aig.any(problem.bads());
        let mut step = Signal::TRUE;
        if style.look_ahead {
            let of_state: Vec<Signal> =
                axioms.iter().copied().filter(|&constraint| !system.reads_input(constraint)).collect();
            let ahead = system.prime(&of_state);
            step = system.circuit.aig.all(ahead);
        }
        if style.assume_properties {
            system.prime(&problem.bads().collect::<Vec<_>>());
            let ahead = system.prime(&[&axioms[..], &[failure]].concat());
            failure = system.circuit.aig.all(ahead);
            axioms.extend(problem.bads().map(|bad| !bad));
        }
        system.refresh([step, failure]);
        if style.localise {
            problem.circuit.latches.iter().for_each(|latch| system.set_hidden(latch.signal, true));
        }
        Self {
            context,
            system,
            frames: Frames::default(),
            style,
            axioms,
            step,
            failure,
            given_ahead: Vec::new(),
            lazy: Vec::new(),
            distances: Vec::new(),
            solvers: vec![None, None],
            lowest_changed: 1,
            activity: Vec::new(),
            bump: 1.0,
            met_hard_query: false,
            queries: 0,
            lifter: Lifter::default(),
            obstacles: Obstacles::default(),
            siblings: Siblings::new(problem.circuit),
            enforced: if style.localise { Vec::new() } else { problem.circuit.constraints.clone() },
            teammate: None,
            rng: Rng::new(problem.settings.seed),
        }
    }

    /// Shares all lemmas with the other runs that have joined. None of them may assume the properties, or localise.
    pub fn join_team(&mut self) {
        let mate = self.context.exchange.team().join();
        self.rng = Rng::new(self.context.problem.settings.seed.wrapping_add(mate.number));
        self.teammate = Some(mate);
    }

    pub fn open_frame(&mut self) {
        self.frames.open();
        self.solvers.insert(self.frames.top(), None);
    }

    pub fn axioms(&self) -> impl Iterator<Item = Vec<Signal>> {
        self.axioms.iter().map(|&axiom| vec![axiom])
    }

    /// The axioms, and the clauses of H_level.
    pub fn clauses(&self, level: usize) -> Vec<Vec<Signal>> {
        if level > 0 {
            return self.axioms().chain(self.frames.formula(level).map(Lemma::clause)).collect();
        }
        let initial =
            self.system.circuit.latches.iter().filter_map(|latch| Some(vec![latch.signal ^ !latch.init?]));
        self.axioms().chain(initial).collect()
    }

    /// `encoder`, with the clauses of `level`.
    pub fn load(&self, mut encoder: Encoder, level: usize) -> Encoder {
        self.clauses(level).iter().for_each(|clause| encoder.add_clause(&self.system.mapping, clause));
        encoder
    }

    /// As `load`, without the constraints that no trace has needed yet.
    fn load_enforced(&self, mut encoder: Encoder, level: usize) -> Encoder {
        let mut waived: FxHashSet<&Signal> =
            self.system.circuit.constraints.iter().filter(|_| self.style.localise).collect();
        self.enforced.iter().for_each(|constraint| _ = waived.remove(constraint));
        let is_waived = |clause: &Vec<Signal>| matches!(clause[..], [unit] if waived.contains(&unit));
        let mut clauses = self.clauses(level);
        let lemmas = clauses.split_off(self.axioms.len());
        clauses
            .iter()
            .filter(|clause| !is_waived(clause))
            .chain(&lemmas)
            .for_each(|clause| encoder.add_clause(&self.system.mapping, clause));
        encoder
    }

    fn enforce(&mut self, constraint: Signal) {
        self.enforced.push(constraint);
        self.obstacles = Obstacles::default();
        self.lowest_changed = 1;
        for solver in self.solvers.iter_mut().flatten() {
            solver.encoder.add_clause(&self.system.mapping, &[constraint]);
        }
    }

    fn slot(&self, level: usize) -> usize {
        level.min(self.solvers.len() - 1)
    }

    /// The solver of H_level, after a query.
    pub fn solver(&self, level: usize) -> &Encoder {
        &self.solvers[self.slot(level)].as_ref().expect("it was asked").encoder
    }

    /// Asks for a state of H_level.
    pub fn query(
        &mut self,
        level: usize,
        assumptions: &[Signal],
        temporary: &[Signal],
        budget: u64,
    ) -> Answer {
        let slot = self.slot(level);
        let mut solver = self.solvers[slot].take().unwrap_or_else(|| {
            let empty = Encoder::new(self.context.problem.settings.backend.short(self.context.meter));
            FrameSolver {
                encoder: self.load_enforced(empty, level),
                lemmas: self.frames.formula(level).count(),
            }
        });
        let answer = solver.encoder.query(&self.system.mapping, assumptions, temporary, budget);
        self.solvers[slot] = Some(solver);
        self.queries += 1;
        if !self.style.assume_properties && !self.style.localise {
            self.context.exchange.count_query();
        }
        answer
    }

    /// Asks for a step from H_level into `cube`; with `from_outside`, from a state outside it.
    pub fn find_step(&mut self, level: usize, cube: &[Signal], from_outside: bool, budget: u64) -> Answer {
        // Early assumptions are the likeliest to end up in the core.
        let mut ordered = cube.to_vec();
        ordered.sort_by(|&a, &b| self.rank(b).total_cmp(&self.rank(a)));
        let assumptions: Vec<Signal> =
            [self.step].into_iter().chain(ordered.iter().map(|&signal| self.system.next(signal))).collect();
        ordered.truncate(if from_outside { cube.len() } else { 0 });
        ordered.iter_mut().for_each(|signal| *signal = !*signal);
        self.context.meter.tick(60 * cube.len() as u64);
        self.query(level, &assumptions, &ordered, budget)
    }

    /// After `find_step` said `Unsat`: the part of `cube` that the solver needed, still apart from the initial states.
    fn core(&self, level: usize, cube: &[Signal]) -> Vec<Signal> {
        let is_needed = |signal: Signal| self.solver(level).failed(self.system.next(signal));
        let apart = cube.iter().copied().filter(|&signal| self.system.initial(signal) == Some(false));
        let anchor = apart
            .max_by(|&a, &b| is_needed(a).cmp(&is_needed(b)).then(self.rank(a).total_cmp(&self.rank(b))));
        cube.iter().copied().filter(|&signal| is_needed(signal) || Some(signal) == anchor).collect()
    }

    /// After a satisfiable query: states, its model among them, that meet the constraints and
    /// `targets` under the same inputs. The second part has more that is true of the model: the negations of the
    /// relations that it breaks, and some distances.
    fn lift(&mut self, level: usize, targets: &[Signal]) -> (Lifted, Vec<Signal>) {
        let mut lifter = std::mem::take(&mut self.lifter);
        let (system, solver) = (&self.system, self.solver(level));
        let leaf = |leaf: Signal| {
            let value = solver.value(leaf).or(system.initial(leaf)).unwrap_or(false);
            let is_kept = system.role(leaf.node()) == Role::Latch;
            let cost = if is_kept { 1.0 / (self.rank(leaf) / self.bump + 1e-20) } else { 0.0 };
            (value, cost)
        };
        lifter.start(system);
        let targets = || targets.iter().chain(&self.enforced).copied();
        assert!(targets().all(|target| lifter.evaluate(system, target, &leaf)), "a model meets its query");
        let mut lifted = lifter.justify(system, targets());
        let mut facts = self.broken_relations(&mut lifter, &leaf);
        facts.extend(self.widen_to_distances(&mut lifted, &mut lifter, &leaf));

        self.context.meter.tick(25 * std::mem::take(&mut lifter.visits));
        self.lifter = lifter;
        (lifted, facts)
    }

    /// After `find_step` said `Sat`: the states that step into `cube`.
    fn predecessor(&mut self, level: usize, cube: &[Signal]) -> (Lifted, Vec<Signal>) {
        let targets: Vec<Signal> = cube.iter().map(|&signal| self.system.next(signal)).collect();
        self.lift(level, &targets)
    }

    /// Adds `lemma` to H_1, …, H_level.
    pub fn add_lemma(&mut self, level: usize, lemma: Lemma) {
        let clause = lemma.clause();
        self.teammate.iter_mut().for_each(|mate| mate.unsent.push((level, lemma.clone())));
        let first = self.frames.add(level, lemma.clone()) + 1;
        self.obstacles.note_lemma(first..=level, &lemma);
        self.lowest_changed = self.lowest_changed.min(first);
        let last = self.slot(level);
        for solver in self.solvers[first..=last].iter_mut().flatten() {
            solver.encoder.add_clause(&self.system.mapping, &clause);
            solver.lemmas += 1;
        }
        self.context
            .meter
            .tick(500 + 4 * (first - 1..=last).map(|level| self.frames.at(level).len() as u64).sum::<u64>());
    }

    /// Drops the solvers that are mostly subsumed lemmas, to be built afresh.
    fn drop_stale_solvers(&mut self) {
        let mut live = self.frames.at(FOREVER).len();
        for level in (1..=self.frames.top()).rev() {
            live += self.frames.at(level).len();
            self.solvers[level].take_if(|solver| solver.lemmas > 2 * live + 500);
        }
    }
}
