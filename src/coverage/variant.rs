//! The model for one question: the design with a choice of one relaxed assignment, cut down to what is asked.

use crate::circuit::{Circuit, Signal};
use crate::frontend::probed::Probed;
use crate::model::{Binary, Model, NodeId, Op, Sort, Timing, Trace, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

const CHOICE: &str = "#relaxed";
const POOL: &str = "#pool";

/// Which assignments may be relaxed.
#[derive(Clone, Copy, Default)]
pub struct Relaxation<'a> {
    pub sites: &'a [usize],
    /// Whether they share one word of free values, and an input lets the chosen one keep its own value for a step.
    /// The runs are the same, with fewer inputs, and a random one may go far before its first fault.
    pub is_pooled: bool,
}

/// One register holds the choice for a whole run: k relaxes the k-th of `sites`, from 1, and any other value none.
pub struct Variant {
    pub model: Model,
    pub sites: Vec<usize>,
}

/// What stands in for a node of the probed model.
#[derive(Clone, Copy, PartialEq)]
enum StandIn {
    Off,
    Chosen(usize),
    /// The bits of the pool from this one up.
    Pooled(u32),
}

type StandIns = FxHashMap<NodeId, StandIn>;

/// The value that `node` passes on, if it is the multiplexer of an assignment that is not relaxed.
fn passed(model: &Model, stand_ins: &StandIns, node: NodeId) -> Option<NodeId> {
    match *model.op(node) {
        Op::Ite(select, _, own) if stand_ins.get(&select) == Some(&StandIn::Off) => Some(own),
        _ => None,
    }
}

/// The wires from which a waveform draws the clocks.
fn clock_wires(model: &Model) -> impl Iterator<Item = NodeId> {
    let Timing { levels, moves, reset, .. } = &model.timing;
    let of_properties = model.properties.iter().filter_map(|it| Some(&it.details.clock.as_ref()?.1));
    let ticks = model.clocks.iter().flat_map(|clock| &clock.tick).chain(of_properties);
    let names: FxHashSet<&String> = levels.iter().chain(moves).chain(reset).chain(ticks).collect();
    model.wires.iter().filter(move |wire| names.contains(&wire.name)).map(|wire| wire.node)
}

/// By node: whether the question depends on it. The design's own inputs stay, as the cache goes by them.
fn needed(model: &Model, stand_ins: &StandIns) -> Vec<bool> {
    let ports = model.inputs.iter().filter(|it| it.name.as_deref().is_some_and(|name| !is_added(name)));
    let lists = [&model.constraints, &model.fairness, &model.hints].into_iter().chain(model.justice.values());
    let mut pending: Vec<NodeId> = model
        .properties
        .iter()
        .map(|it| it.node)
        .chain(ports.map(|it| it.node))
        .chain(lists.flatten().copied())
        .chain(clock_wires(model))
        .collect();
    let mut inside = vec![false; model.nodes.len()];
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut inside[node.index()], true) || stand_ins.contains_key(&node) {
            continue;
        }
        match (passed(model, stand_ins, node), model.op(node)) {
            (Some(own), _) => pending.push(own),
            (_, &Op::State(state)) => {
                let state = &model.states[state as usize];
                pending.extend(state.init.into_iter().chain(state.next));
            }
            (_, op) => pending.extend(op.operands()),
        }
    }
    for node in model.ids() {
        inside[node.index()] |= passed(model, stand_ins, node).is_some_and(|own| inside[own.index()]);
    }
    inside
}

impl Variant {
    /// `model` extends the probed one. Its properties, constraints and hints are what is asked about.
    pub fn new(probed: &Probed, mut model: Model, relaxation: Relaxation) -> Self {
        let Relaxation { sites, is_pooled } = relaxation;
        let mut stand_ins: StandIns = probed.selectors.iter().map(|&node| (node, StandIn::Off)).collect();
        let mut pool_width = 1;
        for (site, choice) in sites.iter().map(|&site| &probed.sites[site]).zip(1..) {
            stand_ins.extend(site.selector.map(|node| (node, StandIn::Chosen(choice))));
            let mut low = 0;
            for &value in site.values.iter().filter(|&&it| is_pooled && matches!(model.op(it), Op::Input(_)))
            {
                stand_ins.insert(value, StandIn::Pooled(low));
                low += model.width(value);
            }
            pool_width = pool_width.max(low);
        }
        let needed = needed(&model, &stand_ins);
        let stays = |node: NodeId| needed[node.index()] && !stand_ins.contains_key(&node);
        model.inputs.retain(|it| stays(it.node));
        model.states.retain(|it| stays(it.node));
        model.wires.retain(|it| stays(it.node));
        model.ports.retain(|it| stays(it.node));
        model.undefined.retain(|&node| stays(node));
        let inputs = model.inputs.iter().zip(0..).map(|(it, at)| (it.node, Op::Input(at)));
        let states = model.states.iter().zip(0..).map(|(it, at)| (it.node, Op::State(at)));
        let leaves: FxHashMap<NodeId, Op> = inputs.chain(states).collect();

        let mut added = None;
        let model = model.rewritten(|copy, node, op| {
            let added = *added.get_or_insert_with(|| Added::new(copy, relaxation, pool_width, probed));
            match (stand_ins.get(&node), op) {
                _ if !needed[node.index()] => added.zero,
                (Some(&stand_in), _) => added.stand_in(copy, stand_in, model.sort(node)),
                (_, Op::Ite(_, _, own)) if passed(&model, &stand_ins, node).is_some() => own,
                (_, op) => copy.add(leaves.get(&node).cloned().unwrap_or(op), model.sort(node)),
            }
        });
        Self { model, sites: sites.to_vec() }
    }

