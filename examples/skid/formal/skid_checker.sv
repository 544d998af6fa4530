module skid_checker
  import stream_pkg::*;
(
    input logic  clk, rst_n, in_valid, in_ready, out_valid, out_ready,
    input beat_t in_beat, out_beat
);
  default clocking @(posedge clk); endclocking
  default disable iff (!rst_n);

  wire accepted = in_valid && in_ready;
  wire stalled  = out_valid && !out_ready;

  source_waits: assume property (offer_stands(in_valid, in_ready, in_beat));
  sink_answers: assume property (out_valid |-> ##[0:2] out_ready);

  offers_stand: assert property (offer_stands(out_valid, out_ready, out_beat));
  soon_ready: assert property (in_valid |-> ##[0:3] in_ready);

  // A beat comes out unchanged: at once, or after the one that is ahead of it.
  property delivered;
    beat_t sent;
    (accepted, sent = in_beat) |->
        if (stalled) ##1 out_ready [->1] ##1 out_valid && out_beat == sent
        else ##1 out_valid && out_beat == sent;
  endproperty
  in_order: assert property (delivered);

  fills_and_drains: cover property (!in_ready ##[1:$] !out_valid);
endmodule

bind skid skid_checker checks (.*);
