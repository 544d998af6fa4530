//! YAML as a plain tree whose nodes can name their line. The only file that knows `serde_yaml`.
//!
//! `serde_yaml` reads the values, and gives a position only with an error. So nodes are numbered as they are
//! read, and `saphyr_parser`, which meets them in the same order, gives their lines.

mod fields;

pub use fields::{Fields, Name, nearest};

use crate::base::{Error, Result};
use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Parser};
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

impl Place {
    /// `lines` are those of all nodes.
    pub fn line(self, lines: &[usize]) -> usize {
        lines.get(self.0).or(lines.last()).copied().unwrap_or(1)
    }
}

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
        let mut roots = self.read().map_err(|error| self.syntax_error(&error))?.into_iter();
        match (roots.next(), roots.next()) {
            (_, Some(second)) => Err(self.error(second.place, "a config is one YAML document: remove `---`")),
            (first, None) => Ok(first.unwrap_or(Node { place: Place(0), value: Value::Null })),
        }
    }

    pub fn error(&self, place: Place, cause: impl Into<String>) -> Error {
        self.error_on(self.line(place), cause)
    }

    pub fn file(&self) -> &str {
        &self.file
    }

    pub fn line(&self, place: Place) -> usize {
        place.line(&self.lines())
    }

    /// The line of each node. What an alias stands for is on the lines of its anchor.
    pub fn lines(&self) -> Vec<usize> {
        let (mut lines, mut open, mut anchors) = (Vec::new(), Vec::new(), FxHashMap::default());
        for (event, span) in Parser::new_from_str(&self.text).map_while(std::result::Result::ok) {
            match event {
                Event::Scalar(_, _, anchor, _) => {
                    anchors.insert(anchor, lines.len()..lines.len() + 1);
                    lines.push(span.start.line());
                }
                Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                    open.push((anchor, lines.len()));
                    lines.push(span.start.line());
                }
                Event::SequenceEnd | Event::MappingEnd => {
                    anchors.extend(open.pop().map(|(anchor, first)| (anchor, first..lines.len())));
                }
                Event::Alias(anchor) => {
                    lines.extend_from_within(anchors.get(&anchor).cloned().unwrap_or(0..0))
                }
                _ => {}
            }
            if lines.len() > MAX_NODES {
                break;
            }
        }
        lines
    }

    fn error_on(&self, line: usize, cause: impl Into<String>) -> Error {
        Error::new(cause).in_file(&self.file).at_line(line)
    }

    fn syntax_error(&self, error: &serde_yaml::Error) -> Error {
        let line = error.location().map_or(1, |at| at.line());
        let source = self.text.lines().nth(line - 1).unwrap_or_default();
        let hint = if source.trim_start_matches(' ').starts_with('\t') {
            ". Indent with spaces, not tabs"
        } else if source.contains(['!', '|']) {
            ". Put text that has `!` or `|` in quotes"
        } else if source.contains('*') || source.matches('[').count() > 1 {
            ". Put a name that has `*` or `[` in quotes"
        } else {
            ""
        };
        self.error_on(line, format!("cannot read this YAML: {error}{hint}"))
    }

    fn read(&self) -> serde_yaml::Result<Vec<Node>> {
        let mut reader = Reader { nodes: 0, text: 0, depth: 0 };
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_knows_its_line() {
        fn lines(document: &Document, node: &Node) -> String {
            let inner: Vec<&Node> = match &node.value {
                Value::List(items) => items.iter().collect(),
                Value::Map(pairs) => pairs.iter().flat_map(|(key, value)| [key, value]).collect(),
                _ => Vec::new(),
            };
            inner
                .iter()
                .fold(document.line(node.place).to_string(), |text, node| text + &lines(document, node))
        }
        for (text, expected) in [
            ("# é\na: 1\nb:\n  - x\n  - [y,\n     z]\n", "222344556"),
            ("a:\n\n# none\nb: 1\n", "11144"),
            ("- a\n-\n\n- b\n", "1124"),
            ("a: &n [x, y]\nb: *n\nc: 1\n", "11111211133"),
        ] {
            let document = Document::new(text, "lor.yaml");
            assert_eq!(lines(&document, &document.root().unwrap()), expected, "{text}");
        }
    }
}
