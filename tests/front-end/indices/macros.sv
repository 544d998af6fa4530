// The indices, the array or the sign are in macros, and those in a file that has nothing else.
`define HEADER "macros.svh"
`include `HEADER
module top(input clk, input [1:0] i, j, input `NARROW s, input [2:0] wide);
  reg [3:0] rows [0:2][0:2];
  (* mem2reg *) reg [3:0] registers [0:3];
  reg [3:0] words [0:3];
  integer a, b;
  initial for (a = 0; a < 4; a++) begin
    words[a] = 0;
    registers[a] = 0;
    for (b = 0; b < 3; b++) if (a < 3) rows[a][b] = 0;
  end
  always @(posedge clk) begin
    rows[0][0] <= 0;
    words[0] <= 0;
    registers[0] <= 0;
  end
  always @* begin
    if (i < 2) lost_row: assert (`ROW(rows, i, j) == 0);
    lost_wide: assert (`AT(registers, wide) == 0);
    lost_after: assert (`FIRST[j] == 0);
    lost_before: assert (`AT(rows[0], j) == 0);
    lost_sign: assert (words[s] == 0);
    if (i < 3 && j < 3) kept_row: assert (`ROW(rows, i, j) == 0 && `FIRST[j] == 0);
    kept_wide: assert (`AT(registers, i) == 0);
  end
endmodule
