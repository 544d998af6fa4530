//! What a set-up says of signals and properties by their names.

use super::{agrees, check, checked};
use crate::support::*;

const NESTED: &str = "typedef struct packed { logic valid; logic [2:0] tag; } word_t;
module inner(input clk, rst, input [3:0] d, output logic [3:0] q, output word_t w);
  logic [3:0] t, copy;
  logic [1:0][3:0] pair;
  logic [3:0] mem [4];
  localparam [3:0] K = 5;
  logic [3:0] fixed = K;
  always_comb begin t = d; t = t + 1; copy = t; end
  assign pair = {d, d}, w = 4'h9;
  always @(posedge clk) if (rst) q <= 0;
  always @(posedge clk) if (rst) for (int i = 0; i < 4; i++) mem[i] <= 0; else mem[d[1:0]] <= 0;
  logic [3:0] async;
  always @(posedge clk or posedge rst) if (rst) async <= 3; else async <= async;
endmodule
module top(input clk, rst, input [3:0] d);
  wire [3:0] q, other_q, in = d;
  word_t w;
  inner u(clk, rst, in, q, w), v(clk, rst, in, other_q, );
endmodule";

fn with(setup: &[&str], properties: &[&str]) -> Run {
    let added: Vec<String> = properties.iter().map(|property| format!("--assert={property}")).collect();
    agrees(NESTED, &[&["--reset=rst"], setup, &added.iter().map(String::as_str).collect::<Vec<_>>()].concat())
}

#[test]
fn a_cut_frees_a_signal_for_its_readers_and_for_no_others() {
    with(&["--cut=u.t"], &["bad: u.copy == d + 4'd1", "read: u.copy == u.t", "twin: v.copy == d + 4'd1"])
        .prints("cut         u.t");
    with(&["--cut=top.u.d"], &["bad: u.d == d", "outside: in == d && v.d == d"]);
    with(&["--cut=q"], &["bad: q == 0", "inside_it: u.q == 0"]);
    with(&["--cut=u.q"], &["bad: q == 0", "same: u.q == q"]);
    with(&["--cut=u.w.tag"], &["bad: w.tag == 1", "valid: w.valid"]);
    with(&["--cut=u.pair[1]"], &["bad: u.pair[1][3] == d[3]", "low: u.pair[0] == d"]);
    with(&["--cut=u.fixed[3:2]"], &["bad: u.fixed == 5", "low: u.fixed[1:0] == 1"]);
    with(&["--cut=u.mem"], &["bad: u.mem[2] == 0", "twin: v.mem[2] == 0"]);
    with(&["--cut=*.q"], &["bad: q == 0", "bad_too: other_q == 0"]);
}

#[test]
fn a_reset_value_can_be_left_free() {
    for name in ["q", "async", "mem"] {
        let word = if name == "mem" { "mem[1]" } else { name };
        let properties = [
            format!("bad: u.{word} == v.{word}"),
            format!("kept: u.{word} == 7 && d == 0 |=> u.{word} == 7"),
            format!("known: !$isunknown(u.{word})"),
        ];
        with(&[&format!("--free-reset=u.{name}")], &properties.each_ref().map(String::as_str));
    }
}

#[test]
fn a_reset_may_be_an_internal_signal() {
    agrees(NESTED, &["--reset=u.rst", "--assert=own: u.q == 0", "--assert=bad: v.q == 0"]);
}

const RULES: &str = "module top(input clk, req, ack);
  logic [1:0] asked = 0;
  logic waiting = 0;
  always @(posedge clk) {asked, waiting} <= {asked[0], req, (waiting || req) && !ack};
  default clocking @(posedge clk); endclocking
  rule_soon: assert property (req |-> ##2 ack);
  rule_ever: assert property (req |-> s_eventually ack);
  idle: assume property (!req);
endmodule";

#[test]
fn an_assertion_that_is_assumed_binds_every_attempt() {
    let goal = |rule: &str, other: &str, goal: &str| {
        agrees(RULES, &["--disable=idle", "--assert-to-assume", rule, "--disable", other, "--assert", goal])
    };
    goal("rule_soon", "rule_ever", "met: asked[1] |-> ack")
        .prints("assumption  rule_soon")
        .prints("disabled    idle");
    goal("rule_soon", "rule_ever", "bad: asked[0] |-> ack");
    goal("rule_ever", "rule_soon", "met: s_eventually !waiting");
    goal("rule_ever", "rule_soon", "bad: asked[1] |-> ack");
}

#[test]
fn a_name_that_matches_nothing_is_an_error_with_a_suggestion() {
    for (flag, cause) in [
        ("--disable=rule_son", "--disable: no property matches `rule_son`; the nearest is `rule_soon`"),
        ("--assert-to-assume=idle", "no assertion matches `idle`"),
        ("--cut=askd", "the nearest is `asked`"),
        ("--cut=asked[2]", "no signal matches"),
        ("--free-reset=req", "no register matches `req`"),
        ("--reset=asked", "has 2 bits"),
        ("--assume=reqq", "reqq"),
        ("--assume=req); assume property (0", "expected one property"),
    ] {
        check(RULES, &[flag]).exits(ERROR).complains(cause);
    }
}

#[test]
fn a_config_has_the_same_set_up_for_every_command_and_the_library() {
    let (scratch, _) = checked(RULES, &[]);
    let config = "version: 1\nclocks: clk\ndisable: [idle, rule_ever]\nassert_to_assume: rule_soon\n\
                  assert:\n  - met: asked[1] |-> ack\ncover:\n  - 'req ##1 ack'\n";
    scratch.write("lor.yaml", config);
    let lor = |args: &[&str]| scratch.lor(&[args, &["--config=lor.yaml"]].concat());
    lor(&["check", "top.sv", "--certificate=proof.aig", "--json=r.json"]).exits(PASS).prints("lor.yaml:6");
    let kinds: Vec<_> =
        scratch.json("r.json")["premises"].as_array().unwrap().iter().map(|it| it["kind"].clone()).collect();
    assert_eq!(kinds, ["clock", "assumption", "disabled", "disabled"]);
    lor(&["certify", "top.sv", "proof.aig"]).exits(PASS);
    lor(&["check", "top.sv", "--mode=cover"]).exits(PASS).prints("added_cover_1");
    lor(&["convert", "top.sv", "-o", "top.btor2"]).exits(PASS);
    scratch.lor(&["check", "top.btor2"]).exits(PASS);
    lor(&["check", "top.btor2"]).exits(ERROR).complains("lor.yaml:2: a set-up needs sources");

    let (loader, mut options) = (lor::Loader::new([scratch.path("top.sv")]), lor::Options::default());
    let report = loader.clone().config(scratch.path("lor.yaml")).load().unwrap().check(&options).unwrap();
    assert_eq!((report.verdict, report.premises.len()), (lor::Verdict::Pass, 4));
    options.config = Some(scratch.path("lor.yaml"));
    assert!(loader.load().unwrap().check(&options).unwrap_err().to_string().contains("Loader::config"));

    scratch.write("lor.yaml", config.replace("|-> ack", "|-> akc"));
    lor(&["check", "top.sv"]).exits(ERROR).complains("lor.yaml:6: ");
    scratch.write("lor.yaml", config.replace("disable", "disabel"));
    lor(&["convert", "top.sv", "-o", "top.btor2"]).exits(ERROR).complains("did you mean `disable`");
}

#[test]
fn a_pass_names_its_black_boxes() {
    agrees(NESTED, &["--blackbox=inner", "--assert=in == d"]).prints("black box   u (inner)");
}
