// A gain stage. Its operands are sampled in every cycle, also while there is no job, until a job waits for `take`.
module gain (input clk, start, take, input [15:0] sample, factor, output reg [15:0] total = 0);
    reg busy = 0;
    reg [15:0] a = 0, b = 0;
    always @(posedge clk) begin
        busy <= busy ? !take : start;
        if (!busy) {a, b} <= {sample, factor};
        if (busy && take) total <= total + a * b;
    end
endmodule
