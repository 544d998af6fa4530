//! The designs of `tests/systemverilog`, whose labels say what their verdicts must be.

use super::*;
use std::collections::BTreeSet;

const PROVE: [(&str, &str); 2] = [("ok_", "proved"), ("bad_", "failed")];
const COVER: [(&str, &str); 2] = [("hit_", "reached"), ("miss_", "unreachable")];

/// Every label with one of these prefixes is in the report, with its status. Gives the names there.
fn agrees(file: &str, statuses: [(&str, &str); 2], flags: &[&str]) -> Vec<String> {
    let (scratch, path) = (Scratch::new(), repository(&format!("tests/systemverilog/{file}")));
    let args = [&["check", &path, "--keep-going", "--jobs", "1", "--json", "report.json"], flags].concat();
    let run = scratch.lor(&args).exits(FAIL);
    let status = |label: &str| statuses.iter().find(|it| label.starts_with(it.0)).map(|it| it.1);
    let text = std::fs::read_to_string(&path).unwrap();
    let labels = text.split_whitespace().filter_map(|word| word.strip_suffix(':'));
    let mut unseen: BTreeSet<_> = labels.filter(|label| status(label).is_some()).collect();
    let mut names = Vec::new();
    for property in scratch.json("report.json")["properties"].as_array().unwrap() {
        let name = property["name"].as_str().unwrap();
        let label = name.rsplit('.').next().unwrap();
        assert_eq!(property["status"].as_str(), status(label), "{name}:\n{}", run.stdout);
        unseen.remove(label);
        names.push(name.to_owned());
    }
    assert!(unseen.is_empty(), "{unseen:?} are lost");
    names
}

#[test]
fn sampled_value_functions() {
    agrees("sampled.sv", PROVE, &[]);
}

#[test]
fn named_properties_and_local_variables() {
    agrees("named.sv", PROVE, &[]);
    agrees("named.sv", COVER, &["--mode", "cover"]);
}

#[test]
fn defaults_and_processes() {
    let names = agrees("scopes.sv", PROVE, &[]);
    assert_eq!(names.iter().filter(|name| name.contains("ok_in_loop")).count(), 3);
}

#[test]
fn a_bind_reaches_each_instance_that_it_names_and_no_other() {
    let names = agrees("binds.sv", PROVE, &[]);
    let owners = |label| Vec::from_iter(names.iter().filter_map(|name| name.strip_suffix(label)));
    let mut every = owners(".every.ok_in_every_leaf");
    every.sort_unstable();
    assert_eq!(every, ["busy", "idle", "nested.below", "wide[0]", "wide[1]"]);
    assert_eq!(owners(".listed.bad_in_listed_instance"), ["busy"]);
}

#[test]
fn assumptions_and_free_values() {
    agrees("environment.sv", PROVE, &[]);
}

#[test]
fn several_clocks() {
    agrees("clocks.sv", PROVE, &["--multiclock"]);
}

#[test]
fn the_actual_of_a_let_takes_the_sign_of_its_context() {
    let body =
        "let sum(x, y) = x + y; wire signed [3:0] s = {a, b, a, b}; wire [5:0] u = 5, total = sum(u, s - 1);
        assert property (total == {2'b0, s} + 6'd4);";
    design(body).lor(&["check", "top.sv"]).exits(PASS);
}
