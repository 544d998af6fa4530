// A DMA controller whose channels share one bus. A channel stalls while an address is outside its
// window. Each has a monitor that counts the words moved, and expects the end when the count is full.
module address_unit (
    input clk, input start, input step, input [63:0] first,
    input protect, input [63:0] new_low, input [63:0] new_high,
    output reg [63:0] address = 0, output allowed
);
    reg [63:0] low = 0, high = ~0;
    assign allowed = low <= address && address <= high;
    always @(posedge clk) begin
        if (protect) begin low <= new_low; high <= new_high; end
        if (start) address <= first;
        else if (step) address <= address + 1;
    end
endmodule

module word_counter (input clk, input start, input step, input [15:0] words, output busy);
    reg [15:0] left = 0;
    assign busy = left != 0;
    always @(posedge clk)
        if (start) left <= words;
        else if (step) left <= left - 1;
endmodule

module monitor (input clk, input start, input step, input [15:0] words, output pending);
    reg [15:0] length = 0, moved = 0;
    assign pending = moved != length;
    always @(posedge clk)
        if (start) begin length <= words; moved <= 0; end
        else if (step) moved <= moved + 1;
endmodule

// The owner keeps the bus until it stops asking or has had a burst of 16 words.
module bus_arbiter #(parameter N = 6) (
    input clk, input [N-1:0] request, input ready, output valid, output reg [$clog2(N)-1:0] owner = 0
);
    reg [3:0] beats = 0;
    assign valid = request[owner];
    always @(posedge clk)
        if (!valid || ready && &beats) begin owner <= owner == N - 1 ? 0 : owner + 1; beats <= 0; end
        else if (ready) beats <= beats + 1;
endmodule

module top #(parameter N = 6) (
    input clk, input [$clog2(N)-1:0] select,
    input submit, input [63:0] from, input [63:0] to, input [15:0] words,
    input protect_source, input protect_target, input [63:0] low, input [63:0] high,
    input ready, output valid, output [63:0] read_address, output [63:0] write_address
);
    wire [N-1:0] request, busy, pending;
    wire [63:0] sources[0:N-1], targets[0:N-1];
    wire [$clog2(N)-1:0] owner;
    bus_arbiter #(N) arbiter (clk, request, ready, valid, owner);
    assign read_address = sources[owner], write_address = targets[owner];

    for (genvar i = 0; i < N; i = i + 1) begin : lane
        wire idle_and_selected = select == i && !busy[i];
        wire start = submit && idle_and_selected;
        wire step = valid && ready && owner == i;
        wire may_read, may_write;
        address_unit source (
            clk, start, step, from, protect_source && select == i, low, high, sources[i], may_read
        );
        address_unit target (
            clk, start, step, to, protect_target && select == i, low, high, targets[i], may_write
        );
        word_counter counter (clk, start, step, words, busy[i]);
        monitor mon (clk, start, step, words, pending[i]);
        assign request[i] = busy[i] && may_read && may_write;
    end

    always @* ends_on_time: assert (busy == pending);
endmodule
