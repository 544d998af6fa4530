//! Gives each node of a model its bits.

use super::arrays::{ArrayId, Arrays};
use super::gates::Gates;
use super::operators::{binary, unary};
use super::rewrite::{Bits, Rewriter};
use crate::base::{Error, Result};
use crate::circuit::{Signal, words};
use crate::model::{Binary, Model, NodeId, Op};

#[derive(Clone)]
enum Blast {
    /// Nothing needs this node, or its turn has not come.
    Absent,
    Word(Bits),
    Array(ArrayId),
}

pub struct Nodes<'a> {
    model: &'a Model,
    pub gates: Gates<'a>,
    rewriter: Rewriter,
    arrays: Arrays,
    blasts: Vec<Blast>,
}

impl<'a> Nodes<'a> {
    pub fn new(model: &'a Model, gates: Gates<'a>) -> Self {
        let blasts = vec![Blast::Absent; model.nodes.len()];
        Self { model, gates, rewriter: Rewriter::default(), arrays: Arrays::default(), blasts }
    }

    /// Sets the bits of an input or a state.
    pub fn set_leaf(&mut self, node: NodeId, bits: &[Signal]) {
        self.blasts[node.index()] = match self.model.sort(node).is_array() {
            true => Blast::Array(self.arrays.of_cells(bits.into())),
            false => Blast::Word(bits.into()),
        };
    }

    /// Blasts what the states, properties, constraints and named wires need.
    pub fn blast_logic(&mut self) -> Result<()> {
        let model = self.model;
        let roots = (model.states.iter().flat_map(|state| [state.init, state.next]).flatten())
            .chain(model.properties.iter().map(|property| property.node))
            .chain(model.constraints.iter().copied())
            .chain(model.hints.iter().copied())
            .chain(model.wires.iter().map(|wire| wire.node));
        let needed = model.cone(roots);
        for node in model.ids().filter(|node| needed[node.index()]) {
            let blame =
                |error| model.blame(node, Error::new(format!("{error}, at {}", describe(model, node))));
            self.blasts[node.index()] = self.blast(node).map_err(blame)?;
            self.gates.tick(8 + model.width(node) as usize).map_err(blame)?;
        }
        Ok(())
    }

    pub fn word(&self, node: NodeId) -> Bits {
        match &self.blasts[node.index()] {
            Blast::Word(bits) => bits.clone(),
            _ => unreachable!("a validated model has a word here, and operands come first"),
        }
    }

    pub fn bit(&self, node: NodeId) -> Signal {
        self.word(node)[0]
    }

    /// The bits of a word, or of all cells of an array.
    pub fn all_bits(&mut self, node: NodeId) -> Result<Vec<Signal>> {
        match self.blasts[node.index()] {
            Blast::Array(array) => self.arrays.cells(&mut self.gates, array),
            _ => Ok(self.word(node).to_vec()),
        }
    }

    fn array(&self, node: NodeId) -> ArrayId {
        match self.blasts[node.index()] {
            Blast::Array(array) => array,
            _ => unreachable!("a validated model has an array here, and operands come first"),
        }
    }

    fn blast(&mut self, node: NodeId) -> Result<Blast> {
        let model = self.model;
        let width = model.width(node) as usize;
        let word = match *model.op(node) {
            Op::Input(_) | Op::State(_) => return Ok(self.blasts[node.index()].clone()),
            Op::Write { array, index, value } => {
                return Ok(Blast::Array(self.arrays.write(
                    self.array(array),
                    self.word(index),
                    self.word(value),
                )));
            }
            Op::Ite(select, a, b) if model.sort(node).is_array() => {
                let (select, a, b) = (self.bit(select), self.array(a), self.array(b));
                return Ok(Blast::Array(self.arrays.ite(&mut self.gates.aig, select, a, b)));
            }
            Op::Ite(select, a, b) => {
                let (select, a, b) = (self.bit(select), self.word(a), self.word(b));
                self.rewriter.ite(&mut self.gates.aig, select, &a, &b)
            }
            Op::Const(ref value) => words::constant(width, |index| value.bit(index)).into(),
            Op::Slice { of, low } => self.word(of)[low as usize..][..width].into(),
            Op::Unary(op, a) => {
                let a = self.word(a);
                unary(&mut self.gates.aig, &mut self.rewriter, op, &a, width)
            }
            Op::Binary(Binary::Read, array, index) => {
                let (array, index) = (self.array(array), self.word(index));
                self.arrays.read(&mut self.gates, array, &index)?
            }
            Op::Binary(op, a, b) if model.sort(a).is_array() => {
                let (a, b) = (self.all_bits(a)?, self.all_bits(b)?);
                [words::eq(&mut self.gates.aig, &a, &b) ^ (op == Binary::Neq)].into()
            }
            Op::Binary(op, a, b) => {
                let (a, b) = (self.word(a), self.word(b));
                binary(&mut self.gates, &mut self.rewriter, op, &a, &b)?
            }
        };
        Ok(Blast::Word(word))
    }
}

/// Such as "a `mul` of 4096 bits".
fn describe(model: &Model, node: NodeId) -> String {
    match *model.op(node) {
        Op::Binary(op, a, _) => format!("a `{}` of {} bits", op.keyword(), model.sort(a).bits()),
        _ => format!("a word of {} bits", model.width(node)),
    }
}
