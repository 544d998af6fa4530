//! Random designs against transformations of themselves, judged by explicit-state search.

use super::logic::Logic;
use super::*;
use crate::base::Rng;
use crate::base::meter::Stop;
use crate::check::Job;
use crate::engine::Settings;
use crate::evidence::outcome::Status;
use crate::evidence::report::Mode;
use crate::model::{Binary, Direction, NodeId, Op, Port, Property, Sort, random, search};
use crate::setup::{Given, Setup};

/// With more bits than this in its inputs and states, the product of two designs is slow to search.
const MOST_BITS: u64 = 11;

/// The seeds of `LOR_SEEDS=START..END`, or the first `count`, with their designs if those are small.
fn designs(count: u64) -> impl Iterator<Item = (u64, Model)> {
    let range = std::env::var("LOR_SEEDS").ok().and_then(|text| {
        let (start, end) = text.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    });
    range.unwrap_or(0..count).filter_map(design_of)
}

fn design_of(seed: u64) -> Option<(u64, Model)> {
    crate::base::tuning::Scale::of_seed(seed).enter();
    let mut design = random::model(seed);
    let leaves =
        design.inputs.iter().map(|input| input.node).chain(design.states.iter().map(|state| state.node));
    let bits: u64 = leaves.map(|node| design.sort(node).bits()).sum();
    let properties = std::mem::take(&mut design.properties);
    let inputs = design.inputs.iter().map(|input| (input.node, Direction::In));
    let words =
        design.states.iter().filter_map(|state| state.next).filter(|&next| !design.sort(next).is_array());
    let outputs = properties.into_iter().map(|property| property.node).chain(words.take(2));
    let ports = inputs.chain(outputs.map(|node| (node, Direction::Out))).enumerate();
    design.ports =
        ports.map(|(index, (node, direction))| Port { node, name: format!("p{index}"), direction }).collect();
    (bits <= MOST_BITS).then_some((seed, design))
}

fn random_word(design: &mut Model, width: u32, rng: &mut Rng) -> NodeId {
    design.pattern((0..width).map(|_| rng.flip()))
}

/// `design` with a value for everything that it leaves open.
fn resolved(mut design: Model, rng: &mut Rng) -> Model {
    for state in design.states.clone() {
        let width = design.width(state.node);
        let init = state.init.unwrap_or_else(|| random_word(&mut design, width, rng));
        design.connect(state.node, Some(init), state.next.or(Some(state.node)));
    }
    design
}

/// Appends a copy of `design` to `model`, with what `replace` makes of each copied node.
fn append(
    model: &mut Model,
    design: &Model,
    mut replace: impl FnMut(&mut Model, NodeId, NodeId) -> NodeId,
) -> Vec<NodeId> {
    let (mut copies, first): (Vec<NodeId>, _) = (Vec::new(), model.states.len());
    for state in &design.states {
        model.add_state(design.sort(state.node), state.name.clone());
    }
    for node in design.ids() {
        let copy = match *design.op(node) {
            Op::Input(input) if (input as usize) < model.inputs.len() => model.inputs[input as usize].node,
            Op::Input(_) => model.add_input(design.sort(node), None),
            Op::State(state) => model.states[first + state as usize].node,
            ref op => model.add(op.with_operands(|operand| copies[operand.index()]), design.sort(node)),
        };
        copies.push(replace(model, node, copy));
    }
    for (index, state) in design.states.iter().enumerate() {
        let [init, next] = [state.init, state.next].map(|node| node.map(|node| copies[node.index()]));
        model.connect(model.states[first + index].node, init, next);
    }
    copies
}

fn rewritten(design: &Model, replace: impl FnMut(&mut Model, NodeId, NodeId) -> NodeId) -> Model {
    let mut model = Model::default();
    let copies = append(&mut model, design, replace);
    model.ports =
        design.ports.iter().map(|port| Port { node: copies[port.node.index()], ..port.clone() }).collect();
    model
}

/// One register is stored plus a constant, or XORed with it. The behaviour stays.
fn recoded(design: &Model, rng: &mut Rng) -> Model {
    let index = rng.below(design.states.len());
    let state = design.states[index].node;
    let Sort::Bits(width) = design.sort(state) else { return design.clone() };
    let (encode, decode) = if rng.flip() { (Binary::Add, Binary::Sub) } else { (Binary::Xor, Binary::Xor) };
    let mut key = None;
    let mut model = rewritten(design, |model, node, copy| {
        if node != state {
            return copy;
        }
        let key = *key.insert(random_word(model, width, rng));
        model.binary(decode, copy, key)
    });
    let stored = model.states[index].clone();
    let [init, next] = [stored.init, stored.next].map(|node| Some(model.binary(encode, node?, key?)));
    model.connect(stored.node, init, next);
    model
}

