// Each `lost_*` reads a word that does not exist, and must fail. Each `kept_*` holds.
`define AT(array, index) array[index]
module top(input clk, input [1:0] i, j, input signed [1:0] s, input [2:0] wide);
  reg [3:0] rows [0:2][0:2];
  (* mem2reg *) reg [3:0] square [0:1][0:1];
  (* mem2reg *) reg [3:0] offset [1:3];
  (* mem2reg *) reg [3:0] registers [0:3];
  reg [3:0] words [0:3], written [2:0][1:3];
  reg was_zero = 0;
  integer a, b;
  initial for (a = 0; a < 4; a++) begin
    words[a] = 0;
    registers[a] = 0;
    for (b = 0; b < 3; b++) if (a < 3) begin
      rows[a][b] = 0;
      written[a][b + 1] = 0;
      if (a < 2 && b < 2) square[a][b] = 0;
    end
  end
  always @(posedge clk) begin
    rows[0][0] <= 0;
    square[0][0] <= 0;
    registers[0] <= 0;
    offset[i] <= 0;
    was_zero <= i == 0;
    if (j == 0) written[i][j] <= 1;
    if (s < 0) words[s] <= 1;
  end
  always @* begin
    if (i < 2) lost_row: assert (rows[i][j] == 0);
    if (i == 0) lost_square: assert (square[i][j] == 0);
    lost_negative: assert (words[s] == 0);
    if (was_zero && i == 0) lost_below: assert (offset[i] == 0);
    lost_macro: assert (`AT(registers, wide) == 0);
    if (i < 3 && j < 3) kept_row: assert (rows[i[1:0]][j[1:0]] == 0 && rows[i[0]][wide[2]] == 0);
    if (i < 2 && j < 2) kept_square: assert (square[i][j] == 0);
    if (i < 3 && j != 2) kept_wrapping: assert (rows[i][j /* wraps */ + 1'b1] == 0);
    kept_negative: assert (words[i] == 0);
    if (i < 3 && j > 0) kept_written: assert (written[i][j] == 0);
  end
  kept_concurrent: assert property (@(posedge clk) i == 0 |=> was_zero);
endmodule
