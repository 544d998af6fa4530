// A reset and no initial values: a stack pointer that grows down from a base, against a count of frames.
module stack_pointer #(parameter W = 8) (input clk, input rst_n, input [W+3:0] origin, input call, input leave, output at_base);
    reg [W+3:0] pointer, base;
    always @(posedge clk)
        if (!rst_n) begin pointer <= origin; base <= origin; end
        else if (call) pointer <= pointer - 12;
        else if (leave) pointer <= pointer + 12;
    assign at_base = pointer == base;
endmodule

module frame_count #(parameter W = 8, parameter BUG = 0) (input clk, input rst_n, input call, input leave, output none, output most);
    reg [W-1:0] frames;
    always @(posedge clk)
        if (!rst_n) frames <= 0;
        else if (call && !(BUG && leave && frames == 4)) frames <= frames + 1;
        else if (leave) frames <= frames - 1;
    assign none = frames == 0;
    assign most = &frames;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input rst_n, input [W+3:0] origin, input want_call, input want_leave);
    wire at_base, none, most;
    wire call = want_call && !most, leave = want_leave && !none;
    reg was_reset = 0;
    always @(posedge clk) if (!rst_n) was_reset <= 1;
    stack_pointer #(W)    sp    (clk, rst_n, origin, call, leave, at_base);
    frame_count #(W, BUG) depth (clk, rst_n, call, leave, none, most);
    always @* if (was_reset && none) balanced: assert (at_base);
endmodule
