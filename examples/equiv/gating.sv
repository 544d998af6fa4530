// A gain stage in three steps. Its registers load in every cycle, also when no sample is on its way.
module gain (input clk, valid, input [15:0] sample, factor, output reg [15:0] total = 0);
    reg [1:0] live = 0;
    reg [15:0] a = 0, b = 0, product = 0;
    always @(posedge clk) begin
        live <= {live[0], valid};
        {a, b} <= {sample, factor};
        product <= a * b;
        if (live[1]) total <= total + product;
    end
endmodule
