//! Pairs the ports of two models: by name, or by position where a file has no names.

use super::{INSTANCES, SIDES};
use crate::base::{Error, Result};
use crate::model::{Direction, Format, Model, NodeId, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

/// A port of both designs.
#[derive(Clone)]
pub struct Pair {
    pub name: String,
    pub sort: Sort,
    /// In the reference and in the second design: one node, or the port's bits from the lowest.
    pub parts: [Vec<NodeId>; 2],
    /// Whether it is an input of a black box, which is compared at every step.
    pub is_pin: bool,
}

/// A port of one design. Its name may be empty.
struct Bundle {
    name: String,
    sort: Sort,
    parts: Vec<NodeId>,
}

/// `("x", 3)` for `x[3]`.
pub fn element(name: &str) -> Option<(&str, u32)> {
    let (word, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((word, index.parse().ok()?))
}

/// The pairs of ports of one direction, in the reference's order.
pub fn pair(designs: [&Model; 2], direction: Direction, warnings: &mut Vec<String>) -> Result<Vec<Pair>> {
    let kind = if direction == Direction::In { "input" } else { "output" };
    let sides = designs.map(|design| {
        let ports = design.ports.iter().filter(|port| port.direction == direction);
        let bundle = |port: &crate::model::Port| Bundle {
            name: port.name.clone(),
            sort: design.sort(port.node),
            parts: vec![port.node],
        };
        ports.map(bundle).collect::<Vec<_>>()
    });
    if sides.iter().any(|side| !side.is_empty() && side.iter().all(|port| port.name.is_empty())) {
        return by_position(sides, kind);
    }
    let [(first, mut first_rest), (second, mut second_rest)] =
        sides.map(|side| side.into_iter().partition::<Vec<_>, _>(|port| !port.name.is_empty()));
    let mut pairs = by_name([first, second], kind)?;
    // Yosys writes an `x` as an input with no name.
    let are_alike = first_rest.iter().map(|port| port.sort).eq(second_rest.iter().map(|port| port.sort));
    for (side, rest) in [&mut first_rest, &mut second_rest].into_iter().enumerate() {
        if !are_alike
            && !rest.is_empty()
            && direction == Direction::In
            && designs[side].format == Format::Btor2
        {
            let prefix = INSTANCES[side];
            warnings.push(format!("{prefix}: its {} inputs with no name are taken for x", rest.len()));
            rest.clear();
        }
    }
    pairs.extend(by_position([first_rest, second_rest], &format!("nameless {kind}"))?);
    Ok(pairs)
}

fn by_name([first, second]: [Vec<Bundle>; 2], kind: &str) -> Result<Vec<Pair>> {
    let names =
        [&first, &second].map(|side| side.iter().map(|port| port.name.clone()).collect::<FxHashSet<_>>());
    let [first, second] = [gather(first, &names[1]), gather(second, &names[0])];
    let mut positions: [FxHashMap<&str, usize>; 2] = Default::default();
    for (side, ports) in [&first, &second].into_iter().enumerate() {
        for (position, port) in ports.iter().enumerate() {
            if positions[side].insert(&port.name, position).is_some() {
                return Err(Error::new(format!("{} has two {kind}s named `{}`", SIDES[side], port.name)));
            }
        }
    }
    let mut faults = Vec::new();
    for (side, ports) in [&first, &second].into_iter().enumerate() {
        let alone = ports.iter().filter(|port| !positions[1 - side].contains_key(port.name.as_str()));
        let alone: Vec<String> = alone.map(|port| format!("`{}`", port.name)).collect();
        if !alone.is_empty() {
            faults.push(format!(
                "{} has no partner for {}'s {kind} {}",
                SIDES[1 - side],
                SIDES[side],
                alone.join(", ")
            ));
        }
    }
    if !faults.is_empty() {
        return Err(Error::new(faults.join("; ")));
    }
    first
        .iter()
        .map(|port| joined(port, &second[positions[1][port.name.as_str()]], port.name.clone(), kind))
        .collect()
}

/// Joins the bits `x[0]`, `x[1]`, … into one port, where the other side has a port `x`.
fn gather(ports: Vec<Bundle>, others: &FxHashSet<String>) -> Vec<Bundle> {
    let mut gathered: Vec<Bundle> = Vec::new();
    let mut words: FxHashMap<String, (usize, Vec<(u32, NodeId)>)> = FxHashMap::default();
    for port in ports {
        let is_bit = port.sort == Sort::Bits(1) && !others.contains(&port.name);
        match element(&port.name).filter(|(word, _)| is_bit && others.contains(*word)) {
            Some((word, index)) => {
                let (position, bits) = words.entry(word.into()).or_insert((gathered.len(), Vec::new()));
                bits.push((index, port.parts[0]));
                gathered.extend((*position == gathered.len()).then(|| Bundle { name: word.into(), ..port }));
            }
            None => gathered.push(port),
        }
    }
    for (position, mut bits) in words.into_values() {
        bits.sort_unstable();
        gathered[position].sort = Sort::Bits(bits.len() as u32);
        gathered[position].parts = bits.into_iter().map(|bit| bit.1).collect();
    }
    gathered
}

/// A side of single bits gives as many of them to each port as the other side's is wide.
fn by_position(sides: [Vec<Bundle>; 2], kind: &str) -> Result<Vec<Pair>> {
    let is_bits = sides.each_ref().map(|side| side.iter().all(|port| port.sort == Sort::Bits(1)));
    let mut sides = sides.map(|side| side.into_iter().enumerate());
    let mut pairs = Vec::new();
    loop {
        let mut ports = match sides.each_mut().map(Iterator::next) {
            [None, None] => return Ok(pairs),
            [Some((_, first)), Some((_, second))] => [first, second],
            [first, second] => {
                let side = usize::from(first.is_none());
                let (position, port) = first.or(second).expect("one side has a port");
                let name =
                    if port.name.is_empty() { position.to_string() } else { format!("`{}`", port.name) };
                let (owner, other) = (SIDES[side], SIDES[1 - side]);
                return Err(Error::new(format!(
                    "{other} has no partner for {owner}'s {kind} {name}, by position"
                )));
            }
        };
        for side in (0..2).filter(|&side| is_bits[side] && !is_bits[1 - side]) {
            let more = sides[side].by_ref().take(ports[1 - side].sort.width() as usize - 1);
            ports[side].parts.extend(more.map(|(_, bit)| bit.parts[0]));
            ports[side].sort = Sort::Bits(ports[side].parts.len() as u32);
        }
        let name = ports.iter().map(|port| port.name.clone()).find(|name| !name.is_empty());
        let name = name
            .unwrap_or_else(|| format!("{}{}", if kind.ends_with("input") { 'i' } else { 'o' }, pairs.len()));
        pairs.push(joined(&ports[0], &ports[1], name, kind)?);
    }
}

fn joined(first: &Bundle, second: &Bundle, name: String, kind: &str) -> Result<Pair> {
    if first.sort != second.sort {
        let [first, second] = [first.sort, second.sort].map(|sort| match sort {
            Sort::Bits(width) => format!("width {width}"),
            Sort::Array { index, element } => format!("2^{index} words of width {element}"),
        });
        return Err(Error::new(format!(
            "the {kind} `{name}` has {first} in the reference, and {second} in the second design"
        )));
    }
    Ok(Pair { name, sort: first.sort, parts: [first.parts.clone(), second.parts.clone()], is_pin: false })
}
