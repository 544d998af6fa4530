//! The operators once more, for tests: on machine integers, in the words of SMT-LIB's QF_BV.

use super::{Binary, Model, Op, Sort, Unary, Wire};
use crate::base::Rng;

/// A word of up to 63 bits.
#[derive(Clone, Copy)]
struct Word {
    value: u128,
    width: u32,
}

impl Word {
    fn with(self, value: u128) -> Self {
        Self { value: value % (1 << self.width), ..self }
    }

    fn msb(self) -> bool {
        self.value >> (self.width - 1) == 1
    }

    fn integer(self) -> i128 {
        self.value as i128 - (i128::from(self.msb()) << self.width)
    }

    fn not(self) -> Self {
        self.with((1 << self.width) - 1 - self.value)
    }

    fn neg(self) -> Self {
        self.with((1 << self.width) - self.value)
    }

    fn add(self, t: Self) -> Self {
        self.with(self.value + t.value)
    }

    fn udiv(self, t: Self) -> Self {
        self.value.checked_div(t.value).map_or(self.with(0).not(), |quotient| self.with(quotient))
    }

    fn urem(self, t: Self) -> Self {
        self.with(self.value.checked_rem(t.value).unwrap_or(self.value))
    }

    fn lshr(self, t: Self) -> Self {
        self.with(self.value / (1 << t.value.min(64)))
    }

    fn abs(self) -> Self {
        if self.msb() { self.neg() } else { self }
    }

    fn rotate_left(self, times: u128) -> Self {
        (0..times % u128::from(self.width)).fold(self, |s, _| s.with(2 * s.value + u128::from(s.msb())))
    }

    fn smod(self, t: Self) -> Self {
        let u = self.abs().urem(t.abs());
        match (self.msb(), t.msb()) {
            _ if u.value == 0 => u,
            (false, false) => u,
            (true, false) => u.neg().add(t),
            (false, true) => u.add(t),
            (true, true) => u.neg(),
        }
    }

    fn cannot_hold(self, integer: i128) -> bool {
        !(-(1 << (self.width - 1))..1 << (self.width - 1)).contains(&integer)
    }
}

fn unary(op: Unary, s: Word) -> u128 {
    match op {
        Unary::Not => s.not().value,
        Unary::Inc => s.add(s.with(1)).value,
        Unary::Dec => s.add(s.with(1).neg()).value,
        Unary::Neg => s.neg().value,
        Unary::RedAnd => (s.not().value == 0).into(),
        Unary::RedOr => (s.value != 0).into(),
        Unary::RedXor => (s.value.count_ones() % 2).into(),
        Unary::Uext => s.value,
        Unary::Sext => s.value + u128::from(s.msb()) * ((1 << EXTENSION) - 1) * (1 << s.width),
    }
}

fn predicate(op: Binary, s: Word, t: Word) -> bool {
    use Binary::*;
    match op {
        Iff | Eq => s.value == t.value,
        Neq => s.value != t.value,
        Implies => s.value == 0 || t.value == 1,
        Sgt => s.integer() > t.integer(),
        Sgte => s.integer() >= t.integer(),
        Slt => s.integer() < t.integer(),
        Slte => s.integer() <= t.integer(),
        Ugt => s.value > t.value,
        Ugte => s.value >= t.value,
        Ult => s.value < t.value,
        Ulte => s.value <= t.value,
        Uaddo => s.value + t.value >= 1 << s.width,
        Usubo => s.value.checked_sub(t.value).is_none(),
        Umulo => s.value * t.value >= 1 << s.width,
        Saddo => s.cannot_hold(s.integer() + t.integer()),
        Ssubo => s.cannot_hold(s.integer() - t.integer()),
        Smulo => s.cannot_hold(s.integer() * t.integer()),
        Sdivo => s.value == 1 << (s.width - 1) && t.not().value == 0,
        _ => unreachable!("{op:?} gives a word"),
    }
}

