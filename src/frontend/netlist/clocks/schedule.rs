//! Makes the edges of the clock inputs, the reset that waits for them, and the inputs that change with them.

use super::super::draft::{Moment, Role};
use super::super::graph::{Graph, Pending, Substitution};
use super::super::{Dialect, Options};
use super::roots::{Roots, Tick};
use super::{Clocking, Pulse};
use crate::base::Error;
use crate::model::{Binary, NodeId, Op, Sort, Unary};
use crate::setup::Ratio;
use rustc_hash::FxHashMap;

/// What a root does at the end of the step. One with no levels has one kind of edge, which all three stand for.
#[derive(Clone, Copy)]
struct Wave {
    moves: NodeId,
    rises: NodeId,
    falls: NodeId,
    level: Option<NodeId>,
}

struct Schedule<'g, 'a> {
    graph: &'g mut Graph<'a>,
    roots: &'g Roots,
    options: &'g Options,
    waves: Vec<Option<Wave>>,
    /// Whether the masters choose their own steps.
    is_free: bool,
    /// By owner of inputs: 1 in the first step, and in those after its edge.
    fresh: FxHashMap<(usize, bool), NodeId>,
    marks: Vec<(String, NodeId)>,
    out: Clocking,
}

/// Replaces all that is pending, but for the ticks of derived clocks.
pub fn apply(graph: &mut Graph, roots: &Roots, options: &Options) -> Clocking {
    let (leaves, masters) = (graph.leaves.len(), roots.masters());
    let (waves, is_free) = (vec![None; roots.all.len()], masters.len() > 1 || roots.may_idle);
    let (fresh, marks, out) = Default::default();
    let mut this = Schedule { graph, roots, options, waves, is_free, fresh, marks, out };
    (0..roots.all.len()).for_each(|root| this.describe(root));
    let (mut logic, mut shown) = (Substitution::default(), FxHashMap::default());
    for (node, pending) in this.graph.pending.clone() {
        match this.fill(node, pending) {
            Some(Ok(done)) => drop(logic.done.insert(node, done)),
            Some(Err(via)) => drop(logic.via.insert(node, via)),
            None => {}
        }
    }
    for input in (0..leaves).map(|leaf| this.graph.leaves[leaf].term).collect::<Vec<_>>() {
        if let Some([seen, drawn]) = this.input(input) {
            logic.done.insert(input, seen);
            shown.insert(input, drawn);
        }
    }
    let Schedule { marks, out, .. } = this;
    let carriers =
        graph.wires.iter().map(|wire| wire.node).chain(graph.found.ports.iter().map(|port| port.2));
    let carriers: Vec<NodeId> = carriers.collect();
    let carriers: Vec<NodeId> =
        carriers.into_iter().map(|node| show(graph, node, &shown, &mut logic)).collect();
    graph.rewrite(&mut logic, leaves);
    let places = graph
        .wires
        .iter_mut()
        .map(|wire| &mut wire.node)
        .chain(graph.found.ports.iter_mut().map(|port| &mut port.2));
    places.zip(carriers).for_each(|(place, node)| *place = node);
    graph.found.marks.extend(marks);
    if is_free && !options.setup.multiclock {
        let moves = graph.found.marks.iter().filter(|mark| out.timing.moves.contains(&mark.0));
        graph.found.fairness.extend(moves.map(|mark| mark.1).collect::<Vec<_>>());
    }
    out
}

/// A wire that only carries a clock keeps that input, so that a waveform and a test bench know it.
fn show(
    graph: &mut Graph,
    node: NodeId,
    shown: &FxHashMap<NodeId, NodeId>,
    logic: &mut Substitution,
) -> NodeId {
    let op = graph.folder.model.op(node).clone();
    match op {
        _ if shown.contains_key(&node) => shown[&node],
        Op::Slice { of, .. } if shown.contains_key(&of) => {
            graph.folder.apply(op.with_operands(|of| shown[&of]), graph.folder.model.sort(node))
        }
        Op::Binary(Binary::Concat, upper, lower)
            if is_carrier(graph, upper, shown) || is_carrier(graph, lower, shown) =>
        {
            let parts = [lower, upper].map(|part| show(graph, part, shown, logic));
            graph.folder.concat(&parts)
        }
        _ => logic.apply(&mut graph.folder, node),
    }
}

