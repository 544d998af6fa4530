//! Finds the inputs that are clocks, and what the set-up says of them.

use super::super::clock_gates::literal;
use super::super::draft::Role;
use super::super::graph::{Graph, Pending};
use super::super::{Dialect, Options};
use super::Pin;
use crate::base::Result;
use crate::model::{Binary, NodeId, Op};
use crate::setup::{Given, Ratio};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone)]
pub struct Root {
    pub pin: Pin,
    pub name: String,
    /// The edges that are used.
    pub rises: bool,
    pub falls: bool,
    /// Whether it spends steps at both its levels.
    pub has_levels: bool,
    pub is_declared: bool,
    /// The root that it is a fraction of.
    pub follows: Option<(usize, Ratio)>,
    /// Whether it ticks at every step: as no verdict depends on it, or as sby has it so.
    pub is_aside: bool,
}

/// What a pending tick is.
#[derive(Clone, Copy, PartialEq)]
pub enum Tick {
    Never,
    Edge {
        root: usize,
        rising: bool,
    },
    /// Of a clock that the design makes, with this level.
    Derived(NodeId),
    /// One that no verdict depends on, and that would need finer steps.
    Unmodelled,
}

#[derive(Default)]
pub struct Roots {
    pub all: Vec<Root>,
    pub by_pin: FxHashMap<Pin, usize>,
    pub ticks: BTreeMap<NodeId, Tick>,
    /// The inputs that the set-up gives to a root, and whether they change after both its edges.
    pub owners: FxHashMap<Pin, (usize, bool)>,
    /// The same for all other inputs.
    pub default_owner: Option<(usize, bool)>,
    /// Whether a step may end in no edge, so that an input can change in between.
    pub may_idle: bool,
    /// The inputs that an assumption holds at one value.
    tied: FxHashSet<Pin>,
    /// As [`crate::setup::Setup::infers_clock`].
    infers: bool,
}

impl Roots {
    pub fn find(graph: &mut Graph, inside: &[bool], options: &Options) -> Result<Self> {
        let (mut roots, is_smtbmc) = (Self::default(), options.dialect == Dialect::Smtbmc);
        roots.infers = options.setup.infers_clock && options.setup.clocks.is_empty();
        roots.declare(graph)?;
        for &constraint in graph.found.constraints.iter().filter(|_| !is_smtbmc) {
            let bits = graph.folder.implied(constraint, true).into_iter().map(|(node, _)| node);
            roots.tied.extend(bits.map(|node| graph.folder.model.origin(node, 0)));
        }
        let ticks = graph.pending.iter().filter_map(|(&node, pending)| match *pending {
            Pending::Tick { level, edge } => Some((node, level, edge.is_some())),
            _ => None,
        });
        let (needed, aside): (Vec<_>, Vec<_>) = ticks.partition(|it| is_smtbmc || inside[it.0.index()]);
        for &(node, level, _) in &needed {
            let tick = roots.classify(graph, level, is_smtbmc);
            roots.ticks.insert(node, tick);
        }
        let mut undeclared = false;
        for &(node, level, _) in needed.iter().filter(|it| it.2 && !is_smtbmc) {
            if roots.ticks[&node] == Tick::Derived(level) {
                let (pins, is_ambiguous) = roots.behind(graph, level);
                undeclared |= is_ambiguous;
                for pin in pins {
                    roots.add(graph, pin, false);
                }
            }
        }
        if undeclared && !options.setup.resets.is_empty() {
            let warning = "a clock is a gate of several inputs, and need not tick during the reset: \
                           say with --clock which of them is a clock";
            graph.found.warnings.push(warning.into());
        }
        roots.all.iter_mut().for_each(|root| root.rises |= !root.falls);
        if roots.infers {
            roots.tie_together();
        }
        let stores = graph.leaves.iter().filter(|leaf| options.glitches && inside[leaf.term.index()]);
        let controls = stores.flat_map(|leaf| leaf.controls.iter().chain(&leaf.opens)).copied();
        roots.may_idle = !is_smtbmc && (options.setup.multiclock || roots.has_free_gate(graph, controls));
        let read = pins_read(graph, inside);
        for (node, level, _) in aside {
            let tick = roots.classify_aside(graph, level, &read);
            roots.ticks.insert(node, tick);
        }
        Ok(roots)
    }

    /// Lets every root tick with the first, and the other inputs change with that.
    fn tie_together(&mut self) {
        let Some(first) = self.all.first() else { return };
        let ratio = Ratio { of: first.name.clone(), every: 1, phase: Some(0), least: None };
        for (index, root) in self.all.iter_mut().enumerate() {
            (root.is_declared, root.follows) = (true, (index > 0).then(|| (0, ratio.clone())));
        }
        self.default_owner = Some((0, false));
    }

