//! Finds the clocks that need steps at both their levels.
//!
//! Any other clock is at its idle level in every step, which is right for all that only its own edge samples.

use super::super::draft::Leaf;
use super::super::graph::Graph;
use super::super::{Dialect, Options};
use super::roots::{Roots, Tick};
use crate::base::{Error, Result};
use crate::frontend::place::Place;
use crate::model::{Binary, NodeId, Op, Unary};

/// A set of roots. The last bit stands for all that are left.
type Set = u64;

const ADVICE: &str = "Set `multiclock on` to let clocks tick apart";

/// How a node depends on the clocks within a step.
#[derive(Clone, Copy, Default)]
struct Follows {
    /// It may go up, or down, at the active edge of some root.
    rises: bool,
    falls: bool,
    /// The roots whose levels it reads, and those whose ticks it reads.
    levels: Set,
    ticks: Set,
}

fn set_of(root: usize) -> Set {
    1 << root.min(Set::BITS as usize - 1)
}

impl Follows {
    /// The levels that it reads at other times than just before their own edges.
    fn unsampled(self) -> Set {
        let is_own = self.ticks.count_ones() == 1 && self.ticks != set_of(usize::MAX);
        self.levels & !(if is_own { self.ticks } else { 0 })
    }
}

pub fn find(
    graph: &mut Graph,
    roots: &mut Roots,
    inside: &[bool],
    observed: &[NodeId],
    options: &Options,
) -> Result<()> {
    let follows = follow(graph, roots);
    if options.dialect == Dialect::Smtbmc {
        return refuse_finer_steps(graph, roots, inside, &follows, options);
    }
    let of_leaf = |leaf: &Leaf| {
        let sampled =
            leaf.next.filter(|_| leaf.opens.is_none()).map_or(0, |next| follows[next.index()].unsampled());
        sampled | between_steps(leaf, &follows).map_or(0, |it| it.0)
    };
    let derived =
        roots.ticks.values().filter_map(|it| if let Tick::Derived(level) = *it { Some(level) } else { None });
    let needed = (graph.leaves.iter().filter(|leaf| inside[leaf.term.index()]).map(of_leaf))
        .chain(observed.iter().map(|node| follows[node.index()].unsampled()))
        .chain(derived.map(|level| follows[level.index()].levels))
        .fold(0, |all, more| all | more);
    let is_alone = roots.all.iter().filter(|root| !root.is_aside).count() == 1;
    for index in (0..roots.all.len()).filter(|&it| !roots.all[it].is_aside).collect::<Vec<_>>() {
        let (root, master) = (&roots.all[index], roots.master(index));
        // Ratios and inputs go by the rising edge.
        let has_both = root.falls && (root.rises || (root.is_declared && !is_alone));
        roots.all[master].has_levels |= has_both || options.setup.multiclock || needed & set_of(index) != 0;
    }
    for index in 0..roots.all.len() {
        roots.all[index].has_levels = roots.all[roots.master(index)].has_levels;
    }
    let idle =
        (0..roots.all.len()).filter(|&it| !roots.all[it].has_levels).fold(0, |all, it| all | set_of(it));
    let lost = graph.leaves.iter().filter(|leaf| !inside[leaf.term.index()] && of_leaf(leaf) & idle != 0);
    for state in lost.map(|leaf| leaf.term).collect::<Vec<_>>() {
        let fault = graph.fault(graph.folder.model.sort(state), Error::bug("a state needs finer steps"));
        graph.leaf_mut(state).next = Some(fault);
    }
    Ok(())
}

/// If `leaf` changes while a clock is at its active level: those clocks, and why.
fn between_steps(leaf: &Leaf, follows: &[Follows]) -> Option<(Set, &'static str)> {
    let opens = leaf.opens.map(|opens| follows[opens.index()]).filter(|it| it.rises);
    // Yosys makes a reset of the branch in which a latch takes a constant.
    let is_unseen = |it: &Follows| it.rises || (it.falls && leaf.opens.is_none());
    let controls = leaf.controls.iter().map(|control| follows[control.index()]).filter(is_unseen);
    match (opens, controls.fold(0, |all, it| all | it.levels)) {
        (Some(opens), controls) => {
            Some((opens.levels | controls, "is a latch that opens at the edge of the clock"))
        }
        (None, 0) => None,
        (None, controls) => Some((controls, "is set or reset by the clock")),
    }
}

