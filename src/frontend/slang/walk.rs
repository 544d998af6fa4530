//! Visits everything in a statement or an expression, through the subroutines that it calls.

use super::tree::*;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Expression(&'a Expression),
    Timing(&'a Timing),
    Property(&'a Property),
}

impl<'a> Node<'a> {
    /// Calls `visit` on itself and on all below it, in the order of the source.
    pub fn walk(self, module: &'a Module, visit: &mut impl FnMut(Node<'a>)) {
        let (mut pending, mut called) = (vec![self], FxHashSet::default());
        while let Some(node) = pending.pop() {
            visit(node);
            let first = pending.len();
            node.children(&mut pending);
            match node {
                Self::Expression(Expression { operation: Operation::Call { function, .. }, .. })
                    if called.insert(*function) =>
                {
                    pending.extend(module.functions[*function as usize].body.iter().map(Self::Statement));
                }
                Self::Statement(Statement { action: Action::Declare(variable), .. }) => {
                    let initializer = &module.variables[*variable as usize].initializer;
                    pending.extend(initializer.iter().map(Self::Expression));
                }
                _ => {}
            }
            pending[first..].reverse();
        }
    }

    fn children(self, out: &mut Vec<Self>) {
        match self {
            Self::Statement(statement) => statement.children(out),
            Self::Expression(expression) => expression.children(out),
            Self::Property(property) => property.children(out),
            Self::Timing(Timing::Edge { signal, .. }) => out.push(Self::Expression(signal)),
            Self::Timing(Timing::Gated { event, condition }) => {
                out.push(Self::Timing(event));
                out.extend(condition.iter().map(Self::Expression));
            }
            Self::Timing(Timing::List(events)) => out.extend(events.iter().map(Self::Timing)),
            Self::Timing(
                Timing::Implicit | Timing::Global | Timing::Inferred | Timing::Delay | Timing::Other,
            ) => {}
        }
    }
}

fn expressions<'a>(out: &mut Vec<Node<'a>>, all: impl IntoIterator<Item = &'a Expression>) {
    out.extend(all.into_iter().map(Node::Expression));
}

fn statements<'a>(out: &mut Vec<Node<'a>>, all: impl IntoIterator<Item = &'a Statement>) {
    out.extend(all.into_iter().map(Node::Statement));
}

impl Statement {
    fn children<'a>(&'a self, out: &mut Vec<Node<'a>>) {
        match &self.action {
            Action::List(all) => statements(out, all),
            Action::Block { body, .. } | Action::Foreach { body, .. } => statements(out, [&**body]),
            Action::Evaluate(it) | Action::Force(it) | Action::Release(it) => expressions(out, [it]),
            Action::Return(value) => expressions(out, value),
            Action::If { condition, then, otherwise } => {
                expressions(out, [condition]);
                statements(out, [&**then].into_iter().chain(otherwise.as_deref()));
            }
            Action::Case(case) => {
                expressions(out, [&case.value]);
                for (items, body) in &case.arms {
                    expressions(out, items);
                    statements(out, [body]);
                }
                statements(out, &case.default);
            }
            Action::For { start, condition, steps, body } => {
                expressions(out, start.iter().chain(condition).chain(steps));
                statements(out, [&**body]);
            }
            Action::DoWhile { condition: it, body } | Action::Repeat { count: it, body } => {
                expressions(out, [it]);
                statements(out, [&**body]);
            }
            Action::Timed { timing, body } => out.extend([Node::Timing(timing), Node::Statement(body)]),
            Action::Immediate { condition, pass, fail, .. } => {
                expressions(out, [condition]);
                statements(out, pass.as_deref().into_iter().chain(fail.as_deref()));
            }
            Action::Concurrent(it) => {
                out.push(Node::Property(&it.property));
                statements(out, it.pass.iter().chain(&it.fail));
            }
            Action::Empty
            | Action::Declare(_)
            | Action::Continue
            | Action::Break
            | Action::Disable(_)
            | Action::Unsupported(_)
            | Action::Invalid => {}
        }
    }
}

