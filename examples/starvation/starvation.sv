// Three clients share a bus. With fixed priorities two of them can take turns for ever, and starve the third.
// With ROTATE = 1, the client after the last one served comes first.
module arbiter #(parameter ROTATE = 0) (input clk, input [2:0] request, input done, output reg [2:0] grant);
    reg [2:0] after = 3'b111;
    wire [2:0] due = request & after;
    wire [2:0] asking = ROTATE && due != 0 ? due : request;
    wire [2:0] winner = asking & -asking;
    initial grant = 0;
    always @(posedge clk)
        if (grant != 0) begin
            if (done) grant <= 0;
        end else if (winner != 0) begin
            grant <= winner;
            after <= ~(winner | (winner - 3'd1));
        end
endmodule

module top #(parameter ROTATE = 0) (input clk, input [2:0] request, input done, output [2:0] grant);
    arbiter #(ROTATE) arbiter (clk, request, done, grant);

    // A client asks until it is served, and gives the bus back in the end.
    reg [2:0] waiting = 0;
    always @(posedge clk) waiting <= request & ~grant;
    always @* assume ((waiting & ~request) == 0);
    always @(posedge clk) assume property (s_eventually done);

    always @* exclusive: assert ((grant & (grant - 3'd1)) == 0);
    always @(posedge clk) if (request[2]) served: assert property (s_eventually grant[2]);
endmodule
