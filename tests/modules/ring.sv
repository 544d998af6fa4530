// N stations pass an interval round a ring, and each moves it on. Every station needs the promise of the one
// before, that its ends are `size` apart, so the promises lean on each other in a circle.

module station #(parameter BUG = 0) (input clk, take, input [15:0] in_first, in_last, in_size,
                                     output reg [15:0] first, last, size, input [3:0] growth);
  initial {first, last, size} = 0;
  wire [15:0] lost = BUG && in_size == 16'd77;
  always @(posedge clk) if (take) {first, last, size} <= {in_first + 16'd1, in_last + growth + 16'd1, in_size + growth - lost};
endmodule

// With BUG, the fourth station miscounts one size.
module top #(parameter N = 4, BUG = 0) (input clk, input [N-1:0] take, input [4*N-1:0] growth);
  wire [15:0] first[0:N-1], last[0:N-1], size[0:N-1];
  for (genvar i = 0; i < N; i = i + 1) begin : stop
    localparam P = (i + N - 1) % N;
    station #(BUG && i == 3) s (clk, take[i], first[P], last[P], size[P], first[i], last[i], size[i], growth[4*i+:4]);
  end
  always @* apart: assert (last[0] == first[0] + size[0]);
endmodule
