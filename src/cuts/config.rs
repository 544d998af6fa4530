//! `lor.yaml`, version 1, read and checked without a design. `docs/lor.schema.json` says the same.

mod waivers;

pub use waivers::*;

use super::{Effort, RelationKind};
pub use crate::base::yaml::Name;
use crate::base::yaml::{Document, Fields, Node, Place, Value};
use crate::base::{Error, Result};
use crate::setup::{self, Setup};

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
    /// What it says of the environment, which the reading of the design has to take.
    pub setup: Setup,
    pub waivers: Vec<Waiver>,
}

impl Default for Config {
    fn default() -> Self {
        let search = Search { kinds: KINDS.map(|(_, kind)| kind).into(), effort: Effort::default() };
        Self {
            document: Document::default(),
            entries: Vec::new(),
            auto: true,
            search,
            setup: Setup::default(),
            waivers: Vec::new(),
        }
    }
}

impl Config {
    pub fn parse(text: &str, file: &str) -> Result<Self> {
        let mut config = Self { document: Document::new(text, file), ..Self::default() };
        let root = config.document.root()?;
        config.document.check_version(&root)?;
        let fields = config
            .document
            .fields(&root, &[&setup::config::OTHER_KEYS[..], &setup::config::KEYS].concat())?;
        if fields.get("version").is_none() {
            return Err(config.error(&root, "a config needs the line `version: 1`"));
        }
        setup::config::read(&config.document, &mut config.setup)?;
        config.search = config.read_search(&fields)?;
        config.waivers = config.waivers(fields.get("waivers"))?;
        match fields.get("relax") {
            None | Some(Node { value: Value::Null, .. }) => {}
            Some(Node { value: Value::List(items), .. }) => {
                config.entries = items.iter().map(|item| config.entry(item)).collect::<Result<_>>()?;
                config.auto = false;
            }
            Some(other) => return Err(config.document.expected("a list of entries, each after `- `", other)),
        }
        match fields.get("auto") {
            None => {}
            Some(Node { value: Value::Bool(auto), .. }) => config.auto = *auto,
            Some(other) => return Err(config.document.expected("`true` or `false`", other)),
        }
        Ok(config)
    }

    fn error(&self, node: &Node, cause: impl Into<String>) -> Error {
        self.document.error(node.place, cause)
    }

    fn entry(&self, node: &Node) -> Result<Entry> {
        let fields = self.document.fields(node, &ENTRY_KEYS)?;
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
        let (names, ports) = (self.document.names(value)?, fields.get("ports"));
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
        let properties = fields.get("properties").map(|node| self.document.names(node)).transpose()?;
        Ok(Entry { place: node.place, target, search: self.read_search(&fields)?, properties })
    }

    fn ports(&self, node: Option<&Node>) -> Result<Ports> {
        match node {
            None => Ok(Ports::Inputs),
            Some(list @ Node { value: Value::List(_), .. }) => self.document.names(list).map(Ports::Named),
            Some(word @ Node { value: Value::Text(_), .. }) => {
                let options = [("inputs", Ports::Inputs), ("outputs", Ports::Outputs), ("all", Ports::All)];
                self.choice("choice of ports (port names go in a list)", &self.document.name(word)?, &options)
            }
            Some(other) => {
                Err(self.document.expected("`inputs`, `outputs`, `all` or a list of ports", other))
            }
        }
    }

    fn read_search(&self, fields: &Fields) -> Result<Search> {
        let mut search = self.search.clone();
        if let Some(node) = fields.get("relations") {
            let names = self.document.names(node)?;
            let kinds = names.iter().map(|name| self.choice("kind of relation", name, &KINDS));
            search.kinds = kinds.collect::<Result<_>>()?;
        }
        if let Some(node) = fields.get("effort") {
            search.effort = self.choice("effort", &self.document.name(node)?, &EFFORTS)?;
        }
        Ok(search)
    }

    fn choice<T: Clone>(&self, what: &str, name: &Name, options: &[(&str, T)]) -> Result<T> {
        let found = options
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(&name.text))
            .map(|(_, value)| value.clone());
        found.ok_or_else(|| self.document.unknown(what, name, options.iter().map(|(word, _)| *word)))
    }
}
