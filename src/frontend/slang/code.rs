//! slang's expressions, statements and properties.

use super::tree::{ConstantId, Direction, FunctionId, Route, SpanId, TypeId, VariableId};
use serde::Deserialize;

/// Tells the named blocks and the subroutines of a module apart.
pub type BlockId = u32;

#[derive(Deserialize)]
pub struct Expression {
    pub of: TypeId,
    pub operation: Operation,
}

#[derive(Deserialize)]
pub enum Operation {
    Constant(ConstantId),
    Text(String),
    Variable(VariableId),
    Unary {
        operator: UnaryOperator,
        operand: Box<Expression>,
    },
    Binary {
        operator: BinaryOperator,
        left: Box<Expression>,
        right: Box<Expression>,
    },
    Conditional {
        condition: Box<Expression>,
        then: Box<Expression>,
        otherwise: Box<Expression>,
    },
    Inside {
        value: Box<Expression>,
        set: Vec<Expression>,
    },
    /// Each item with its weight.
    Dist {
        value: Box<Expression>,
        set: Vec<(Expression, Option<Expression>)>,
    },
    /// An item of a set. No bound is `$`.
    Range {
        low: Option<Box<Expression>>,
        high: Option<Box<Expression>>,
    },
    Assign {
        target: Box<Expression>,
        value: Box<Expression>,
        nonblocking: bool,
        delayed: bool,
    },
    /// From the highest part down.
    Concatenation(Vec<Expression>),
    Replication {
        count: Box<Expression>,
        operand: Box<Expression>,
    },
    /// A slice of 0 is `>>`.
    Stream {
        slice: usize,
        parts: Vec<Expression>,
    },
    /// An assignment pattern, from the left. Its elements repeat until they fill its type.
    Pattern(Vec<Expression>),
    Element {
        array: Box<Expression>,
        index: Box<Expression>,
    },
    Slice {
        array: Box<Expression>,
        kind: SliceKind,
        left: Box<Expression>,
        right: Box<Expression>,
    },
    Field {
        record: Box<Expression>,
        index: usize,
    },
    Conversion {
        kind: ConversionKind,
        operand: Box<Expression>,
    },
    /// `const'(operand)`
    Current(Box<Expression>),
    Call {
        span: SpanId,
        function: FunctionId,
        arguments: Vec<Expression>,
        /// What slang makes of it, if its arguments are constant.
        value: Option<ConstantId>,
    },
    System(Box<SystemCall>),
    /// `$assertoff` or one of its kin.
    Control(Box<Control>),
    /// In the value of `target op= value`: the target.
    Target,
    /// An argument that is left out. In an assignment to an output's actual: that output.
    Empty,
    Clock(Box<Timing>),
    Property(Box<Property>),
    Unsupported(Box<Unsupported>),
}

/// Of a system task or function, or of a built-in method, whose first argument is its object.
#[derive(Deserialize)]
pub struct SystemCall {
    pub span: SpanId,
    pub name: String,
    pub arguments: Vec<Expression>,
    /// The iterator and the expression of a `with` clause.
    pub with: Option<(VariableId, Expression)>,
    pub has_outputs: bool,
    /// For a sampled-value function: the default or the global clocking of its place.
    pub clocking: Option<Timing>,
}

#[derive(Deserialize)]
pub struct Control {
    pub span: SpanId,
    pub name: String,
    pub numbers: Vec<Option<ConstantId>>,
    /// Each is an instance, and a scope or a label in it unless that is empty.
    pub targets: Vec<(Route, String)>,
}

