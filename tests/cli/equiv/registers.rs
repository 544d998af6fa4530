//! Registers that synthesis has recoded or renamed, or that have lost their initial values.

use crate::support::*;

/// `seen[index]` is an `x` at the last index, and the state then is one too.
const MACHINE: &str = "
module top (input clk, rst, go, input [2:0] seen, output reg [1:0] index, output done);
    (* fsm_encoding = \"one-hot\" *) reg [2:0] state;
    reg [1:0] sync;
    always @(posedge clk) sync <= {sync[0], rst};
    always @(posedge clk)
        if (RESET) begin state <= 0; index <= 0; end
        else case (state)
            0: if (go) state <= 5;
            5: begin if (seen[index]) state <= 3; index <= index + 1; end
            3: state <= go ? 6 : 5;
            6: state <= 7;
            7: state <= 0;
        endcase
    assign done = state == 7;
endmodule";

#[test]
fn a_recoded_state_machine_is_merged_also_behind_a_synchroniser() {
    let scratch = Scratch::new();
    for reset in ["rst", "sync[1]"] {
        let design = MACHINE.replace("RESET", reset);
        scratch.write("a.v", &design).write("bug.v", design.replace("6: state <= 7", "6: state <= 0"));
        scratch.synthesise("read_verilog a.v; synth; write_verilog -noattr net.v");
        assert!(scratch.read("net.v").contains("[4:0] state"));
        scratch.equiv("a.v --against net.v --reset rst -v").exits(PASS).complains("simplified: 0 inputs");
        scratch.equiv("bug.v --against net.v --reset rst").exits(FAIL);
    }
}

const LOADED: &str = "
module top (input clk, rst, go, input [15:0] length, output reg busy, output last);
    reg [15:0] left = 0;
    always @(posedge clk)
        if (rst) busy <= 0;
        else if (!busy && go) {busy, left} <= {1'b1, length};
        else if (busy) {busy, left} <= {left != 0, left - 16'd1};
    assign last = busy && left == 0;
endmodule";

#[test]
fn a_lost_initial_value_is_a_difference_only_if_an_output_can_show_it() {
    let scratch = Scratch::new();
    let compare = |reference: &str, second: &str| {
        scratch.write("a.v", reference).write("b.v", second.replace("left = 0", "left"));
        scratch.equiv("a.v --against b.v --reset rst -v")
    };
    compare(LOADED, LOADED).exits(PASS).complains("no output depends on the registers that start apart");
    compare(LOADED, &LOADED.replace("left != 0", "left > 1")).exits(FAIL);
    for shown in ["left == 16'hbeef", "length == 16'h1234 && left[3]"] {
        let design = LOADED.replace("busy && left == 0", shown);
        compare(&design, &design).exits(FAIL);
    }
    // Runs that the reference may make from its initial value are compared, whatever another start would allow.
    let assumed = LOADED.replace("endmodule", "always @* assume (busy || left == 0 || !go); endmodule");
    compare(&assumed, &LOADED.replace("{1'b1, length}", "{left == 0, length}")).exits(FAIL);
}

#[test]
fn a_flip_flop_that_is_named_after_a_bit_is_a_guess_at_its_partner() {
    let scratch = Scratch::new();
    let reference = "module top (input clk, output y); reg [1:0] n; always @(posedge clk) n <= n + 1;
        assign y = n[1]; endmodule";
    let netlist = "module ff (input c, d, output reg q); always @(posedge c) q <= d; endmodule
        module top (input clk, output y); wire a;
        ff \\n_reg[0] (clk, !a, a); ff n_reg_1_ (clk, y ^ a, y); endmodule";
    scratch.write("a.v", reference).write("b.v", netlist).write("bug.v", netlist.replace("y ^ a", "y | a"));
    scratch.equiv("a.v --against b.v").exits(PASS);
    scratch.equiv("a.v --against bug.v").exits(UNKNOWN);
    let inverted = netlist.replace(
        "reg q); always @(posedge c) q <= d;",
        "q); reg s; assign q = !s; always @(posedge c) s <= !d;",
    );
    scratch.write("b.v", &inverted);
    assert_ne!(scratch.equiv("a.v --against b.v").code, Some(FAIL));
    scratch.write("b.v", inverted.replace("wire a;", "wire a; wire [1:0] n = {y, a};"));
    scratch.equiv("a.v --against b.v").exits(PASS);
}

#[test]
fn a_flip_flop_of_two_latches_does_not_differ_by_how_they_start() {
    let latches = "reg m; always @* if (!clk) m = !y; always @* if (clk) y = m;";
    let run =
        Scratch::new().bodies("input clk, output reg y", ["always @(posedge clk) y <= !y;", latches], "");
    assert!([PASS, UNKNOWN].map(Some).contains(&run.code));
    let inverted = "reg m, s; always @* if (!clk) m = y; always @* if (clk) s = m; always @* y = !s;";
    let run =
        Scratch::new().bodies("input clk, output reg y", ["always @(posedge clk) y <= !y;", inverted], "");
    assert!([PASS, UNKNOWN].map(Some).contains(&run.code));
}

#[test]
fn the_states_behind_a_password_get_their_codes_too() {
    let design = "module top (input clk, rst, input [31:0] word, output granted, busy);
        (* fsm_encoding = \"one-hot\" *) reg [2:0] state;
        reg [3:0] count;
        always @(posedge clk)
            if (rst) begin state <= 0; count <= 0; end
            else case (state)
                0: if (word == 32'h1badb002) state <= 5;
                5: begin count <= count + 1; state <= word != 32'h600dcafe ? 0 : count > 11 ? 3 : 5; end
                3: state <= word[0] ? 6 : 7;
                6: state <= 7;
                7: if (word[1]) state <= 0;
            endcase
        assign granted = state == 7, busy = state == 5;
    endmodule";
    let scratch = Scratch::new();
    scratch.write("a.v", design).write("bug.v", design.replace("6: state <= 7", "6: state <= 0"));
    scratch.synthesise("read_verilog a.v; synth; rename -hide w:count; write_verilog -noattr net.v");
    let run = scratch.equiv("a.v --against net.v --reset rst -v");
    run.exits(PASS).complains("`state` has other codes for its 5 values");
    scratch.equiv("bug.v --against net.v --reset rst").exits(FAIL);
}

#[test]
fn garbage_from_a_lost_initial_value_passes_only_if_no_output_shows_it() {
    let design = "module top (input clk, rst, go, input [15:0] length, output [31:0] y, output strobe);
        reg [15:0] left = 0;
        reg [31:0] data;
        reg busy;
        always @(posedge clk) begin
            busy <= !rst && (busy ? left != 0 : go);
            left <= busy ? left - 16'd1 : length;
            if (busy) data <= {data[30:0], data[31]} + left; else if (go) data <= 1;
        end
        assign strobe = busy && clk, y = busy ? data : 0;
    endmodule";
    let (scratch, lost) = (Scratch::new(), design.replace("left = 0", "left"));
    scratch.write("a.v", design).write("b.v", &lost).write("bug.v", lost.replace("left != 0", "left > 1"));
    scratch.equiv("a.v --against b.v --reset rst -v").exits(PASS).complains("simplified: 0 inputs");
    scratch.equiv("a.v --against bug.v --reset rst").exits(FAIL);
    let [design, lost] = [design, &lost].map(|it| it.replace("busy ? data : 0", "data"));
    scratch.write("a.v", design).write("b.v", lost);
    scratch
        .equiv("a.v --against b.v --reset rst")
        .exits(UNKNOWN)
        .prints("if these registers start alike")
        .prints("left");
}

#[test]
fn registers_that_the_reset_leaves_open_may_still_be_related() {
    let lost = "reg r0 = 0; reg r1, r2, r3; assign y = a ^ r3 ^ b; always @(posedge clk) begin
        r0 <= a | b & r1; r1 <= r2 ^ r0 ? (b ? r2 : r1) : r1; r2 <= ~(r0 & b); r3 <= r1; end";
    let flushed = "reg late; reg [7:0] head, tail; assign y = head == tail; always @(posedge clk) begin
        late <= !rst && a; if (!rst && b) head <= head + 1; tail <= rst ? head : tail + late; end";
    let unflushed = format!(
        "reg copy; always @(posedge clk) copy <= !rst && a; {}",
        flushed.replace("rst ? head : tail + late", "tail + copy")
    );
    for bodies in [[lost, &lost.replace(" = 0", "")], [flushed, &unflushed]] {
        let run =
            Scratch::new().bodies("input clk, rst, a, b, output y", bodies, "--reset rst --reset-steps 2");
        assert!([FAIL, UNKNOWN].map(Some).contains(&run.code), "{}", bodies[0]);
    }
}

#[test]
fn the_reset_does_not_make_a_dont_care_of_a_register_with_a_namesake() {
    let ports = "input clk, rst, we, input [7:0] d, output [7:0] y";
    let written = "reg late; reg [7:0] r = 8'h42; assign y = r;
        always @(posedge clk) begin late <= !rst && we; if (late) r <= d; end";
    let flushed = "reg [7:0] head, tail; assign y = head - tail;
        always @(posedge clk) if (rst) tail <= head; else if (we) head <= head + 1;";
    let shifted = "reg held; reg [7:0] r; assign y = r;
        always @(posedge clk) begin held <= !rst && (held || we); r <= held ? d : {r[6:0], r[7] ^ r[5]}; end";
    let bugs = [
        (written, "8'h42", "8'hbd"),
        (written, " = 8'h42", ""),
        (flushed, "tail <= head", "tail <= head + 5"),
        (shifted, "r[5]", "r[4]"),
    ];
    for (body, right, wrong) in bugs {
        for flags in ["", "--reset rst", "--reset rst --reset-steps 3"] {
            Scratch::new().bodies(ports, [body, body], flags).exits(PASS);
            Scratch::new().bodies(ports, [body, &body.replace(right, wrong)], flags).exits(FAIL);
        }
    }
}

#[test]
fn a_nameless_enable_does_not_hide_a_lost_initial_value() {
    let body = "reg late; reg [7:0] r = 8'h42; assign y = r;
        always @(posedge clk) begin late <= !rst && we; if (late) r <= d; end";
    let second = body.replace("late", "other").replace(" = 8'h42", "");
    let run = Scratch::new().bodies(
        "input clk, rst, we, input [7:0] d, output [7:0] y",
        [body, &second],
        "--reset rst",
    );
    assert!([FAIL, UNKNOWN].map(Some).contains(&run.code));
}

#[test]
fn a_pin_of_a_black_box_shows_a_namesake_during_the_reset() {
    let design = "module box (input [3:0] i, output [3:0] o); endmodule
        module top (input clk, rst, output [3:0] y); reg [3:0] r; always @(posedge clk) r <= r + 1;
        box b (.i(r), .o(y)); endmodule";
    let scratch = Scratch::new();
    scratch.write("a.v", design).write("bug.v", design.replace(".i(r)", ".i(rst ? ~r : r)"));
    scratch.equiv("a.v --against bug.v --top top --reset rst --blackbox box").exits(FAIL);
}

#[test]
fn a_copy_of_a_register_may_start_apart_from_it() {
    let ports = "input clk, rst, we, input [31:0] d, output [31:0] y";
    // Where random runs differ, `late` is an `x` until it is written.
    for (condition, if_shown) in [("late", PASS), ("late && r == 32'h1badb002", UNKNOWN)] {
        let body = format!(
            "reg late, valid; reg [31:0] r; assign y = valid ? r : 0; always @(posedge clk) begin
            late <= !rst && we; valid <= !rst && (valid || we); r <= we ? d : r + ({condition} ? d : 32'd1); end"
        );
        let copied = format!(
            "reg copy; always @(posedge clk) copy <= !rst && we; {}",
            body.replace("(late ", "(copy && late ")
        );
        Scratch::new().bodies(ports, [&body, &copied], "--reset rst -v").exits(PASS).complains("start apart");
        Scratch::new().bodies(ports, [&body, &copied.replace("32'd1", "32'd2")], "--reset rst").exits(FAIL);
        let shown = [&body, &copied].map(|it| it.replace("valid ? r : 0", "r"));
        Scratch::new().bodies(ports, [&shown[0], &shown[1]], "--reset rst").exits(if_shown);
    }
}

#[test]
fn a_difference_behind_a_written_x_is_no_verdict() {
    let ports = "input clk, rst, e, output [3:0] y";
    let body = "reg [3:0] q; assign y = q; always @(posedge clk) q <= rst ? 0 : e ? 'x : q + 1;";
    let second = "reg [3:0] q; reg after; assign y = after ? 0 : q;
        always @(posedge clk) begin q <= rst ? 0 : q + 1; after <= !rst && e; end";
    Scratch::new()
        .bodies(ports, [body, second], "--reset rst")
        .exits(UNKNOWN)
        .prints("an `x` that is written");
    Scratch::new().bodies(ports, [body, &second.replace("q + 1", "q + 2")], "--reset rst").exits(FAIL);
}

#[test]
fn a_guess_at_a_register_rules_out_no_input() {
    let ports = "input clk, rst, input [3:0] id, d, output logic [3:0] y";
    let body = "(* anyconst *) reg [3:0] chosen; always @* assume (id == chosen); always @(posedge clk) y <= d + id;";
    for flags in ["", "--reset rst"] {
        Scratch::new().bodies(ports, [body, "always @(posedge clk) y <= d + id;"], flags).exits(PASS);
        Scratch::new().bodies(ports, [body, "always @(posedge clk) y <= d;"], flags).exits(FAIL);
    }
}

#[test]
fn no_loop_through_a_memory_stays_a_dont_care() {
    let ports = "input clk, rst, we, input [14:0] a, b, output [7:0] y";
    let late = "reg [7:0] mem [0:32767]; reg [14:0] at; reg old_we; assign y = mem[a];
        always @(posedge clk) begin at <= a; old_we <= !rst && we; if (old_we) mem[at] <= mem[at] + 8'd1; end";
    let chased = "reg [14:0] mem [0:32767]; reg [14:0] old_at; assign y = old_at;
        always @(posedge clk) begin old_at <= mem[old_at] + 8'd1; if (we) mem[a] <= b; end";
    let read = "reg [7:0] old_mem [0:11]; reg [7:0] old_word; assign y = old_word;
        always @(posedge clk) begin old_word <= old_mem[a[3:0]]; if (we) old_mem[b[3:0]] <= {1'b1, 7'(old_word + 8'd1)}; end";
    let crossed =
        "reg [7:0] old_p [0:3], old_q [0:3]; assign y = old_p[a[1:0]]; always @(posedge clk) if (we) begin
        old_p[a[1:0]] <= {b[9], 7'(old_q[b[1:0]] + 8'd1)}; old_q[a[1:0]] <= {b[8], old_p[b[1:0]][6:0]}; end";
    for body in [late, chased, read, crossed] {
        let second = body.replace("old_", "new_").replace("+ 8'd1", "- 8'd1");
        let run = Scratch::new().bodies(ports, [body, &second], "--reset rst");
        assert!([FAIL, UNKNOWN].map(Some).contains(&run.code), "{body}");
    }
}

#[test]
fn a_black_box_drives_an_output_also_where_it_has_no_definition() {
    let design = "module top (input a, output y); box b (.i(a), .o(y)); endmodule";
    let scratch = Scratch::new();
    scratch.write("a.v", format!("module box (input i, output o); endmodule {design}")).write("b.v", design);
    scratch.write("bug.v", design.replace(".o(y));", ".o(n)); assign y = n && a;"));
    for reference in ["a.v", "b.v"] {
        scratch.equiv(&format!("{reference} --against b.v --top top --blackbox box")).exits(PASS);
        scratch.equiv(&format!("{reference} --against bug.v --top top --blackbox box")).exits(FAIL);
    }
}

#[test]
fn registers_with_one_unset_source_keep_what_they_have_in_common() {
    let ports = "input clk, rst, d, input [31:0] key, output y";
    let body = "reg old, a, b; assign y = a ^ b;
        always @(posedge clk) begin old <= d; if (rst) begin a <= old; b <= (old); end end";
    for reference in [body.to_owned(), body.replace("old <= d", "old <= old ^ d")] {
        let renamed = reference.replace("old", "young");
        Scratch::new().bodies(ports, [&reference, &renamed], "--reset rst").exits(PASS);
        for wrong in ["!young", "young ^ key == 32'h1badb002"] {
            let run =
                Scratch::new().bodies(ports, [&reference, &renamed.replace("(young)", wrong)], "--reset rst");
            assert!([FAIL, UNKNOWN].map(Some).contains(&run.code), "{reference} {wrong}");
        }
    }
}

#[test]
fn a_pass_names_the_registers_that_the_reset_leaves_to_the_second_design() {
    let ports = "input clk, rst, d, output y";
    let body = "reg old, strap; assign y = strap; always @(posedge clk) begin old <= d; if (rst) strap <= (old); end";
    let inverted = body
        .replace("(old)", "!old")
        .replace("old", "young")
        .replace("y = strap", "y = strap | young & !young");
    Scratch::new().bodies(ports, [body, &inverted], "--reset rst").exits(PASS).prints("values on:\n  strap");
    Scratch::new().bodies(ports, [body, &inverted], "--reset rst --reset-steps 2").exits(FAIL);
}

#[test]
fn a_constant_namesake_rules_out_no_input() {
    let ports = "input clk, rst, a, d, output y";
    let body =
        "reg mode; always @(posedge clk) mode <= mode; always @* assume (a == mode); assign y = a ^ d;";
    for flags in ["", "--reset rst"] {
        Scratch::new().bodies(ports, [body, "wire mode = 0; assign y = a ^ d;"], flags).exits(PASS);
        Scratch::new().bodies(ports, [body, "wire mode = 0; assign y = d;"], flags).exits(FAIL);
    }
}

#[test]
fn the_values_taken_for_an_x_make_a_run_of_the_reference() {
    let ports = "input clk, rst, we, d, output [3:0] y";
    let counter = "reg up; reg [3:0] c; assign y = c;
        always @(posedge clk) begin if (we) up <= d; c <= rst ? 0 : (up ? c + 1 : c - 1); end";
    let jumping =
        counter.replace("(up ?", "(!set ? 9 : up ?") + " reg set = 0; always @(posedge clk) set <= set | we;";
    let held = "reg old, p, q; assign y = p ^ q; always @(posedge clk) if (rst) begin p <= old; q <= p; end else old <= d;";
    let toggling = held.replace("q <= p;", "q <= p; old <= !old;").replace("old", "young");
    let late = "reg old, p, q; reg [9:0] n = 0; assign y = p ^ q;
        always @(posedge clk) if (rst) begin n <= n + 1; p <= n == 299 && old; q <= n == 299 && (old); end else old <= d;";
    let inverted = late.replace("(old)", "!old").replace("old", "young");
    for (bodies, steps) in [([counter, &jumping], 1), ([held, &toggling], 2), ([late, &inverted], 300)] {
        let run = Scratch::new().bodies(ports, bodies, &format!("--reset rst --reset-steps {steps}"));
        assert!([FAIL, UNKNOWN].map(Some).contains(&run.code), "{}", bodies[1]);
    }
}

#[test]
fn no_value_taken_for_an_x_breaks_an_assumption() {
    let ports = "input clk, rst, a, input [31:0] b, output y, z";
    let body = "reg old, p, q, m; assign y = m, z = p & q; always @* if (!rst) assume (p == q);
        always @(posedge clk) begin old <= a; if (rst) begin p <= old; q <= (old); m <= b == 32'h1badb002; end end";
    let second =
        body.replace("(old)", "old ^ b == 32'h1badb002").replace("old", "young").replace("y = m", "y = 0");
    Scratch::new().bodies(ports, [body, &second], "--reset rst").exits(FAIL);
}

#[test]
fn a_register_that_the_assumptions_never_write_is_no_dont_care() {
    let ports = "input clk, rst, we, d, e, output y";
    let body = "reg s; always @(posedge clk) if (we) s <= d; assign y = s ^ e; always @* assume (!we);";
    let run = Scratch::new().bodies(ports, [body, "assign y = 0;"], "--reset rst");
    assert!([FAIL, UNKNOWN].map(Some).contains(&run.code));
}

#[test]
fn a_copy_may_feed_a_register_with_an_initial_value_in_the_reset() {
    let ports = "input clk, rst, a, output y";
    let body = "reg s, p = 0; assign y = p ^ s; always @(posedge clk) begin s <= !rst && s ^ a; if (rst) p <= (s); end";
    let copied =
        format!("reg copy; always @(posedge clk) copy <= !rst && copy ^ a; {}", body.replace("(s)", "copy"));
    Scratch::new().bodies(ports, [body, &copied], "--reset rst").exits(UNKNOWN);
}

#[test]
fn no_value_chosen_for_an_x_makes_an_assumption_stronger() {
    let ports = "input clk, rst, a, b, c, output y, z";
    let pairs = [
        [
            "reg r; always @(posedge clk) r <= rst ? 0 : a ? 'x : r; always @* assume (rst || r || !c); assign z = r;",
            "reg r; always @(posedge clk) r <= rst ? 0 : r; assign z = r;",
        ],
        [
            "reg r; always @(posedge clk) r <= r & a; always @* assume (r || !c); assign z = r;",
            "assign z = 0;",
        ],
        [
            "reg r; always @(posedge clk) r <= r & a; always @* assume (r || !c); assign z = r;",
            "reg r = 0; always @(posedge clk) r <= r & a; assign z = r;",
        ],
        [
            "reg r, s; always @(posedge clk) {r, s} <= {r ^ a, s ^ a}; always @* assume (r != s || !c); assign z = b ? r : s;",
            "reg q; always @(posedge clk) q <= q ^ a; assign z = q;",
        ],
    ];
    for ([reference, second], flags) in pairs.into_iter().flat_map(|it| [(it, ""), (it, "--reset rst")]) {
        let bodies = [format!("{reference} assign y = c && !rst;"), format!("{second} assign y = 0;")];
        let run = Scratch::new().bodies(ports, [&bodies[0], &bodies[1]], flags);
        assert!([FAIL, UNKNOWN].map(Some).contains(&run.code), "{second} {flags}");
    }
}

#[test]
fn an_assumption_on_a_free_constant_holds_in_the_reset() {
    let ports = "input clk, rst, a, output y";
    let body = "(* anyconst *) reg mode; always @* assume (a == mode); reg r; always @(posedge clk) r <= a; assign y = r;";
    Scratch::new().bodies(ports, [body, "assign y = a;"], "--reset rst").exits(PASS);
}
