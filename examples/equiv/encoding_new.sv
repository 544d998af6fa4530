// The same with a flag for each state, and one counter that runs down in the place of two registers.
module watchdog (input clk, rst, feed, tick, input [31:0] patience, output reg bark = 0);
    reg watching = 0;
    reg [31:0] left = 0;
    always @(posedge clk)
        if (rst) {watching, bark} <= 2'b00;
        else if (feed) begin
            {watching, bark} <= 2'b10;
            left <= patience;
        end else if (watching && tick) begin
            if (left == 0) {watching, bark} <= 2'b01;
            else left <= left - 1;
        end
endmodule
