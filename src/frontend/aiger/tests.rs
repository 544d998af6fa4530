//! What the AIGER reader keeps, and what it refuses.

use crate::model::Model;
use crate::model::search::first_failures;

/// Reads lines that are parted by `, `.
fn parse(lines: &str) -> Result<Model, String> {
    super::parse(lines.replace(", ", "\n").into_bytes(), "m.aag").map_err(|error| error.to_string())
}

fn failures(lines: &str) -> Vec<Option<usize>> {
    first_failures(&parse(lines).unwrap())
}

#[test]
fn outputs_are_bad_only_where_there_is_no_bad_section() {
    assert_eq!(failures("aag 1 0 1 2 0, 2 3, 2, 0"), [Some(1), None]);
    assert_eq!(failures("aag 1 0 1 1 0 1, 2 3, 2, 0"), [None]);
}

#[test]
fn latches_start_as_their_resets_say() {
    assert_eq!(
        failures("aag 3 0 3 0 0 6, 2 2, 4 4 1, 6 6 6, 2, 3, 4, 5, 6, 7"),
        [None, Some(0), Some(0), None, Some(0), Some(0)]
    );
}

#[test]
fn gates_come_in_any_order_and_constraints_hold() {
    assert_eq!(failures("aag 9 2 0 0 2 2 1, 4, 2, 18, 4, 3, 18 10 4, 10 2 4"), [None, Some(0)]);
}

#[test]
fn binary_gates_and_symbols_are_read() {
    let model = parse("aig 3 1 1 0 1 1, 6 1, 5, \x02\x02i0 my input, l0 q, b0 low, c, b0 a comment").unwrap();
    assert_eq!(first_failures(&model), [Some(1)]);
    let names =
        [model.inputs[0].name.as_deref(), model.states[0].name.as_deref(), Some(&model.properties[0].name)];
    assert_eq!(names, [Some("my input"), Some("q"), Some("low")]);
}

#[test]
fn justice_properties_are_read_and_leave_the_outputs_alone() {
    let model = parse("aag 2 2 0 1 0 0 0 2 1, 2, 4, 2, 2, 0, 2, 4, 4, j1 idle, f0 fair").unwrap();
    let (a, b) = (model.inputs[0].node, model.inputs[1].node);
    let names: Vec<&str> = model.properties.iter().map(|property| property.name.as_str()).collect();
    assert_eq!(names, ["j0", "idle"]);
    assert_eq!([model.recurring(0), model.recurring(1)], [vec![a, b, b], vec![b]]);
    assert!(model.safety_properties().is_empty());
}

#[test]
fn a_malformed_file_is_refused_with_its_place_and_cause() {
    let cases = [
        ("", "1: the file is empty"),
        ("aag 1 1", "1: expected the header"),
        ("aag 99999999999999999999999 0 0 0 0", "1: a count in the header is past the limit"),
        ("aag 1 2 0 0 0", "1: the header has M = 1, but I + L + A = 2"),
        ("aag 1 1 0 0 0 0 0 1 0, 2", "2: the file is cut short: the size of a justice property is missing"),
        ("aag 1 1 0 0 0 0 0 1 0, 2, 99999999999", "3: expected the size of a justice property"),
        ("aag 1 1 0 0 0 0 0 1 0, 2, 2, 3", "4: the file is cut short: a justice literal is missing"),
        ("aag 1 1 0 0 0 0 0 0 1, 2, 4", "3: a literal is out of range"),
        ("aag 2 2 0 0 0, 2", "2: the file is cut short: an input is missing"),
        ("aag 1 1 0 0 0, 3", "2: literal 3 cannot be defined"),
        ("aag 2 2 0 0 0, 2, 2", "3: literal 2 is defined twice"),
        ("aag 1 1 0 1 0, 2, 4", "3: a literal is out of range"),
        ("aag 2 1 0 1 0, 2, 5", "3: literal 5 is not defined"),
        ("aag 1 0 1 0 0, 2", "2: expected a latch, found `2`"),
        ("aag 1 0 1 0 0, 2 2 3", "2: the reset of this latch depends on itself"),
        ("aag 2 0 0 0 2, 2 4 1, 4 3 1", "3: literal 3 depends on itself"),
        ("aag 1 1 0 0 0, 2, i1 name", "3: there is no `i1` to name"),
        ("aag 1 1 0 0 0, 2, 4 2 2", "3: expected a symbol"),
        ("aig 2 1 0 0 1, \x02", "1: the file is cut short in the binary AND gates"),
        ("aig 2 1 0 0 1, \x05\x01", "1: binary AND gate 4 has an operand out of range"),
        ("aig 2 1 0 0 1, \x00\x01", "1: literal 4 depends on itself"),
    ];
    for (lines, start) in cases {
        let message = parse(lines).expect_err(lines);
        assert!(message.starts_with(&format!("m.aag:{start}")), "{lines}: {message}");
    }
}
