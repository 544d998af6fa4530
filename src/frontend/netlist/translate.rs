//! Turns every port and cell of the flat design into terms. No cell is passed over in silence.

use super::carriers::part_name;
use super::draft::{Draft, Edge, Role, Term, TermId, Witnessed};
use super::environment::FreeResets;
use super::flatten::{Flat, Net, Scope};
use super::found::Found;
use super::site::{Site, witness_path};
use super::switches::Switch;
use super::wiring::Wiring;
use super::{Dialect, Options, checks, gates, memories, operators, registers, statements};
use crate::base::Result;
use crate::frontend::rtlil::{Bit, Flow, Logic, Table, Wire, plain, public};
use crate::model::{Direction, Sort};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Cells that have no bearing on any value: messages, timing, and notes on the hierarchy.
const INERT: [&str; 6] = ["$print", "$scopeinfo", "$specify2", "$specify3", "$specrule", "$input_port"];

pub struct Translator<'a> {
    pub flat: &'a Flat<'a>,
    pub options: &'a Options,
    pub draft: Draft<'a>,
    pub wiring: Wiring<'a>,
    pub found: Found,
    /// The declared initial values, by the net at the start of their chains.
    pub inits: BTreeMap<u32, bool>,
    /// 1 in the steps of `--reset`.
    pub in_reset: Option<TermId>,
    /// The registers in which Yosys 0.23 holds a clocked property: by output, the input and the clock.
    pub samplers: FxHashMap<u32, (Net, Net, bool)>,
    pub switches: Vec<Switch>,
    pub free_resets: FreeResets<'a>,
    /// The nets that tell a monitor whether its property was turned into one of another kind.
    pub turned: FxHashMap<u32, bool>,
    default_tick: Option<TermId>,
    /// The nets that stand for both edges of a clock, and that clock.
    either_edge: FxHashMap<u32, Net>,
}

impl<'a> Translator<'a> {
    pub fn run(flat: &'a Flat<'a>, options: &'a Options) -> Result<Self> {
        let draft = Draft { undefined_is_zero: options.dialect == Dialect::Smtbmc, ..Draft::default() };
        let (found, inits, in_reset, samplers, turned, default_tick) = Default::default();
        let (wiring, switches) = (Wiring::new(flat), Switch::all(flat.scopes[0].module)?);
        let mut this = Self {
            flat,
            options,
            draft,
            wiring,
            found,
            inits,
            in_reset,
            samplers,
            switches,
            free_resets: FreeResets::new(flat, &options.setup.free_resets),
            turned,
            default_tick,
            either_edge: FxHashMap::default(),
        };
        this.read_initial_values()?;
        this.drive_resets()?;
        this.drive_cuts()?;
        this.declare_clocks()?;
        this.drive_inputs();
        let sites = flat.cells.iter().map(|&(scope, cell)| Site { flat, scope: &flat.scopes[scope], cell });
        let (properties, logic): (Vec<_>, Vec<_>) = sites.partition(|site| checks::is_check(site.cell));
        for site in logic.iter().filter(|site| site.cell.attributes.is_set("lor_either_edge")) {
            if let Net::Wire(net) = this.wiring.origin(site.net("Y")?) {
                this.either_edge.insert(net, site.net("A")?);
            }
        }
        let statements = statements::of(&mut this, &properties)?;
        let (stores, logic): (Vec<_>, Vec<_>) =
            logic.into_iter().partition(|it| it.cell.kind.starts_with("$mem"));
        logic.into_iter().try_for_each(|site| this.enter(site.scope).cell(site))?;
        memories::translate(&mut this, &stores)?;
        this.account_for_free_resets()?;
        statements.into_iter().try_for_each(|it| checks::translate(this.enter(it.site.scope), it))?;
        this.drive_open_ports();
        if options.dialect == Dialect::Smtbmc {
            this.assume_as_smtbmc();
        }
        Ok(this)
    }

