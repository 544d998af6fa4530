//! The kinds of random design.

use super::expression::Writer;
use crate::base::Rng;
use crate::model::{Binary, NodeId, Op, Sort, Unary};

impl Writer {
    /// Two instances of random logic, which read each other.
    pub(super) fn soup(&mut self, memory: bool) {
        let widths = [1, self.between(1, 2)];
        let mut shared = vec![self.input("go", widths[0]), self.input("data", widths[1])];
        let (counted, other) = (self.between(2, 3), self.between(1, 3));
        let count = self.register("a.count", counted);
        let mut own = [vec![count], vec![self.register("b.x", other)]];
        self.add_extra_states(&mut own, memory);
        if self.one_in(4) {
            shared.push(self.model.add_state(Sort::Bits(1), None));
        }
        for (side, path) in ["a", "b"].into_iter().enumerate() {
            let ports = [&shared[..], &own[1 - side][..1]].concat();
            self.instance(path, &format!("unit_{path}"), &ports, own[side][0]);
            self.scope = [ports, own[side].clone()].concat();
            for &state in &own[side] {
                let next = self.next_value(state, state == count);
                self.set_next(state, next);
            }
        }
        let states: Vec<NodeId> = own.concat();
        let last = states[states.len() - 1];
        if self.model.sort(last).bits() <= 2 && self.one_in(4) {
            self.model.state_mut(last).unwrap().next = None;
        }
        self.vary_starts(states, shared);
    }

    fn add_extra_states(&mut self, own: &mut [Vec<NodeId>; 2], memory: bool) {
        if !memory {
            let width = self.between(1, 3);
            own[0].push(self.register("a.inner.y", width));
            own[1].push(self.register("b.flag", 1));
            return;
        }
        let (index, element) = self.pick(&[(1, 1), (1, 2), (2, 1)]);
        let sort = Sort::Array { index, element };
        let side = self.rng.below(2);
        for name in ["mem", "copy"].into_iter().take(if sort.bits() == 2 { 2 } else { 1 }) {
            own[side].push(self.model.add_state(sort, Some(format!("{}.{name}", ["a", "b"][side]))));
        }
    }

    fn next_value(&mut self, state: NodeId, counts: bool) -> NodeId {
        let sort = self.model.sort(state);
        let moved = if counts { self.unary(Unary::Inc, state) } else { self.expression(sort, 2) };
        if sort.is_array() || self.one_in(3) {
            return moved;
        }
        let enable = self.word(1, 1);
        self.model.ite(enable, moved, state)
    }

    /// Most start at a constant. Others start free, or from the inputs and the states before them.
    fn vary_starts(&mut self, mut states: Vec<NodeId>, inputs: Vec<NodeId>) {
        self.rng.shuffle(&mut states);
        self.scope = inputs;
        for state in states {
            let sort = self.model.sort(state);
            let has_like = self.scope.iter().any(|&signal| self.model.sort(signal) == sort);
            let init = match self.rng.below(if sort.is_array() { 5 } else { 10 }) {
                0 => None,
                1 if has_like => Some(self.expression(sort, 1)),
                1 => Some(self.word(sort.width(), 1)),
                2 if sort.bits() == 2 && !self.has_spare_array() => Some(self.partly_unknown(sort)),
                _ => Some(self.constant(sort.width())),
            };
            self.model.state_mut(state).unwrap().init = init;
            self.scope.push(state);
        }
    }

    fn has_spare_array(&self) -> bool {
        self.model.states.iter().any(|state| state.name.is_none() && self.model.sort(state.node).is_array())
    }

    /// As Yosys writes a value of two bits of which one is `x`.
    fn partly_unknown(&mut self, sort: Sort) -> NodeId {
        let (index, value) = (self.constant(1), self.constant(1));
        if sort.is_array() {
            let array = self.model.add_state(sort, None);
            return self.model.add(Op::Write { array, index, value }, sort);
        }
        let unknown = self.model.add_state(Sort::Bits(1), None);
        self.model.binary(Binary::Concat, unknown, value)
    }

    /// Two copies of one random module on the same inputs, the second perhaps with a bug.
    pub(super) fn twins(&mut self) {
        let shared = [self.input("go", 1), self.input("data", 2)];
        let recipe = Rng::new(self.rng.word());
        let mut copies = Vec::new();
        for path in ["a", "b"] {
            let outer = std::mem::replace(&mut self.rng, recipe.clone());
            let widths = [self.between(2, 3), self.between(1, 2)];
            let own = [
                self.register(&format!("{path}.count"), widths[0]),
                self.register(&format!("{path}.x"), widths[1]),
            ];
            self.scope = [shared, own].concat();
            for state in own {
                let next = self.next_value(state, state == own[0]);
                self.set_next(state, next);
            }
            let both = self.model.binary(Binary::Concat, own[0], own[1]);
            let flag = self.hits_value(both);
            self.instance(path, "twin", &shared, flag);
            copies.push((own, flag));
            self.rng = outer;
        }
        self.maybe_break(copies[1].0[1], copies[1].0[0]);
        let differ = self.model.binary(Binary::Neq, copies[0].1, copies[1].1);
        self.property(differ);
    }