fn is_carrier(graph: &Graph, node: NodeId, shown: &FxHashMap<NodeId, NodeId>) -> bool {
    let model = &graph.folder.model;
    [0, model.width(node) - 1].into_iter().any(|bit| shown.contains_key(&model.origin(node, bit).0))
}

impl Schedule<'_, '_> {
    fn mark(&mut self, name: String, node: NodeId) -> String {
        self.marks.push((name.clone(), node));
        name
    }

    fn describe(&mut self, index: usize) {
        let (root, wave) = (&self.roots.all[index], self.wave(index));
        let is_steady = self.graph.folder.is(wave.moves, true);
        let moves = (!is_steady).then(|| self.mark(format!("{}#ticks", root.name), wave.moves));
        self.out.timing.moves.extend(moves.clone().filter(|_| root.follows.is_none()));
        match wave.level {
            Some(level) => {
                let name = self.mark(format!("{}#level", root.name), level);
                self.out.timing.levels.push(name);
                self.out.timing.has_half_steps = !self.options.setup.multiclock;
            }
            None => self.out.pulses.push(Pulse { pin: root.pin, rising: root.rises, tick: moves }),
        }
    }

    fn wave(&mut self, index: usize) -> Wave {
        if let Some(wave) = self.waves[index] {
            return wave;
        }
        let root = &self.roots.all[index];
        let wave = if let Some((parent, ratio)) = &root.follows {
            let parent = self.wave(*parent);
            match ratio.least.filter(|&least| least < ratio.every) {
                Some(least) => self.vary(parent, least, ratio.every, &root.name),
                None => self.divide(parent, ratio, &root.name),
            }
        } else {
            let moves = match self.is_free && !root.is_aside {
                true => self.graph.add_leaf(Role::Free, Sort::Bits(1), format!("{}#ticks", root.name)),
                false => self.graph.folder.constant(1, 1u8),
            };
            let level = root.has_levels.then(|| self.early_state(1, None, format!("{}#level", root.name)));
            level.map_or(Wave { moves, rises: moves, falls: moves, level }, |level| {
                self.graph.leaf_mut(level).next = Some(self.graph.folder.binary(Binary::Xor, level, moves));
                let (rises, falls) =
                    (self.graph.folder.and_not(moves, level), self.graph.folder.and(moves, level));
                Wave { moves, rises, falls, level: Some(level) }
            })
        };
        *self.waves[index].insert(wave)
    }

    fn early_state(&mut self, width: u32, start: Option<u64>, name: String) -> NodeId {
        let state = self.graph.add_state(width, start, name);
        self.graph.leaf_mut(state).moment = Moment::Clocks;
        state
    }

    /// A clock that rises with every n-th rising edge of `parent`, and falls n edges later.
    fn divide(&mut self, parent: Wave, ratio: &Ratio, name: &str) -> Wave {
        let (every, width) = (u64::from(ratio.every), ratio.every.next_power_of_two().ilog2());
        if every == 1 {
            return parent;
        }
        // The rising edges of the parent since its own.
        let since = self.early_state(
            width,
            ratio.phase.map(|phase| every - 1 - u64::from(phase)),
            format!("{name}#phase"),
        );
        let folder = &mut self.graph.folder;
        let (last, zero) = (folder.constant(width, every - 1), folder.constant(width, 0u8));
        let (is_due, more) =
            (folder.binary(Binary::Ugte, since, last), folder.unary(Unary::Inc, since, width));
        let (rises, counted) = (folder.and(parent.rises, is_due), folder.ite(is_due, zero, more));
        let next = folder.ite(parent.rises, counted, since);
        let wave = parent.level.map_or(Wave { moves: rises, rises, falls: rises, level: None }, |level| {
            let is_low = folder.not(level);
            let (halves, last) = (folder.concat(&[is_low, since]), folder.constant(width + 1, every - 1));
            let (level, ends) =
                (folder.binary(Binary::Ulte, halves, last), folder.binary(Binary::Eq, halves, last));
            let falls = folder.and(parent.moves, ends);
            Wave { moves: folder.or(rises, falls), rises, falls, level: Some(level) }
        });
        self.graph.leaf_mut(since).next = Some(next);
        wave
    }

