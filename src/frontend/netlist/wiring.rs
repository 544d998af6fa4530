//! Finds the one driver of each net. With none it is free, and with several it is a fault.

use super::carriers::part_name;
use super::draft::{Draft, Role, TermId};
use super::flatten::{Flat, Net};
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Logic, Table, public};
use crate::model::Sort;
use std::collections::BTreeMap;

/// For each net, a term and a bit of it.
pub type Sources = Vec<(TermId, u32)>;

/// The attributes of the cell or the port that each driving term is from.
pub type Origins<'a> = BTreeMap<TermId, &'a Table>;

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    None,
    Assigned(Net),
    Term(TermId, u32),
}

pub struct Wiring<'a> {
    flat: &'a Flat<'a>,
    /// By root net.
    drivers: Vec<Driver>,
    /// By net: the one at the start of its chain of assignments.
    starts: Vec<u32>,
    /// The drivers after the first.
    conflicts: BTreeMap<u32, Vec<Driver>>,
    origins: Origins<'a>,
}

impl<'a> Wiring<'a> {
    pub fn new(flat: &'a Flat<'a>) -> Self {
        let (conflicts, origins, starts) = Default::default();
        let mut wiring =
            Self { flat, drivers: vec![Driver::None; flat.net_count()], starts, conflicts, origins };
        for &(net, driver) in &flat.assignments {
            let driver = if let Net::Wire(wire) = driver { Net::Wire(flat.root(wire)) } else { driver };
            if driver != Net::Wire(flat.root(net)) && !flat.is_severed(net) {
                wiring.add(net, Driver::Assigned(driver));
            }
        }
        wiring.starts = wiring.chain_starts();
        wiring
    }

    /// The net or the constant that `net` is a copy of.
    pub fn origin(&self, net: Net) -> Net {
        let Net::Wire(net) = net else { return net };
        match self.drivers[self.starts[net as usize] as usize] {
            Driver::Assigned(constant @ Net::Const(_)) => constant,
            _ => Net::Wire(self.starts[net as usize]),
        }
    }

    pub fn drive(&mut self, nets: &[Net], term: TermId, origin: &'a Table) {
        self.origins.insert(term, origin);
        for (bit, net) in (0..).zip(nets) {
            match *net {
                Net::Wire(net) if !self.flat.is_severed(net) => self.add(net, Driver::Term(term, bit)),
                _ => {}
            }
        }
    }

    /// Drives nets that the set-up has taken from their own drivers.
    pub fn replace(&mut self, nets: &[u32], term: TermId) {
        (0..).zip(nets).for_each(|(bit, &net)| self.add(net, Driver::Term(term, bit)));
    }

    /// The runs of `nets` that nothing drives, by position.
    pub fn undriven(&self, nets: &[Net]) -> Vec<std::ops::Range<usize>> {
        let is_open = |net: &Net| {
            let driver = if let Net::Wire(net) = *net {
                self.drivers[self.flat.root(net) as usize]
            } else {
                return false;
            };
            matches!(driver, Driver::None | Driver::Assigned(Net::Const(Logic::Z)))
        };
        let mut low = 0;
        let runs = nets.chunk_by(|a, b| is_open(a) == is_open(b)).filter_map(|run| {
            low += run.len();
            is_open(&run[0]).then_some(low - run.len()..low)
        });
        runs.collect()
    }

    /// Yosys's `proc` takes the two sides of an assignment for one signal, and may read any driver of a net
    /// in place of the net. So a conflict spoils the drivers too. Where one is a constant, what read the net
    /// cannot be told any more, and only a loop variable that several blocks share is let through.
    fn mark_conflicts(&mut self, draft: &mut Draft) -> Result<()> {
        let mut spoilt = Vec::new();
        for (net, others) in std::mem::take(&mut self.conflicts) {
            let (error, (_, wire)) = (self.conflict(net, &others), self.flat.wire_of(net));
            let fault = draft.fault(1, error.clone());
            for driver in others.into_iter().chain([self.drivers[net as usize]]) {
                match if let Driver::Assigned(from) = driver { Some(self.origin(from)) } else { None } {
                    Some(Net::Wire(from)) => spoilt.push((from, fault)),
                    Some(Net::Const(_)) if !(wire.signed && wire.width == i32::BITS) => return Err(error),
                    _ => {}
                }
            }
            spoilt.push((net, fault));
        }
        spoilt.into_iter().for_each(|(net, fault)| self.drivers[net as usize] = Driver::Term(fault, 0));
        Ok(())
    }

