//! Finds the variables that only steer the unrolling: counters of loops, and indices that follow from them.
//!
//! They are no hardware, and a free value in one would leave a loop with no end, so coverage does not relax them.

use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::Node;
use rustc_hash::FxHashSet;

/// The width of an `integer`. A variable of it in a loop's condition is a counter wherever it is assigned.
const COUNTER_BITS: u64 = 32;

/// How values flow between the variables of one module.
pub struct Flows<'a> {
    module: &'a Module,
    /// By variable: those that its assignments read, and those whose assignments read it.
    sources: Vec<Vec<VariableId>>,
    readers: Vec<Vec<VariableId>>,
    /// By variable: whether it may follow a signal.
    varies: Vec<bool>,
    /// What the conditions of loops read, and what indices read.
    bounds: Vec<VariableId>,
    indices: Vec<VariableId>,
}

/// `start`, and all that `edges` lead to from there.
fn closure(mut start: Vec<VariableId>, edges: &[Vec<VariableId>]) -> Vec<bool> {
    let mut inside = vec![false; edges.len()];
    while let Some(variable) = start.pop() {
        if !std::mem::replace(&mut inside[variable as usize], true) {
            start.extend(&edges[variable as usize]);
        }
    }
    inside
}

impl<'a> Flows<'a> {
    pub fn of(module: &'a Module) -> Self {
        let none = vec![Vec::new(); module.variables.len()];
        let (varies, bounds, indices) = Default::default();
        let mut flows = Self { module, sources: none.clone(), readers: none, varies, bounds, indices };
        let (mut assigned, mut signals) = (FxHashSet::default(), Vec::new());
        for member in module.members.iter().flatten() {
            let code = match member {
                Member::Process { body, .. } => Node::Statement(body),
                Member::Assign { assignment, .. } => {
                    assignment.roots(&mut signals);
                    Node::Expression(assignment)
                }
                _ => continue,
            };
            code.walk(module, &mut |node| flows.note(node, &mut assigned, &mut signals));
        }
        let nets = module.variables.iter().filter(|it| matches!(it.kind, VariableKind::Net { .. }));
        for value in nets.filter_map(|net| net.initializer.as_ref()) {
            Node::Expression(value).walk(module, &mut |node| flows.note(node, &mut assigned, &mut signals));
        }
        module.ports.iter().flat_map(|port| &port.parts).for_each(|part| part.roots(&mut signals));
        for (id, variable) in (0..).zip(&module.variables) {
            let is_set = assigned.contains(&id) || variable.initializer.is_some();
            let is_net = matches!(variable.kind, VariableKind::Net { .. });
            signals.extend((!is_set || is_net || !variable.home.is_here()).then_some(id));
        }
        flows.varies = closure(signals, &flows.readers);
        flows
    }

    fn reads(&self, expression: &'a Expression) -> Vec<VariableId> {
        let mut read = Vec::new();
        Node::Expression(expression).walk(self.module, &mut |node| match node {
            Node::Expression(Expression { operation: Operation::Variable(variable), .. }) => {
                read.push(*variable)
            }
            Node::Expression(Expression { operation: Operation::Call { function, .. }, .. }) => {
                read.extend(self.module.functions[*function as usize].result)
            }
            _ => {}
        });
        read.sort_unstable();
        read.dedup();
        read
    }

    fn note(&mut self, node: Node<'a>, assigned: &mut FxHashSet<VariableId>, signals: &mut Vec<VariableId>) {
        let (module, mut flows) = (self.module, Vec::new());
        match node {
            Node::Expression(expression) => match &expression.operation {
                Operation::Assign { target, nonblocking: true, .. } => target.roots(signals),
                Operation::Assign { target, .. } => {
                    let mut roots = Vec::new();
                    target.roots(&mut roots);
                    flows.extend(roots.into_iter().map(|root| (root, Some(expression))));
                }
                Operation::Call { function, arguments, .. } => {
                    let function = &module.functions[*function as usize];
                    flows.extend(function.arguments.iter().map(|it| it.0).zip(arguments.iter().map(Some)));
                    flows.extend(function.result.map(|result| (result, Some(expression))));
                }
                Operation::Element { index, .. } | Operation::Slice { left: index, .. } => {
                    self.indices.extend(self.reads(index))
                }
                _ => {}
            },
            Node::Statement(statement) => match &statement.action {
                Action::Declare(id) => flows.push((*id, module.variables[*id as usize].initializer.as_ref())),
                Action::Foreach { dimensions, .. } => flows.extend(dimensions.iter().map(|it| (it.0, None))),
                Action::For { condition: Some(bound), .. }
                | Action::DoWhile { condition: bound, .. }
                | Action::Repeat { count: bound, .. } => self.bounds.extend(self.reads(bound)),
                _ => {}
            },
            Node::Timing(_) | Node::Property(_) => {}
        }
        for (target, value) in flows {
            assigned.insert(target);
            for source in value.map(|value| self.reads(value)).unwrap_or_default() {
                self.sources[target as usize].push(source);
                self.readers[source as usize].push(target);
            }
        }
    }

    /// Whether the value of `expression` is known once the loops are unrolled.
    pub fn is_static(&self, expression: &'a Expression) -> bool {
        let mut is_free = false;
        Node::Expression(expression).walk(self.module, &mut |node| {
            is_free |= matches!(node, Node::Expression(Expression { operation: Operation::System(_), .. }));
        });
        !is_free && self.reads(expression).iter().all(|&variable| !self.varies[variable as usize])
    }

    /// By variable: whether it only steers. Each of `chosen` gets its values in several arms of a branch.
    pub fn counters(&self, mut chosen: Vec<VariableId>, design: &Design) -> Vec<bool> {
        let behind = |read: &[VariableId], varies: &[bool]| {
            closure(read.iter().copied().filter(|&id| !varies[id as usize]).collect(), &self.sources)
        };
        let bounds = behind(&self.bounds, &self.varies);
        let width = |id: VariableId| design.type_of(self.module.variables[id as usize].of).width;
        chosen.retain(|&id| !bounds[id as usize] || width(id) < COUNTER_BITS);
        chosen.extend((0..).zip(&self.varies).filter(|it| *it.1).map(|(id, _): (VariableId, _)| id));
        behind(&[&self.bounds[..], &self.indices].concat(), &closure(chosen, &self.readers))
    }
}
