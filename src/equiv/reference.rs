//! Copies the reference into the miter, with its `x`s.
//!
//! Where a register bit would be `x`, it takes the value of its partner in the second design. It is stored
//! as its difference from that partner, so "the two are equal" is a latch that stays 0, even from a start
//! that nobody knows.

use super::REFERENCE;
use super::logic::Logic;
use super::miter::prefixed;
use super::partners::{Fate, Partner, Partners};
use super::unknowns::{follow, or_none, reach, uniform};
use crate::model::{Model, NodeId, Op, State, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

/// The ends of the names of a register's difference from its partner, and of its flags for `x`.
pub const DIFFERENCE: &str = "#difference";
const UNKNOWN: &str = "#x";

pub struct Reference<'a> {
    model: &'a mut Model,
    design: &'a Model,
    second: &'a Model,
    /// By node of the second design.
    against: &'a [NodeId],
    partners: &'a Partners,
    /// 1 during the first reset, and the same with the settling steps.
    phases: [NodeId; 2],
    /// By node: whether it can have an `x`.
    reached: Vec<bool>,
    image: Image,
}

/// The reference in the miter.
#[derive(Default)]
pub struct Image {
    /// By node: its value, and which of its bits are `x`, if any can be.
    pub values: Vec<NodeId>,
    pub unknowns: Vec<Option<NodeId>>,
    /// By state: the miter's state that stores it, and the one for the bits that have last taken an `x`.
    pub stored: Vec<Option<NodeId>>,
    pub flags: Vec<Option<NodeId>>,
    /// By state: its named bits that get one value for an `x` in this step, where others would do as well.
    pub resolved: Vec<Option<NodeId>>,
    /// By state: the bits that get one value for an `x` in this step, and those of them that get their partners'.
    pub fixed: Vec<Option<NodeId>>,
    pub taken: Vec<Option<NodeId>>,
    /// By state: the bits, of any fate, in which a partner's value replaces another.
    pub changed: Vec<Option<NodeId>>,
}

/// The inputs of `design` that are neither ports nor in `given`.
fn free_inputs(design: &Model, is_given: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
    design.inputs.iter().map(|input| input.node).filter(|&node| !is_given(node)).collect()
}

/// The bits of the `partners` in the `word`s of their states. Where there is none, they are 0.
pub fn gather(model: &mut Model, partners: &[Partner], word: impl Fn(usize) -> Option<NodeId>) -> NodeId {
    let follows = |a: &Partner, b: &Partner| a.bit.map(|(state, bit)| (state, bit + 1)) == b.bit;
    let part = |run: &[Partner]| match run[0].bit.and_then(|(state, low)| Some((word(state)?, low))) {
        Some((word, low)) => model.bits(word, low, run.len() as u32),
        None => model.filled(run.len() as u32, false),
    };
    let parts: Vec<NodeId> = partners.chunk_by(follows).map(part).collect();
    model.join(&parts)
}

impl<'a> Reference<'a> {
    /// `given` has the signals of its input ports.
    pub fn add(
        model: &'a mut Model,
        [design, second]: [&'a Model; 2],
        against: &'a [NodeId],
        mut given: FxHashMap<NodeId, NodeId>,
        partners: &'a Partners,
        phases: [NodeId; 2],
    ) -> Image {
        given.extend(partners.shared.iter().map(|&(ours, theirs)| (ours, against[theirs.index()])));
        let free = free_inputs(design, |node| given.contains_key(&node));
        let is_open = |(index, state): &(usize, &State)| {
            state.next.is_none() || state.init.is_none() && !partners.memories.contains_key(index)
        };
        let open = design.states.iter().enumerate().filter(is_open).map(|(_, state)| state.node);
        let definite: FxHashSet<usize> =
            (0..design.states.len()).filter(|&it| partners.is_definite(design, it)).collect();
        let stops = |node: NodeId| match *design.op(node) {
            _ if given.contains_key(&node) => true,
            Op::State(state) if definite.contains(&(state as usize)) => true,
            Op::State(state) => {
                partners.of(state as usize).is_some_and(|bits| bits.iter().all(|bit| bit.fate == Fate::Named))
            }
            _ => false,
        };
        let reached = reach(design, free.iter().copied().chain(open), stops);
        let none = vec![None; design.states.len()];
        let [stored, flags, resolved, fixed, taken, changed] = std::array::repeat(none);
        let image = Image { stored, flags, resolved, fixed, taken, changed, ..Image::default() };
        let mut copy = Self { model, design, second, against, partners, phases, reached, image };
        let (alike, free) = (copy.alike_inputs(), free.into_iter().collect::<FxHashSet<_>>());
        let is_any = |node: &NodeId| free.contains(node) && !alike.contains_key(node);
        for node in design.ids() {
            let value = match (given.get(&node).or(alike.get(&node)), design.op(node)) {
                (Some(&signal), _) => signal,
                (_, Op::Input(_)) => uniform(copy.model, design.sort(node), false),
                (_, &Op::State(state)) => copy.add_state(state as usize),
                // Synthesis drops such a multiplexer, and so the logic behind it merges with the netlist's.
                (_, Op::Ite(_, x, other) | Op::Ite(_, other, x)) if is_any(x) => {
                    copy.image.values[other.index()]
                }
                (_, op) => copy
                    .model
                    .add(op.with_operands(|operand| copy.image.values[operand.index()]), design.sort(node)),
            };
            let tree = partners.trees.get(&node);
            let value = tree.map_or(value, |tree| tree.build(copy.model, &copy.image, against, value));
            copy.image.values.push(value);
            let unknown = copy.reached[node.index()].then(|| copy.add_unknown(node));
            copy.image.unknowns.push(unknown);
            copy.borrow_wires(node);
        }
        (0..design.states.len()).for_each(|state| copy.connect(state));
        copy.image
    }

    /// If both designs have `x`s of the same widths, the reference's are best resolved as the other's are.
    fn alike_inputs(&self) -> FxHashMap<NodeId, NodeId> {
        let [ours, theirs] = [self.design, self.second].map(|design| design.undefined.iter().copied());
        if !ours
            .clone()
            .map(|node| self.design.sort(node))
            .eq(theirs.clone().map(|node| self.second.sort(node)))
        {
            return FxHashMap::default();
        }
        let initial = self.design.cone(self.design.states.iter().filter_map(|state| state.init));
        let pairs = ours.zip(theirs).filter(|(node, _)| !initial[node.index()]);
        pairs.map(|(ours, theirs)| (ours, self.against[theirs.index()])).collect()
    }

    /// The partners of a state, if it ever needs them.
    fn followed(&self, index: usize) -> Option<&'a [Partner]> {
        let State { init, next, .. } = self.design.states[index];
        let is_exposed = [init, next].iter().any(|node| node.is_none_or(|node| self.reached[node.index()]));
        self.partners.of(index).filter(|_| is_exposed)
    }

