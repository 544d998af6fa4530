//! The bit-blaster against SMT-LIB's definitions and against the simulator.

use super::blast;
use crate::base::{Meter, Rng};
use crate::circuit::{BitTrace, Circuit, Signal, WordKind};
use crate::model::definitions::{every_operator, expected, operand_pairs};
use crate::model::search::first_failures;
use crate::model::{Binary, Model, NodeId, Op, Property, Simulator, Sort, Step, Value, Wire, random};
use num_bigint::BigUint;

fn circuit_of(model: &Model) -> Circuit {
    blast(model, &Meter::default()).unwrap().circuit
}

/// The value of every node, with each leaf the same in all 64 patterns.
fn evaluate(circuit: &Circuit, latches: &[bool], inputs: &[bool]) -> Vec<u64> {
    let mut values = vec![0; circuit.aig.size()];
    let leaves = circuit
        .latches
        .iter()
        .map(|latch| &latch.signal)
        .zip(latches)
        .chain(circuit.inputs.iter().zip(inputs));
    leaves.for_each(|(leaf, &value)| values[leaf.node()] = u64::from(value));
    circuit.aig.simulate(&mut values);
    values
}

fn holds(signal: Signal, values: &[u64]) -> bool {
    signal.pattern(values) & 1 == 1
}

fn wires(circuit: &Circuit, values: &[u64]) -> Vec<BigUint> {
    let number = |bits: &[Option<Signal>]| {
        bits.iter()
            .rev()
            .fold(BigUint::ZERO, |number, bit| number * 2u8 + u8::from(holds(bit.unwrap(), values)))
    };
    circuit.words.iter().filter(|word| word.kind == WordKind::Wire).map(|word| number(&word.bits)).collect()
}

fn wires_on(circuit: &Circuit, operands: &[BigUint]) -> Vec<BigUint> {
    let width = (circuit.inputs.len() / operands.len()) as u64;
    let inputs: Vec<bool> =
        operands.iter().flat_map(|operand| (0..width).map(|bit| operand.bit(bit))).collect();
    wires(circuit, &evaluate(circuit, &[], &inputs))
}

fn assert_definitions(model: &Model, circuit: &Circuit, operands: [u128; 2]) {
    let found = wires_on(circuit, &operands.map(BigUint::from));
    assert_eq!(found.len(), model.wires.len());
    for ((wire, found), value) in model.wires.iter().zip(found).zip(expected(model, operands)) {
        assert_eq!(found, value.into(), "{} on {operands:?} of {} bits", wire.name, circuit.inputs.len() / 2);
    }
}

/// Compares the wires of a model that has only inputs, all of one width, with the simulator's.
fn assert_like_simulator(model: &Model, circuit: &Circuit, operands: &[BigUint]) {
    let mut simulator = Simulator::new(model).unwrap();
    simulator
        .step(&Step { inputs: operands.iter().cloned().map(Value::Bits).collect(), ..Step::default() })
        .unwrap();
    for (wire, found) in model.wires.iter().zip(wires_on(circuit, operands)) {
        assert_eq!(&found, simulator.bits(wire.node), "{} on {operands:?}", wire.name);
    }
}

fn name(model: &mut Model, node: NodeId) {
    model.wires.push(Wire { node, name: format!("{node:?} = {:?}", model.op(node)) });
}

#[test]
fn every_operator_meets_its_definition() {
    for width in [1, 2, 3, 4, 5, 8, 13, 32] {
        let model = every_operator(width, [None, None]);
        let circuit = circuit_of(&model);
        operand_pairs(width).into_iter().for_each(|operands| assert_definitions(&model, &circuit, operands));
    }
}

#[test]
fn every_operator_meets_its_definition_on_constants() {
    for width in [1, 2, 3, 4, 12] {
        for [a, b] in operand_pairs(width) {
            for constants in [[Some(a), None], [None, Some(b)], [Some(a), Some(b)]] {
                let model = every_operator(width, constants);
                assert_definitions(&model, &circuit_of(&model), [a, b]);
            }
        }
    }
}

#[test]
fn wide_operators_agree_with_the_simulator() {
    let mut rng = Rng::new(0);
    for width in [64, 65, 100] {
        let model = every_operator(width, [None, None]);
        let circuit = circuit_of(&model);
        for [a, b] in operand_pairs(width).into_iter().filter(|_| rng.below(5) == 0) {
            assert_like_simulator(&model, &circuit, &[a.into(), b.into()]);
        }
    }
}

