//! The set-up as terms: resets, cuts, declared clocks, and the assertions that outputs are known.

use super::checks::Flavor;
use super::draft::{Role, Term, TermId};
use super::flatten::Net;
use super::found::{Check, Declared, Title};
use super::signals;
use super::translate::Translator;
use crate::base::Result;
use crate::frontend::rtlil::Flow;
use crate::model::{Binary, PremiseKind, Sort, Unary};
use crate::setup::Given;
use rustc_hash::{FxHashMap, FxHashSet};

impl Translator<'_> {
    /// Each is active at first, and inactive or free afterwards.
    pub(super) fn drive_resets(&mut self) -> Result<()> {
        let (setup, mut levels) = (&self.options.setup, FxHashMap::default());
        if !setup.has_reset() {
            return Ok(());
        }
        let first_steps = self.first_steps(setup.reset_steps as u64);
        let in_reset = self.draft.add(Term::InReset(first_steps), Sort::Bits(1));
        (self.in_reset, self.free_resets.active) = (Some(in_reset), Some(in_reset));
        for given in &setup.resets {
            let (signal, is_high) = given.level();
            let signal = signals::find_bit(self.flat, &signal, "reset")?;
            match levels.insert(self.flat.root(signal.nets[0]), is_high) {
                Some(level) if level == is_high => continue,
                Some(_) => {
                    return Err(
                        given.error(format_args!("`{}` cannot be active both high and low", signal.name))
                    );
                }
                None => {}
            }
            let mut active = in_reset;
            if setup.reset_again {
                let again = self.draft.leaf(Role::Free, Sort::Bits(1), &format!("{}#again", signal.name));
                again.is_stimulus = true;
                let again = again.term;
                active = self.draft.or(in_reset, again);
            }
            self.free_resets.active = self.free_resets.active.map(|other| self.draft.or(other, active));
            self.wiring.replace(&signal.nets, self.draft.signed_by(active, is_high));
            self.found.rests_on(PremiseKind::Reset, given.text.clone(), Some(given.place()));
        }
        Ok(())
    }

    /// 1 in the first `steps` steps, and at least in step 0.
    fn first_steps(&mut self, steps: u64) -> TermId {
        if steps <= 1 {
            return self.first_step();
        }
        let zero = self.draft.constant(steps.ilog2() + 1, 0u8);
        let count = self.draft.delayed(zero, false, "#reset_steps");
        let (active, more) =
            (self.draft.with_number(Binary::Ult, count, steps), self.draft.unary(Unary::Inc, count));
        self.draft.leaf_of(count).next = Some(self.draft.ite(active, more, count));
        active
    }

    pub(super) fn drive_cuts(&mut self) -> Result<()> {
        for given in &self.options.setup.cuts {
            for signal in signals::find(self.flat, given)? {
                // A reset drives it, or another name has cut it.
                let is_open = |net: &u32| !self.wiring.undriven(&[Net::Wire(*net)]).is_empty();
                let nets: Vec<u32> = signal.nets.iter().copied().filter(is_open).collect();
                if !nets.is_empty() {
                    let leaf = self.draft.leaf(Role::Free, Sort::Bits(nets.len() as u32), "");
                    let is_whole = nets.len() == signal.nets.len();
                    leaf.name =
                        Some(if is_whole { signal.name.clone() } else { format!("{}#cut", signal.name) });
                    leaf.source = Some(given.place());
                    self.wiring.replace(&nets, leaf.term);
                    self.found.rests_on(PremiseKind::Cut, signal.name, Some(given.place()));
                }
            }
        }
        Ok(())
    }

    pub(super) fn declare_clocks(&mut self) -> Result<()> {
        let (flat, top) = (self.flat, &self.flat.scopes[0]);
        let ports = top.ports().into_iter().filter(|port| port.2 != Flow::Output);
        let of_interfaces = flat.interface_wires().flat_map(|(scope, index, _)| scope.wire_nets(index));
        let inputs: FxHashSet<u32> =
            ports.flat_map(|port| top.wire_nets(port.0)).chain(of_interfaces).collect();
        for clock in &self.options.setup.clocks {
            let mut level = |given: &Given| {
                Ok(self.draft.word(&[Net::Wire(signals::find_bit(flat, given, "clock")?.nets[0])]))
            };
            let follows = clock.follows.as_ref().map(|it| level(&clock.name.with(&it.of))).transpose()?;
            let mut declared =
                Declared { clock: clock.clone(), level: level(&clock.name)?, follows, inputs: Vec::new() };
            for given in &clock.inputs {
                let nets = signals::find(flat, given)?.into_iter().flat_map(|signal| signal.nets);
                // A glob takes no cut signal, which may be of another clock.
                let is_input =
                    |net: &u32| inputs.contains(net) || (!given.is_glob() && flat.is_severed(*net));
                let nets: Vec<Net> = nets.filter(is_input).map(Net::Wire).collect();
                if nets.is_empty() {
                    return Err(given.error(format_args!("`{}` is neither an input nor cut", given.text)));
                }
                declared.inputs.push(self.draft.word(&nets));
            }
            let ratio = clock.follows.as_ref().map_or(String::new(), |it| {
                let least = it.least.map_or(String::new(), |least| format!("{least} to "));
                format!("={}/{least}{}", it.of, it.every)
            });
            let inputs: Vec<&str> = clock.inputs.iter().map(|it| it.text.as_str()).collect();
            let inputs =
                if inputs.is_empty() { String::new() } else { format!(" with {}", inputs.join(" ")) };
            let name = format!("{}{ratio}{inputs}", clock.name.text);
            self.found.rests_on(PremiseKind::Clock, name, Some(clock.name.place()));
            self.found.clocks.push(declared);
        }
        Ok(())
    }

    pub(super) fn assert_known_outputs(&mut self) -> Vec<Check> {
        let (top, mut checks) = (&self.flat.scopes[0], Vec::new());
        let outputs = top.ports().into_iter().filter(|port| port.2 == Flow::Output && port.1.width > 0);
        for (scope, wire, port) in
            outputs.map(|port| (top, port.0, port.1)).chain(self.flat.interface_wires())
        {
            let value = self.draft.word(&scope.nets(&scope.module.signal(wire)));
            let unknown = self.draft.add(Term::Unknown(value), self.draft.sort(value));
            let any = self.draft.unary(Unary::RedOr, unknown);
            let event = self.in_reset.map_or(any, |in_reset| self.draft.and_not(any, in_reset));
            let (name, source) = (scope.path(&port.name), self.flat.source(&port.attributes));
            let (name, reads) = (format!("{name}_is_known"), vec![name]);
            let title = Title { name, source, rank: usize::MAX, reads, ..Title::default() };
            checks.push(Check::new(title, Flavor::Assert, event));
        }
        checks
    }
}

