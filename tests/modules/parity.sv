// Each step flips two bits of a word, so its parity stays even. With BUG, the two may be one.
module top #(parameter BUG = 0) (input clk, input [4:0] first, second);
  reg [31:0] word = 0;
  always @(posedge clk) if (BUG || first != second) word <= word ^ (32'd1 << first | 32'd1 << second);
  always @* even: assert (!(^word));
endmodule
