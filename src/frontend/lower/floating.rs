//! Tells where a value is driven, and where it is `z`.
//!
//! A `z` comes from a literal, and passes through multiplexers, nets and outputs. An operator makes an `x`
//! of it. So does a register, unless two designs are compared: then one that is assigned the literal stores its enable too.

use super::cells::{ONE, Op, X, Z, ZERO, known};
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
        if unit.cells.driver(bit).is_some_and(|(node, _)| node.op != Op::Mux) {
            return ONE;
        }
        // A ring of assignments finds itself driven.
        if let Some(enable) = self.known.insert(bit, ONE) {
            self.known.insert(bit, enable);
            return enable;
        }
        let enable = match (unit.cells.nodes[wire as usize].clone(), unit.variables.owner(bit)) {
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
        if let [only] = covers[at][..]
            && let Some(driver) = stored.drivers.get(only).filter(|_| unit.context.source.is_compared)
            && matches!(driver.kind, Drive::Register { .. } | Drive::Latch { .. })
        {
            let (driver, own, initial) = (driver.part(&(at..at + 1)), stored.bits[at], stored.initial(at));
            return stored_enable(unit, driver, own, initial);
        }
        let sources =
            covers[at].iter().filter_map(|&position| stored.drivers.get(position)).map(|driver| match driver
                .kind
            {
                Drive::Continuous(_) => Some(driver.value[at - driver.low]),
                Drive::Open => None,
                _ => Some(ONE),
            });
        let sources: Vec<Option<Bit>> = sources.collect();
        if sources.is_empty() && !unit.is_net(variable) {
            return ONE;
        }
        let enables: Signal =
            sources.into_iter().map(|source| source.map_or(X, |bit| self.enable(unit, bit))).collect();
        unit.cells.reduce(Op::Any, &enables)
    }
}

/// The enable of `own`, the one bit of a register or a latch.
fn stored_enable(unit: &mut Unit, mut driver: Driver, own: Bit, initial: Bit) -> Bit {
    let mut inputs = vec![&mut driver.value[0]];
    if let Drive::Register { load: Some((_, word)), .. } = &mut driver.kind {
        inputs.push(&mut word[0]);
    }
    let mut enables = FxHashMap::default();
    if inputs.iter().all(|bit| assigned_enable(unit, **bit, &mut enables) == ONE) {
        return ONE;
    }
    let enable = unit.cells.wire(1);
    let mut enables = FxHashMap::from_iter([(own, enable[0])]);
    inputs.into_iter().for_each(|bit| *bit = assigned_enable(unit, *bit, &mut enables));
    let first = if initial == Z { ZERO } else { known(initial).map_or(X, |_| ONE) };
    unit.store(&driver, enable.clone(), &[first]);
    enable[0]
}

/// 0 where the multiplexers of `bit` choose a literal `z`.
fn assigned_enable(unit: &mut Unit, bit: Bit, enables: &mut FxHashMap<Bit, Bit>) -> Bit {
    let Bit::Wire(wire, index) = bit else { return if bit == Z { ZERO } else { ONE } };
    if let Some(&enable) = enables.get(&bit) {
        return enable;
    }
    let Some(node) = unit.cells.nodes[wire as usize].as_ref().filter(|node| node.op == Op::Mux) else {
        return ONE;
    };
    let (select, arms) = (node.operands[0][0], [1, 2].map(|arm| node.operands[arm][index as usize]));
    let [then, otherwise] = arms.map(|arm| assigned_enable(unit, arm, enables));
    let enable = unit.cells.choose(select, then, otherwise);
    enables.insert(bit, enable);
    enable
}
