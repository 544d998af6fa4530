// A word and its check bits pass N skid buffers that have a reset. There is one clocked assertion, at the end,
// and the check is a function that no kind of relation has.

function automatic [3:0] check(input [15:0] word);
  check = (word[3:0] & word[7:4]) + (word[11:8] | word[15:12]);
endfunction

module skid #(parameter BUG = 0) (input clk, rst, in_valid, input [19:0] in, output in_ready,
                                  output reg valid, output reg [19:0] out, input ready);
  reg full;
  reg [19:0] spare;
  assign in_ready = !full;
  always @(posedge clk) begin
    if (!valid || ready) {valid, out, full} <= {full || in_valid, full ? spare : in, 1'b0};
    else if (!full) {full, spare} <= {in_valid, in[19:1], in[0] || BUG && in[15:4] == 12'habd};
    if (rst) {valid, full} <= 0;
  end
endmodule

// With BUG, the fourth stage spoils some words that it holds back.
module top #(parameter N = 4, BUG = 0) (input clk, rst, offer, take, input [15:0] word);
  wire [N:0] valid, ready;
  wire [19:0] data[0:N];
  assign {valid[0], data[0], ready[N]} = {offer, check(word), word, take};
  for (genvar i = 0; i < N; i = i + 1) begin : stage
    skid #(BUG && i == 3) s (clk, rst, valid[i], data[i], ready[i], valid[i+1], data[i+1], ready[i+1]);
  end
  initial assume (rst);
  always @(posedge clk) if (!rst && valid[N]) intact: assert (data[N][19:16] == check(data[N][15:0]));
endmodule
