//! The netlist of one module while it is being built.
//!
//! An operator is a node that drives a wire of its own, so equal ones are shared, and a cone can be rebuilt
//! with other leaves. `emit` makes cells of those that something needs.

use crate::frontend::rtlil::{Bit, Cell, Logic, Signal, Table, Value, Wire};
use crate::frontend::slang::tree::{SpanId, VariableId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub const ZERO: Bit = Bit::Const(Logic::Zero);
pub const ONE: Bit = Bit::Const(Logic::One);
pub const X: Bit = Bit::Const(Logic::X);
pub const Z: Bit = Bit::Const(Logic::Z);

/// Operands have one width, but for the amount of a shift, an exponent and a select.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    /// Gives an `x` one value for all that read it.
    Buffer,
    Not,
    And,
    Or,
    Xor,
    Add,
    Sub,
    Mul,
    Div {
        signed: bool,
    },
    Mod {
        signed: bool,
    },
    Pow {
        signed: bool,
        signed_exponent: bool,
    },
    Equal,
    /// `===`
    Identical,
    /// Whether a bit is `x` or `z`. Its second operand is an `x`.
    Unknown,
    Less {
        signed: bool,
    },
    ShiftLeft,
    ShiftRight {
        signed: bool,
    },
    /// Of a select, the value for 1, and the value for 0.
    Mux,
    All,
    Any,
    Parity,
    /// The word of a memory at an address.
    Read(VariableId),
    /// What cannot be modelled: an index into [`Cells::refusals`].
    Refused(usize),
}

#[derive(PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub operands: Vec<Signal>,
}

/// Why something has no value in the model.
#[derive(Clone)]
pub struct Refusal {
    pub span: SpanId,
    pub cause: String,
}

pub type Refusable<T> = Result<T, Refusal>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub signal: Bit,
    pub rising: bool,
}

/// A cell that is no operator. It is kept if it has no output, or if one of its outputs is needed.
pub struct Placed {
    pub cell: Cell,
    pub span: SpanId,
    pub output: Option<&'static str>,
}

#[derive(Default)]
pub struct Cells {
    /// One with no name is the lowering's own.
    pub wires: Vec<Wire>,
    /// By wire: the operator that drives it, and the statement that it is from.
    pub nodes: Vec<Option<Rc<Node>>>,
    pub spans: Vec<SpanId>,
    pub placed: Vec<Placed>,
    /// The second of each pair drives the first.
    pub connections: Vec<(Signal, Signal)>,
    pub refusals: Vec<Refusal>,
    /// The statement that is being lowered.
    pub span: SpanId,
    /// By wire of a sum: its least and its greatest value.
    pub(super) ranges: FxHashMap<u32, (u64, u64)>,
    /// Whether some test asks what is unknown, and by bit: what it is in the hardware, if that is simpler.
    pub keeps_unknowns: bool,
    pub(super) taints: FxHashMap<Bit, Bit>,
    /// By clock: what stands for both its edges.
    pub(super) either_edge: FxHashMap<Bit, Bit>,
    shared: FxHashMap<Rc<Node>, u32>,
}

impl Refusal {
    /// `what` is a noun phrase.
    pub fn of(span: SpanId, what: impl std::fmt::Display) -> Self {
        Self { span, cause: format!("lor cannot model {what}") }
    }
}

pub fn known(bit: Bit) -> Option<bool> {
    if let Bit::Const(logic) = bit { logic.known() } else { None }
}

pub fn is_unknown(bit: Bit) -> bool {
    bit == X || bit == Z
}

pub fn constant(value: bool) -> Bit {
    if value { ONE } else { ZERO }
}

pub fn logics(bits: &[Bit]) -> Option<Vec<Logic>> {
    bits.iter().map(|&bit| if let Bit::Const(logic) = bit { Some(logic) } else { None }).collect()
}

pub fn signal(logics: &[Logic]) -> Signal {
    logics.iter().copied().map(Bit::Const).collect()
}

