//! Builds and walks the graph of a model's nodes.

use super::{Binary, Input, Model, Node, NodeId, Op, Sort, State, Unary};
use num_bigint::BigUint;

impl Sort {
    /// The width of a word, or of an array's element.
    pub fn width(self) -> u32 {
        match self {
            Sort::Bits(width) | Sort::Array { element: width, .. } => width,
        }
    }

    pub fn is_array(self) -> bool {
        matches!(self, Sort::Array { .. })
    }

    /// The number of bits that a value holds, or `u64::MAX` if there are more.
    pub fn bits(self) -> u64 {
        match self {
            Sort::Bits(width) => width.into(),
            Sort::Array { index, element } => 2u64.saturating_pow(index).saturating_mul(element.into()),
        }
    }
}

impl Binary {
    /// Whether the result is one bit, whatever the operands' width.
    pub fn is_predicate(self) -> bool {
        use Binary::*;
        matches!(self, Eq | Neq | Sgt | Sgte | Slt | Slte | Ugt | Ugte | Ult | Ulte)
            || matches!(self, Saddo | Uaddo | Sdivo | Smulo | Umulo | Ssubo | Usubo)
    }
}

impl Op {
    pub fn operands(&self) -> impl Iterator<Item = NodeId> + use<> {
        let operands = match *self {
            Op::Const(_) | Op::Input(_) | Op::State(_) => [None; 3],
            Op::Unary(_, a) | Op::Slice { of: a, .. } => [Some(a), None, None],
            Op::Binary(_, a, b) => [Some(a), Some(b), None],
            Op::Ite(a, b, c) | Op::Write { array: a, index: b, value: c } => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// The same operation on other operands.
    pub fn with_operands(&self, new: impl Fn(NodeId) -> NodeId) -> Self {
        match *self {
            Op::Const(_) | Op::Input(_) | Op::State(_) => self.clone(),
            Op::Unary(op, a) => Op::Unary(op, new(a)),
            Op::Binary(op, a, b) => Op::Binary(op, new(a), new(b)),
            Op::Slice { of, low } => Op::Slice { of: new(of), low },
            Op::Ite(select, a, b) => Op::Ite(new(select), new(a), new(b)),
            Op::Write { array, index, value } => {
                Op::Write { array: new(array), index: new(index), value: new(value) }
            }
        }
    }
}

impl State {
    /// Whether a trace chooses its value at `step`.
    pub fn is_free_at(&self, step: usize) -> bool {
        if step == 0 { self.init.is_none() } else { self.next.is_none() }
    }
}

impl Model {
    pub fn op(&self, node: NodeId) -> &Op {
        &self.nodes[node.index()].op
    }

    pub fn sort(&self, node: NodeId) -> Sort {
        self.nodes[node.index()].sort
    }

    pub fn width(&self, node: NodeId) -> u32 {
        self.sort(node).width()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn add(&mut self, op: Op, sort: Sort) -> NodeId {
        self.nodes.push(Node { op, sort });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn add_input(&mut self, sort: Sort, name: Option<String>) -> NodeId {
        let node = self.add(Op::Input(self.inputs.len() as u32), sort);
        self.inputs.push(Input { node, name });
        node
    }

    /// Adds a state with no `init` and no `next`.
    pub fn add_state(&mut self, sort: Sort, name: Option<String>) -> NodeId {
        let node = self.add(Op::State(self.states.len() as u32), sort);
        self.states.push(State { node, name, init: None, next: None });
        node
    }

    /// The state that `node` is, if it is one.
    pub fn state_mut(&mut self, node: NodeId) -> Option<&mut State> {
        match *self.op(node) {
            Op::State(state) => Some(&mut self.states[state as usize]),
            _ => None,
        }
    }

    pub fn constant(&mut self, width: u32, value: impl Into<BigUint>) -> NodeId {
        self.add(Op::Const(value.into()), Sort::Bits(width))
    }

    pub fn not(&mut self, a: NodeId) -> NodeId {
        self.add(Op::Unary(Unary::Not, a), self.sort(a))
    }

    pub fn binary(&mut self, op: Binary, a: NodeId, b: NodeId) -> NodeId {
        let width = match op {
            Binary::Concat => self.width(a) + self.width(b),
            _ if op.is_predicate() => 1,
            _ => self.width(a),
        };
        self.add(Op::Binary(op, a, b), Sort::Bits(width))
    }

    pub fn ite(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        self.add(Op::Ite(condition, then, otherwise), self.sort(then))
    }

    /// A copy in which `build` makes each node, from its operator on the copies of its operands. Inputs, states and
    /// properties keep their order, and new ones follow.
    pub fn rewritten(&self, mut build: impl FnMut(&mut Self, NodeId, Op) -> NodeId) -> Self {
        let mut model = Self { nodes: Vec::new(), lines: Vec::new(), ..self.clone() };
        let mut images: Vec<NodeId> = Vec::new();
        for node in self.ids() {
            let op = self.op(node).with_operands(|operand| images[operand.index()]);
            images.push(build(&mut model, node, op));
        }
        let states = model.states[..self.states.len()].iter_mut();
        let roots = states
            .flat_map(|state| [Some(&mut state.node), state.init.as_mut(), state.next.as_mut()])
            .flatten()
            .chain(model.inputs[..self.inputs.len()].iter_mut().map(|input| &mut input.node))
            .chain(model.wires.iter_mut().map(|wire| &mut wire.node))
            .chain(model.ports.iter_mut().map(|port| &mut port.node))
            .chain(model.properties.iter_mut().map(|property| &mut property.node))
            .chain(
                [&mut model.undefined, &mut model.hints, &mut model.constraints, &mut model.fairness]
                    .into_iter()
                    .flatten(),
            )
            .chain(model.justice.values_mut().flatten());
        roots.for_each(|root| *root = images[root.index()]);
        model
    }

    /// The same bit, behind the slices and concatenations that only pass it on.
    pub fn origin(&self, mut node: NodeId, mut bit: u32) -> (NodeId, u32) {
        loop {
            (node, bit) = match *self.op(node) {
                Op::Slice { of, low } => (of, low + bit),
                Op::Unary(Unary::Sext, a) => (a, bit.min(self.width(a) - 1)),
                Op::Unary(Unary::Uext, lower) | Op::Binary(Binary::Concat, _, lower)
                    if bit < self.width(lower) =>
                {
                    (lower, bit)
                }
                Op::Binary(Binary::Concat, upper, lower) => (upper, bit - self.width(lower)),
                _ => return (node, bit),
            };
        }
    }

    /// For each node, whether `roots` depend on it within one step.
    pub fn cone(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut inside = vec![false; self.nodes.len()];
        roots.into_iter().for_each(|root| inside[root.index()] = true);
        for node in self.ids().rev() {
            if inside[node.index()] {
                self.op(node).operands().for_each(|operand| inside[operand.index()] = true);
            }
        }
        inside
    }

    /// For each node, whether `roots` depend on it, in any step.
    pub fn influence(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let (mut inside, mut pending) = (vec![false; self.nodes.len()], Vec::from_iter(roots));
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut inside[node.index()], true) {
                pending.extend(self.op(node).operands());
                if let Op::State(state) = *self.op(node) {
                    let State { init, next, .. } = self.states[state as usize];
                    pending.extend(init.into_iter().chain(next));
                }
            }
        }
        inside
    }

    /// The order of evaluation at step 0, in which a state comes after its `init`. The error is the
    /// index of a state whose `init` depends on itself.
    pub fn initial_order(&self) -> Result<Vec<NodeId>, usize> {
        #[derive(Clone, Copy, PartialEq)]
        enum Mark {
            New,
            Open,
            Done,
        }
        let init_of = |node| match *self.op(node) {
            Op::State(state) => self.states[state as usize].init,
            _ => None,
        };
        let mut marks = vec![Mark::New; self.nodes.len()];
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut path = Vec::new();
        for root in self.ids() {
            path.extend((marks[root.index()] == Mark::New).then_some(root));
            while let Some(&node) = path.last() {
                marks[node.index()] = Mark::Open;
                let mut needs = self.op(node).operands().chain(init_of(node));
                match needs.find(|need| marks[need.index()] != Mark::Done) {
                    Some(need) if marks[need.index()] == Mark::Open => return Err(self.last_state_of(&path)),
                    Some(need) => path.push(need),
                    None => {
                        marks[node.index()] = Mark::Done;
                        order.extend(path.pop());
                    }
                }
            }
        }
        Ok(order)
    }

    fn last_state_of(&self, path: &[NodeId]) -> usize {
        let state = path.iter().rev().find_map(|&node| match *self.op(node) {
            Op::State(state) => Some(state as usize),
            _ => None,
        });
        state.expect("operands come first, so a cycle passes through an init")
    }
}
