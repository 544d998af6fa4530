//! A run of an alternating automaton as a circuit: a register for each state that must hold now.
//!
//! Where either side of a disjunction might still hold, a free input picks one. So the formula holds on a
//! trace exactly if some values of those inputs give a run in which no state ever fails.

use super::formula::{Formula, Formulas, Guard, Usage, View};
use super::gates::{Gates, Literal, Locals};
use super::property::Expression;
use super::{Result, unsupported};
use rustc_hash::FxHashMap;

/// A formula in one step, where its local variables have certain values.
#[derive(Clone, Copy)]
pub struct Node {
    /// It holds, whatever comes.
    pub holds: Literal,
    pub fails: Literal,
    /// It depends on later steps.
    pub open: Literal,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Leaf,
    /// An index into [`Run::entries`].
    Entry(usize),
    /// Two nodes, each with the condition on which the run goes into it.
    Pair([(usize, Literal); 2]),
}

pub struct State {
    pub active: Literal,
    pub strong: bool,
    pub node: usize,
    formula: Formula,
    locals: Locals,
}

/// Where the local variables are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// Once for all states. That suits one attempt whose simultaneous threads keep out of each other's way.
    Shared,
    /// In each state. That suits any run in which no two threads come to one state with their own values.
    PerState,
}

pub struct Run {
    /// Each comes after its parts.
    pub nodes: Vec<Node>,
    pub root: usize,
    pub states: Vec<State>,
    /// Whether several states may be active for one attempt.
    pub forks: bool,
    /// Whether such states use the same local variables for different values.
    pub interferes: bool,
    /// The node for the end of a sequence that nothing follows.
    pub end: Option<usize>,
    /// The steps into states, with the values that they bring.
    entries: Vec<(usize, usize, Locals)>,
    storage: Storage,
}

struct Builder<'a> {
    run: Run,
    /// Whether a free input picks one side of a disjunction. If not, the run goes into both.
    guesses: bool,
    formulas: &'a Formulas<'a>,
    gates: &'a mut Gates,
    usage: FxHashMap<usize, Usage>,
    shared: Locals,
    nodes: FxHashMap<(Formula, Locals), usize>,
    states: FxHashMap<(Formula, bool), usize>,
}

impl Run {
    pub fn new(formulas: &Formulas, formula: Formula, storage: Storage, gates: &mut Gates) -> Self {
        Self::build(formulas, formula, storage, true, gates)
    }

    /// A run that has all threads of all attempts at once, and so no free input. That takes a formula in which a thread
    /// never waits for another, and has no value of its own.
    pub fn of_all_threads(formulas: &Formulas, formula: Formula, gates: &mut Gates) -> Option<Self> {
        let has_no_locals = formulas.operands.variables.is_empty();
        has_no_locals
            .then(|| Self::build(formulas, formula, Storage::PerState, false, gates))
            .filter(|run| !run.forks)
    }

    fn build(
        formulas: &Formulas,
        formula: Formula,
        storage: Storage,
        guesses: bool,
        gates: &mut Gates,
    ) -> Self {
        let (nodes, states, entries) = Default::default();
        let run =
            Self { nodes, root: 0, states, forks: false, interferes: false, end: None, entries, storage };
        let (usage, (shared, nodes, states)) = (formulas.usage(formula), Default::default());
        let mut builder = Builder { run, guesses, formulas, gates, usage, shared, nodes, states };
        builder.shared = builder.words(u64::MAX, Gates::register);
        let unassigned = builder.words(builder.usage(formula).live, Gates::free);
        builder.run.root = builder.node(formula, &unassigned);
        let mut done = 0;
        while let Some(state) = builder.run.states.get(done) {
            let (formula, locals) = (state.formula, state.locals.clone());
            builder.run.states[done].node = builder.node(formula, &locals);
            done += 1;
        }
        builder.run
    }

    /// The nodes that must hold in this step, each with the condition for that.
    pub fn sources(&self, begins: Literal) -> Vec<(usize, Literal)> {
        self.states.iter().map(|state| (state.node, state.active)).chain([(self.root, begins)]).collect()
    }

    /// For each node, whether the run comes to it from `sources` and leaves it open.
    pub fn flow(&self, sources: &[(usize, Literal)], gates: &mut Gates) -> Vec<Literal> {
        let mut reached = vec![Literal::FALSE; self.nodes.len()];
        for &(node, active) in sources {
            reached[node] = gates.or(reached[node], active);
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            reached[index] = gates.and(reached[index], node.open);
            if let Shape::Pair(parts) = node.shape {
                for (part, condition) in parts {
                    let enters = gates.and(reached[index], condition);
                    reached[part] = gates.or(reached[part], enters);
                }
            }
        }
        reached
    }