    /// The root that `root` is a fraction of in the end.
    pub fn master(&self, mut root: usize) -> usize {
        while let Some((parent, _)) = self.all[root].follows {
            root = parent;
        }
        root
    }

    /// The roots that follow no other, and that a verdict depends on.
    pub fn masters(&self) -> Vec<usize> {
        (0..self.all.len()).filter(|&it| self.all[it].follows.is_none() && !self.all[it].is_aside).collect()
    }

    fn add(&mut self, graph: &Graph, pin: Pin, is_aside: bool) -> usize {
        *self.by_pin.entry(pin).or_insert_with(|| {
            let is_carrier =
                |node| graph.folder.model.width(node) == 1 && graph.folder.model.origin(node, 0) == pin;
            let is_part = graph.folder.model.width(pin.0) > 1;
            let field = graph.wires.iter().take_while(|_| is_part).find(|wire| is_carrier(wire.node));
            let name = field.map_or_else(|| graph.name_of(pin.0, pin.1), |wire| wire.name.clone());
            let (rises, falls, has_levels, is_declared, follows) = Default::default();
            self.all.push(Root { pin, name, rises, falls, has_levels, is_declared, follows, is_aside });
            self.all.len() - 1
        })
    }

    fn declare(&mut self, graph: &Graph) -> Result<()> {
        let declare = |this: &mut Self, level: NodeId, given: &Given| {
            let pin = graph.folder.model.origin(level, 0);
            if !is_input(graph, pin) {
                let cause = format!(
                    "`{}` is no input, so the design says when it ticks. Cut it to say otherwise",
                    given.text
                );
                return Err(given.error(cause));
            }
            let root = this.add(graph, pin, false);
            this.all[root].is_declared = true;
            Ok(root)
        };
        let (mut inputs, mut both_edges) = (Vec::new(), FxHashSet::default());
        for declared in &graph.found.clocks {
            let (clock, name) = (&declared.clock, &declared.clock.name);
            let root = declare(self, declared.level, name)?;
            both_edges.extend(clock.both_edges.then_some(root));
            inputs
                .extend(clock.inputs.iter().zip(&declared.inputs).map(|(given, &word)| (given, word, root)));
            let Some((ratio, level)) = clock.follows.as_ref().zip(declared.follows) else { continue };
            let follows = (declare(self, level, &name.with(&ratio.of))?, ratio.clone());
            match &self.all[root].follows {
                Some(known) if *known != follows => {
                    return Err(name.error(format_args!("`{}` has two ratios", name.text)));
                }
                None if self.master(follows.0) == root => {
                    return Err(name.error(format_args!("`{}` cannot be a fraction of itself", name.text)));
                }
                _ => self.all[root].follows = Some(follows),
            }
        }
        // A name counts for more than a glob, and then the later for more than the earlier.
        inputs.sort_by_key(|(given, ..)| !given.is_glob());
        for (_, word, root) in inputs {
            let pins = (0..graph.folder.model.width(word)).map(|bit| graph.folder.model.origin(word, bit));
            self.owners.extend(pins.map(|pin| (pin, (root, both_edges.contains(&root)))));
        }
        if let [only] = self.masters()[..] {
            self.default_owner = Some((only, both_edges.contains(&only)));
        }
        Ok(())
    }

    fn may_be_root(&self, graph: &Graph, pin: Pin) -> bool {
        self.by_pin.contains_key(&pin)
            || self.infers && graph.leaf(pin.0).is_some_and(|leaf| leaf.role == Role::Undriven)
            || (is_input(graph, pin) && !self.owners.contains_key(&pin) && !self.tied.contains(&pin))
    }

    fn classify(&mut self, graph: &Graph, level: NodeId, is_aside: bool) -> Tick {
        let (pin, rising) = literal(&graph.folder.model, level, 0, true);
        match graph.folder.model.op(pin.0) {
            Op::Const(_) => Tick::Never,
            _ if self.may_be_root(graph, pin) => {
                let root = self.add(graph, pin, is_aside);
                *(if rising { &mut self.all[root].rises } else { &mut self.all[root].falls }) = true;
                Tick::Edge { root, rising }
            }
            _ => Tick::Derived(level),
        }
    }

    /// An input that a verdict reads stays free, even if it clocks something else.
    fn classify_aside(&mut self, graph: &Graph, level: NodeId, read: &Read) -> Tick {
        let (pin, rising) = literal(&graph.folder.model, level, 0, true);
        match self.by_pin.get(&pin) {
            Some(&root) => Tick::Edge { root, rising },
            None if read.has(pin) => Tick::Unmodelled,
            None => Some(self.classify(graph, level, true))
                .filter(|it| *it != Tick::Derived(level))
                .unwrap_or(Tick::Unmodelled),
        }
    }

