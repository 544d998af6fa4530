// Delayed copies: one side sends its running total through three stages, the other gets the increments late.
module early_total #(parameter W = 8) (input clk, input [3:0] amount, output over);
    reg [W-1:0] total = 0, first = 0, second = 0, third = 0;
    always @(posedge clk) {total, first, second, third} <= {total + amount, total, first, second};
    assign over = third[W-1];
endmodule

module late_total #(parameter W = 8, parameter BUG = 0) (input clk, input [3:0] amount, output over);
    reg [11:0] queue = 0;
    reg [W-1:0] total = 0;
    always @(posedge clk) begin
        queue <= {queue[7:0], amount};
        if (!(BUG && queue == 12'h999)) total <= total + queue[11:8];
    end
    assign over = total[W-1];
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [3:0] amount);
    wire early_over, late_over;
    early_total #(W)     early (clk, amount, early_over);
    late_total #(W, BUG) late  (clk, amount, late_over);
    always @* same_alarm: assert (early_over == late_over);
endmodule
