// A CRC pair: the sender appends its remainder, and the receiver, one cycle behind, must end at zero.
module crc_sender #(parameter W = 8) (input clk, input data, input finish, output reg line = 0, output reg done = 0);
    reg [W-1:0] remainder = 0;
    reg closing = 0;
    wire bit_out = closing ? remainder[W-1] : data;
    always @(posedge clk) begin
        remainder <= (remainder << 1) ^ (bit_out != remainder[W-1] ? 11 : 0);
        line <= bit_out;
        closing <= closing ? remainder != 0 : finish;
        done <= closing && remainder == 0;
    end
endmodule

module crc_receiver #(parameter W = 8, parameter BUG = 0) (input clk, input line, input done);
    reg [W-1:0] syndrome = 0;
    wire feedback = line != syndrome[W-1] && !(BUG && syndrome[4:0] == 5'b10110);
    always @(posedge clk) syndrome <= (syndrome << 1) ^ (feedback ? 11 : 0);
    always @* if (done) frame_is_good: assert (syndrome == 0);
endmodule

module top #(parameter W = 8, parameter BUG = 0) (input clk, input data, input finish);
    wire line, done;
    crc_sender #(W)        tx (clk, data, finish, line, done);
    crc_receiver #(W, BUG) rx (clk, line, done);
endmodule