    /// The word of the `partners`, now or at the next step.
    fn word_of(&mut self, partners: &[Partner], is_next: bool) -> NodeId {
        let word = gather(self.model, partners, |state| {
            let State { node, next, .. } = self.second.states[state];
            Some(self.against[next.filter(|_| is_next).unwrap_or(node).index()])
        });
        let negated = self.model.pattern(partners.iter().map(|bit| bit.negated));
        self.model.xor(word, negated)
    }

    fn add_state(&mut self, index: usize) -> NodeId {
        let state = &self.design.states[index];
        let (name, sort) = (prefixed(REFERENCE, &state.name), self.design.sort(state.node));
        let Some(partners) = self.followed(index) else {
            return *self.image.stored[index].insert(self.model.add_state(sort, name));
        };
        let difference = self.model.add_state(sort, name.as_ref().map(|name| format!("{name}{DIFFERENCE}")));
        self.image.stored[index] = Some(difference);
        let (partner, absolute) =
            (self.word_of(partners, false), self.model.pattern(partners.iter().map(|bit| bit.absolute)));
        let partner = self.model.without(partner, absolute);
        let node = self.model.xor(partner, difference);
        self.model.wires.extend(name.map(|name| Wire { node, name }));
        node
    }

    /// Lets the bits of a state that have a wire for a partner show its value while they are `x`.
    fn borrow_wires(&mut self, node: NodeId) {
        let (&Op::State(state), Some(unknown)) = (self.design.op(node), self.image.unknowns[node.index()])
        else {
            return;
        };
        let Some(lenders) = self.partners.wires.get(&(state as usize)) else { return };
        let mut bits = Vec::new();
        for (lender, low) in lenders.iter().zip(0..) {
            let own = self.model.bits(self.image.values[node.index()], low, 1);
            bits.push(lender.map_or(own, |(wire, bit, negated)| {
                let (is_unknown, lent) =
                    (self.model.bits(unknown, low, 1), self.model.bits(self.against[wire.index()], bit, 1));
                let lent = if negated { self.model.not(lent) } else { lent };
                let shown = self.model.ite(is_unknown, lent, own);
                let differ = self.model.xor(shown, lent);
                self.model.hints.push(differ);
                shown
            }));
        }
        let shown = self.model.join(&bits);
        let own = std::mem::replace(&mut self.image.values[node.index()], shown);
        self.image.changed[state as usize] = Some(self.model.xor(own, shown));
    }

    fn unknown(&mut self, node: NodeId) -> NodeId {
        or_none(self.model, self.design, &self.image.unknowns, node)
    }