/// One word has bits flipped while another has one value. That may or may not show.
fn mutated(design: &Model, rng: &mut Rng) -> Model {
    let initial = design.cone(design.states.iter().filter_map(|state| state.init));
    let words: Vec<NodeId> = design
        .ids()
        .filter(|&node| {
            design.op(node).operands().next().is_some()
                && !design.sort(node).is_array()
                && !initial[node.index()]
        })
        .collect();
    let victim = words[rng.below(words.len())];
    rewritten(design, |model, node, copy| {
        let trigger = model.states[rng.below(design.states.len())].node;
        if node != victim || model.sort(trigger).is_array() {
            return copy;
        }
        let [value, wrong] = [trigger, copy].map(|word| random_word(model, model.width(word), rng));
        let (is_hit, wrong) = (model.binary(Binary::Eq, trigger, value), model.xor(copy, wrong));
        model.ite(is_hit, wrong, copy)
    })
}

/// Every output goes through one more register.
fn pipelined(mut design: Model) -> Model {
    for index in 0..design.ports.len() {
        let Port { node, direction: Direction::Out, .. } = design.ports[index] else { continue };
        let (later, zero) =
            (design.add_state(design.sort(node), None), design.filled(design.width(node), false));
        design.connect(later, Some(zero), Some(node));
        design.ports[index].node = later;
    }
    design
}

/// By output: whether it can differ, in the plain product of two designs that leave nothing open.
/// A state with no initial value in either design starts alike in both. With a `reset`, the first input is 1 only at first.
fn searched(designs: [&Model; 2], reset: bool) -> Vec<bool> {
    let mut product = Model::default();
    let copies = designs.map(|design| append(&mut product, design, |_, _, copy| copy));
    for (ours, theirs) in
        designs[0].states.iter().zip(&designs[1].states).filter(|it| it.0.init.or(it.1.init).is_none())
    {
        let next = theirs.next.map(|next| copies[1][next.index()]);
        product.connect(copies[1][theirs.node.index()], Some(copies[0][ours.node.index()]), next);
    }
    product.constraints = designs[0].constraints.iter().map(|node| copies[0][node.index()]).collect();
    let [mut in_reset, one] = [false, true].map(|level| product.filled(1, level));
    if reset {
        let zero = std::mem::replace(&mut in_reset, product.add_state(Sort::Bits(1), None));
        product.connect(in_reset, Some(one), Some(zero));
        let is_driven = product.binary(Binary::Eq, product.inputs[0].node, in_reset);
        product.constraints.push(is_driven);
    }
    for (ours, theirs) in
        designs[0].ports.iter().zip(&designs[1].ports).filter(|(port, _)| port.direction == Direction::Out)
    {
        let node = product.binary(Binary::Neq, copies[0][ours.node.index()], copies[1][theirs.node.index()]);
        let node = product.without(node, in_reset);
        product.properties.push(Property {
            node,
            name: ours.name.clone(),
            source: None,
            details: Default::default(),
        });
    }
    search::first_failures(&product).iter().map(Option::is_some).collect()
}

/// By output: whether lor finds that it differs, unless that hangs on a register with no partner.
fn checked(designs: [&Model; 2], latency: usize, seed: u64) -> Vec<Option<bool>> {
    verdicts(&paired(designs, &Setup::default(), latency), seed)
}

fn paired(designs: [&Model; 2], setup: &Setup, latency: usize) -> Equivalence {
    let comparison = Comparison::of_models(designs.map(Model::clone), setup, latency, &mut Vec::new());
    Equivalence::new(comparison.unwrap(), &Meter::default()).unwrap()
}

fn verdicts(equivalence: &Equivalence, seed: u64) -> Vec<Option<bool>> {
    let model = equivalence.model().unwrap();
    let settings = Settings { keep_going: true, jobs: 1, seed, ..Settings::default() };
    let job = Job { settings, properties: (0..model.properties.len()).collect(), ..Job::default() };
    let outcome = equivalence
        .check(&model, &job, Mode::Prove, &Stop::default(), &mut |_| {})
        .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    outcome.proof.iter().for_each(|proof| drop(correspondence(&model, proof)));
    let differs = |(output, status): &(usize, Status)| match status {
        Status::Failed { trace, .. } => Some(equivalence.divergence(*output, trace).is_ok()),
        Status::Proved { .. } => Some(false),
        Status::Open { .. } if outcome.advice.is_some() => None,
        Status::Open { .. } => panic!("seed {seed}: an output is undecided"),
    };
    outcome.properties.iter().map(differs).collect()
}

