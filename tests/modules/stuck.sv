// Two accumulators of products, which no relation proves equal, and a monitor of the counter that drives them.
module straight (input clk, input [23:0] a, b, c, output reg [23:0] sum);
  initial sum = 0;
  always @(posedge clk) sum <= sum + (a * b) * c;
endmodule

module crossed (input clk, input [23:0] a, b, c, output reg [23:0] sum);
  initial sum = 0;
  always @(posedge clk) sum <= sum + a * (c * b);
endmodule

module counter #(parameter [23:0] STEP = 1) (input clk, tick, output reg [23:0] count);
  initial count = 0;
  always @(posedge clk) if (tick) count <= count + STEP;
endmodule

module top (input clk, tick, input [23:0] b, c);
  wire [23:0] up, down, left, right;
  counter #(1) rising (clk, tick, up);
  counter #(-1) falling (clk, tick, down);
  straight one (clk, up, b, c, left);
  crossed other (clk, up, b, c, right);
  always @* hard: assert (left == right);
  always @* easy: assert ((up == 0) == (down == 0));
endmodule
