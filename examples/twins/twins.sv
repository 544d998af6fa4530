// The paper's example: two copies of one deep circuit, fed the same inputs. Their state shows only
// through one rare flag, so the assertion is far from any invariant.
module core #(parameter W = 8) (input clk, input en, input [W-1:0] din, output hit);
    reg [W-1:0] ticks = 0, sum = 0, mix = 1;
    always @(posedge clk) if (en) begin
        ticks <= ticks + 1;
        sum   <= sum + (din ^ mix);
        mix   <= {mix[W-2:0], mix[W-1] ^ sum[0]} ^ ticks;
    end
    assign hit = (sum ^ mix) == ticks;
endmodule

module top #(parameter W = 64) (input clk, input en, input [W-1:0] din);
    wire hit_n, hit_k;
    core #(W) n (clk, en, din, hit_n);
    core #(W) k (clk, en, din, hit_k);
    always @* same_flag: assert (hit_n == hit_k);
endmodule
