//! Works out which bits are unknown, for the signals that a test asks that of.
//!
//! A bit's flag is 1 wherever a four-state simulator shows `x` or `z`. Its value stays "any value". A state gets a
//! shadow only if a test can see it and an unknown value can reach it.
//!
//! With an unknown condition a simulator merges the arms of `?:`, and runs one arm of an `if`. A netlist does not
//! tell the two apart, so one free constant, `#optimistic`, chooses either rule for a whole run.

use super::draft::Role;
use super::graph::{Graph, Named, Pending, Substitution};
use crate::model::operators::ones;
use crate::model::{Binary, NodeId, Op, Sort, Unary};
use rustc_hash::FxHashMap;

struct Shadow<'g, 'a> {
    graph: &'g mut Graph<'a>,
    /// By node: whether an unknown value or a fault can reach it.
    is_exposed: Vec<bool>,
    /// Whether a register can hold an unknown value.
    has_state: bool,
    flags: FxHashMap<NodeId, NodeId>,
    /// States, and their shadows whose inputs are still to be made.
    open: Vec<(NodeId, NodeId)>,
    merges: Option<NodeId>,
}

/// Replaces each [`Pending::Unknown`], and folds all that was kept from folding for their sake.
pub fn resolve(graph: &mut Graph, has_state: bool) {
    let test = |(&node, pending): (&NodeId, &Pending)| {
        if let Pending::Unknown(of) = *pending { Some((node, of)) } else { None }
    };
    let tests: Vec<(NodeId, NodeId)> = graph.pending.iter().filter_map(test).collect();
    if !graph.folder.keeps_unknowns {
        return;
    }
    let sources = graph.leaves.iter().filter(|leaf| leaf.is_unknown()).map(|leaf| leaf.term);
    let reached = graph.spread(sources.chain(graph.faults.iter().map(|fault| fault.0)));
    let is_exposed = reached.iter().map(Option::is_some).collect();
    let (flags, open, merges) = Default::default();
    let mut shadow = Shadow { graph, is_exposed, has_state, flags, open, merges };
    let via = tests.into_iter().map(|(test, of)| (test, shadow.flag(of))).collect();
    while let Some((state, flags)) = shadow.open.pop() {
        shadow.connect(state, flags);
    }
    let flags = shadow.flags;
    let flagged = graph.wires.iter().filter_map(|wire| {
        let node = flags.get(&wire.node).copied().filter(|&node| !graph.folder.is(node, false))?;
        Some(Named { name: format!("{}#unknown", wire.name), node, is_kept: false, driver: None })
    });
    graph.wires.extend(flagged.collect::<Vec<_>>());
    graph.folder.keeps_unknowns = false;
    graph.rewrite(&mut Substitution { via, refolds: true, ..Substitution::default() }, graph.leaves.len());
}

impl Shadow<'_, '_> {
    fn flag(&mut self, root: NodeId) -> NodeId {
        let mut open = vec![root];
        while let Some(&node) = open.last() {
            let sort = self.graph.folder.model.sort(node);
            if self.flags.contains_key(&node) {
                open.pop();
            } else if !self.is_exposed[node.index()] && !sort.is_array() {
                let none = self.filled(sort.width(), false);
                self.flags.insert(node, none);
            } else if let Some(operand) =
                self.operands(node).into_iter().find(|it| !self.flags.contains_key(it))
            {
                open.push(operand);
            } else {
                let flag = self.compute(node, sort);
                self.flags.insert(node, flag);
            }
        }
        self.flags[&root]
    }

    fn operands(&self, node: NodeId) -> Vec<NodeId> {
        match self.graph.pending.get(&node) {
            Some(&Pending::Tick { level, .. }) => vec![level],
            _ => self.graph.folder.model.op(node).operands().collect(),
        }
    }

    fn filled(&mut self, width: u32, bit: bool) -> NodeId {
        self.graph.folder.constant(width, if bit { ones(width) } else { 0u8.into() })
    }

    /// All `width` bits are unknown if any bit of `operands` is.
    fn spoilt(&mut self, operands: impl IntoIterator<Item = NodeId>, width: u32) -> NodeId {
        let folder = &mut self.graph.folder;
        let any = operands.into_iter().fold(folder.constant(1, 0u8), |any, operand| {
            let own = folder.any(self.flags[&operand]);
            folder.or(any, own)
        });
        folder.unary(Unary::Sext, any, width)
    }

