//! Gives each instance of a module its own nets, and joins them through the ports.
//!
//! No attribute keeps an instance out: only a module that the user asks to be a black box has no inside.

use super::{Dialect, Options, signals};
use crate::base::{Error, Result};
use crate::frontend::limits::MAX_TOTAL_BITS;
use crate::frontend::place::Place;
use crate::frontend::rtlil::{
    Bit, Cell, Design, Flow, Logic, Module, Table, Wire, plain, public, source_name,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Far beyond any real design. They end the walk through modules that contain themselves.
const MAX_INSTANCES: usize = 1 << 20;
const MAX_DEPTH: usize = 1 << 10;

/// One bit of the flat design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Net {
    Const(Logic),
    Wire(u32),
}

/// An instance of a module.
pub struct Scope<'a> {
    pub module: &'a Module,
    /// Its dotted path and a dot, or nothing for the top module.
    pub prefix: String,
    /// Its parent, and the cell there that it is.
    pub origin: Option<(usize, &'a Cell)>,
    pub is_blackbox: bool,
    first_net: u32,
    layout: Rc<Layout<'a>>,
}

/// What all instances of a module share.
struct Layout<'a> {
    /// By wire, where its bits start; and then their number.
    starts: Vec<u32>,
    wires: FxHashMap<&'a str, usize>,
}