    /// The state that holds the choice.
    fn choice(&self) -> Option<usize> {
        self.model.states.len().checked_sub(1).filter(|_| !self.sites.is_empty())
    }

    /// The assignment that `trace` relaxes.
    pub fn relaxed_in(&self, trace: &Trace) -> Option<usize> {
        let choice = trace.steps.first()?.states.get(&self.choice()?)?.at(&0u8.into());
        self.sites.get(usize::try_from(choice).ok()?.checked_sub(1)?).copied()
    }

    /// `trace`, with no assignment relaxed.
    pub fn without_fault(&self, trace: &Trace) -> Trace {
        let mut trace = trace.clone();
        if let Some((first, choice)) = trace.steps.first_mut().zip(self.choice()) {
            first.states.remove(&choice);
        }
        trace
    }
}

/// The nodes that a variant has of its own.
#[derive(Clone, Copy)]
struct Added {
    zero: NodeId,
    choice: NodeId,
    pool: Option<NodeId>,
    /// The input that is 1 where the fault is active.
    active: Option<NodeId>,
}

impl Added {
    fn new(model: &mut Model, relaxation: Relaxation, pool_width: u32, probed: &Probed) -> Self {
        let zero = model.constant(1, 0u8);
        let Some(log) = relaxation.sites.len().checked_ilog2() else {
            return Self { zero, choice: zero, pool: None, active: None };
        };
        let choice = model.add_state(Sort::Bits(log + 1), Some(CHOICE.into()));
        model.state_mut(choice).expect("it was added as a state").next = Some(choice);
        let mut input = |width, name: &str| model.add_input(Sort::Bits(width), Some(name.into()));
        let pool = relaxation.is_pooled.then(|| input(pool_width, POOL));
        let active = (relaxation.is_pooled && probed.faults_may_pause).then(|| input(1, "#active"));
        Self { zero, choice, pool, active }
    }

    fn stand_in(self, model: &mut Model, stand_in: StandIn, sort: Sort) -> NodeId {
        match (stand_in, self.pool) {
            (StandIn::Chosen(number), _) => {
                let number = model.constant(model.width(self.choice), number);
                let is_chosen = model.binary(Binary::Eq, self.choice, number);
                self.active.map_or(is_chosen, |active| model.binary(Binary::And, is_chosen, active))
            }
            (StandIn::Pooled(low), Some(pool)) => model.add(Op::Slice { of: pool, low }, sort),
            _ => self.zero,
        }
    }
}

/// The positions in `leaves` of the bits of a word, each with its place in the word.
fn positions(circuit: &Circuit, name: &str, leaves: impl Iterator<Item = Signal>) -> Vec<(usize, usize)> {
    let bits =
        circuit.words.iter().filter(|word| word.name.as_deref() == Some(name)).flat_map(|word| &word.bits);
    let places: FxHashMap<Signal, usize> =
        bits.zip(0..).filter_map(|(bit, at)| Some(((*bit)?, at))).collect();
    leaves.enumerate().filter_map(|(position, leaf)| Some((position, *places.get(&leaf)?))).collect()
}

/// The latches of a variant's circuit that hold the choice, each with its bit of that.
pub fn choice_latches(circuit: &Circuit) -> Vec<(usize, usize)> {
    positions(circuit, CHOICE, circuit.latches.iter().map(|latch| latch.signal))
}

/// The inputs of a variant's circuit that are free values.
pub fn pool_inputs(circuit: &Circuit) -> Vec<usize> {
    positions(circuit, POOL, circuit.inputs.iter().copied()).into_iter().map(|it| it.0).collect()
}
