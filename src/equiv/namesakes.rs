//! Finds the signals of the second design that have the names of the reference's registers.

use super::ports::element;
use crate::model::{Declaration, Direction, Model, NodeId, Op, Sort, Unary};
use rustc_hash::{FxHashMap, FxHashSet};

/// A bit of a node.
pub type Place = (NodeId, u32);

/// The words of one design by name. A register hides a wire of its name.
pub struct Names<'a> {
    design: &'a Model,
    words: FxHashMap<String, NodeId>,
    ranges: FxHashMap<&'a str, &'a Declaration>,
}

impl<'a> Names<'a> {
    pub fn new(design: &'a Model) -> Self {
        let states = design.states.iter().filter_map(|state| Some((state.name.as_deref()?, state.node)));
        Self::with(design, states)
    }

    /// The flip-flops that are named after a register's bit, by the name of that.
    fn of_flops(design: &'a Model) -> Self {
        let single = design.states.iter().filter(|state| design.sort(state.node) == Sort::Bits(1));
        let words = single.filter_map(|state| Some((register_of_flop(state.name.as_deref()?)?, state.node)));
        Self { design, words: words.collect(), ranges: FxHashMap::default() }
    }

    pub fn of_wires(design: &'a Model) -> Self {
        Self::with(design, [].into_iter())
    }

    fn with(design: &'a Model, more: impl Iterator<Item = (&'a str, NodeId)>) -> Self {
        let wires = design.wires.iter().map(|wire| (wire.name.as_str(), wire.node));
        let words = wires.chain(more).filter(|&(_, node)| !design.sort(node).is_array());
        let words = words.map(|(name, node)| (name.replace('/', "."), node)).collect();
        let ranges = design.declarations.iter().filter(|it| it.width.is_some());
        Self { design, words, ranges: ranges.map(|it| (it.path.as_str(), it)).collect() }
    }

    /// The index that the word `name` declares for a bit.
    fn index(&self, name: &str, bit: u32) -> i64 {
        match self.ranges.get(name) {
            Some(&&Declaration { offset, upto: true, width: Some(width), .. }) => {
                offset + i64::from(width) - 1 - i64::from(bit)
            }
            range => range.map_or(0, |it| it.offset) + i64::from(bit),
        }
    }

    fn at(&self, name: &str, index: i64) -> Option<Place> {
        let &node = self.words.get(name)?;
        let bit = u32::try_from(index.abs_diff(self.index(name, 0))).ok()?;
        (bit < self.design.width(node) && self.index(name, bit) == index).then_some((node, bit))
    }

    /// The namesake of a `bit` of the word `name` of `other`, whose `width` is known unless only a part of it is
    /// left. Either side may have split a word into bits. A word of another width or direction has another meaning.
    pub fn find(&self, other: &Names, name: &str, width: Option<u32>, bit: u32) -> Option<Place> {
        let (index, own) = (other.index(name, bit), name.replace('/', "."));
        let last = width.map(|width| other.index(name, 0).max(other.index(name, width - 1)));
        if let Some(&node) = self.words.get(&own) {
            let ranges = self.ranges.get(own.as_str()).zip(other.ranges.get(name));
            let is_alike = width.is_none_or(|width| width == self.design.width(node))
                && ranges.is_none_or(|(a, b)| a.upto == b.upto || a.width == Some(1));
            return self.at(&own, index).filter(|_| is_alike);
        }
        let single = |index: i64| self.words.get(&format!("{own}[{index}]"));
        if let Some(&node) = single(index).filter(|&&node| self.design.width(node) == 1) {
            return last.is_none_or(|last| single(last + 1).is_none()).then_some((node, 0));
        }
        let (word, index) = element(&own).filter(|_| width == Some(1))?;
        self.at(word, index.into())
    }
}

