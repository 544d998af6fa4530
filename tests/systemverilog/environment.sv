// Assumptions, and values that are free.
module top(input clk, rst, req, ack, input [3:0] d, e);
  default clocking @(posedge clk); endclocking

  assume property (req |-> ##[1:3] ack);
  restrict property (req |=> !req [*3]);
  ok_last_chance: assert property (req ##1 !ack [*2] |=> ack);
  bad_too_early: assert property (req ##1 !ack |=> ack);

  property echoed; logic [3:0] x; (req, x = d) |-> ##2 e == x; endproperty
  assume property (echoed);
  ok_echo: assert property (req |-> ##2 e == $past(d, 2));
  bad_echo: assert property (##2 e == $past(d, 2));

  assume property (d dist {0 := 1, 1 := 0, [2:3] :/ 2});
  ok_dist: assert property (d inside {0, 2, 3});
  bad_dist: assert property (d != 3);

  assume property (s_eventually rst);
  ok_fair: assert property (req |-> s_eventually rst);

  logic started = 0;
  always @(posedge clk) started <= 1;
  initial assume (rst);
  ok_at_first: assert property ($initstate == !started && (started || rst));
  bad_later: assert property (rst);

  int chosen;
  logic [3:0] undriven;
  (* anyconst *) logic [3:0] marked;
  wire [3:0] called = $anyconst, changing = $anyseq;
  assume property ($stable(chosen));
  ok_constants: assert property (##1 $stable({chosen, marked, called}));
  ok_one_value: assert property (undriven == 3 |-> undriven[0]);
  bad_int_is_zero: assert property (##2 chosen != 7);
  bad_marked: assert property (marked != 7);
  bad_changing: assert property (##1 $stable(changing));

  bit kept;
  always @(posedge clk) kept <= kept;
  bad_bit_starts_at_zero: assert property (!kept);

  logic [3:0] three[3] = '{1, 1, 1};
  ok_in_range: assert property (d < 3 |-> three[d] == 1);
  bad_out_of_range: assert property (three[d] == 1);
endmodule
