//! What is easily lost as processes become cells.

use crate::support::*;
use crate::verilog::{properties, with_design};

#[test]
fn an_eventuality_counts_from_where_its_branch_is_taken() {
    let design = "module top(input clk, input req, input ready);
        reg busy = 0, ack = 0;
        always @(posedge clk) begin busy <= req || busy && !ready; ack <= busy && ready; end
        always @(posedge clk) if (req) answered: assert property (s_eventually ack);
        `ifdef FAIR always @* if (busy) assume property (s_eventually ready); `endif
    endmodule";
    let scratch = with_design(design);
    scratch.check_design(&[]).exits(FAIL).prints("repeat for ever");
    scratch.check_design(&["-D", "FAIR"]).exits(PASS).prints("1 proved");
}

#[test]
fn an_index_keeps_its_upper_bits_where_an_array_becomes_registers() {
    let design = "module top(input clk, input rst, input [2:0] a);
        reg [2:0] slots [0:3], pair [2];
        initial for (int i = 0; i < 4; i++) slots[i] = 0;
        always @(posedge clk or posedge rst)
            if (rst) for (int i = 0; i < 4; i++) slots[i] <= 0; else if (a > 2) slots[a] <= 1;
        always @* begin pair[0] = 1; pair[1] = 2; end
        wire [2:0] word = slots[a];
        always @* begin
            a_lost: assert (slots[0] == 0);
            a_inside: assert (a > 3 || word < 2);
            a_narrow: assert (slots[a[1:0]] < 2 && pair[rst ? a[0] : a[1]] != 0);
            b_past: assert (word < 2);
            b_sum: assert (pair[a[0] + 1] != 0);
            b_written: assert (slots[3] == 0);
        end
    endmodule";
    let scratch = with_design(design);
    scratch
        .check_design(&["--keep-going", "--json", "report.json"])
        .exits(FAIL)
        .prints("design.sv:13.13-13.48");
    for status in properties(&scratch, "status") {
        assert!(status.ends_with(if status.starts_with("a_") { " proved" } else { " failed" }), "{status}");
    }
}

#[test]
fn properties_beside_an_asynchronous_reset_keep_their_branches() {
    let design = "module top(input clk, input rst_n, input d);
        reg q = 0;
        always @(posedge clk or negedge rst_n)
            if (!rst_n) begin q <= 0; b_in_reset: assert (d); end
            else begin q <= d; a_running: assert (rst_n); b_running: assert (!q); end
    endmodule";
    let scratch = with_design(design);
    scratch.check_design(&["--keep-going", "--json", "report.json"]).exits(FAIL);
    assert_eq!(properties(&scratch, "status"), ["a_running proved", "b_in_reset failed", "b_running failed"]);
}

#[test]
fn blocks_may_share_a_loop_variable_or_a_temporary() {
    let design = "module top(input clk, input [3:0] a);
        integer i;
        reg [3:0] t, p = 0, q = 0, r;
        always @* for (i = 0; i < 4; i++) r[i] = a[3 - i];
        always @(posedge clk) begin t = a; for (i = 0; i < 2; i++) p[i] <= t[i]; end
        always @(posedge clk) begin t = r; if (t[0] || 1) for (i = 2; i < 4; i++) q[3 - i] <= t[i]; end
        always @* assert (p == q);
    endmodule";
    with_design(design).check_design(&[]).exits(PASS);
}

#[test]
fn an_x_stays_free_on_its_way_to_a_latch() {
    let design = "module top(input clk, input en, input [1:0] s, input [1:0] d);
        wire [1:0] bus = en ? d & 2'd1 : 2'bz, low = {1'b0, d[0]};
        reg [1:0] chosen, first = 0, second = 0, own = 0, count = 0;
        reg open;
        always @* case (s) 0: chosen = 1; 1: chosen = 0; default: chosen = 2'bx0; endcase
        always @* if (s[0]) first = bus;
        always @* if (en) second = chosen;
        always @* case (s) 0: own = 'x; 1: own = 0; endcase
        always @* if (!clk) open = low[1];
        wire gated = clk & open;
        always @(posedge gated) count <= count + 1;
        always @* begin
            a_driven: assert ((!en || bus < 2) && (s > 1 || chosen < 2) && count == 0);
            b_bus: assert (bus < 2);
            b_chosen: assert (chosen < 2);
            b_own: assert (own == 0);
            b_stored: assert (first < 2 || second < 2);
        end
    endmodule";
    let scratch = with_design(design);
    scratch.check_design(&["--keep-going", "--json", "report.json"]).exits(FAIL);
    for status in properties(&scratch, "status") {
        assert!(status.ends_with(if status.starts_with("a_") { " proved" } else { " failed" }), "{status}");
    }
}

#[test]
fn a_process_may_assign_a_wire_as_it_may_to_yosys() {
    let design = "module part(clk, d, q); input clk, d; output q; always @(posedge clk) q <= d; endmodule
        module top(input clk, input d, output [1:0] a, output wire b);
            wire c, e;
            part u(clk, d, e);
            always @(posedge clk) begin a <= {2{d}}; b <= d; c <= d; end
            assert property (@(posedge clk) d |=> &{a, b, c, e});
        endmodule";
    with_design(design).check_design(&[]).exits(PASS).prints("1 proved");
    let assigned = design.replace("wire c, e;", "wire c = d, e;");
    with_design(&assigned).check_design(&[]).exits(ERROR).complains("design.sv:5: cannot assign to a net");
}

#[test]
fn a_reversed_range_counts_only_in_an_arm_that_can_run() {
    let design = "module top(input [3:0] a);
        for (genvar i = 0; i < 4; i++) always @* if (a >> i == 1) begin if (i < 3) assert (a[3:i + 1] == 0); end
    endmodule";
    with_design(design).check_design(&[]).exits(PASS).prints("3 proved");
    with_design(&design.replace("i < 3", "1")).check_design(&[]).exits(ERROR).complains("design.sv:2: ");
}

#[test]
fn a_rand_variable_is_free_also_behind_an_attribute_and_in_a_generate_block() {
    let design = "module top(input clk);
        (* keep *) rand reg changing;
        if (1) begin : inner rand const reg fixed; end
        assert property (@(posedge clk) inner.fixed |=> inner.fixed);
        loose: assert property (@(posedge clk) changing |=> changing);
    endmodule";
    with_design(design).check_design(&["--keep-going"]).exits(FAIL).prints("loose fails").prints("1 proved");
}

#[test]
fn a_check_in_an_initial_block_sees_only_the_assignments_before_it() {
    let design = "module top;
        reg declared = 0, open, deferred = 0, other = 1;
        reg [1:0] pair = 2;
        initial begin
            a_declared: assert (!declared);
            b_open: assert (open);
            {declared, open, pair[0]} = '1;
            deferred <= 1;
            a_assigned: assert (declared && open && other && pair == 3);
            b_deferred: assert (deferred);
        end
    endmodule";
    let scratch = with_design(design);
    scratch.check_design(&["--keep-going", "--json", "report.json"]).exits(FAIL);
    let statuses = ["a_assigned proved", "a_declared proved", "b_deferred failed", "b_open failed"];
    assert_eq!(properties(&scratch, "status"), statuses);
}
