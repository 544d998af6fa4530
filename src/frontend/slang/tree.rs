//! slang's elaborated design: its modules, types and declarations. The shim writes each struct as the list of
//! its fields, so their order here and there is the same.
//!
//! Every parameter is resolved, every `bind` is placed, and every width, sign and conversion is explicit.

pub use super::code::*;
use crate::base::Error;
use crate::frontend::place::Place;
use crate::frontend::rtlil::Logic;
use serde::Deserialize;

/// Indices into the lists of [`Design`], and of a [`Module`].
pub type SpanId = u32;
pub type TypeId = u32;
pub type ConstantId = u32;
pub type ModuleId = usize;
pub type VariableId = u32;
pub type FunctionId = u32;

#[derive(Deserialize)]
pub struct Design {
    pub files: Vec<String>,
    pub spans: Vec<Span>,
    pub diagnostics: Vec<Diagnostic>,
    pub types: Vec<Type>,
    pub constants: Vec<Constant>,
    /// Each comes after those that it instantiates, so the top module is the last.
    pub modules: Vec<Module>,
    /// Each `bind` that reaches no instance, with words for what it would instantiate.
    pub binds: Vec<(String, SpanId)>,
}

/// Where the text stands in the user's file. That of a macro stands where the macro is used.
#[derive(Clone, Copy, Deserialize)]
pub struct Span {
    pub file: usize,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
}

#[derive(Deserialize)]
pub struct Diagnostic {
    pub code: String,
    pub is_error: bool,
    pub message: String,
    pub span: SpanId,
}

/// From the lowest bit up.
#[derive(Deserialize)]
#[serde(from = "String")]
pub struct Constant(pub Vec<Logic>);

/// A value of any type is a row of bits. The leftmost element and the first field are the highest.
#[derive(Deserialize)]
pub struct Type {
    pub width: u64,
    pub signed: bool,
    pub four_state: bool,
    /// Whether it is a packed array that is signed only because the type of its elements is.
    pub has_wrong_sign: bool,
    pub shape: Shape,
}

#[derive(Deserialize)]
pub enum Shape {
    Scalar,
    Array {
        left: i64,
        right: i64,
        element: TypeId,
        packed: bool,
    },
    Record {
        is_union: bool,
        packed: bool,
        fields: Vec<Field>,
    },
    Enum {
        base: TypeId,
        members: Vec<(String, ConstantId)>,
    },
    /// The 64 bits of IEEE 754.
    Real,
    Void,
    Unsupported(String),
}

#[derive(Deserialize)]
pub struct Field {
    pub name: String,
    pub of: TypeId,
    pub low: u64,
    pub default: Option<ConstantId>,
}

#[derive(Deserialize)]
pub enum Attribute {
    Text(String),
    Bits(ConstantId),
}

pub type Attributes = Vec<(String, Attribute)>;

