//! Builds a model from parsed lines, and checks what the reference parser lets through.

use super::normalise::Statement;
use super::reference::{Declared, Line};
use crate::frontend::limits::MAX_TOTAL_BITS;
use crate::model::operators::{ones, wrap};
use crate::model::{Binary, Direction, Model, NodeId, Op, Port, Property, Sort, Unary, Wire};
use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;

/// A value, or the cause of an error, which the caller places at its line.
type Checked<T> = Result<T, String>;

pub struct Builder {
    pub model: Model,
    sorts: FxHashMap<i64, Sort>,
    /// By id: its node and, once it is used, the negation. Each is one more than the index, or 0.
    nodes: Vec<[u32; 2]>,
    /// The line of each `init`, by the state's node.
    pub init_lines: FxHashMap<NodeId, usize>,
    /// The signals, name and source of each `justice` line. They follow the `bad` lines among the properties.
    pub justice: Vec<(Vec<NodeId>, Option<String>, Option<String>)>,
    total_bits: u64,
}

impl Builder {
    pub fn new(last_id: u32) -> Self {
        let (model, sorts, init_lines, justice) = Default::default();
        Self { model, sorts, nodes: vec![[0; 2]; last_id as usize + 1], init_lines, justice, total_bits: 0 }
    }

    /// Adds a line that the reference parser has accepted.
    pub fn add(&mut self, statement: &Statement, line: &Line) -> Checked<()> {
        let id = i64::from(statement.id);
        let name = line.symbol.map(str::to_string);
        let [a, b, _] = line.arguments;
        if let Some(declared) = &line.declared {
            let sort = match *declared {
                Declared::Bits(width) => Sort::Bits(width),
                Declared::Array { index, element } => {
                    Sort::Array { index: self.sort(index)?.width(), element: self.sort(element)?.width() }
                }
            };
            self.sorts.insert(id, sort);
            return Ok(());
        }
        match line.keyword {
            "bad" => self.add_property(a, name, statement.split().1)?,
            "constraint" => {
                let node = self.node(a)?;
                self.model.constraints.push(node);
            }
            "output" => {
                let node = self.node(a)?;
                let port = Port { node, name: name.clone().unwrap_or_default(), direction: Direction::Out };
                self.model.ports.push(port);
                self.model.wires.extend(name.map(|name| Wire { node, name }));
            }
            "next" => {
                let (state, next) = (self.node(a)?, self.node(b)?);
                self.model.state_mut(state).ok_or("the first operand is not a state")?.next = Some(next);
            }
            _ => {
                let node = self.add_node(statement, line, name)?;
                self.nodes[statement.id as usize][0] = node.0 + 1;
            }
        }
        Ok(())
    }

    pub fn add_init(&mut self, statement: &Statement) -> Checked<()> {
        let ids: Vec<i64> = statement.words().skip(2).take(3).map_while(|word| word.parse().ok()).collect();
        let [sort, state, value] = ids[..] else {
            return Err("`init` needs the ids of a sort, a state and a value".to_string());
        };
        let (sort, state, value) = (self.sort(sort)?, self.node(state)?, self.node(value)?);
        if self.model.sort(state) != sort {
            return Err("the sort does not match that of the state".to_string());
        }
        if ![sort, Sort::Bits(sort.width())].contains(&self.model.sort(value)) {
            return Err("the sort of the value does not match that of the state".to_string());
        }
        self.model.state_mut(state).ok_or("the first operand is not a state")?.init = Some(value);
        match self.init_lines.insert(state, statement.line) {
            Some(line) => Err(format!("the state already has an `init`, on line {line}")),
            None => Ok(()),
        }
    }

    /// Adds `justice COUNT ID… [NAME]` or `fair ID [NAME]`.
    pub fn add_liveness(&mut self, statement: &Statement) -> Checked<()> {
        let mut words = statement.words().skip(1);
        let is_fair = words.next() == Some("fair");
        let count = if is_fair { Some(1) } else { words.next().and_then(|word| word.parse::<usize>().ok()) };
        let mut signals = Vec::new();
        for _ in 0..count.ok_or("`justice` needs the number of its conditions")? {
            let id = words.next().and_then(|word| word.parse().ok());
            let node = self.node(id.ok_or("the id of a condition is missing")?)?;
            if self.model.sort(node) != Sort::Bits(1) {
                return Err("a condition must have one bit".to_string());
            }
            signals.push(node);
        }
        let symbol = words.next();
        if words.next().is_some() {
            return Err("too many operands, or a name with a space".to_string());
        } else if is_fair {
            self.model.fairness.append(&mut signals);
        } else {
            self.justice.push((signals, symbol.map(str::to_string), source(symbol, statement.split().1)));
        }
        Ok(())
    }

    fn add_property(&mut self, id: i64, symbol: Option<String>, comment: &str) -> Checked<()> {
        let (node, source) = (self.node(id)?, source(symbol.as_deref(), comment));
        let name = symbol.unwrap_or_else(|| format!("b{}", self.model.properties.len()));
        self.model.properties.push(Property { node, name, source, details: Default::default() });
        Ok(())
    }

