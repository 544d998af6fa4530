// A FIFO with its memory, and a scoreboard that sees only its ports. The scoreboard counts what is
// inside, and follows one word, chosen freely, from the way in to the way out.
module fifo #(parameter A = 2, parameter W = 8) (
    input clk, input push, input pop, input [W-1:0] din,
    output [W-1:0] dout, output full, output empty
);
    reg [W-1:0] words [0:2**A-1];
    reg [A:0] head = 0, tail = 0;
    assign empty = head == tail;
    assign full  = (head ^ tail) == 2**A;
    assign dout  = words[tail[A-1:0]];
    always @(posedge clk) begin
        if (push && !full) begin
            words[head[A-1:0]] <= din;
            head <= head + 1;
        end
        if (pop && !empty) tail <= tail + 1;
    end
endmodule

module scoreboard #(parameter A = 2, parameter W = 8) (
    input clk, input push, input pop, input [W-1:0] din,
    input [W-1:0] dout, input full, input empty
);
    wire enters = push && !full, leaves = pop && !empty;
    wire pick = $anyseq;
    reg [A:0] level = 0, ahead = 0;
    reg following = 0;
    reg [W-1:0] word = 0;
    always @(posedge clk) begin
        level <= level + enters - leaves;
        if (!following && enters && pick) begin
            following <= 1;
            word <= din;
            ahead <= level - leaves;
        end else if (following && leaves) begin
            if (ahead == 0) following <= 0;
            else ahead <= ahead - 1;
        end
    end
    always @* begin
        empty_is_right: assert (empty == (level == 0));
        full_is_right: assert (full == (level == 2**A));
        if (following && ahead == 0) in_order: assert (dout == word);
        fills_up: cover (full);
    end
endmodule

module top #(parameter A = 2, parameter W = 8) (input clk, input push, input pop, input [W-1:0] din);
    wire [W-1:0] dout;
    wire full, empty;
    fifo       #(A, W) queue (clk, push, pop, din, dout, full, empty);
    scoreboard #(A, W) score (clk, push, pop, din, dout, full, empty);
endmodule