/// Under sby, the task says what a step is.
fn refuse_finer_steps(
    graph: &mut Graph,
    roots: &Roots,
    inside: &[bool],
    follows: &[Follows],
    options: &Options,
) -> Result<()> {
    let clocks: Vec<String> = roots.all.iter().map(|root| format!("`{}`", root.name)).collect();
    let clocks = clocks.join(", ");
    if let Some(root) = roots.all.iter().find(|root| root.rises && root.falls) {
        let cause = "is used on both its edges, and a step is only one of them";
        return Err(Error::new(format!("the clock `{}` {cause}. {ADVICE}", root.name)));
    }
    for leaf in graph.leaves.iter().filter(|leaf| inside[leaf.term.index()]) {
        if let Some((_, cause)) = between_steps(leaf, follows) {
            let error = Error::new(format!(
                "`{}` {cause} {clocks}, and so changes between steps. {ADVICE}",
                leaf.title()
            ));
            return Err(leaf
                .source
                .as_deref()
                .and_then(Place::parse)
                .iter()
                .fold(error, |it, at| at.blame(it)));
        }
    }
    let found = &mut graph.found;
    if roots.all.len() > 1 {
        let warning =
            format!("the design has several clocks ({clocks}), and all are taken to tick at every step");
        found.warnings.push(format!("{warning}. {ADVICE}"));
    }
    let checks = found.checks.iter().filter(|it| (it.flavor == super::Flavor::Cover) == options.cover);
    if let Some(check) =
        checks.filter(|it| follows[it.event.index()].levels != 0).min_by_key(|it| it.title.rank)
    {
        let warning = format!("reads the level of a clock ({clocks}), and is checked only before each edge");
        found.warnings.push(format!("`{}` {warning}. {ADVICE}", check.title.name));
    }
    Ok(())
}

fn follow(graph: &Graph, roots: &Roots) -> Vec<Follows> {
    let model = &graph.folder.model;
    let join = |a: Follows, b: Follows| Follows {
        rises: a.rises || b.rises,
        falls: a.falls || b.falls,
        levels: a.levels | b.levels,
        ticks: a.ticks | b.ticks,
    };
    let of_bits = |input: NodeId, bits: std::ops::Range<u32>| {
        let within = roots
            .all
            .iter()
            .enumerate()
            .filter(|(_, root)| root.pin.0 == input && bits.contains(&root.pin.1));
        let of_root = |(index, root): (usize, &super::roots::Root)| Follows {
            rises: root.rises,
            falls: root.falls,
            levels: set_of(index),
            ticks: 0,
        };
        within.map(of_root).fold(Follows::default(), join)
    };
    let mut follows: Vec<Follows> = Vec::with_capacity(model.nodes.len());
    for node in model.ids() {
        let any =
            model.op(node).operands().map(|operand| follows[operand.index()]).fold(Follows::default(), join);
        follows.push(match *model.op(node) {
            Op::Input(_) => match roots.ticks.get(&node) {
                Some(&Tick::Edge { root, .. }) => Follows { ticks: set_of(root), ..any },
                Some(_) => Follows { ticks: Set::MAX, ..any },
                None => of_bits(node, 0..model.width(node)),
            },
            Op::Slice { of, low } if matches!(model.op(of), Op::Input(_)) => {
                of_bits(of, low..low + model.width(node))
            }
            Op::Unary(Unary::Not, _) => Follows { rises: any.falls, falls: any.rises, ..any },
            Op::Slice { .. } | Op::Binary(Binary::And | Binary::Or | Binary::Concat, ..) => any,
            // A latch that closes at the edge does not change at it.
            Op::Ite(_, a, b) if graph.is_latch_state(a) || graph.is_latch_state(b) => {
                Follows { rises: false, falls: false, ..any }
            }
            _ => Follows { rises: any.rises || any.falls, falls: any.rises || any.falls, ..any },
        });
    }
    follows
}