    /// A counter, and a register that follows it in some encoding.
    pub(super) fn counters(&mut self) {
        let width = self.between(3, 4);
        let shared = [self.input("go", 1), self.input("clear", 1)];
        let [up, other] = ["a.up", "b.other"].map(|name| self.register(name, width));
        let (zero, one, offset) =
            (self.model.constant(width, 0u8), self.model.constant(width, 1u8), self.constant(width));
        let counted = self.unary(Unary::Inc, up);
        let mark = self.constant(width);
        let (start, moved, expected) = match self.rng.below(3) {
            0 => (offset, self.unary(Unary::Dec, other), self.model.binary(Binary::Sub, offset, mark)),
            1 => (offset, self.unary(Unary::Inc, other), self.model.binary(Binary::Add, offset, mark)),
            _ => {
                let [moved, expected] = [counted, mark].map(|word| {
                    let shifted = self.model.binary(Binary::Srl, word, one);
                    self.model.binary(Binary::Xor, word, shifted)
                });
                (zero, moved, expected)
            }
        };
        for (path, state, start, moved) in [("a", up, zero, counted), ("b", other, start, moved)] {
            let held = self.model.ite(shared[0], moved, state);
            let next = self.model.ite(shared[1], start, held);
            self.model.state_mut(state).unwrap().init = Some(start);
            self.set_next(state, next);
            self.instance(path, &format!("unit_{path}"), &shared, state);
        }
        self.maybe_break(other, other);
        let [here, there] = [(up, mark), (other, expected)].map(|(a, b)| self.model.binary(Binary::Eq, a, b));
        let differ = self.model.binary(Binary::Neq, here, there);
        self.property(differ);
    }

    /// The pointers of a queue, a flag that it is not empty, and a rule that holds data still while it is not.
    pub(super) fn queue(&mut self) {
        let width = self.between(2, 3);
        let shared = [self.input("push", 1), self.input("pop", 1), self.input("data", 1)];
        let [head, tail] = ["a.head", "b.tail"].map(|name| self.register(name, width));
        let [valid, held] = ["b.valid", "a.held"].map(|name| self.register(name, 1));
        let level = self.model.binary(Binary::Sub, head, tail);
        let capacity = self.between(1, (1 << width) - 1);
        let capacity = self.model.constant(width, capacity);
        let has_room = self.model.binary(Binary::Neq, level, capacity);
        let [pushes, pops] =
            [(shared[0], has_room), (shared[1], valid)].map(|(a, b)| self.model.binary(Binary::And, a, b));
        let start = self.constant(width);
        let [next_head, next_tail] =
            [("a", head, pushes), ("b", tail, pops)].map(|(path, pointer, moves)| {
                let moved = self.unary(Unary::Inc, pointer);
                let next = self.model.ite(moves, moved, pointer);
                self.model.state_mut(pointer).unwrap().init = Some(start);
                self.set_next(pointer, next);
                self.instance(path, &format!("unit_{path}"), &shared[..2], pointer);
                next
            });
        let will_be_valid = self.model.binary(Binary::Neq, next_head, next_tail);
        self.model.state_mut(valid).unwrap().init = Some(self.model.constant(1, 0u8));
        self.set_next(valid, will_be_valid);
        self.set_next(held, shared[2]);
        self.maybe_break(valid, tail);
        if self.one_in(4) {
            self.model.state_mut(head).unwrap().init = None;
        }
        // The rule may also be what keeps the queue from being emptied.
        let kept = if self.one_in(3) { shared[1] } else { held };
        let same = self.model.binary(Binary::Eq, shared[2], kept);
        let waits = self.hits_value(level);
        let rules = [(valid, same), (waits, shared[2])];
        for (when, rule) in rules.into_iter().take(self.between(1, 2) as usize) {
            let otherwise = self.model.not(when);
            let constraint = self.model.binary(Binary::Or, otherwise, rule);
            self.model.constraints.push(constraint);
        }
        let mut bad = self.hits_value(level);
        for word in [valid, head, tail] {
            if self.one_in(3) {
                let hit = self.hits_value(word);
                bad = self.model.binary(Binary::And, bad, hit);
            }
        }
        self.property(bad);
    }

    /// A memory, and a copy of its word at one address, which is compared a step after a read.
    pub(super) fn scoreboard(&mut self) {
        let index = self.between(1, 2);
        let shared = [self.input("write", 1), self.input("address", index), self.input("data", 1)];
        let [write, address, data] = shared;
        let sort = Sort::Array { index, element: 1 };
        let memory = self.model.add_state(sort, Some("a.mem".to_string()));
        let [out, copy, valid, due] =
            ["a.out", "b.copy", "b.valid", "b.due"].map(|name| self.register(name, 1));
        let written = self.model.add(Op::Write { array: memory, index: address, value: data }, sort);
        let watched = self.hits_value(address);
        let hit = self.model.binary(Binary::And, write, watched);
        let reads = self.model.binary(Binary::Xor, watched, hit);
        let nexts = [
            (memory, self.model.ite(write, written, memory)),
            (out, self.model.binary(Binary::Read, memory, address)),
            (copy, self.model.ite(hit, data, copy)),
            (valid, self.model.binary(Binary::Or, valid, hit)),
            (due, self.model.binary(Binary::And, valid, reads)),
        ];
        nexts.into_iter().for_each(|(state, next)| self.set_next(state, next));
        for state in [valid, due] {
            self.model.state_mut(state).unwrap().init = Some(self.model.constant(1, 0u8));
        }
        self.instance("a", "ram", &shared, out);
        self.instance("b", "scoreboard", &shared, copy);
        self.maybe_break(copy, address);
        let differ = self.model.binary(Binary::Neq, out, copy);
        let bad = self.model.binary(Binary::And, due, differ);
        self.property(bad);
    }

    /// Sometimes inverts the next value of `state` when `trigger` has one value.
    fn maybe_break(&mut self, state: NodeId, trigger: NodeId) {
        if self.one_in(3) {
            let next = self.model.state_mut(state).unwrap().next.unwrap();
            let (hit, wrong) = (self.hits_value(trigger), self.model.not(next));
            let next = self.model.ite(hit, wrong, next);
            self.set_next(state, next);
        }
    }
}