    pub fn finish(mut self, draft: &mut Draft) -> Result<(Sources, Origins<'a>)> {
        self.mark_conflicts(draft)?;
        let starts = self.chain_starts();
        let known = [draft.constant(1, 0u8), draft.constant(1, 1u8)];
        let mut sources = vec![(known[0], 0); starts.len()];
        for scope in &self.flat.scopes {
            draft.prefix.clone_from(&scope.prefix);
            for (index, wire) in scope.module.wires.iter().enumerate() {
                // A ring of assignments has no driver either.
                let role = |net: &u32| match self.drivers[*net as usize] {
                    _ if starts[*net as usize] != *net => None,
                    Driver::None | Driver::Assigned(Net::Wire(_)) => Some(Role::Undriven),
                    Driver::Assigned(Net::Const(Logic::X | Logic::Z)) => Some(Role::Undefined),
                    _ => None,
                };
                let nets: Vec<u32> = scope.wire_nets(index).collect();
                for run in nets.chunk_by(|a, b| role(a) == role(b)) {
                    let width = run.len() as u32;
                    let free = role(&run[0]).map(|role| match role {
                        Role::Undefined => {
                            let is_z = |net: &u32| {
                                self.drivers[*net as usize] == Driver::Assigned(Net::Const(Logic::Z))
                            };
                            draft.unknown(width, run.iter().any(is_z))
                        }
                        _ => {
                            let leaf = draft.leaf(role, Sort::Bits(width), "#undriven");
                            let name = public(&wire.name).map(|name| scope.path(name));
                            leaf.name =
                                name.map(|name| part_name(&name, run[0] - nets[0], width, wire.width));
                            leaf.source = self.flat.source(&wire.attributes);
                            leaf.term
                        }
                    });
                    for (bit, &net) in (0..).zip(run) {
                        sources[net as usize] = match (free, self.drivers[net as usize]) {
                            (Some(free), _) => (free, bit),
                            (_, Driver::Term(term, bit)) => (term, bit),
                            (_, driver) => {
                                (known[usize::from(driver == Driver::Assigned(Net::Const(Logic::One)))], 0)
                            }
                        };
                    }
                }
            }
        }
        Ok((starts.iter().map(|&start| sources[start as usize]).collect(), self.origins))
    }

    /// A `z` gives way to any other driver.
    fn add(&mut self, net: u32, driver: Driver) {
        const FLOATING: Driver = Driver::Assigned(Net::Const(Logic::Z));
        let net = self.flat.root(net);
        match self.drivers[net as usize] {
            Driver::None | FLOATING => self.drivers[net as usize] = driver,
            first if first == driver || driver == FLOATING => {}
            _ => self.conflicts.entry(net).or_default().push(driver),
        }
    }

    fn chain_starts(&self) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let mut starts = vec![UNSEEN; self.drivers.len()];
        let mut chain = Vec::new();
        for net in 0..self.drivers.len() as u32 {
            chain.push(net);
            let mut at = self.flat.root(net);
            while starts[at as usize] == UNSEEN {
                starts[at as usize] = at;
                chain.push(at);
                if let Driver::Assigned(Net::Wire(from)) = self.drivers[at as usize] {
                    at = from;
                }
            }
            let start = starts[at as usize];
            chain.drain(..).for_each(|link| starts[link as usize] = start);
        }
        starts
    }

    fn conflict(&self, net: u32, others: &[Driver]) -> Error {
        let (scope, wire) = self.flat.wire_of(net);
        let drivers = std::iter::once(&self.drivers[net as usize]).chain(others);
        let drivers: Vec<String> = drivers.map(|&driver| self.describe(driver)).collect();
        let cause =
            format!("`{}` has conflicting drivers: {}", scope.path(&wire.name), drivers.join(", and "));
        self.flat.blame(&wire.attributes, cause)
    }

    fn describe(&self, driver: Driver) -> String {
        let at = |table: &Table| {
            self.flat.place(table).map_or("some logic".into(), |at| format!("the one at {at}"))
        };
        match driver {
            Driver::Term(term, _) => self.origins.get(&term).map_or("some logic".into(), |table| at(table)),
            Driver::Assigned(Net::Wire(net)) => match self.flat.wire_of(net) {
                (scope, wire) if public(&wire.name).is_some() => format!("`{}`", scope.path(&wire.name)),
                (_, wire) => at(&wire.attributes),
            },
            Driver::Assigned(Net::Const(logic)) => {
                format!("the constant {}", ['0', '1', 'x', 'z'][logic as usize])
            }
            Driver::None => "nothing".into(),
        }
    }
}