/// Something that has no meaning as hardware, with all that it may assign and the assertions in it.
#[derive(Deserialize)]
pub struct Unsupported {
    pub what: String,
    pub span: SpanId,
    pub assigns: Vec<VariableId>,
    pub checks: Vec<Check>,
    /// Whether it may wait, or jump out of itself.
    pub diverts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum UnaryOperator {
    Plus,
    Minus,
    BitwiseNot,
    BitwiseAnd,
    BitwiseOr,
    BitwiseXor,
    BitwiseNand,
    BitwiseNor,
    BitwiseXnor,
    LogicalNot,
    Preincrement,
    Predecrement,
    Postincrement,
    Postdecrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Mod,
    BinaryAnd,
    BinaryOr,
    BinaryXor,
    BinaryXnor,
    Equality,
    Inequality,
    CaseEquality,
    CaseInequality,
    GreaterThanEqual,
    GreaterThan,
    LessThanEqual,
    LessThan,
    WildcardEquality,
    WildcardInequality,
    LogicalAnd,
    LogicalOr,
    LogicalImplication,
    LogicalEquivalence,
    LogicalShiftLeft,
    LogicalShiftRight,
    ArithmeticShiftLeft,
    ArithmeticShiftRight,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum SliceKind {
    Simple,
    IndexedUp,
    IndexedDown,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum ConversionKind {
    Implicit,
    /// To the type of the context, whose sign says how to extend.
    Propagated,
    StreamingConcat,
    Explicit,
    BitstreamCast,
}

#[derive(Deserialize)]
pub struct Statement {
    pub span: SpanId,
    pub action: Action,
}

#[derive(Deserialize)]
pub enum Action {
    Empty,
    List(Vec<Statement>),
    Block {
        id: BlockId,
        name: String,
        body: Box<Statement>,
    },
    Evaluate(Expression),
    Declare(VariableId),
    Return(Option<Expression>),
    Continue,
    Break,
    Disable(BlockId),
    If {
        condition: Expression,
        then: Box<Statement>,
        otherwise: Option<Box<Statement>>,
    },
    Case(Box<Case>),
    /// Also `while` and `forever`.
    For {
        start: Vec<Expression>,
        condition: Option<Expression>,
        steps: Vec<Expression>,
        body: Box<Statement>,
    },
    DoWhile {
        condition: Expression,
        body: Box<Statement>,
    },
    Repeat {
        count: Expression,
        body: Box<Statement>,
    },
    /// Each loop variable, with its first and its last value.
    Foreach {
        dimensions: Vec<(VariableId, i64, i64)>,
        body: Box<Statement>,
    },
    Timed {
        timing: Box<Timing>,
        body: Box<Statement>,
    },
    Immediate {
        check: Check,
        condition: Expression,
        pass: Option<Box<Statement>>,
        fail: Option<Box<Statement>>,
    },
    Concurrent(Box<Concurrent>),
    /// Holds an assignment.
    Force(Expression),
    Release(Expression),
    Unsupported(Box<Unsupported>),
    /// What slang could not make sense of.
    Invalid,
}

#[derive(Deserialize)]
pub struct Case {
    pub kind: CaseKind,
    pub value: Expression,
    pub arms: Vec<(Vec<Expression>, Statement)>,
    pub default: Option<Statement>,
    /// What synthesis is told: that at most one arm matches, and that at least one does.
    pub is_parallel: bool,
    pub is_full: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum CaseKind {
    Normal,
    WildcardXOrZ,
    WildcardJustZ,
    Inside,
}

/// What names an assertion, an assumption or a cover.
#[derive(Clone, Deserialize)]
pub struct Check {
    pub keyword: Keyword,
    pub label: Option<String>,
    pub span: SpanId,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum Keyword {
    Assert,
    Assume,
    CoverProperty,
    CoverSequence,
    Restrict,
    Expect,
}

#[derive(Deserialize)]
pub struct Concurrent {
    pub check: Check,
    pub property: Property,
    /// The default clocking and the default `disable iff` of its place.
    pub clocking: Option<Timing>,
    pub disable: Option<Expression>,
    pub pass: Option<Statement>,
    pub fail: Option<Statement>,
}

#[derive(Deserialize)]
pub enum Timing {
    Edge {
        edge: EdgeKind,
        signal: Expression,
    },
    /// With `iff`, if it has a condition.
    Gated {
        event: Box<Timing>,
        condition: Option<Expression>,
    },
    List(Vec<Timing>),
    /// `@*`
    Implicit,
    /// `$global_clock`, where no clocking block is global.
    Global,
    /// `$inferred_clock`
    Inferred,
    Delay,
    /// `wait`, or a count of events.
    Other,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum EdgeKind {
    None,
    PosEdge,
    NegEdge,
    BothEdges,
}

/// No `max` is `$`.
#[derive(Clone, Copy, Deserialize)]
pub struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

/// A sequence or a property.
#[derive(Deserialize)]
pub enum Property {
    Boolean(Expression),
    /// Each part, with the delay before it.
    Concatenation(Vec<(Option<Bounds>, Property)>),
    Repeat {
        kind: Repetition,
        bounds: Bounds,
        operand: Box<Property>,
    },
    Matched {
        operand: Box<Property>,
        items: Vec<Expression>,
    },
    FirstMatch(Box<Property>),
    Unary {
        operator: UnaryTemporal,
        bounds: Option<Bounds>,
        operand: Box<Property>,
    },
    Binary {
        operator: BinaryTemporal,
        left: Box<Property>,
        right: Box<Property>,
    },
    Clocked {
        clock: Box<Timing>,
        operand: Box<Property>,
    },
    Strength {
        strong: bool,
        operand: Box<Property>,
    },
    Abort {
        condition: Expression,
        accept: bool,
        synchronous: bool,
        operand: Box<Property>,
    },
    If {
        condition: Expression,
        then: Box<Property>,
        otherwise: Option<Box<Property>>,
    },
    Case {
        value: Expression,
        arms: Vec<(Vec<Expression>, Property)>,
        default: Option<Box<Property>>,
    },
    DisableIff {
        condition: Expression,
        operand: Box<Property>,
    },
    /// Parentheses, or a named sequence or property: its local variables, with the actuals of those that are arguments.
    Instance {
        locals: Vec<(VariableId, Direction, Option<Expression>)>,
        body: Box<Property>,
    },
    Unsupported(String),
}

#[derive(Clone, Copy, Deserialize)]
pub enum Repetition {
    Consecutive,
    Goto,
    Nonconsecutive,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum UnaryTemporal {
    Not,
    NextTime,
    SNextTime,
    Always,
    SAlways,
    Eventually,
    SEventually,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum BinaryTemporal {
    And,
    Or,
    Intersect,
    Throughout,
    Within,
    Iff,
    Until,
    SUntil,
    UntilWith,
    SUntilWith,
    Implies,
    OverlappedImplication,
    NonOverlappedImplication,
    OverlappedFollowedBy,
    NonOverlappedFollowedBy,
}
