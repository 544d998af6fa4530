// An index with an effect is evaluated once, and is out of range like any other.
module top(input [1:0] j);
  reg [3:0] rows [0:2][0:2];
  initial for (int a = 0; a < 3; a++) for (int b = 0; b < 3; b++) rows[a][b] = 0;
  logic [1:0] k;
  logic [3:0] word;
  always @* begin
    k = j;
    word = rows[0][k++];
    lost_word: assert (word == 0);
    kept_once: assert (k == j + 2'd1);
  end
endmodule