    /// A clock each of whose periods is any number of periods of `parent`, from `least` to `most`.
    fn vary(&mut self, parent: Wave, least: u32, most: u32, name: &str) -> Wave {
        let width = most.next_power_of_two().ilog2();
        let since = self.early_state(width, None, format!("{name}#phase"));
        let level = parent.level.map(|_| self.early_state(1, None, format!("{name}#level")));
        let chosen = self.graph.add_leaf(Role::Free, Sort::Bits(1), format!("{name}#early"));
        let folder = &mut self.graph.folder;
        let [may, must] = [least, most].map(|edges| {
            let last = folder.constant(width, u64::from(edges) - 1);
            folder.binary(Binary::Ugte, since, last)
        });
        let is_early = folder.and(may, chosen);
        let is_due = folder.or(must, is_early);
        let rises = folder.and(parent.rises, is_due);
        let wave = level.map_or(Wave { moves: rises, rises, falls: rises, level }, |level| {
            let (at_will, at_last) = (folder.and(parent.moves, chosen), folder.and(parent.falls, must));
            let ends = folder.or(at_will, at_last);
            let (rises, falls) = (folder.and_not(rises, level), folder.and(ends, level));
            Wave { moves: folder.or(rises, falls), rises, falls, level: Some(level) }
        });
        let (zero, more) = (folder.constant(width, 0u8), folder.unary(Unary::Inc, since, width));
        let counts = folder.and_not(parent.rises, must);
        let counted = folder.ite(counts, more, since);
        self.graph.leaf_mut(since).next = Some(self.graph.folder.ite(wave.rises, zero, counted));
        if let Some(level) = level {
            self.graph.leaf_mut(level).next = Some(self.graph.folder.binary(Binary::Xor, level, wave.moves));
        }
        wave
    }

    /// What `node` becomes, or as an error the node that it becomes the image of.
    fn fill(&mut self, node: NodeId, pending: Pending) -> Option<Result<NodeId, NodeId>> {
        let is_smtbmc = self.options.dialect == Dialect::Smtbmc;
        let refuse = |this: &mut Self, edge: Option<usize>, cause: &str| {
            let edge = edge.map(|edge| &this.graph.edges[edge]);
            let name = edge.and_then(|edge| this.graph.flat.name_of(edge.clock?));
            let cause = cause.replace("{}", &name.map_or("of this block".into(), |name| format!("`{name}`")));
            let error =
                edge.map_or(Error::new(&cause), |edge| this.graph.flat.blame(edge.user, cause.clone()));
            this.graph.fault(Sort::Bits(1), error)
        };
        Some(Ok(match pending {
            Pending::Unknown(_) => return None,
            Pending::InReset(first_steps) if self.is_plain() => return Some(Err(first_steps)),
            Pending::InReset(_) => self.reset(),
            Pending::DefaultTick { edge } => match (&self.roots.masters()[..], self.roots.default_owner) {
                ([], _) => self.graph.folder.constant(1, 1u8),
                (_, Some((root, _))) | (&[root], _)
                    if !self.options.setup.multiclock || self.roots.all[root].is_declared =>
                {
                    self.wave(root).rises
                }
                _ => refuse(
                    self,
                    Some(edge),
                    "it has no clock, and the design has no single one: name it, or give --clock",
                ),
            },
            Pending::Tick { edge, .. } => match self.roots.ticks[&node] {
                Tick::Never => self.graph.folder.constant(1, 0u8),
                Tick::Edge { root, rising }
                    if self.roots.all[root].has_levels || rising == self.roots.all[root].rises =>
                {
                    if rising {
                        self.wave(root).rises
                    } else {
                        self.wave(root).falls
                    }
                }
                Tick::Derived(_) if !is_smtbmc => return None,
                _ => refuse(
                    self,
                    edge,
                    "the clock {} is neither an input nor an input behind a clock gate (a latch and an AND), so it \
                     does not tick at every step. Set `multiclock on` to let clocks tick apart",
                ),
            },
        }))
    }

