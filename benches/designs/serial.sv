// A word in transit: one shift register empties into another, and the word arrives whole.
module serialiser #(parameter W = 8) (input clk, input load, input tick, input [W-1:0] word, output line, output busy);
    reg [W-1:0] rest = 0;
    reg [7:0] left = 0;
    assign line = rest[0];
    assign busy = left != 0;
    always @(posedge clk)
        if (load && !busy) begin rest <= word; left <= W; end
        else if (tick && busy) begin rest <= rest >> 1; left <= left - 1; end
endmodule

module deserialiser #(parameter W = 8, parameter BUG = 0) (input clk, input shift, input line, output reg [W-1:0] word = 0, output reg done = 0);
    reg [7:0] seen = 0;
    always @(posedge clk) begin
        done <= shift && seen == W - 1;
        if (shift) begin
            word <= {line && !(BUG && seen == 5), word[W-1:1]};
            seen <= seen == W - 1 ? 0 : seen + 1;
        end
    end
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input load, input tick, input [W-1:0] word);
    wire line, busy, done;
    wire [W-1:0] arrived;
    reg [W-1:0] sent = 0;
    always @(posedge clk) if (load && !busy) sent <= word;
    serialiser #(W)        tx (clk, load, tick, word, line, busy);
    deserialiser #(W, BUG) rx (clk, tick && busy, line, arrived, done);
    always @* if (done) arrives_whole: assert (arrived == sent);
endmodule
