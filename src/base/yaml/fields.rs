//! Maps with known keys, names and lists of names, with errors that say what was expected.

use super::{Document, Node, Place, Value};
use crate::base::{Error, Result};

/// A name or a glob, and where the file has it.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

/// The checked keys of one map, each with its own node and that of its value.
pub struct Fields<'a>(pub Vec<(&'a str, &'a Node, &'a Node)>);

impl<'a> Fields<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.0.iter().find(|(name, ..)| *name == key).map(|&(.., value)| value)
    }
}

/// The one of `known` that `typed` is most likely meant for. That may be a path that ends in it.
pub fn nearest<T: AsRef<str>>(typed: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    let typed: String = typed.chars().take(200).collect();
    known.into_iter().min_by_key(|other| {
        let other = other.as_ref();
        let length = typed.len().abs_diff(other.len());
        let whole = if length > 32 { length } else { strsim::osa_distance(&typed, other) };
        (if other.rsplit('.').next() == Some(&typed) { whole.min(1) } else { whole }, other.len())
    })
}

impl Document {
    /// The error for a name that is none of `known`, with the nearest one that is.
    pub fn unknown<'a>(&self, what: &str, name: &Name, known: impl IntoIterator<Item = &'a str>) -> Error {
        let typed: String = name.text.chars().take(200).collect();
        let advice = match nearest(&typed, known) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => "the design has none with a name".into(),
        };
        self.error(name.place, format!("unknown {what} `{typed}`: {advice}"))
    }

    pub fn expected(&self, wanted: &str, node: &Node) -> Error {
        let found = match &node.value {
            Value::Null => "nothing".into(),
            Value::Bool(value) => format!("`{value}`"),
            Value::Number(value) => format!("the number {value}"),
            Value::Text(text) => format!("the text `{}`", text.chars().take(60).collect::<String>()),
            Value::List(items) if items.is_empty() => "an empty list".into(),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a map".into(),
        };
        self.error(node.place, format!("expected {wanted}, found {found}"))
    }

    /// This comes before all else, since a later version may have keys that we do not know.
    pub fn check_version(&self, root: &Node) -> Result<()> {
        let Value::Map(pairs) = &root.value else {
            return Err(self.expected("a config that starts with `version: 1`", root));
        };
        let version =
            pairs.iter().find(|(key, _)| matches!(&key.value, Value::Text(key) if key == "version"));
        let Some((_, version)) = version else { return Ok(()) };
        match version.value {
            Value::Number(1.0) => Ok(()),
            Value::Number(later) if later > 1.0 => Err(self.error(
                version.place,
                format!("version {later} needs a newer lor: this one reads version 1"),
            )),
            _ => Err(self.expected("the version number 1", version)),
        }
    }

    pub fn fields<'a>(&self, node: &'a Node, keys: &[&'a str]) -> Result<Fields<'a>> {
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
                let cause = format!("duplicate key `{known}`: it is also on line {}", self.line(first.place));
                return Err(self.error(key.place, cause));
            }
            fields.0.push((known, key, value));
        }
        Ok(fields)
    }

    /// One name, or a list of them.
    pub fn names(&self, node: &Node) -> Result<Vec<Name>> {
        match &node.value {
            Value::List(items) if !items.is_empty() => items.iter().map(|item| self.name(item)).collect(),
            Value::Text(_) => Ok(vec![self.name(node)?]),
            _ => Err(self.expected("a name or a list of names", node)),
        }
    }

    pub fn name(&self, node: &Node) -> Result<Name> {
        match &node.value {
            Value::Text(text) if !text.is_empty() => Ok(Name { text: text.clone(), place: node.place }),
            _ => Err(self.expected("a name", node)),
        }
    }
}
