// A difference that wraps at no power of two: the pointers of a ring of 3 * 2**W - 1 slots, against its level.
module ring_pointers #(parameter W = 2, parameter BUG = 0) (input clk, input put, input get, output meet);
    localparam SLOTS = 3 * 2**W - 1;
    reg [W+1:0] head = 0, tail = 0;
    assign meet = head == tail;
    always @(posedge clk) begin
        if (put) head <= head == SLOTS - 1 ? 0 : head + 1;
        if (get) tail <= tail == SLOTS - 1 - BUG ? 0 : tail + 1;
    end
endmodule

module ring_level #(parameter W = 2) (input clk, input put, input get, output empty, output full);
    reg [W+1:0] level = 0;
    assign empty = level == 0;
    assign full = level == 3 * 2**W - 1;
    always @(posedge clk) level <= level + put - get;
endmodule

module top #(parameter W = 2, parameter BUG = 0) (input clk, input write, input read);
    wire meet, empty, full;
    wire put = write && !full, get = read && !empty;
    ring_pointers #(W, BUG) ring  (clk, put, get, meet);
    ring_level #(W)         gauge (clk, put, get, empty, full);
    always @* meet_at_the_ends: assert (meet == (empty || full));
endmodule
