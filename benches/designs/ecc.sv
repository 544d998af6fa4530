// An ECC pair: check bits follow a register by the changes alone, and a scrubber tests one of them now and then.
module hamming #(parameter W = 8) (input [W-1:0] data, output reg [7:0] code);
    integer i;
    always @* begin
        code = 0;
        for (i = 0; i < W; i = i + 1) if (data[i]) code = code ^ (2*i + 1);
    end
endmodule

module guarded_word #(parameter W = 8) (input clk, input write, input [W-1:0] mask, input [W-1:0] value, output reg [W-1:0] word = 0, output [W-1:0] change);
    assign change = write ? (word ^ value) & mask : 0;
    always @(posedge clk) word <= word ^ change;
endmodule

module check_bits #(parameter W = 8, parameter BUG = 0) (input clk, input [W-1:0] change, output reg [7:0] code = 0);
    wire [7:0] delta;
    hamming #(W) encode (change, delta);
    always @(posedge clk) if (!(BUG && code == 5 && delta == 6)) code <= code ^ delta;
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input [15:0] noise, input [W-1:0] mask, input [W-1:0] value);
    wire [3:0] grant;
    wire [W-1:0] word, change;
    wire [7:0] code, expected;
    reg [4:0] scrub = 0;
    always @(posedge clk) scrub <= scrub + grant[3];
    clutter              env    (clk, noise, grant);
    guarded_word #(W)    store  (clk, grant[0], mask, value, word, change);
    check_bits #(W, BUG) check  (clk, change, code);
    hamming #(W)         decode (word, expected);
    always @* if (scrub[1:0] == 3) no_false_alarm: assert (code[scrub[4:2]] == expected[scrub[4:2]]);
endmodule
