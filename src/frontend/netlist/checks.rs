//! Assertions, assumptions and covers. Each such cell becomes a property or a constraint.

use super::Dialect;
use super::draft::{Role, Term, TermId};
use super::flatten::Net;
use super::found::{Check, Title};
use super::site::Site;
use super::statements::Statement;
use super::switches;
use super::translate::Translator;
use crate::base::Result;
use crate::frontend::rtlil::{Cell, Logic, public};
use crate::model::{PremiseKind, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Assert,
    Assume,
    Cover,
    Live,
    Fair,
}

const FLAVORS: [(&str, Flavor); 5] = [
    ("assert", Flavor::Assert),
    ("assume", Flavor::Assume),
    ("cover", Flavor::Cover),
    ("live", Flavor::Live),
    ("fair", Flavor::Fair),
];

#[derive(Clone, Copy, PartialEq)]
enum Trigger {
    Always,
    Initially,
    Edge(Net, bool),
    /// With the design's clock, and at once.
    Default,
}

pub fn is_check(cell: &Cell) -> bool {
    cell.kind == "$check" || flavor(cell).is_some()
}

pub fn flavor(cell: &Cell) -> Option<Flavor> {
    let word =
        if cell.kind == "$check" { cell.parameters.text("FLAVOR")? } else { cell.kind.strip_prefix('$')? };
    FLAVORS.iter().find(|(name, _)| *name == word).map(|&(_, flavor)| flavor)
}

pub fn written_label(cell: &Cell) -> Option<&str> {
    cell.attributes.text("lor_label").or(public(&cell.name).filter(|name| !name.contains("_witness_.")))
}

/// Its label, or else its keyword and line.
pub fn label(site: Site) -> String {
    let keyword = match flavor(site.cell) {
        Some(Flavor::Cover) => "cover",
        Some(Flavor::Assume | Flavor::Fair) => "assume",
        _ => "assert",
    };
    // sby's script may have flattened the design, and left the instance's path in front of a name of its own.
    let instance =
        public(&site.cell.name).and_then(|name| name.split_once("_witness_.")).map_or("", |parts| parts.0);
    written_label(site.cell).map_or_else(|| format!("{instance}{keyword}_{}", site.line()), str::to_owned)
}

/// The same, behind the generate blocks that it is in.
pub fn scoped_label(site: Site) -> String {
    site.cell.attributes.text("lor_scope").unwrap_or_default().to_owned() + &label(site)
}

pub fn translate<'a>(to: &mut Translator<'a>, statement: Statement<'a>) -> Result<()> {
    let Statement { site, flavor, title, is_second_part, obstacle } = statement;
    if to.options.is_compared && !matches!(flavor, Flavor::Assume | Flavor::Fair) {
        return Ok(());
    }
    let (trigger, condition, enable) = sampling(to, site)?;
    // `assert (0)` says that its condition never comes about.
    let has_condition = matches!((enable, condition), (Net::Wire(_), Net::Wire(_) | Net::Const(Logic::One)));
    let (mut condition, mut enable) = (to.draft.word(&[condition]), to.draft.word(&[enable]));
    if let Some(obstacle) = obstacle {
        condition = to.draft.fault(1, obstacle);
    }
    let name = site.scope.path(&scoped_label(site));
    match switches::effect(&to.switches, site, &name) {
        None => {}
        Some((switch, true)) => {
            to.found.warnings.push(switch.blame(format!("{} leaves out `{name}`", switch.name)).to_string());
            to.found.rests_on(PremiseKind::Disabled, title.name.clone(), Some(switch.source.clone()));
            // sby has listed it, and wants a verdict.
            if to.options.dialect == Dialect::Verilog {
                return Ok(());
            }
            (condition, enable) =
                (to.draft.constant(1, u8::from(flavor == Flavor::Fair)), to.draft.constant(1, 0u8));
        }
        Some((switch, false)) if matches!(flavor, Flavor::Assume | Flavor::Fair) => {
            condition = to.draft.fault(
                1,
                switch.blame(format!("lor cannot model when {} lets an assumption count", switch.name)),
            );
        }
        Some((switch, false)) => {
            let warning = format!(
                "properties are checked at all times, also while {} would have them off",
                switch.name
            );
            to.found.warnings.push(switch.blame(warning).to_string());
        }
    }
    if trigger == Trigger::Initially {
        let first = to.first_step();
        enable = to.draft.and(enable, first);
    }
    if matches!(flavor, Flavor::Live | Flavor::Fair) {
        Timing { to, site, trigger, title, label: label(site) }.eventually(flavor, condition, enable);
        return Ok(());
    }
    let condition = to.draft.signed_by(condition, flavor == Flavor::Cover);
    let event = to.draft.and(enable, condition);
    let mut timing = Timing { to, site, trigger, title, label: label(site) };
    if flavor == Flavor::Assume {
        // It binds the step whose values it reads, as after `chformal -assume -early`.
        let broken = timing.sampled(event);
        let Timing { title, .. } = timing;
        let holds = to.draft.not(broken);
        to.found.constraints.push(holds);
        to.found.assumptions.push((title, holds));
        return Ok(());
    }
    let event = timing.after_reset(event);
    let event = timing.seen(event, if flavor == Flavor::Cover { "reached" } else { "failed" });
    let mut check = timing.check(flavor, event);
    if flavor == Flavor::Assert && has_condition && timing.to.options.dialect == Dialect::Verilog {
        let turn = timing.after_reset(enable);
        check.antecedent = check.antecedent.or(Some(timing.sampled(turn)));
    }
    // An assertion with a strong operator is a `$live` cell, and then one for what a finite run can break.
    let is_other_part = |other: &mut Check| is_second_part && other.title.name == check.title.name;
    check.justice = to.found.checks.pop_if(is_other_part).and_then(|other| other.justice);
    to.found.checks.push(check);
    Ok(())
}

