// Two copies of a filter. Their registers are equal only because the phase is one-hot.
module filter (input [23:0] rgb, output [7:0] grey);
  assign grey = (rgb[7:0] * 20'd1225 + rgb[15:8] * 20'd2403 + rgb[23:16] * 20'd467) >> 12;
endmodule

module top #(parameter BUG = 0) (input clk, step, input [23:0] pixel);
  reg [3:0] phase = 1;
  reg [23:0] first = 0, second = 0;
  wire [7:0] a, b;
  filter one (first, a), two (second, b);
  always @(posedge clk) begin
    if (step) phase <= {phase[2:0], phase[3]};
    if (phase[0]) first <= pixel;
    if (!phase[3:1] && !(BUG && pixel == 24'hc0ffee)) second <= pixel;
    same: assert (a == b);
  end
endmodule