    /// Makes the names of new leaves start with the path of `scope`.
    pub fn enter(&mut self, scope: &Scope) -> &mut Self {
        self.draft.prefix.clone_from(&scope.prefix);
        self
    }

    /// 1 at step 0.
    pub fn first_step(&mut self) -> TermId {
        *self.found.first_step.get_or_insert_with(|| {
            let zero = self.draft.constant(1, 0u8);
            let first = self.draft.delayed(zero, true, "");
            self.draft.leaf_of(first).name = Some("#initstate".into());
            first
        })
    }

    /// 1 in the steps in which a property with this clock does not count yet.
    pub fn in_reset_for(&mut self, clock: Option<Net>) -> Option<TermId> {
        let (in_reset, Some(clock)) = (self.in_reset?, clock) else { return self.in_reset };
        let level = self.draft.word(&[clock]);
        let is_reset = self.draft.add(Term::IsReset(level), Sort::Bits(1));
        Some(self.draft.and_not(in_reset, is_reset))
    }

    /// 1 if this edge ends the step.
    pub fn tick(&mut self, clock: Net, rising: bool, user: &'a Table) -> TermId {
        if let Net::Wire(net) = self.wiring.origin(clock)
            && let Some(&clock) = self.either_edge.get(&net)
        {
            let [rises, falls] = [true, false].map(|rising| self.tick(clock, rising, user));
            return self.draft.or(rises, falls);
        }
        self.draft.edges.push(Edge { clock: Some(clock), rising, user });
        let (level, edge) = (self.draft.word(&[clock]), self.draft.edges.len() - 1);
        self.draft.add(Term::Tick(level, edge), Sort::Bits(1))
    }

    /// The same for a property that names no clock.
    pub fn default_tick(&mut self, user: &'a Table) -> TermId {
        *self.default_tick.get_or_insert_with(|| {
            self.draft.edges.push(Edge { clock: None, rising: true, user });
            self.draft.add(Term::DefaultTick(self.draft.edges.len() - 1), Sort::Bits(1))
        })
    }

    pub fn drive(&mut self, site: Site<'a>, port: &str, term: TermId) -> Result<()> {
        if !site.signal(port)?.is_empty() {
            let nets = site.nets_of_width(port, self.draft.width(term) as usize)?;
            self.wiring.drive(&nets, term, &site.cell.attributes);
        }
        Ok(())
    }

    /// A leaf for the bits `signal` of one wire of `scope`, with that wire's name.
    pub fn leaf_for(&mut self, scope: &Scope, signal: &[Bit], role: Role, fallback: &str) -> TermId {
        let leaf = self.draft.leaf(role, Sort::Bits(signal.len() as u32), fallback);
        if let Bit::Wire(wire, offset) = signal[0] {
            let wire = &scope.module.wires[wire as usize];
            let name = is_users(wire).then(|| scope.path(&wire.name));
            leaf.name = name.map(|name| part_name(&name, offset, signal.len() as u32, wire.width));
            let path = || witness_path(self.flat, scope, &wire.name, &wire.attributes);
            leaf.witness =
                (self.options.dialect == Dialect::Smtbmc).then(|| Witnessed::Bits { path: path(), offset });
        }
        leaf.term
    }

