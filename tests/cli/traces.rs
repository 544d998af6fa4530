//! Witnesses and waveforms, and `lor certify` on witnesses.

use crate::models::*;
use crate::support::*;
use std::process::Command;

/// Fails once an unknown memory of 2^ADDRESS words has 9 at the address 3.
const MEMORY: &str = "\
1 sort bitvec 1
2 sort bitvec ADDRESS
3 sort bitvec 4
4 sort array 2 3
5 state 4 core.ram
6 next 4 5 5
7 constd 2 3
8 read 3 5 7 core.$end
9 constd 3 9
10 eq 1 8 9
11 bad 10
";

fn btorsim(scratch: &Scratch, model: &str, witness: &str) -> Run {
    Run::of(Command::new(env!("BTORSIM")).args(["-c", model, witness]).current_dir(scratch.root()))
}

/// Each time and value at which the signal at `path` changes.
fn changes(scratch: &Scratch, file: &str, path: &[&str]) -> Vec<(u64, String)> {
    let text = scratch.read(file);
    let mut parser = vcd::Parser::new(text.as_bytes());
    let header = parser.parse_header().unwrap();
    let code = header.find_var(path).unwrap_or_else(|| panic!("no {path:?} in:\n{text}")).code;
    let (mut now, mut changes) = (0, Vec::new());
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(time) => now = time,
            vcd::Command::ChangeVector(id, value) if id == code => changes.push((now, value.to_string())),
            vcd::Command::ChangeScalar(id, value) if id == code => changes.push((now, value.to_string())),
            _ => {}
        }
    }
    changes
}

#[test]
fn each_distinct_trace_gets_numbered_files_that_the_report_names() {
    let scratch = with_models();
    let line =
        "check counter.btor2 --keep-going --engine bmc --depth 9 --witness t.wit --vcd t.vcd --json r.json";
    scratch.line(line).exits(FAIL).prints("waveform of not_four: t1.vcd");
    let report = scratch.json("r.json");
    for (index, claim) in ["not_two fails at step 2", "not_four fails at step 4"].iter().enumerate() {
        let witness = format!("t{index}.wit");
        assert_eq!(report["properties"][index]["witness"], witness);
        btorsim(&scratch, "counter.btor2", &witness).exits(0);
        scratch.lor(&["certify", "counter.btor2", &witness]).exits(PASS).prints(claim);
    }
    let count = [(0, "000".into()), (10, "001".into()), (20, "010".into())];
    assert_eq!(changes(&scratch, "t0.vcd", &["top", "unit", "count"]), count);
    assert_eq!(changes(&scratch, "t1.vcd", &["lor", "not_four"]), [(0, "0".into()), (40, "1".into())]);
    assert!(!scratch.path("t.wit").exists());
}

#[test]
fn memories_are_in_the_witness_and_in_the_waveform() {
    for address_bits in ["2", "9"] {
        let scratch = Scratch::new();
        scratch.write("m.btor2", MEMORY.replace("ADDRESS", address_bits));
        scratch.line("check m.btor2 --witness t.wit --vcd t.vcd").exits(FAIL);
        btorsim(&scratch, "m.btor2", "t.wit").exits(0);
        scratch.line("certify m.btor2 t.wit").exits(PASS);
        assert_eq!(changes(&scratch, "t.vcd", &["top", "core", "ram[3]"]), [(0, "1001".into())]);
        assert_eq!(changes(&scratch, "t.vcd", &["top", "core", "\\$_end"]), [(0, "1001".into())]);
    }
}

#[test]
fn an_aiger_model_gets_an_aiger_witness() {
    let scratch = Scratch::new();
    scratch.write("m.aag", "aag 4 1 2 0 1 1\n2\n4 2\n6 6 6\n8\n8 4 6\ni0 a b\n");
    scratch.line("check m.aag --engine bmc --witness t.aiw --vcd t.vcd").exits(FAIL);
    assert!(scratch.read("t.aiw").starts_with("1\nb0\n01\n1\n"));
    assert_eq!(changes(&scratch, "t.vcd", &["top", "a_b"])[0], (0, "1".into()));
    scratch.line("certify m.aag t.aiw").exits(PASS);
    scratch.write("t.aiw", "1\nb0\n11\n0\n.\n").line("certify m.aag t.aiw").exits(FAIL).prints("state 0");
    scratch.write("t.aiw", "1\r\nb0\r\nx1\r\n1\r\nx\r\n.").line("certify m.aag t.aiw").exits(PASS);
}

#[test]
fn a_tampered_witness_is_invalid_and_a_broken_one_is_an_error() {
    let scratch = with_models();
    scratch.write("idle.btor2", format!("{COUNTER}21 constraint -3\n"));
    let good = "sat\nb0\n#0\n@0\n0 1\n@1\n0 1\n@2\n0 0\n.\n";
    scratch.write("w", good).line("certify counter.btor2 w").exits(PASS);
    scratch.line("certify idle.btor2 w").exits(FAIL).prints("breaks constraint 0 at step 0");
    scratch.line("certify counter.btor2 w --property not_four").exits(FAIL);
    for (old, new, code, message) in [
        ("@1\n0 1", "@1\n0 0", FAIL, "does not make not_two fail"),
        ("b0", "b0 b2", FAIL, "does not make not_seven fail"),
        ("#0\n", "#0\n0 010\n", FAIL, "at step 0 it gives state 0"),
        ("b0", "b3", ERROR, "w:2: no b3"),
        ("@1\n0 1", "@1\n0 11", ERROR, "w:7: expected 1 binary digits"),
        ("@1\n0 1", "@1\n1 1", ERROR, "w:7: expected an index below 1"),
        ("@1", "@5", ERROR, "w:6: expected `@1`"),
        (".\n", "", ERROR, "cut short"),
        (good, "", ERROR, "empty"),
    ] {
        let run = scratch.write("w", good.replace(old, new)).line("certify counter.btor2 w").exits(code);
        if code == FAIL {
            run.prints(message)
        } else {
            run.complains(message)
        };
    }
}
