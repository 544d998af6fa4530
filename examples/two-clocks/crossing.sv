// A word crosses from one clock to another by a toggle handshake. The design has no assertion: see lor.yaml.
module crossing (
    input  logic       src_clk, dst_clk, rst_n,
    input  logic       send,
    input  logic [7:0] word,
    output logic       busy,
    output logic       arrived,
    output logic [7:0] received
);
  logic [7:0] held;
  logic       request, answer;
  logic [1:0] request_sync, answer_sync;

  assign busy = request != answer_sync[1];

  always_ff @(posedge src_clk)
    if (!rst_n) {request, answer_sync} <= '0;
    else begin
      answer_sync <= {answer_sync[0], answer};
      if (send) {request, held} <= {!request, word};
    end

  always_ff @(posedge dst_clk)
    if (!rst_n) {answer, request_sync, arrived, received} <= '0;
    else begin
      request_sync <= {request_sync[0], request};
      answer <= request_sync[1];
      arrived <= request_sync[1] != answer;
      if (request_sync[1] != answer) received <= held;
    end
endmodule
