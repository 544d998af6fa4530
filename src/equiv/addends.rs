//! The sums of a design, each as columns of single bits to be added.

use crate::base::tuning::equiv::MOST_ADDEND_BITS;
use crate::model::operators::ones;
use crate::model::{Binary, Model, NodeId, Op, Unary};
use num_bigint::BigUint;

/// A single bit. Its operands are earlier ones of a list.
#[derive(Clone, Copy, PartialEq)]
pub enum Gate {
    Const(bool),
    Of(NodeId, u32),
    Not(usize),
    And(usize, usize),
    Or(usize, usize),
    Xor(usize, usize),
}

/// A tree of additions, subtractions and products in which only the root has other readers.
pub struct Sum {
    pub root: NodeId,
    /// The number of its low bits that are read.
    width: u32,
    pub terms: Vec<Term>,
    /// The narrower sums that it has been opened through. See [`Readers::sum`].
    pub opened: Vec<NodeId>,
}

/// It has one factor or two, and may be taken away.
type Term = (NodeId, Option<NodeId>, bool);

/// What decides how far a sum reaches.
struct Readers<'a> {
    design: &'a Model,
    /// By node: the number of its readers, and that of the low bits that they read.
    uses: Vec<(usize, u32)>,
    /// By node: no value of it is higher.
    bounds: Vec<BigUint>,
}

pub struct Columns {
    pub gates: Vec<Gate>,
    /// By weight.
    pub bits: Vec<Vec<usize>>,
    constant: BigUint,
}

/// Those of more than two addends, which synthesis makes a tree of full adders. A root comes twice if it can be opened
/// through narrower sums, and first so.
pub fn sums(design: &Model, outputs: impl Iterator<Item = NodeId>) -> Vec<Sum> {
    let roots: Vec<NodeId> = outputs.chain(design.states.iter().filter_map(|state| state.next)).collect();
    let (inside, mut uses) = (design.cone(roots.iter().copied()), vec![(0, 0); design.nodes.len()]);
    let mut read = |node: NodeId, width: u32| {
        uses[node.index()] = (uses[node.index()].0 + 1, uses[node.index()].1.max(width))
    };
    roots.iter().for_each(|&root| read(root, design.width(root)));
    for node in design.ids().filter(|node| inside[node.index()]) {
        match *design.op(node) {
            Op::Slice { of, low } => read(of, low + design.width(node)),
            ref op => op.operands().for_each(|operand| read(operand, design.width(operand))),
        }
    }
    let (mut is_inner, mut sums) = (vec![false; uses.len()], Vec::new());
    let readers = Readers { design, uses, bounds: bounds(design) };
    for root in design.ids().rev().filter(|node| inside[node.index()]) {
        if is_inner[root.index()]
            || !matches!(design.op(root), Op::Binary(Binary::Add | Binary::Sub | Binary::Mul, ..))
        {
            continue;
        }
        let wide = Some(readers.sum(root, true, |_| {})).filter(|sum| !sum.opened.is_empty());
        let plain = readers.sum(root, false, |node| is_inner[node.index()] = true);
        sums.extend(wide.into_iter().chain([plain]).filter(|Sum { terms, width, .. }| {
            let rows: usize =
                terms.iter().map(|term| if term.1.is_some() { *width as usize } else { 1 }).sum();
            rows > 2 && rows * *width as usize <= MOST_ADDEND_BITS
        }));
    }
    sums
}

/// The highest result of `op` before it is cut to its width, if the `bounds` of its operands tell.
fn unbounded(design: &Model, bounds: &[BigUint], op: &Op) -> Option<BigUint> {
    Some(match *op {
        Op::Const(ref value) => value.clone(),
        Op::Unary(Unary::Uext, of) | Op::Slice { of, low: 0 } => bounds[of.index()].clone(),
        Op::Binary(Binary::Concat, high, low) => {
            (&bounds[high.index()] << design.width(low)) + &bounds[low.index()]
        }
        Op::Binary(Binary::Add, a, b) => &bounds[a.index()] + &bounds[b.index()],
        Op::Binary(Binary::Mul, a, b) => &bounds[a.index()] * &bounds[b.index()],
        _ => return None,
    })
}

fn bounds(design: &Model) -> Vec<BigUint> {
    let mut bounds = Vec::new();
    for node in design.ids() {
        let most = ones(design.width(node));
        bounds.push(unbounded(design, &bounds, design.op(node)).filter(|it| *it < most).unwrap_or(most));
    }
    bounds
}

