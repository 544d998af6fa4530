//! Starts a run from the proofs and traces of the last one, and leaves its own for the next.

use super::contracts::Candidate;
use super::proofs::{Proof, Source};
use super::task::{Role, Task};
use super::{Scheduler, portfolio};
use crate::base::Result;
use crate::base::tuning::schedule::cache::*;
use crate::circuit::{BitTrace, Signal};
use crate::cuts::{Scope, distinct};
use crate::engine::Engine;
use crate::evidence::proof_check::Assumption;
use crate::lemmas::Template;
use crate::lemmas::cache::{self, Cache, GoalName, Record, ScopeName};
use rustc_hash::FxHashMap;

pub struct Keeper {
    files: Cache,
    /// By property or part: its name.
    names: Vec<String>,
    pub traces: Vec<(BitTrace, &'static str)>,
    /// The numbers of proofs and traces that the files have, and the turns of the run so far.
    saved: (usize, usize),
    turns: u64,
}

impl Scheduler<'_> {
    fn leaves(&self) -> Vec<Signal> {
        self.design
            .inputs
            .iter()
            .copied()
            .chain(self.design.latches.iter().map(|latch| latch.signal))
            .collect()
    }

    /// The name of each property, and of each part under its whole.
    fn goal_names(&self) -> Vec<String> {
        let mut names: Vec<String> =
            self.setup.model.properties.iter().map(|property| property.name.clone()).collect();
        names.resize(self.goals.len(), String::new());
        for (whole, goal) in self.goals.iter().enumerate() {
            goal.parts
                .iter()
                .enumerate()
                .for_each(|(position, &part)| names[part] = format!("{}/{position}", names[whole]));
        }
        names
    }

    pub(super) fn load_cache(&mut self) -> Result<()> {
        let (Some(folder), settings) = (self.setup.cache, self.setup.settings) else { return Ok(()) };
        let properties: Vec<usize> = self.outcome.properties.iter().map(|&(property, _)| property).collect();
        let files = Cache::new(folder, self.setup.model, &properties, settings.bounded);
        let record = files.load();
        let names = self.goal_names();
        self.cache =
            Some(Keeper { files, names: names.clone(), traces: Vec::new(), saved: (0, 0), turns: 0 });
        // `--engine bmc` promises the shortest trace.
        if settings.engine != Engine::Bmc {
            self.try_traces(&record)?;
        }
        if !settings.bounded && !self.is_over() {
            self.try_proofs(&record, &names)?;
        }
        self.detail(format!(
            "cache: trying {} proofs and {} traces",
            record.proofs.len(),
            record.traces.len()
        ));
        Ok(())
    }

    fn try_traces(&mut self, record: &Record) -> Result<()> {
        let own = self.leaves();
        let leaf = |((name, bit), position): (&(Option<String>, usize), usize)| match name {
            Some(name) => self.names.bit(&self.design, name, *bit),
            None => own.get(position).copied(),
        };
        let leaves: Vec<Option<Signal>> = record.leaves.iter().zip(0..).map(leaf).collect();
        for trace in &record.traces {
            let ones =
                |bits: &[usize]| distinct(bits.iter().filter_map(|&bit| Some((*leaves.get(bit)?)?.node())));
            let is_one = |ones: &[usize], leaf: Signal| ones.binary_search(&leaf.node()).is_ok();
            let start = ones(&trace.start);
            let step = |bits: &Vec<usize>| {
                let ones = ones(bits);
                self.setup.meter.tick(self.design.inputs.len() as u64);
                self.design.inputs.iter().map(|&input| is_one(&ones, input)).collect()
            };
            let bits = BitTrace {
                start: self
                    .design
                    .latches
                    .iter()
                    .map(|latch| latch.init.unwrap_or(is_one(&start, latch.signal)))
                    .collect(),
                inputs: trace
                    .steps
                    .iter()
                    .take(MOST_TRACE_BITS / (self.design.inputs.len() + 64))
                    .map(step)
                    .collect(),
            };
            if !self.is_over() {
                self.try_trace(&bits, portfolio::name(&trace.engine))?;
            }
        }
        Ok(())
    }

    fn try_proofs(&mut self, record: &Record, names: &[String]) -> Result<()> {
        let by_name: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
        let by_path: FxHashMap<&str, usize> =
            self.partition.units.iter().map(|unit| unit.name.as_str()).zip(0..).collect();
        let mut contracts = Vec::new();
        for template in &record.contracts {
            let lemma = template.at(&mut self.design, &self.names, &[]);
            let signal = lemma.signals().next();
            contracts.push(signal.map(|signal| Candidate { signal, lemma, template: None }));
        }
        let mut proofs = Vec::new();
        // A contract's component is that of the goal which assumes it, and that comes first in the record.
        for stored in &record.proofs {
            let goal = |scheduler: &Self, name: &GoalName| match name {
                GoalName::Named(name, position) if names.get(*position) == Some(name) => Some(*position),
                GoalName::Named(name, position) => {
                    by_name.get(name.as_str()).copied().or((*position < names.len()).then_some(*position))
                }
                GoalName::Contract(index) => {
                    scheduler.contracts.goals.get(&contracts.get(*index)?.as_ref()?.signal).copied()
                }
            };
            let mut goals = distinct(stored.goals.iter().filter_map(|name| goal(self, name)));
            goals.retain(|&goal| self.is_open(goal) && self.goals[goal].signal != Signal::TRUE);
            let Some(component) = goals.first().map(|&goal| self.goals[goal].component) else { continue };
            let scope = match &stored.scope {
                ScopeName::Units(paths) => Scope::Units(distinct(
                    paths.iter().filter_map(|path| by_path.get(path.as_str()).copied()),
                )),
                ScopeName::Cone => Scope::Cone,
                ScopeName::Design => Scope::Design,
            };
            let mut task = Task::new(goals, scope, component, Role::Module);
            for (name, is_delayed) in &stored.assumed {
                let statement = match name {
                    GoalName::Contract(index) => contracts
                        .get(*index)
                        .cloned()
                        .flatten()
                        .map(|candidate| self.contract_goal(candidate, component)),
                    name => goal(self, name),
                };
                task.assumed
                    .extend(statement.map(|statement| Assumption { statement, is_delayed: *is_delayed }));
                task.goals
                    .iter()
                    .filter(|_| !is_delayed)
                    .for_each(|&goal| self.goals[goal].rests_on.extend(statement));
            }
            let mut lemmas = stored.lemmas.at(&mut self.design, &self.names, &[]);
            lemmas.invariant.depth = lemmas.invariant.depth.min(MOST_DEPTH);
            task.goals
                .iter()
                .for_each(|&goal| self.goals[goal].is_grouped |= matches!(task.scope, Scope::Units(_)));
            proofs.push(Proof {
                task,
                lemmas,
                engine: portfolio::name(&stored.engine),
                source: Source::Cache,
                work: stored.work,
            });
        }
        (names.len()..self.goals.len()).for_each(|goal| self.assign(goal));
        for proof in proofs {
            let system = (proof.task.scope != Scope::Design).then(|| self.subsystem(&proof.task));
            self.submit(proof, system.as_ref())?;
            self.work(|scheduler| scheduler.proofs.checks() < scheduler.setup.settings.threads(), false)?;
        }
        Ok(())
    }

