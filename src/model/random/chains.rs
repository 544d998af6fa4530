//! Random chains and rings of one module, in which an assertion needs what the stages before it promise.

use super::expression::Writer;
use crate::base::Rng;
use crate::model::{Binary, Model, NodeId, Op, Sort};

/// With an `edit`, one stage of the same design has other logic.
pub fn chain(seed: u64, edit: Option<u64>) -> Model {
    let mut writer = Writer { model: Model::default(), rng: Rng::new(seed), scope: Vec::new() };
    writer.chain(edit);
    if writer.one_in(3) {
        writer.scope = writer.leaves();
        writer.add_constraint();
    }
    if writer.one_in(3) {
        writer.model.instances.clear();
    }
    writer.model
}

impl Writer {
    fn is(&mut self, word: NodeId, value: usize) -> NodeId {
        let value = self.model.constant(self.model.width(word), value);
        self.model.binary(Binary::Eq, word, value)
    }

    /// A random function of `data` that gives `forbidden` for that value alone, or with `is_wild` for any.
    fn rewrite(&mut self, data: NodeId, forbidden: usize, is_wild: bool) -> NodeId {
        (0..4).fold(data, |rest, value| {
            let image = if value == forbidden && !is_wild {
                forbidden
            } else {
                (forbidden + 1 + self.rng.below(3 + usize::from(is_wild))) % 4
            };
            let (hit, image) = (self.is(data, value), self.model.constant(2, image));
            self.model.ite(hit, image, rest)
        })
    }

    fn chain(&mut self, edit: Option<u64>) {
        let (length, forbidden, module) = (3 + self.rng.below(2), self.rng.below(4), self.rng.word());
        let [is_ring, is_apart, is_clocked, is_joined, has_flag, is_free] =
            [3, 6, 4, 4, 2, 8].map(|count| self.one_in(count));
        let odd = edit.or(self.one_in(3).then_some(!module));
        let (go, fresh) = (self.input("go", 1), self.input("fresh", 2));
        let mut stages = Vec::new();
        for index in 0..length {
            let data = self.model.add_state(Sort::Bits(2), Some(format!("s{index}.data")));
            let valid = if has_flag {
                self.model.add_state(Sort::Bits(1), Some(format!("s{index}.valid")))
            } else {
                self.model.constant(1, 1u8)
            };
            let (start, zero) = (self.model.constant(2, (forbidden + 1) % 4), self.model.constant(1, 0u8));
            self.model.state_mut(data).unwrap().init = (!is_free).then_some(start);
            self.model.state_mut(valid).into_iter().for_each(|state| state.init = Some(zero));
            stages.push((data, valid));
        }
        let is_bad = self.is(fresh, forbidden);
        let good = self.model.constant(2, (forbidden + 2) % 4);
        let source = (self.model.ite(is_bad, good, fresh), go);
        let (mut ready, mut bads) = (go, Vec::new());
        let outer = std::mem::replace(&mut self.rng, Rng::new(0));
        for (index, &(data, valid)) in stages.iter().enumerate().rev() {
            let before = if is_apart || index == 0 && !is_ring {
                source
            } else {
                stages[(index + length - 1) % length]
            };
            let odd = odd.filter(|odd| *odd as usize % length == index);
            self.rng = Rng::new(odd.unwrap_or(module));
            let rewritten = self.rewrite(before.0, forbidden, odd.is_some());
            let empty = self.model.not(valid);
            let loads = self.model.binary(Binary::Or, empty, ready);
            let next = self.model.ite(loads, rewritten, data);
            self.set_next(data, next);
            if has_flag {
                let offered = if index == 0 { go } else { before.1 };
                let next = self.model.ite(loads, offered, valid);
                self.set_next(valid, next);
            }
            self.instance(&format!("s{index}"), "stage", &[before.0, before.1, ready], loads);
            ready = if is_apart { go } else { loads };
            let hit = self.is(data, forbidden);
            bads.push(self.model.binary(Binary::And, hit, valid));
        }
        self.rng = outer;
        bads.truncate(self.pick(&[1, 1, 2, length]));
        if is_joined {
            bads = vec![bads.into_iter().reduce(|a, b| self.model.binary(Binary::Or, a, b)).unwrap()];
        }
        for (index, mut bad) in bads.into_iter().enumerate() {
            if is_clocked && index == 0 {
                let (flag, zero) = (
                    self.model.add_state(Sort::Bits(1), Some("b0#failed".into())),
                    self.model.add(Op::Const(0u8.into()), Sort::Bits(1)),
                );
                self.model.state_mut(flag).unwrap().init = Some(zero);
                self.set_next(flag, bad);
                bad = flag;
            }
            self.property(bad);
        }
    }
}