/// When the cell looks at its condition and its enable, and those two.
fn sampling(to: &Translator, site: Site) -> Result<(Trigger, Net, Net)> {
    let (condition, enable) = (site.net("A")?, site.net("EN")?);
    let sampler = |net| if let Net::Wire(net) = net { to.samplers.get(&net) } else { None };
    if let (Some(&(condition, clock, rising)), Some(&(enable, ..))) = (sampler(condition), sampler(enable))
        && to.options.dialect == Dialect::Verilog
    {
        return Ok((Trigger::Edge(clock, rising), condition, enable));
    }
    if !site.flag("TRG_ENABLE") {
        let trigger =
            if site.cell.attributes.is_set("lor_unclocked") { Trigger::Default } else { Trigger::Always };
        return Ok((trigger, condition, enable));
    }
    let nets = site.nets("TRG")?;
    let edges: Vec<_> = nets.iter().copied().zip(site.bits("TRG_POLARITY", nets.len())).collect();
    match edges[..] {
        _ if nets.is_empty() => Ok((Trigger::Initially, condition, enable)),
        [(clock, polarity)] => Ok((Trigger::Edge(clock, polarity == Logic::One), condition, enable)),
        _ => {
            let names: Vec<String> = nets.iter().filter_map(|&net| to.flat.name_of(net)).collect();
            Err(site.error(format!(
                "`{}` is in a block that waits for edges of {}, and Yosys drops the reset from its condition. \
                 Move it to a block with one edge",
                site.scope.path(&label(site)),
                names.join(" and ")
            )))
        }
    }
}

struct Timing<'a, 'b> {
    to: &'b mut Translator<'a>,
    site: Site<'a>,
    trigger: Trigger,
    title: Title,
    label: String,
}