    /// For each state, whether that flow enters it.
    pub fn entered(&self, reached: &[Literal], gates: &mut Gates) -> Vec<Literal> {
        let mut entered = vec![Literal::FALSE; self.states.len()];
        for &(node, state, _) in &self.entries {
            entered[state] = gates.or(entered[state], reached[node]);
        }
        entered
    }

    /// Sets the next values of all registers. Unless `goes_on`, the run is dropped.
    pub fn advance(&self, reached: &[Literal], goes_on: Literal, gates: &mut Gates) -> Result<()> {
        for (state, entered) in self.states.iter().zip(self.entered(reached, gates)) {
            let next = gates.and(entered, goes_on);
            gates.set_next(state.active, next);
        }
        let mut writes = FxHashMap::<&[Literal], Vec<(Literal, &[Literal])>>::default();
        for (node, state, locals) in &self.entries {
            for ((_, word), (_, value)) in self.states[*state].locals.iter().zip(locals) {
                writes.entry(word).or_default().push((reached[*node], value));
            }
        }
        for (word, writes) in writes {
            let clash = |(index, &(when, value)): (usize, &(Literal, &[Literal]))| {
                writes[..index].iter().any(|&(also, other)| value != other && !gates.exclude(when, also))
            };
            if self.storage == Storage::PerState && writes.iter().enumerate().any(clash) {
                return unsupported(
                    "a local variable of which any number of values may be waiting at the same place",
                );
            }
            let (first, rest) = match self.storage {
                Storage::Shared => (word, &writes[..]),
                Storage::PerState => (writes[0].1, &writes[1..]),
            };
            for (bit, &register) in word.iter().enumerate() {
                let changes = rest.iter().filter(|(_, value)| *value != first);
                let next =
                    changes.fold(first[bit], |next, (when, value)| gates.choose(*when, value[bit], next));
                gates.set_next(register, next);
            }
        }
        Ok(())
    }

    /// By state: the steps since the attempt of a thread in it began, if all threads take as many to get there.
    pub fn ages(&self) -> Option<Vec<usize>> {
        let (mut of_nodes, mut of_states) = (vec![None; self.nodes.len()], vec![None; self.states.len()]);
        let mut pending = vec![(self.root, 0)];
        while let Some((node, age)) = pending.pop() {
            match (self.nodes[node].shape, of_nodes[node].replace(age)) {
                _ if self.nodes[node].open == Literal::FALSE => {}
                (_, Some(known)) => (known == age).then_some(())?,
                (Shape::Leaf, _) => {}
                (Shape::Pair(parts), _) => pending.extend(parts.map(|(part, _)| (part, age))),
                (Shape::Entry(entry), _) => {
                    let state = self.entries[entry].1;
                    (*of_states[state].get_or_insert(age + 1) == age + 1).then_some(())?;
                    pending.push((self.states[state].node, age + 1));
                }
            }
        }
        Some(of_states.into_iter().map(|age| age.unwrap_or(0)).collect())
    }

    /// Whether a run can stay for ever among states that are all strong, or all weak.
    pub fn has_cycle(&self, strong: bool) -> bool {
        let successors = |node: usize| match self.nodes[node].shape {
            Shape::Leaf => vec![],
            Shape::Pair(parts) => parts.map(|(part, _)| part).to_vec(),
            Shape::Entry(entry) => {
                let state = &self.states[self.entries[entry].1];
                Vec::from_iter((state.strong == strong).then_some(state.node))
            }
        };
        let mut predecessors = vec![0; self.nodes.len()];
        (0..self.nodes.len()).flat_map(successors).for_each(|node| predecessors[node] += 1);
        let mut unreached: Vec<_> = (0..self.nodes.len()).filter(|&node| predecessors[node] == 0).collect();
        while let Some(node) = unreached.pop() {
            for successor in successors(node) {
                predecessors[successor] -= 1;
                unreached.extend((predecessors[successor] == 0).then_some(successor));
            }
        }
        predecessors.iter().any(|&count| count > 0)
    }
}

fn only(locals: &Locals, wanted: u64) -> Locals {
    locals.iter().filter(|(variable, _)| wanted >> variable & 1 == 1).cloned().collect()
}

