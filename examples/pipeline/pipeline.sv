// A pipelined accumulator against its one-step reference. They agree whenever the pipeline has drained.
module pipelined #(parameter W = 8) (
    input clk, input valid, input [W-1:0] a, input [W-1:0] b, output reg [W-1:0] total, output drained
);
    reg [W-1:0] a1 = 0, b1 = 0, sum2 = 0;
    initial total = 0;
    assign drained = a1 == 0 && b1 == 0 && sum2 == 0;
    always @(posedge clk) begin
        a1 <= valid ? a : 0;
        b1 <= valid ? b : 0;
        sum2 <= a1 + b1;
        total <= total + sum2;
    end
endmodule

module reference #(parameter W = 8) (
    input clk, input valid, input [W-1:0] a, input [W-1:0] b, output reg [W-1:0] total
);
    initial total = 0;
    always @(posedge clk) if (valid) total <= total + a + b;
endmodule

module top #(parameter W = 16) (input clk, input valid, input [W-1:0] a, input [W-1:0] b);
    wire [W-1:0] actual, expected;
    wire drained;
    pipelined #(W) fast (clk, valid, a, b, actual, drained);
    reference #(W) spec (clk, valid, a, b, expected);
    always @* if (drained) same_total: assert (actual == expected);
endmodule
