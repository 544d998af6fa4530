//! Lists the assignments and the branches of one module that coverage is about.

use super::cells::{integer, signal};
use super::counters::Flows;
use super::variables::has_attribute;
use crate::frontend::slang::tree::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Tells a site by the address of a node of slang's tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// An assignment, by its target. A `return` and a declaration go by their value.
    Value(*const Expression),
    Arm(*const Statement),
    /// The `else` that an `if` does not have, by the arm that it has.
    Else(*const Statement),
}

pub struct Site {
    pub key: Key,
    pub span: SpanId,
    /// What is assigned, or what kind of arm it is.
    pub name: String,
    /// The subroutine that it is in.
    pub function: Option<usize>,
}

#[derive(Default)]
pub struct Sites {
    pub all: Vec<Site>,
    /// By variable: whether it only steers the unrolling.
    pub counters: Vec<bool>,
    /// The variables that a statement declares, which no path may name.
    pub locals: FxHashSet<VariableId>,
}

struct Finder<'a, 'b> {
    design: &'a Design,
    module: &'a Module,
    flows: &'b Flows<'a>,
    found: Sites,
    function: Option<usize>,
    /// The innermost arm around this point that a signal chooses.
    arm: *const Statement,
    /// By variable: the arms in which it is assigned.
    arms: FxHashMap<VariableId, FxHashSet<*const Statement>>,
}

impl Sites {
    pub fn of(module: &Module, design: &Design) -> Self {
        let flows = &Flows::of(module);
        let find = |counters| {
            let (found, arms) = (Self { counters, ..Self::default() }, FxHashMap::default());
            let mut finder =
                Finder { design, module, flows, found, function: None, arm: std::ptr::null(), arms };
            finder.members();
            finder
        };
        let arms = find(vec![false; module.variables.len()]).arms;
        let chosen = arms.into_iter().filter(|(_, arms)| arms.len() > 1).map(|it| it.0).collect();
        find(flows.counters(chosen, design)).found
    }
}

/// Whether a `checker` declares it.
pub fn is_checkers(variable: &Variable, design: &Design) -> bool {
    has_attribute(&variable.attributes, "lor_checker", design)
}

fn is_free_value(value: &Expression) -> bool {
    match &value.operation {
        Operation::Conversion { operand, .. } => is_free_value(operand),
        Operation::System(call) => call.name.starts_with("$any") || call.name.starts_with("$all"),
        _ => false,
    }
}