    fn compute(&mut self, node: NodeId, sort: Sort) -> NodeId {
        use Binary::*;
        let (op, width) = (self.graph.folder.model.op(node).clone(), sort.width());
        let (flags, folder) = (&self.flags, &mut self.graph.folder);
        match op {
            Op::Const(_) | Op::Input(_) | Op::State(_) => self.of_leaf(node, sort),
            Op::Unary(Unary::Not, a) => flags[&a],
            Op::Slice { .. } | Op::Unary(Unary::Uext | Unary::Sext, _) | Op::Binary(Concat, ..) => {
                folder.apply(op.with_operands(|operand| flags[&operand]), sort)
            }
            Op::Binary(Xor | Xnor, a, b) => folder.or(flags[&a], flags[&b]),
            Op::Binary(op @ (And | Or), a, b) => {
                // An operand that is known to be 0 decides an AND.
                let [a_passes, b_passes] = [a, b].map(|operand| {
                    let neutral = if op == And { operand } else { folder.not(operand) };
                    folder.or(neutral, flags[&operand])
                });
                let (any, undecided) = (folder.or(flags[&a], flags[&b]), folder.and(a_passes, b_passes));
                folder.and(any, undecided)
            }
            Op::Unary(op @ (Unary::RedOr | Unary::RedAnd), a) => {
                let deciding = if op == Unary::RedOr { a } else { folder.not(a) };
                let unknown = flags[&a];
                self.undecided(deciding, unknown)
            }
            Op::Binary(Eq | Neq, a, b) => {
                let (differ, unknown) = (folder.binary(Xor, a, b), folder.or(flags[&a], flags[&b]));
                self.undecided(differ, unknown)
            }
            Op::Binary(op @ (Sll | Srl | Sra | Read), a, by) => {
                let moved = folder.binary(op, flags[&a], by);
                let spoilt = self.spoilt([by], width);
                self.graph.folder.or(moved, spoilt)
            }
            Op::Write { array, index, value } => {
                let (array, value) = (flags[&array], self.of_written(index, value));
                self.graph.folder.apply(Op::Write { array, index, value }, sort)
            }
            Op::Ite(select, then, otherwise) if sort.is_array() => self.of_store(select, then, otherwise),
            Op::Ite(select, then, otherwise) => {
                let arms = [then, otherwise].map(|arm| (arm, flags[&arm]));
                self.of_choice(select, arms)
            }
            _ => self.spoilt(op.operands(), width),
        }
    }

    /// Whether some bit is `unknown`, and no known one of `deciding` is 1.
    fn undecided(&mut self, deciding: NodeId, unknown: NodeId) -> NodeId {
        let folder = &mut self.graph.folder;
        let known = folder.and_not(deciding, unknown);
        let (any, is_decided) = (folder.any(unknown), folder.any(known));
        folder.and_not(any, is_decided)
    }

    /// Each arm comes with its flags.
    fn of_choice(&mut self, select: NodeId, [then, otherwise]: [(NodeId, NodeId); 2]) -> NodeId {
        let (doubt, folder) = (self.flags[&select], &mut self.graph.folder);
        let chosen = folder.ite(select, then.1, otherwise.1);
        if folder.is(doubt, false) {
            return chosen;
        }
        let (differ, unknown) =
            (folder.binary(Binary::Xor, then.0, otherwise.0), folder.or(then.1, otherwise.1));
        let (merged, merges) = (folder.or(unknown, differ), self.merges());
        let doubt = self.graph.folder.and(doubt, merges);
        self.graph.folder.ite(doubt, merged, chosen)
    }

    fn merges(&mut self) -> NodeId {
        if !self.has_state {
            return self.filled(1, true);
        }
        *self.merges.get_or_insert_with(|| {
            let is_optimistic = self.graph.add_state(1, None, "#optimistic".into());
            self.graph.leaf_mut(is_optimistic).next = Some(is_optimistic);
            self.graph.folder.not(is_optimistic)
        })
    }

    /// A write at an unknown index spoils the word that it hits in this run. Other runs hit the others.
    fn of_written(&mut self, index: NodeId, value: NodeId) -> NodeId {
        let spoilt = self.spoilt([index], self.graph.folder.model.width(value));
        self.graph.folder.or(self.flags[&value], spoilt)
    }