impl Expression {
    fn children<'a>(&'a self, out: &mut Vec<Node<'a>>) {
        match &self.operation {
            Operation::Unary { operand: it, .. }
            | Operation::Replication { operand: it, .. }
            | Operation::Field { record: it, .. }
            | Operation::Conversion { operand: it, .. }
            | Operation::Current(it) => expressions(out, [&**it]),
            Operation::Binary { left, right, .. }
            | Operation::Assign { target: left, value: right, .. }
            | Operation::Element { array: left, index: right } => expressions(out, [&**left, right]),
            Operation::Conditional { condition: first, then: second, otherwise: third }
            | Operation::Slice { array: first, left: second, right: third, .. } => {
                expressions(out, [&**first, second, third]);
            }
            Operation::Inside { value, set } => expressions(out, [&**value].into_iter().chain(set)),
            Operation::Dist { value, set } => {
                expressions(out, [&**value]);
                set.iter().for_each(|(item, weight)| expressions(out, [item].into_iter().chain(weight)));
            }
            Operation::Range { low, high } => {
                expressions(out, low.as_deref().into_iter().chain(high.as_deref()));
            }
            Operation::Concatenation(parts)
            | Operation::Pattern(parts)
            | Operation::Stream { parts, .. }
            | Operation::Call { arguments: parts, .. } => expressions(out, parts),
            Operation::System(call) => {
                expressions(out, call.arguments.iter().chain(call.with.iter().map(|with| &with.1)));
            }
            Operation::Clock(timing) => out.push(Node::Timing(timing)),
            Operation::Property(property) => out.push(Node::Property(property)),
            Operation::Constant(_)
            | Operation::Text(_)
            | Operation::Variable(_)
            | Operation::Control(_)
            | Operation::Target
            | Operation::Empty
            | Operation::Unsupported(_) => {}
        }
    }

    /// The variables that an assignment to it changes.
    pub fn roots(&self, out: &mut Vec<VariableId>) {
        match &self.operation {
            Operation::Variable(variable) => out.push(*variable),
            Operation::Element { array: it, .. }
            | Operation::Slice { array: it, .. }
            | Operation::Field { record: it, .. }
            | Operation::Conversion { operand: it, .. }
            | Operation::Assign { target: it, .. } => it.roots(out),
            Operation::Concatenation(parts) | Operation::Pattern(parts) | Operation::Stream { parts, .. } => {
                parts.iter().for_each(|part| part.roots(out));
            }
            _ => {}
        }
    }
}

impl Property {
    fn children<'a>(&'a self, out: &mut Vec<Node<'a>>) {
        match self {
            Self::Boolean(it) => expressions(out, [it]),
            Self::Concatenation(parts) => out.extend(parts.iter().map(|part| Node::Property(&part.1))),
            Self::Repeat { operand, .. }
            | Self::FirstMatch(operand)
            | Self::Unary { operand, .. }
            | Self::Strength { operand, .. } => out.push(Node::Property(operand)),
            Self::Matched { operand, items } => {
                out.push(Node::Property(operand));
                expressions(out, items);
            }
            Self::Binary { left, right, .. } => out.extend([Node::Property(left), Node::Property(right)]),
            Self::Clocked { clock, operand } => out.extend([Node::Timing(clock), Node::Property(operand)]),
            Self::Abort { condition, operand, .. } | Self::DisableIff { condition, operand } => {
                out.extend([Node::Expression(condition), Node::Property(operand)]);
            }
            Self::If { condition, then, otherwise } => {
                out.extend([Node::Expression(condition), Node::Property(then)]);
                out.extend(otherwise.as_deref().map(Node::Property));
            }
            Self::Case { value, arms, default } => {
                expressions(out, [value]);
                for (items, body) in arms {
                    expressions(out, items);
                    out.push(Node::Property(body));
                }
                out.extend(default.as_deref().map(Node::Property));
            }
            Self::Instance { locals, body } => {
                expressions(out, locals.iter().filter_map(|local| local.2.as_ref()));
                out.push(Node::Property(body));
            }
            Self::Unsupported(_) => {}
        }
    }
}

