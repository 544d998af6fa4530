//! Runs a BTOR2 model that lor has written. It shares no code with lor.

use super::generator::Random;
use num_bigint::{BigInt, BigUint};
use std::collections::HashMap;

#[derive(Clone, Default)]
struct Value {
    /// Of an array: each word that has not been written.
    bits: BigUint,
    written: Vec<(BigUint, BigUint)>,
}

#[derive(Default)]
struct Node<'a> {
    operator: &'a str,
    width: usize,
    operands: Vec<i64>,
    constant: BigUint,
    init: Option<i64>,
    next: Option<i64>,
}

pub struct Model<'a> {
    nodes: Vec<Node<'a>>,
    names: HashMap<&'a str, usize>,
    /// Each node comes after its operands and its initial value.
    order: Vec<usize>,
    values: Vec<Value>,
    random: Random,
}

fn ones(width: usize) -> BigUint {
    (BigUint::from(1u8) << width) - 1u8
}

fn signed(bits: &BigUint, width: usize) -> BigInt {
    BigInt::from(bits.clone()) - (BigInt::from(u8::from(bits.bit(width as u64 - 1))) << width)
}

fn unsigned(number: BigInt, width: usize) -> BigUint {
    (number & BigInt::from(ones(width))).to_biguint().unwrap()
}

fn place(id: usize, nodes: &[Node], is_placed: &mut [bool], order: &mut Vec<usize>) {
    if std::mem::replace(&mut is_placed[id], true) {
        return;
    }
    let count = match nodes[id].operator {
        "const" => 0,
        "slice" | "uext" | "sext" => 1,
        _ => usize::MAX,
    };
    for other in nodes[id].operands.iter().take(count).chain(&nodes[id].init) {
        place(other.unsigned_abs() as usize, nodes, is_placed, order);
    }
    order.push(id);
}

