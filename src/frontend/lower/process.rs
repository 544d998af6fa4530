//! One symbolic run of a process, or of an expression that stands by itself.
//!
//! Both arms of each branch run, and what they assign is joined by multiplexers. A variable that the run has
//! not assigned is its own wire. What becomes of the result is up to `processes`.

use super::cells::{Cells, Edge, ONE, Op, Refusable, Refusal, X, ZERO, known};
use super::context::{Context, Notes};
use super::memory::Write;
use super::selects::Select;
use super::state::{Changes, Key, Mark, State, Storage};
use super::variables::Variables;
use crate::frontend::rtlil::{Bit, Cell, Signal};
use crate::frontend::slang::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    Initially,
    /// In an `initial` block, after a delay.
    Later(SpanId),
    /// With no edge, at every step.
    At(Option<Edge>),
}

/// `@(posedge signal iff gate)`. With no edge it ticks at every step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    pub edge: Option<Edge>,
    pub gate: Bit,
}

/// How the expressions of a concurrent assertion are read.
#[derive(Clone)]
pub struct Sampling {
    pub clock: Clock,
    /// The name of the assertion, for its registers.
    pub owner: Rc<str>,
    /// Whether `$past` and its kin start with any value, as they do to Yosys.
    pub starts_free: bool,
    /// Whether the expression is heeded between ticks too, in a model whose signals change once a step.
    pub between_ticks: bool,
}

#[derive(Clone)]
pub enum Root {
    Variable(VariableId),
    Temporary(Storage),
    Constant(ConstantId),
    Value(Rc<Signal>),
}

/// A part of a variable or of a value.
#[derive(Clone)]
pub struct Place {
    pub root: Root,
    pub width: usize,
    pub selects: Vec<Select>,
}

/// What an assignment writes to.
#[derive(Clone)]
pub enum Target<'a> {
    Place(Place),
    /// From the highest part down. With a `slice`, the value is a stream that is reversed in such blocks.
    Parts {
        parts: Vec<Target<'a>>,
        slice: usize,
    },
    /// An element of a pattern: an assignment of [`Operation::Empty`].
    Converted(&'a Expression, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Jump {
    Break,
    Continue,
    Return,
    Disable(BlockId),
}

/// One way through a branch, or out of a block.
pub struct Arm {
    /// 1 if this way is taken, and what tells that once it is known that no earlier one is.
    pub alone: Bit,
    pub first: Bit,
    pub changes: Changes,
}

/// What jumps may lead to the end of.
pub struct Scope {
    pub jumps: [Jump; 2],
    pub mark: Mark,
    pub exits: Vec<Arm>,
}

pub struct Process<'a, 'u> {
    pub context: Context<'a>,
    pub module: &'a Module,
    pub id: ModuleId,
    pub cells: &'u mut Cells,
    pub variables: &'u mut Variables,
    pub notes: &'u mut Notes,
    pub when: When,
    /// The generate blocks that it is in, each with a dot.
    pub prefix: &'a str,
    /// The named blocks around this point.
    pub blocks: Vec<&'a str>,
    pub state: State,
    /// 1 where the run comes to this point.
    pub path: Bit,
    pub scopes: Vec<Scope>,
    /// How many exits wait in `scopes`.
    pub jumps: usize,
    /// Where the automatic variables of the innermost call are.
    pub frame: FxHashMap<VariableId, Place>,
    /// The variables that the loops around this point step, and the results of the functions.
    pub counters: Vec<VariableId>,
    pub results: Vec<Option<Place>>,
    /// What [`Operation::Target`] and [`Operation::Empty`] stand for.
    pub target: Option<Target<'a>>,
    pub argument: Option<Signal>,
    /// The variables whose own wire may be in the state.
    pub held: FxHashSet<VariableId>,
    /// For a variable with both kinds of assignment: a wire for what the blocking ones leave.
    pub leftovers: FxHashMap<VariableId, Signal>,
    /// For a variable that an `initial` block with checks assigns: a wire for its value before that.
    pub before: FxHashMap<VariableId, Signal>,
    /// With whether each is deferred.
    pub writes: Vec<(Write, bool)>,
    pub checks: Vec<(Cell, SpanId)>,
    pub sampling: Option<Sampling>,
    /// By wire of a sampled-value function's register: what it samples.
    pub earlier: FxHashMap<u32, Signal>,
    /// The cells of the registers that take what the process has assigned by its end, as those of Yosys's `$past` do.
    pub pasts: Vec<usize>,
    pub is_in_action_block: bool,
    /// Whether what is read is a check's condition, for which the wires at step 0 count and not their initialisers.
    pub is_checking: bool,
    pub is_in_constant_call: bool,
    /// The calls whose values go only into a relaxed assignment, so that nothing needs them to be constant.
    pub data_calls: Vec<SpanId>,
    /// 1 where an asynchronous control runs it, whatever its clock does.
    pub woken: Bit,
    /// The statements that it has run.
    pub work: usize,
}

