// A bound in one state only: while a burst is under way, its index is below its length.
module burst_master #(parameter W = 4, parameter BUG = 0) (input clk, input start, input ready, input [W-1:0] beats, output accept, output beat);
    reg busy = 0;
    reg [W-1:0] index = 0, length = 0;
    assign accept = !busy && start && (beats != 0 || BUG);
    assign beat = busy && ready;
    always @(posedge clk)
        if (!busy) begin busy <= accept; index <= 0; length <= beats; end
        else if (ready) begin busy <= index + 1'b1 != length; index <= index + 1; end
endmodule

module buffer_guard #(parameter W = 4) (input clk, input accept, input beat, input [W-1:0] beats);
    reg [W:0] room = 0;
    always @(posedge clk) if (accept) room <= beats; else if (beat) room <= room - 1;
    always @* if (beat) has_room: assert (room != 0);
endmodule

module top #(parameter W = 4, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] beats);
    wire [3:0] grant;
    wire accept, beat;
    clutter                env    (clk, noise, grant);
    burst_master #(W, BUG) master (clk, grant[0], grant[1], beats, accept, beat);
    buffer_guard #(W)      guard  (clk, accept, beat, beats);
endmodule
