module top (input clk);
    reg [3:0] count = 0;
    always @(posedge clk) count <= count + 1;
    always @* assert (count <= 15);
    always @* assert (count != 3);
    always @* late: cover (count == 9);
endmodule