#[test]
fn rewriting_keeps_the_meaning() {
    for seed in 0..150 {
        let (mut rng, mut model) = (Rng::new(seed), Model::default());
        let mut pool: Vec<NodeId> = (0..3).map(|_| model.add_input(Sort::Bits(2), None)).collect();
        pool.extend([0, 1 + rng.below(3)].map(|value| model.constant(2, value)));
        let select = model.add(Op::Slice { of: pool[0], low: 0 }, Sort::Bits(1));
        let selects = [select, model.not(select)];
        for _ in 0..30 {
            let [a, b] = [(); 2].map(|()| pool[rng.below(pool.len())]);
            let node = match rng.below(7) {
                choice @ 0..5 => model.binary(
                    [Binary::Add, Binary::Sub, Binary::Add, Binary::Sub, Binary::Mul][choice],
                    a,
                    b,
                ),
                choice => model.ite(selects[choice - 5], a, b),
            };
            name(&mut model, node);
            for &other in &pool {
                let equal = model.binary(Binary::Eq, node, other);
                name(&mut model, equal);
            }
            pool.push(node);
        }
        let circuit = circuit_of(&model);
        for operands in 0..64u8 {
            assert_like_simulator(&model, &circuit, &[0, 2, 4].map(|low| (operands >> low & 3).into()));
        }
    }
}

#[test]
fn word_identities_leave_no_gates() {
    let mut model = Model::default();
    let [a, b] = [(); 2].map(|()| model.add_input(Sort::Bits(32), None));
    let zero = model.constant(32, 0u8);
    let (sum, difference) = (model.binary(Binary::Add, a, b), model.binary(Binary::Sub, a, b));
    let equal_pairs = [
        (model.binary(Binary::Sub, sum, b), a),
        (model.binary(Binary::Add, b, difference), a),
        (model.binary(Binary::Sub, a, difference), b),
        (model.binary(Binary::Mul, a, b), model.binary(Binary::Mul, b, a)),
        (model.binary(Binary::Eq, difference, zero), model.binary(Binary::Eq, a, b)),
        (model.binary(Binary::Eq, sum, a), model.binary(Binary::Eq, b, zero)),
    ];
    for (left, right) in equal_pairs {
        let node = model.binary(Binary::Neq, left, right);
        model.properties.push(Property {
            node,
            name: String::new(),
            source: None,
            details: Default::default(),
        });
    }
    assert_eq!(circuit_of(&model).bads, [Signal::FALSE; 6]);
}

/// The model with a wire on every word.
fn fully_named(mut model: Model) -> Model {
    model.wires.clear();
    for node in model.ids() {
        // A wire would keep the unknown part of an initial value from being folded into its latch.
        let only_at_start = model.cone([node]).iter().zip(&model.nodes).any(|(&inside, node)| {
            inside && matches!(node.op, Op::State(state) if model.states[state as usize].name.is_none())
        });
        if !model.sort(node).is_array() && !only_at_start {
            name(&mut model, node);
        }
    }
    model
}

#[test]
fn random_runs_of_the_circuit_are_runs_of_the_model() {
    let mut compared = 0;
    for seed in 0..400 {
        let model = fully_named(random::model(seed));
        let blasted = blast(&model, &Meter::default()).unwrap();
        let (circuit, mut rng) = (&blasted.circuit, Rng::new(seed));
        let start: Vec<bool> = circuit.latches.iter().map(|latch| latch.init.unwrap_or(rng.flip())).collect();
        let inputs = (0..12).map(|_| circuit.inputs.iter().map(|_| rng.flip()).collect()).collect();
        let bits = BitTrace { start, inputs };
        let (mut latches, mut simulator) = (bits.start.clone(), Simulator::new(&model).unwrap());
        for (inputs, choices) in bits.inputs.iter().zip(blasted.trace(&model, &bits).steps) {
            let values = evaluate(circuit, &latches, inputs);
            if circuit.constraints[model.constraints.len()..].iter().any(|&start| !holds(start, &values)) {
                break;
            }
            simulator.step(&choices).unwrap();
            for (wire, found) in model.wires.iter().zip(wires(circuit, &values)) {
                assert_eq!(&found, simulator.bits(wire.node), "seed {seed}: {}", wire.name);
            }
            latches = circuit.latches.iter().map(|latch| holds(latch.next, &values)).collect();
            compared += 1;
        }
    }
    assert!(compared > 4000, "{compared}");
}

#[test]
fn the_circuit_fails_when_the_model_does() {
    use crate::circuit::write::{Encoding, Symbols, aiger};
    for seed in 0..150 {
        let model = random::model(seed);
        let circuit = circuit_of(&model);
        let encoding = if seed % 2 == 0 { Encoding::Ascii } else { Encoding::Binary };
        let file = aiger(&circuit, &Symbols::of(&model, &circuit), encoding);
        let bit_level = crate::frontend::aiger::parse(file, "random").unwrap();
        assert_eq!(first_failures(&bit_level), first_failures(&model), "seed {seed}");
    }
}
