//! Makes the ticks of the clocks that the design divides, multiplexes or gates with no latch.
//!
//! The end of a step is followed moment by moment: the clock inputs change, then the registers that they clock, then
//! those that those clock, and then the other inputs. A clock ticks if it rises at any of these moments, so a glitch
//! counts. Only the logic of the clocks is copied for that.

use super::super::draft::{Moment, Role};
use super::super::graph::{Graph, Pending, Substitution};
use super::Pulse;
use crate::base::tuning::netlist::MAX_CLOCK_DEPTH;
use crate::model::{NodeId, Op, Sort};

struct Derived {
    tick: NodeId,
    level: NodeId,
    /// Its level at the last moment, and whether it has risen by then.
    latest: NodeId,
    has_risen: NodeId,
}

fn clocks(graph: &mut Graph) -> Vec<Derived> {
    let has_risen = graph.folder.constant(1, 0u8);
    let clock = |(&tick, pending): (&NodeId, &Pending)| match *pending {
        Pending::Tick { level, .. } => Some(Derived { tick, level, latest: level, has_risen }),
        _ => None,
    };
    graph.pending.iter().filter_map(clock).collect()
}

pub fn resolve(graph: &mut Graph, pulses: &mut [Pulse]) {
    if graph.pending.is_empty() {
        return;
    }
    look_ahead(graph, pulses);
    let mut clocks = clocks(graph);
    let cone = graph.folder.model.cone(clocks.iter().map(|clock| clock.level));
    let states = graph.leaves.iter().filter(|leaf| cone[leaf.term.index()]);
    let states: Vec<_> = states.filter_map(|leaf| Some((leaf.term, leaf.next?, leaf.moment))).collect();
    let mut is_settled = true;
    for moment in [Moment::Clocks, Moment::Registers, Moment::Inputs] {
        // With no loop among the clocks, each round settles one more of them.
        let rounds = if moment == Moment::Clocks { 1 } else { clocks.len() + 1 };
        let changed =
            (0..rounds.min(MAX_CLOCK_DEPTH)).take_while(|_| advance(graph, &mut clocks, &states, moment));
        is_settled &= changed.count() < MAX_CLOCK_DEPTH;
    }
    let faults = graph.spread_within_step(graph.faults.iter().map(|fault| fault.0));
    let mut ticks = Substitution::default();
    for clock in clocks {
        let tick = match (faults[clock.level.index()], graph.pending[&clock.tick]) {
            (Some(fault), _) => graph.fault(Sort::Bits(1), graph.faults[fault].1.clone()),
            (None, Pending::Tick { edge: Some(edge), .. }) if !is_settled => {
                let cause =
                    format!("the design has clocks that are derived from each other {MAX_CLOCK_DEPTH} times");
                graph.fault(Sort::Bits(1), graph.flat.blame(graph.edges[edge].user, cause))
            }
            _ => clock.has_risen,
        };
        ticks.done.insert(clock.tick, tick);
    }
    graph.rewrite(&mut ticks, graph.leaves.len());
}

/// An input that a clock reads is chosen a step early and kept in a state, so that its next value is known.
fn look_ahead(graph: &mut Graph, pulses: &mut [Pulse]) {
    let levels: Vec<NodeId> = clocks(graph).iter().map(|clock| clock.level).collect();
    let (cone, leaves, mut states) =
        (graph.folder.model.cone(levels), graph.leaves.len(), Substitution::default());
    for place in 0..leaves {
        let (input, name) = (graph.leaves[place].term, graph.leaves[place].title().to_owned());
        if cone[input.index()] && matches!(graph.folder.model.op(input), Op::Input(_)) {
            let state = graph.add_leaf(Role::State, graph.folder.model.sort(input), name.clone());
            graph.leaf_mut(state).next = Some(input);
            graph.leaves[place].name = Some(format!("{name}#next"));
            states.done.insert(input, state);
            pulses.iter_mut().filter(|pulse| pulse.pin.0 == input).for_each(|pulse| pulse.pin.0 = state);
        }
    }
    graph.rewrite(&mut states, leaves);
}

/// Lets the `states` of up to `moment` change. Says whether that moves a clock.
fn advance(
    graph: &mut Graph,
    clocks: &mut [Derived],
    states: &[(NodeId, NodeId, Moment)],
    moment: Moment,
) -> bool {
    let (folder, mut after, mut ticks) =
        (&mut graph.folder, Substitution::default(), Substitution::default());
    ticks.done.extend(clocks.iter().map(|clock| (clock.tick, clock.has_risen)));
    for &(state, next, _) in states.iter().filter(|state| state.2 <= moment) {
        after.done.insert(state, ticks.apply(folder, next));
    }
    let mut has_moved = false;
    for clock in clocks {
        let level = after.apply(folder, clock.level);
        if level != clock.latest {
            let rises = folder.and_not(level, clock.latest);
            (clock.latest, clock.has_risen, has_moved) = (level, folder.or(clock.has_risen, rises), true);
        }
    }
    has_moved
}