fn binary(op: Binary, s: Word, t: Word) -> u128 {
    use Binary::*;
    let word = match op {
        And => s.with(s.value & t.value),
        Or => s.with(s.value | t.value),
        Xor => s.with(s.value ^ t.value),
        Nand => s.with(s.value & t.value).not(),
        Nor => s.with(s.value | t.value).not(),
        Xnor => s.with(s.value ^ t.value).not(),
        Rol => s.rotate_left(t.value),
        Ror => s.rotate_left(u128::from(s.width) - t.value % u128::from(s.width)),
        Sll => s.with(s.value * (1 << t.value.min(64))),
        Sra if s.msb() => s.not().lshr(t).not(),
        Srl | Sra => s.lshr(t),
        Add => s.add(t),
        Sub => s.add(t.neg()),
        Mul => s.with(s.value * t.value),
        Udiv => s.udiv(t),
        Urem => s.urem(t),
        Sdiv if s.msb() == t.msb() => s.abs().udiv(t.abs()),
        Sdiv => s.abs().udiv(t.abs()).neg(),
        Srem if s.msb() => s.abs().urem(t.abs()).neg(),
        Srem => s.urem(t.abs()),
        Smod => s.smod(t),
        Concat => return s.value * (1 << t.width) + t.value,
        _ => return predicate(op, s, t).into(),
    };
    word.value
}

/// The bits that `uext` and `sext` add in [`every_operator`].
const EXTENSION: u32 = 3;

/// A model with two inputs, and a wire for every operator and slice of them. An operand that is
/// given as a constant takes the place of its input.
pub fn every_operator(width: u32, constants: [Option<u128>; 2]) -> Model {
    let mut model = Model::default();
    let [a, b] = constants.map(|constant| {
        let input = model.add_input(Sort::Bits(width), None);
        constant.map_or(input, |value| model.constant(width, value))
    });
    let mut nodes = Vec::new();
    for (op, _) in Unary::KEYWORDS {
        let result = match op {
            Unary::RedAnd | Unary::RedOr | Unary::RedXor => 1,
            Unary::Uext | Unary::Sext => width + EXTENSION,
            _ => width,
        };
        nodes.push(model.add(Op::Unary(op, a), Sort::Bits(result)));
    }
    for (op, _) in Binary::KEYWORDS {
        if op != Binary::Read && (width == 1 || !matches!(op, Binary::Iff | Binary::Implies)) {
            nodes.push(model.binary(op, a, b));
        }
    }
    for low in 0..width.min(5) {
        nodes.extend(
            (1..=(width - low).min(5)).map(|bits| model.add(Op::Slice { of: a, low }, Sort::Bits(bits))),
        );
    }
    let select = model.add(Op::Slice { of: b, low: 0 }, Sort::Bits(1));
    nodes.push(model.ite(select, a, b));
    model.wires =
        nodes.into_iter().map(|node| Wire { node, name: format!("{:?}", model.op(node)) }).collect();
    model
}

/// The value of each wire of a model from [`every_operator`].
pub fn expected(model: &Model, operands: [u128; 2]) -> Vec<u128> {
    let [s, t] = operands.map(|value| Word { value, width: model.width(model.inputs[0].node) });
    let value = |wire: &Wire| match *model.op(wire.node) {
        Op::Unary(op, _) => unary(op, s),
        Op::Binary(op, ..) => binary(op, s, t),
        Op::Slice { low, .. } => s.value / (1 << low) % (1 << model.width(wire.node)),
        _ => [t, s][t.value as usize % 2].value,
    };
    model.wires.iter().map(value).collect()
}

/// Every pair of operands up to 5 bits. Above, random ones that favour the corners.
pub fn operand_pairs(width: u32) -> Vec<[u128; 2]> {
    if width <= 5 {
        return (0..1 << width).flat_map(|a| (0..1 << width).map(move |b| [a, b])).collect();
    }
    let mut rng = Rng::new(width.into());
    let mut operand = || {
        let any = u128::from(rng.word()) << 64 | u128::from(rng.word());
        let corner = |at: u128| (at + any % 3).wrapping_sub(1);
        let choices = [
            any,
            any,
            any >> rng.below(128),
            any % u128::from(2 * width),
            corner(0),
            corner(1 << (width - 1)),
        ];
        choices[rng.below(choices.len())] % (1 << width)
    };
    (0..300).map(|_| [operand(), operand()]).collect()
}
