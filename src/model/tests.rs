//! The simulator against SMT-LIB's definitions, and on the corners of BTOR2's meaning.

use super::definitions::{every_operator, expected, operand_pairs};
use super::*;
use num_bigint::BigUint;

const MEMORY: Sort = Sort::Array { index: 32, element: 8 };

fn word(value: u128) -> Value {
    Value::Bits(value.into())
}

fn inputs(values: &[u128]) -> Step {
    Step { inputs: values.iter().map(|&value| word(value)).collect(), ..Step::default() }
}

fn add_property(model: &mut Model, node: NodeId) {
    model.properties.push(Property { node, name: String::new(), source: None, details: Default::default() });
}

#[test]
fn every_operator_meets_its_definition() {
    for width in [1, 2, 3, 4, 5, 8, 31, 32, 33, 63] {
        let model = every_operator(width, [None, None]);
        let mut simulator = Simulator::new(&model).unwrap();
        for operands in operand_pairs(width) {
            simulator.step(&inputs(&operands)).unwrap();
            for (wire, value) in model.wires.iter().zip(expected(&model, operands)) {
                assert_eq!(
                    simulator.bits(wire.node),
                    &BigUint::from(value),
                    "{} on {operands:?} of {width} bits",
                    wire.name
                );
            }
        }
    }
}

#[test]
fn a_huge_memory_keeps_its_latest_writes() {
    let mut model = Model::default();
    let [index, value] = [32, 8].map(|width| model.add_input(Sort::Bits(width), None));
    let array = model.add_state(MEMORY, None);
    model.states[0].init = Some(model.constant(8, 7u8));
    model.states[0].next = Some(model.add(Op::Write { array, index, value }, MEMORY));
    let mut simulator = Simulator::new(&model).unwrap();
    for step in [[0xffff_ffff, 1], [5, 2], [0xffff_ffff, 3], [9, 4]] {
        simulator.step(&inputs(&step)).unwrap();
    }
    let read = |at: u32| simulator.read(array, &at.into()).clone();
    assert_eq!([read(0xffff_ffff), read(5), read(9)], [3u8, 2, 7].map(BigUint::from));
}

#[test]
fn arrays_are_equal_by_their_cells_and_not_by_their_form() {
    let sort = Sort::Array { index: 1, element: 2 };
    let mut model = Model::default();
    let [a, b] = [(); 2].map(|()| model.add_input(sort, None));
    let equal = model.binary(Binary::Eq, a, b);
    let array = |default: u8, cells: &[(u8, u8)]| Value::Array {
        default: default.into(),
        cells: cells.iter().map(|&(at, word)| (at.into(), word.into())).collect(),
    };
    let mut simulator = Simulator::new(&model).unwrap();
    for (other, same) in
        [(array(0, &[(0, 1), (1, 1)]), true), (array(0, &[(0, 1)]), false), (array(1, &[(1, 1)]), true)]
    {
        simulator.step(&Step { inputs: vec![array(1, &[]), other], ..Step::default() }).unwrap();
        assert_eq!(simulator.holds(equal), same);
    }
}

#[test]
fn an_init_may_read_inputs_and_later_states_but_not_itself() {
    let mut model = Model::default();
    let [first, second] = [(); 2].map(|()| model.add_state(Sort::Bits(4), None));
    let input = model.add_input(Sort::Bits(4), None);
    model.states[0].init = Some(model.binary(Binary::Add, second, input));
    model.states[1].init = Some(input);
    let mut simulator = Simulator::new(&model).unwrap();
    simulator.step(&inputs(&[3])).unwrap();
    assert_eq!(simulator.value(first), word(6));

    model.states[1].init = Some(first);
    assert!(Simulator::new(&model).err().unwrap().to_string().contains("depends on itself"));
}

#[test]
fn a_trace_cannot_choose_what_the_model_fixes() {
    let mut model = Model::default();
    let state = model.add_state(Sort::Bits(1), None);
    (model.states[0].init, model.states[0].next) = (Some(model.constant(1, 0u8)), Some(state));
    add_property(&mut model, state);
    let forged = Step { inputs: Vec::new(), states: [(0, word(1))].into() };
    for length in 1..3 {
        assert_eq!(
            replay(&model, &Trace { steps: vec![forged.clone(); length], loop_step: None }).unwrap(),
            [0usize; 0]
        );
    }
}

#[test]
fn replay_checks_constraints_and_values() {
    let mut model = Model::default();
    let [allowed, bad] = [(); 2].map(|()| model.add_input(Sort::Bits(1), None));
    model.constraints.push(allowed);
    add_property(&mut model, bad);
    let run = |steps: &[&[u128]]| {
        replay(&model, &Trace { steps: steps.iter().map(|step| inputs(step)).collect(), loop_step: None })
            .map_err(|error| error.to_string())
    };
    assert_eq!(run(&[&[1, 0], &[1, 1]]), Ok(vec![0]));
    assert_eq!(run(&[&[1, 1], &[1, 0]]), Ok(vec![]));
    assert_eq!(run(&[&[1, 0], &[0, 1]]).unwrap_err(), "the trace breaks constraint 0 at step 1");
    assert_eq!(run(&[&[1, 2]]).unwrap_err(), "step 0 gives input 1 a value that does not fit the model");
    assert_eq!(run(&[&[1]]).unwrap_err(), "step 0 gives 1 inputs, and the model has 2");
    assert_eq!(run(&[]).unwrap_err(), "the trace has no step");
}
