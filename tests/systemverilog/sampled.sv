// Sampled-value and bit-counting functions.
package types;
  typedef enum logic [1:0] {A, B, C} phase_e;
  typedef struct packed {phase_e phase; logic [2:0] count;} entry_t;
  const logic [3:0] FIVE = 5;
endpackage

module top import types::*; (input clk, en, a, input signed [3:0] x, input [3:0] y, input entry_t entry);
  default clocking @(posedge clk); endclocking
  global clocking @(posedge clk); endclocking

  logic [3:0] n = 0, held = 0, words[2];
  logic seen = 0, was_a = 0, one = 1;
  entry_t stored;
  phase_e phase = A;
  always_ff @(posedge clk) begin
    {n, was_a, one, stored} <= {n + 4'd1, a, 1'b1, entry};
    if (en) {held, seen} <= {y, 1'b1};
    words[a] <= y;
    phase <= phase.next();
  end

  ok_past: assert property (##2 $past(n, 2) + 4'd2 == n && $past($past(n)) == $past(n, 2));
  ok_gated: assert property (seen |-> $past(y, , en) == held && $past(y, 1, en, @(posedge clk)) == held);
  bad_ungated: assert property (seen |-> $past(y) == held);
  ok_signed: assert property (x < 0 && en |=> $past(x) < 0 && $past(x, 1, en) < 0);
  ok_unsigned: assert property (y[3] && en |=> $past(y, 1, en) > 7);
  ok_own_width: assert property (y == 15 |-> $sampled(y + 4'd1) == 0 ##1 $past(y + 4'd1) == 0);
  ok_edges: assert property (##1 $rose(a) == (a && !was_a) && $fell(a) == (!a && was_a) && $rose(n) == n[0]);
  ok_changes: assert property (##2 $changed(n) && !$stable($past(n)) && $stable(FIVE));
  ok_global: assert property (@($global_clock) a |=> $past_gclk(a) && !$rose_gclk(a));
  ok_struct: assert property (##1 stored == $past(entry) && stored.phase == $past(entry.phase));
  ok_enum: assert property (phase == C |=> phase == A && phase == $past(phase).next());
  ok_array: assert property (words[a] == y |=> $stable(words));
  bad_array: assert property (##1 $stable(words));

  // Before the first tick a variable has the value in its declaration, and anything else is x.
  initial ok_unknown: assert property ($rose(a) == a && $fell(a) == !a && $changed(y) && !$stable(y));
  initial ok_declared: assert property (!$rose(one) && $stable(n) && !$rose(n == 0) && $past(n + 4'd2) == 2);
  initial bad_any_past: assert property ($past(y) == 0);

  ok_onehot: assert property ($onehot(y) == (y inside {1, 2, 4, 8}) && $onehot0(y) == ($onehot(y) || y == 0));
  ok_counts: assert property ($countones(y) + $countbits(y, '0) == 4 && $countbits(y, 'x) == 0);
  ok_two_valued: assert property (!$isunknown({x, y}) && y !== 'x && !(a === 1'bx));

  wire rises = $rose(a);
  let was(signal) = $past(signal);
  ok_outside: assert property (##1 rises == (a && !was(a)));
  always @(posedge clk) if (seen) ok_in_block: assert ($past(y, 1, en) == held && $rose(a) == (a && !was_a));
endmodule