impl<'a> Model<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut nodes, mut names) = (Vec::<Node>::new(), HashMap::new());
        for line in text.lines() {
            let words: Vec<&str> = line.split(';').next().unwrap().split_ascii_whitespace().collect();
            let [id, operator, rest @ ..] = &words[..] else { continue };
            let (id, mut node) = (id.parse().unwrap(), Node { operator, ..Node::default() });
            let numbers: Vec<i64> = rest.iter().map_while(|it| it.parse().ok()).collect();
            nodes.resize_with(id, Node::default);
            match *operator {
                "sort" if rest[0] == "bitvec" => node.width = rest[1].parse().unwrap(),
                "sort" => node.width = nodes[rest[2].parse::<usize>().unwrap()].width,
                "init" => nodes[numbers[1] as usize].init = Some(numbers[2]),
                "next" => nodes[numbers[1] as usize].next = Some(numbers[2]),
                "bad" | "constraint" | "output" => (node.width, node.operands) = (1, numbers),
                _ => (node.width, node.operands) = (nodes[numbers[0] as usize].width, numbers[1..].to_vec()),
            }
            if *operator == "const" {
                node.constant = BigUint::parse_bytes(rest[1].as_bytes(), 2).unwrap();
            }
            names.extend(rest.last().filter(|it| it.starts_with(char::is_alphabetic)).map(|&it| (it, id)));
            nodes.push(node);
        }
        let (mut order, mut is_placed) = (Vec::new(), vec![false; nodes.len()]);
        (0..nodes.len()).for_each(|id| place(id, &nodes, &mut is_placed, &mut order));
        Self { nodes, names, order, values: Vec::new(), random: Random(0) }
    }

    /// The value at this step of a signal, or of an assertion's failure.
    pub fn get(&self, name: &str) -> Option<&BigUint> {
        self.names.get(name).map(|&id| &self.values[id].bits)
    }

    /// Whatever else is free gets a random value.
    pub fn step(&mut self, inputs: &[(String, u64)]) {
        let given: HashMap<usize, u64> = inputs
            .iter()
            .filter_map(|(name, value)| Some((*self.names.get(name.as_str())?, *value)))
            .collect();
        let is_first = self.values.is_empty();
        let next = |node: &Node| node.next.filter(|_| !is_first).map(|next| self.operand(next));
        let mut states: Vec<Option<Value>> = self.nodes.iter().map(next).collect();
        self.values.resize_with(self.nodes.len(), Value::default);
        for &id in &self.order {
            let (node, state) = (&self.nodes[id], states[id].take());
            let value = match (node.operator, state, node.init.filter(|_| is_first)) {
                (_, Some(state), _) => state,
                (_, _, Some(init)) => self.operand(init),
                ("input" | "state", ..) => {
                    let digits = (0..node.width.div_ceil(32)).map(|_| self.random.word() as u32).collect();
                    let bits =
                        given.get(&id).map_or(BigUint::new(digits) & ones(node.width), |&it| it.into());
                    Value { bits, written: Vec::new() }
                }
                ("ite", ..) => self
                    .operand(node.operands[if self.operand(node.operands[0]).bits.bit(0) { 1 } else { 2 }]),
                ("write", ..) => {
                    let [mut array, index, word] = [0, 1, 2].map(|at| self.operand(node.operands[at]));
                    array.written.push((index.bits, word.bits));
                    array
                }
                ("" | "sort" | "init" | "next", ..) => Value::default(),
                _ => Value { bits: self.operation(node), written: Vec::new() },
            };
            self.values[id] = value;
        }
    }

    fn operand(&self, id: i64) -> Value {
        let at = id.unsigned_abs() as usize;
        let value = self.values[at].clone();
        if id < 0 { Value { bits: value.bits ^ ones(self.nodes[at].width), ..value } } else { value }
    }

    fn operation(&self, node: &Node) -> BigUint {
        let Node { operator, width, ref operands, .. } = *node;
        match operator {
            "const" => return node.constant.clone(),
            "zero" | "one" => return (operator == "one").into(),
            "ones" => return ones(width),
            _ => {}
        }
        let width_of = |at: usize| self.nodes[operands[at].unsigned_abs() as usize].width;
        let (Value { bits: a, written }, size) = (self.operand(operands[0]), width_of(0));
        let b = || self.operand(operands[1]).bits;
        let order = || signed(&a, size).cmp(&signed(&b(), size));
        let amount = || usize::try_from(b()).map_or(width, |it| it.min(width));
        match operator {
            "uext" | "bad" | "constraint" | "output" => a,
            "sext" => unsigned(signed(&a, size), width),
            "slice" => (a >> operands[2]) & ones(width),
            "concat" => a << width_of(1) | b(),
            "read" => written.into_iter().rfind(|it| it.0 == b()).map_or(a, |it| it.1),
            "not" => a ^ ones(width),
            "neg" => unsigned(-BigInt::from(a), width),
            "redand" => (a == ones(size)).into(),
            "redor" => (a.bits() > 0).into(),
            "redxor" => (a.count_ones() % 2).into(),
            "and" => a & b(),
            "or" => a | b(),
            "xor" => a ^ b(),
            "xnor" => a ^ b() ^ ones(width),
            "implies" => (a <= b()).into(),
            "eq" | "iff" => (a == b()).into(),
            "neq" => (a != b()).into(),
            "ult" => (a < b()).into(),
            "ulte" => (a <= b()).into(),
            "ugt" => (a > b()).into(),
            "ugte" => (a >= b()).into(),
            "slt" => order().is_lt().into(),
            "slte" => order().is_le().into(),
            "sgt" => order().is_gt().into(),
            "sgte" => order().is_ge().into(),
            "sll" => (a << amount()) & ones(width),
            "srl" => a >> amount(),
            "sra" => unsigned(signed(&a, size) >> amount(), width),
            "add" => (a + b()) & ones(width),
            "sub" => unsigned(BigInt::from(a) - BigInt::from(b()), width),
            "mul" => (a * b()) & ones(width),
            "sdiv" if b().bits() == 0 && a.bit(size as u64 - 1) => BigUint::from(1u8),
            "udiv" | "sdiv" if b().bits() == 0 => ones(width),
            "urem" | "srem" if b().bits() == 0 => a,
            "udiv" => a / b(),
            "urem" => a % b(),
            "sdiv" => unsigned(signed(&a, size) / signed(&b(), size), width),
            "srem" => unsigned(signed(&a, size) % signed(&b(), size), width),
            _ => panic!("the operator {operator} is not known here"),
        }
    }
}