impl Clock {
    pub fn of(edge: Option<Edge>) -> Self {
        Self { edge, gate: ONE }
    }
}

impl Place {
    pub fn whole(root: Root, width: usize) -> Self {
        Self { root, width, selects: Vec::new() }
    }

    pub fn selected_width(&self) -> usize {
        self.selects.last().map_or(self.width, Select::width)
    }
}

impl Target<'_> {
    pub fn width(&self) -> usize {
        match self {
            Self::Place(place) => place.selected_width(),
            Self::Parts { parts, .. } => parts.iter().map(Self::width).sum(),
            Self::Converted(_, width) => *width,
        }
    }
}

impl<'a, 'u> Process<'a, 'u> {
    pub fn new(
        context: Context<'a>,
        id: ModuleId,
        cells: &'u mut Cells,
        variables: &'u mut Variables,
        notes: &'u mut Notes,
        when: When,
    ) -> Self {
        let module = &context.design.modules[id];
        let (scopes, frame, counters, results, held, leftovers, writes, checks, earlier) = Default::default();
        Self {
            context,
            module,
            id,
            cells,
            variables,
            notes,
            when,
            prefix: "",
            blocks: Vec::new(),
            pasts: Vec::new(),
            state: State::new(module.variables.len()),
            path: ONE,
            scopes,
            jumps: 0,
            frame,
            counters,
            results,
            target: None,
            argument: None,
            held,
            leftovers,
            before: FxHashMap::default(),
            writes,
            checks,
            sampling: None,
            earlier,
            is_in_action_block: false,
            is_checking: false,
            is_in_constant_call: false,
            data_calls: Vec::new(),
            woken: ZERO,
            work: 0,
        }
    }

    pub fn width(&self, expression: &Expression) -> usize {
        self.context.width(expression.of)
    }

    pub fn refusal(&self, what: impl std::fmt::Display) -> Refusal {
        Refusal::of(self.cells.span, what)
    }

    /// The value of a bit that may not have been assigned.
    pub fn current(&mut self, key: Key) -> Bit {
        if let Some(bit) = self.state.get(key) {
            return bit;
        }
        let Some(stored) = self.variables.all.get_mut(key.storage as usize) else { return X };
        if let Some(leftover) = self.leftovers.get(&key.storage).filter(|_| key.deferred) {
            return leftover[key.bit as usize];
        }
        let initial = stored.initial(key.bit as usize);
        if self.when == When::Initially && !self.is_checking && known(initial).is_some() {
            return initial;
        }
        stored.is_read = true;
        if let Some(before) = self.before.get(&key.storage) {
            return before[key.bit as usize];
        }
        self.held.insert(key.storage);
        stored.bits[key.bit as usize]
    }

    /// Runs the first arm whose condition is 1, or the one after the last if none is. `are_exclusive` says that
    /// at most one is.
    pub fn branch(
        &mut self,
        conditions: &[Bit],
        are_exclusive: bool,
        mut run: impl FnMut(&mut Self, usize) -> Refusable<()>,
    ) -> Refusable<()> {
        let first = conditions.iter().position(|&condition| condition != ZERO).unwrap_or(conditions.len());
        if conditions.get(first).is_none_or(|&condition| condition == ONE) {
            return run(self, first);
        }
        let (entry, jumps, span) = (self.path, self.jumps, self.cells.span);
        let (mut rest, mut arms, mut ends) = (ONE, Vec::new(), Vec::new());
        for (index, &first) in conditions.iter().chain([&ONE]).enumerate() {
            let alone =
                if are_exclusive && index < conditions.len() { first } else { self.cells.and(rest, first) };
            rest = self.cells.and_not(rest, first);
            if alone == ZERO {
                continue;
            }
            self.path = self.cells.and(entry, alone);
            let mark = self.state.open();
            run(self, index)?;
            let changes = self.state.close(mark);
            self.cells.span = span;
            if self.path != ZERO {
                arms.push(Arm { alone, first, changes });
                ends.push(self.path);
            }
        }
        self.path = if self.jumps == jumps { entry } else { self.cells.reduce(Op::Any, &ends) };
        self.merge(arms);
        Ok(())
    }

