module top(input [1:0] i, j);
  typedef logic [3:0] nibble;
  wire [2:0][2:0][3:0] plain = 0;
  nibble [2:0] named;
  struct packed { logic [2:0][2:0] grid; } outer;
  assign named = 0, outer = 0;
  always @* begin
    if (i < 2) lost_plain: assert (plain[i][j] == 0);
    if (i < 2) lost_named: assert (!named[i][j + 3'd2]);
    if (i < 2) lost_field: assert (!outer.grid[i][j]);
    if (i < 3 && j < 3) kept: assert (plain[i][j] == 0 && !named[i][j] && !outer.grid[i][j]);
  end
endmodule
