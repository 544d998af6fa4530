//! Gives each property of a large design turns on its own gate-level abstraction, with more work each time.
//!
//! The turns have the machine alone for as long as they settle properties. After that they share it with the tasks.

use super::pool::{Account, Rank};
use super::proofs::{Proof, Source};
use super::running::in_design;
use super::task::{Role, State, Task};
use super::{Message, Scheduler};
use crate::base::tuning::engine::gate_abstraction::{ADVISED, FIRST_BUDGET, LEAD, LEAD_SHARE, MANY_STEPS};
use crate::base::tuning::schedule::events::GROWTH;
use crate::base::tuning::schedule::grouping::MAIN_WEIGHT;
use crate::base::{Result, Rng, heap};
use crate::circuit::{Signal, Word, WordKind};
use crate::cuts::Scope;
use crate::engine::gate_abstraction::{Attempt, Design, Finding, NAME, applies};
use crate::evidence::proof_check::Assumption;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Copy)]
struct Turn {
    goal: usize,
    budget: u64,
    /// The goal that it assumes.
    given: Option<usize>,
}

pub struct Turns {
    design: Arc<Design>,
    /// The memory that the run held before the first turn.
    pub design_bytes: usize,
    account: usize,
    /// The work of that account when a turn last settled its goal.
    last_verdict: u64,
    /// By goal.
    waiting: BTreeMap<usize, (Attempt, Turn)>,
    /// The goals that wait: by the work that is held against them, and then in the order of arrival.
    queue: BTreeSet<(u64, usize, usize)>,
    /// By task.
    running: BTreeMap<usize, Turn>,
    /// By antecedent that has not matched in random runs: its assertions.
    idle: BTreeMap<Signal, Vec<usize>>,
    /// By goal that such an antecedent never matches: the same.
    asked: BTreeMap<usize, Vec<usize>>,
}

