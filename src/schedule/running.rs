//! Starts the engines on a task, and keeps them on the goals that are still open.

use super::pool::Rank;
use super::portfolio::{self, Member, Traits};
use super::task::{Role, State, Task};
use super::{Message, Scheduler};
use crate::base::tuning::schedule::running::*;
use crate::base::{Meter, Result};
use crate::circuit::cnf::Mapping;
use crate::circuit::{Aig, Circuit, Copier, Signal};
use crate::cuts::{Boundary, Roots, Scope, Subsystem};
use crate::engine::{Claim, Conclusion, Context, Event, Exchange, Finding, Problem, Settings, Technique};
use crate::evidence::proof_check::Assumption;
use crate::lemmas::Lemmas;
use rustc_hash::FxHashSet;
use std::sync::{Arc, OnceLock};

/// What the engines on one task read.
pub struct Shared {
    pub system: Subsystem,
    /// The first engine that has a turn makes it.
    mapping: OnceLock<Mapping>,
    pub boundaries: Vec<Boundary>,
    seeds: Vec<Vec<Signal>>,
    constants: Arc<[u128]>,
    settings: Settings,
    pub exchange: Exchange,
}

impl Shared {
    fn problem<'a>(&'a self, mapping: &'a Mapping, properties: &'a [usize]) -> Problem<'a> {
        let Self { system, boundaries, seeds, constants, settings, .. } = self;
        Problem { circuit: &system.circuit, mapping, properties, boundaries, constants, seeds, settings }
    }

    fn work(&self, member: Member, properties: &[usize], meter: &Meter, tell: &dyn Fn(Message)) {
        // The others may wait for the mapping, so it is made on a meter that never pauses.
        let unpaused = Meter::new(meter.stop().clone());
        let mapping = self.mapping.get_or_init(|| {
            Mapping::of(&self.system.circuit, !self.settings.uses(Technique::CutMapping), &unpaused)
        });
        meter.tick(unpaused.work());
        let report = |event| tell(Message::Engine(member.name, event));
        match (member.run)(Context {
            problem: self.problem(mapping, properties),
            exchange: &self.exchange,
            meter,
            report: &report,
        }) {
            Conclusion::GaveUp => {}
            conclusion => report(Event::Concluded(conclusion)),
        }
    }
}

/// The lemmas of `claim`, which is about `system`, in `graph`, the design's.
pub fn in_design(system: &Subsystem, claim: &Claim, graph: &mut Aig) -> Lemmas {
    let mut copier: Copier = system.leaves.iter().copied().collect();
    let found = Lemmas { invariant: claim.invariant.clone(), findings: claim.findings.clone() };
    found.copy(&mut copier, &claim.circuit.aig, graph, |word| system.words.get(word).copied())
}

/// Whether `circuit` has no latches but those of clocked assertions, and a few that tell the first steps.
fn is_stateless(circuit: &Circuit) -> bool {
    let is_bad: FxHashSet<usize> = circuit.bads.iter().map(|bad| bad.node()).collect();
    let state = circuit.latches.iter().filter(|latch| !is_bad.contains(&latch.signal.node()));
    state.count() <= MOST_FLAGS
}

pub struct Running {
    pub task: Task,
    pub shared: Arc<Shared>,
    /// The positions of the goals that the provers work on: all but those that have failed or were dropped.
    pub properties: Arc<Vec<usize>>,
    pub open: usize,
    /// The positions of the goals that were settled since it was last tidied.
    pub settled: Vec<usize>,
    /// Each engine, with its worker.
    pub members: Vec<(Member, usize)>,
    pub seeds: Lemmas,
    /// The number of its component's proofs when it began, and its work at the last review.
    pub known_proofs: usize,
    pub reviewed: u64,
    pub learnt: Vec<Finding>,
    pub held_back: Option<String>,
}

