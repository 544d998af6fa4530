//! Lowers the declarations and the members of one module.

use super::cells::{Cells, ONE, Refusal, X, Z, ZERO, resized, signal};
use super::context::{Context, Notes};
use super::probes::Probes;
use super::process::{Place, Root, When};
use super::processes::STRONG;
use super::survey::Usage;
use super::unit::{Unit, UnitId};
use super::variables::{Drive, Driver, Variables, has_attribute};
use crate::base::tuning::netlist::MAX_REGISTER_FILE_BITS;
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};
use rustc_hash::{FxHashMap, FxHashSet};

const FREE_VARIABLES: [&str; 4] = ["$anyconst", "$anyseq", "$allconst", "$allseq"];

/// The variable that a port is, if it is that and no more.
pub fn plain_port(port: &Port, module: &Module) -> Option<VariableId> {
    match port.parts[..] {
        [Expression { operation: Operation::Variable(variable), .. }]
            if module.variables[variable as usize].name == port.name =>
        {
            Some(variable)
        }
        _ => None,
    }
}

impl<'a> Unit<'a> {
    /// `children` has the unit of each instance, in the order of the members.
    pub fn lower(
        context: Context<'a>,
        id: ModuleId,
        usage: &[Usage],
        children: &[UnitId],
        units: &[Self],
    ) -> Self {
        let mut demoted = FxHashSet::default();
        loop {
            let mut unit = Self::declare(context, id, usage, demoted.clone());
            unit.members(children, units);
            let is_small = |variable: &Variable| context.width(variable.of) <= MAX_REGISTER_FILE_BITS;
            let arrays = (0..)
                .zip(&unit.variables.all)
                .zip(&unit.module.variables)
                .filter(|(_, it)| it.home.is_here() && is_small(it));
            let unindexed = arrays.filter(|((_, stored), _)| {
                stored.memory.as_ref().is_some_and(|it| !it.is_indexed && it.refusal.is_none())
            });
            unit.notes.demoted.extend(unindexed.map(|((variable, _), _)| variable));
            if unit.notes.demoted.len() == demoted.len() || unit.notes.fatal.is_some() {
                return unit;
            }
            demoted = unit.notes.demoted;
        }
    }

    fn declare(context: Context<'a>, id: ModuleId, usage: &[Usage], demoted: FxHashSet<VariableId>) -> Self {
        let (module, mut cells) = (&context.design.modules[id], Cells::default());
        cells.keeps_unknowns = context.keeps_unknowns;
        let mut notes = Notes { demoted, probes: Probes::new(context, module), ..Notes::default() };
        let plain = module.ports.iter().filter_map(|port| plain_port(port, module)).collect();
        let variables = Variables::declare(context, module, usage, &plain, &mut cells, &mut notes);
        let own = (0..).zip(&module.variables).filter(|(_, it)| it.home.is_here());
        let by_name: FxHashMap<&str, VariableId> = own.map(|(id, it)| (it.name.as_str(), id)).collect();
        let (ports, instances, requests, exported, outputs, answered) = Default::default();
        let (is_top, port_count) = (id + 1 == context.design.modules.len(), module.ports.len() as u32);
        Self {
            context,
            id,
            module,
            is_top,
            cells,
            variables,
            notes,
            ports,
            port_count,
            instances,
            requests,
            exported,
            outputs,
            answered,
            by_name,
        }
    }

    /// First values come first, since `$past` starts from them.
    fn members(&mut self, children: &[UnitId], units: &[Self]) {
        if self.notes.fatal.is_some() {
            return;
        }
        let (module, mut children) = (self.module, children.iter());
        let wires = self.declare_ports();
        let Some(members) = &module.members else { return self.link_ports(wires) };
        let mut declared: Vec<(VariableId, &Variable)> = (0..).zip(&module.variables).collect();
        declared.sort_by_key(|(_, it)| self.context.design.spans[it.span as usize].start());
        declared.iter().for_each(|&(id, variable)| self.start(id, variable));
        let is_initial =
            |member: &&Member| matches!(member, Member::Process { kind: ProcessKind::Initial, .. });
        members.iter().filter(is_initial).for_each(|member| self.member(member, &mut children, units));
        declared.iter().for_each(|&(id, variable)| self.assign_net(id, variable));
        members
            .iter()
            .filter(|it| !is_initial(it))
            .for_each(|member| self.member(member, &mut children, units));
        self.link_ports(wires);
        self.gather_requests();
    }

