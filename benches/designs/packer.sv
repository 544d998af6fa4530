// Registers of unequal width: a source counts bytes down, and a packer counts words of 8 bytes up.
module byte_source #(parameter W = 8) (input clk, input start, input [W+2:0] length, input ready, output idle, output push);
    reg [W+2:0] bytes_left = 0;
    assign idle = bytes_left == 0;
    assign push = ready && !idle;
    always @(posedge clk) bytes_left <= idle && start ? length : bytes_left - push;
endmodule

module word_packer #(parameter W = 8, parameter BUG = 0) (input clk, input open, input [W+2:0] length, input push, output complete);
    reg [W-1:0] words = 0, whole = 0;
    reg [2:0] lane = 0, tail = 0;
    assign complete = words == whole && lane == tail;
    always @(posedge clk)
        if (open) begin
            {whole, tail} <= length;
            words <= 0;
            lane <= 0;
        end else if (push) begin
            lane <= lane + 1;
            if (lane == 7 && !(BUG && words == 1)) words <= words + 1;
        end
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input start, input ready, input [W+2:0] length);
    wire idle, push, complete;
    byte_source #(W)      source (clk, start, length, ready, idle, push);
    word_packer #(W, BUG) packer (clk, start && idle, length, push, complete);
    always @* if (idle) nothing_missing: assert (complete);
endmodule