/// The registers and memories that leave the reset with any value.
pub struct FreeResets<'a> {
    /// Each with its nets, and whether it has named something.
    patterns: Vec<(&'a Given, FxHashSet<u32>, bool)>,
    /// 1 while some reset is active: at first, or when it has come back.
    pub active: Option<TermId>,
}

impl<'a> FreeResets<'a> {
    pub fn new(flat: &super::flatten::Flat, given: &'a [Given]) -> Self {
        let nets =
            |given| signals::matching(flat, given).into_iter().flat_map(|signal| signal.nets).collect();
        Self { patterns: given.iter().map(|given| (given, nets(given), false)).collect(), active: None }
    }

    /// Whether `net`, the output of a register, is one.
    pub fn has_register(&mut self, net: Net) -> bool {
        self.has(|_, nets| matches!(net, Net::Wire(net) if nets.contains(&net)))
    }

    pub fn has_memory(&mut self, flat: &super::flatten::Flat, path: &str) -> bool {
        self.has(|given, _| signals::Pattern::new(flat, given).matches(path))
    }

    fn has(&mut self, is_named: impl Fn(&Given, &FxHashSet<u32>) -> bool) -> bool {
        let named = self.patterns.iter_mut().filter(|(given, nets, _)| is_named(given, nets));
        named.map(|pattern| pattern.2 = true).count() > 0
    }
}

impl Translator<'_> {
    pub(super) fn account_for_free_resets(&mut self) -> Result<()> {
        for &(given, _, is_used) in &self.free_resets.patterns {
            if !is_used {
                let states = self.draft.leaves.iter().filter(|leaf| leaf.role == Role::State);
                return Err(given.unknown("register", states.filter_map(|leaf| leaf.name.as_ref())));
            }
            self.found.rests_on(
                PremiseKind::Cut,
                format!("the reset value of {}", given.text),
                Some(given.place()),
            );
        }
        Ok(())
    }
}
