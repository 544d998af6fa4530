//! Tells where a value is driven, and where it is `z`.
//!
//! A `z` comes from a literal, and passes through multiplexers, shifts, nets and outputs. Any other operator makes an `x`
//! of it. So does a register, unless two designs are compared: then one that is assigned the literal, or starts with
//! it, stores its enable too.

use super::cells::{Cells, Node, ONE, Op, X, Z, ZERO, known};
use super::unit::Unit;
use super::variables::{Drive, Driver};
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::VariableId;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Floating {
    known: FxHashMap<Bit, Bit>,
    /// By variable and bit: the positions of its drivers.
    covers: FxHashMap<VariableId, Vec<Vec<usize>>>,
}

impl Floating {
    /// 1 for each bit that is not `z`.
    pub fn enables(&mut self, unit: &mut Unit, bits: &[Bit]) -> Signal {
        bits.iter().map(|&bit| self.enable(unit, bit)).collect()
    }

    fn enable(&mut self, unit: &mut Unit, bit: Bit) -> Bit {
        let Bit::Wire(wire, index) = bit else { return if bit == Z { ZERO } else { ONE } };
        if unit.cells.driver(bit).is_some_and(|(node, _)| node.op != Op::Mux && !is_shift(node.op)) {
            return ONE;
        }
        // A ring of assignments finds itself driven.
        if let Some(enable) = self.known.insert(bit, ONE) {
            self.known.insert(bit, enable);
            return enable;
        }
        let enable = match (unit.cells.nodes[wire as usize].clone(), unit.variables.owner(bit)) {
            (Some(node), _) if is_shift(node.op) => {
                let enables = self.enables(unit, &node.operands[0]);
                let enables = shifted(&mut unit.cells, &node, &enables);
                self.known.extend(enables.iter().zip(0..).map(|(&enable, at)| (Bit::Wire(wire, at), enable)));
                enables[index as usize]
            }
            (Some(node), _) => {
                let [then, otherwise] =
                    [1, 2].map(|arm| self.enable(unit, node.operands[arm][index as usize]));
                unit.cells.choose(node.operands[0][0], then, otherwise)
            }
            (None, Some((variable, at))) => self.of_variable(unit, variable, at),
            (None, None) => unit.outputs.get(&wire).map_or(ONE, |enables| enables[index as usize]),
        };
        self.known.insert(bit, enable);
        enable
    }

    fn of_variable(&mut self, unit: &mut Unit, variable: VariableId, at: usize) -> Bit {
        let (stored, declared) =
            (&unit.variables.all[variable as usize], &unit.module.variables[variable as usize]);
        if stored.usage.is_reached || !declared.home.is_here() {
            return ONE;
        }
        let covers = self.covers.entry(variable).or_insert_with(|| {
            let mut covers = vec![Vec::new(); stored.bits.len()];
            for (position, driver) in stored.drivers.iter().enumerate() {
                covers[driver.low..][..driver.value.len()].iter_mut().for_each(|cover| cover.push(position));
            }
            covers
        });
        let is_compared = unit.context.source.is_compared;
        let first = match is_compared && stored.released.contains(&at) {
            true => ZERO,
            false => known(stored.initial(at)).map_or(X, |_| ONE),
        };
        if let [only] = covers[at][..]
            && let Some(driver) = stored.drivers.get(only).filter(|_| is_compared)
            && matches!(driver.kind, Drive::Register { .. } | Drive::Latch { .. })
        {
            let (driver, own) = (driver.part(&(at..at + 1)), stored.bits[at]);
            return stored_enable(unit, driver, own, first);
        }
        let sources =
            covers[at].iter().filter_map(|&position| stored.drivers.get(position)).map(|driver| match driver
                .kind
            {
                Drive::Continuous(_) => Some(driver.value[at - driver.low]),
                // Between two designs, a black box that alone can drive a net does so.
                Drive::Open if !unit.context.source.is_compared => None,
                _ => Some(ONE),
            });
        let sources: Vec<Option<Bit>> = sources.collect();
        if sources.is_empty() && !unit.is_net(variable) {
            return if first == ZERO { ZERO } else { ONE };
        }
        let enables: Signal =
            sources.into_iter().map(|source| source.map_or(X, |bit| self.enable(unit, bit))).collect();
        unit.cells.reduce(Op::Any, &enables)
    }
}

fn is_shift(op: Op) -> bool {
    matches!(op, Op::ShiftLeft | Op::ShiftRight { .. })
}

/// The enables of the result of `shift`, from those of its operand. The zeros that it shifts in are driven.
fn shifted(cells: &mut Cells, shift: &Node, enables: &[Bit]) -> Signal {
    let released = cells.invert(enables);
    let moved = match shift.op {
        Op::ShiftRight { signed } => cells.shift_right(&released, &shift.operands[1], signed),
        _ => cells.shift_left(&released, &shift.operands[1]),
    };
    cells.invert(&moved)
}

/// The enable of `own`, the one bit of a register or a latch. It starts at `first`.
fn stored_enable(unit: &mut Unit, mut driver: Driver, own: Bit, first: Bit) -> Bit {
    let mut inputs = vec![&mut driver.value[0]];
    if let Drive::Register { load: Some((_, word)), .. } = &mut driver.kind {
        inputs.push(&mut word[0]);
    }
    if first != ZERO && !may_be_released(&mut unit.cells, &Vec::from_iter(inputs.iter().map(|bit| **bit))) {
        return ONE;
    }
    let enable = unit.cells.wire(1);
    let mut enables = FxHashMap::from_iter([(own, enable[0])]);
    inputs.into_iter().for_each(|bit| *bit = assigned_enable(&mut unit.cells, *bit, &mut enables));
    unit.store(&driver, enable.clone(), &[first]);
    enable[0]
}

/// Whether a register that is assigned `bits` must store their enables.
pub fn may_be_released(cells: &mut Cells, bits: &[Bit]) -> bool {
    let mut enables = FxHashMap::default();
    bits.iter().any(|&bit| assigned_enable(cells, bit, &mut enables) != ONE)
}

/// 0 where the multiplexers and shifts of `bit` choose a literal `z`.
fn assigned_enable(cells: &mut Cells, bit: Bit, enables: &mut FxHashMap<Bit, Bit>) -> Bit {
    let Bit::Wire(wire, index) = bit else { return if bit == Z { ZERO } else { ONE } };
    if let Some(&enable) = enables.get(&bit) {
        return enable;
    }
    let Some(node) = cells.nodes[wire as usize].clone().filter(|it| it.op == Op::Mux || is_shift(it.op))
    else {
        return ONE;
    };
    if is_shift(node.op) {
        let before: Signal =
            node.operands[0].iter().map(|&bit| assigned_enable(cells, bit, enables)).collect();
        enables.extend(
            shifted(cells, &node, &before).into_iter().zip(0..).map(|(it, at)| (Bit::Wire(wire, at), it)),
        );
        return enables[&bit];
    }
    let (select, arms) = (node.operands[0][0], [1, 2].map(|arm| node.operands[arm][index as usize]));
    let [then, otherwise] = arms.map(|arm| assigned_enable(cells, arm, enables));
    let enable = cells.choose(select, then, otherwise);
    enables.insert(bit, enable);
    enable
}
