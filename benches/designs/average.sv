// A sum over delayed copies: a running total that adds the newest sample and takes away the oldest.
module history #(parameter W = 8) (input clk, input valid, input [W-1:0] sample, output [W-1:0] oldest, output quiet);
    reg [W-1:0] a = 0, b = 0, c = 0, d = 0;
    always @(posedge clk) if (valid) {a, b, c, d} <= {sample, a, b, c};
    assign oldest = d;
    assign quiet = (a | b | c | d) == 0;
endmodule

module running_total #(parameter W = 8, parameter BUG = 0) (input clk, input valid, input [W-1:0] sample, input [W-1:0] oldest, output reg [W+1:0] total = 0);
    always @(posedge clk) if (valid) total <= total + sample - (BUG && oldest == 9 ? 8 : oldest);
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input valid, input [W-1:0] sample);
    wire [W-1:0] oldest;
    wire [W+1:0] total;
    wire quiet;
    history #(W)            taps (clk, valid, sample, oldest, quiet);
    running_total #(W, BUG) sum  (clk, valid, sample, oldest, total);
    always @* silent_together: assert (quiet == (total == 0));
endmodule
