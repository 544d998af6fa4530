// A relation in one FSM state only: a controller uses one counter for its wait, its burst and its pause.
module controller #(parameter W = 8, parameter BUG = 0) (
    input clk, input request, input ready, input [W-1:0] length, output accept, output beat, output last
);
    localparam IDLE = 0, WAIT = 1, BURST = 2, PAUSE = 3;
    reg [1:0] state = IDLE;
    reg [W-1:0] counter = 0, saved = 0;
    assign accept = state == IDLE && request;
    assign beat = state == BURST && ready;
    assign last = counter == 0;
    always @(posedge clk)
        case (state)
            IDLE:  if (request) begin state <= WAIT; counter <= 3; saved <= length; end
            WAIT:  if (last) begin state <= BURST; counter <= saved; end else counter <= counter - 1;
            BURST: if (ready && last) begin state <= PAUSE; saved <= ~saved; end
                   else if (ready || (BUG && counter == 5)) counter <= counter - 1;
            PAUSE: begin counter <= counter + saved; if (ready) state <= IDLE; end
        endcase
endmodule

module burst_checker #(parameter W = 8) (input clk, input accept, input [W-1:0] length, input beat, input last);
    reg [W-1:0] seen = 0, promised = 0;
    always @(posedge clk)
        if (accept) begin seen <= 0; promised <= length; end
        else if (beat) seen <= seen + 1;
    always @* if (beat) last_is_last: assert (last == (seen == promised));
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] length);
    wire [3:0] grant;
    wire accept, beat, last;
    clutter              env   (clk, noise, grant);
    controller #(W, BUG) ctrl  (clk, grant[0], grant[1], length, accept, beat, last);
    burst_checker #(W)   check (clk, accept, length, beat, last);
endmodule