/// In two's complement.
pub fn number(value: i64, width: usize) -> Signal {
    (0..width).map(|bit| constant(value >> bit.min(63) & 1 == 1)).collect()
}

/// The value of constant bits. One beyond 62 bits is taken as the nearest within them.
pub fn integer(bits: &[Bit], signed: bool) -> Option<i64> {
    const MOST: i64 = 1 << 61;
    let start = if signed && known(*bits.last()?)? { -1 } else { 0 };
    bits.iter()
        .rev()
        .try_fold(start, |high: i64, &bit| Some((2 * high + i64::from(known(bit)?)).clamp(-MOST, MOST)))
}

pub fn resized(mut bits: Signal, width: usize, signed: bool) -> Signal {
    let fill = bits.last().copied().filter(|_| signed).unwrap_or(ZERO);
    bits.resize(width, fill);
    bits
}

pub fn cell(kind: &str, parameters: &[(&str, usize)], ports: Vec<(&str, Signal)>) -> Cell {
    let parameters = parameters.iter().map(|&(name, value)| (format!("\\{name}"), (value as i32).into()));
    Cell {
        kind: kind.to_owned(),
        parameters: Table(parameters.collect()),
        ports: ports.into_iter().map(|(name, signal)| (format!("\\{name}"), signal)).collect(),
        ..Cell::default()
    }
}

impl Cells {
    pub fn add_wire(&mut self, wire: Wire) -> Signal {
        let (index, width) = (self.wires.len() as u32, wire.width);
        self.wires.push(wire);
        self.nodes.push(None);
        self.spans.push(self.span);
        (0..width).map(|bit| Bit::Wire(index, bit)).collect()
    }

    pub fn wire(&mut self, width: usize) -> Signal {
        self.add_wire(Wire { width: width as u32, ..Wire::default() })
    }

    pub fn wire_of(&mut self, bits: &[Bit]) -> &mut Wire {
        let Bit::Wire(wire, _) = bits[0] else { unreachable!("the caller made this wire") };
        &mut self.wires[wire as usize]
    }

    /// The operator that drives `bit`, and which bit of its result that is.
    pub fn driver(&self, bit: Bit) -> Option<(&Rc<Node>, usize)> {
        let Bit::Wire(wire, bit) = bit else { return None };
        Some((self.nodes[wire as usize].as_ref()?, bit as usize))
    }

    /// Adds an operator as it is. One that may give an `x` is never shared, as each `x` is a value of its own.
    pub fn node(&mut self, op: Op, operands: Vec<Signal>, width: usize) -> Signal {
        let is_shared = !matches!(op, Op::Div { .. } | Op::Mod { .. } | Op::Pow { .. } | Op::Read(_))
            && !operands.iter().flatten().any(|&bit| is_unknown(bit));
        let node = Rc::new(Node { op, operands });
        if let Some(&wire) = self.shared.get(&node).filter(|_| is_shared) {
            return (0..width as u32).map(|bit| Bit::Wire(wire, bit)).collect();
        }
        let (result, wire) = (self.wire(width), self.wires.len() - 1);
        if is_shared {
            self.shared.insert(Rc::clone(&node), wire as u32);
        }
        self.nodes[wire] = Some(node);
        result
    }

    pub fn refused(&mut self, refusal: Refusal, width: usize) -> Signal {
        self.refusals.push(refusal);
        vec![self.node(Op::Refused(self.refusals.len() - 1), vec![], 1)[0]; width]
    }

    /// `bits`, in which each `x` has one value however often it is read.
    pub fn settled(&mut self, bits: Signal) -> Signal {
        let unknown: Signal = bits.iter().filter(|&&bit| is_unknown(bit)).map(|_| X).collect();
        if unknown.is_empty() {
            return bits;
        }
        let width = unknown.len();
        let mut free = self.node(Op::Buffer, vec![unknown], width).into_iter();
        bits.into_iter().map(|bit| if is_unknown(bit) { free.next().unwrap_or(bit) } else { bit }).collect()
    }

