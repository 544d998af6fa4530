//! The faults that comparisons with simulators have found, each in a design of its own.

use crate::support::*;

fn check(design: &str) -> Run {
    Scratch::new().write("top.sv", design).check(&["top.sv", "--top", "top", "--jobs", "1"])
}

#[track_caller]
fn holds(design: &str) {
    check(design).exits(PASS).prints("1 proved");
}

#[test]
fn an_output_starts_at_its_declared_value() {
    holds(
        "module top(input clk, output reg q = 1); always @(posedge clk) q <= q; always @* assert (q); endmodule",
    );
}

#[test]
fn a_concatenated_port_is_connected_part_by_part() {
    holds(
        "module part({a, b}, y); input a, b; output y; assign y = a && !b; endmodule
        module top(input [1:0] d); wire y; part u(d, y); always @* assert (y == (d == 2)); endmodule",
    );
}

#[test]
fn a_memory_may_start_below_zero() {
    holds(
        "module top(input clk, input signed [1:0] at); logic [3:0] words [-2:3];
            always @(posedge clk) words[at] <= 4'(at);
            assert property (@(posedge clk) at == -1 |=> words[-1] == 15);
        endmodule",
    );
}

#[test]
fn a_later_declaration_hides_no_earlier_one_further_out() {
    holds(
        "localparam N = 1; module top; wire [1:0] w = N; localparam N = 2; always @* assert (w == 1); endmodule",
    );
}

#[test]
fn the_sign_of_a_packed_array_of_a_signed_type_is_refused() {
    let design =
        "module top(input [3:0] d); typedef logic signed [1:0] pair_t; pair_t [1:0] both; assign both = d;
        always @* assert (both >= 0); endmodule";
    check(design).exits(ERROR).complains("top.sv:2: ").complains("$unsigned");
    holds(&design.replace("both >=", "$unsigned(both) >="));
}