impl Scheduler<'_> {
    /// Gives the first turns, and returns when the tasks are to start.
    pub(super) fn abstract_each(&mut self) -> Result<()> {
        let (settings, circuit) = (self.setup.settings, self.setup.circuit);
        if self.is_over() || !applies(self.setup.model, self.positions.len(), circuit.aig.size(), settings) {
            return Ok(());
        }
        let (design, mut idle) =
            (Arc::new(Design::new(self.setup.model, circuit, settings, self.setup.meter)), BTreeMap::new());
        for &(property, matches) in &circuit.antecedents {
            if design.usual_value(matches.node()) == Some(matches.is_negated()) {
                idle.entry(matches).or_insert_with(Vec::new).push(property);
            }
        }
        let (account, (waiting, queue, running, asked)) = (self.pool.accounts.len(), Default::default());
        self.pool.accounts.push(Account { weight: MAIN_WEIGHT, ..Account::default() });
        let design_bytes = heap::held();
        self.turns = Some(Turns {
            design,
            design_bytes,
            account,
            last_verdict: 0,
            waiting,
            queue,
            running,
            idle,
            asked,
        });
        let mut goals: Vec<usize> = self.positions.keys().copied().collect();
        goals.sort_unstable();
        // Hard properties stand side by side in a design, and would end the lead.
        Rng::new(settings.seed).shuffle(&mut goals);
        goals.into_iter().for_each(|goal| self.begin_turns(goal, goal, None, FIRST_BUDGET));
        // In a design of like instances, one task's proof serves many properties.
        let repeats = |goal: &&usize| self.reuse.is_repetitive(self.goals[**goal].component);
        if 2 * self.positions.keys().filter(repeats).count() <= self.positions.len() {
            self.work(Self::has_lost_lead, false)?;
            self.detail(format!("{NAME}: tasks join in on {} properties", self.open));
        }
        // Its full share lasts for as long again as it has had verdicts, and is renewed by the next.
        let patience = self.turns.as_ref().map(|turns| turns.last_verdict);
        self.pool.accounts[account] = Account { weight: MAIN_WEIGHT, patience, ..Account::default() };
        Ok(())
    }

    fn has_lost_lead(&self) -> bool {
        self.turns.as_ref().is_none_or(|turns| {
            self.pool.accounts[turns.account].work
                > turns.last_verdict + LEAD.max(turns.last_verdict / LEAD_SHARE)
        })
    }

    /// `goal` is `property`, or about its antecedent.
    fn begin_turns(&mut self, goal: usize, property: usize, given: Option<usize>, held: u64) {
        let name = &self.setup.model.properties[property].name;
        let mut attempt = Attempt::new(name, !self.goals[goal].signal, given.map(|it| self.goals[it].signal));
        attempt.shuns_assumptions = goal != property;
        self.await_turn(attempt, Turn { goal, budget: FIRST_BUDGET, given }, held);
    }

    fn await_turn(&mut self, attempt: Attempt, turn: Turn, held: u64) {
        let number = self.new_number();
        let Some(turns) = &mut self.turns else { return };
        if turns.waiting.insert(turn.goal, (attempt, turn)).is_some() {
            turns.queue.retain(|entry| entry.2 != turn.goal);
        }
        turns.queue.insert((held, number, turn.goal));
    }

    /// Starts a turn on each core that has none.
    pub(super) fn start_turns(&mut self) {
        self.use_antecedents();
        while let Some(turns) = self.turns.as_mut().filter(|it| it.running.len() < self.pool.jobs)
            && let Some((.., goal)) = turns.queue.pop_first()
        {
            let is_open = |goal: &usize| self.goals[*goal].state == State::Open;
            let is_wanted =
                is_open(&goal) && turns.asked.get(&goal).is_none_or(|users| users.iter().any(is_open));
            let Some((mut attempt, turn)) = turns.waiting.remove(&goal).filter(|_| is_wanted) else {
                continue;
            };
            self.number += 1;
            let (design, account, task) = (turns.design.clone(), turns.account, self.number);
            let job = move |meter: &_, tell: &dyn Fn(Message)| {
                let finding = design.prove(&mut attempt, turn.budget, meter);
                tell(Message::Abstracted(attempt, finding));
            };
            self.pool.add(
                Rank { account, task, title: NAME, work: 0, weigh: Box::new(|work| work) },
                Box::new(job),
            );
            turns.running.insert(task, turn);
        }
    }

    pub(super) fn is_turn(&self, task: usize) -> bool {
        self.turns.as_ref().is_some_and(|turns| turns.running.contains_key(&task))
    }

    pub(super) fn end_turn(&mut self, task: usize, attempt: Attempt, finding: Finding) -> Result<()> {
        self.pool.end(task);
        let turns = self.turns.as_mut().expect("it has given the turn");
        let turn @ Turn { goal, budget, given } = turns.running.remove(&task).expect("it was started here");
        self.goals[goal].safe_steps = attempt.safe_steps.max(self.goals[goal].safe_steps);
        if !matches!(finding, Finding::Open) {
            let account = &mut self.pool.accounts[turns.account];
            (turns.last_verdict, account.grant) = (account.work, account.grant + GROWTH * budget);
            account.patience = account.patience.map(|patience| patience.max(2 * account.work));
        }
        match finding {
            Finding::Proved(found) if self.goals[goal].state == State::Open => {
                let (system, claim) = *found;
                let lemmas = in_design(&system, &claim, &mut self.design.aig);
                let assumed =
                    Vec::from_iter(given.map(|statement| Assumption { statement, is_delayed: false }));
                let task = Task {
                    assumed,
                    ..Task::new(vec![goal], Scope::Cone, self.goals[goal].component, Role::Apart)
                };
                self.submit(
                    Proof { task, lemmas, engine: NAME, source: Source::Abstraction, work: 0 },
                    Some(&system),
                )?;
            }
            Finding::Failed(trace) => self.try_trace(&trace, NAME)?,
            // One that waits already has begun again, with its antecedent.
            Finding::Open if !turns.waiting.contains_key(&goal) => {
                let (budget, is_deep) = (budget.saturating_mul(GROWTH), attempt.depth() >= MANY_STEPS);
                let held = if attempt.is_astray { budget.saturating_mul(GROWTH) } else { budget };
                self.await_turn(attempt, Turn { budget, ..turn }, held);
                if is_deep {
                    self.ask_antecedent(goal);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds the goal that the antecedent of `property` never matches. That is a shallow question, where the assertion
    /// may span dozens of steps.
    fn ask_antecedent(&mut self, property: usize) {
        let Some(turns) = &mut self.turns else { return };
        let Some((matches, users)) = turns.idle.extract_if(.., |_, users| users.contains(&property)).next()
        else {
            return;
        };
        turns.asked.insert(self.goals.len(), users);
        let goal = self.add_goal(!matches, self.goals[property].component);
        self.begin_turns(goal, property, None, 0);
    }

    /// Lets the assertions whose antecedents are proved never to match begin again with that.
    fn use_antecedents(&mut self) {
        let Some(turns) = &mut self.turns else { return };
        let proved: Vec<_> =
            turns.asked.extract_if(.., |&goal, _| self.goals[goal].state == State::Proved).collect();
        for (goal, users) in proved {
            self.outcome.vacuous.extend(users.iter().map(|&user| (user, true)));
            users.into_iter().for_each(|user| self.begin_turns(user, user, Some(goal), 0));
        }
    }

    /// For the first open properties that have had a turn: how far they are safe, and the registers that they rest on.
    pub(super) fn advice_on_abstractions(&self) -> Vec<String> {
        let open = self
            .turns
            .iter()
            .flat_map(|turns| &turns.waiting)
            .filter(|(goal, _)| self.positions.contains_key(goal) && self.is_open(**goal));
        let advice = |(&goal, (attempt, _)): (&usize, &(Attempt, Turn))| {
            let kept = |word: &Word| word.bits.iter().flatten().filter(|&&bit| attempt.keeps(bit)).count();
            let registers = self.setup.circuit.words.iter().filter(|word| word.kind == WordKind::Register);
            let mut named: Vec<_> = registers
                .filter_map(|word| Some((Reverse(kept(word)), word.name.as_deref()?)))
                .filter(|(kept, name)| kept.0 > 0 && !name.contains(['$', '#']))
                .collect();
            named.sort_unstable();
            let widest: Vec<&str> = named.iter().take(ADVISED).map(|it| it.1).collect();
            (!widest.is_empty()).then(|| {
                format!(
                    "{} is safe for {} steps, and rests on at least {} registers. Try an assertion about the widest: {}.",
                    self.setup.model.properties[goal].name,
                    self.goals[goal].safe_steps,
                    named.len(),
                    widest.join(", ")
                )
            })
        };
        open.filter_map(advice).take(ADVISED).collect()
    }
}