    /// Runs `run` only where `condition` is 1. It gives nothing if that is never.
    pub fn when<T>(
        &mut self,
        condition: Bit,
        mut run: impl FnMut(&mut Self) -> Refusable<T>,
    ) -> Refusable<Option<T>> {
        let mut result = None;
        self.branch(&[condition], true, |this, arm| {
            result = if arm == 0 { Some(run(this)?) } else { result.take() };
            Ok(())
        })?;
        Ok(result)
    }

    /// Runs something that `jumps` leave.
    pub fn scoped(
        &mut self,
        jumps: [Jump; 2],
        run: impl FnOnce(&mut Self, Mark) -> Refusable<()>,
    ) -> Refusable<()> {
        let (entry, pending, span, mark) = (self.path, self.jumps, self.cells.span, self.state.open());
        self.scopes.push(Scope { jumps, mark, exits: Vec::new() });
        run(self, mark)?;
        let mut arms = self.scopes.pop().map(|scope| scope.exits).unwrap_or_default();
        (self.jumps, self.cells.span) = (self.jumps - arms.len(), span);
        let changes = self.state.close(mark);
        arms.extend((self.path != ZERO).then_some(Arm { alone: self.path, first: self.path, changes }));
        let ends: Signal = arms.iter().map(|arm| arm.alone).collect();
        self.path = if self.jumps == pending { entry } else { self.cells.reduce(Op::Any, &ends) };
        self.merge(arms);
        Ok(())
    }

    /// Says whether the jump has a place to go.
    pub fn jump(&mut self, jump: Jump) -> bool {
        let Some(scope) = self.scopes.iter_mut().rfind(|scope| scope.jumps.contains(&jump)) else {
            return false;
        };
        let path = std::mem::replace(&mut self.path, ZERO);
        scope.exits.push(Arm { alone: path, first: path, changes: self.state.changes(scope.mark) });
        self.jumps += 1;
        true
    }

    /// Each bit gets a multiplexer for each arm that changes it, and for no other.
    fn merge(&mut self, mut arms: Vec<Arm>) {
        if arms.len() == 1 {
            return arms.remove(0).changes.into_iter().for_each(|(key, bit)| self.state.set(key, bit));
        }
        let changes = arms
            .iter()
            .enumerate()
            .flat_map(|(arm, it)| it.changes.iter().map(move |&(key, bit)| (key, arm, bit)));
        let mut changes: Vec<(Key, usize, Bit)> = changes.collect();
        changes.sort_by_key(|&(key, ..)| key);
        let bits: Vec<&[(Key, usize, Bit)]> = changes.chunk_by(|a, b| a.0 == b.0).collect();
        let have_same_arms = |a: &&[(Key, usize, Bit)], b: &&[(Key, usize, Bit)]| {
            a[0].0.precedes(b[0].0) && a.iter().map(|it| it.1).eq(b.iter().map(|it| it.1))
        };
        for run in bits.chunk_by(have_same_arms) {
            let word = |position: usize| -> Signal { run.iter().map(|bit| bit[position].2).collect() };
            let (count, is_complete) = (run[0].len(), run[0].len() == arms.len());
            let mut value = match is_complete {
                true => word(count - 1),
                false => run.iter().map(|bit| self.current(bit[0].0)).collect(),
            };
            for position in (0..count - usize::from(is_complete)).rev() {
                let arm = run[0][position].1;
                let select = if arm == position { arms[arm].first } else { arms[arm].alone };
                value = self.cells.mux(select, &word(position), &value);
            }
            run.iter().zip(value).for_each(|(bit, value)| self.state.set(bit[0].0, value));
        }
    }
}
