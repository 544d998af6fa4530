// For --multiclock.
module top(input left, right, a);
  logic first = 0, second = 0, falling = 0;
  always @(posedge left) first <= a;
  always @(posedge right) second <= first;
  always @(negedge left) falling <= first;

  ok_own_clock: assert property (@(posedge left) a |=> first);
  bad_other_clock: assert property (@(posedge right) a |=> first);
  ok_past: assert property (@(posedge right) ##1 second == $past(first));
  ok_falling: assert property (@(negedge left) first |=> falling);
  ok_across: assert property (@(posedge left) a |=> @(negedge left) first);
  bad_across: assert property (@(posedge left) a |=> @(posedge right) first);
endmodule
