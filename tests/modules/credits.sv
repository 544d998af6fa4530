// N links in series. Each sender counts the credits that its receiver's buffer has left, and each receiver
// asserts, on the clock, that it does not overflow.

module sender #(parameter W = 10) (input clk, rst, wants, returned, output sends);
  reg [W:0] credits;
  assign sends = wants && credits != 0;
  always @(posedge clk) credits <= rst ? 1 << W : credits - sends + returned;
endmodule

module receiver #(parameter W = 10, BUG = 0) (input clk, rst, sent, leaves, output holds, output reg returned);
  reg [W:0] level;
  assign holds = level != 0;
  always @(posedge clk) begin
    level <= rst ? 0 : level + sent - leaves;
    returned <= !rst && (leaves || BUG && level == 5);
    if (!rst) has_room: assert (!sent || level < 1 << W);
  end
endmodule

// With BUG, the fifth receiver returns credits that it should not.
module top #(parameter N = 4, BUG = 0) (input clk, rst, input [N:0] willing);
  wire [N:0] holds, moves;
  assign holds[0] = 1;
  assign moves[N] = willing[N] && holds[N];
  for (genvar i = 0; i < N; i = i + 1) begin : link
    wire returned;
    sender #(6 + i % 4 * 3) tx (clk, rst, willing[i] && holds[i], returned, moves[i]);
    receiver #(6 + i % 4 * 3, BUG && i == 4) rx (clk, rst, moves[i], moves[i+1], holds[i+1], returned);
  end
  initial assume (rst);
endmodule
