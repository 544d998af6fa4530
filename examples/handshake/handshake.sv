// A bus slave with valid/ready handshakes, and a protocol monitor that sees only the bus. A request
// passes an input stage, a backlog and an output stage, and no assertion says so.
module slave #(parameter W = 8) (
    input clk, input rst, input busy,
    input req_valid, output req_ready, output reg resp_valid, input resp_ready
);
    reg accepted = 0;
    reg [W-1:0] backlog = 0;
    initial resp_valid = 0;
    wire answer = backlog != 0 && !busy && (!resp_valid || resp_ready);
    assign req_ready = !backlog[W-1];
    always @(posedge clk)
        if (rst) {accepted, backlog, resp_valid} <= 0;
        else begin
            accepted <= req_valid && req_ready;
            backlog <= backlog + accepted - answer;
            resp_valid <= answer || (resp_valid && !resp_ready);
        end
endmodule

module monitor #(parameter W = 8) (
    input clk, input rst, input req_valid, input req_ready, input resp_valid, input resp_ready
);
    reg [W-1:0] open = 0;
    reg req_stalled = 0, resp_stalled = 0;
    always @(posedge clk) begin
        open <= rst ? 0 : open + (req_valid && req_ready) - (resp_valid && resp_ready);
        req_stalled <= !rst && req_valid && !req_ready;
        resp_stalled <= !rst && resp_valid && !resp_ready;
    end
    always @* begin
        if (req_stalled) assume (req_valid);
        if (resp_stalled) response_is_held: assert (resp_valid);
        if (resp_valid) response_was_asked_for: assert (open != 0);
    end
endmodule

module top #(parameter W = 16) (input clk, input rst, input busy, input req_valid, input resp_ready);
    wire req_ready, resp_valid;
    slave   #(W) device (clk, rst, busy, req_valid, req_ready, resp_valid, resp_ready);
    monitor #(W) bus    (clk, rst, req_valid, req_ready, resp_valid, resp_ready);
endmodule
