//! The waivers of `lor.yaml`: items of the coverage that are accepted as they are, each with a reason.

use super::Config;
use crate::base::Result;
use crate::base::yaml::{Node, Place, Value};
use wildmatch::WildMatch;

pub const WAIVER_KEYS: [&str; 7] = ["instance", "module", "source", "name", "kind", "status", "reason"];
pub const WAIVED_KINDS: [&str; 4] = ["assignment", "clock", "branch", "register"];
pub const WAIVED_STATUSES: [&str; 3] = ["unchecked", "unreachable", "unknown"];

/// It matches an item that each of its lists matches. An empty list matches all.
#[derive(Clone, Debug)]
pub struct Waiver {
    pub instances: Vec<WildMatch>,
    pub modules: Vec<WildMatch>,
    pub sources: Vec<WildMatch>,
    pub names: Vec<WildMatch>,
    pub kinds: Vec<&'static str>,
    pub statuses: Vec<&'static str>,
    pub reason: String,
    at: Place,
    /// Such as `lor.yaml:12`. Only [`read_waivers`] gives it.
    pub place: String,
}

pub fn read_waivers(text: &str, file: &str) -> Result<Vec<Waiver>> {
    let Config { document, waivers, .. } = Config::parse(text, file)?;
    let lines = document.lines();
    let placed = |waiver: Waiver| Waiver { place: format!("{file}:{}", waiver.at.line(&lines)), ..waiver };
    Ok(waivers.into_iter().map(placed).collect())
}

impl Config {
    pub(super) fn waivers(&self, list: Option<&Node>) -> Result<Vec<Waiver>> {
        match list {
            None | Some(Node { value: Value::Null, .. }) => Ok(Vec::new()),
            Some(Node { value: Value::List(items), .. }) => {
                items.iter().map(|item| self.waiver(item)).collect()
            }
            Some(other) => Err(self.document.expected("a list of waivers, each after `- `", other)),
        }
    }

    fn waiver(&self, node: &Node) -> Result<Waiver> {
        if !matches!(node.value, Value::Map(_)) {
            return Err(self
                .document
                .expected("a waiver such as `source: fifo.sv:12`, with its `reason`", node));
        }
        let fields = self.document.fields(node, &WAIVER_KEYS)?;
        let reason = match fields.get("reason") {
            Some(Node { value: Value::Text(reason), .. }) if !reason.is_empty() => reason.clone(),
            Some(other) => return Err(self.document.expected("a reason", other)),
            None => return Err(self.error(node, "a waiver needs a `reason`")),
        };
        if fields.0.len() == 1 {
            return Err(self.error(
                node,
                "a waiver needs one of `instance`, `module`, `source`, `name`, `kind` or `status`",
            ));
        }
        let names = |key| fields.get(key).map_or(Ok(Vec::new()), |node| self.document.names(node));
        let globs =
            |key| names(key).map(|names| names.iter().map(|name| WildMatch::new(&name.text)).collect());
        let words = |key, known: &[&'static str]| {
            let options: Vec<_> = known.iter().map(|&word| (word, word)).collect();
            names(key)?.iter().map(|name| self.choice(key, name, &options)).collect::<Result<_>>()
        };
        Ok(Waiver {
            instances: globs("instance")?,
            modules: globs("module")?,
            sources: globs("source")?,
            names: globs("name")?,
            kinds: words("kind", &WAIVED_KINDS)?,
            statuses: words("status", &WAIVED_STATUSES)?,
            reason,
            at: node.place,
            place: String::new(),
        })
    }
}
