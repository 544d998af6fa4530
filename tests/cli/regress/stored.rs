//! What a regression of lor 0.1.0 left, in `tests/stored/regress`, still opens.

use super::night::*;
use crate::support::*;
use serde_json::json;

#[test]
fn its_results_are_compared_with() {
    let night = Night::new();
    night.scratch.copy_tree(repository("tests/stored/regress"), "tasks");
    night
        .scratch
        .write("tasks/counter.sv", format!("// a comment\n{}", night.scratch.read("tasks/counter.sv")));
    night
        .run(&["--previous=tasks/results.json", "--keep-going"])
        .exits(FAIL)
        .prints("0 broke and 0 got fixed");
    let (prove, cover) = (night.result("counter:prove"), night.result("counter:cover"));
    assert_eq!((&prove["previous_status"], &prove["change"]), (&json!("FAIL"), &json!(null)));
    assert_eq!(prove["properties"][1]["previous_name"], "assert_5");
    assert_eq!(
        (&cover["properties"][0]["missed"], &cover["properties"][0]["change"]),
        (&json!(true), &json!(null))
    );
}

#[test]
fn its_cache_and_its_config_are_used() {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("tests/stored/regress"), ".");
    let timers = repository("examples/timers/timers.sv");
    let run = scratch.lor(&["check", &timers, "--jobs=1", "--config=lor.yaml", "--cache=cache", "-v"]);
    let run = run.exits(PASS).complains("cache: trying 1 proofs").prints("up <-> down");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
}
