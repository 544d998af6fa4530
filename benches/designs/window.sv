// Bounds: in a sliding window, acked <= consumed <= sent <= acked + window, all modulo 2**W.
module window_sender #(parameter W = 4, parameter BUG = 0) (input clk, input want, input ack, input [W-1:0] ack_number, output reg [W-1:0] sent = 0);
    reg [W-1:0] acked = 0;
    wire [W-1:0] flying = sent - acked;
    always @(posedge clk) begin
        if (want && flying < 3 * 2**(W-3) + BUG) sent <= sent + 1;
        if (ack) acked <= ack_number;
    end
endmodule

module window_receiver #(parameter W = 4) (input clk, input take, input [W-1:0] sent, output reg [W-1:0] consumed = 0);
    wire [W-1:0] waiting = sent - consumed;
    always @(posedge clk) if (take && waiting != 0) consumed <= consumed + 1;
    always @* fits_the_buffer: assert (waiting != 3 * 2**(W-3) + 1);
endmodule

module top #(parameter W = 4, parameter BUG = 0) (input clk, input want, input take, input ack);
    wire [W-1:0] sent, consumed;
    window_sender #(W, BUG) tx (clk, want, ack, consumed, sent);
    window_receiver #(W)    rx (clk, take, sent, consumed);
endmodule