    /// Whether every clock ticks at every step.
    fn is_plain(&self) -> bool {
        self.waves.iter().flatten().all(|wave| wave.level.is_none() && self.graph.folder.is(wave.moves, true))
    }

    /// It lasts until each clock has had its cycles, and ends as an input changes.
    fn reset(&mut self) -> NodeId {
        let in_reset = self.graph.add_state(1, Some(1), "#reset".into());
        let owner = self.roots.default_owner.map(|owner| self.edge_of(owner));
        let mut ends = owner.unwrap_or_else(|| self.graph.folder.constant(1, 1u8));
        let steps = self.options.setup.reset_steps.max(1) as u64;
        let (rounds, cycles) = if self.options.setup.resets_in_rounds { (steps, 1) } else { (1, steps) };
        let (mut counts, mut have_ticked) = (Vec::new(), self.graph.folder.constant(1, 1u8));
        for (index, root) in self.roots.all.iter().enumerate().filter(|(_, root)| !root.is_aside) {
            let (edges, moves) = (cycles * if root.has_levels { 2 } else { 1 }, self.wave(index).moves);
            let (count, next, is_done) = self.count_up(moves, edges, format!("{}#reset_edges", root.name));
            have_ticked = self.graph.folder.and(have_ticked, is_done);
            counts.push((count, next));
        }
        let mut is_over = have_ticked;
        if rounds > 1 {
            let (round, next, is_last) = self.count_up(have_ticked, rounds, "#reset_rounds".into());
            (self.graph.leaf_mut(round).next, is_over) = (Some(next), is_last);
        }
        for (count, mut next) in counts {
            let folder = &mut self.graph.folder;
            if rounds > 1 {
                let (zero, restarts) =
                    (folder.constant(folder.model.width(count), 0u8), folder.and_not(have_ticked, is_over));
                next = folder.ite(restarts, zero, next);
            }
            self.graph.leaf_mut(count).next = Some(next);
        }
        ends = self.graph.folder.and(ends, is_over);
        for root in &self.roots.all {
            if let Some((parent, ratio)) =
                root.follows.as_ref().filter(|it| it.1.every > 1 && it.1.least.is_none())
            {
                let is_whole = self.whole_periods(*parent, ratio.every, in_reset, &root.name);
                ends = self.graph.folder.and(ends, is_whole);
            }
        }
        self.graph.leaf_mut(in_reset).next = Some(self.graph.folder.and_not(in_reset, ends));
        self.out.timing.reset = Some(self.mark("#reset".into(), in_reset));
        in_reset
    }

    /// A state that counts `event` up to `last`, its next value, and whether that is `last`.
    fn count_up(&mut self, event: NodeId, last: u64, name: String) -> (NodeId, NodeId, NodeId) {
        let width = last.ilog2() + 1;
        let count = self.graph.add_state(width, Some(0), name);
        let folder = &mut self.graph.folder;
        let (all, more) = (folder.constant(width, last), folder.unary(Unary::Inc, count, width));
        let is_short = folder.binary(Binary::Ult, count, all);
        let counts = folder.and(event, is_short);
        let next = folder.ite(counts, more, count);
        (count, next, folder.binary(Binary::Ugte, next, all))
    }