impl Readers<'_> {
    /// The sum at `root`, whose nodes `visit` sees. If it `opens`, it takes in the terms of a narrower sum that is
    /// extended with zeros and cannot overflow, as Yosys does.
    fn sum(&self, root: NodeId, opens: bool, mut visit: impl FnMut(NodeId)) -> Sum {
        let Self { design, uses, bounds } = self;
        let (mut open, mut terms, mut opened) = (vec![(root, false, false)], Vec::new(), Vec::new());
        while let Some((node, is_negated, is_narrow)) = open.pop() {
            let op = design.op(node);
            let fits =
                || unbounded(design, bounds, op).is_some_and(|it| it.bits() <= design.width(node).into());
            if node != root && uses[node.index()].0 > 1 || is_narrow && !fits() {
                terms.push((node, None, is_negated));
                continue;
            }
            match *op {
                Op::Binary(Binary::Add, a, b) => open.extend([b, a].map(|it| (it, is_negated, is_narrow))),
                Op::Binary(Binary::Sub, a, b) => {
                    open.extend([(b, !is_negated, false), (a, is_negated, false)])
                }
                Op::Binary(Binary::Mul, a, b) => terms.push((a, Some(b), is_negated)),
                Op::Slice { of, low: 0 } => open.push((of, is_negated, is_narrow)),
                Op::Unary(Unary::Uext, of) if opens => open.push((of, is_negated, true)),
                Op::Binary(Binary::Concat, high, of) if opens && bounds[high.index()] == BigUint::ZERO => {
                    open.push((of, is_negated, true))
                }
                _ => terms.push((node, None, is_negated)),
            }
            opened.extend(
                (is_narrow && matches!(op, Op::Binary(Binary::Add | Binary::Mul, ..))).then_some(node),
            );
            visit(node);
        }
        Sum { root, width: uses[root.index()].1, terms, opened }
    }
}

impl Sum {
    /// A product of signed words has other bits if its factors are `swapped`.
    pub fn columns(&self, design: &Model, swapped: bool) -> Columns {
        let mut columns = Columns {
            gates: Vec::new(),
            bits: vec![Vec::new(); self.width as usize],
            constant: BigUint::ZERO,
        };
        for &(a, b, is_negated) in &self.terms {
            let a = columns.word(design, a);
            match b.map(|b| columns.word(design, b)) {
                None => columns.add(&a, 0, is_negated),
                Some(b) if swapped => columns.multiply(&b, &a, is_negated),
                Some(b) => columns.multiply(&a, &b, is_negated),
            }
        }
        for weight in (0..self.width).filter(|&it| columns.constant.bit(it.into())).collect::<Vec<_>>() {
            let one = columns.gate(Gate::Const(true));
            columns.bits[weight as usize].push(one);
        }
        columns
    }
}

impl Columns {
    pub fn gate(&mut self, gate: Gate) -> usize {
        let constant =
            |operand: usize| if let Gate::Const(value) = self.gates[operand] { Some(value) } else { None };
        self.gates.push(match gate {
            Gate::Not(a) => constant(a).map_or(gate, |value| Gate::Const(!value)),
            Gate::And(a, b) => match [constant(a), constant(b)] {
                [Some(true), _] | [_, Some(false)] => return b,
                [Some(false), _] | [_, Some(true)] => return a,
                [None, None] => gate,
            },
            _ => gate,
        });
        self.gates.len() - 1
    }

    /// As many low bits of `node` as there are columns.
    fn word(&mut self, design: &Model, node: NodeId) -> Vec<usize> {
        let bit = |bit: u32| {
            if bit >= design.width(node) {
                return Gate::Const(false);
            }
            let (node, bit) = design.origin(node, bit);
            match design.op(node) {
                Op::Const(value) => Gate::Const(value.bit(bit.into())),
                Op::Unary(Unary::Uext, _) => Gate::Const(false),
                _ => Gate::Of(node, bit),
            }
        };
        (0..self.bits.len() as u32).map(bit).map(|gate| self.gate(gate)).collect()
    }

    /// Adds `row` times two to the `shift`, or takes that away.
    fn add(&mut self, row: &[usize], shift: usize, is_negated: bool) {
        self.constant += BigUint::from(is_negated) << shift;
        for (weight, &bit) in (shift..self.bits.len()).zip(row) {
            let bit = if is_negated { self.gate(Gate::Not(bit)) } else { bit };
            match self.gates[bit] {
                Gate::Const(value) => self.constant += BigUint::from(value) << weight,
                _ => self.push(weight, bit),
            }
        }
    }

    /// Two copies of an operand's bit, as of a sign, are one of the next weight.
    fn push(&mut self, weight: usize, bit: usize) {
        let (Some(column), gate) = (self.bits.get_mut(weight), self.gates[bit]) else { return };
        match column.iter().position(|&other| matches!(gate, Gate::Of(..)) && self.gates[other] == gate) {
            Some(twin) => {
                column.remove(twin);
                self.push(weight + 1, bit);
            }
            None => column.push(bit),
        }
    }

    /// If the high bits of `b` are copies of its sign, they count as one bit of negative weight.
    fn multiply(&mut self, a: &[usize], b: &[usize], is_negated: bool) {
        let top = self.gates[b[b.len() - 1]];
        let sign = b.iter().rposition(|&bit| self.gates[bit] != top).map_or(0, |below| below + 1);
        for (shift, &select) in b.iter().enumerate().take(sign + 1) {
            let is_sign = shift == sign && sign + 1 < b.len();
            let mut product = |bit: usize| {
                let bit = if is_sign { self.gate(Gate::Not(bit)) } else { bit };
                self.gate(Gate::And(bit, select))
            };
            let row: Vec<usize> = a.iter().map(|&bit| product(bit)).collect();
            self.add(&row, shift, is_negated);
            if is_sign {
                let mut one = vec![self.gate(Gate::Const(false)); a.len()];
                one[0] = select;
                self.add(&one, shift, is_negated);
            }
        }
    }
}
