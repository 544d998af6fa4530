//! `lor.yaml`, version 1, read and checked without a design. `docs/lor.schema.json` says the same.

mod waivers;

pub use waivers::*;

use super::yaml::{Document, Node, Place, Value};
use super::{Effort, RelationKind};
use crate::base::{Error, Result};

pub const TOP_KEYS: [&str; 6] = ["version", "relax", "auto", "relations", "effort", "waivers"];
pub const ENTRY_KEYS: [&str; 8] =
    ["between", "instance", "module", "signals", "ports", "relations", "effort", "properties"];

pub const KINDS: [(&str, RelationKind); 7] = [
    ("equal", RelationKind::Equal),
    ("parity", RelationKind::Parity),
    ("linear", RelationKind::Linear),
    ("bound", RelationKind::Bound),
    ("implication", RelationKind::Implication),
    ("guarded", RelationKind::Guarded),
    ("lookahead", RelationKind::Lookahead),
];

pub const EFFORTS: [(&str, Effort); 4] =
    [("off", Effort::Off), ("low", Effort::Low), ("normal", Effort::Normal), ("high", Effort::High)];

/// A name or a glob, and where the file has it.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Ports {
    Inputs,
    Outputs,
    All,
    Named(Vec<Name>),
}

#[derive(Clone, Debug)]
pub enum Target {
    Between(Vec<Name>),
    Instance(Vec<Name>, Ports),
    Module(Vec<Name>, Ports),
    Signals(Vec<Name>),
}

/// How relations are sought at a boundary.
#[derive(Clone, Debug)]
pub struct Search {
    pub kinds: Vec<RelationKind>,
    pub effort: Effort,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub place: Place,
    pub target: Target,
    pub search: Search,
    pub properties: Option<Vec<Name>>,
}

#[derive(Clone, Debug)]
pub struct Config {
    pub document: Document,
    pub entries: Vec<Entry>,
    /// Whether lor also chooses cuts of its own.
    pub auto: bool,
    /// For those cuts, and for entries that do not say otherwise.
    pub search: Search,
    pub waivers: Vec<Waiver>,
}

impl Default for Config {
    fn default() -> Self {
        let search = Search { kinds: KINDS.map(|(_, kind)| kind).into(), effort: Effort::default() };
        Self { document: Document::default(), entries: Vec::new(), auto: true, search, waivers: Vec::new() }
    }
}

/// The checked keys of one map.
struct Fields<'a>(Vec<(&'a str, &'a Node, &'a Node)>);

impl<'a> Fields<'a> {
    fn get(&self, key: &str) -> Option<&'a Node> {
        self.0.iter().find(|(name, ..)| *name == key).map(|&(.., value)| value)
    }
}

