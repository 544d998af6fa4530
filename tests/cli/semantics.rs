//! The corners of BTOR2's meaning, from `tests/semantics`.

use crate::support::{FAIL, PASS, Run, Scratch, repository};
use std::process::Command;

/// Each model's path, and the first step at which it fails.
fn cases() -> Vec<(String, Option<u64>)> {
    let table = std::fs::read_to_string(repository("tests/semantics/cases.csv")).unwrap();
    let case = |line: &str| {
        let [name, verdict, step] = line.split(',').collect::<Vec<_>>()[..] else { panic!("{line}") };
        (
            repository(&format!("tests/semantics/{name}.btor2")),
            (verdict == "FAIL").then(|| step.parse().unwrap()),
        )
    };
    let cases: Vec<_> = table.lines().skip(1).map(case).collect();
    assert_eq!(cases.len(), 23);
    cases
}

#[test]
fn every_complete_engine_gives_every_verdict() {
    let scratch = Scratch::new();
    for (model, first_step) in cases() {
        // Plain IC3 would have to spell out the equality of two 32-bit addresses, value by value.
        let is_beyond_ic3 = model.ends_with("array_32_bit_index_safe.btor2");
        for engine in ["auto", "lor-ic"].into_iter().chain((!is_beyond_ic3).then_some("ic3")) {
            let run = scratch.lor(&["check", &model, "--engine", engine, "--timeout", "120"]);
            assert_eq!(
                run.code,
                Some(if first_step.is_some() { FAIL } else { PASS }),
                "{model}, {engine}: {run:?}"
            );
        }
    }
}

#[test]
fn bmc_finds_the_first_failing_step() {
    let scratch = Scratch::new();
    for (model, first_step) in cases() {
        let run = scratch.lor(&["check", &model, "--mode", "bmc", "--depth", "10", "--json", "report.json"]);
        run.exits(if first_step.is_some() { FAIL } else { PASS });
        let report = scratch.json("report.json");
        let step =
            report["properties"].as_array().unwrap().iter().find_map(|property| property["step"].as_u64());
        assert_eq!(step, first_step, "{model}");
    }
}

#[test]
fn btorsim_accepts_every_witness() {
    let scratch = Scratch::new();
    for (model, _) in cases().into_iter().filter(|(_, first_step)| first_step.is_some()) {
        scratch.lor(&["check", &model, "--witness", "found.wit"]).exits(FAIL);
        // btorsim crashes on a negated id in a `bad` line.
        let text = std::fs::read_to_string(&model).unwrap();
        scratch.write("plain.btor2", text.replace("8 bad -5", "8 not 1 5\n9 bad 8"));
        let run = Run::of(
            Command::new(env!("BTORSIM"))
                .args(["-c", "plain.btor2", "found.wit"])
                .current_dir(scratch.root()),
        );
        assert_eq!(run.code, Some(0), "{model}: {run:?}\n{}", scratch.read("found.wit"));
    }
}
