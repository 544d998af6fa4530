// The same, but each step's clock ticks only when it has a sample.
module clock_gate (input clk, enable, output gated);
    reg held;
    always_latch if (!clk) held = enable;
    assign gated = clk && held;
endmodule

module gain (input clk, valid, input [15:0] sample, factor, output reg [15:0] total = 0);
    reg [1:0] live = 0;
    reg [15:0] a = 0, b = 0, product = 0;
    wire [2:0] clocks;
    clock_gate first (clk, valid, clocks[0]), second (clk, live[0], clocks[1]), third (clk, live[1], clocks[2]);
    always @(posedge clk) live <= {live[0], valid};
    always @(posedge clocks[0]) {a, b} <= {sample, factor};
    always @(posedge clocks[1]) product <= a * b;
    always @(posedge clocks[2]) total <= total + product;
endmodule
