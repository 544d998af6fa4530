//! Alternating automata, as formulas of what must hold in this step and from the next.
//!
//! Negation is a bit on a reference, and gives the dual automaton. A guard is never folded, even `1` or
//! `0`: the standard ends an unfinished trace with steps that satisfy every guard, or none, and that decides
//! in which step an attempt fails or succeeds.

use super::property::{Expression, Operands, Variable};
use super::{MAX_NODES, Result, Unsupported};
use rustc_hash::FxHashMap;
use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Formula(u32);

/// A test of this step: an expression, or with none a constant, has this truth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard(pub Option<Expression>, pub bool);

/// The outermost operator of a formula. Only `Constant(false)`, `And` and a strong `Next` are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum View {
    Constant(bool),
    /// Where a sequence has matched, until something is put in its place.
    End,
    Guard(Guard),
    /// In a sequence, the left operand is a guard.
    And(Formula, Formula),
    Or(Formula, Formula),
    /// A run may take a strong step only finitely often without a weak one.
    Next {
        then: Formula,
        strong: bool,
    },
    Assign(Variable, Expression, Formula),
    /// Stands for another formula, which may refer to it under a `Next`.
    Named(Formula),
}

/// Local variables, one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Usage {
    /// Those that may be read before they are assigned.
    pub live: u64,
    pub assigned: u64,
}

pub struct Formulas<'a> {
    pub operands: &'a Operands,
    nodes: Vec<View>,
    known: FxHashMap<View, Formula>,
}

impl Formula {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const END: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize / 2
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::FALSE }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Guard {
    pub const ONE: Self = Self(None, true);
    pub const ZERO: Self = Self(None, false);

    pub fn of(expression: Expression) -> Self {
        Self(Some(expression), true)
    }
}

impl Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0, !self.1)
    }
}

impl<'a> Formulas<'a> {
    pub fn new(operands: &'a Operands) -> Self {
        Self { operands, nodes: vec![View::Constant(false), View::End], known: FxHashMap::default() }
    }

    pub fn check_size(&self) -> Result<()> {
        if self.nodes.len() > MAX_NODES {
            return Err(Unsupported(format!("an automaton of more than {MAX_NODES} nodes")));
        }
        Ok(())
    }

    pub fn view(&self, formula: Formula) -> View {
        match self.nodes[formula.index()] {
            node if !formula.is_negated() => node,
            View::Constant(value) => View::Constant(!value),
            View::End => View::End,
            View::Guard(guard) => View::Guard(!guard),
            View::And(left, right) => View::Or(!left, !right),
            View::Or(left, right) => View::And(!left, !right),
            View::Next { then, strong } => View::Next { then: !then, strong: !strong },
            View::Assign(variable, value, then) => View::Assign(variable, value, !then),
            View::Named(meaning) => View::Named(!meaning),
        }
    }

    pub fn parts(&self, formula: Formula) -> impl Iterator<Item = Formula> + use<> {
        let parts = match self.view(formula) {
            View::Constant(_) | View::End | View::Guard(_) => [None, None],
            View::And(left, right) | View::Or(left, right) => [Some(left), Some(right)],
            View::Next { then, .. } | View::Assign(.., then) | View::Named(then) => [Some(then), None],
        };
        parts.into_iter().flatten()
    }