/// `u.x[3]` for the state in the cell `u/x_reg[3]` or `u/x_reg_3_`, as commercial synthesis tools name flip-flops.
fn register_of_flop(state: &str) -> Option<String> {
    let (register, rest) = state.rsplit_once("_reg")?;
    let (indices, _) = rest.split_once('.')?;
    let indices = indices.split(['[', ']', '_']).filter(|index| !index.is_empty());
    let indices: Option<String> =
        indices.map(|index| Some(format!("[{}]", index.parse::<u32>().ok()?))).collect();
    Some(register.replace('/', ".") + &indices?)
}

/// `("x", 4)` for the state `x[7:4]`, or for `x[4]` if `x` has a range of its own.
fn part<'a>(names: &Names, name: &'a str) -> Option<(&'a str, u32)> {
    let (word, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let low =
        range.split_once(':').map(|ends| ends.1).or(names.ranges.contains_key(word).then_some(range))?;
    Some((word, low.parse().ok()?))
}

/// The bit of a state that `place` shows, unless an asynchronous control or a latch's gate is active. It comes
/// with whether it is negated.
pub fn state_behind(design: &Model, (node, bit): Place) -> Option<((usize, u32), bool)> {
    let (node, bit) = design.origin(node, bit);
    match *design.op(node) {
        Op::State(state) => Some(((state as usize, bit), false)),
        Op::Unary(Unary::Not, inverse) => state_behind(design, (inverse, bit)).map(|it| (it.0, !it.1)),
        Op::Ite(control, a, b) => [b, a].into_iter().find_map(|arm| {
            let (held, bit) = design.origin(arm, bit);
            let &Op::State(state) = design.op(held) else { return None };
            let (next, _) = design.origin(design.states[state as usize].next?, bit);
            matches!(*design.op(next), Op::Ite(same, ..) if same == control)
                .then_some(((state as usize, bit), false))
        }),
        _ => None,
    }
}

/// Whether `place` shows a latch that passes on another state. The first value of such a one may never show.
pub fn is_slave(design: &Model, (node, bit): Place) -> bool {
    let (node, bit) = design.origin(node, bit);
    let shows_state = |node: NodeId| state_behind(design, (node, bit)).is_some();
    match *design.op(node) {
        Op::Unary(Unary::Not, inverse) => is_slave(design, (inverse, bit)),
        Op::Ite(_, a, b) => [node, a, b].into_iter().all(shows_state),
        _ => false,
    }
}

/// The bits of states that wires show as such latches.
pub fn slaves(design: &Model) -> FxHashSet<(usize, u32)> {
    let words = design.wires.iter().map(|wire| wire.node).filter(|&node| !design.sort(node).is_array());
    let places = words.flat_map(|node| (0..design.width(node)).map(move |bit| (node, bit)));
    places.filter(|&it| is_slave(design, it)).filter_map(|it| Some(state_behind(design, it)?.0)).collect()
}

/// By state of the reference, and bit: its namesake, if it has one.
type Table = Vec<Vec<Option<Place>>>;

/// A bit goes by its own name, and else by that of a wire that carries it.
pub struct Namesakes {
    /// Among registers and wires. Registers with no name go by position, if both designs have as many.
    pub registers: Table,
    /// Among the flip-flops that are named after a bit. Such a one may hold the bit's inverse.
    pub flops: Table,
    /// Among the wires alone. That of a latch shows more than the state does, which has the same name.
    pub wires: Table,
}

impl Namesakes {
    pub fn new([reference, second]: [&Model; 2]) -> Self {
        let ours = Names::new(reference);
        let [registers, flops, wires] =
            [Names::new, Names::of_flops, Names::of_wires].map(|names| among(&ours, &names(second)));
        Self { registers, flops, wires }
    }

    /// A flip-flop or else a namesake, for a use in which the polarity does not matter.
    pub fn either(self) -> Table {
        let merge = |(flops, wires): (Vec<Option<Place>>, Vec<_>)| {
            flops.into_iter().zip(wires).map(|it| it.0.or(it.1)).collect()
        };
        self.flops.into_iter().zip(self.registers).map(merge).collect()
    }
}

fn among(ours: &Names, theirs: &Names) -> Table {
    let (reference, second) = (ours.design, theirs.design);
    let nameless = |design: &Model| {
        let states = design.states.iter().filter(|state| state.name.is_none());
        states.map(|state| (state.node, design.sort(state.node))).collect::<Vec<_>>()
    };
    let (first, other) = (nameless(reference), nameless(second));
    let are_alike = first.iter().map(|state| state.1).eq(other.iter().map(|state| state.1));
    let placed: FxHashMap<NodeId, NodeId> =
        first.iter().zip(&other).filter(|_| are_alike).map(|(a, b)| (a.0, b.0)).collect();
    let by_own_name = |state: &crate::model::State| -> Vec<Option<Place>> {
        let width = Some(reference.sort(state.node)).filter(|it| !it.is_array()).map_or(0, |it| it.width());
        let find = |bit| match state.name.as_deref() {
            None => Some((*placed.get(&state.node)?, bit)),
            Some(name) => match part(ours, name).filter(|_| !theirs.words.contains_key(name) || width == 1) {
                Some((word, low)) => theirs.find(ours, word, None, low + bit),
                None => theirs.find(ours, name, Some(width), bit),
            },
        };
        (0..width).map(find).collect()
    };
    let mut found: Vec<_> = reference.states.iter().map(by_own_name).collect();
    for wire in reference.wires.iter().filter(|wire| !reference.sort(wire.node).is_array()) {
        let width = reference.width(wire.node);
        for at in 0..width {
            if let Some(((state, bit), false)) = state_behind(reference, (wire.node, at))
                && let place @ None = &mut found[state][bit as usize]
            {
                *place = theirs.find(ours, &wire.name, Some(width), at);
            }
        }
    }
    found
}

/// The states of the reference that have an initial value, each with a bit that stores a namesake of one of its own.
pub fn of_initialised(designs @ [reference, second]: [&Model; 2]) -> Vec<(usize, (usize, u32))> {
    let named = Namesakes::new(designs).either().into_iter().enumerate();
    let places = named.filter(|it| reference.states[it.0].init.is_some());
    let places =
        places.flat_map(|(state, places)| places.into_iter().flatten().map(move |place| (state, place)));
    places.filter_map(|(state, place)| Some((state, state_behind(second, place)?.0))).collect()
}

/// Pairs of what is free at every step and has one name in both designs, such as an `$anyseq`.
pub fn of_free_values([reference, second]: [&Model; 2]) -> Vec<(NodeId, NodeId)> {
    let free = |design: &Model| -> FxHashMap<_, NodeId> {
        let ports = design.ports.iter().filter(|port| port.direction == Direction::In).map(|port| port.node);
        let taken: FxHashSet<NodeId> = design.undefined.iter().copied().chain(ports).collect();
        let inputs = design.inputs.iter().map(|input| (&input.name, input.node));
        let states = design.states.iter().filter(|state| state.init.is_none() && state.next.is_none());
        let free = inputs
            .chain(states.map(|state| (&state.name, state.node)))
            .filter(|(_, node)| !taken.contains(node));
        free.filter_map(|(name, node)| Some(((name.clone()?, design.sort(node)), node))).collect()
    };
    let theirs = free(second);
    free(reference).into_iter().filter_map(|(key, ours)| Some((ours, *theirs.get(&key)?))).collect()
}

/// By memory of the reference that has no initial value: the second design's of the same name.
pub fn of_memories([reference, second]: [&Model; 2]) -> FxHashMap<usize, usize> {
    let by_name = |design: &Model| -> FxHashMap<_, usize> {
        let states = design.states.iter().enumerate().filter(|(_, state)| state.next.is_some());
        let keyed = states.map(|(index, state)| ((state.name.clone(), design.sort(state.node)), index));
        keyed.filter(|((_, sort), _)| sort.is_array()).collect()
    };
    let (theirs, ours) = (by_name(second), by_name(reference).into_iter());
    let unknown = ours.filter(|it| reference.states[it.1].init.is_none());
    unknown.filter_map(|(key, ours)| Some((ours, *theirs.get(&key)?))).collect()
}