    /// Of a write with an enable.
    fn of_store(&mut self, select: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let model = &self.graph.folder.model;
        let write = [(then, otherwise), (otherwise, then)].into_iter().find_map(|(arm, other)| match *model
            .op(arm)
        {
            Op::Write { array, index, value } if array == other => Some((array, index, value)),
            _ => None,
        });
        let Some((array, index, value)) = write.filter(|_| !self.graph.folder.is(self.flags[&select], false))
        else {
            return self.graph.folder.ite(select, self.flags[&then], self.flags[&otherwise]);
        };
        let (flags, written) = (self.flags[&array], (value, self.of_written(index, value)));
        let [word, unknown] =
            [array, flags].map(|array| self.graph.folder.binary(Binary::Read, array, index));
        let arms = if array == otherwise { [written, (word, unknown)] } else { [(word, unknown), written] };
        let value = self.of_choice(select, arms);
        self.graph.folder.apply(Op::Write { array: flags, index, value }, self.graph.folder.model.sort(array))
    }

    fn of_leaf(&mut self, node: NodeId, sort: Sort) -> NodeId {
        let leaf = match (self.graph.leaf(node), self.graph.pending.get(&node)) {
            (Some(leaf), _) => leaf,
            (_, Some(&Pending::Tick { level, .. })) => return self.of_tick(level),
            (_, Some(_)) => return self.filled(sort.width(), false),
            // A fault stays one.
            (None, None) => return node,
        };
        let (is_unknown, name) = (leaf.is_unknown(), leaf.title().to_owned());
        if leaf.role != Role::State || (!self.has_state && !sort.is_array()) {
            return self.filled(sort.width(), is_unknown && leaf.role != Role::State);
        }
        let moment = leaf.moment;
        let flags = self.graph.add_leaf(Role::State, sort, format!("{name}#shadow"));
        let shadow = self.graph.leaf_mut(flags);
        (shadow.moment, shadow.shadows) = (moment, Some(node));
        self.open.push((node, flags));
        if sort.is_array() || !is_unknown {
            return flags;
        }
        // The shadow of a register with a reset is then 0 throughout, which is easier to see than "after step 0".
        let first = self.first_step();
        let first = self.graph.folder.unary(Unary::Sext, first, sort.width());
        self.graph.folder.or(first, flags)
    }

    fn first_step(&mut self) -> NodeId {
        let first = self.graph.found.first_step.unwrap_or_else(|| {
            let first = self.graph.add_state(1, Some(1), "#initstate".into());
            self.graph.leaf_mut(first).next = Some(self.filled(1, false));
            first
        });
        *self.graph.found.first_step.insert(first)
    }

    fn connect(&mut self, state: NodeId, flags: NodeId) {
        let sort = self.graph.folder.model.sort(state);
        let Some(leaf) = self.graph.leaf(state) else { return };
        let (init, next) = if self.has_state { (leaf.init, leaf.next) } else { (None, None) };
        let starts_unknown = self.has_state && sort.is_array() && leaf.is_unknown();
        let init = match init {
            Some(init) => self.flag(init),
            None => self.filled(sort.width(), starts_unknown),
        };
        let next = next.map_or(flags, |next| self.flag(next));
        let shadow = self.graph.leaf_mut(flags);
        (shadow.init, shadow.next) = (Some(init), Some(next));
    }

    /// An edge is in doubt if the clock may be 0 before it and 1 after it, and one of the two is unknown.
    fn of_tick(&mut self, level: NodeId) -> NodeId {
        let unknown = self.flags[&level];
        if self.graph.folder.is(unknown, false) || !self.has_state {
            return self.filled(1, false);
        }
        let folder = &mut self.graph.folder;
        let (may_be_high, is_high) = (folder.or(level, unknown), folder.and_not(level, unknown));
        let is_low = folder.not(may_be_high);
        let [rises, falls, becomes_unknown] = [may_be_high, is_low, unknown].map(|level| {
            let tick = self.graph.folder.input(Sort::Bits(1), false);
            self.graph.pending.insert(tick, Pending::Tick { level, edge: None });
            tick
        });
        let folder = &mut self.graph.folder;
        let stays = folder.not(falls);
        let (may_end_high, doubt) =
            (folder.ite(may_be_high, stays, rises), folder.or(unknown, becomes_unknown));
        let may_rise = folder.and_not(may_end_high, is_high);
        folder.and(may_rise, doubt)
    }
}