/// What some code may do, whichever way it runs.
#[derive(Default)]
pub struct Effects<'a> {
    pub assigns: Vec<VariableId>,
    /// Those of them that it assigns at once, those that it assigns with `<=`, and those that it forces or releases.
    pub blocking: Vec<VariableId>,
    pub nonblocking: Vec<VariableId>,
    pub forces: Vec<VariableId>,
    pub checks: Vec<&'a Check>,
    /// Its calls of `$error` and `$fatal` outside action blocks.
    pub alarms: Vec<SpanId>,
    pub controls: Vec<&'a Control>,
    /// Whether it waits for time or for an event.
    pub waits: Option<SpanId>,
}

impl<'a> Effects<'a> {
    pub fn of(node: Node<'a>, module: &'a Module) -> Self {
        let (mut effects, mut excused) = (Self::default(), FxHashSet::default());
        node.walk(module, &mut |node| {
            let actions = match node {
                Node::Statement(Statement { action: Action::Immediate { pass, fail, .. }, .. }) => {
                    [pass.as_deref(), fail.as_deref()]
                }
                Node::Statement(Statement { action: Action::Concurrent(it), .. }) => {
                    [it.pass.as_ref(), it.fail.as_ref()]
                }
                _ => [None, None],
            };
            for action in actions.into_iter().flatten() {
                Node::Statement(action).walk(module, &mut |node| excused.extend(alarm(node)));
            }
            effects.alarms.extend(alarm(node).filter(|span| !excused.contains(span)));
            effects.note(node, module);
        });
        let Self { assigns, blocking, nonblocking, forces, .. } = &mut effects;
        assigns.extend(blocking.iter().chain(&*nonblocking).chain(&*forces));
        for variables in [assigns, blocking, nonblocking, forces] {
            variables.sort_unstable();
            variables.dedup();
        }
        effects
    }

    fn note(&mut self, node: Node<'a>, module: &'a Module) {
        use UnaryOperator::{Postdecrement, Postincrement, Predecrement, Preincrement};
        match node {
            Node::Expression(expression) => match &expression.operation {
                Operation::Assign { target, nonblocking: true, .. } => target.roots(&mut self.nonblocking),
                Operation::Assign { target, .. }
                | Operation::Unary {
                    operator: Preincrement | Predecrement | Postincrement | Postdecrement,
                    operand: target,
                } => target.roots(&mut self.blocking),
                Operation::Call { function, arguments, .. } => {
                    let formals = &module.functions[*function as usize].arguments;
                    let references = arguments.iter().zip(formals).filter(|it| it.1.1 == Direction::Ref);
                    references.for_each(|(actual, _)| actual.roots(&mut self.blocking));
                }
                Operation::System(call) if call.has_outputs || call.name.starts_with("$readmem") => {
                    call.arguments.iter().for_each(|argument| argument.roots(&mut self.blocking));
                }
                Operation::Control(control) => self.controls.push(control),
                Operation::Unsupported(it) => self.add(it),
                _ => {}
            },
            Node::Statement(statement) => match &statement.action {
                Action::Immediate { check, .. } => self.checks.push(check),
                Action::Concurrent(it) => self.checks.push(&it.check),
                Action::Force(target) | Action::Release(target) => target.roots(&mut self.forces),
                Action::Timed { .. } => self.waits = self.waits.or(Some(statement.span)),
                Action::Unsupported(it) => self.add(it),
                _ => {}
            },
            Node::Timing(_) | Node::Property(_) => {}
        }
    }

    pub fn add(&mut self, unsupported: &'a Unsupported) {
        self.assigns.extend(&unsupported.assigns);
        self.checks.extend(&unsupported.checks);
        self.waits = self.waits.or(unsupported.diverts.then_some(unsupported.span));
    }
}

fn alarm(node: Node) -> Option<SpanId> {
    let Node::Expression(Expression { operation: Operation::System(call), .. }) = node else { return None };
    matches!(call.name.as_str(), "$error" | "$fatal").then_some(call.span)
}
