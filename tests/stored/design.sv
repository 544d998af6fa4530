module top(input clk, input up, input unused, output [1:0] spare);
    reg [2:0] count = 0;
    reg seen;
    always @(posedge clk) begin
        if (up) count <= count == 4 ? 0 : count + 1;
        if (count != 0) bounded: assert (count <= 4 && $past(count) <= 4);
        seen <= up;
    end
`ifdef BUG
    always @(posedge clk) early: assert (count != 3 || !seen);
`endif
    assign spare = up ? 2'bx : 0;
endmodule
