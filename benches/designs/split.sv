// A word split over several registers: a fast counter keeps two halves and the carry between them.
module plain_counter #(parameter W = 8) (input clk, input set, input [W-1:0] value, input step, output zero);
    reg [W-1:0] count = 0;
    always @(posedge clk) count <= set ? value : count + step;
    assign zero = count == 0;
endmodule

module fast_counter #(parameter W = 8, parameter BUG = 0) (input clk, input set, input [W-1:0] value, input step, output zero, output settled);
    reg [W/2-1:0] low = 0, high = 0;
    reg carry = 0;
    always @(posedge clk)
        if (set) begin
            {high, low} <= value;
            if (!BUG) carry <= 0;
        end else begin
            {carry, low} <= {1'b0, low} + step;
            high <= high + carry;
        end
    assign zero = low == 0 && high == 0;
    assign settled = !carry;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] value);
    wire [3:0] grant;
    wire plain_zero, fast_zero, settled;
    clutter                env   (clk, noise, grant);
    plain_counter #(W)     plain (clk, &grant[2:1], value, grant[0], plain_zero);
    fast_counter #(W, BUG) fast  (clk, &grant[2:1], value, grant[0], fast_zero, settled);
    always @* if (settled) wrap_together: assert (plain_zero == fast_zero);
endmodule
