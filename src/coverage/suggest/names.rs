//! The words of one instance that a suggestion may speak of, and what a bound module calls them.

use crate::circuit::Signal;
use crate::evidence::spelling::identifier;
use crate::frontend::probed::{Probed, Role, Scope};
use crate::model::{Binary, Model, NodeId, Op, Unary};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// How deep inside its module a word is. A suggestion over the outer ones is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Port,
    Register,
    Wire,
}

pub struct Word {
    /// In the design, and as a port of the bound module.
    pub name: String,
    pub port: String,
    pub node: NodeId,
    pub bits: Vec<Signal>,
    pub level: Level,
    pub is_input: bool,
    /// By value in binary: its name, if the word is of an enum.
    pub values: FxHashMap<String, String>,
}

/// The bits of a node from `low` up, as those of a word from `offset` up.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub word: usize,
    pub offset: u32,
    pub low: u32,
    pub width: u32,
}

pub struct Names {
    /// An index into the probed design's scopes.
    pub scope: usize,
    pub words: Vec<Word>,
    pub by_port: FxHashMap<String, usize>,
    pub carriers: FxHashMap<NodeId, Vec<Carrier>>,
    /// By name of an enum's value: that in binary.
    pub constants: BTreeMap<String, String>,
    /// The word, and whether it rises.
    pub clock: Option<(usize, bool)>,
    /// The bit that changes at each edge of the clock.
    pub ticks: Option<Signal>,
    /// The word, and whether it is active high.
    pub reset: Option<(usize, bool)>,
}

/// The probed model as the design has it.
pub struct Plain<'a> {
    pub model: &'a Model,
    selectors: FxHashSet<NodeId>,
    /// By signal's path.
    enumerations: FxHashMap<&'a str, &'a [(String, String)]>,
}

impl<'a> Plain<'a> {
    pub fn of(probed: &'a Probed) -> Self {
        let enumerations =
            probed.model.enumerations.iter().map(|it| (it.signal.as_str(), &it.values[..])).collect();
        Self { model: &probed.model, selectors: probed.selectors.iter().copied().collect(), enumerations }
    }

    /// `node`, behind the multiplexers of the probes and of an asynchronous reset.
    pub fn behind(&self, mut node: NodeId) -> NodeId {
        while let Op::Ite(select, then, otherwise) = *self.model.op(node) {
            let is_reset = |&register: &NodeId| {
                let next = self.next(register).filter(|&next| next != node);
                next.is_some_and(|next| matches!(*self.model.op(next), Op::Ite(same, ..) if same == select))
            };
            match self
                .selectors
                .contains(&select)
                .then_some(otherwise)
                .or_else(|| [otherwise, then].into_iter().find(is_reset))
            {
                Some(inner) => node = inner,
                None => break,
            }
        }
        node
    }

    /// What `node` takes at the next step, if it is a register.
    pub fn next(&self, node: NodeId) -> Option<NodeId> {
        let Op::State(state) = *self.model.op(node) else { return None };
        self.model.states[state as usize].next
    }

    /// The input of the top module that is a clock, if `node` is one, and whether it rises.
    fn clock(&self, node: NodeId) -> Option<bool> {
        let Op::Input(input) = *self.model.op(node) else { return None };
        let name = self.model.inputs[input as usize].name.as_ref()?;
        self.model
            .clocks
            .iter()
            .find(|clock| clock.input == *name && self.model.width(node) == 1)
            .map(|it| it.rising)
    }
}

/// Whether a `bind` can spell `path`. Nothing names a generate block that has no label.
pub fn is_spellable(path: &str) -> bool {
    path.split('.').all(|step| {
        let (name, indices) = step.split_at(step.find('[').unwrap_or(step.len()));
        let is_unlabelled =
            name.strip_prefix("genblk").is_some_and(|it| it.chars().all(|c| c.is_ascii_digit()));
        identifier(name) == name && !is_unlabelled && indices.chars().all(|c| "[]-0123456789".contains(c))
    })
}

/// The words of `scope` that a bound module can have.
pub fn bindable(scope: &Scope) -> impl Iterator<Item = (&str, Role, bool, NodeId)> {
    let words = scope.words.iter().filter(|(word, _)| word.can_be_bound && is_spellable(&word.name));
    words.map(|(word, node)| (word.name.as_str(), word.role, !word.stored.is_empty(), *node))
}

