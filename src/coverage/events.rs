//! Goals: bits that are 1 once an assignment has run, a branch was taken, or a register's bit has changed.
//!
//! Before a reset the registers have any values, and most assumptions do not hold yet. So what runs during the
//! reset counts only if it is the reset that makes it run: if it would run again in the first step after the
//! reset, were that still active.

use crate::frontend::probed::{Probed, Run};
use crate::model::{Binary, Model, Node, NodeId, Op, Sort, Unary};
use rustc_hash::FxHashMap;

/// An index into [`Events::goals`].
pub type Goal = usize;

#[derive(Clone, Copy)]
pub struct Execution {
    /// It runs after the reset, or because of it.
    pub counts: Goal,
    /// It runs during the reset, if there is one.
    pub in_reset: Option<Goal>,
}

pub struct Register {
    pub scope: usize,
    /// An index into the scope's words.
    pub word: usize,
    /// The declared index of each bit, and the goal that it changes.
    pub bits: Vec<(i64, Goal)>,
}

pub struct Events {
    /// The probed model with the goals' nodes, and with no property.
    pub model: Model,
    pub goals: Vec<NodeId>,
    /// By site, unless constants leave it out or the model cannot tell.
    pub executions: Vec<Option<Execution>>,
    pub registers: Vec<Register>,
}

struct Builder {
    model: Model,
    shared: FxHashMap<Node, NodeId>,
    earlier: FxHashMap<NodeId, NodeId>,
    ever: FxHashMap<NodeId, NodeId>,
    goals: FxHashMap<NodeId, Goal>,
    in_reset: Option<NodeId>,
    /// By node behind a condition: its value if the reset were active.
    if_reset: Vec<NodeId>,
}

impl Events {
    pub fn of(probed: &Probed) -> Self {
        let mut model = probed.model.clone();
        model.keep_properties(&[]);
        model.fairness.clear();
        let (shared, earlier, ever, goals, if_reset) = Default::default();
        let mut builder =
            Builder { model, shared, earlier, ever, goals, in_reset: probed.in_reset, if_reset };
        builder.suppose_reset(probed);
        let executions = probed.sites.iter().map(|site| builder.execution(site.runs.as_ref()?)).collect();
        let mut registers = Vec::new();
        for (scope, words) in probed.scopes.iter().map(|it| &it.words).enumerate() {
            for (word, (described, node)) in
                words.iter().enumerate().filter(|(_, it)| !it.0.stored.is_empty())
            {
                let bits = described.stored.iter().map(|&(bit, index)| (index, builder.change(*node, bit)));
                registers.push(Register { scope, word, bits: bits.collect() });
            }
        }
        let mut goals = vec![NodeId(0); builder.goals.len()];
        builder.goals.into_iter().for_each(|(node, goal)| goals[goal] = node);
        Self { model: builder.model, goals, executions, registers }
    }
}

/// Whether the register that changes at each edge of a clock changes at every step.
pub fn always_ticks(model: &Model, ticks: NodeId) -> bool {
    let Op::State(state) = *model.op(ticks) else { return false };
    model.states[state as usize].next.is_some_and(|next| *model.op(next) == Op::Unary(Unary::Not, ticks))
}

impl Builder {
    fn add(&mut self, op: Op, sort: Sort) -> NodeId {
        *self.shared.entry(Node { op: op.clone(), sort }).or_insert_with(|| self.model.add(op, sort))
    }

    fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        self.add(Op::Binary(op, a, b), self.model.sort(a))
    }

    fn after_reset(&mut self, bit: NodeId) -> NodeId {
        let Some(in_reset) = self.in_reset else { return bit };
        let is_over = self.add(Op::Unary(Unary::Not, in_reset), Sort::Bits(1));
        self.binary(Binary::And, is_over, bit)
    }

    /// A register that starts at 0, and takes what `next` makes of it.
    fn register(&mut self, sort: Sort, next: impl FnOnce(&mut Self, NodeId) -> NodeId) -> NodeId {
        let state = self.model.add_state(sort, Some(format!("#event{}", self.model.states.len())));
        let (zero, next) = (self.add(Op::Const(0u8.into()), sort), next(self, state));
        let added = self.model.state_mut(state).expect("it was added as a state");
        (added.init, added.next) = (Some(zero), Some(next));
        state
    }

    fn earlier(&mut self, node: NodeId) -> NodeId {
        if !self.earlier.contains_key(&node) {
            let state = self.register(self.model.sort(node), |_, _| node);
            self.earlier.insert(node, state);
        }
        self.earlier[&node]
    }

    /// 1 from the first step in which `bit` is.
    fn ever(&mut self, bit: NodeId) -> NodeId {
        if !self.ever.contains_key(&bit) {
            let state = self.register(Sort::Bits(1), |this, state| this.binary(Binary::Or, state, bit));
            self.ever.insert(bit, state);
        }
        self.binary(Binary::Or, self.ever[&bit], bit)
    }

    fn goal(&mut self, node: NodeId) -> Goal {
        let fresh = self.goals.len();
        *self.goals.entry(node).or_insert(fresh)
    }

    fn suppose_reset(&mut self, probed: &Probed) {
        let Some(in_reset) = self.in_reset else { return };
        let runs = probed.sites.iter().flat_map(|site| site.runs.iter().flatten());
        let cone = probed.model.cone(runs.map(|run| run.condition));
        for node in probed.model.ids() {
            let (op, sort) = (probed.model.op(node), probed.model.sort(node));
            let supposed = if node == in_reset {
                self.add(Op::Const(1u8.into()), sort)
            } else if cone[node.index()] && op.operands().any(|it| self.if_reset[it.index()] != it) {
                self.add(op.with_operands(|it| self.if_reset[it.index()]), sort)
            } else {
                node
            };
            self.if_reset.push(supposed);
        }
    }

    /// 1 where `bit` is 1 at an edge of the clock. If that may skip steps, the edge shows a step later.
    fn at_tick(&mut self, bit: NodeId, ticks: Option<NodeId>) -> NodeId {
        let Some(ticks) = ticks.filter(|&ticks| !always_ticks(&self.model, ticks)) else { return bit };
        let (before, was_set) = (self.earlier(ticks), self.earlier(bit));
        let has_ticked = self.binary(Binary::Xor, ticks, before);
        self.binary(Binary::And, has_ticked, was_set)
    }

    fn execution(&mut self, runs: &[Run<NodeId>]) -> Option<Execution> {
        let (mut counting, mut early) = (Vec::new(), Vec::new());
        for &Run { condition, ticks } in runs {
            let later = self.after_reset(condition);
            counting.push(self.at_tick(later, ticks));
            let Some(in_reset) = self.in_reset else { continue };
            let during = self.binary(Binary::And, in_reset, condition);
            let during = self.at_tick(during, ticks);
            early.push(during);
            if self.if_reset[condition.index()] != condition {
                let (has_run, would_run) =
                    (self.ever(during), self.after_reset(self.if_reset[condition.index()]));
                let was_in_reset = self.earlier(in_reset);
                let would_run = self.binary(Binary::And, was_in_reset, would_run);
                counting.push(self.binary(Binary::And, has_run, would_run));
            }
        }
        let mut any = |bits: Vec<NodeId>| {
            let any = bits.into_iter().reduce(|a, b| self.binary(Binary::Or, a, b))?;
            Some(self.goal(any))
        };
        Some(Execution { counts: any(counting)?, in_reset: any(early) })
    }

    /// The goal that a bit of `word` differs in two steps after the reset.
    fn change(&mut self, word: NodeId, bit: u32) -> Goal {
        let (one, before) = (self.add(Op::Const(1u8.into()), Sort::Bits(1)), self.earlier(word));
        let (is_over, changes) = (self.after_reset(one), self.binary(Binary::Xor, word, before));
        let (was_over, changes) =
            (self.earlier(is_over), self.add(Op::Slice { of: changes, low: bit }, Sort::Bits(1)));
        let counts = self.binary(Binary::And, was_over, changes);
        self.goal(counts)
    }
}
