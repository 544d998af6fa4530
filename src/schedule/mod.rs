//! Divides the properties into tasks, and shares the machine among them.
//!
//! One thread keeps the books. It starts tasks, hears their engines, has each proof checked and each trace
//! replayed, and answers a false trace with a contract or a wider task. The files add those jobs to
//! [`Scheduler`] one by one.

mod abstractions;
mod cache;
mod candidates;
mod contracts;
mod events;
mod grouping;
pub mod pool;
mod portfolio;
mod progress;
mod proofs;
mod refine;
mod results;
mod reuse;
mod running;
mod scoping;
mod shedding;
mod task;
mod traces;

use crate::base::tuning::schedule::task::CONE_NODE_ALLOWANCE;
use crate::base::{Error, Meter, Result};
use crate::circuit::{Circuit, Signal};
use crate::cuts::{Partition, Plan, Scope};
use crate::engine::gate_abstraction::{Attempt, Finding};
use crate::engine::{Engine, Event, Settings, Technique};
use crate::evidence::outcome::{Outcome, Progress, Status};
use crate::evidence::verifier::Verifier;
use crate::lemmas::Names;
use crate::model::{Model, Node, Op};
use pool::Pool;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use task::{Component, Goal, State, Task};

/// What a run works on.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub model: &'a Model,
    /// The simplified circuit.
    pub circuit: &'a Circuit,
    pub plan: &'a Plan,
    pub settings: &'a Settings,
    pub cache: Option<&'a Path>,
    /// A run of `circuit` in which an engine has already seen a property fail, and the engine's name.
    pub failure: Option<&'a (crate::circuit::BitTrace, &'static str)>,
    /// By depth: properties that are inductive at it, each by itself.
    pub inductive: &'a BTreeMap<usize, Vec<usize>>,
    /// The most work for `meter` and the workers together.
    pub budget: Option<u64>,
    pub meter: &'a Meter,
}

enum Message {
    Engine(&'static str, Event),
    Checked(Result<()>),
    /// The end of a turn on a property.
    Abstracted(Attempt, Finding),
}

struct Scheduler<'a> {
    setup: Setup<'a>,
    /// The simplified circuit, with the gates of goals and lemmas added to its graph.
    design: Circuit,
    partition: &'a Partition<'a>,
    names: Names<'a>,
    constants: Arc<[u128]>,
    verifier: Verifier<'a>,
    goals: Vec<Goal>,
    components: Vec<Component>,
    pool: Pool<Message>,
    /// By allowance, and then in the order of arrival.
    queue: BTreeMap<(u64, usize), Task>,
    running: BTreeMap<usize, running::Running>,
    /// The last number that a task or a check was given.
    number: usize,
    proofs: proofs::Proofs,
    contracts: contracts::Contracts,
    reuse: reuse::Reuse,
    turns: Option<abstractions::Turns>,
    cache: Option<cache::Keeper>,
    /// By property: its position in `outcome`.
    positions: FxHashMap<usize, usize>,
    open: usize,
    has_failure: bool,
    panic: Option<String>,
    outcome: &'a mut Outcome,
    observe: &'a mut dyn FnMut(Progress),
}

/// Settles the open properties of `outcome`. When the meter is stopped, it enters what is known and returns.
pub fn run(
    setup: Setup<'_>,
    verifier: Verifier<'_>,
    outcome: &mut Outcome,
    observe: &mut dyn FnMut(Progress),
) -> Result<()> {
    let is_open = |(_, (_, status)): &(usize, &(usize, Status))| matches!(status, Status::Open { .. });
    let open = outcome.properties.iter().enumerate().filter(is_open);
    let positions: FxHashMap<usize, usize> =
        open.map(|(position, &(property, _))| (property, position)).collect();
    if positions.len() < outcome.properties.len() && !setup.settings.keep_going {
        return Ok(());
    }
    let partition = &Partition::new(&setup.plan.units, setup.circuit);
    let state = |property| if positions.contains_key(&property) { State::Open } else { State::Dropped };
    let mut scheduler = Scheduler {
        setup,
        design: setup.circuit.clone(),
        partition,
        names: Names::new(partition),
        constants: constants(setup.model).into(),
        verifier,
        goals: setup
            .circuit
            .bads
            .iter()
            .enumerate()
            .map(|(property, &bad)| Goal::new(!bad, state(property)))
            .collect(),
        components: Vec::new(),
        pool: Pool::new(setup.settings.threads(), setup.meter.stop()),
        queue: BTreeMap::new(),
        running: BTreeMap::new(),
        number: 0,
        proofs: proofs::Proofs::default(),
        contracts: contracts::Contracts::default(),
        reuse: reuse::Reuse::new(partition),
        turns: None,
        cache: None,
        open: positions.len(),
        positions,
        has_failure: false,
        panic: None,
        outcome,
        observe,
    };
    for (property, status) in &scheduler.outcome.properties {
        if let Status::Open { safe_steps } = *status {
            scheduler.goals[*property].safe_steps = safe_steps;
        }
    }
    crate::base::meter::until_stopped(|| scheduler.run()).transpose()?;
    scheduler.finish();
    Ok(())
}

