// Credit-based flow control, with a bug: a credit that returns in the cycle of a send hides the send.
// The sender then believes in room that the receiver does not have.
module sender #(parameter ROOM = 4) (input clk, input want, input refund, output send);
    reg [3:0] credits = ROOM;
    assign send = want && credits != 0;
    always @(posedge clk)
        if (refund) credits <= credits + 1;  // should be: credits + 1 - send
        else if (send) credits <= credits - 1;
endmodule

module receiver #(parameter ROOM = 4) (input clk, input send, input consume, output refund);
    reg [3:0] used = 0;
    assign refund = consume && used != 0;
    always @(posedge clk) used <= used + send - refund;
    always @* no_overflow: assert (used <= ROOM);
endmodule

module top (input clk, input want, input consume);
    wire send, refund;
    sender   tx (clk, want, refund, send);
    receiver rx (clk, send, consume, refund);
endmodule
