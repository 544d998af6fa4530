//! Flip-flops and latches of every kind, as states.
//!
//! A register changes at the end of a step in which its clock ticks. An asynchronous control acts within the step, as
//! after Yosys's `async2sync`.

use super::draft::{Moment, Role, TermId};
use super::flatten::Net;
use super::site::Site;
use super::translate::{Translator, follows, is_users};
use crate::base::Result;
use crate::frontend::rtlil::{Bit, Logic, plain};

/// What each kind of cell has: `C` a clock, `E` an enable, `T` a synchronous reset, `R` an asynchronous
/// one, `L` an asynchronous load, `G` the gate of a latch, `S` and `X` a set and a clear for each bit.
const WORD_CELLS: [(&str, &str); 17] = [
    ("$ff", ""),
    ("$anyinit", ""),
    ("$dff", "C"),
    ("$dffe", "CE"),
    ("$adff", "CR"),
    ("$adffe", "CRE"),
    ("$sdff", "CT"),
    ("$sdffe", "CTE"),
    ("$sdffce", "CET"),
    ("$aldff", "CL"),
    ("$aldffe", "CLE"),
    ("$dffsr", "CSX"),
    ("$dffsre", "CSXE"),
    ("$dlatch", "G"),
    ("$adlatch", "GR"),
    ("$dlatchsr", "GSX"),
    ("$sr", "SX"),
];

/// The name of a gate-level cell ends in one letter for each of these. `V` is the value of the reset.
const GATE_CELLS: [(&str, &str); 16] = [
    ("FF", ""),
    ("DFF", "C"),
    ("DFF", "CRV"),
    ("DFFE", "CE"),
    ("DFFE", "CRVE"),
    ("SDFF", "CTV"),
    ("SDFFE", "CTVE"),
    ("SDFFCE", "CTVE"),
    ("ALDFF", "CL"),
    ("ALDFFE", "CLE"),
    ("DFFSR", "CSX"),
    ("DFFSRE", "CSXE"),
    ("DLATCH", "G"),
    ("DLATCH", "GRV"),
    ("DLATCHSR", "GSX"),
    ("SR", "SX"),
];

/// Each pin's port on a word-level cell, and on a gate-level one.
const PORTS: [(char, &str, &str); 8] = [
    ('C', "CLK", "C"),
    ('E', "EN", "E"),
    ('G', "EN", "E"),
    ('T', "SRST", "R"),
    ('R', "ARST", "R"),
    ('L', "ALOAD", "L"),
    ('S', "SET", "S"),
    ('X', "CLR", "R"),
];

struct Register<'a> {
    site: Site<'a>,
    pins: &'static str,
    /// The end of a gate-level cell's name.
    letters: Option<&'a str>,
    width: usize,
}

/// What overrides a register's value at once.
enum Override {
    Word { active: TermId, value: TermId },
    Bits { set: TermId, clear: TermId },
}

/// Says whether the cell is a register.
pub fn translate<'a>(to: &mut Translator<'a>, site: Site<'a>) -> Result<bool> {
    let Some(register) = Register::of(site) else { return Ok(false) };
    if register.width > 0 {
        register.build(to)?;
    }
    Ok(true)
}

impl<'a> Register<'a> {
    fn of(site: Site<'a>) -> Option<Self> {
        let (kind, width) = (site.cell.kind.as_str(), site.cell.port("Q")?.len());
        if let Some(&(_, pins)) = WORD_CELLS.iter().find(|(name, _)| *name == kind) {
            return Some(Self { site, pins, letters: None, width });
        }
        let name = kind.strip_prefix("$_")?.strip_suffix('_')?;
        let (family, letters) = name.split_once('_').unwrap_or((name, ""));
        let &(_, pins) =
            GATE_CELLS.iter().find(|(name, pins)| *name == family && pins.len() == letters.len())?;
        Some(Self { site, pins, letters: Some(letters), width })
    }

    /// The nets at a pin, and whether it is active high, if the register has it.
    fn pin(&self, pin: char) -> Result<Option<(Vec<Net>, bool)>> {
        let Some(position) = self.pins.find(pin) else { return Ok(None) };
        let &(_, word, gate) = PORTS.iter().find(|port| port.0 == pin).expect("every pin is in the table");
        let (port, high) = match self.letters {
            Some(letters) => (gate, letters.as_bytes()[position] == b'P'),
            None => (word, self.site.flag(&format!("{word}_POLARITY"))),
        };
        let width = if "SX".contains(pin) { self.width } else { 1 };
        Ok(Some((self.site.nets_of_width(port, width)?, high)))
    }