    pub fn place(&mut self, cell: Cell, output: Option<&'static str>) -> &mut Cell {
        self.placed.push(Placed { cell, span: self.span, output });
        &mut self.placed.last_mut().expect("it was just added").cell
    }

    /// An `$anyseq`, an `$anyconst` or one of their kin, which drives `output`.
    pub fn free(&mut self, kind: &str, output: Signal) -> Signal {
        self.place(cell(kind, &[("WIDTH", output.len())], vec![("Y", output.clone())]), Some("Y"));
        output
    }

    fn buffer(&mut self, value: Signal) -> (Signal, &mut Cell) {
        let (output, width) = (self.wire(value.len()), value.len());
        let parameters = [("A_SIGNED", 0), ("A_WIDTH", width), ("Y_WIDTH", width)];
        let cell = cell("$pos", &parameters, vec![("A", value), ("Y", output.clone())]);
        (output, self.place(cell, Some("Y")))
    }

    /// An edge that comes with each change of `clock`. Yosys has no such thing.
    pub fn both_edges(&mut self, clock: Bit) -> Edge {
        if !self.either_edge.contains_key(&clock) {
            let (output, cell) = self.buffer(vec![clock]);
            cell.attributes.set("lor_either_edge", 1.into());
            self.either_edge.insert(clock, output[0]);
        }
        Edge { signal: self.either_edge[&clock], rising: true }
    }

    /// `value` if the whole design makes it a constant, and otherwise the refusal.
    pub fn if_constant(&mut self, value: Signal, refusal: Refusal) -> Signal {
        let outer = std::mem::replace(&mut self.span, refusal.span);
        let (output, cell) = self.buffer(value);
        cell.attributes.set("lor_unless_constant", Value::Text(refusal.cause));
        cell.attributes.set("keep", 1.into());
        self.span = outer;
        output
    }

    /// `value`, which a process has assigned to `wire`, but for the bits of that which the set-up cuts.
    pub fn unless_cut(&mut self, value: Signal, wire: Signal) -> Signal {
        let (output, cell) = self.buffer(value);
        cell.ports.push(("\\CUT".to_owned(), wire));
        output
    }

    /// 1 in the first step, or with `in_reset` in those of `--reset`.
    pub fn at_start(&mut self, in_reset: bool) -> Bit {
        let output = self.wire(1);
        let cell = self.place(cell("$initstate", &[], vec![("Y", output.clone())]), Some("Y"));
        if in_reset {
            cell.attributes.set("lor_reset", 1.into());
        }
        output[0]
    }

    /// With no clock it takes its input at every step.
    pub fn register(&mut self, clock: Option<Edge>, input: Signal, output: Signal) -> &mut Cell {
        let width = ("WIDTH", input.len());
        let mut ports = vec![("D", input), ("Q", output)];
        ports.extend(clock.map(|clock| ("CLK", vec![clock.signal])));
        let register = match clock {
            Some(clock) => cell("$dff", &[width, ("CLK_POLARITY", clock.rising.into())], ports),
            None => cell("$ff", &[width], ports),
        };
        self.place(register, Some("Q"))
    }

    /// A wire for a register that the source does not declare. `owner` names the assertion that it serves.
    pub fn own_wire(&mut self, start: &[Logic], owner: Option<&str>) -> Signal {
        let mut wire = Wire { width: start.len() as u32, ..Wire::default() };
        if start.iter().any(|bit| bit.known().is_some()) {
            wire.attributes.set("init", Value::Bits(start.to_vec()));
        }
        if let Some(owner) = owner {
            wire.attributes.set("lor_name", Value::Text(owner.to_owned()));
        }
        self.add_wire(wire)
    }

    /// `value` of the step before, which starts at 0.
    pub fn delayed(&mut self, value: Bit, owner: &str) -> Bit {
        let before = self.own_wire(&[Logic::Zero], Some(owner));
        self.register(None, vec![value], before.clone());
        before[0]
    }
}
