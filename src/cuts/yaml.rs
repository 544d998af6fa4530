//! YAML as a plain tree whose nodes can name their line. The only file that knows `serde_yaml`.
//!
//! `serde_yaml` gives a position only with an error. So nodes are numbered as they are read, and the
//! line of one is found by reading the text again and failing at its number.

use crate::base::{Error, Result};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use std::fmt;

const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 32;
const MAX_SCAN: u64 = 200_000_000;
/// These two count aliases as if they were written out.
const MAX_NODES: usize = 100_000;
const MAX_TEXT: usize = 8 << 20;

/// A node's number in reading order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place(usize);

#[derive(Debug)]
pub struct Node {
    pub place: Place,
    pub value: Value,
}

#[derive(Debug)]
pub enum Value {
    Null,
    Bool(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    /// In the file's order, duplicate keys included.
    Map(Vec<(Node, Node)>),
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    text: String,
    file: String,
}

impl Document {
    pub fn new(text: &str, file: &str) -> Self {
        Self { text: text.into(), file: file.into() }
    }

    pub fn root(&self) -> Result<Node> {
        if self.text.len() > MAX_BYTES {
            return Err(self.error_on(1, format!("a config may have at most {MAX_BYTES} bytes")));
        }
        if let Some(line) = too_many_brackets(&self.text) {
            return Err(self.error_on(line, "lists and maps are too many, or nested too deep"));
        }
        let mut roots = self.read(None).map_err(|error| self.syntax_error(&error))?.into_iter();
        match (roots.next(), roots.next()) {
            (_, Some(second)) => Err(self.error(second.place, "a config is one YAML document: remove `---`")),
            (first, None) => Ok(first.unwrap_or(Node { place: Place(0), value: Value::Null })),
        }
    }

    pub fn error(&self, place: Place, cause: impl Into<String>) -> Error {
        self.error_on(self.line(place), cause)
    }

    pub fn line(&self, place: Place) -> usize {
        self.read(Some(place)).err().and_then(|error| error.location()).map_or(1, |at| at.line())
    }

    fn error_on(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::new(cause).in_file(&self.file).at_line(line)
    }

    fn syntax_error(&self, error: &serde_yaml::Error) -> Error {
        let line = error.location().map_or(1, |at| at.line());
        let source = self.text.lines().nth(line - 1).unwrap_or_default();
        let hint = if source.trim_start_matches(' ').starts_with('\t') {
            ". Indent with spaces, not tabs"
        } else if source.contains('*') || source.matches('[').count() > 1 {
            ". Put a name that has `*` or `[` in quotes"
        } else {
            ""
        };
        self.error_on(line, format!("cannot read this YAML: {error}{hint}"))
    }

    fn read(&self, fail_at: Option<Place>) -> serde_yaml::Result<Vec<Node>> {
        let mut reader = Reader { fail_at, nodes: 0, text: 0, depth: 0 };
        let documents = serde_yaml::Deserializer::from_str(&self.text).take(2);
        documents.map(|document| (&mut reader).deserialize(document)).collect()
    }
}

/// The scanner's work is the depth of brackets times the number of tokens, so both are bounded from
/// above before it runs. Gives the line at which their product passes the limit.
fn too_many_brackets(text: &str) -> Option<usize> {
    let (mut brackets, mut work) = (0, 0_u64);
    let mut lines = text.lines().zip(1..);
    let past = lines.find(|(line, _)| {
        for byte in line.bytes().filter(u8::is_ascii_punctuation) {
            brackets += u64::from(matches!(byte, b'[' | b'{'));
            work += brackets;
        }
        work += brackets;
        work > MAX_SCAN
    });
    past.map(|(_, number)| number)
}

struct Reader {
    fail_at: Option<Place>,
    nodes: usize,
    text: usize,
    depth: usize,
}

type Visited<E> = std::result::Result<Node, E>;

impl Reader {
    fn node<E: de::Error>(
        &mut self,
        read: impl FnOnce(&mut Self) -> std::result::Result<Value, E>,
    ) -> Visited<E> {
        let place = Place(self.nodes);
        self.nodes += 1;
        if self.fail_at == Some(place) {
            return Err(E::custom("here"));
        }
        if self.nodes > MAX_NODES || self.text > MAX_TEXT {
            return Err(E::custom(format!(
                "with its aliases written out, it is past the limit of {MAX_NODES} values or {MAX_TEXT} bytes"
            )));
        }
        if self.depth > MAX_DEPTH {
            return Err(E::custom(format!("lists and maps are nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let value = read(self)?;
        self.depth -= 1;
        Ok(Node { place, value })
    }
}

impl<'de> DeserializeSeed<'de> for &mut Reader {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Visited<D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Reader {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name, a small number, a list or a map, with no `!` tag")
    }

    fn visit_unit<E: de::Error>(self) -> Visited<E> {
        self.node(|_| Ok(Value::Null))
    }

    fn visit_none<E: de::Error>(self) -> Visited<E> {
        self.visit_unit()
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Visited<E> {
        self.node(|_| Ok(Value::Bool(value)))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Visited<E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Visited<E> {
        self.visit_f64(value as f64)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Visited<E> {
        self.node(|_| Ok(Value::Number(value)))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Visited<E> {
        self.text += value.len();
        self.node(|_| Ok(Value::Text(value.into())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Visited<A::Error> {
        self.node(|reader| {
            let items = std::iter::from_fn(|| list.next_element_seed(&mut *reader).transpose());
            items.collect::<std::result::Result<_, _>>().map(Value::List)
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Visited<A::Error> {
        self.node(|reader| {
            let mut pairs = Vec::new();
            while let Some(key) = map.next_key_seed(&mut *reader)? {
                pairs.push((key, map.next_value_seed(&mut *reader)?));
            }
            Ok(Value::Map(pairs))
        })
    }
}
