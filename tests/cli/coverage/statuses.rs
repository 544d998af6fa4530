//! What counts as an item, and the status that each gets.

use super::*;

/// Holds each assignment to the comment at the end of its line: its status, and its cause if it has one.
#[track_caller]
fn as_marked(design: &str, flags: &[&str]) -> (Run, Value) {
    let scratch = Scratch::new();
    let (run, report) = measure(scratch.write("design.sv", design), flags, PASS);
    let word = |item: &Value| {
        [&item["status"], &item["cause"]].iter().filter_map(|it| it.as_str()).collect::<Vec<_>>().join(" ")
    };
    let mut found: Vec<(usize, String)> =
        items(&report, "assignment").map(|item| (line_of(item), word(item))).collect();
    found.sort_by_key(|it| it.0);
    let marks =
        (1..).zip(design.lines()).filter_map(|(number, line)| Some((number, line.split_once("// ")?.1)));
    let marked: Vec<_> =
        marks.flat_map(|(number, marks)| marks.split(", ").map(move |it| (number, it.to_owned()))).collect();
    assert_eq!(found, marked, "{}", run.stdout);
    (run, report)
}

#[test]
fn a_design_with_no_assertion_shows_what_never_happens_and_why() {
    let (run, report) = as_marked(
        "module top #(parameter FAST = 0) (input clk, rst, turbo, output logic [3:0] count, output logic [1:0] y);
            always_ff @(posedge clk)
                if (rst) count <= 0; // unchecked
                else if (FAST) count <= 1; // unreachable constants
                else if (count == 3) count <= 0; // unchecked
                else count++; // unchecked
            always_comb
                if (count > 7) y = 0; // unreachable design
                else if (turbo) y = 1; // unreachable assumptions
                else y = 2; // unchecked
            assume property (@(posedge clk) !turbo);
        endmodule",
        &["--reset", "rst"],
    );
    let bits: Vec<_> = items(&report, "register")
        .map(|it| format!("{} {} {}", it["name"], it["bits"], it["status"]))
        .collect();
    assert_eq!(bits, [r#""count" [2,3] "unreachable""#]);
    assert_eq!(items(&report, "branch").map(line_of).collect::<Vec<_>>(), [8, 9]);
    run.prints("The assumptions prevent these:\n  design.sv:9  the assignment to y")
        .prints("a change of count[3:2]");
}

#[test]
fn each_instance_has_its_own_status_and_checkers_have_none() {
    let (_, report) = as_marked(
        "module inverter (input a, output y);
            assign y = !a; // checked, unchecked
        endmodule
        module watcher (input clk, a, y);
            wire differs = a != y;
            inverts: assert property (@(posedge clk) differs);
        endmodule
        checker sampler (input logic clk, a);
            logic was;
            always_ff @(posedge clk) was <= a;
        endchecker
        module top (input clk, a, output x, y);
            inverter first (a, x), second (a, y);
        endmodule
        bind top watcher watch (clk, a, x);
        bind top sampler sample (clk, a);",
        &[],
    );
    let item = items(&report, "assignment").next().unwrap();
    assert_eq!(
        [&item["instance"], &item["module"], &item["assertion"]],
        ["first", "inverter", "watch.inverts"]
    );
}

#[test]
fn clocks_and_counters_of_loops_are_not_relaxed() {
    let (_, report) = as_marked(
        "module top (input clk, enable, input [3:0] a, output logic [3:0] y, q, idle);
            function automatic int mirrored(int i); return 3 - i; endfunction
            function automatic logic odd(logic [3:0] x);
                return ^x; // checked
            endfunction
            logic open;
            always_latch if (!clk) open = enable; // unchecked
            wire gated = clk && open;
            wire stopped = clk && 1'b0;
            integer n;
            always_comb begin
                n = 0;
                while (n < 4) begin
                    y[mirrored(n)] = a[n]; // checked
                    n = n + 1;
                end
            end
            wire parity = odd(a); // checked
            always_ff @(posedge gated) q <= a; // unchecked
            always_ff @(posedge stopped) idle <= a; // unreachable design
            assert property (@(posedge clk) y[0] == a[3] && parity == odd(a));
        endmodule",
        &[],
    );
    assert_eq!(items(&report, "clock").map(line_of).collect::<Vec<_>>(), [8, 9]);
}

#[test]
fn clocks_may_be_several_or_divided() {
    as_marked(
        "module top (input clk, other, input [1:0] a, output logic [1:0] q = 0, slow = 0, far = 0);
            logic half = 0, seen = 0;
            always_ff @(posedge clk) q <= a & 2'd1; // checked
            always_ff @(posedge clk) half <= !half; // unchecked
            always_ff @(posedge half) slow <= q; // checked
            always_ff @(posedge other) far <= q; // unchecked
            always_ff @(posedge other) if (far[1]) seen <= 1; // unreachable design
            assert property (@(posedge clk) !slow[1]);
        endmodule",
        &[],
    );
}

#[test]
fn hundreds_of_unconnected_instances_each_get_their_own_assertion() {
    let design = "module unit #(parameter N = 0) (input [7:0] a, output [7:0] y, z);
            wire [7:0] sum = a + 8'(N);
            assign y = ~sum;
            assign z = sum;
            always_comb inverts: assert (y == ~(a + 8'(N)));
        endmodule
        module top (input [7:0] a);
            for (genvar i = 0; i < 250; i++) begin : lane
                unit #(i) u (a, , );
            end
        endmodule";
    let scratch = Scratch::new();
    let (run, report) = measure(scratch.write("design.sv", design), &[], PASS);
    run.prints("750 assignments: 500 checked, 250 unchecked");
    for item in items(&report, "assignment").filter(|item| item["name"] != "z") {
        assert_eq!(item["assertion"], format!("{}.inverts", item["instance"].as_str().unwrap()));
    }
}

#[test]
fn the_set_up_counts() {
    as_marked(
        "module box (input a, output y);
            assign y = a;
        endmodule
        module top (input clk, a, output x, y, z);
            wire boxed;
            box b (a, boxed);
            wire inner = a; // unchecked
            assign x = inner; // checked
            assign y = boxed; // unchecked
            assign z = !a; // checked
        endmodule",
        &["--blackbox", "box", "--cut", "*n*", "--assert", "x == inner && z != a", "--clock", "clk"],
    );
}

#[test]
fn a_liveness_assertion_and_a_deep_one_catch_faults_too() {
    as_marked(
        "module top (input clk, output logic done = 0, late = 0);
            logic [5:0] count = 0;
            logic [1:0] turn = 0;
            always_ff @(posedge clk) turn <= turn + 1; // checked
            always_ff @(posedge clk) count <= count + 1; // checked
            always_ff @(posedge clk) if (count == 60) late <= 0; // checked
            always_ff @(posedge clk) done <= turn == 1; // unchecked
            assert property (@(posedge clk) s_eventually turn == 3);
            assert property (@(posedge clk) !late && count != $past(count, 2, 1) + 6'd9 || $past(count, 2) == 0 && !late);
        endmodule",
        &[],
    );
}

const LATE: &str = "module top (input clk, output logic bad = 0, early = 0);
    logic [63:0] count = 0;
    always_ff @(posedge clk) count <= count + 1;
    always_ff @(posedge clk) if (count == 1) early <= 0;
    always_ff @(posedge clk) if (count == 64'hffff_ffff_ffff) bad <= 0;
    quiet: assert property (@(posedge clk) !bad && !early);
endmodule";

fn on_line(report: &Value, line: usize) -> &Value {
    items(report, "assignment").find(|item| line_of(item) == line).unwrap()
}

#[test]
fn what_is_undecided_at_the_limit_is_unknown() {
    let scratch = Scratch::new();
    let (run, report) =
        measure(scratch.write("design.sv", LATE), &["--timeout", "4", "--lcov", "out.info"], PASS);
    assert_eq!([&on_line(&report, 5)["status"], &report["interrupted"]], ["unknown", "timeout"]);
    assert!(scratch.read("out.info").contains("DA:5,0\n"));
    run.prints("These are undecided:");
}

#[test]
fn a_bounded_result_says_so() {
    let scratch = Scratch::new();
    let (run, report) = measure(scratch.write("design.sv", LATE), &["--mode", "bmc", "--depth", "6"], PASS);
    let late = on_line(&report, 5);
    assert_eq!([&late["status"], &late["rests_on"]], ["unreachable", "bounded"]);
    assert_eq!((&late["depth"], &on_line(&report, 4)["status"]), (&6.into(), &"checked".into()));
    run.prints("that rests on a bounded check");
}

#[test]
fn a_result_that_rests_on_an_open_assertion_says_so() {
    let scratch = Scratch::new();
    let flags = ["--engine", "bmc", "--depth", "5", "--only", "design.sv:3", "--only", "design.sv:4"];
    let (_, report) =
        measure(scratch.write("design.sv", LATE.replace("bad <= 0", "bad <= 1")), &flags, UNKNOWN);
    let item = on_line(&report, 4);
    assert_eq!([&item["status"], &item["rests_on"]], ["checked", "open"]);
    assert_eq!(items(&report, "assignment").count(), 2);
}

#[test]
fn an_assertion_that_fails_checks_nothing() {
    let design = "module top (input a, output y);\nassign y = a;\nalways_comb wrong: assert (y);\nendmodule";
    let scratch = Scratch::new();
    let (_, report) = measure(scratch.write("design.sv", design), &[], FAIL);
    assert_eq!(on_line(&report, 2)["status"], "unchecked");
}

#[test]
fn what_has_no_coverage_is_refused() {
    let scratch = tracker();
    scratch.write("model.btor2", "1 sort bitvec 1\n2 input 1\n3 bad 2\n");
    scratch.lor(&["coverage", "model.btor2"]).exits(ERROR).complains("needs the Verilog sources");
    scratch.lor(&["coverage", "design.sv", "--mode", "cover"]).exits(ERROR).complains("no --mode cover");
    scratch
        .lor(&["coverage", "design.sv", "--only", "nowhere"])
        .exits(ERROR)
        .complains("`nowhere` matches no");
    scratch
        .lor(&["coverage", "design.sv", "--suggest", "design.sv"])
        .exits(ERROR)
        .complains("overwrite the input");
}

#[test]
fn a_function_that_is_called_with_a_constant_is_measured() {
    let scratch = Scratch::new();
    let design = "module top (output [1:0] y);
        function automatic [1:0] next(input [1:0] x); return x + 1; endfunction
        assign y = next(2'd1);
        always_comb two: assert (y == 2); endmodule";
    scratch
        .write("top.sv", design)
        .lor(&["coverage", "top.sv"])
        .exits(PASS)
        .prints("2 assignments: 2 checked");
}
