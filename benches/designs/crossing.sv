// Delayed copies in another encoding: Gray pointers cross two synchronisers, and a FIFO never overflows.
module pointer #(parameter W = 3) (input clk, input step, output reg [W:0] code = 0, output reg [W:0] count = 0);
    wire [W:0] following = count + step;
    always @(posedge clk) begin count <= following; code <= following ^ following >> 1; end
endmodule

module synchroniser #(parameter W = 3) (input clk, input tick, input [W:0] in, output reg [W:0] out = 0);
    reg [W:0] first = 0;
    always @(posedge clk) if (tick) begin first <= in; out <= first; end
endmodule

module top #(parameter W = 3, parameter BUG = 0) (input clk, input write_tick, input read_tick, input write, input read);
    wire [W:0] write_code, read_code, written, taken, write_seen, read_seen;
    wire full = (write_code ^ read_seen) == (BUG ? 2 : 3) << (W - 1), empty = read_code == write_seen;
    pointer #(W)      writer    (clk, write_tick && write && !full, write_code, written);
    pointer #(W)      reader    (clk, read_tick && read && !empty, read_code, taken);
    synchroniser #(W) to_reader (clk, read_tick, write_code, write_seen);
    synchroniser #(W) to_writer (clk, write_tick, read_code, read_seen);
    wire [W:0] level = written - taken;
    always @* never_overflows: assert (level <= 2**W);
endmodule
