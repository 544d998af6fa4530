// Another encoding: a Johnson counter of W stages against a binary one, both moving either way.
module johnson_phase #(parameter W = 4) (input clk, input move, input back, output home);
    reg [W-1:0] ring = 0;
    always @(posedge clk) if (move) ring <= back ? {!ring[0], ring[W-1:1]} : {ring[W-2:0], !ring[W-1]};
    assign home = !ring[0] && !ring[W-1];
endmodule

module binary_phase #(parameter W = 4, parameter BUG = 0) (input clk, input move, input back, output home);
    reg [$clog2(2*W)-1:0] phase = 0;
    assign home = phase == 0;
    always @(posedge clk)
        if (move && back) phase <= home ? 2*W - 1 - BUG : phase - 1;
        else if (move) phase <= phase == 2*W - 1 ? 0 : phase + 1;
endmodule

module top #(parameter W = 4, parameter BUG = 0) (input clk, input move, input back);
    wire ring_home, count_home;
    johnson_phase #(W)     ring  (clk, move, back, ring_home);
    binary_phase #(W, BUG) count (clk, move, back, count_home);
    always @* home_together: assert (ring_home == count_home);
endmodule
