// A FIFO of 2**W bytes against a scoreboard that follows one of them through it.
module fifo #(parameter W = 2, parameter BUG = 0) (input clk, input put, input get, input [7:0] in, output [7:0] out, output full, output empty);
    reg [7:0] memory [0:2**W-1];
    reg [W:0] head = 0, tail = 0;
    assign empty = head == tail;
    assign full = (head ^ tail) == 1 << W && !(BUG && tail == 3);
    assign out = memory[tail[W-1:0]];
    always @(posedge clk) begin
        if (put) memory[head[W-1:0]] <= in;
        head <= head + put;
        tail <= tail + get;
    end
endmodule

module scoreboard #(parameter W = 2) (input clk, input pick, input put, input get, input [7:0] in, input [7:0] out);
    reg [W:0] stored = 0, ahead = 0;
    reg [7:0] expected = 0;
    reg watching = 0;
    always @(posedge clk) begin
        stored <= stored + put - get;
        if (!watching && pick && put) begin
            watching <= 1;
            expected <= in;
            ahead <= stored - get;
        end else if (watching && get) begin
            watching <= ahead != 0;
            ahead <= ahead - 1;
        end
    end
    always @* if (watching && get && ahead == 0) arrives_intact: assert (out == expected);
endmodule

module top #(parameter W = 2, parameter BUG = 0) (input clk, input write, input read, input pick, input [7:0] in);
    wire full, empty;
    wire [7:0] out;
    wire put = write && !full, get = read && !empty;
    fifo #(W, BUG)  queue (clk, put, get, in, out, full, empty);
    scoreboard #(W) board (clk, pick, put, get, in, out);
endmodule