impl<'a> Finder<'a, '_> {
    fn members(&mut self) {
        let module = self.module;
        for (id, variable) in (0..).zip(&module.variables) {
            if matches!(variable.kind, VariableKind::Net { .. }) && variable.home.is_here() {
                self.declaration(id);
            }
        }
        for member in module.members.iter().flatten() {
            match member {
                Member::Assign { span, assignment, .. } => self.evaluated(assignment, *span),
                Member::Process { kind: ProcessKind::Initial | ProcessKind::Final, .. } => {}
                Member::Process { body, .. } => self.statement(body),
                _ => {}
            }
        }
        for (index, function) in module.functions.iter().enumerate() {
            self.function = Some(index);
            function.body.iter().for_each(|body| self.statement(body));
        }
    }

    fn declaration(&mut self, id: VariableId) {
        let variable = &self.module.variables[id as usize];
        if let Some(value) = variable.initializer.as_ref().filter(|value| !is_free_value(value)) {
            self.assignment(value, variable.span, variable.name.clone(), &[id]);
        }
    }

    fn evaluated(&mut self, expression: &'a Expression, span: SpanId) {
        use UnaryOperator::{Postdecrement, Postincrement, Predecrement, Preincrement};
        let target = match &expression.operation {
            Operation::Assign { target, value, .. } if !is_free_value(value) => target,
            Operation::Unary {
                operator: Preincrement | Predecrement | Postincrement | Postdecrement,
                operand,
            } => operand,
            _ => return,
        };
        let mut roots = Vec::new();
        target.roots(&mut roots);
        self.assignment(target, span, self.name_of(target), &roots);
    }

    fn assignment(&mut self, key: &Expression, span: SpanId, name: String, roots: &[VariableId]) {
        roots.iter().for_each(|&root| _ = self.arms.entry(root).or_default().insert(self.arm));
        let is_left_out = |&root: &VariableId| {
            self.found.counters[root as usize]
                || is_checkers(&self.module.variables[root as usize], self.design)
        };
        let has_bits =
            !matches!(self.design.shape(key.of), Shape::Real | Shape::Void | Shape::Unsupported(_));
        if has_bits && !roots.iter().any(is_left_out) {
            self.add(Key::Value(key), span, name);
        }
    }

    fn add(&mut self, key: Key, span: SpanId, name: String) {
        self.found.all.push(Site { key, span, name, function: self.function });
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.action {
            Action::List(all) => all.iter().for_each(|it| self.statement(it)),
            Action::Block { body, .. }
            | Action::For { body, .. }
            | Action::DoWhile { body, .. }
            | Action::Repeat { body, .. }
            | Action::Foreach { body, .. }
            | Action::Timed { body, .. } => self.statement(body),
            Action::Evaluate(expression) => self.evaluated(expression, statement.span),
            Action::Declare(id) => {
                self.found.locals.insert(*id);
                if matches!(self.module.variables[*id as usize].kind, VariableKind::Automatic) {
                    self.declaration(*id);
                }
            }
            Action::Return(Some(value)) => {
                if let Some(function) = self.function.map(|index| &self.module.functions[index]) {
                    self.assignment(value, statement.span, function.name.clone(), function.result.as_slice());
                }
            }
            Action::If { condition, then, otherwise } => {
                let is_chosen = !self.flows.is_static(condition);
                let arms: Vec<_> =
                    [(&**then, "if")].into_iter().chain(otherwise.as_deref().zip(Some("else"))).collect();
                if self.branch(statement, &arms, is_chosen) && otherwise.is_none() {
                    self.add(Key::Else(&**then), statement.span, "implicit else".into());
                }
            }
            Action::Case(case) => {
                let mut tested = case.arms.iter().flat_map(|arm| &arm.0).chain([&case.value]);
                let is_chosen = !tested.all(|it| self.flows.is_static(it));
                let items = case.arms.iter().map(|arm| (&arm.1, "case item"));
                let arms: Vec<_> = items.chain(case.default.as_ref().zip(Some("default"))).collect();
                self.branch(statement, &arms, is_chosen);
            }
            Action::Empty
            | Action::Return(None)
            | Action::Continue
            | Action::Break
            | Action::Disable(_)
            | Action::Immediate { .. }
            | Action::Concurrent(_)
            | Action::Force(_)
            | Action::Release(_)
            | Action::Unsupported(_)
            | Action::Invalid => {}
        }
    }

    /// Says whether the arms are sites: a signal must choose among them, and one must assign something.
    fn branch(&mut self, whole: &Statement, arms: &[(&'a Statement, &str)], is_chosen: bool) -> bool {
        let (before, outer) = (self.found.all.len(), self.arm);
        for &(arm, _) in arms {
            self.arm = if is_chosen { arm } else { outer };
            self.statement(arm);
        }
        self.arm = outer;
        let counts = is_chosen && self.found.all.len() > before;
        for &(arm, name) in arms.iter().filter(|_| counts) {
            if name != "else" || !matches!(arm.action, Action::If { .. }) {
                let has_line = self.design.spans[arm.span as usize].line > 0;
                self.add(Key::Arm(arm), if has_line { arm.span } else { whole.span }, name.into());
            }
        }
        counts
    }

    /// Such as `queue[3].valid`. An index that is not constant is left empty.
    fn name_of(&self, target: &Expression) -> String {
        let index = |index: &Expression| match index.operation {
            Operation::Constant(id) => {
                let bits = signal(&self.design.constants[id as usize].0);
                integer(&bits, self.design.type_of(index.of).signed)
                    .map(|it| it.to_string())
                    .unwrap_or_default()
            }
            _ => String::new(),
        };
        match &target.operation {
            Operation::Variable(id) => self.module.variables[*id as usize].name.clone(),
            Operation::Element { array, index: at } => format!("{}[{}]", self.name_of(array), index(at)),
            Operation::Slice { array, kind, left, right } => {
                let colon = match kind {
                    SliceKind::Simple => ":",
                    SliceKind::IndexedUp => "+:",
                    SliceKind::IndexedDown => "-:",
                };
                format!("{}[{}{colon}{}]", self.name_of(array), index(left), index(right))
            }
            Operation::Field { record, index } => match self.design.shape(record.of) {
                Shape::Record { fields, .. } => format!("{}.{}", self.name_of(record), fields[*index].name),
                _ => self.name_of(record),
            },
            Operation::Conversion { operand: it, .. } | Operation::Assign { target: it, .. } => {
                self.name_of(it)
            }
            Operation::Concatenation(parts) | Operation::Pattern(parts) | Operation::Stream { parts, .. } => {
                format!("{{{}}}", parts.iter().map(|part| self.name_of(part)).collect::<Vec<_>>().join(", "))
            }
            _ => String::new(),
        }
    }
}