pub struct Flat<'a> {
    /// Parents come before their children.
    pub scopes: Vec<Scope<'a>>,
    /// Every cell that is not an instance, with its scope.
    pub cells: Vec<(usize, &'a Cell)>,
    /// Instances of black boxes that have no definition.
    pub unknown: Vec<(usize, &'a Cell)>,
    /// Nets, and what an assignment or a port drives them with.
    pub assignments: Vec<(u32, Net)>,
    /// By net: another one that it is joined with, or itself.
    joined: Vec<u32>,
    /// The nets that the set-up takes from their drivers.
    severed: FxHashSet<u32>,
}

impl<'a> Scope<'a> {
    pub fn net(&self, bit: Bit) -> Net {
        match bit {
            Bit::Const(logic) => Net::Const(logic),
            Bit::Wire(wire, bit) => Net::Wire(self.first_net + self.layout.starts[wire as usize] + bit),
        }
    }

    pub fn nets(&self, signal: &[Bit]) -> Vec<Net> {
        signal.iter().map(|&bit| self.net(bit)).collect()
    }

    pub fn wire_nets(&self, wire: usize) -> std::ops::Range<u32> {
        self.first_net + self.layout.starts[wire]..self.first_net + self.layout.starts[wire + 1]
    }

    pub fn find_wire(&self, name: &str) -> Option<usize> {
        self.layout.wires.get(name).copied()
    }

    /// The dotted path of one of its wires or cells.
    pub fn path(&self, name: &str) -> String {
        format!("{}{}", self.prefix, plain(name))
    }

    /// In the order of their declaration, with their indices.
    pub fn ports(&self) -> Vec<(usize, &'a Wire, Flow)> {
        let wires = self.module.wires.iter().enumerate();
        let mut ports: Vec<_> = wires.filter_map(|(index, wire)| Some((index, wire, wire.port?.0))).collect();
        ports.sort_by_key(|(_, wire, _)| wire.port.map(|(_, position)| position));
        ports
    }
}

impl<'a> Flat<'a> {
    pub fn new(design: &'a Design, options: &Options) -> Result<Self> {
        let (whole, mut severed) =
            (Self::without(design, options, FxHashSet::default())?, FxHashSet::default());
        for given in
            options.setup.resets.iter().map(|it| it.level().0).chain(options.setup.cuts.iter().cloned())
        {
            severed.extend(signals::find(&whole, &given)?.into_iter().flat_map(|signal| signal.nets));
        }
        // The nets of the top module's inputs have no driver that a port could bring.
        let top = &whole.scopes[0];
        let inputs =
            top.ports().into_iter().filter(|port| port.2 == Flow::Input).map(|port| top.wire_nets(port.0));
        let inputs: Vec<_> = inputs.collect();
        if severed.iter().all(|net| inputs.iter().any(|input| input.contains(net))) {
            return Ok(Self { severed, ..whole });
        }
        Self::without(design, options, severed)
    }

    /// The signals of the interfaces that are ports of the top module, each with its scope and its index there.
    pub fn interface_wires(&self) -> impl Iterator<Item = (&Scope<'a>, usize, &'a Wire)> {
        let ports =
            self.scopes.iter().filter(|it| it.origin.is_some_and(|it| it.1.attributes.is_set("lor_port")));
        let wires = ports.flat_map(|scope| {
            scope.module.wires.iter().enumerate().map(move |(index, wire)| (scope, index, wire))
        });
        wires.filter(|(.., wire)| {
            wire.width > 0 && public(&wire.name).is_some() && !wire.attributes.is_set("lor_part")
        })
    }

    pub fn is_severed(&self, net: u32) -> bool {
        self.severed.contains(&net)
    }

    fn without(design: &'a Design, options: &Options, severed: FxHashSet<u32>) -> Result<Self> {
        let modules: FxHashMap<&str, (&Module, Rc<Layout>)> = (design.modules.iter())
            .map(|module| Ok((module.name.as_str(), (module, Rc::new(Layout::of(module)?)))))
            .collect::<Result<_>>()?;
        let (scopes, cells, unknown, assignments, joined) = Default::default();
        let mut flat = Self { scopes, cells, unknown, assignments, joined, severed };
        let mut pending = vec![(&modules[top_module(design, options)?.name.as_str()], None, 0)];
        while let Some(((module, layout), origin, depth)) = pending.pop() {
            if flat.scopes.len() > MAX_INSTANCES || depth > MAX_DEPTH {
                return Err(Error::new("the hierarchy is too large, or a module contains itself"));
            }
            let scope = flat.add_scope(module, layout, origin, options)?;
            let first_child = pending.len();
            for cell in module.cells.iter().filter(|_| !flat.scopes[scope].is_blackbox).collect::<Vec<_>>() {
                match (modules.get(cell.kind.as_str()), public(&cell.kind)) {
                    (Some(child), _) => pending.push((child, Some((scope, cell)), depth + 1)),
                    (None, Some(name)) if options.is_blackbox(name) => flat.unknown.push((scope, cell)),
                    (None, Some(name)) => {
                        let advice = format!("Name the file that defines it too, or give --blackbox {name}");
                        return Err(
                            flat.blame(&cell.attributes, format!("no module is named `{name}`. {advice}"))
                        );
                    }
                    (None, None) => flat.cells.push((scope, cell)),
                }
            }
            pending[first_child..]
                .sort_by_key(|(_, origin, _)| std::cmp::Reverse(origin.map(|it| &it.1.name)));
        }
        flat.join_hierarchical_wires()?;
        (0..flat.joined.len()).for_each(|net| flat.joined[net] = flat.joined[flat.joined[net] as usize]);
        Ok(flat)
    }

    pub fn net_count(&self) -> usize {
        self.joined.len()
    }

    /// The one net that stands for all that are joined with `net`.
    pub fn root(&self, net: u32) -> u32 {
        self.joined[net as usize]
    }

    /// The scope and the wire that `net` was made for.
    pub fn wire_of(&self, net: u32) -> (&Scope<'a>, &'a Wire) {
        let scope = &self.scopes[self.scopes.partition_point(|scope| scope.first_net <= net) - 1];
        let wire = scope.layout.starts.partition_point(|&start| start <= net - scope.first_net) - 1;
        (scope, &scope.module.wires[wire])
    }

    /// The path of the wire that `net` is of, if that is one of the user's.
    pub fn name_of(&self, net: Net) -> Option<String> {
        let Net::Wire(net) = net else { return None };
        let (scope, wire) = self.wire_of(net);
        public(&wire.name).map(|name| scope.path(name))
    }

    /// The same with its index, if the wire has other bits.
    pub fn name_of_bit(&self, net: Net) -> Option<String> {
        let (name, Net::Wire(net)) = (self.name_of(net)?, net) else { return None };
        let (scope, wire) = self.wire_of(net);
        let bit = net - scope.wire_nets(scope.find_wire(&wire.name)?).start;
        let index = wire.offset + i64::from(if wire.upto { wire.width - 1 - bit } else { bit });
        Some(if wire.width == 1 { name } else { format!("{name}[{index}]") })
    }

    /// The source range of whatever has these attributes.
    pub fn source(&self, attributes: &Table) -> Option<String> {
        attributes.text("src").filter(|source| !source.is_empty()).map(str::to_owned)
    }

    pub fn place(&self, attributes: &Table) -> Option<Place> {
        Place::parse(&self.source(attributes)?)
    }

    /// An error at the line of whatever has these attributes.
    pub fn blame(&self, attributes: &Table, cause: String) -> Error {
        self.place(attributes).into_iter().fold(Error::new(cause), |error, place| place.blame(error))
    }

    fn add_scope(
        &mut self,
        module: &'a Module,
        layout: &Rc<Layout<'a>>,
        origin: Option<(usize, &'a Cell)>,
        options: &Options,
    ) -> Result<usize> {
        let (first_net, name) = (self.joined.len() as u32, source_name(plain(&module.name)));
        let end = u64::from(first_net) + u64::from(layout.starts[module.wires.len()]);
        if end > MAX_TOTAL_BITS {
            return Err(Error::new(format!("the design's wires have more than {MAX_TOTAL_BITS} bits")));
        }
        let is_blackbox = origin.is_some() && options.is_blackbox(name);
        if module.attributes.is_set("blackbox") && !is_blackbox {
            let cause = match module.attributes.is_set("smtlib2_module") {
                true => format!("the module `{name}` is defined in SMT-LIB, which lor does not read"),
                false => format!(
                    "the module `{name}` is a black box. Give --blackbox {name} to leave its outputs free"
                ),
            };
            return Err(self.blame(origin.map_or(&module.attributes, |(_, cell)| &cell.attributes), cause));
        }
        self.joined.extend(first_net..end as u32);
        let prefix =
            origin.map_or(String::new(), |(parent, cell)| self.scopes[parent].path(&cell.name) + ".");
        self.scopes.push(Scope { module, prefix, origin, is_blackbox, first_net, layout: Rc::clone(layout) });
        let scope = self.scopes.len() - 1;
        if let Some((parent, cell)) = origin {
            self.connect_ports(scope, parent, cell)?;
        }
        for (driven, driver) in module.connections.iter().filter(|_| !is_blackbox) {
            for (&driven, &driver) in driven.iter().zip(driver) {
                match (self.scopes[scope].net(driven), self.scopes[scope].net(driver)) {
                    (Net::Wire(driven), driver) if options.dialect == Dialect::Verilog => {
                        self.assignments.push((driven, driver));
                    }
                    (driven, driver) => self.join(driven, driver),
                }
            }
        }
        Ok(scope)
    }

    /// As in a simulator, a port makes one net of two, whatever its direction.
    fn connect_ports(&mut self, scope: usize, parent: usize, cell: &Cell) -> Result<()> {
        for (port, outside) in cell.ports.iter().filter(|(_, signal)| !signal.is_empty()) {
            let (module, inner) = (self.scopes[scope].module, &self.scopes[scope]);
            let wire = inner.find_wire(port).filter(|&wire| module.wires[wire].port.is_some());
            let Some(wire) = wire.filter(|&wire| module.wires[wire].width as usize == outside.len()) else {
                let (module, port, width) = (source_name(plain(&module.name)), plain(port), outside.len());
                let cause = format!("the module `{module}` has no port `{port}` of width {width}");
                return Err(self.blame(&cell.attributes, cause));
            };
            for (inside, &outside) in inner.wire_nets(wire).zip(outside) {
                let (inside, outside) = (Net::Wire(inside), self.scopes[parent].net(outside));
                let driven = match module.wires[wire].port {
                    Some((Flow::Input, _)) => Some(inside),
                    Some((Flow::Output, _)) => Some(outside),
                    _ => None,
                };
                if !matches!(driven, Some(Net::Wire(net)) if self.is_severed(net)) {
                    self.join(inside, outside);
                }
            }
        }
        Ok(())
    }

    /// A wire that is marked `hierconn` is the signal whose path is its name.
    fn join_hierarchical_wires(&mut self) -> Result<()> {
        let by_prefix: FxHashMap<&str, &Scope> =
            self.scopes.iter().map(|it| (it.prefix.as_str(), it)).collect();
        let mut pairs = Vec::new();
        for scope in &self.scopes {
            let wires = scope.module.wires.iter().enumerate();
            for (index, wire) in wires.filter(|(_, wire)| wire.attributes.is_set("hierconn")) {
                let path = scope.path(&wire.name);
                let inner = path.match_indices('.').filter(|&(dot, _)| dot >= scope.prefix.len());
                let targets = inner.filter_map(|(dot, _)| {
                    let inner = by_prefix.get(&path[..=dot])?;
                    Some(inner.wire_nets(inner.find_wire(&format!("\\{}", &path[dot + 1..]))?))
                });
                for target in targets {
                    if target.len() != wire.width as usize {
                        let cause = format!("`{path}` has {} bits, and not {}", target.len(), wire.width);
                        return Err(self.blame(&wire.attributes, cause));
                    }
                    pairs.extend(scope.wire_nets(index).zip(target));
                }
            }
        }
        pairs.into_iter().for_each(|(a, b)| self.join(Net::Wire(a), Net::Wire(b)));
        Ok(())
    }

    fn join(&mut self, a: Net, b: Net) {
        match (a, b) {
            (Net::Wire(a), Net::Wire(b)) => {
                let (a, b) = (self.find(a), self.find(b));
                self.joined[a.max(b) as usize] = a.min(b);
            }
            (Net::Wire(net), constant) | (constant, Net::Wire(net)) => self.assignments.push((net, constant)),
            (Net::Const(_), Net::Const(_)) => {}
        }
    }

    fn find(&mut self, mut net: u32) -> u32 {
        while self.joined[net as usize] != net {
            self.joined[net as usize] = self.joined[self.joined[net as usize] as usize];
            net = self.joined[net as usize];
        }
        net
    }
}

impl<'a> Layout<'a> {
    fn of(module: &'a Module) -> Result<Self> {
        let mut starts = vec![0];
        for (index, wire) in module.wires.iter().enumerate() {
            let end = u32::checked_add(starts[index], wire.width);
            starts.push(end.ok_or_else(|| Error::new(format!("the module {} is too large", module.name)))?);
        }
        let wires = module.wires.iter().enumerate().map(|(index, wire)| (wire.name.as_str(), index));
        Ok(Self { starts, wires: wires.collect() })
    }
}

pub fn top_module<'a>(design: &'a Design, options: &Options) -> Result<&'a Module> {
    let only = |chosen: &dyn Fn(&Module) -> bool| {
        let mut found = design.modules.iter().filter(|module| chosen(module));
        found.next().filter(|_| found.next().is_none())
    };
    let named = |top: &str| {
        only(&|module| plain(&module.name) == top)
            .ok_or_else(|| Error::new(format!("--top: there is no module `{top}`")))
    };
    let marked = || only(&|module| module.attributes.is_set("top")).or_else(|| only(&|_| true));
    let unnamed = || Error::new("no one module is marked as the top one: name it with --top");
    options.top.as_deref().map_or_else(|| marked().ok_or_else(unnamed), named)
}
