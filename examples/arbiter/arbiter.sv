// A round-robin arbiter. At most one client is granted, and one that keeps asking waits for each
// of the others at most once.
module arbiter #(parameter N = 4) (input clk, input rst, input [N-1:0] request, output [N-1:0] grant);
    reg [N-1:0] first = 1;  // one-hot: the client that has priority
    wire [2*N-1:0] doubled = {request, request};
    wire [2*N-1:0] winner = doubled & ~(doubled - first);
    assign grant = winner[N-1:0] | winner[2*N-1:N];
    always @(posedge clk or posedge rst)
        if (rst) first <= 1;
        else if (grant != 0) first <= {grant[N-2:0], grant[N-1]};
endmodule

module watchdog #(parameter N = 4) (input clk, input rst, input request, input grant);
    reg [7:0] waited = 0;
    always @(posedge clk) waited <= request && !grant && !rst ? waited + 1 : 0;
    always @* served_in_time: assert (waited < N);
endmodule

module top #(parameter N = 4) (input clk, input rst, input [N-1:0] request);
    wire [N-1:0] grant;
    arbiter #(N) ring (clk, rst, request, grant);
    for (genvar i = 0; i < N; i++) begin : client
        watchdog #(N) dog (clk, rst, request[i], grant[i]);
    end
    always @* begin
        one_at_a_time: assert ((grant & (grant - 1)) == 0);
        only_on_request: assert ((grant & ~request) == 0);
    end
endmodule