    /// 1 where the pin is active.
    fn active(&self, to: &mut Translator, pin: char) -> Result<Option<TermId>> {
        Ok(self.pin(pin)?.map(|(nets, high)| {
            let level = to.draft.word(&nets);
            to.draft.signed_by(level, high)
        }))
    }

    fn reset_value(&self, to: &mut Translator, parameter: &str) -> TermId {
        match self.letters {
            Some(letters) => to.draft.filled(self.width as u32, letters.contains('1')),
            None => to.draft.literal(&self.site.bits(parameter, self.width)),
        }
    }

    fn build(&self, to: &mut Translator<'a>) -> Result<()> {
        let free: Vec<bool> =
            self.site.nets("Q")?.into_iter().map(|net| to.free_resets.has_register(net)).collect();
        let states = self.states(to, &free)?;
        let (held, attributes) = (to.draft.concat(&states), &self.site.cell.attributes);
        let mut overrides = self.overrides(to, held)?;
        let freed = free.contains(&true).then(|| {
            let mask = to.draft.literal(&free.iter().map(|&bit| bit.into()).collect::<Vec<_>>());
            (mask, to.draft.leaf(Role::Free, to.draft.sort(held), "#reset_value").term)
        });
        if let (Some((mask, any)), Some(Override::Word { value, .. }), true) =
            (freed, overrides.last_mut(), self.is_reset())
        {
            *value = to.draft.masked(mask, any, *value);
        }
        // A monitor's input has seen its `disable iff` already, so that matters only between ticks.
        let is_monitors = attributes.is_set("lor_disable");
        let idle = if is_monitors { overridden(to, &std::mem::take(&mut overrides), held) } else { held };
        let value = overridden(to, &overrides, held);
        let tick = match self.pin('C')? {
            Some((clock, rising)) => Some(to.tick(clock[0], rising, attributes)),
            None => attributes.is_set("lor_unclocked").then(|| to.default_tick(attributes)),
        };
        let mut next = match tick {
            None if self.pins.is_empty() => to.draft.word(&self.site.nets_of_width("D", self.width)?),
            None => value,
            Some(tick) => {
                let taken = self.taken(to, held)?;
                let clocked = to.draft.ite(tick, taken, idle);
                overridden(to, &overrides, clocked)
            }
        };
        if let Some(((mask, any), in_reset)) = freed.zip(to.free_resets.active) {
            let unreset = to.draft.masked(mask, any, next);
            next = to.draft.ite(in_reset, unreset, next);
        }
        let (opens, mut low) = (self.active(to, 'G')?, 0);
        let pins = "RLSX".chars().filter(|_| !is_monitors);
        let controls: Vec<_> =
            pins.filter_map(|pin| self.active(to, pin).transpose()).collect::<Result<_>>()?;
        let moment = match tick {
            Some(_) => Moment::Registers,
            None if self.pins.is_empty() => Moment::Inputs,
            None => Moment::Clocks,
        };
        for state in states {
            let width = to.draft.width(state);
            let next = to.draft.slice(next, low, width);
            let leaf = to.draft.leaf_of(state);
            (leaf.next, leaf.opens, leaf.controls, leaf.moment) =
                (Some(next), opens, controls.clone(), moment);
            low += width;
        }
        self.note_sampler(to)?;
        to.drive(self.site, "Q", value)
    }

    /// Whether its strongest override is a reset or a load of a flip-flop.
    fn is_reset(&self) -> bool {
        self.pins.contains(['R', 'L'])
    }

    /// One state for each run of bits that are of one wire, and all have an initial value or all have none.
    /// Those that are `free` have none, and yet are known.
    fn states(&self, to: &mut Translator, free: &[bool]) -> Result<Vec<TermId>> {
        let (site, outputs) = (self.site, self.site.signal("Q")?);
        // The register that `clk2fflogic` makes goes by the name of its input.
        let named = if site.cell.attributes.is_set("clk2fflogic") { site.signal("D")? } else { outputs };
        let start = |net| match to.wiring.origin(net) {
            Net::Wire(net) => to.inits.remove(&net).filter(|_| site.cell.kind != "$anyinit"),
            Net::Const(_) => None,
        };
        let starts = site.nets_of_width("Q", named.len())?.into_iter().map(start);
        let bits = named.iter().zip(starts).zip(free);
        let bits: Vec<(Bit, Option<bool>, bool)> =
            bits.map(|((&bit, start), &free)| (bit, start.filter(|_| !free), free)).collect();
        let (fallback, source) = (self.fallback_name(outputs), site.flat.source(&site.cell.attributes));
        let state = |run: &[(Bit, Option<bool>, bool)]| {
            let signal: Vec<Bit> = run.iter().map(|bit| bit.0).collect();
            let state = to.leaf_for(site.scope, &signal, Role::State, &fallback);
            let start: Option<Vec<Logic>> = run.iter().map(|bit| bit.1.map(Logic::from)).collect();
            to.draft.leaf_of(state).init = start.map(|start| to.draft.literal(&start));
            to.draft.leaf_of(state).source.clone_from(&source);
            to.draft.leaf_of(state).seems_unknown = run[0].2.then_some(false);
            state
        };
        Ok(bits
            .chunk_by(|a, b| follows(&a.0, &b.0) && (a.1.is_some(), a.2) == (b.1.is_some(), b.2))
            .map(state)
            .collect())
    }

