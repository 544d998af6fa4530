// A part-select that runs past the end of a packed row neither reads nor writes the next row.
module top(input [1:0] i, j);
  wire [2:0][3:0] rows = 0;
  logic [2:0][3:0] written;
  always @* begin
    written = 0;
    written[0][j +: 2] = 3;
    if (i < 2) lost_indexed: assert (rows[i][j +: 2] == 0);
    if (i < 2) kept_first_bit: assert (!(rows[i][j +: 2] & 1));
    kept_next_row: assert (written[1] == 0);
    if (j == 3) kept_written: assert (written[0] == 8);
  end
endmodule
