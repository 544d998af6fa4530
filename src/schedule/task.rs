//! Goals, and the tasks that try to prove them.

use crate::base::tuning::schedule::task::*;
use crate::circuit::Signal;
use crate::cuts::Scope;
use crate::evidence::proof_check::Assumption;
use crate::lemmas::{Lemmas, Template};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Open,
    Proved,
    Failed,
    /// No longer needed, or a contract that was too hard.
    Dropped,
}

/// A signal that is to be true at every step: a property, a part of one, or a contract.
///
/// Its number is that of its statement in the ledger, and a property's is its index in the model.
pub struct Goal {
    pub signal: Signal,
    pub state: State,
    pub safe_steps: usize,
    pub component: usize,
    /// Whether its component's main task has it.
    pub is_main: bool,
    /// Whether a task beside the main one has it, and whether one has it alone.
    pub is_grouped: bool,
    pub is_alone: bool,
    /// The goals whose conjunction it is.
    pub parts: Vec<usize>,
    /// What any task has assumed for it, at the same step.
    pub rests_on: Vec<usize>,
    pub contract: Option<Guarantee>,
}

impl Goal {
    pub fn new(signal: Signal, state: State) -> Self {
        let (parts, rests_on) = (Vec::new(), Vec::new());
        Self {
            signal,
            state,
            safe_steps: 0,
            component: 0,
            is_main: false,
            is_grouped: false,
            is_alone: false,
            parts,
            rests_on,
            contract: None,
        }
    }
}

/// What makes a goal a contract.
pub struct Guarantee {
    /// The units that must keep it.
    pub units: Vec<usize>,
    pub lemma: Lemmas,
    /// The same in the names of its unit, if it has but one.
    pub template: Option<Arc<Template>>,
    /// The checked proofs that assume it.
    pub users: Vec<usize>,
    /// The work that its tasks have had.
    pub work: u64,
}

/// Goals that share no state with any others.
#[derive(Default)]
pub struct Component {
    /// Those of its main task, and how many of them are open.
    pub goals: Vec<usize>,
    pub open: usize,
    pub contracts: Vec<usize>,
    pub latches: usize,
    /// Whether induction on all its goals is still being tried, up to the depth that the user has given.
    pub awaits_induction: bool,
    /// Its proofs so far, and lemmas from the cache that were no proof.
    pub proofs: Vec<usize>,
    pub seeds: Lemmas,
}

/// Each component has an account for each role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// All goals on their whole cone. It alone is enough to settle them, given time.
    Main,
    /// Goals on a few units.
    Module,
    /// Some goals apart from the others, so that those do not hold them up.
    Apart,
}

#[derive(Clone)]
pub struct Task {
    /// In ascending order.
    pub goals: Vec<usize>,
    pub scope: Scope,
    pub assumed: Vec<Assumption>,
    pub component: usize,
    pub role: Role,
    /// The work after which it gives way to tasks that have had less.
    pub allowance: u64,
    pub widenings: usize,
    /// Whether it may do without the constraints about data: until that has led to a false trace.
    pub may_narrow: bool,
    /// How often it may still look for contracts before it widens.
    pub rounds_left: usize,
    /// How many proofs from other instances it has tried.
    pub reuses: usize,
    /// The key under which tasks like it wait for it.
    pub leads: Option<u64>,
    /// Lemmas that were no proof of it, and may be part of one.
    pub seeds: Option<Arc<Lemmas>>,
}

impl Task {
    pub fn new(goals: Vec<usize>, scope: Scope, component: usize, role: Role) -> Self {
        Self {
            goals,
            scope,
            assumed: Vec::new(),
            component,
            role,
            allowance: FIRST_ALLOWANCE,
            widenings: 0,
            may_narrow: true,
            rounds_left: CONTRACT_ROUNDS,
            reuses: 0,
            leads: None,
            seeds: None,
        }
    }

    /// Account 0 is that of the checks.
    pub fn account(&self) -> usize {
        1 + 3 * self.component + self.role as usize
    }
}
