//! Reads RTLIL, which has one statement on each line.

use super::tokens::{Tokens, Wires};
use super::{Cell, Design, Flow, Memory, Module, Signal, Table, Value, Wire};
use crate::base::{Error, Result, text};
use crate::frontend::limits::{MAX_TOTAL_BITS, MAX_WIDTH};
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::take;

#[derive(Default)]
struct Parser<'a> {
    design: Design,
    module_names: FxHashSet<&'a str>,
    module: Option<Module>,
    wires: FxHashMap<&'a str, u32>,
    cell: Option<Cell>,
    /// For the next thing that is declared.
    attributes: Table,
    bits: u64,
}

/// `file` is the name for messages.
pub fn parse(text: &str, file: &str) -> Result<Design> {
    let text = super::twines::spell_out(text).map_err(|error| error.in_file(file))?;
    let mut parser = Parser::default();
    let mut lines = 0;
    for line in text.lines() {
        lines += 1;
        parser.statement(Tokens(line)).map_err(|error| error.in_file(file).at_line(lines))?;
    }
    match parser.module {
        Some(_) => Err(Error::new("the file ends inside a module").in_file(file).at_line(lines)),
        None => Ok(parser.design),
    }
}

impl<'a> Parser<'a> {
    fn statement(&mut self, mut tokens: Tokens<'a>) -> Result<()> {
        match (tokens.word(), self.module.take()) {
            ("", module) => self.module = module,
            ("attribute", module) => {
                let entry = (tokens.name()?.to_owned(), self.value(&mut tokens)?);
                self.attributes.0.push(entry);
                self.module = module;
            }
            ("autoidx", None) => drop(tokens.word()),
            ("module", None) => {
                let name = tokens.name()?;
                if !self.module_names.insert(name) {
                    return Err(Error::new(format!("the module {name} is declared twice")));
                }
                let attributes = take(&mut self.attributes);
                self.module = Some(Module { name: name.into(), attributes, ..Module::default() });
                self.wires = FxHashMap::default();
            }
            ("end", Some(module)) if self.cell.is_none() => self.design.modules.push(module),
            (keyword, Some(mut module)) => {
                match self.cell.take() {
                    Some(cell) if keyword == "end" => module.cells.push(cell),
                    Some(cell) => self.cell = Some(self.in_cell(keyword, &mut tokens, &module, cell)?),
                    None => self.in_module(keyword, &mut tokens, &mut module)?,
                }
                self.module = Some(module);
            }
            (keyword, None) => return Err(misplaced(keyword)),
        }
        tokens.end()
    }

    fn in_module(&mut self, keyword: &str, tokens: &mut Tokens<'a>, module: &mut Module) -> Result<()> {
        let attributes = take(&mut self.attributes);
        match keyword {
            // The module has been elaborated with it.
            "parameter" => tokens.0 = "",
            "wire" => {
                let wire = wire_options(tokens)?;
                let name = tokens.name()?;
                if self.wires.insert(name, module.wires.len() as u32).is_some() {
                    return Err(Error::new(format!("the wire {name} is declared twice")));
                }
                module.wires.push(Wire { name: name.into(), attributes, ..wire });
            }
            "memory" => {
                let memory = memory_options(tokens)?;
                module.memories.push(Memory { name: tokens.name()?.into(), attributes, ..memory });
            }
            "cell" => {
                let (kind, name) = (tokens.name()?.into(), tokens.name()?.into());
                self.cell = Some(Cell { kind, name, attributes, ..Cell::default() });
            }
            "connect" => {
                let (driven, driver) = (self.signal(tokens, module)?, self.signal(tokens, module)?);
                if driven.len() != driver.len() {
                    return Err(Error::new("the two sides of a connection differ in width"));
                }
                module.connections.push((driven, driver));
            }
            "process" => return Err(Error::new("the design still has a process: run Yosys's `proc` on it")),
            _ => return Err(misplaced(keyword)),
        }
        Ok(())
    }

    fn in_cell(
        &mut self,
        keyword: &str,
        tokens: &mut Tokens,
        module: &Module,
        mut cell: Cell,
    ) -> Result<Cell> {
        match keyword {
            "parameter" => {
                // `signed`, `real` and `unsized` matter only until a module is elaborated.
                while !tokens.is_at_name() && !tokens.word().is_empty() {}
                cell.parameters.0.push((tokens.name()?.into(), self.value(tokens)?));
            }
            "connect" => cell.ports.push((tokens.name()?.into(), self.signal(tokens, module)?)),
            _ => return Err(misplaced(keyword)),
        }
        Ok(cell)
    }

    fn value(&mut self, tokens: &mut Tokens) -> Result<Value> {
        let value = tokens.value()?;
        // A number or a string takes no more room than its text.
        if let Value::Bits(bits) = &value {
            self.count(bits.len().saturating_sub(32))?;
        }
        Ok(value)
    }

    fn signal(&mut self, tokens: &mut Tokens, module: &Module) -> Result<Signal> {
        let signal = tokens.signal(&Wires { by_name: &self.wires, all: &module.wires })?;
        self.count(signal.len()).map(|()| signal)
    }

    fn count(&mut self, bits: usize) -> Result<()> {
        self.bits += bits as u64;
        if self.bits > MAX_TOTAL_BITS {
            return Err(Error::new(format!("the design has more than {MAX_TOTAL_BITS} bits")));
        }
        Ok(())
    }
}

fn wire_options(tokens: &mut Tokens) -> Result<Wire> {
    let mut wire = Wire { width: 1, ..Wire::default() };
    while !tokens.is_at_name() {
        match tokens.word() {
            "width" => wire.width = width(tokens)?,
            "offset" => wire.offset = tokens.integer::<i32>()?.into(),
            "upto" => wire.upto = true,
            "signed" => wire.signed = true,
            "input" => wire.port = Some((Flow::Input, tokens.integer()?)),
            "output" => wire.port = Some((Flow::Output, tokens.integer()?)),
            "inout" => wire.port = Some((Flow::Inout, tokens.integer()?)),
            other => return Err(Tokens(other).unexpected("an option or the name of a wire")),
        }
    }
    Ok(wire)
}

fn memory_options(tokens: &mut Tokens) -> Result<Memory> {
    let mut memory = Memory { width: 1, ..Memory::default() };
    while !tokens.is_at_name() {
        match tokens.word() {
            "width" => memory.width = width(tokens)?,
            "size" => memory.size = tokens.integer()?,
            "offset" => memory.offset = tokens.integer::<i32>()?.into(),
            other => return Err(Tokens(other).unexpected("an option or the name of a memory")),
        }
    }
    Ok(memory)
}

fn width(tokens: &mut Tokens) -> Result<u32> {
    match tokens.integer()? {
        width @ ..=MAX_WIDTH => Ok(width),
        width => {
            Err(Error::new(format!("a word of {width} bits is wider than the {MAX_WIDTH} that lor takes")))
        }
    }
}

fn misplaced(keyword: &str) -> Error {
    Error::new(format!("`{}` starts no statement of RTLIL here", text::excerpt(keyword)))
}
