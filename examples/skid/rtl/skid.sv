// A register slice. It has room for a second beat, so that `in_ready` need not depend on `out_ready`.
module skid
  import stream_pkg::*;
(
    input  logic  clk, rst_n,
    input  logic  in_valid,
    output logic  in_ready,
    input  beat_t in_beat,
    output logic  out_valid,
    input  logic  out_ready,
    output beat_t out_beat
);
  fill_e fill;
  beat_t spare;

  assign in_ready  = fill != FULL;
  assign out_valid = fill != EMPTY;

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) fill <= EMPTY;
    else
      unique case (fill)
        EMPTY:   if (in_valid) fill <= BUSY;
        BUSY:    if (in_valid != out_ready) fill <= in_valid ? FULL : EMPTY;
        default: if (out_ready) fill <= BUSY;
      endcase

  always_ff @(posedge clk) begin
    if (in_ready) spare <= in_beat;
    if (out_ready || !out_valid) out_beat <= fill == FULL ? spare : in_beat;
  end
endmodule
