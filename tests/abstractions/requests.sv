// A bus master has at most three requests open, and a checker counts the requests and the answers. What matters is the
// difference of the counts. With BUG, an answer is lost when the count of them stands at 9.
module requests #(parameter BUG = 0) (input clk, want, answer);
  reg [2:0] open = 0;
  reg [9:0] asked = 0, answered = 0;
  wire ask = want && open < 3;
  wire done = answer && asked != answered;
  always @(posedge clk) begin
    open <= open + ask - done;
    asked <= asked + ask;
    answered <= answered + done + (BUG && answered == 9);
  end
  wire [9:0] waiting = asked - answered;
  always @* few: assert (waiting < 4);
endmodule
