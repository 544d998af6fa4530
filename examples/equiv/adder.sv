// Counts the bytes that two channels carry, and tells when they are over their common quota.
module quota (input clk, clear, input [7:0] sent, received, input [23:0] limit, output over);
    reg [23:0] all_sent = 0, all_received = 0;
    always @(posedge clk) begin
        all_sent <= clear ? 0 : all_sent + sent;
        all_received <= clear ? 0 : all_received + received;
    end
    assign over = all_sent + all_received > limit;
endmodule
