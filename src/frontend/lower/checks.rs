//! The cells of assertions, assumptions and covers, and the immediate ones among those.

use super::cells::{Edge, ONE, Op, Refusable, Refusal, ZERO, cell};
use super::process::{Process, When};
use crate::base::tuning::netlist::READS_SOUGHT;
use crate::frontend::rtlil::{Bit, Cell, Signal, Table, Value, public};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::Effects;
use crate::frontend::sva::Role;
use rustc_hash::FxHashSet;

/// When a check looks at its condition.
#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Always,
    Initially,
    Edge(Edge),
}

pub fn role(check: &Check) -> Role {
    match check.keyword {
        Keyword::Assert | Keyword::Expect => Role::Assert,
        Keyword::Assume | Keyword::Restrict => Role::Assume,
        Keyword::CoverProperty | Keyword::CoverSequence => Role::Cover,
    }
}

pub fn keyword(role: Role) -> &'static str {
    match role {
        Role::Assert => "assert",
        Role::Assume => "assume",
        Role::Cover => "cover",
    }
}

/// Its label, or else its keyword and line.
pub fn label(check: &Check, design: &Design) -> String {
    let line = design.spans[check.span as usize].line;
    check.label.clone().unwrap_or_else(|| format!("{}_{line}", keyword(role(check))))
}

pub fn check_cell(role: Role, trigger: Trigger, condition: Bit, enable: Bit) -> Cell {
    let edge = if let Trigger::Edge(edge) = trigger { Some(edge) } else { None };
    let parameters = [
        ("TRG_ENABLE", (trigger != Trigger::Always).into()),
        ("TRG_WIDTH", edge.iter().len()),
        ("ARGS_WIDTH", 0),
        ("PRIORITY", 0),
    ];
    let clock = edge.iter().map(|edge| edge.signal).collect();
    let mut cell = cell(
        "$check",
        &parameters,
        vec![("A", vec![condition]), ("EN", vec![enable]), ("TRG", clock), ("ARGS", vec![])],
    );
    cell.parameters.set("TRG_POLARITY", Value::Bits(edge.iter().map(|edge| edge.rising.into()).collect()));
    cell.parameters.set("FLAVOR", Value::Text(keyword(role).to_owned()));
    cell.parameters.set("FORMAT", Value::Text(String::new()));
    cell
}

