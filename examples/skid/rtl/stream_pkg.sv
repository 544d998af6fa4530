package stream_pkg;
  typedef struct packed {
    logic       last;
    logic [7:0] data;
  } beat_t;

  typedef enum logic [1:0] {EMPTY, BUSY, FULL} fill_e;

  // The rule of a handshake: an offer stands until it is taken.
  property offer_stands(valid, ready, beat);
    valid && !ready |=> valid && $stable(beat);
  endproperty
endpackage
