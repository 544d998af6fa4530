// Every form of bind, and what can be bound.
module leaf #(W = 2) (input clk, input [W-1:0] d);
  logic [W-1:0] q = 0;
  always_ff @(posedge clk) q <= d;
endmodule

module middle(input clk, input [1:0] d);
  leaf below(.*);
endmodule

module top(input clk, input [1:0] d);
  leaf idle(.clk, .d(2'd0)), busy(.*);
  leaf #(3) wide[2](.clk, .d(3'd1));
  middle nested(.*);
endmodule

module follows #(type word_t = logic) (input clk, input word_t d, q);
  ok_in_every_leaf: assert property (@(posedge clk) ##1 q == $past(d));
endmodule

module stays_zero(input clk, input [1:0] q);
  ok_in_one_instance: assert property (@(posedge clk) q == 0 && top.idle.d == 0);
endmodule

module said_zero(input clk, input [1:0] q);
  bad_in_listed_instance: assert property (@(posedge clk) q == 0);
endmodule

module said_small(input clk, input [1:0] q);
  bad_from_idle_module: assert property (@(posedge clk) q < 2);
endmodule

checker never_three(q, event clock = $inferred_clock);
  bad_in_checker: assert property (@clock q != 3);
endchecker

interface spy(input clk, input [1:0] q);
  bad_in_interface: assert property (@(posedge clk) q != 2);
endinterface

bind leaf follows #(logic [W-1:0]) every(.*);
bind top.idle stays_zero one(.*);
bind leaf: top.busy said_zero listed(.*);
bind middle never_three by_checker(below.q, posedge clk);
bind middle spy by_interface(.clk, .q(below.q));

// Nothing instantiates this.
module binds;
  bind middle said_small held(.clk, .q(below.q));
endmodule
