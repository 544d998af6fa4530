// Default clocks and disables, and statements in processes.
module defaults(input clk, rst, a);
  clocking ticks @(posedge clk); endclocking
  default clocking ticks;
  ok_before_the_default: assert property (!rst);
  default disable iff rst;

  property own; disable iff (a) !rst; endproperty
  bad_own_disable: assert property (own);
  ok_named_clock: assert property (@ticks !rst);
  always @(posedge clk) ok_in_process: assert property (!rst);
  always @(posedge clk) bad_immediate: assert (!rst);
  if (1) begin : inner
    default disable iff (a);
    ok_inner: assert property (!a);
    bad_inner: assert property (!rst);
  end
  other u(.*);
endmodule

module other(input clk, rst);
  bad_not_inherited: assert property (@(posedge clk) !rst);
endmodule

module top(input clk, rst, a, b, input [1:0] s);
  defaults u(.*);

  logic q = 0, both;
  logic [3:0] history = 0;
  always_ff @(posedge clk or posedge rst)
    if (rst) q <= 0;
    else begin
      q <= a;
      ok_out_of_reset: assert property (!rst and (a |=> q || rst));
    end

  always @(posedge clk) begin
    history <= {history[2:0], a};
    both = a & b;
    if (both) ok_under_if: assert property (a ##1 history[0]);
    case (s)
      0: ok_under_case: assert property (s == 0);
      1, 2: bad_under_case: assert property (s == 1);
    endcase
    for (int i = 0; i < 3; i++) ok_in_loop: assert property (history[i] |=> history[i+1]);
  end

  logic blocking = 0, nonblocking = 0;
  always @(posedge clk) nonblocking <= !nonblocking;
  always @(posedge clk) begin
    blocking = !blocking;
    ok_sampled: assert property (blocking == nonblocking);
    ok_not_sampled: assert (blocking != nonblocking);
  end

  always_comb if (a) ok_from_comb: assert property (@(posedge clk) ##1 history[0]);
  bad_deferred: assert final (a);
  initial ok_once: assert property (@(posedge clk) history == 0 ##1 history < 2);
  initial bad_once: assert property (@(posedge clk) ##2 history < 2);

  task automatic expects(logic x); bad_in_task: assert (x); endtask
  always @(posedge clk) expects(a);

  logic held = 0, open;
  always @(posedge clk) if (b) held <= a;
  always_latch if (!clk) open = b;
  wire gated = clk & open;
  ok_iff: assert property (@(posedge clk iff b) a |=> held && $past(a));
  ok_gated: assert property (@(posedge gated) a |=> held && $past(a));
  bad_ungated: assert property (@(posedge clk) a |=> held);

  // synthesis translate_off
  bad_translated_off: assert property (@(posedge clk) a |=> a) else $error("%b", $past(a));
  // synthesis translate_on
`ifndef SYNTHESIS
  bad_not_for_synthesis: assert property (@(posedge clk) a |=> a);
`endif
endmodule
