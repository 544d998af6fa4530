// Logic that has nothing to do with any property, but lies in its cone: it decides when a design may move.
module clutter_hash (input clk, input [15:0] noise, output reg [23:0] hash = 24'h5a17c3);
    reg [15:0] last = 0;
    always @(posedge clk) begin
        last <= noise;
        hash <= {hash[22:0], hash[23]} + last[7:0] * last[15:8];
    end
endmodule

module clutter_meter (input clk, input hit, input clear, output busy);
    reg [11:0] hits = 0, misses = 0, peak = 0;
    always @(posedge clk) begin
        hits   <= clear ? 12'd0 : hits + hit;
        misses <= misses + (hit ? 12'd0 : 12'd3);
        if (hits > peak) peak <= hits;
    end
    assign busy = peak[3] ^ misses[5];
endmodule

module clutter (input clk, input [15:0] noise, output [3:0] grant);
    wire [23:0] hash;
    wire busy;
    reg [3:0] turn = 1;
    clutter_hash  mix   (clk, noise, hash);
    clutter_meter meter (clk, hash[4] & noise[9], &hash[13:8], busy);
    always @(posedge clk) if (busy) turn <= {turn[2:0], turn[3]};
    assign grant = noise[3:0] ^ (hash[23:20] & turn);
endmodule
