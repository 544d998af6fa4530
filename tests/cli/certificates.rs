//! Certificates, and `lor certify` on them.

use crate::models::*;
use crate::support::*;

#[test]
fn every_engine_certifies_its_proof_for_the_model_and_for_its_aiger() {
    let scratch = with_models();
    scratch.line("convert pipeline.btor2 -o pipeline.aig").exits(PASS);
    for engine in ["auto", "lor-ic", "pc-lor", "ic3", "kind"] {
        for (flags, file) in [("", "c.aig"), ("--off simplify,relations", "c.aag")] {
            scratch
                .line(&format!("check pipeline.btor2 --engine {engine} {flags} --certificate {file}"))
                .exits(PASS);
            for model in ["pipeline.btor2", "pipeline.aig"] {
                scratch.lor(&["certify", model, file]).exits(PASS).prints("proves 1 of 1");
            }
        }
    }
    // The last one was 3-inductive, so it has a history beside the model's three latches.
    let latches: usize = scratch.read("c.aag").split(' ').nth(3).unwrap().parse().unwrap();
    assert!(latches > 3);
}

#[test]
fn a_certificate_for_some_properties_says_so_and_does_not_pass_for_all() {
    let scratch = with_models();
    scratch.line("check counter.btor2 --keep-going --certificate c.aig").exits(FAIL).complains("covers 1 of");
    scratch.line("certify counter.btor2 c.aig").exits(FAIL).prints("does not imply not_two, not_four");
    scratch.line("certify counter.btor2 c.aig --property not_seven").exits(PASS).prints("1 of 3");
    scratch.line("convert counter.btor2 --property not_seven -o seven.aig").exits(PASS);
    scratch.line("certify seven.aig c.aig").exits(PASS);
}

#[test]
fn a_bounded_pass_has_no_certificate() {
    let scratch = with_models();
    let run = scratch.line("check counter.btor2 --mode bmc --depth 2 --engine bmc --certificate c.aig");
    run.exits(PASS).complains("c.aig was not written");
    assert!(!scratch.path("c.aig").exists());
}

#[test]
fn each_obligation_rejects_its_kind_of_tampering() {
    let scratch = Scratch::new();
    // Two latches swap their zeros. The second is the bad signal, and the invariant clears both.
    scratch.write("m.aag", "aag 2 0 2 0 0 1\n2 4\n4 2\n4\n");
    let good = "aag 3 0 2 0 1 1\n2 4\n4 2\n7\n6 5 3\n";
    scratch.write("c", good).line("certify m.aag c").exits(PASS);
    for (certificate, obligation) in [
        (good.replace("2 4\n", "2 4 1\n"), "Reset"),
        ("aag 2 0 2 0 0 1 1\n2 4\n4 2\n4\n0\n".into(), "Reset"),
        (good.replace("4 2\n", "4 0\n"), "Transition"),
        (good.replace("\n7\n", "\n0\n"), "Safety"),
        ("aag 0 0 0 0 0 1\n0\n".into(), "Safety"),
        (good.replace("\n7\n", "\n1\n"), "Base"),
        (good.replace("\n7\n", "\n4\n"), "Inductive"),
    ] {
        scratch.write("c", certificate).line("certify m.aag c").exits(FAIL).prints(obligation);
    }
    scratch.write("c", &good[..good.len() - 4]).line("certify m.aag c").exits(ERROR).complains("c:5");
}

#[test]
fn symbols_map_the_latches_of_a_certificate() {
    let scratch = Scratch::new();
    scratch.write("m.aag", "aag 2 0 2 0 0 1\n2 3\n4 4\n4\n");
    let certificate = "aag 1 0 1 0 0 1\n2 2\n2\n";
    scratch.write("c", certificate).line("certify m.aag c").exits(FAIL);
    scratch.write("c", format!("{certificate}l0 = 4\n")).line("certify m.aag c").exits(PASS);
    scratch
        .write("c", format!("{certificate}l0 = 8\n"))
        .line("certify m.aag c")
        .exits(ERROR)
        .complains("`= 8`");
}
