// Tokens conserved over several stages: buffers go round four pools, with a register on each hop.
module pool #(parameter W = 4, parameter START = 0, parameter LEAK = 0) (input clk, input arrive, input pass, output reg leave = 0, output all);
    reg [W:0] held = START;
    wire give = pass && held != 0;
    always @(posedge clk) begin
        held <= held + arrive - (give && !(LEAK && arrive && held == 2));
        leave <= give;
    end
    assign all = held == 3 << (W - 2);
endmodule

module top #(parameter W = 4, parameter BUG = 0) (input clk, input [15:0] noise);
    wire [3:0] grant, hop, all;
    clutter                  env     (clk, noise, grant);
    pool #(W, 3 << (W - 2))  free    (clk, hop[3], grant[0], hop[0], all[0]);
    pool #(W)                filling (clk, hop[0], grant[1], hop[1], all[1]);
    pool #(W, 0, BUG)        queued  (clk, hop[1], grant[2], hop[2], all[2]);
    pool #(W)                sending (clk, hop[2], grant[3], hop[3], all[3]);
    always @* no_double_free: assert (!(all[0] && hop[3]));
endmodule