    fn cell(&mut self, site: Site<'a>) -> Result<()> {
        let (kind, width) =
            (site.cell.kind.as_str(), site.cell.port("Y").or(site.cell.port("CO")).map(|y| y.len() as u32));
        if INERT.contains(&kind) || width == Some(0) || registers::translate(self, site)? {
            return Ok(());
        }
        let unknown = || site.error(format!("lor does not know the cell type {kind}"));
        let width = width.ok_or_else(unknown)?;
        let value = match kind {
            "$initstate" if site.cell.attributes.is_set("lor_reset") => {
                let clock = site.cell.port("CLK").map(|_| site.net("CLK")).transpose()?;
                self.in_reset_for(clock).unwrap_or_else(|| self.draft.constant(1, 0u8))
            }
            "$initstate" => self.first_step(),
            "$anyseq" if site.cell.attributes.get("lor_refused").is_some() => {
                let cause = site.cell.attributes.text("lor_refused").unwrap_or_default();
                self.draft.fault(width, site.error(cause.to_owned()))
            }
            "$anyseq" | "$anyconst" => match self.wiring.origin(site.nets("Y")?[0]) {
                Net::Wire(net) if self.turned.contains_key(&net) => {
                    self.draft.constant(width, self.turned[&net])
                }
                _ => self.free_value(site)?,
            },
            "$allconst" | "$allseq" => {
                let cause = format!("lor does not support {kind}, which asks about all values at once");
                self.draft.fault(width, site.error(cause))
            }
            _ => match operators::translate(&mut self.draft, site, width, self.options)? {
                Some(value) => value,
                None => {
                    let outputs = gates::translate(&mut self.draft, site, width)?.ok_or_else(unknown)?;
                    return outputs.into_iter().try_for_each(|(port, term)| self.drive(site, port, term));
                }
            },
        };
        self.drive(site, "Y", value)
    }

    fn free_value(&mut self, site: Site) -> Result<TermId> {
        let (role, fallback) = match site.cell.kind.as_str() {
            _ if site.cell.attributes.is_set("lor_undefined") => (Role::Undefined, "#x".to_owned()),
            "$anyconst" => (Role::State, format!("anyconst#{}", site.line())),
            _ => (Role::Free, format!("anyseq#{}", site.line())),
        };
        let mut parts = Vec::new();
        for chunk in site.signal("Y")?.chunk_by(follows) {
            let term = self.leaf_for(site.scope, chunk, role, &fallback);
            let leaf = self.draft.leaf_of(term);
            (leaf.next, leaf.source) =
                ((role == Role::State).then_some(term), site.flat.source(&site.cell.attributes));
            // sby's `setundef` drives what nothing does.
            let is_unset = site.cell.attributes.is_set("lor_unset") || site.cell.name.contains("setundef");
            leaf.seems_unknown = Some(is_unset || role == Role::Undefined);
            parts.push(term);
        }
        Ok(self.draft.concat(&parts))
    }

    fn read_initial_values(&mut self) -> Result<()> {
        for scope in self.flat.scopes.iter().filter(|scope| !scope.is_blackbox) {
            for (index, wire) in scope.module.wires.iter().enumerate() {
                let Some(value) = wire.attributes.get("init") else { continue };
                for (net, bit) in scope.wire_nets(index).zip(value.bits().iter()) {
                    if let (Net::Wire(net), Some(bit)) =
                        (self.wiring.origin(Net::Wire(net)), Logic::known(*bit))
                        && self.inits.insert(net, bit) == Some(!bit)
                    {
                        let cause = format!("`{}` has two different initial values", scope.path(&wire.name));
                        return Err(self.flat.blame(&wire.attributes, cause));
                    }
                }
            }
        }
        Ok(())
    }

    /// The inputs of the top module, and the outputs of black boxes.
    fn drive_inputs(&mut self) {
        for (index, scope) in
            self.flat.scopes.iter().enumerate().filter(|(index, it)| *index == 0 || it.is_blackbox)
        {
            let (role, outside) =
                if index == 0 { (Role::Port, Flow::Input) } else { (Role::Free, Flow::Output) };
            for (wire, port, _) in scope.ports().into_iter().filter(|it| it.2 == outside && it.1.width > 0) {
                let signal = scope.module.signal(wire);
                let severed = scope.wire_nets(wire).filter(|&net| self.flat.is_severed(net)).count();
                if severed == signal.len() {
                    continue;
                }
                let role = if port.attributes.is_set("lor_free") { Role::Free } else { role };
                let term = self.enter(scope).leaf_for(scope, &signal, role, "#port");
                let leaf = self.draft.leaf_of(term);
                leaf.name = leaf.name.take().map(|name| if severed > 0 { name + "#drawn" } else { name });
                self.wiring.drive(&scope.nets(&signal), term, &port.attributes);
            }
        }
    }

