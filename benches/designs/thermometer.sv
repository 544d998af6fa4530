// Another encoding: the valid bits of a shifting queue of W slots against a count of its free slots.
module slots #(parameter W = 4) (input clk, input put, input get, output full, output empty);
    reg [W-1:0] valid = 0;
    always @(posedge clk) if (put != get) valid <= put ? {valid[W-2:0], 1'b1} : valid >> 1;
    assign full = valid[W-1];
    assign empty = !valid[0];
endmodule

module space #(parameter W = 4, parameter BUG = 0) (input clk, input put, input get, output room);
    reg [$clog2(W+1)-1:0] free = W;
    always @(posedge clk) free <= free + get - (put && !(BUG && get && free == 2));
    assign room = free != 0;
endmodule

module top #(parameter W = 4, parameter BUG = 0) (input clk, input [15:0] noise);
    wire [3:0] grant;
    wire full, empty, room;
    wire put = grant[1] && room, get = grant[3] && !empty;
    clutter         env   (clk, noise, grant);
    slots #(W)      queue (clk, put, get, full, empty);
    space #(W, BUG) gauge (clk, put, get, room);
    always @* no_overrun: assert (!(put && full));
endmodule