    fn add_node(&mut self, statement: &Statement, line: &Line, name: Option<String>) -> Checked<NodeId> {
        let sort = self.sort(line.sort)?;
        self.total_bits += u64::from(sort.width());
        if self.total_bits > MAX_TOTAL_BITS {
            return Err(format!("the widths of all nodes add up past the limit of {MAX_TOTAL_BITS} bits"));
        }
        let node = match line.keyword {
            "input" => {
                let node = self.model.add_input(sort, name.clone());
                self.model.ports.push(Port {
                    node,
                    name: name.unwrap_or_default(),
                    direction: Direction::In,
                });
                return Ok(node);
            }
            "state" => return Ok(self.model.add_state(sort, name)),
            "uext" | "sext" if line.arguments[1] == 0 => self.node(line.arguments[0])?,
            "zero" => self.model.constant(sort.width(), 0u8),
            "one" => self.model.constant(sort.width(), 1u8),
            "ones" => self.model.constant(sort.width(), ones(sort.width())),
            "const" | "consth" => self.model.constant(sort.width(), literal(statement, line, sort.width())?),
            _ => {
                let op = self.operation(line)?;
                self.check_sort(&op, sort)?;
                self.model.add(op, sort)
            }
        };
        self.model.wires.extend(name.map(|name| Wire { node, name }));
        Ok(node)
    }

    fn operation(&mut self, line: &Line) -> Checked<Op> {
        let [a, b, c] = line.arguments;
        let a = self.node(a)?;
        Ok(match line.keyword {
            "slice" => Op::Slice { of: a, low: c as u32 },
            "ite" => Op::Ite(a, self.node(b)?, self.node(c)?),
            "write" => Op::Write { array: a, index: self.node(b)?, value: self.node(c)? },
            keyword => match (named(&Unary::KEYWORDS, keyword), named(&Binary::KEYWORDS, keyword)) {
                (Some(op), _) => Op::Unary(op, a),
                (_, Some(op)) => Op::Binary(op, a, self.node(b)?),
                _ => return Err("unknown operator".to_string()),
            },
        })
    }

    /// The checks that the reference parser leaves out.
    fn check_sort(&self, op: &Op, sort: Sort) -> Checked<()> {
        let expected = match *op {
            Op::Slice { of, low } if low + sort.width() > self.model.width(of) => {
                return Err(format!(
                    "the slice is out of range: its operand has {} bits",
                    self.model.width(of)
                ));
            }
            Op::Ite(_, like, _) | Op::Write { array: like, .. } => self.model.sort(like),
            Op::Binary(Binary::Eq | Binary::Neq, ..) => Sort::Bits(1),
            _ => sort,
        };
        if sort == expected { Ok(()) } else { Err("the sort does not match that of the result".to_string()) }
    }

    fn sort(&self, id: i64) -> Checked<Sort> {
        self.sorts.get(&id).copied().ok_or_else(|| format!("unknown id: no earlier line defines sort {id}"))
    }

    fn node(&mut self, id: i64) -> Checked<NodeId> {
        let entry = usize::try_from(id.unsigned_abs()).ok().and_then(|id| self.nodes.get_mut(id));
        let Some([plain @ (1..), negated]) = entry else {
            return Err(format!("unknown id: no earlier line defines node {}", id.unsigned_abs()));
        };
        let plain = NodeId(*plain - 1);
        if id > 0 {
            return Ok(plain);
        }
        if self.model.sort(plain).is_array() {
            return Err("an array cannot be negated".to_string());
        }
        if *negated == 0 {
            *negated = self.model.not(plain).0 + 1;
        }
        Ok(NodeId(*negated - 1))
    }
}

fn named<T: Copy>(keywords: &[(T, &str)], keyword: &str) -> Option<T> {
    keywords.iter().find(|entry| entry.1 == keyword).map(|entry| entry.0)
}

/// The value of a constant. The parser has seen only the magnitude of a `constd`.
fn literal(statement: &Statement, line: &Line, width: u32) -> Checked<BigUint> {
    let radix = if line.keyword == "const" { 2 } else { 16 };
    let digits = line.constant.unwrap_or_default().as_bytes();
    let magnitude = BigUint::parse_bytes(digits, radix).ok_or("the constant is not a number")?;
    if !statement.words().nth(3).is_some_and(|number| number.starts_with('-')) {
        return Ok(magnitude);
    }
    if magnitude > BigUint::from(1u8) << (width - 1) {
        return Err("the constant does not match the width of its sort".to_string());
    }
    Ok(wrap(-BigInt::from(magnitude), width))
}

/// Yosys gives the source in a comment, or as the name of an assertion that has no label.
fn source(symbol: Option<&str>, comment: &str) -> Option<String> {
    [Some(comment), symbol].into_iter().flatten().find(|text| is_source(text)).map(str::to_string)
}

/// Whether `text` ends like `timer.sv:22` or `timer.sv:22.15-22.57`.
fn is_source(text: &str) -> bool {
    text.rsplit_once(':').is_some_and(|(_, place)| {
        place.starts_with(|c: char| c.is_ascii_digit())
            && place.chars().all(|c| c.is_ascii_digit() || ".-".contains(c))
    })
}
