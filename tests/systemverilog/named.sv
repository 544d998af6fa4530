// Named sequences and properties, their arguments, and local variables.
package rules;
  localparam LATE = 2;
  sequence again(x, int first = 1, last = LATE); x ##[first:last] x; endsequence
  property follows(sequence cause, property effect); cause |-> effect; endproperty
  property on_clock(event clock, untyped cause, effect); @(clock) cause |=> effect; endproperty
endpackage

module top(input clk, a, b, input [3:0] d);
  import rules::*;
  localparam LATE = 1;
  default clocking @(posedge clk); endclocking

  logic [3:0] history = 0, first, second;
  always_ff @(posedge clk) {history, first, second} <= {history[2:0], a, d, first + 4'd1};

  sequence twice; a ##1 a endsequence
  property narrowed(untyped when, logic [1:0] low); when |-> low == d[1:0] endproperty
  property in_time(last); a |-> ##[1:last] history[3]; endproperty
  property inferred(clock = $inferred_clock, off = $inferred_disable);
    @clock disable iff (off) a |=> history[0];
  endproperty
  clocking own @(posedge clk);
    property shifts; a |=> history[0]; endproperty
  endclocking

  ok_by_name: assert property (again(.x(a), .last(1)) |-> history[0]);
  bad_packages_default: assert property (again(a) |-> history[0]);
  ok_typed: assert property (narrowed(a, d));
  ok_higher_order: assert property (follows(a ##1 1, b |=> history[1]));
  ok_event: assert property (on_clock(posedge clk, a, history[0]));
  ok_unbounded: assert property (in_time($));
  bad_bounded: assert property (in_time(3));
  ok_inferred: assert property (inferred);
  ok_of_block: assert property (own.shifts);
  ok_triggered: assert property (twice.triggered == (a && history[0]));
  wire ended = twice.triggered;
  ok_outside: assert property (ended == (a && history[0]));
  ok_case: assert property (case (d) 0, 1: d < 2; 2: a |=> history[0]; default: d > 2; endcase);
  ok_eventually: assert property (a |-> s_eventually history[3]);
  bad_eventually: assert property (a |-> s_eventually b);
  hit_sequence: cover sequence (twice ##1 !a);
  miss_sequence: cover sequence (a ##1 !history[0]);
  miss_vacuous: cover property (a && !a |=> b);

  property piped(more); logic [3:0] x; (a, x = d) |-> ##2 second == 4'(x + more); endproperty
  property counted(most); int n = 0; (a, n++) [*1:3] ##1 !a |-> n inside {[1:most]}; endproperty
  sequence copied(local input logic [3:0] x); ##1 first == x; endsequence
  sequence taken(x); (a, x = d, $display("taken")); endsequence
  property passed; logic [3:0] x; taken(x) |=> first[1:0] == x[1:0]; endproperty
  sequence given(local output logic [3:0] x); (a, x = d); endsequence
  property returned; logic [3:0] x; given(x) |=> first == x; endproperty
  property earliest(n); logic [3:0] x; first_match((a, x = d) ##[1:2] 1) |-> $past(d, n) == x; endproperty

  ok_returned: assert property (returned);
  ok_earliest: assert property (earliest(1));
  bad_earliest: assert property (earliest(2));
  ok_piped: assert property (piped(1));
  bad_piped: assert property (piped(0));
  ok_counted: assert property (counted(3));
  bad_counted: assert property (counted(2));
  ok_copied: assert property (copied(d));
  ok_passed: assert property (passed);
endmodule