/// A module, an interface or a program, with one set of parameters. Its generate blocks are dissolved.
#[derive(Deserialize)]
pub struct Module {
    pub name: String,
    pub span: SpanId,
    pub attributes: Attributes,
    /// Whether a parameter has another value than its default.
    pub is_overridden: bool,
    /// Of a black box: its parameters' values, and whether there is an assertion in it.
    pub parameters: Vec<(String, String)>,
    pub hides_checks: bool,
    pub ports: Vec<Port>,
    /// A black box has none.
    pub members: Option<Vec<Member>>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
pub struct Port {
    pub name: String,
    pub span: SpanId,
    pub direction: Direction,
    pub of: TypeId,
    /// What it is inside the module, from the highest part down.
    pub parts: Vec<Expression>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum Direction {
    In,
    Out,
    InOut,
    Ref,
}

/// A variable or a net that the module declares, or that it names elsewhere.
#[derive(Deserialize)]
pub struct Variable {
    /// Its path in the instance that holds it.
    pub name: String,
    pub span: SpanId,
    pub of: TypeId,
    pub kind: VariableKind,
    pub home: Route,
    pub initializer: Option<Expression>,
    pub attributes: Attributes,
}

#[derive(Deserialize)]
pub enum VariableKind {
    Net {
        keyword: String,
        strengths: Strengths,
    },
    Static,
    Automatic,
    /// A static variable of a function or a task. Other modules may call one that is declared elsewhere.
    OfSubroutine {
        is_elsewhere: bool,
    },
    /// A `rand` variable.
    Random {
        is_constant: bool,
    },
    /// Of a sequence or a property.
    Local,
}

/// The way to an instance: so many levels up, and then down by the names of instances.
#[derive(Clone, Default, PartialEq, Eq, Hash, Deserialize)]
pub struct Route {
    pub up: usize,
    pub down: Vec<String>,
}

/// For a 0 and for a 1.
pub type Strengths = [Option<Strength>; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub enum Strength {
    HighZ,
    Weak,
    Pull,
    Strong,
    Supply,
}

#[derive(Deserialize)]
pub struct Function {
    pub name: String,
    /// What a `disable` calls it.
    pub block: BlockId,
    pub arguments: Vec<(VariableId, Direction)>,
    pub result: Option<VariableId>,
    /// One that is imported through the DPI has none.
    pub body: Option<Statement>,
}

#[derive(Deserialize)]
pub enum Member {
    Assign {
        span: SpanId,
        assignment: Expression,
        strengths: Strengths,
    },
    Process {
        span: SpanId,
        /// The generate blocks that it is in, each with a dot.
        scope: String,
        kind: ProcessKind,
        /// Whether it is an assertion that stands in the module itself.
        is_implicit: bool,
        body: Statement,
    },
    Instance(Instance),
    /// An instance of a module that no file defines.
    Undefined {
        span: SpanId,
        name: String,
        module: String,
        parameters: Vec<Expression>,
        connections: Vec<(String, Option<Expression>)>,
        /// Whether it is no array and has no `.*`, so that `connections` are all that it has.
        is_plain: bool,
    },
    Primitive {
        span: SpanId,
        name: String,
        terminals: Vec<Expression>,
        strengths: Strengths,
        table: Option<Table>,
    },
    CheckerOutput {
        span: SpanId,
        formal: VariableId,
        actual: Expression,
        initial: Option<Expression>,
    },
    Unsupported(Unsupported),
    /// A kind of member that slang has and the shim does not know.
    Unknown {
        span: SpanId,
        kind: String,
    },
}

#[derive(Deserialize)]
pub struct Instance {
    pub span: SpanId,
    pub name: String,
    pub module: ModuleId,
    pub attributes: Attributes,
    /// By port. That of an output is an assignment of [`Operation::Empty`].
    pub connections: Vec<Option<Expression>>,
    pub unconnected: Unconnected,
    /// Whether it is an interface that is a port of the top module.
    pub is_port: bool,
}

/// What `` `unconnected_drive `` says.
#[derive(Clone, Copy, Deserialize)]
pub enum Unconnected {
    None,
    Pull0,
    Pull1,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum ProcessKind {
    Initial,
    Final,
    Always,
    AlwaysComb,
    AlwaysLatch,
    AlwaysFF,
}

/// Of a user-defined primitive.
#[derive(Deserialize)]
pub struct Table {
    pub rows: Vec<Row>,
    pub is_sequential: bool,
    pub initial: Option<ConstantId>,
}

#[derive(Deserialize)]
pub struct Row {
    /// A letter for each input, or two in parentheses.
    pub inputs: String,
    pub state: Option<char>,
    pub output: Option<char>,
}

impl From<String> for Constant {
    fn from(digits: String) -> Self {
        let logic = |digit| match digit {
            b'0' => Logic::Zero,
            b'1' => Logic::One,
            b'z' | b'Z' => Logic::Z,
            _ => Logic::X,
        };
        Self(digits.bytes().rev().map(logic).collect())
    }
}

impl Route {
    pub fn is_here(&self) -> bool {
        self.up == 0 && self.down.is_empty()
    }
}

impl Span {
    pub fn start(self) -> (usize, usize, usize) {
        (self.file, self.line, self.column)
    }

    pub fn blame(self, files: &[String], error: Error) -> Error {
        if self.line == 0 { error } else { error.in_file(&files[self.file]).at_line(self.line) }
    }
}

impl Design {
    pub fn place(&self, span: SpanId) -> Place {
        let Span { file, line, column, .. } = self.spans[span as usize];
        Place { file: self.files[file].clone(), line, column }
    }

    /// As Yosys writes one: `file:line.column-line.column`.
    pub fn range(&self, span: SpanId) -> String {
        let Span { file, line, column, end_line, end_column } = self.spans[span as usize];
        format!("{}:{line}.{column}-{end_line}.{end_column}", self.files[file])
    }

    pub fn error(&self, span: SpanId, cause: impl Into<String>) -> Error {
        self.spans[span as usize].blame(&self.files, Error::new(cause))
    }

    pub fn type_of(&self, id: TypeId) -> &Type {
        &self.types[id as usize]
    }

    /// The shape of an enum is that of its base.
    pub fn shape(&self, id: TypeId) -> &Shape {
        match &self.type_of(id).shape {
            Shape::Enum { base, .. } => self.shape(*base),
            shape => shape,
        }
    }
}
