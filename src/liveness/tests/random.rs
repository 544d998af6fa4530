//! Seeded random models with liveness properties, made of the parts that the methods look for.

use crate::base::Rng;
use crate::model::{Binary, Model, NodeId, Op, Sort, Unary, random};

const BIT: Sort = Sort::Bits(1);

struct Maker {
    model: Model,
    rng: Rng,
    /// What a new expression may read.
    bits: Vec<NodeId>,
}

pub fn model(seed: u64) -> Model {
    let mut maker = Maker { model: Model::default(), rng: Rng::new(seed), bits: Vec::new() };
    if maker.one_in(8) {
        maker.adopt(random::model(seed));
    } else {
        maker.design();
    }
    for _ in 0..maker.pick(&[0, 0, 1, 2]) {
        let signal = maker.expression(1);
        maker.model.fairness.push(signal);
    }
    (0..maker.pick(&[1, 1, 1, 2])).for_each(|_| maker.add_property());
    maker.model
}

impl Maker {
    fn one_in(&mut self, count: usize) -> bool {
        self.rng.below(count) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.below(items.len())]
    }

    fn expression(&mut self, depth: usize) -> NodeId {
        let node = if depth == 0 || self.one_in(4) {
            self.bits[self.rng.below(self.bits.len())]
        } else {
            let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
            let op = self.pick(&[Binary::And, Binary::And, Binary::Or, Binary::Xor]);
            self.model.binary(op, a, b)
        };
        if self.rng.flip() { self.model.not(node) } else { node }
    }

    fn constant(&mut self, width: u32) -> NodeId {
        self.model.constant(width, self.rng.below(1 << width))
    }

    fn register(&mut self, width: u32, init: Option<usize>) -> NodeId {
        let init = init.map(|init| self.model.constant(width, init));
        let node = self.model.add_state(Sort::Bits(width), None);
        self.model.state_mut(node).unwrap().init = init;
        node
    }

    fn set_next(&mut self, state: NodeId, next: NodeId) {
        self.model.state_mut(state).unwrap().next = Some(next);
    }

    /// One of the safety hunt's models, with its arrays and its odd initial values.
    fn adopt(&mut self, model: Model) {
        self.model = model;
        let leaves =
            self.model.inputs.iter().map(|it| it.node).chain(self.model.states.iter().map(|it| it.node));
        for mut word in leaves.collect::<Vec<_>>() {
            if let Sort::Array { index, element } = self.model.sort(word) {
                let at = self.constant(index);
                word = self.model.add(Op::Binary(Binary::Read, word, at), Sort::Bits(element));
            }
            let value = self.constant(self.model.width(word));
            self.bits.push(self.model.binary(Binary::Eq, word, value));
        }
    }

    fn design(&mut self) {
        self.bits = (0..=self.rng.below(2)).map(|_| self.model.add_input(BIT, None)).collect();
        let inits: Vec<_> =
            (0..=self.rng.below(4)).map(|_| self.pick(&[Some(0), Some(0), Some(1), None])).collect();
        let flags: Vec<NodeId> = inits.into_iter().map(|init| self.register(1, init)).collect();
        self.bits.extend(&flags);
        match self.rng.below(6) {
            0 | 1 => self.timer(),
            2 => self.sequencer(),
            _ => {}
        }
        for flag in flags {
            let (value, op) =
                (self.expression(2), self.pick(&[None, None, Some(Binary::Or), Some(Binary::And)]));
            let next = op.map_or(value, |op| self.model.binary(op, flag, value));
            self.set_next(flag, next);
        }
        if self.one_in(3) {
            self.switched_rule();
        }
        if self.one_in(4) {
            let (a, b) = (self.expression(1), self.expression(1));
            let constraint = self.model.binary(Binary::Or, a, b);
            self.model.constraints.push(constraint);
        }
    }

    /// A counter that may stop at a limit, wait, and start again.
    fn timer(&mut self) {
        let init = self.rng.below(32);
        let (count, direction) = (self.register(5, Some(init)), self.pick(&[Unary::Inc, Unary::Dec]));
        let [limit, load] = [(); 2].map(|()| self.constant(5));
        let expired = self.model.binary(Binary::Eq, count, limit);
        let mut next = self.model.add(Op::Unary(direction, count), Sort::Bits(5));
        let (waits, starts) = (self.expression(1), self.expression(2));
        for (condition, value) in [(expired, count), (waits, count), (starts, load)] {
            if self.rng.flip() {
                next = self.model.ite(condition, value, next);
            }
        }
        self.set_next(count, next);
        self.bits.extend([expired; 3]);
    }

    /// A Johnson counter that no input steers.
    fn sequencer(&mut self) {
        let stages: Vec<NodeId> = (0..9).map(|_| self.register(1, Some(0))).collect();
        let back = self.model.not(stages[8]);
        stages
            .iter()
            .zip([back].iter().chain(&stages))
            .for_each(|(&stage, &next)| self.set_next(stage, next));
        self.bits.extend([stages[1], stages[4]]);
    }

    /// A rule from step 1 on, and a latch that an input sets for good. It may switch the rule off, or on.
    fn switched_rule(&mut self) {
        let (begun, input) = (self.register(1, Some(0)), self.model.add_input(BIT, None));
        let init = self.pick(&[Some(0), Some(0), Some(1), None]);
        let (switch, one) = (self.register(1, init), self.model.constant(1, 1u8));
        self.set_next(begun, one);
        self.set_next(switch, input);
        let (rule, op) = (self.expression(2), self.pick(&[Binary::Or, Binary::Or, Binary::Implies]));
        let (rule, stays) =
            (self.model.binary(op, switch, rule), self.model.binary(Binary::Implies, switch, input));
        let both = self.model.binary(Binary::And, rule, stays);
        let constraint = self.model.binary(Binary::Implies, begun, both);
        self.model.constraints.push(constraint);
        let seen = self.pick(&[begun, begun, switch]);
        self.bits.push(seen);
    }

    fn add_property(&mut self) {
        let mut signals: Vec<NodeId> = (0..self.pick(&[0, 1, 1, 2, 3])).map(|_| self.expression(2)).collect();
        if self.one_in(3) {
            signals.truncate(1);
            signals.push(self.unanswered());
        }
        self.model.add_justice(signals, None, None);
        if self.one_in(6) {
            let (a, b) = (self.expression(2), self.expression(2));
            self.model.properties.last_mut().unwrap().node = self.model.binary(Binary::And, a, b);
        }
    }

    /// 1 for ever if the first request gets no answer.
    fn unanswered(&mut self) -> NodeId {
        let (request, answer) = (self.expression(1), self.expression(1));
        let [begun, met] = [(); 2].map(|()| self.register(1, Some(0)));
        let has_begun = self.model.binary(Binary::Or, begun, request);
        let meets = self.model.binary(Binary::And, has_begun, answer);
        let (is_met, waits) = (self.model.binary(Binary::Or, met, meets), self.model.not(met));
        self.set_next(begun, has_begun);
        self.set_next(met, is_met);
        self.model.binary(Binary::And, begun, waits)
    }
}