    fn add_unknown(&mut self, node: NodeId) -> NodeId {
        let (op, sort) = (self.design.op(node), self.design.sort(node));
        match *op {
            Op::Input(_) => uniform(self.model, sort, true),
            Op::State(state) => {
                let name = prefixed(REFERENCE, &self.design.states[state as usize].name);
                let flags = self.model.add_state(sort, name.map(|name| format!("{name}{UNKNOWN}")));
                self.image.flags[state as usize] = Some(flags);
                let partners = self.followed(state as usize).unwrap_or_default();
                if partners.iter().all(|bit| bit.fate == Fate::Stays) {
                    return flags;
                }
                let stays = self.model.pattern(partners.iter().map(|bit| bit.fate == Fate::Stays));
                if self.partners.free.contains(&(state as usize)) {
                    return self.model.and(flags, stays);
                }
                let guessed = self.model.pattern(partners.iter().map(|bit| bit.fate == Fate::Guessed));
                let [starting, mut settling] = self.phases;
                if let Some(legal) = self.partners.recoded.get(&(state as usize)).and_then(|it| it.legal) {
                    let is_astray = self.model.not(self.against[self.second.states[legal].node.index()]);
                    settling = self.model.or(settling, is_astray);
                }
                let [starting, settling] =
                    [starting, settling].map(|phase| self.model.repeat(phase, sort.width()));
                let (early, late) = (self.model.or(stays, starting), self.model.and(guessed, settling));
                let counts = self.model.or(early, late);
                self.model.and(flags, counts)
            }
            Op::Ite(_, a, b) if a == b => self.unknown(a),
            _ => follow(self.model, self.design, &self.image.values, &self.image.unknowns, node),
        }
    }

    fn connect(&mut self, index: usize) {
        let State { node, init, next, .. } = self.design.states[index];
        let (Some(stored), sort) = (self.image.stored[index], self.design.sort(node)) else { return };
        let memory = self
            .partners
            .memories
            .get(&index)
            .map(|&state| self.against[self.second.states[state].node.index()]);
        let start = memory.unwrap_or_else(|| self.model.filled(sort.width(), false));
        let mut values = [
            init.map_or(start, |init| self.image.values[init.index()]),
            next.map_or(stored, |next| self.image.values[next.index()]),
        ];
        let partners = self.followed(index);
        if partners.is_none() && self.image.unknowns[node.index()].is_none() {
            // Only a definite memory gets here with an `x` in its next state.
            let is_written = next.is_some_and(|next| self.reached[next.index()]);
            self.image.resolved[index] = is_written.then(|| self.model.filled(sort.width(), true));
            self.image.fixed[index] = is_written.then(|| self.model.filled(1, true));
            return self.model.connect(stored, Some(values[0]), Some(values[1]));
        }
        let mut flags = [
            if let Some(init) = init {
                self.unknown(init)
            } else {
                self.model.filled(sort.width(), memory.is_none())
            },
            if let Some(next) = next { self.unknown(next) } else { uniform(self.model, sort, true) },
        ];
        if let Some(partners) = partners {
            let theirs =
                [self.model.pattern(partners.iter().map(|bit| bit.start)), self.word_of(partners, true)];
            let follows = [
                self.model.pattern(partners.iter().map(|bit| bit.exists || bit.fate == Fate::Guessed)),
                self.model.pattern(partners.iter().map(|bit| bit.exists && !bit.insists)),
            ];
            let named = self.model.pattern(partners.iter().map(|bit| bit.fate == Fate::Named));
            let settling = self.model.repeat(self.phases[1], sort.width());
            let (written, is_start) = (self.model.and(flags[1], named), self.model.and(follows[1], settling));
            self.image.resolved[index] =
                next.filter(|it| self.reached[it.index()]).map(|_| self.model.without(written, is_start));
            if next.is_some_and(|it| self.reached[it.index()]) {
                let ends = self.model.pattern(partners.iter().map(|bit| bit.fate != Fate::Stays));
                let (taken, apart) =
                    (self.model.and(flags[1], follows[1]), self.model.xor(values[1], theirs[1]));
                self.image.fixed[index] = Some(self.model.and(flags[1], ends));
                self.image.taken[index] = Some(self.model.and(taken, ends));
                let changed = [self.model.and(taken, apart)].into_iter().chain(self.image.changed[index]);
                self.image.changed[index] = changed.reduce(|a, b| self.model.or(a, b));
            }
            let yields = self.model.pattern(partners.iter().map(|bit| bit.yields));
            let starting = self.model.repeat(self.phases[0], sort.width());
            let yields = self.model.and(yields, starting);
            flags[1] = self.model.or(flags[1], yields);
            for (((value, flags), theirs), follows) in
                values.iter_mut().zip(&mut flags).zip(theirs).zip(follows)
            {
                let (difference, taken) = (self.model.xor(*value, theirs), self.model.and(*flags, follows));
                (*value, *flags) = (self.model.without(difference, taken), self.model.without(*flags, named));
            }
            let absolute = self.model.pattern(partners.iter().map(|bit| bit.absolute));
            let restored = self.model.and(theirs[1], absolute);
            values[1] = self.model.xor(values[1], restored);
        }
        self.model.connect(
            stored,
            (!self.partners.free.contains(&index)).then_some(values[0]),
            Some(values[1]),
        );
        if let Some(unknown) = self.image.flags[index] {
            self.model.connect(unknown, Some(flags[0]), Some(flags[1]));
        }
    }
}
