// An instruction reads its operand in each step of a stall. With BUG, that register may be written meanwhile.
module stalled #(parameter BUG = 0) (input clk, start, write, input [4:0] source, target, input [31:0] data);
  reg [31:0] registers[0:31];
  reg [31:0] first;
  reg [4:0] held;
  reg busy = 0;
  wire [4:0] address = busy ? held : source;
  wire [31:0] operand = registers[address];
  always @(posedge clk) begin
    if (!busy) {busy, held, first} <= {start, source, operand};
    if (write && (BUG || target != address)) registers[target] <= data;
  end
  always @* if (busy) same: assert (operand == first);
endmodule