    /// The outside drives what nothing else does of an `inout`, and so does a module with no definition.
    fn drive_open_ports(&mut self) {
        let flat = self.flat;
        for &(scope, cell) in &flat.unknown {
            for (_, signal) in &cell.ports {
                self.drive_open(&flat.scopes[scope], signal, Role::Free, &cell.attributes);
            }
        }
        for scope in flat.scopes.iter().filter(|scope| scope.is_blackbox) {
            for (wire, port, _) in scope.ports().into_iter().filter(|port| port.2 == Flow::Inout) {
                self.drive_open(scope, &scope.module.signal(wire), Role::Free, &port.attributes);
            }
        }
        let first = self.draft.leaves.len();
        for (scope, index, wire) in flat.interface_wires() {
            self.drive_open(scope, &scope.module.signal(index), Role::Free, &wire.attributes);
        }
        self.draft.leaves[first..].iter_mut().for_each(|leaf| leaf.is_stimulus = true);
        let top = &flat.scopes[0];
        for (wire, port, flow) in top.ports().into_iter().filter(|port| port.1.width > 0) {
            let signal = top.module.signal(wire);
            let open = if flow == Flow::Inout {
                self.drive_open(top, &signal, Role::Port, &port.attributes)
            } else {
                0
            };
            let direction =
                if flow == Flow::Input || open == signal.len() { Direction::In } else { Direction::Out };
            self.found.ports.push((
                plain(&port.name).to_owned(),
                direction,
                self.draft.word(&top.nets(&signal)),
            ));
        }
    }

    /// Gives the number of bits that were open.
    fn drive_open(&mut self, scope: &Scope, signal: &[Bit], role: Role, origin: &'a Table) -> usize {
        let runs = self.wiring.undriven(&scope.nets(signal));
        for chunk in runs.iter().flat_map(|run| signal[run.clone()].chunk_by(follows)) {
            let term = self.enter(scope).leaf_for(scope, chunk, role, "#port");
            self.wiring.drive(&scope.nets(chunk), term, origin);
        }
        runs.iter().map(|run| run.len()).sum()
    }

    /// smtbmc holds each clock that sby has replaced at its level before the edge. It also starts a wire
    /// at its initial value even if no register drives it.
    fn assume_as_smtbmc(&mut self) {
        for scope in &self.flat.scopes {
            for (index, wire) in scope.module.wires.iter().enumerate().filter(|(_, wire)| wire.width == 1) {
                if wire.attributes.get("replaced_by_gclk").is_some() {
                    let (clock, rising) =
                        (scope.net(Bit::Wire(index as u32, 0)), wire.attributes.is_set("replaced_by_gclk"));
                    let (level, tick) =
                        (self.draft.word(&[clock]), self.tick(clock, rising, &wire.attributes));
                    self.found.constraints.push(self.draft.signed_by(level, !rising));
                    self.found.ticks.push(tick);
                }
            }
        }
        for (net, bit) in std::mem::take(&mut self.inits) {
            let (first, level) = (self.first_step(), self.draft.word(&[Net::Wire(net)]));
            let wrong = self.draft.signed_by(level, !bit);
            let wrong = self.draft.and(first, wrong);
            self.found.constraints.push(self.draft.not(wrong));
        }
    }
}

/// Whether `b` is the bit above `a` in one wire.
pub fn follows(a: &Bit, b: &Bit) -> bool {
    matches!(*a, Bit::Wire(wire, bit) if *b == Bit::Wire(wire, bit + 1))
}

/// Whether the wire is in the source. Yosys gives public names to some of its own.
pub fn is_users(wire: &Wire) -> bool {
    public(&wire.name).is_some_and(|name| !name.contains("_witness_.") && !name.contains("$func$"))
}
