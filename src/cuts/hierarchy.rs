//! The tree of instances and generate blocks, from the front end where it knows them, else from dotted names.

use crate::base::tuning::cuts::hierarchy::*;
use crate::circuit::{Circuit, Signal, WordKind};
use crate::model::{Direction, Model};
use rustc_hash::FxHashMap;

pub const TOP: usize = 0;

#[derive(Debug, Default)]
pub struct Scope {
    /// The dotted path, or the top module's name.
    pub path: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// The instance that it is, or that it is a generate block of.
    pub instance: usize,
    pub module: Option<String>,
    /// The words of its ports, if the front end knows them.
    pub ports: Option<Vec<(usize, Direction)>>,
    /// The words that lie directly in it.
    pub words: Vec<usize>,
}

/// A parent comes before its children.
pub struct Hierarchy {
    pub scopes: Vec<Scope>,
    by_path: FxHashMap<String, usize>,
}

pub fn holds_state(kind: WordKind) -> bool {
    matches!(kind, WordKind::Register | WordKind::Cell)
}

/// The paths of the scopes around a name, outermost first. Dots in names that Yosys makes up do not count.
fn enclosing(name: &str) -> impl Iterator<Item = &str> {
    let made_up = if name.starts_with('$') { 0 } else { name.find(".$").map_or(name.len(), |dot| dot + 1) };
    let dots = name[..made_up].match_indices('.').take(MAX_DEPTH);
    dots.map(|(dot, _)| &name[..dot]).filter(|path| !path.is_empty())
}

impl Hierarchy {
    pub fn new(model: &Model, circuit: &Circuit) -> Self {
        let path = model.top.clone().unwrap_or_else(|| "top".into());
        let top = Scope { path, module: model.top.clone(), ports: Some(Vec::new()), ..Scope::default() };
        let mut tree = Self { scopes: vec![top], by_path: FxHashMap::default() };
        tree.add_instances(model, circuit);
        tree.add_words(circuit);
        if tree.by_path.contains_key(&tree.scopes[TOP].path) {
            tree.scopes[TOP].path = "$root".into();
        }
        for index in 1..tree.scopes.len() {
            let scope = &tree.scopes[index];
            let is_block = scope.module.is_none() && !model.instances.is_empty();
            let around = tree.scopes[scope.parent.unwrap_or(TOP)].instance;
            tree.scopes[index].instance = if is_block { around } else { index };
        }
        tree
    }

    fn add_instances(&mut self, model: &Model, circuit: &Circuit) {
        let named = circuit.words.iter().enumerate().filter(|_| !model.instances.is_empty());
        let words: FxHashMap<&str, usize> =
            named.filter_map(|(index, word)| Some((word.name.as_deref()?, index))).collect();
        for instance in &model.instances {
            let parent = self.scope_around(&instance.path);
            let scope = self.child(parent, &instance.path);
            let ports = instance.ports.iter().filter_map(|(port, direction)| {
                Some((*words.get(format!("{}.{port}", instance.path).as_str())?, *direction))
            });
            self.scopes[scope].ports = Some(ports.collect());
            self.scopes[scope].module = Some(instance.module.clone());
        }
    }

    /// A register with no name, as Yosys writes an output register, goes where a wire of the same bits is.
    fn add_words(&mut self, circuit: &Circuit) {
        let mut aliases: FxHashMap<&[Option<Signal>], Vec<(usize, usize)>> = FxHashMap::default();
        for (index, word) in circuit.words.iter().enumerate() {
            if let Some(name) = &word.name {
                let scope = self.scope_around(name);
                self.scopes[scope].words.push(index);
                if word.kind == WordKind::Wire && scope != TOP {
                    aliases.entry(&word.bits).or_default().push((index, scope));
                }
            }
        }
        for (index, word) in circuit.words.iter().enumerate().filter(|(_, word)| word.name.is_none()) {
            let wires = aliases.get(&word.bits[..]).filter(|_| holds_state(word.kind)).into_iter().flatten();
            let may_drive = |&&(wire, scope): &&(usize, usize)| {
                !self.scopes[scope].ports.iter().flatten().any(|&port| port == (wire, Direction::In))
            };
            let deepest = wires.filter(may_drive).max_by_key(|&&(_, scope)| self.ancestors(scope).count());
            let scope = deepest.map_or(TOP, |&(_, scope)| scope);
            self.scopes[scope].words.push(index);
        }
    }

    fn scope_around(&mut self, name: &str) -> usize {
        enclosing(name).fold(TOP, |parent, path| self.child(parent, path))
    }

    fn child(&mut self, parent: usize, path: &str) -> usize {
        self.by_path.get(path).copied().unwrap_or_else(|| {
            let index = self.scopes.len();
            self.scopes.push(Scope { path: path.into(), parent: Some(parent), ..Scope::default() });
            self.scopes[parent].children.push(index);
            self.by_path.insert(path.into(), index);
            index
        })
    }

    /// The scope itself, then those around it.
    pub fn ancestors(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// The scope and those inside it, as far as `enter` allows.
    pub fn descendants(&self, scope: usize, enter: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut found, mut next) = (vec![scope], 0);
        while let Some(&parent) = found.get(next) {
            found.extend(self.scopes[parent].children.iter().filter(|&&child| enter(child)));
            next += 1;
        }
        found
    }
}
