// A bus bridge that answers every request, if need be with an error once its 32-bit timer has run down.
// It tries three times, and loads the timer anew for each.
module top (input clk, input tick, input request, input [31:0] patience, input reply, output reg answer);
    reg busy = 0;
    reg [1:0] tries = 0;
    reg [31:0] timer = 0;
    initial answer = 0;
    always @(posedge clk) begin
        answer <= 0;
        if (!busy) begin
            busy <= request;
            tries <= 0;
            timer <= patience;
        end else if (reply || (timer == 0 && tries == 2)) begin
            busy <= 0;
            answer <= 1;
        end else if (timer == 0) begin
            tries <= tries + 1;
            timer <= patience;
        end else if (tick) timer <= timer - 1;
    end

    always @(posedge clk) assume property (s_eventually tick);
    always @(posedge clk) if (request) answered: assert property (s_eventually answer);
endmodule