    /// 1 if the reset has lasted whole periods of a fraction of `parent` when this step ends. The fraction then has the
    /// phase after the reset that it had before.
    fn whole_periods(&mut self, parent: usize, every: u32, in_reset: NodeId, name: &str) -> NodeId {
        let (width, rises) = (every.next_power_of_two().ilog2(), self.wave(parent).rises);
        let count = self.graph.add_state(width, Some(0), format!("{name}#reset_phase"));
        let folder = &mut self.graph.folder;
        let (last, zero) = (folder.constant(width, u64::from(every) - 1), folder.constant(width, 0u8));
        let (wraps, more) = (folder.binary(Binary::Eq, count, last), folder.unary(Unary::Inc, count, width));
        let (counts, counted) = (folder.and(rises, in_reset), folder.ite(wraps, zero, more));
        let next = folder.ite(counts, counted, count);
        self.graph.leaf_mut(count).next = Some(next);
        self.graph.folder.binary(Binary::Eq, next, zero)
    }

    fn edge_of(&mut self, (root, both_edges): (usize, bool)) -> NodeId {
        let wave = self.wave(root);
        match &self.roots.all[root].follows {
            _ if !both_edges => wave.rises,
            // A fraction whose falling edge clocks nothing has no step for it, so that may be at any edge of its parent.
            Some((parent, _)) if wave.level.is_none() => self.edge_of((*parent, true)),
            _ => wave.moves,
        }
    }

    /// What the design sees of `input`, and what a waveform shows, unless both are just that.
    fn input(&mut self, input: NodeId) -> Option<[NodeId; 2]> {
        #[derive(Clone, Copy, PartialEq)]
        enum Fate {
            Free,
            Clock(usize),
            Held((usize, bool)),
        }
        if !matches!(self.graph.leaf(input)?.role, Role::Port | Role::Free) {
            return None;
        }
        let width = self.graph.folder.model.width(input);
        let mut fate =
            |bit| match (self.roots.by_pin.get(&(input, bit)), self.roots.owner(self.graph, (input, bit))) {
                (Some(&root), _) => Fate::Clock(root),
                (None, Some(owner)) => {
                    let edge = self.edge_of(owner);
                    if self.graph.folder.is(edge, true) { Fate::Free } else { Fate::Held(owner) }
                }
                (None, None) => Fate::Free,
            };
        let fates: Vec<Fate> = (0..width).map(&mut fate).collect();
        if fates.iter().all(|&fate| fate == Fate::Free) {
            return None;
        }
        let (name, mut low, mut parts) =
            (self.graph.leaf(input)?.title().to_owned(), 0, [Vec::new(), Vec::new()]);
        for run in fates.chunk_by(|a, b| a == b) {
            let drawn = self.graph.folder.slice(input, low, run.len() as u32);
            let [seen, shown] = match run[0] {
                Fate::Free => [drawn; 2],
                Fate::Held(owner) => [self.held(drawn, owner, &name); 2],
                Fate::Clock(root) => match self.wave(root).level {
                    Some(level) => [level; 2],
                    None => [self.graph.folder.constant(1, !self.roots.all[root].rises), drawn],
                },
            };
            parts[0].push(seen);
            parts[1].push(shown);
            low += run.len() as u32;
        }
        let [seen, shown] = parts.map(|parts| self.graph.folder.concat(&parts));
        if shown != input {
            let leaf = self.graph.leaf_mut(input);
            (leaf.role, leaf.name) = (Role::Free, Some(format!("{name}#drawn")));
        }
        Some([seen, shown])
    }

    fn held(&mut self, drawn: NodeId, owner: (usize, bool), name: &str) -> NodeId {
        if !self.fresh.contains_key(&owner) {
            let fresh = self.graph.add_state(1, Some(1), format!("{}#ticked", self.roots.all[owner.0].name));
            self.graph.leaf_mut(fresh).next = Some(self.edge_of(owner));
            self.fresh.insert(owner, fresh);
        }
        let before =
            self.graph.add_state(self.graph.folder.model.width(drawn), Some(0), format!("{name}#held"));
        let value = self.graph.folder.ite(self.fresh[&owner], drawn, before);
        self.graph.leaf_mut(before).next = Some(value);
        value
    }
}
