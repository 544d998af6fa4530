module top(input clk, input up, input clear);
    reg [2:0] rising = 0, falling = 7;
    always @(posedge clk)
        if (clear) {rising, falling} <= 7;
        else if (up) {rising, falling} <= {rising + 3'd1, falling - 3'd1};
    always @* first_together: assert (rising != 7 || falling == 0);
    always @* early: assert (rising != 2);
endmodule
