// A protocol holds the data still while it waits, which the count of waits does not depend on. With COUPLED, only a rule
// about the data ends the waiting. With BUG, nothing does, and the data is never 0.
module handshake #(parameter COUPLED = 0, BUG = 0) (input clk, valid, ready, input [31:0] data);
  reg [31:0] held;
  reg [3:0] waits = 0;
  always @(posedge clk) {held, waits} <= {data, valid && !ready ? waits + 4'd1 : 4'd0};
  always @* begin
    if (waits != 0) assume (valid && data == held);
    if (BUG) assume (data != 0 || !valid);
    else if (COUPLED) assume (waits != 5 || ready || data != held);
    else assume (waits != 5 || ready);
    brief: assert (waits < 9);
  end
endmodule