/// The constants that `model` mentions.
fn constants(model: &Model) -> Vec<u128> {
    let value = |node: &Node| if let Op::Const(value) = &node.op { u128::try_from(value).ok() } else { None };
    model.nodes.iter().filter_map(value).collect::<BTreeSet<_>>().into_iter().collect()
}

impl Scheduler<'_> {
    fn run(&mut self) -> Result<()> {
        let tasks = self.group()?;
        self.load_cache()?;
        if let Some((trace, engine)) = self.setup.failure.filter(|_| !self.is_over()) {
            self.try_trace(trace, engine)?;
        }
        self.prove_inductive()?;
        // What the cache has is checked before any search begins.
        self.work(|scheduler| scheduler.proofs.is_idle(), false)?;
        self.abstract_each()?;
        for mut task in tasks {
            task.goals.retain(|&goal| task.role == task::Role::Main || !self.goals[goal].is_grouped);
            task.goals.iter().for_each(|&goal| self.goals[goal].is_grouped |= task.role != task::Role::Main);
            self.enqueue(task);
        }
        self.work(|_| false, true)?;
        self.panic.take().filter(|_| !self.is_over()).map_or(Ok(()), |panic| Err(Error::bug(panic)))
    }

    /// Goes on until the run is over, `is_done`, or there is nothing left to try.
    fn work(&mut self, is_done: fn(&Self) -> bool, starts_tasks: bool) -> Result<()> {
        while !self.is_over() && !is_done(self) {
            self.setup.meter.tick(0);
            if self.setup.budget.is_some_and(|most| self.setup.meter.work() + self.pool.all_work() > most) {
                break;
            }
            self.tidy();
            self.shed();
            self.start_turns();
            if starts_tasks && self.start_next()? {
                continue;
            }
            let Some((task, worker, note)) = self.pool.next() else { break };
            self.setup.meter.tick(0);
            self.hear(task, worker, note)?;
        }
        Ok(())
    }

    fn is_over(&self) -> bool {
        self.open == 0 || self.has_failure && !self.setup.settings.keep_going
    }

    /// Whether `technique`, one of those that work on tasks, is in use. A bounded run and a single engine have one task.
    fn uses(&self, technique: Technique) -> bool {
        let settings = self.setup.settings;
        matches!(settings.engine, Engine::Auto | Engine::LorIc)
            && !settings.bounded
            && settings.uses(Technique::Tasks)
            && settings.uses(technique)
    }

    fn is_open(&self, goal: usize) -> bool {
        self.goals[goal].state == State::Open
    }

    fn add_goal(&mut self, signal: Signal, component: usize) -> usize {
        self.verifier.state(&self.design.aig, signal);
        self.goals.push(Goal { component, ..Goal::new(signal, State::Open) });
        self.goals.len() - 1
    }

    fn new_number(&mut self) -> usize {
        self.number += 1;
        self.number
    }

    /// A side task on a whole cone of a large design costs much to start, so it waits for those on a few units.
    fn least_allowance(&self, task: &Task) -> u64 {
        let is_costly = task.role != task::Role::Main && !matches!(task.scope, Scope::Units(_));
        if is_costly { CONE_NODE_ALLOWANCE * self.setup.circuit.aig.size() as u64 } else { 0 }
    }

    fn enqueue(&mut self, mut task: Task) {
        task.allowance = task.allowance.max(self.least_allowance(&task));
        let key = (task.allowance, self.new_number());
        self.queue.insert(key, task);
    }

    fn detail(&mut self, line: String) {
        (self.observe)(Progress::Detail(line));
    }
}