    /// For a register that the source does not declare, such as one behind `$past`.
    fn fallback_name(&self, outputs: &[Bit]) -> String {
        let wire = |bits: &[Bit]| match bits.first() {
            Some(&Bit::Wire(wire, _)) => Some(&self.site.scope.module.wires[wire as usize]),
            _ => None,
        };
        if let Some(name) = wire(outputs).and_then(|wire| wire.attributes.text("lor_name")) {
            return format!("{name}#monitor");
        }
        if let Some(name) = wire(outputs).and_then(|wire| wire.attributes.text("lor_state_of")) {
            return format!("{name}#state");
        }
        let input = self.site.cell.port("D").filter(|bits| bits.is_sorted_by(follows));
        match input.and_then(|bits| wire(bits)).filter(|wire| is_users(wire)) {
            Some(wire) => format!("{}#past", plain(&wire.name)),
            None => format!("past#{}", self.site.line()),
        }
    }

    /// What it takes at an edge. `own` is its value before.
    fn taken(&self, to: &mut Translator, own: TermId) -> Result<TermId> {
        let mut value = to.draft.word(&self.site.nets_of_width("D", self.width)?);
        let enable_wins = self.site.cell.kind.to_lowercase().contains("sdffce");
        for pin in if enable_wins { ['T', 'E'] } else { ['E', 'T'] } {
            let Some(active) = self.active(to, pin)? else { continue };
            let (then, otherwise) =
                if pin == 'E' { (value, own) } else { (self.reset_value(to, "SRST_VALUE"), value) };
            value = to.draft.ite(active, then, otherwise);
        }
        Ok(value)
    }

    /// From the weakest to the strongest.
    fn overrides(&self, to: &mut Translator, held: TermId) -> Result<Vec<Override>> {
        let mut overrides = Vec::new();
        for (pin, port) in [('G', "D"), ('L', "AD")] {
            if let Some(active) = self.active(to, pin)? {
                overrides.push(Override::Word { active, value: self.loaded(to, port, held)? });
            }
        }
        if let (Some(set), Some(clear)) = (self.active(to, 'S')?, self.active(to, 'X')?) {
            overrides.push(Override::Bits { set, clear });
        }
        if let Some(active) = self.active(to, 'R')? {
            overrides.push(Override::Word { active, value: self.reset_value(to, "ARST_VALUE") });
        }
        Ok(overrides)
    }

    /// The word at `port`. A bit that is loaded with itself, as one that a reset leaves out is, is held.
    fn loaded(&self, to: &mut Translator, port: &str, held: TermId) -> Result<TermId> {
        let (mut nets, mut kept) = (self.site.nets_of_width(port, self.width)?, Vec::new());
        for (net, output) in nets.iter_mut().zip(self.site.nets("Q")?) {
            kept.push(Logic::from(to.wiring.origin(*net) == to.wiring.origin(output)));
            if kept.last() == Some(&Logic::One) {
                *net = Net::Const(Logic::Zero);
            }
        }
        let (mask, value) = (to.draft.literal(&kept), to.draft.word(&nets));
        Ok(to.draft.masked(mask, held, value))
    }

    fn note_sampler(&self, to: &mut Translator) -> Result<()> {
        if let (&[output @ Bit::Wire(wire, _)], "C") = (self.site.signal("Q")?, self.pins)
            && self.site.scope.module.wires[wire as usize].name.starts_with("$formal$")
            && let (Net::Wire(output), Some((clock, rising))) = (self.site.scope.net(output), self.pin('C')?)
        {
            to.samplers.insert(output, (self.site.net("D")?, clock[0], rising));
        }
        Ok(())
    }
}

fn overridden(to: &mut Translator, overrides: &[Override], value: TermId) -> TermId {
    overrides.iter().fold(value, |otherwise, it| match *it {
        Override::Word { active, value } => to.draft.ite(active, value, otherwise),
        Override::Bits { set, clear } => {
            let raised = to.draft.or(otherwise, set);
            to.draft.and_not(raised, clear)
        }
    })
}
