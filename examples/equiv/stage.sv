// The level of a tank, which six flows change in each cycle.
module tank (input clk, input [31:0] inflow, rain, outflow, leak, spring, steam, output empty);
    reg [31:0] level = 0;
    always @(posedge clk) level <= level + inflow + rain + spring - outflow - leak - steam;
    assign empty = level == 0;
endmodule
