// One product is computed at every step, and the other only after its operands have changed.
module top #(parameter BUG = 0, EXACT = 0) (input clk, load, input [15:0] x, y);
  reg [15:0] a = 0, b = 0, c = 0, d = 0;
  reg [31:0] always_on = 0, gated = 0;
  reg is_new = 1;
  always @(posedge clk) begin
    if (load) {a, b, c, d} <= {x, y, y, x};
    is_new <= load && !(BUG && x == 16'hbeef);
    always_on <= a * b;
    if (is_new) gated <= c * d;
  end
  always @* same: assert (always_on == gated);
  if (EXACT) always @(posedge clk) odd: assert (!(a[0] && b[0]) || (a * b & 32'd1));
endmodule
