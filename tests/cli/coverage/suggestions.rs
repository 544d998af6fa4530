//! `--suggest`: its file is bound into the design, and judged by a second run.

use super::*;

fn holes(report: &Value) -> usize {
    items(report, "assignment").filter(|item| item["status"] == "unchecked").count()
}

/// The holes before the suggestions and with them, and their text. The design must still pass.
fn close(scratch: &Scratch, flags: &[&str]) -> (usize, usize, String) {
    let (_, before) = measure(scratch, &[flags, &["--suggest", "more.sv"]].concat(), PASS);
    let (_, after) = measure(scratch, &[&["more.sv"], flags].concat(), PASS);
    let promised = items(&before, "assignment").filter(|item| !item["suggestion"].is_null()).count();
    assert!(holes(&after) + promised <= holes(&before), "{}", scratch.read("more.sv"));
    (holes(&before), holes(&after), scratch.read("more.sv"))
}

#[test]
fn a_suggestion_gives_the_examples_bug_away() {
    let (before, after, text) = close(&tracker(), &["--reset", "rst"]);
    assert_eq!((before, after), (1, 0));
    assert!(
        ["push && empty |=> overflow", "empty && push |=> overflow"].iter().any(|it| text.contains(it)),
        "{text}"
    );
}

#[test]
fn four_fifths_of_the_holes_are_closed_in_examples_with_no_assertions() {
    let (mut all, mut left) = (0, 0);
    for example in ["timers", "arbiter", "handshake"] {
        let text = std::fs::read_to_string(repository(&format!("examples/{example}/{example}.sv"))).unwrap();
        let scratch = Scratch::new();
        let (before, after, _) = close(scratch.write("design.sv", text.replace(": assert", ": cover")), &[]);
        (all, left) = (all + before, left + after);
    }
    assert!(all > 20 && 5 * left <= all, "{left} of {all}");
}

#[test]
fn they_speak_of_ports_and_enums_and_equal_instances_share_a_module() {
    let scratch = Scratch::new();
    scratch.write(
        "design.sv",
        "typedef enum logic [1:0] {IDLE, BUSY, DONE} state_e;
        module unit (input clk, rst_n, go, output state_e state);
            always_ff @(posedge clk or negedge rst_n)
                if (!rst_n) state <= IDLE;
                else if (go) state <= BUSY;
        endmodule
        module top (input clk, rst_n, input [1:0] go);
            for (genvar i = 0; i < 2; i++) begin : lane
                unit u (.clk, .rst_n, .go(go[i]), .state());
            end
        endmodule",
    );
    let (before, after, text) = close(&scratch, &["--reset", "!rst_n", "--off", "relations"]);
    assert_eq!((before, after), (4, 0), "{text}");
    assert!(text.contains("go |=> state == BUSY") && text.contains("disable iff (!rst_n)"), "{text}");
    assert_eq!((text.matches("endmodule").count(), text.matches("bind top.lane[").count()), (1, 2), "{text}");
}

#[test]
fn the_search_for_relations_alone_finds_some() {
    let design = "module top (input [7:0] a, b, output [7:0] sum);\nassign sum = a + b;\nendmodule";
    let scratch = Scratch::new();
    let (before, after, text) = close(scratch.write("design.sv", design), &["--off", "pqe"]);
    assert_eq!((before, after), (1, 0), "{text}");
}