    /// The inputs that reach `level` as clocks: through the arms of multiplexers, and through gates. Of two inputs
    /// of a gate it takes those that are clocks anyway, and says so if there is none.
    fn behind(&self, graph: &Graph, level: NodeId) -> (Vec<Pin>, bool) {
        let model = &graph.folder.model;
        let at = |node, bit| literal(model, node, bit, true).0;
        let operands = |(node, bit): Pin| match *model.op(node) {
            Op::Ite(_, a, b) if graph.is_latch_state(a) || graph.is_latch_state(b) => None,
            Op::Ite(_, a, b) => Some(([at(a, bit), at(b, bit)], true)),
            Op::Binary(Binary::And | Binary::Or | Binary::Xor | Binary::Xnor, a, b) => {
                Some(([at(a, bit), at(b, bit)], false))
            }
            _ => None,
        };
        let (start, mut is_ambiguous) = (at(level, 0), false);
        let (mut found, mut open) = (FxHashMap::<Pin, Vec<Pin>>::default(), vec![start]);
        while let Some(&pin) = open.last() {
            let mut pins = match operands(pin) {
                None => Vec::from_iter(self.may_be_root(graph, pin).then_some(pin)),
                Some((arms, is_choice)) => {
                    if let Some(&missing) = arms.iter().find(|arm| !found.contains_key(arm)) {
                        open.push(missing);
                        continue;
                    }
                    let mut pins = [&found[&arms[0]][..], &found[&arms[1]]].concat();
                    if !is_choice && arms.iter().all(|arm| !found[arm].is_empty()) {
                        let sides = arms
                            .iter()
                            .filter(|arm| found[*arm].iter().any(|it| self.by_pin.contains_key(it)));
                        pins = sides.flat_map(|arm| found[arm].clone()).collect();
                        is_ambiguous |= pins.is_empty();
                    }
                    pins
                }
            };
            pins.sort_unstable();
            pins.dedup();
            found.insert(pin, pins);
            open.pop();
        }
        (found.remove(&start).unwrap_or_default(), is_ambiguous)
    }

    /// The root after whose edge an input changes.
    pub fn owner(&self, graph: &Graph, pin: Pin) -> Option<(usize, bool)> {
        let is_stimulus = graph.leaf(pin.0).is_some_and(|leaf| leaf.is_stimulus);
        self.owners.get(&pin).copied().or(self.default_owner.filter(|_| is_stimulus))
    }

    /// Whether a derived clock, or one of `controls`, reads an input that may change at any moment.
    fn has_free_gate(&self, graph: &Graph, controls: impl Iterator<Item = NodeId>) -> bool {
        let levels = self
            .ticks
            .values()
            .filter_map(|it| if let Tick::Derived(level) = *it { Some(level) } else { None });
        let (levels, model): (Vec<NodeId>, _) = (levels.chain(controls).collect(), &graph.folder.model);
        let mut read = pins_read(graph, &model.cone(levels.iter().copied()));
        read.whole.extend(levels.iter().filter(|&&level| matches!(model.op(level), Op::Input(_))));
        let pins = read.whole.iter().flat_map(|&input| (0..model.width(input)).map(move |bit| (input, bit)));
        pins.chain(read.bits.iter().copied()).any(|pin| {
            let is_free = graph.leaf(pin.0).is_some_and(|leaf| leaf.role != Role::Undefined);
            is_free
                && !self.by_pin.contains_key(&pin)
                && !self.tied.contains(&pin)
                && self.owner(graph, pin).is_none()
        })
    }
}

fn is_input(graph: &Graph, (node, _): Pin) -> bool {
    graph.leaf(node).is_some_and(|leaf| matches!(leaf.role, Role::Port | Role::Free))
}

/// Inputs, and bits of others.
#[derive(Default)]
struct Read {
    whole: FxHashSet<NodeId>,
    bits: FxHashSet<Pin>,
}

impl Read {
    fn has(&self, pin: Pin) -> bool {
        self.whole.contains(&pin.0) || self.bits.contains(&pin)
    }
}

/// What the nodes `inside` read of the inputs.
fn pins_read(graph: &Graph, inside: &[bool]) -> Read {
    let (model, mut read) = (&graph.folder.model, Read::default());
    let is_input = |node: &NodeId| matches!(model.op(*node), Op::Input(_));
    for node in model.ids().filter(|node| inside.get(node.index()) == Some(&true)) {
        match *model.op(node) {
            Op::Slice { of, low } if is_input(&of) => {
                read.bits.extend((low..low + model.width(node)).map(|bit| (of, bit)))
            }
            Op::Input(_) if model.width(node) == 1 => drop(read.whole.insert(node)),
            _ => read.whole.extend(graph.reads(node).filter(|it| is_input(it) && inside[it.index()])),
        }
    }
    read
}