impl<'a> Timing<'a, '_> {
    fn check(&mut self, flavor: Flavor, event: TermId) -> Check {
        let [antecedent, attempt] = ["antecedent", "attempt"].map(|part| {
            let bit = self.to.draft.word(&[marked(self.site, part)?]);
            let bit = self.after_reset(bit);
            Some(self.sampled(bit))
        });
        let is_clocked =
            matches!(self.trigger, Trigger::Edge(..)) || self.site.cell.attributes.is_set("lor_delayed");
        let clock = self.clock();
        let is_asked = flavor == Flavor::Assert && self.to.options.dialect == Dialect::Verilog;
        let turn = clock.as_ref().filter(|_| is_asked).map(|clock| self.after_reset(clock.1));
        Check {
            turn,
            is_clocked,
            is_observed: matches!(self.trigger, Trigger::Always) && self.edge().is_some(),
            antecedent,
            attempt,
            age: marked_word(self.site, "age").map(|nets| self.to.draft.word(&nets)),
            clock,
            ..Check::new(self.title.clone(), flavor, event)
        }
    }

    /// Its clock, and whether that rises.
    fn edge(&self) -> Option<(Net, bool)> {
        let observed = |(part, rising)| Some((marked(self.site, part)?, rising));
        match self.trigger {
            Trigger::Edge(clock, rising) => Some((clock, rising)),
            _ => [("posedge", true), ("negedge", false)].into_iter().find_map(observed),
        }
    }

    /// The name of its clock, and the tick of that.
    fn clock(&mut self) -> Option<(String, TermId)> {
        let ((clock, rising), flat) = (self.edge()?, self.to.flat);
        let names = [self.to.wiring.origin(clock), clock].into_iter().filter_map(|net| flat.name_of_bit(net));
        let name = names.min_by_key(|name| name.ends_with(']')).unwrap_or_else(|| "its clock".into());
        let name = if rising { name } else { format!("negedge {name}") };
        Some((name, self.to.tick(clock, rising, &self.site.cell.attributes)))
    }

    /// A `$live` or a `$fair`. One of a monitor's has what must recur as its condition.
    fn eventually(&mut self, flavor: Flavor, condition: TermId, enable: TermId) {
        if self.to.options.cover {
            return;
        }
        let is_monitors = self.site.cell.attributes.is_set("lor_justice");
        let recurring = if is_monitors { condition } else { self.recurring(flavor, condition, enable) };
        if flavor == Flavor::Fair {
            self.to.found.assumptions.push((self.title.clone(), recurring));
            return self.to.found.fairness.push(recurring);
        }
        let never = self.to.draft.constant(1, 0u8);
        let check = Check { justice: Some(recurring), ..self.check(Flavor::Assert, never) };
        self.to.found.checks.push(check);
    }

    /// Yosys's own say that wherever `enable` is 1, `condition` is 1 then or later.
    fn recurring(&mut self, flavor: Flavor, condition: TermId, enable: TermId) -> TermId {
        // Yosys 0.23 makes the condition `x` outside its branch.
        let condition = self.to.draft.add(Term::Given(condition, enable), Sort::Bits(1));
        let enable = self.after_reset(enable);
        let (met, mut asked) = (self.sampled(condition), self.sampled(enable));
        let waiting = self.delayed(asked, "waiting");
        let draft = &mut self.to.draft;
        asked = draft.or(asked, waiting);
        let still = draft.and_not(asked, met);
        draft.leaf_of(waiting).next = Some(still);
        if flavor == Flavor::Fair {
            return draft.not(still);
        }
        // From a step of the checker's choice, the wait must never end.
        let chosen = draft.leaf(Role::Free, Sort::Bits(1), &format!("{}#chosen", self.label)).term;
        let [begun, ended] = ["begun", "ended"].map(|part| self.delayed(chosen, part));
        let draft = &mut self.to.draft;
        let (begins, ends) = (draft.or(begun, chosen), draft.and_not(begun, still));
        draft.leaf_of(begun).next = Some(begins);
        draft.leaf_of(ended).next = Some(draft.or(ended, ends));
        draft.and_not(begun, ended)
    }

    fn after_reset(&mut self, event: TermId) -> TermId {
        let in_reset = match self.trigger {
            Trigger::Initially => None,
            _ => self.to.in_reset_for(self.edge().map(|edge| edge.0)),
        };
        in_reset.map_or(event, |in_reset| self.to.draft.and_not(event, in_reset))
    }

    /// `event` where the trigger takes notice of it, as early as that is known.
    fn sampled(&mut self, event: TermId) -> TermId {
        let tick = match self.trigger {
            Trigger::Edge(clock, rising) => self.to.tick(clock, rising, &self.site.cell.attributes),
            Trigger::Default => self.to.default_tick(&self.site.cell.attributes),
            Trigger::Always | Trigger::Initially => return event,
        };
        self.to.draft.and(event, tick)
    }

    /// The same, but after the edge.
    fn seen(&mut self, event: TermId, part: &str) -> TermId {
        let sampled = self.sampled(event);
        if matches!(self.trigger, Trigger::Edge(..)) { self.delayed(sampled, part) } else { sampled }
    }

    fn delayed(&mut self, event: TermId, part: &str) -> TermId {
        let scope = self.site.cell.attributes.text("lor_scope").unwrap_or_default();
        self.to.draft.delayed(event, false, &format!("{scope}{}#{part}", self.label))
    }
}

/// The bit that the attribute `lor_PART` names.
pub fn marked(site: Site, part: &str) -> Option<Net> {
    marked_word(site, part)?.first().copied()
}

fn marked_word(site: Site, part: &str) -> Option<Vec<Net>> {
    let name = site.cell.attributes.text(&format!("lor_{part}"))?;
    let wire =
        site.scope.find_wire(name).or_else(|| site.scope.find_wire(&format!("{}#{part}", site.cell.name)))?;
    Some(site.scope.wire_nets(wire).map(Net::Wire).collect())
}
