// `copied` holds whatever the registers contain. `kept` needs them, and so does the assumption to end every run.
module top #(parameter BUG = 0, ENDS = 0) (input clk, write, input [4:0] to, from, input [31:0] data);
  reg [31:0] file [0:31];
  reg [31:0] operand, traced, written;
  reg [4:0] last;
  reg [1:0] age = 0;
  reg has_written = 0;
  always @(posedge clk) begin
    if (write && !(BUG && to == 7)) file[to] <= data;
    {operand, traced} <= {2{file[from]}};
    {has_written, last, written} <= {write, to, data};
    if (age < 3) age <= age + 1;
  end
  always @* begin
    if (age > 0) copied: assert (operand == traced);
    if (has_written) kept: assert (file[last] == written);
    if (ENDS) assume (write && (age < 3 || file[last] != written));
  end
endmodule