impl<'a> Process<'a, '_> {
    pub fn trigger(&self) -> Trigger {
        match self.when {
            When::Always | When::At(None) => Trigger::Always,
            When::Initially | When::Later(_) => Trigger::Initially,
            When::At(Some(edge)) => Trigger::Edge(edge),
        }
    }

    /// What names the cells of `check`, and the signals to show where it fails: those behind `read`.
    pub fn naming(&self, check: &Check, read: &[Bit]) -> Table {
        let mut attributes = Table::default();
        attributes.set("lor_scope", Value::Text(self.prefix.to_owned()));
        if let Some(label) = &check.label {
            attributes.set("lor_label", Value::Text(label.clone()));
        }
        if self.blocks.len() > usize::from(check.label.is_some()) {
            attributes.set("lor_blocks", Value::Text(self.blocks.join(".")));
        }
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        for bit in self.sampled_leaves(read, READS_SOUGHT) {
            let Bit::Wire(wire, bit) = bit else { continue };
            let field = self
                .variables
                .fields
                .get(&wire)
                .and_then(|fields| fields.iter().find(|it| it.0.contains(&bit)));
            let name = field.map_or(&self.cells.wires[wire as usize].name, |(_, name)| name);
            names.extend(Some(name.as_str()).filter(|name| public(name).is_some() && seen.insert(*name)));
        }
        attributes.set("lor_reads", Value::Text(names.join(" ")));
        attributes
    }

    /// The leaves behind `bits`, and behind the registers of the sampled-value functions among those.
    pub fn sampled_leaves(&self, bits: &[Bit], budget: usize) -> Signal {
        let (mut leaves, mut done, mut seen) = (self.cells.leaves(bits, budget), 0, FxHashSet::default());
        while let Some(&Bit::Wire(wire, _)) = leaves.get(done) {
            if let Some(input) = self.earlier.get(&wire).filter(|_| seen.insert(wire)) {
                leaves.extend(self.cells.leaves(input, budget));
            }
            done += 1;
        }
        leaves
    }

    pub fn add_check(&mut self, check: &Check, mut cell: Cell, attributes: Table) {
        cell.attributes.0.extend(attributes.0);
        self.notes.accounted.insert(check.span);
        self.checks.push((cell, check.span));
    }

    pub fn immediate(
        &mut self,
        check: &Check,
        condition: &'a Expression,
        actions: [Option<&'a Statement>; 2],
    ) -> Refusable<()> {
        let (outer, first_cell) = (std::mem::replace(&mut self.is_checking, true), self.cells.placed.len());
        let (holds, mut trigger) = (self.condition(condition)?, self.trigger());
        self.is_checking = outer;
        // After a delay, an input may have whatever value it has at some step.
        if matches!(self.when, When::Later(_)) && role(check) == Role::Assert {
            trigger = Trigger::Always;
            let reads = self.cells.placed[first_cell..].iter_mut().filter(|it| it.cell.kind == "$pos");
            reads.for_each(|it| it.cell.attributes.set("lor_or_input", 1.into()));
        }
        let cell = check_cell(role(check), trigger, holds, self.path);
        self.add_check(check, cell, self.naming(check, &[holds, self.path]));
        let outer = std::mem::replace(&mut self.is_in_action_block, true);
        self.branch(&[holds], true, |this, arm| this.run_all(actions[arm]))?;
        self.is_in_action_block = outer;
        Ok(())
    }

    /// `$error` and `$fatal` assert that they are not reached. sby would not know such a property.
    pub fn alarm(&mut self, span: SpanId) {
        if !self.is_in_action_block {
            self.add_alarm(span, ZERO, self.path);
        }
    }

    fn add_alarm(&mut self, span: SpanId, condition: Bit, enable: Bit) {
        if self.context.source.for_yosys {
            return;
        }
        let label = format!("error_{}", self.context.design.spans[span as usize].line);
        let check = Check { keyword: Keyword::Assert, label: Some(label), span };
        let mut attributes = self.naming(&check, &[enable]);
        attributes.set("lor_alarm", 1.into());
        self.add_check(&check, check_cell(Role::Assert, self.trigger(), condition, enable), attributes);
    }

    /// Puts `check` in the netlist as an ERROR.
    pub fn refuse_check(&mut self, check: &Check, refusal: Refusal) {
        let condition = self.cells.refused(refusal, 1)[0];
        self.add_check(
            check,
            check_cell(role(check), Trigger::Always, condition, ONE),
            self.naming(check, &[]),
        );
    }

    /// Takes all meaning from the variables and the checks of some code, for the whole run.
    pub fn refuse_effects(&mut self, effects: &Effects, refusal: &Refusal) {
        for &variable in &effects.assigns {
            self.variables.of(variable).refuse(refusal.clone(), self.cells);
        }
        effects.checks.iter().for_each(|check| self.refuse_check(check, refusal.clone()));
        effects.controls.iter().for_each(|control| self.switch(control, false));
        for &span in &effects.alarms {
            let condition = self.cells.refused(refusal.clone(), 1)[0];
            self.add_alarm(span, condition, ONE);
        }
    }

    pub fn is_refused(&self, bits: &[Bit]) -> bool {
        let is_refusal =
            |bit| self.cells.driver(bit).is_some_and(|(node, _)| matches!(node.op, Op::Refused(_)));
        self.cells.leaves(bits, usize::MAX).into_iter().any(is_refusal)
    }
}
