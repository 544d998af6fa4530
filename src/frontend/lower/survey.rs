//! What the text of a module does with each variable, before anything is lowered.

use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// What assigns it: a process that waits for edges, an `initial` block, a `force`, or anything else.
    pub clocked: bool,
    pub initial: bool,
    pub forced: bool,
    pub other: bool,
    /// Whether it has an index that is not a literal.
    pub indexed: bool,
    /// Whether it may be driven from outside its module, through an `inout` or by its path.
    pub is_reached: bool,
    /// Whether the set-up may take it from its driver, in some instance.
    pub may_be_cut: bool,
}

/// Something that a module does to a variable of another instance.
#[derive(Clone)]
pub struct Intrusion {
    pub route: Route,
    pub name: String,
    pub usage: Usage,
}

pub struct Survey {
    /// By variable.
    pub usage: Vec<Usage>,
    /// Its own, and those of its instances that come up to it.
    pub intrusions: Vec<Intrusion>,
    /// Whether it has `$isunknown`, `===` or one of their kin.
    pub tests_unknowns: bool,
}

impl Usage {
    pub fn is_assigned(self) -> bool {
        self.clocked || self.initial || self.forced || self.other
    }
}

/// The event control that an `always` block starts with, and what follows it.
pub fn leading_event(body: &Statement) -> Option<(&Timing, Vec<&Statement>)> {
    match &body.action {
        Action::Timed { timing, body } => Some((timing, vec![body])),
        Action::Block { body, .. } => leading_event(body),
        Action::List(all) => {
            let first = all.iter().position(|it| !matches!(it.action, Action::Declare(_)))?;
            let (timing, rest) = leading_event(&all[first])?;
            Some((timing, all[..first].iter().chain(rest).chain(&all[first + 1..]).collect()))
        }
        _ => None,
    }
}

fn waits_for_edges(body: &Statement, module: &Module) -> bool {
    let mut found = false;
    if let Some((timing, _)) = leading_event(body) {
        Node::Timing(timing).walk(module, &mut |node| {
            found |= matches!(node, Node::Timing(Timing::Global))
                || matches!(node, Node::Timing(Timing::Edge { edge, .. }) if *edge != EdgeKind::None);
        });
    }
    found
}

fn tests_unknowns(expression: &Expression) -> bool {
    use BinaryOperator::{CaseEquality, CaseInequality};
    match &expression.operation {
        Operation::System(call) => call.name == "$isunknown" || call.name == "$countbits",
        operation => matches!(operation, Operation::Binary { operator: CaseEquality | CaseInequality, .. }),
    }
}

impl Survey {
    /// `earlier` are those of the modules before it.
    pub fn of(module: &Module, design: &Design, earlier: &[Self]) -> Self {
        let mut survey = Self {
            usage: vec![Usage::default(); module.variables.len()],
            intrusions: Vec::new(),
            tests_unknowns: false,
        };
        let other = |usage: &mut Usage| usage.other = true;
        for member in module.members.iter().flatten() {
            match member {
                Member::Assign { assignment: it, .. } => survey.note(Node::Expression(it), module, other),
                Member::Process { kind: ProcessKind::Final, .. } | Member::Unknown { .. } => {}
                Member::Process { kind, body, .. } => {
                    let (is_initial, is_clocked) =
                        (*kind == ProcessKind::Initial, waits_for_edges(body, module));
                    survey.note(Node::Statement(body), module, |usage| match (is_initial, is_clocked) {
                        (true, _) => usage.initial = true,
                        (_, true) => usage.clocked = true,
                        _ => usage.other = true,
                    });
                }
                Member::Instance(instance) => {
                    let ports = &design.modules[instance.module].ports;
                    for (port, actual) in ports.iter().zip(&instance.connections) {
                        actual.iter().for_each(|actual| {
                            survey.connect(actual, port.direction != Direction::In, module)
                        });
                    }
                    let coming_up = earlier[instance.module].intrusions.iter().filter(|it| it.route.up > 0);
                    survey.intrusions.extend(coming_up.map(|it| Intrusion {
                        route: Route { up: it.route.up - 1, down: it.route.down.clone() },
                        ..it.clone()
                    }));
                }
                Member::Undefined { connections, .. } => {
                    connections
                        .iter()
                        .flat_map(|it| &it.1)
                        .for_each(|actual| survey.connect(actual, true, module));
                }
                Member::Primitive { terminals, .. } => {
                    terminals.iter().for_each(|it| survey.connect(it, false, module))
                }
                Member::CheckerOutput { actual, .. } => survey.connect(actual, true, module),
                Member::Unsupported(it) => {
                    it.assigns.iter().for_each(|&it| other(&mut survey.usage[it as usize]))
                }
            }
        }
        for port in module.ports.iter().filter(|port| port.direction != Direction::Out) {
            let mut roots = Vec::new();
            port.parts.iter().for_each(|part| part.roots(&mut roots));
            for usage in roots.into_iter().map(|root| root as usize) {
                survey.usage[usage].other = true;
                survey.usage[usage].is_reached |= port.direction != Direction::In;
            }
        }
        for initializer in module.variables.iter().flat_map(|variable| &variable.initializer) {
            survey.note(Node::Expression(initializer), module, other);
        }
        let remote = module.variables.iter().zip(&survey.usage).filter(|(it, _)| !it.home.is_here());
        survey.intrusions.extend(remote.filter(|(_, usage)| usage.is_assigned()).map(
            |(variable, &usage)| Intrusion {
                route: variable.home.clone(),
                name: variable.name.clone(),
                usage,
            },
        ));
        survey
    }

    fn connect(&mut self, actual: &Expression, may_be_driven: bool, module: &Module) {
        self.note(Node::Expression(actual), module, |usage| usage.other = true);
        let mut roots = Vec::new();
        actual.roots(&mut roots);
        roots.into_iter().for_each(|root| self.usage[root as usize].other |= may_be_driven);
    }

    fn note(&mut self, node: Node, module: &Module, assigned: impl Fn(&mut Usage)) {
        let effects = Effects::of(node, module);
        effects.assigns.iter().for_each(|&variable| assigned(&mut self.usage[variable as usize]));
        effects.forces.iter().for_each(|&variable| self.usage[variable as usize].forced = true);
        let mut roots = Vec::new();
        node.walk(module, &mut |node| {
            if let Node::Expression(Expression { operation: Operation::Element { array, index }, .. }) = node
                && !matches!(index.operation, Operation::Constant(_))
            {
                array.roots(&mut roots);
            }
            self.tests_unknowns |= matches!(node, Node::Expression(it) if tests_unknowns(it));
        });
        roots.into_iter().for_each(|root| self.usage[root as usize].indexed = true);
    }
}