impl Builder<'_> {
    fn usage(&self, formula: Formula) -> Usage {
        self.usage.get(&formula.index()).copied().unwrap_or_default()
    }

    fn words(&mut self, wanted: u64, bit: fn(&mut Gates) -> Literal) -> Locals {
        let widths = self.formulas.operands.variables.iter().enumerate();
        let widths = widths.filter(|(variable, _)| wanted >> variable & 1 == 1);
        widths.map(|(variable, &width)| (variable, (0..width).map(|_| bit(self.gates)).collect())).collect()
    }

    fn read(&mut self, expression: Expression, locals: &Locals, width: usize) -> Vec<Literal> {
        self.gates.read(expression, only(locals, self.formulas.operands.expressions[expression].reads), width)
    }

    fn node(&mut self, formula: Formula, locals: &Locals) -> usize {
        let key = (formula, only(locals, self.usage(formula).live));
        if let Some(&node) = self.nodes.get(&key) {
            return node;
        }
        let locals = &key.1;
        let node = match self.formulas.view(formula) {
            View::Constant(value) => self.decided(Literal::TRUE.with_sign(value)),
            View::Guard(Guard(None, value)) => self.decided(Literal::TRUE.with_sign(value)),
            View::Guard(Guard(Some(expression), sign)) => {
                let value = match self.formulas.operands.expressions[expression].constant {
                    Some(value) => Literal::TRUE.with_sign(value),
                    None => self.read(expression, locals, 1)[0],
                };
                self.decided(value.with_sign(sign))
            }
            View::End => {
                let node = self.undecided(Shape::Leaf);
                *self.run.end.insert(node)
            }
            View::Named(meaning) => self.node(meaning, locals),
            View::Assign(variable, value, then) => {
                let value = self.read(value, locals, self.formulas.operands.variables[variable]);
                let mut locals = only(locals, !(1 << variable));
                locals.push((variable, value));
                locals.sort_unstable();
                self.node(then, &locals)
            }
            View::Next { then, strong } => {
                let state = self.state(then, strong);
                self.run.entries.push((self.run.nodes.len(), state, locals.clone()));
                self.undecided(Shape::Entry(self.run.entries.len() - 1))
            }
            View::And(left, right) => self.pair([left, right], true, locals),
            View::Or(left, right) => self.pair([left, right], false, locals),
        };
        self.nodes.insert(key, node);
        node
    }

    fn state(&mut self, formula: Formula, strong: bool) -> usize {
        if let Some(&state) = self.states.get(&(formula, strong)) {
            return state;
        }
        let live = self.usage(formula).live;
        let locals = match self.run.storage {
            Storage::Shared => only(&self.shared, live),
            Storage::PerState => self.words(live, Gates::register),
        };
        self.run.states.push(State { active: self.gates.register(), strong, node: 0, formula, locals });
        self.states.insert((formula, strong), self.run.states.len() - 1);
        self.run.states.len() - 1
    }

    fn add(&mut self, node: Node) -> usize {
        self.run.nodes.push(node);
        self.run.nodes.len() - 1
    }

    fn decided(&mut self, holds: Literal) -> usize {
        self.add(Node { holds, fails: !holds, open: Literal::FALSE, shape: Shape::Leaf })
    }

    fn undecided(&mut self, shape: Shape) -> usize {
        self.add(Node { holds: Literal::FALSE, fails: Literal::FALSE, open: Literal::TRUE, shape })
    }

    fn pair(&mut self, parts: [Formula; 2], is_and: bool, locals: &Locals) -> usize {
        // One part settles a conjunction by failing, and a disjunction by holding.
        let settles = |node: Node| if is_and { node.fails } else { node.holds };
        let yields = |node: Node| if is_and { node.holds } else { node.fails };
        let first = self.node(parts[0], locals);
        if settles(self.run.nodes[first]) == Literal::TRUE {
            return first;
        }
        let second = self.node(parts[1], locals);
        let (left, right) = (self.run.nodes[first], self.run.nodes[second]);
        let overlap = !self.gates.exclude(left.open, right.open);
        self.run.forks |= is_and && overlap;
        self.run.interferes |= is_and && overlap && self.usage(parts[0]).interferes(self.usage(parts[1]));
        let gates = &mut *self.gates;
        let (settled, yielded) =
            (gates.or(settles(left), settles(right)), gates.and(yields(left), yields(right)));
        let open = [gates.and(left.open, !settles(right)), gates.and(right.open, !settles(left))];
        let mut conditions = [Literal::TRUE; 2];
        if overlap && !is_and && self.guesses {
            let guess = gates.free();
            conditions = [gates.or(guess, !right.open), gates.or(!guess, !left.open)];
        }
        let (holds, fails) = if is_and { (yielded, settled) } else { (settled, yielded) };
        let shape = Shape::Pair([(first, conditions[0]), (second, conditions[1])]);
        let open = gates.any(open);
        self.add(Node { holds, fails, open, shape })
    }
}
