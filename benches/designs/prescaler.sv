// A prescaled counter: a watchdog that counts ticks of ten cycles, against one that counts every cycle.
module divider #(parameter BUG = 0) (input clk, input restart, input run, output tick);
    reg [3:0] phase = 9;
    assign tick = run && phase == 0;
    always @(posedge clk)
        if (restart && !(BUG && phase == 4) || tick) phase <= 9;
        else if (run) phase <= phase - 1;
endmodule

module coarse_watchdog #(parameter W = 8) (input clk, input restart, input [W-1:0] ticks, input tick, output expired);
    reg [W-1:0] left = 0;
    assign expired = left == 0;
    always @(posedge clk) left <= restart ? ticks : left - tick;
endmodule

module fine_watchdog #(parameter W = 8) (input clk, input restart, input [W-1:0] ticks, input run, output expired);
    reg [W+3:0] cycles = 0;
    assign expired = cycles == 0;
    always @(posedge clk) cycles <= restart ? {ticks, 3'b0} + {ticks, 1'b0} : cycles - run;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] ticks);
    wire [3:0] grant;
    wire tick, coarse_expired, fine_expired;
    wire restart = grant[2], run = grant[0] && !coarse_expired;
    clutter              env    (clk, noise, grant);
    divider #(BUG)       div    (clk, restart, run, tick);
    coarse_watchdog #(W) coarse (clk, restart, ticks, tick, coarse_expired);
    fine_watchdog #(W)   fine   (clk, restart, ticks, run, fine_expired);
    always @* bark_together: assert (coarse_expired == fine_expired);
endmodule
