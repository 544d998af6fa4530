// A queue of four words. `queue.tcl` proves that what leaves it has entered it, in order.
module queue #(parameter WIDTH = 8) (
    input  logic clk, rst_n, push, pop,
    input  logic [WIDTH-1:0] in,
    output logic [WIDTH-1:0] out,
    output logic full, empty
);
    logic [WIDTH-1:0] words [4];
    logic [2:0] head, tail;

    assign out   = words[head[1:0]];
    assign empty = head == tail;
    assign full  = head == (tail ^ 3'b100);

    always_ff @(posedge clk) if (push) words[tail[1:0]] <= in;

    always_ff @(posedge clk or negedge rst_n)
        if (!rst_n) {head, tail} <= '0;
        else {head, tail} <= {head + 3'(pop), tail + 3'(push)};
endmodule

bind queue lor_scoreboard #(.WIDTH(WIDTH), .CAPACITY(4)) board (
    .in_clk(clk), .out_clk(clk), .rst_n, .in_valid(push), .in_data(in), .out_valid(pop), .out_data(out)
);
