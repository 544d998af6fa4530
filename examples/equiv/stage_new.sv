// The same with a pipeline stage for the net flow, so that `empty` comes one cycle later.
module tank (input clk, input [31:0] inflow, rain, outflow, leak, spring, steam, output empty);
    reg [31:0] net = 0, level = 0;
    always @(posedge clk) begin
        net <= (inflow - leak) + (rain - steam) + (spring - outflow);
        level <= level + net;
    end
    assign empty = level == 0;
endmodule