impl Names {
    /// `bits` has those of each of the scope's [`bindable`] words, and of its clock's ticks.
    pub fn new(probed: &Probed, plain: &Plain, index: usize, bits: &FxHashMap<NodeId, Vec<Signal>>) -> Self {
        let scope = &probed.scopes[index];
        let (words, by_port, carriers, constants) = Default::default();
        let ticks = scope.clock.as_ref().map(|clock| bits[&clock.2][0]);
        let mut this =
            Self { scope: index, words, by_port, carriers, constants, clock: None, ticks, reset: None };
        for (name, role, is_stored, node) in bindable(scope) {
            let mut port = name.replace(['.', '[', '-'], "_").replace(']', "");
            while this.by_port.contains_key(&port) {
                port.push('_');
            }
            let level = match role {
                Role::Input | Role::Output => Level::Port,
                Role::Inner if is_stored || plain.next(plain.behind(node)).is_some() => Level::Register,
                Role::Inner => Level::Wire,
            };
            let (word, bits, is_input) = (this.words.len(), bits[&node].clone(), role == Role::Input);
            this.by_port.insert(port.clone(), word);
            this.carry(plain, node, Carrier { word, offset: 0, low: 0, width: bits.len() as u32 });
            this.words.push(Word {
                name: name.into(),
                port,
                node,
                bits,
                level,
                is_input,
                values: Default::default(),
            });
        }
        (0..this.words.len()).for_each(|word| this.name_values(plain, &scope.path, word));
        let flags = || this.words.iter().enumerate().filter(|(_, word)| word.bits.len() == 1);
        let own = scope
            .clock
            .as_ref()
            .and_then(|(name, rising, _)| Some((flags().find(|it| it.1.name == *name)?.0, *rising)));
        let clock = own.or_else(|| flags().find_map(|(at, word)| Some((at, plain.clock(word.node)?))));
        let reset = probed.in_reset.map(|node| bits[&node][0]).and_then(|in_reset| {
            let (at, word) =
                flags().find(|(_, word)| word.is_input && word.bits[0].node() == in_reset.node())?;
            Some((at, word.bits[0] == in_reset))
        });
        Self { clock, reset, ..this }
    }

    /// Notes which nodes the bits of a word are, down to its parts.
    fn carry(&mut self, plain: &Plain, node: NodeId, whole: Carrier) {
        let mut pending = vec![(node, whole)];
        while let Some((node, part)) = pending.pop() {
            let node = plain.behind(node);
            let within = |node: NodeId, start: u32| {
                let (low, end) =
                    (part.low.max(start), (part.low + part.width).min(start + plain.model.width(node)));
                let offset = part.offset + low - part.low;
                (low < end).then(|| (node, Carrier { offset, low: low - start, width: end - low, ..part }))
            };
            match *plain.model.op(node) {
                Op::Const(_) => continue,
                Op::Slice { of, low } => pending.push((of, Carrier { low: part.low + low, ..part })),
                Op::Unary(Unary::Uext, lower) => pending.extend(within(lower, 0)),
                Op::Binary(Binary::Concat, upper, lower) => pending
                    .extend(within(lower, 0).into_iter().chain(within(upper, plain.model.width(lower)))),
                _ => {}
            }
            self.carriers.entry(node).or_default().push(part);
        }
    }

    /// A value keeps its name unless a port, or a value of another enum, has that.
    fn name_values(&mut self, plain: &Plain, path: &str, word: usize) {
        let name = &self.words[word].name;
        let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
        for (digits, name) in plain.enumerations.get(path.as_str()).copied().unwrap_or_default() {
            let is_free = identifier(name) == *name && !self.by_port.contains_key(name);
            if is_free && self.constants.entry(name.clone()).or_insert_with(|| digits.clone()) == digits {
                self.words[word].values.insert(digits.clone(), name.clone());
            }
        }
    }

    /// The identifiers in `text`. The digits of a number are none.
    pub fn identifiers(text: &str) -> impl Iterator<Item = &str> {
        text.split(|c: char| !c.is_ascii_alphanumeric() && !"_$'".contains(c))
    }

    pub fn words_in(&self, text: &str) -> impl Iterator<Item = usize> {
        Self::identifiers(text).filter_map(|name| self.by_port.get(name).copied())
    }
}