#[test]
fn verdicts_agree_with_explicit_state_search() {
    let mut counts = [0; 2];
    for (seed, design) in designs(250) {
        let rng = &mut Rng::new(seed);
        let reference = resolved(design, rng);
        let mut second = recoded(&recoded(&reference, rng), rng);
        if seed % 3 > 0 {
            second = mutated(&second, rng);
        }
        let expected: Vec<_> = searched([&reference, &second], false).into_iter().map(Some).collect();
        assert!(seed % 3 > 0 || !expected.contains(&Some(true)), "seed {seed}: recoding changed the design");
        assert_eq!(checked([&reference, &second], 0, seed), expected, "seed {seed}");
        if reference.constraints.is_empty() && seed % 2 == 0 {
            assert_eq!(
                checked([&reference, &pipelined(second)], 1, seed),
                expected,
                "seed {seed}, with latency"
            );
        }
        counts[usize::from(expected.contains(&Some(true)))] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn what_the_reference_leaves_open_may_be_resolved_in_any_way() {
    // In these, a register's initial value reads another that is only guessed.
    let found = [1242, 30_534].into_iter().filter_map(design_of);
    for (seed, mut design) in designs(250).chain(found) {
        let rng = &mut Rng::new(seed);
        design.states.iter_mut().filter(|_| rng.flip()).for_each(|state| state.init = None);
        let mut renamed = recoded(&resolved(design.clone(), rng), rng);
        renamed
            .states
            .iter_mut()
            .zip(0..)
            .for_each(|(state, index)| state.name = Some(format!("other{index}")));
        renamed.wires.clear();
        for second in [&design, &resolved(design.clone(), rng)] {
            let found = checked([&design, second], 0, seed);
            // A register whose initial value is no constant cannot follow its namesake, so it may be left in doubt.
            let initial = design.cone(design.states.iter().filter_map(|state| state.init));
            let is_leaf = |node: &NodeId| matches!(design.op(*node), Op::State(_) | Op::Input(_));
            let may_doubt = design.ids().filter(is_leaf).any(|leaf| initial[leaf.index()]);
            assert!(
                found.iter().all(|&it| it == Some(false) || it.is_none() && may_doubt),
                "seed {seed}: {found:?}\n{}",
                crate::model::write_btor2(second)
            );
        }
        let texts = || [&design, &renamed].map(crate::model::write_btor2).join("\n");
        assert!(!checked([&design, &renamed], 0, seed).contains(&Some(true)), "seed {seed}:\n{}", texts());
    }
}

#[test]
fn a_register_with_no_initial_value_starts_as_its_namesake_whatever_the_reset_does() {
    let mut counts = [0; 2];
    let has_array = |design: &Model| design.nodes.iter().any(|node| node.sort.is_array());
    for (seed, mut design) in designs(400).filter(|it| !has_array(&it.1)) {
        let rng = &mut Rng::new(seed);
        design.states.iter_mut().for_each(|state| state.init = None);
        design.wires.clear();
        let mut reference = resolved(design, rng);
        for (state, index) in reference.states.iter_mut().zip(0..) {
            (state.name, state.init) = (Some(format!("r{index}")), state.init.filter(|_| rng.flip()));
        }
        let (second, reset) = (mutated(&reference, rng), seed % 2 == 0);
        let setup =
            Setup { resets: Vec::from_iter(reset.then(|| Given::flag("--reset", "p0"))), ..Setup::default() };
        let equivalence = paired([&reference, &second], &setup, 0);
        // A register that random runs show to differ has no namesake.
        if equivalence.partners.all().all(|it| it.fate == partners::Fate::Named) {
            let expected: Vec<_> = searched([&reference, &second], reset).into_iter().map(Some).collect();
            let texts = || [&reference, &second].map(crate::model::write_btor2).join("\n");
            assert_eq!(verdicts(&equivalence, seed), expected, "seed {seed}:\n{}", texts());
            counts[usize::from(expected.contains(&Some(true)))] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

#[test]
fn a_lost_initial_value_passes_only_if_no_output_shows_it() {
    let mut counts = [0; 2];
    let has_array = |design: &Model| design.nodes.iter().any(|node| node.sort.is_array());
    for (seed, mut design) in designs(400).filter(|it| !has_array(&it.1)) {
        let rng = &mut Rng::new(seed);
        design.states.iter_mut().for_each(|state| state.init = None);
        design.wires.clear();
        let mut reference = resolved(design, rng);
        for (state, index) in reference.states.iter_mut().zip(0..) {
            (state.name, state.init) = (Some(format!("r{index}")), state.init.filter(|_| rng.flip()));
        }
        let mut second = reference.clone();
        second.states.iter_mut().for_each(|state| state.init = state.init.filter(|_| rng.flip()));
        let setup = Setup { resets: vec![Given::flag("--reset", "p0")], ..Setup::default() };
        let equivalence = paired([&reference, &second], &setup, 0);
        if equivalence.partners.all().all(|it| it.fate == partners::Fate::Named) {
            for (found, differs) in
                verdicts(&equivalence, seed).into_iter().zip(searched([&reference, &second], true))
            {
                assert!(found == Some(differs) || found.is_none() && differs, "seed {seed}: {found:?}");
                counts[usize::from(differs)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}
