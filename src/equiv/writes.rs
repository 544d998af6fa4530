//! Recognises a memory's write ports in the terms that the front end makes of them.

use crate::model::{Binary, Model, NodeId, Op};

/// A write to some bits of one word of `base`.
pub struct WritePort {
    pub base: NodeId,
    pub index: NodeId,
    pub fields: Vec<Written>,
}

/// Bits from `low` up that take `data` where all `enables` are 1.
pub struct Written {
    pub enables: Vec<NodeId>,
    pub low: u32,
    pub data: NodeId,
}

impl WritePort {
    /// `array`, if it is a write, or a choice between an array and a write to it. A field that is
    /// written back as it was read is left out.
    pub fn of(design: &Model, array: NodeId) -> Option<Self> {
        let (enable, write, kept) = match *design.op(array) {
            Op::Ite(enable, write, kept) => (Some(enable), write, Some(kept)),
            _ => (None, array, None),
        };
        let Op::Write { array: base, index, value } = *design.op(write) else { return None };
        let is_old = |part: NodeId, low: u32| {
            matches!(*design.op(part), Op::Slice { of, low: at }
                if at == low && *design.op(of) == Op::Binary(Binary::Read, base, index))
        };
        let (mut fields, mut pending) = (Vec::new(), vec![(value, 0)]);
        while let Some((part, low)) = pending.pop() {
            match *design.op(part) {
                _ if is_old(part, low) => {}
                Op::Binary(Binary::Concat, high, rest) => {
                    pending.extend([(high, low + design.width(rest)), (rest, low)])
                }
                Op::Ite(own, data, old) if is_old(old, low) => {
                    fields.push(Written { enables: enable.into_iter().chain([own]).collect(), low, data });
                }
                _ => fields.push(Written { enables: enable.into_iter().collect(), low, data: part }),
            }
        }
        kept.is_none_or(|kept| kept == base).then_some(Self { base, index, fields })
    }

    /// The words that it reads.
    pub fn words(&self) -> impl Iterator<Item = NodeId> {
        self.fields
            .iter()
            .flat_map(|field| field.enables.iter().copied().chain([field.data]))
            .chain([self.index])
    }
}