impl Config {
    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let mut config = Self { document: Document::new(text, file), ..Self::default() };
        let root = config.document.root()?;
        config.check_version(&root)?;
        let fields = config.fields(&root, &TOP_KEYS)?;
        if fields.get("version").is_none() {
            return Err(config.error(&root, "a config needs the line `version: 1`"));
        }
        config.search = config.read_search(&fields)?;
        config.waivers = config.waivers(fields.get("waivers"))?;
        match fields.get("relax") {
            None | Some(Node { value: Value::Null, .. }) => {}
            Some(Node { value: Value::List(items), .. }) => {
                config.entries = items.iter().map(|item| config.entry(item)).collect::<Result<_>>()?;
                config.auto = false;
            }
            Some(other) => return Err(config.expected("a list of entries, each after `- `", other)),
        }
        match fields.get("auto") {
            None => {}
            Some(Node { value: Value::Bool(auto), .. }) => config.auto = *auto,
            Some(other) => return Err(config.expected("`true` or `false`", other)),
        }
        Ok(config)
    }

    /// The error for a name that is none of `known`, with the nearest one that is.
    pub fn unknown<'a>(&self, what: &str, name: &Name, known: impl IntoIterator<Item = &'a str>) -> Error {
        let typed: String = name.text.chars().take(200).collect();
        let distance = |other: &&str| {
            let last = other.rsplit('.').next().unwrap_or(other);
            let length = typed.len().abs_diff(other.len());
            let whole = if length > 32 { length } else { strsim::osa_distance(&typed, other) };
            (if last == typed { whole.min(1) } else { whole }, other.len())
        };
        let advice = match known.into_iter().min_by_key(distance) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "the design has none with a name".into(),
        };
        self.document.error(name.place, format!("unknown {what} `{typed}`: {advice}"))
    }

    fn error(&self, node: &Node, cause: impl Into<String>) -> Error {
        self.document.error(node.place, cause)
    }

    fn expected(&self, wanted: &str, node: &Node) -> Error {
        let found = match &node.value {
            Value::Null => "nothing".into(),
            Value::Bool(value) => format!("`{value}`"),
            Value::Number(value) => format!("the number {value}"),
            Value::Text(text) => format!("the text `{}`", text.chars().take(60).collect::<String>()),
            Value::List(items) if items.is_empty() => "an empty list".into(),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a map".into(),
        };
        self.error(node, format!("expected {wanted}, found {found}"))
    }

    /// This comes before all else, since a later version may have keys that we do not know.
    fn check_version(&self, root: &Node) -> Result<()> {
        let Value::Map(pairs) = &root.value else {
            return Err(self.expected("a config that starts with `version: 1`", root));
        };
        let version =
            pairs.iter().find(|(key, _)| matches!(&key.value, Value::Text(key) if key == "version"));
        let Some((_, version)) = version else { return Ok(()) };
        match version.value {
            Value::Number(1.0) => Ok(()),
            Value::Number(later) if later > 1.0 => {
                Err(self
                    .error(version, format!("version {later} needs a newer lor: this one reads version 1")))
            }
            _ => Err(self.expected("the version number 1", version)),
        }
    }

    fn fields<'a>(&self, node: &'a Node, keys: &[&'a str]) -> Result<Fields<'a>> {
        let Value::Map(pairs) = &node.value else {
            return Err(self.expected("an entry such as `between: [a, b]`", node));
        };
        let mut fields = Fields(Vec::new());
        for (key, value) in pairs {
            let name = self.name(key)?;
            let Some(&known) = keys.iter().find(|&&known| known == name.text) else {
                return Err(self.unknown("key", &name, keys.iter().copied()));
            };
            if let Some((_, first, _)) = fields.0.iter().find(|(other, ..)| *other == known) {
                let line = self.document.line(first.place);
                return Err(self.error(key, format!("duplicate key `{known}`: it is also on line {line}")));
            }
            fields.0.push((known, key, value));
        }
        Ok(fields)
    }

    fn entry(&self, node: &Node) -> Result<Entry> {
        let fields = self.fields(node, &ENTRY_KEYS)?;
        let mut targets = fields.0.iter().filter(|(key, ..)| ENTRY_KEYS[..4].contains(key));
        let Some(&(key, _, value)) = targets.next() else {
            return Err(
                self.error(node, "an entry needs one of `between`, `instance`, `module` or `signals`")
            );
        };
        if let Some((second, node, _)) = targets.next() {
            return Err(
                self.error(node, format!("this entry has `{key}` already: start `{second}` with `- `"))
            );
        }
        let (names, ports) = (self.names(value)?, fields.get("ports"));
        let target = match (key, ports) {
            ("instance", _) => Target::Instance(names, self.ports(ports)?),
            ("module", _) => Target::Module(names, self.ports(ports)?),
            (_, Some(ports)) => {
                return Err(
                    self.error(ports, format!("`ports` goes with `instance` or `module`, not `{key}`"))
                );
            }
            ("between", None) => Target::Between(names),
            (_, None) => Target::Signals(names),
        };
        let properties = fields.get("properties").map(|node| self.names(node)).transpose()?;
        Ok(Entry { place: node.place, target, search: self.read_search(&fields)?, properties })
    }

    fn ports(&self, node: Option<&Node>) -> Result<Ports> {
        match node {
            None => Ok(Ports::Inputs),
            Some(list @ Node { value: Value::List(_), .. }) => self.names(list).map(Ports::Named),
            Some(word @ Node { value: Value::Text(_), .. }) => {
                let options = [("inputs", Ports::Inputs), ("outputs", Ports::Outputs), ("all", Ports::All)];
                self.choice("choice of ports (port names go in a list)", &self.name(word)?, &options)
            }
            Some(other) => Err(self.expected("`inputs`, `outputs`, `all` or a list of ports", other)),
        }
    }

    fn read_search(&self, fields: &Fields) -> Result<Search> {
        let mut search = self.search.clone();
        if let Some(node) = fields.get("relations") {
            let names = self.names(node)?;
            let kinds = names.iter().map(|name| self.choice("kind of relation", name, &KINDS));
            search.kinds = kinds.collect::<Result<_>>()?;
        }
        if let Some(node) = fields.get("effort") {
            search.effort = self.choice("effort", &self.name(node)?, &EFFORTS)?;
        }
        Ok(search)
    }

    fn choice<T: Clone>(&self, what: &str, name: &Name, options: &[(&str, T)]) -> Result<T> {
        let found = options
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(&name.text))
            .map(|(_, value)| value.clone());
        found.ok_or_else(|| self.unknown(what, name, options.iter().map(|(word, _)| *word)))
    }

    /// One name, or a list of them.
    fn names(&self, node: &Node) -> Result<Vec<Name>> {
        match &node.value {
            Value::List(items) if !items.is_empty() => items.iter().map(|item| self.name(item)).collect(),
            Value::Text(_) => Ok(vec![self.name(node)?]),
            _ => Err(self.expected("a name or a list of names", node)),
        }
    }

    fn name(&self, node: &Node) -> Result<Name> {
        match &node.value {
            Value::Text(text) if !text.is_empty() => Ok(Name { text: text.clone(), place: node.place }),
            _ => Err(self.expected("a name", node)),
        }
    }
}