    /// Saves after doubling numbers of turns, so that a run which is killed has not been in vain.
    pub(super) fn save_now_and_then(&mut self) {
        let Some(keeper) = &mut self.cache else { return };
        keeper.turns += 1;
        if keeper.turns >= FIRST_SAVE && keeper.turns.is_power_of_two()
            || keeper.turns.is_multiple_of(LONGEST_UNSAVED)
        {
            self.save();
        }
    }

    pub(super) fn save(&mut self) {
        let Some(mut keeper) = self.cache.take() else { return };
        let mut steps = self.verifier.support();
        steps.retain(|&step| self.proofs.done[step].source != Source::Plain);
        let is_news = steps.iter().any(|&step| self.proofs.done[step].source != Source::Cache)
            || !keeper.traces.is_empty();
        let counts = (steps.len(), keeper.traces.len());
        if std::mem::replace(&mut keeper.saved, counts) != counts && is_news {
            let mut record = self.record_proofs(&steps, &keeper.names);
            self.record_traces(&mut record, &keeper.traces);
            if let Err(error) = keeper.files.store(&record) {
                return self.outcome.warnings.push(format!("the cache was not updated: {error}"));
            }
            self.detail(format!("cache: saved {} proofs and {} traces", counts.0, counts.1));
        }
        self.cache = Some(keeper);
    }

    /// Each contract's proof comes after one that assumes it.
    fn record_proofs(&self, steps: &[usize], names: &[String]) -> Record {
        let mut record = Record::default();
        let (mut positions, mut is_listed) = (FxHashMap::default(), vec![false; self.proofs.done.len()]);
        let mut order: Vec<usize> = steps
            .iter()
            .copied()
            .filter(|&step| self.proofs.done[step].task.goals[0] < names.len())
            .collect();
        while let Some(&step) = order.get(record.proofs.len()) {
            let Proof { task, lemmas, engine, work, .. } = &self.proofs.done[step];
            let mut name = |goal: usize| match &self.goals[goal].contract {
                None => GoalName::Named(names[goal].clone(), goal),
                Some(contract) => GoalName::Contract(*positions.entry(goal).or_insert_with(|| {
                    order.extend(
                        self.verifier
                            .ledger
                            .proved_by(goal)
                            .filter(|&step| !std::mem::replace(&mut is_listed[step], true)),
                    );
                    record.contracts.push(self.template_of(&contract.lemma, &[]));
                    record.contracts.len() - 1
                })),
            };
            let proof = cache::Proof {
                goals: task.goals.iter().map(|&goal| name(goal)).collect(),
                assumed: task
                    .assumed
                    .iter()
                    .map(|assumed| (name(assumed.statement), assumed.is_delayed))
                    .collect(),
                scope: match &task.scope {
                    Scope::Units(units) => ScopeName::Units(
                        units.iter().map(|&unit| self.partition.units[unit].name.clone()).collect(),
                    ),
                    Scope::NarrowCone | Scope::Cone => ScopeName::Cone,
                    Scope::Design => ScopeName::Design,
                },
                lemmas: Template::new(lemmas, &self.design, &self.names, &[], &[]),
                engine: engine.to_string(),
                work: *work,
            };
            record.proofs.push(proof);
        }
        record
    }

    fn record_traces(&self, record: &mut Record, traces: &[(BitTrace, &str)]) {
        let name = |leaf: &Signal| {
            let named = self
                .partition
                .places(leaf.node())
                .find(|&(word, bit)| self.design.words[word].bits[bit] == Some(*leaf));
            named.map_or((None, 0), |(word, bit)| (self.design.words[word].name.clone(), bit))
        };
        record.leaves = self.leaves().iter().filter(|_| !traces.is_empty()).map(name).collect();
        let ones = |bits: &[bool], first: usize| {
            (first..).zip(bits).filter(|(_, bit)| **bit).map(|(position, _)| position).collect()
        };
        let trace = |(bits, engine): &(BitTrace, &str)| cache::Trace {
            start: ones(&bits.start, self.design.inputs.len()),
            steps: bits.inputs.iter().map(|step| ones(step, 0)).collect(),
            engine: engine.to_string(),
        };
        record.traces = traces.iter().map(trace).collect();
    }
}
