// A load balancer that sends each packet to the link that a hash of its header picks, and drops it if
// that link lacks the credit. No receiver overflows, whatever the hash computes.

module sip_round (input clk, input [255:0] in, output reg [255:0] out = 0);
    function [63:0] rotate(input [63:0] word, input integer by);
        rotate = word << by | word >> 64 - by;
    endfunction
    wire [63:0] v0 = in[0 +: 64], v1 = in[64 +: 64], v2 = in[128 +: 64], v3 = in[192 +: 64];
    wire [63:0] a0 = v0 + v1, a1 = rotate(v1, 13) ^ a0, a2 = v2 + v3, a3 = rotate(v3, 16) ^ a2;
    wire [63:0] b0 = rotate(a0, 32) + a3, b2 = a2 + a1;
    always @(posedge clk) out <= {rotate(a3, 21) ^ b0, rotate(b2, 32), rotate(a1, 17) ^ b2, b0};
endmodule

// A keyed hash of SipHash rounds, one in each pipeline stage.
module flow_hash #(parameter ROUNDS = 10) (
    input clk, input rekey, input [127:0] new_key, input valid, input [127:0] header,
    output done, output [7:0] bucket
);
    reg [127:0] key = 0;
    always @(posedge clk) if (rekey) key <= new_key;

    reg [ROUNDS-1:0] filled = 0;
    always @(posedge clk) filled <= {filled, valid};
    assign done = filled[ROUNDS-1];

    wire [256*ROUNDS+255:0] chain;
    assign chain[255:0] = {key ^ header, key} ^ "somepseudorandomlygeneratedbytes";
    for (genvar i = 0; i < ROUNDS; i = i + 1) begin : stage
        sip_round round (clk, chain[256*i +: 256], chain[256*i+256 +: 256]);
    end
    wire [255:0] last = chain[256*ROUNDS +: 256];
    assign bucket = last[56 +: 8] ^ last[120 +: 8] ^ last[184 +: 8] ^ last[248 +: 8];
endmodule

// One credit stands for one packet slot in the receiver's buffer.
module sender #(parameter SLOTS = 8192) (input clk, input offered, input refund, output reg sent = 0);
    reg [13:0] credit = SLOTS;
    wire taken = offered && credit != 0;
    always @(posedge clk) begin
        sent <= taken;
        credit <= credit - taken + refund;
    end
endmodule

module receiver #(parameter SLOTS = 8192) (
    input clk, input arrived, input drain, output reg refund = 0, output overflow
);
    reg [13:0] level = 0;
    wire leaves = drain && level != 0;
    assign overflow = arrived && level == SLOTS;
    always @(posedge clk) begin
        refund <= leaves;
        level <= level + arrived - leaves;
    end
endmodule

module top #(parameter LINKS = 6, ROUNDS = 10) (
    input clk, input rekey, input [127:0] new_key, input valid, input [127:0] header, input [LINKS-1:0] drain
);
    wire hashed;
    wire [7:0] bucket;
    wire [LINKS-1:0] overflow;
    flow_hash #(ROUNDS) hash (clk, rekey, new_key, valid, header, hashed, bucket);

    for (genvar i = 0; i < LINKS; i = i + 1) begin : link
        wire sent, refund;
        sender tx (clk, hashed && bucket % LINKS == i, refund, sent);
        receiver rx (clk, sent, drain[i], refund, overflow[i]);
    end

    always @* no_overflow: assert (overflow == 0);
endmodule