impl Scheduler<'_> {
    /// Starts a task if there is room. Says whether it took one from the queue.
    pub(super) fn start_next(&mut self) -> Result<bool> {
        let nodes: usize =
            self.running.values().map(|running| running.shared.system.circuit.aig.size()).sum();
        let (live, threads) = (self.running.len() + self.proofs.checks(), self.setup.settings.threads());
        let has_room = live < FEWEST_LIVE * threads || live < MOST_LIVE && nodes < MOST_NODES;
        let Some((_, mut task)) = has_room.then(|| self.queue.pop_first()).flatten() else {
            return Ok(false);
        };
        task.goals.retain(|&goal| self.is_open(goal));
        task.assumed
            .retain(|assumed| matches!(self.goals[assumed.statement].state, State::Open | State::Proved));
        if task.goals.is_empty() || self.repeats_main(&mut task) {
            self.release(&mut task);
            return Ok(true);
        }
        if task.allowance < self.least_allowance(&task) {
            self.enqueue(task);
            return Ok(true);
        }
        self.narrow(&mut task);
        if let Some((task, system)) = self.reuse_or_wait(task)? {
            self.start(task, system);
        }
        Ok(true)
    }

    pub(super) fn roots(&self, task: &Task) -> Roots {
        Roots {
            goals: task.goals.iter().map(|&goal| self.goals[goal].signal).collect(),
            assumed: task
                .assumed
                .iter()
                .map(|assumed| (self.goals[assumed.statement].signal, assumed.is_delayed))
                .collect(),
            ..Roots::default()
        }
    }

    pub(super) fn is_whole(&self, task: &Task) -> bool {
        task.scope == Scope::Design
            && task.assumed.is_empty()
            && task.goals.len() == self.components[task.component].goals.len()
            && self.components.len() == 1
            && task.goals.iter().all(|&goal| goal < self.design.bads.len())
    }

    pub(super) fn subsystem(&self, task: &Task) -> Subsystem {
        let roots = self.roots(task);
        let system = if self.is_whole(task) {
            Subsystem::whole(self.setup.circuit, &roots.goals)
        } else {
            Subsystem::new(&self.design, self.partition, &task.scope, &roots)
        };
        self.setup.meter.tick(NODE_WORK * system.circuit.aig.size() as u64);
        system
    }

    /// Lets `task` assume the proved goals of its component that read no other state than `system` has.
    fn assume_proved(&self, task: &mut Task, system: &Subsystem) -> bool {
        let is_inside = |&&goal: &&usize| {
            let mut owned = self.partition.leaves(&self.design, self.goals[goal].signal);
            owned.retain(|&node| self.partition.owner(node).is_some());
            !owned.is_empty() && owned.iter().all(|&node| system.copies.get(Signal::of_node(node)).is_some())
        };
        let is_new = |&&goal: &&usize| {
            self.goals[goal].state == State::Proved
                && task.assumed.iter().all(|known| known.statement != goal)
        };
        let proved: Vec<usize> = self.components[task.component]
            .goals
            .iter()
            .filter(is_new)
            .take(MOST_ASSUMED)
            .filter(is_inside)
            .copied()
            .collect();
        task.assumed.extend(proved.iter().map(|&statement| Assumption { statement, is_delayed: false }));
        !proved.is_empty()
    }

    fn start(&mut self, mut task: Task, mut system: Subsystem) {
        let component = &self.components[task.component];
        let mut seeds = task.seeds.as_deref().cloned().unwrap_or_default();
        if task.role != Role::Module {
            if self.assume_proved(&mut task, &system) {
                system = self.subsystem(&task);
            }
            seeds.absorb(component.seeds.clone());
            for &proof in component.proofs.iter().rev().filter(|_| self.uses(Technique::Reuse)) {
                if seeds.invariant.clauses.len() < MOST_SEEDS {
                    seeds.absorb(self.proofs.done[proof].lemmas.clone());
                }
            }
        }
        let is_latch: Vec<bool> = system.circuit.latch_table().iter().map(Option::is_some).collect();
        let latches =
            system.leaves.iter().filter(|(leaf, origin)| is_latch[leaf.node()] && !origin.is_constant());
        let mut copier: Copier = latches.map(|&(leaf, origin)| (origin, leaf)).collect();
        seeds.invariant.hints.clear();
        let mut clauses =
            seeds.copy(&mut copier, &self.design.aig, &mut system.circuit.aig, |_| None).invariant.clauses;
        clauses.sort_unstable();
        clauses.dedup();

        // Only the whole design is sure to be safe for as long as its goals are.
        let safe_steps = task
            .goals
            .iter()
            .map(|&goal| self.goals[goal].safe_steps)
            .min()
            .filter(|_| task.scope == Scope::Design);
        let shared = Arc::new(Shared {
            mapping: OnceLock::new(),
            boundaries: system.boundaries(self.setup.plan, &task.goals),
            seeds: clauses,
            constants: self.constants.clone(),
            settings: self.setup.settings.clone(),
            exchange: Exchange::new(safe_steps.unwrap_or(0), task.goals.len()),
            system,
        });
        let properties: Arc<Vec<usize>> = Arc::new((0..task.goals.len()).collect());
        let traits = Traits {
            is_beside: task.role != Role::Main,
            is_alone: task.role == Role::Main && self.components.len() == 1,
            is_stateless: is_stateless(&shared.system.circuit),
        };
        let members = portfolio::members(shared.problem(&Mapping::default(), &properties), traits);
        let mut running = Running {
            open: task.goals.len(),
            known_proofs: component.proofs.len(),
            members: Vec::new(),
            settled: Vec::new(),
            reviewed: 0,
            learnt: Vec::new(),
            held_back: None,
            task,
            shared,
            properties,
            seeds,
        };
        let number = self.new_number();
        running.members =
            members.into_iter().map(|member| (member, self.spawn(number, &running, member, 0))).collect();
        if !self.is_whole(&running.task) {
            self.detail(format!("task {number}: {}", self.describe(&running)));
        }
        self.running.insert(number, running);
    }

    pub(super) fn spawn(&mut self, number: usize, running: &Running, member: Member, work: u64) -> usize {
        let (shared, properties) = (running.shared.clone(), running.properties.clone());
        let priorities = shared.exchange.priorities.clone();
        let weigh = Box::new(move |work| member.weighted(work, &priorities));
        let rank = Rank { account: running.task.account(), task: number, title: member.title, work, weigh };
        self.pool.add(rank, Box::new(move |meter, tell| shared.work(member, &properties, meter, tell)))
    }

    /// Stops the engines on a task, and gives it with the work that it has had.
    pub(super) fn stop(&mut self, number: usize) -> (Running, u64) {
        let (running, work) = (self.running.remove(&number).expect("it is running"), self.pool.end(number));
        running.task.goals.iter().for_each(|&goal| {
            self.goals[goal].contract.iter_mut().for_each(|contract| contract.work += work)
        });
        (running, work)
    }

    /// The task of `running`, with what its engines have shown to hold for ever as the seeds of its next start.
    pub(super) fn with_lemmas(&mut self, running: Running) -> Task {
        let Some(facts) = running.shared.exchange.latest_facts() else { return running.task };
        let mut seeds = in_design(&running.shared.system, &facts, &mut self.design.aig);
        seeds.take_text(&running.seeds);
        Task { seeds: Some(Arc::new(seeds)), ..running.task }
    }

    /// Tells the engines of the goals that were settled. Only provers that had a failed goal start again.
    pub(super) fn tidy(&mut self) {
        let touched: Vec<usize> = self
            .running
            .iter()
            .filter(|(_, running)| !running.settled.is_empty())
            .map(|(&number, _)| number)
            .collect();
        for number in touched {
            let Some(mut running) = self.running.remove(&number) else { continue };
            let settled = std::mem::take(&mut running.settled);
            running.open -= settled.len();
            let state = |position: usize| self.goals[running.task.goals[position]].state;
            let is_kept = |&position: &usize| matches!(state(position), State::Open | State::Proved);
            // With half of its goals gone, a task has a smaller cone and more to assume.
            let is_halved = 2 * running.open <= running.task.goals.len()
                && settled.iter().any(is_kept)
                && !(running.task.role == Role::Main
                    && self.components[running.task.component].awaits_induction)
                && self.uses(Technique::Tasks);
            if running.open == 0 || is_halved {
                self.pool.end(number);
                let task = if running.open == 0 { running.task } else { self.with_lemmas(running) };
                self.enqueue(task);
                continue;
            }
            if !settled.iter().all(is_kept) {
                running.properties = Arc::new(running.properties.iter().copied().filter(is_kept).collect());
                for index in (0..running.members.len())
                    .filter(|&index| running.members[index].0.proves)
                    .collect::<Vec<_>>()
                {
                    let (member, worker) = running.members[index];
                    let work = self.pool.cancel(worker);
                    running.members[index].1 = self.spawn(number, &running, member, work);
                }
            }
            settled.into_iter().for_each(|position| running.shared.exchange.retire(position));
            self.running.insert(number, running);
        }
    }
}
