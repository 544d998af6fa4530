//! RTLIL, the text form of Yosys's netlists: its types, its reader and its writer.
//!
//! Names keep their first character: `\` for one of the user's, and `$` for one that Yosys made up.

mod parse;
#[cfg(test)]
mod tests;
mod tokens;
mod twines;
mod write;

pub use parse::parse;
pub use write::write;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Design {
    pub modules: Vec<Module>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    pub name: String,
    pub attributes: Table,
    pub wires: Vec<Wire>,
    pub memories: Vec<Memory>,
    pub cells: Vec<Cell>,
    /// The second of each pair drives the first.
    pub connections: Vec<(Signal, Signal)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wire {
    pub name: String,
    pub attributes: Table,
    pub width: u32,
    /// The lowest index in its declaration, and whether the indices ascend, as in `[0:7]`.
    pub offset: i64,
    pub upto: bool,
    pub signed: bool,
    /// For a port, its position from 1.
    pub port: Option<(Flow, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Input,
    Output,
    Inout,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Memory {
    pub name: String,
    pub attributes: Table,
    pub width: u32,
    pub size: u32,
    /// The address of the first word.
    pub offset: i64,
}

/// An operator, a register, a property, or an instance of a module.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub kind: String,
    pub name: String,
    pub attributes: Table,
    pub parameters: Table,
    pub ports: Vec<(String, Signal)>,
}

/// From the lowest bit up.
pub type Signal = Vec<Bit>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bit {
    Const(Logic),
    /// An index into [`Module::wires`], and a bit of that wire, from 0.
    Wire(u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Zero,
    One,
    X,
    Z,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// From the lowest bit up.
    Bits(Vec<Logic>),
    Text(String),
}

/// Attributes or parameters. A key is looked up without its `\`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table(pub Vec<(String, Value)>);

/// `name` without its `\`, if it is one of the user's.
pub fn public(name: &str) -> Option<&str> {
    name.strip_prefix('\\')
}

/// `name` as users read it.
pub fn plain(name: &str) -> &str {
    public(name).unwrap_or(name)
}

/// `fifo` for `$paramod\fifo\W=8` and for `$paramod$1f3a\fifo`.
pub fn source_name(module: &str) -> &str {
    module.strip_prefix("$paramod").and_then(|rest| rest.split('\\').nth(1)).unwrap_or(module)
}

impl Logic {
    pub fn known(self) -> Option<bool> {
        match self {
            Self::Zero => Some(false),
            Self::One => Some(true),
            Self::X | Self::Z => None,
        }
    }
}

impl From<bool> for Logic {
    fn from(value: bool) -> Self {
        if value { Self::One } else { Self::Zero }
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Bits((0..32).map(|bit| (number >> bit & 1 == 1).into()).collect())
    }
}

impl Value {
    pub fn bits(&self) -> std::borrow::Cow<'_, [Logic]> {
        match self {
            Self::Bits(bits) => bits.into(),
            Self::Text(text) => {
                let bits = |byte: u8| (0..8).map(move |bit| Logic::from(byte >> bit & 1 == 1));
                text.bytes().rev().flat_map(bits).collect()
            }
        }
    }

    /// Its lowest 32 bits as a number, as Yosys reads a width or an offset.
    pub fn number(&self) -> i64 {
        let bits = self.bits();
        let ones = bits.iter().take(32).enumerate().filter(|&(_, &bit)| bit == Logic::One);
        ones.fold(0, |number: i32, (index, _)| number | 1 << index).into()
    }
}

impl Table {
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|(name, _)| public(name) == Some(key)).map(|(_, value)| value)
    }

    pub fn set(&mut self, key: &str, value: Value) {
        self.0.retain(|(name, _)| public(name) != Some(key));
        self.0.push((format!("\\{key}"), value));
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        match self.get(key)? {
            Value::Text(text) => Some(text),
            Value::Bits(_) => None,
        }
    }

    pub fn number(&self, key: &str) -> Option<i64> {
        self.get(key).map(Value::number)
    }

    /// Whether it is there and is not 0.
    pub fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value.bits().contains(&Logic::One))
    }
}

impl Cell {
    /// The signal at a port, which is named without its `\`.
    pub fn port(&self, name: &str) -> Option<&Signal> {
        self.ports.iter().find(|(port, _)| public(port) == Some(name)).map(|(_, signal)| signal)
    }
}

impl Module {
    /// All the bits of a wire.
    pub fn signal(&self, wire: usize) -> Signal {
        (0..self.wires[wire].width).map(|bit| Bit::Wire(wire as u32, bit)).collect()
    }
}
