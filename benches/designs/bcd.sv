// Another encoding: an odometer of W decimal digits, one instance each, against a binary counter.
module digit #(parameter LAST = 9) (input clk, input clear, input step, output nine);
    reg [3:0] value = 0;
    assign nine = value == LAST;
    always @(posedge clk) if (clear || step) value <= clear || nine ? 0 : value + 1;
endmodule

module binary_odometer #(parameter W = 2) (input clk, input clear, input step, output last);
    localparam [4*W-1:0] LAST = 64'd10 ** W - 1;
    reg [4*W-1:0] miles = 0;
    assign last = miles == LAST;
    always @(posedge clk) if (clear || step) miles <= clear || last ? 0 : miles + 1;
endmodule

module top #(parameter W = 2, parameter BUG = 0) (input clk, input clear, input step);
    wire [W:0] nines;
    wire last;
    assign nines[0] = 1;
    genvar i;
    for (i = 0; i < W; i = i + 1) begin : place
        wire nine;
        digit #(BUG && i == 1 ? 3 : 9) wheel (clk, clear, step && nines[i], nine);
        assign nines[i+1] = nines[i] && nine;
    end
    binary_odometer #(W) binary (clk, clear, step, last);
    always @* roll_over_together: assert (last == nines[W]);
endmodule
