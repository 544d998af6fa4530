// Another encoding: an accumulator that keeps its carries apart, against a plain one.
module carry_save #(parameter W = 8, parameter BUG = 0) (input clk, input clear, input add, input [W-1:0] x, output reg [W-1:0] sum = 0, output settled);
    reg [W-1:0] carries = 0;
    wire [W-1:0] y = add ? x : 0;
    assign settled = carries == 0;
    always @(posedge clk) begin
        sum <= clear ? 0 : sum ^ carries ^ y;
        carries <= clear && !(BUG && sum == 5) ? 0 : (sum & carries | sum & y | carries & y) << 1;
    end
endmodule

module plain_sum #(parameter W = 8) (input clk, input clear, input add, input [W-1:0] x, output reg [W-1:0] total = 0);
    always @(posedge clk) if (clear) total <= 0; else if (add) total <= total + x;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input clear, input add, input [W-1:0] x);
    wire [W-1:0] sum, total;
    wire settled;
    carry_save #(W, BUG) fast  (clk, clear, add, x, sum, settled);
    plain_sum #(W)       plain (clk, clear, add, x, total);
    always @* if (settled) same_total: assert (sum == total);
endmodule
