//! Builds a model from the sections of an AIGER file, whose gates may come in any order.

use super::syntax::{Entry, Sections};
use crate::base::{Error, Result};
use crate::model::{Binary, Direction, Format, Model, NodeId, Port, Property, Sort, Wire};

struct Builder {
    model: Model,
    /// By literal.
    nodes: Vec<Option<NodeId>>,
    /// By variable: whether a line defines it.
    defined: Vec<bool>,
}

pub fn model(sections: Sections) -> Result<Model> {
    let variables = sections.max_variable as usize + 1;
    let model = Model { format: Format::Aiger, ..Model::default() };
    let mut builder = Builder { model, nodes: vec![None; 2 * variables], defined: vec![false; variables] };
    builder.add_leaves(&sections)?;
    builder.add_gates(&sections.gates)?;
    builder.connect_latches(&sections.latches)?;
    builder.add_roots(sections)?;
    Ok(builder.model)
}

impl Builder {
    fn add_leaves(&mut self, sections: &Sections) -> Result<()> {
        self.nodes[0] = Some(self.model.constant(1, 0u8));
        self.nodes[1] = Some(self.model.constant(1, 1u8));
        for input in &sections.inputs {
            let literal = self.define(input)?;
            let node = self.model.add_input(Sort::Bits(1), input.name.clone());
            self.nodes[literal] = Some(node);
            self.add_port(node, input, Direction::In);
        }
        for latch in &sections.latches {
            let literal = self.define(latch)?;
            self.nodes[literal] = Some(self.model.add_state(Sort::Bits(1), latch.name.clone()));
        }
        Ok(())
    }

    fn add_port(&mut self, node: NodeId, entry: &Entry, direction: Direction) {
        self.model.ports.push(Port { node, name: entry.name.clone().unwrap_or_default(), direction });
    }

    fn define(&mut self, entry: &Entry) -> Result<usize> {
        let literal = entry.literals[0] as usize;
        let fault = if literal < 2 || literal % 2 == 1 {
            "cannot be defined: it must be even and at least 2"
        } else if std::mem::replace(&mut self.defined[literal / 2], true) {
            "is defined twice"
        } else {
            return Ok(literal);
        };
        Err(Error::new(format!("literal {literal} {fault}")).at_line(entry.line))
    }

    fn add_gates(&mut self, gates: &[Entry]) -> Result<()> {
        // By variable: the gate, until it is taken up.
        let mut waiting: Vec<Option<&Entry>> = vec![None; self.defined.len()];
        for gate in gates {
            waiting[self.define(gate)? / 2] = Some(gate);
        }
        let mut path = Vec::new();
        for root in gates {
            path.extend(waiting[root.literals[0] as usize / 2].take());
            while let Some(&gate) = path.last() {
                let [literal, a, b] = gate.literals;
                if let Some(operand) = [a, b].iter().find_map(|&operand| waiting[operand as usize / 2].take())
                {
                    path.push(operand);
                    continue;
                }
                let (a, b) = (self.node(a, gate)?, self.node(b, gate)?);
                self.nodes[literal as usize] = Some(self.model.binary(Binary::And, a, b));
                path.pop();
            }
        }
        Ok(())
    }

    fn connect_latches(&mut self, latches: &[Entry]) -> Result<()> {
        for (index, latch) in latches.iter().enumerate() {
            let [literal, next, reset] = latch.literals;
            self.model.states[index].next = Some(self.node(next, latch)?);
            if reset != literal {
                self.model.states[index].init = Some(self.node(reset, latch)?);
            }
        }
        let cyclic = |latch: usize| {
            Error::new("the reset of this latch depends on itself").at_line(latches[latch].line)
        };
        self.model.initial_order().map(drop).map_err(cyclic)
    }

    /// Before version 1.9, the outputs were the bad states.
    fn add_roots(&mut self, sections: Sections) -> Result<()> {
        let Sections { mut outputs, mut bads, constraints, justice, justice_literals, fairness, .. } =
            sections;
        for output in &outputs {
            let node = self.node(output.literals[0], output)?;
            self.add_port(node, output, Direction::Out);
        }
        if bads.is_empty() && justice.is_empty() {
            std::mem::swap(&mut outputs, &mut bads);
        }
        for output in outputs {
            let node = self.node(output.literals[0], &output)?;
            self.model.wires.extend(output.name.map(|name| Wire { node, name }));
        }
        for (index, bad) in bads.into_iter().enumerate() {
            let node = self.node(bad.literals[0], &bad)?;
            let name = bad.name.unwrap_or_else(|| format!("b{index}"));
            self.model.properties.push(Property { node, name, source: None, details: Default::default() });
        }
        self.model.constraints = self.nodes_of(&constraints)?;
        self.model.fairness = self.nodes_of(&fairness)?;
        let mut signals = self.nodes_of(&justice_literals)?.into_iter();
        for Entry { literals: [size, ..], name, .. } in justice {
            self.model.add_justice(signals.by_ref().take(size as usize).collect(), name, None);
        }
        Ok(())
    }

    fn nodes_of(&mut self, entries: &[Entry]) -> Result<Vec<NodeId>> {
        entries.iter().map(|entry| self.node(entry.literals[0], entry)).collect()
    }

    fn node(&mut self, literal: u32, reader: &Entry) -> Result<NodeId> {
        let literal = literal as usize;
        let Some(plain) = self.nodes[literal & !1] else {
            let fault = if self.defined[literal / 2] { "depends on itself" } else { "is not defined" };
            return Err(Error::new(format!("literal {literal} {fault}")).at_line(reader.line));
        };
        Ok(*self.nodes[literal].get_or_insert_with(|| self.model.not(plain)))
    }
}
