// The same with a pipeline stage for the net flow, so that `empty` comes one cycle later.
module tank (input clk, input [23:0] inflow, rain, outflow, output empty);
    reg [23:0] net = 0, level = 0;
    always @(posedge clk) begin
        net <= inflow - outflow + rain;
        level <= level + net;
    end
    assign empty = level == 0;
endmodule