    fn node(&mut self, node: View) -> Formula {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Formula(2 * (self.nodes.len() as u32 - 1))
        })
    }

    pub fn guard(&mut self, guard: Guard) -> Formula {
        if guard.1 { self.node(View::Guard(guard)) } else { !self.node(View::Guard(!guard)) }
    }

    pub fn test(&mut self, guard: Guard, then: Formula) -> Formula {
        let guard = self.guard(guard);
        self.and(guard, then)
    }

    pub fn and(&mut self, left: Formula, right: Formula) -> Formula {
        match (self.view(left), self.view(right)) {
            // One state for both saves a register, and in a disjunction a guess.
            (View::Next { then: one, strong }, View::Next { then: other, strong: alike })
                if strong == alike =>
            {
                let both = self.conjunction(one.min(other), one.max(other));
                self.next(both, strong)
            }
            _ => self.conjunction(left, right),
        }
    }

    fn conjunction(&mut self, left: Formula, right: Formula) -> Formula {
        match (left, right) {
            (Formula::FALSE, _) | (_, Formula::FALSE) => Formula::FALSE,
            (Formula::TRUE, other) | (other, Formula::TRUE) => other,
            _ if left == right => left,
            _ => self.node(View::And(left, right)),
        }
    }

    pub fn or(&mut self, left: Formula, right: Formula) -> Formula {
        !self.and(!left, !right)
    }

    pub fn next(&mut self, then: Formula, strong: bool) -> Formula {
        match then {
            Formula::FALSE | Formula::TRUE => then,
            _ if strong => self.node(View::Next { then, strong }),
            _ => !self.next(!then, true),
        }
    }

    pub fn assign(&mut self, variable: Variable, value: Expression, then: Formula) -> Formula {
        match then {
            Formula::FALSE | Formula::TRUE => then,
            _ => self.node(View::Assign(variable, value, then)),
        }
    }

    /// A name for a formula that is yet to be built.
    pub fn declare(&mut self) -> Formula {
        self.nodes.push(View::Named(Formula::FALSE));
        Formula(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn define(&mut self, name: Formula, meaning: Formula) -> Formula {
        self.nodes[name.index()] = View::Named(meaning);
        if matches!(meaning, Formula::FALSE | Formula::TRUE) { meaning } else { name }
    }

    /// A copy of `formula`. `replace` may give what a part becomes; `state` changes what each step leads to.
    pub fn copy(
        &mut self,
        formula: Formula,
        replace: &dyn Fn(Formula) -> Option<Formula>,
        state: &dyn Fn(&mut Self, Formula) -> Formula,
        copies: &mut FxHashMap<Formula, Formula>,
    ) -> Formula {
        if let Some(copy) = replace(formula).or_else(|| copies.get(&formula).copied()) {
            return copy;
        }
        let copy = match self.view(formula) {
            View::Constant(_) | View::End | View::Guard(_) => formula,
            view @ (View::And(left, right) | View::Or(left, right)) => {
                let [left, right] = [left, right].map(|part| self.copy(part, replace, state, copies));
                if matches!(view, View::And(..)) { self.and(left, right) } else { self.or(left, right) }
            }
            View::Next { then, strong } => {
                let then = self.copy(then, replace, state, copies);
                let then = state(self, then);
                self.next(then, strong)
            }
            View::Assign(variable, value, then) => {
                let then = self.copy(then, replace, state, copies);
                self.assign(variable, value, then)
            }
            View::Named(meaning) => {
                let name = self.declare();
                copies.insert(formula, name);
                let meaning = self.copy(meaning, replace, state, copies);
                self.define(name, meaning)
            }
        };
        copies.insert(formula, copy);
        copy
    }

    /// For each node that `root` leads to, the nodes that it is a part of.
    pub fn users(&self, root: Formula) -> FxHashMap<usize, Vec<Formula>> {
        let mut users = FxHashMap::from_iter([(root.index(), vec![])]);
        let mut pending = vec![root];
        while let Some(formula) = pending.pop() {
            for part in self.parts(formula) {
                let known = users.entry(part.index()).or_insert_with(|| {
                    pending.push(part);
                    vec![]
                });
                known.push(formula);
            }
        }
        users
    }

    /// How each node that `root` leads to uses the local variables. One that is left out uses none.
    pub fn usage(&self, root: Formula) -> FxHashMap<usize, Usage> {
        let mut usage = FxHashMap::<usize, Usage>::default();
        if self.operands.variables.is_empty() {
            return usage;
        }
        let users = self.users(root);
        let reads = |expression: Expression| self.operands.expressions[expression].reads;
        let mut pending: Vec<_> = users.keys().map(|&index| Formula(2 * index as u32)).collect();
        while let Some(formula) = pending.pop() {
            let mut own = Usage::default();
            for part in self.parts(formula).filter_map(|part| usage.get(&part.index())) {
                own = Usage { live: own.live | part.live, assigned: own.assigned | part.assigned };
            }
            match self.view(formula) {
                View::Guard(Guard(Some(expression), _)) => own.live = reads(expression),
                View::Assign(variable, value, _) => {
                    own.live = own.live & !(1 << variable) | reads(value);
                    own.assigned |= 1 << variable;
                }
                _ => {}
            }
            if usage.insert(formula.index(), own).unwrap_or_default() != own {
                pending.extend(&users[&formula.index()]);
            }
        }
        usage
    }

    pub fn usage_of(&self, formula: Formula) -> Usage {
        self.usage(formula).get(&formula.index()).copied().unwrap_or_default()
    }
}

impl Usage {
    /// Whether either assigns a variable that the other needs to be its own.
    pub fn interferes(self, other: Self) -> bool {
        self.assigned & (other.live | other.assigned) != 0 || other.assigned & self.live != 0
    }
}
