// The same with the last adder moved in front of the registers, which become one.
module quota (input clk, clear, input [7:0] sent, received, input [23:0] limit, output over);
    reg [23:0] total = 0;
    wire [8:0] both = sent + received;
    always @(posedge clk) total <= clear ? 0 : total + both;
    assign over = total > limit;
endmodule
