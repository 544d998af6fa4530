// A watchdog: it barks once `patience` ticks have passed since it was last fed.
module watchdog (input clk, rst, feed, tick, input [31:0] patience, output bark);
    localparam ASLEEP = 2'd0, WATCHING = 2'd1, BARKING = 2'd2;
    reg [1:0] state = ASLEEP;
    reg [31:0] waited = 0, limit = 0;
    always @(posedge clk)
        if (rst) state <= ASLEEP;
        else if (feed) begin
            state <= WATCHING;
            waited <= 0;
            limit <= patience;
        end else if (state == WATCHING && tick) begin
            if (waited == limit) state <= BARKING;
            else waited <= waited + 1;
        end
    assign bark = state == BARKING;
endmodule
