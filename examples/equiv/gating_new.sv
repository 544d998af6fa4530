// The same, but the operands' clock ticks only when a job starts.
module gain (input clk, start, take, input [15:0] sample, factor, output reg [15:0] total = 0);
    reg busy = 0, enabled;
    reg [15:0] a = 0, b = 0;
    always_latch if (!clk) enabled = start && !busy;
    wire gated_clk = clk && enabled;
    always @(posedge gated_clk) {a, b} <= {sample, factor};
    always @(posedge clk) begin
        busy <= busy ? !take : start;
        if (busy && take) total <= total + a * b;
    end
endmodule
