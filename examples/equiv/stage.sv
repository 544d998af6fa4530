// The level of a tank, which three flows change in each cycle.
module tank (input clk, input [23:0] inflow, rain, outflow, output empty);
    reg [23:0] level = 0;
    always @(posedge clk) level <= level + inflow + rain - outflow;
    assign empty = level == 0;
endmodule
