//! `--engine pc-lor` on the paper's twin circuits. Simplification is off, or it would merge the twins.

use crate::support::*;

fn check_twins(more: &[&str]) -> Run {
    let design = repository("examples/twins/twins.sv");
    let args = ["check", &design, "--param", "W=4", "--engine", "pc-lor", "--off", "simplify", "-v"];
    Scratch::new().lor(&[&args, more].concat())
}

#[test]
fn relaxation_and_pqe_alone_prove_the_twins() {
    check_twins(&[]).exits(PASS).complains("H has 24 (24 from PQE, 0 guessed, 0 from induction)");
}

#[test]
fn with_the_educated_guess_two_frames_are_enough() {
    let run = check_twins(&["--config", &repository("examples/twins/lor.yaml")]).exits(PASS);
    let run =
        run.complains("frame 2: 20 clauses dropped; H has 24 (0 from PQE, 24 guessed, 0 from induction)");
    assert!(!run.stderr.contains("frame 3"), "{}", run.stderr);
}