    /// What the declaration of a variable says of its value.
    fn start(&mut self, id: VariableId, variable: &'a Variable) {
        let (design, span) = (self.context.design, variable.span);
        let marked =
            FREE_VARIABLES.into_iter().find(|kind| has_attribute(&variable.attributes, &kind[1..], design));
        let free = match variable.kind {
            VariableKind::Automatic | VariableKind::Local => return,
            VariableKind::Random { is_constant } => Some(FREE_VARIABLES[usize::from(!is_constant)]),
            _ => marked,
        };
        let stored = self.variables.of(id);
        if let Some(kind) = free.filter(|_| variable.home.is_here()) {
            return stored.drive_all(Drive::Free(kind), span);
        }
        if has_attribute(&variable.attributes, "hierconn", design) && variable.home.is_here() {
            stored.drive_all(Drive::Open, span);
        }
        if let Some((_, Attribute::Bits(bits))) = variable.attributes.iter().find(|(name, _)| name == "init")
        {
            stored.initial = resized(signal(&design.constants[*bits as usize].0), stored.bits.len(), false);
        }
        let is_array = stored.memory.is_some();
        if matches!(variable.kind, VariableKind::Net { .. }) || (is_array && !variable.home.is_here()) {
            return;
        }
        let code: Vec<Node> = variable.initializer.iter().map(Node::Expression).collect();
        self.process(When::Initially, span).attempt(&code, |this, mark| {
            let value = match &variable.initializer {
                Some(initializer) => this
                    .evaluate(initializer)
                    .or_else(|refusal| Ok(this.cells.refused(refusal, this.width(initializer))))?,
                // The fields of a struct may have defaults.
                None if has_defaults(variable.of, design) => this.default_value(variable.of, X),
                None => return Ok(()),
            };
            this.write_place(&Place::whole(Root::Variable(id), value.len()), value, false);
            this.keep_first_values(mark);
            Ok(())
        });
        if self.variables.of(id).initial.contains(&Z) && variable.home.is_here() {
            let warning = format!(
                "`{}` starts with any value: an initialiser is evaluated once, before the signals that it reads have theirs",
                variable.name
            );
            self.notes.warnings.push((span, warning));
        }
    }

    /// What the declaration of a net drives it with.
    fn assign_net(&mut self, id: VariableId, variable: &'a Variable) {
        let (VariableKind::Net { keyword, strengths }, true) = (&variable.kind, variable.home.is_here())
        else {
            return;
        };
        let (span, stored) = (variable.span, self.variables.of(id));
        let tie = match keyword.as_str() {
            "wire" | "tri" | "uwire" | "wand" | "triand" | "wor" | "trior" => None,
            "supply0" => Some((ZERO, Strength::Supply)),
            "supply1" => Some((ONE, Strength::Supply)),
            "tri0" => Some((ZERO, Strength::Pull)),
            "tri1" => Some((ONE, Strength::Pull)),
            _ => {
                return stored.refuse(
                    Refusal::of(span, format_args!("`{}`, a net of the kind `{keyword}`", variable.name)),
                    &mut self.cells,
                );
            }
        };
        stored.drivers.extend(tie.map(|(level, strength)| Driver {
            low: 0,
            value: vec![level; stored.bits.len()],
            kind: Drive::Continuous(strength),
            span,
        }));
        let Some(initializer) = &variable.initializer else { return };
        self.process(When::Always, span).attempt(&[Node::Expression(initializer)], |this, mark| {
            let value = this
                .evaluate_relaxed(initializer, initializer)
                .inspect_err(|refusal| this.variables.of(id).refuse(refusal.clone(), this.cells))?;
            this.write_place(&Place::whole(Root::Variable(id), value.len()), value, false);
            this.drive_continuously(mark, *strengths);
            Ok(())
        });
    }

    fn member<'c>(
        &mut self,
        member: &'a Member,
        children: &mut impl Iterator<Item = &'c UnitId>,
        units: &[Self],
    ) {
        match member {
            Member::Assign { span, assignment, strengths } => {
                self.process(When::Always, *span).attempt(&[Node::Expression(assignment)], |this, mark| {
                    this.evaluate(assignment)?;
                    this.drive_continuously(mark, *strengths);
                    Ok(())
                })
            }
            Member::Process { span, scope, kind, is_implicit, body } => {
                let mut process = self.process(When::Always, *span);
                process.prefix = scope;
                process.process(*kind, *is_implicit, body);
            }
            Member::Instance(instance) => {
                let child = *children.next().expect("each instance has its unit");
                self.instance(instance, child, &units[child]);
            }
            Member::Undefined { span, name, module, parameters, connections, is_plain } => {
                if !is_plain {
                    self.notes.fail(Refusal {
                        span: *span,
                        cause: format!("no module is named `{module}`, and an array or `.*` needs its ports"),
                    });
                }
                self.undefined(*span, name, module, parameters, connections);
            }
            Member::Primitive { span, name, terminals, strengths, table } => {
                self.primitive(*span, name, terminals, *strengths, table.as_ref())
            }
            Member::CheckerOutput { span, formal, actual, initial } => {
                if let Some(initial) = initial {
                    self.variables.of(*formal).initial = self.value_of(initial, *span);
                }
                let value = self.variables.of(*formal).bits.clone();
                self.drive_actual(actual, value, STRONG, *span);
            }
            Member::Unsupported(it) => self.process(When::Always, it.span).attempt(&[], |this, _| {
                let mut effects = Effects::default();
                effects.add(it);
                this.refuse_effects(&effects, &Refusal::of(it.span, &it.what));
                Ok(())
            }),
            Member::Unknown { span, kind } => {
                self.notes.fail(Refusal::of(*span, format_args!("a member of the kind {kind}")))
            }
        }
    }
}

fn has_defaults(of: TypeId, design: &Design) -> bool {
    match design.shape(of) {
        Shape::Record { packed: false, fields, .. } => {
            fields.iter().any(|it| it.default.is_some() || has_defaults(it.of, design))
        }
        Shape::Array { element, packed: false, .. } => has_defaults(*element, design),
        _ => false,
    }
}
