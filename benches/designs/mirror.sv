// Inverted and reversed: a signature register against one that shifts the other way, in negative logic.
module signature #(parameter W = 8) (input clk, input enable, input [W-1:0] data, output match);
    reg [W-1:0] state = 0;
    always @(posedge clk) if (enable) state <= (state << 1) ^ (state[W-1] ? 7 : 0) ^ (data & (state >> 1 | 1));
    assign match = &state;
endmodule

module mirrored #(parameter W = 8, parameter BUG = 0) (input clk, input enable, input [W-1:0] data, output match);
    reg [W-1:0] state_n = ~0;
    wire [W-1:0] state = ~state_n, taps = {2'b11, !BUG, {W-3{1'b0}}}, top_bit = {1'b1, {W-1{1'b0}}};
    reg [W-1:0] reversed;
    integer i;
    always @* for (i = 0; i < W; i = i + 1) reversed[i] = data[W-1-i];
    always @(posedge clk) if (enable) state_n <= ~((state >> 1) ^ (state[0] ? taps : 0) ^ (reversed & (state << 1 | top_bit)));
    assign match = state_n == 0;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] data);
    wire [3:0] grant;
    wire left_match, right_match;
    clutter            env   (clk, noise, grant);
    signature #(W)     left  (clk, grant[2], data, left_match);
    mirrored #(W, BUG) right (clk, grant[2], data, right_match);
    always @* same_match: assert (left_match == right_match);
endmodule
