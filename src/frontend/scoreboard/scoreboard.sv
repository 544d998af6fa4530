// Checks that what leaves a design has entered it. It stores no queue: it watches one arbitrary item, and a proof
// covers every choice of that.
//
// Several items may enter or leave at one tick, in the order of their lanes from 0. With one clock, an item may
// leave at the tick at which it enters.
module lor_scoreboard #(
    parameter int WIDTH = 1,
    parameter int IN_LANES = 1,
    parameter int OUT_LANES = 1,
    // The most items that may be inside.
    parameter int CAPACITY = 16,
    parameter bit IN_ORDER = 1,
    // With one clock, `out_clk` is not used.
    parameter bit TWO_CLOCKS = 0
) (
    input logic in_clk,
    input logic out_clk,
    input logic rst_n,
    input logic [IN_LANES-1:0] in_valid,
    input logic [IN_LANES-1:0][WIDTH-1:0] in_data,
    input logic [OUT_LANES-1:0] out_valid,
    input logic [OUT_LANES-1:0][WIDTH-1:0] out_data
);
  typedef logic [$clog2(CAPACITY + IN_LANES + OUT_LANES + 1)-1:0] count_t;

  wire leaving_clk = TWO_CLOCKS ? out_clk : in_clk;

  // The items that are inside, and those that may leave at this tick. One that leaves and never entered is not
  // counted, or an assumed `no_overflow` would hide it.
  count_t entering, leaving, pending, available, gone;
  assign entering = count_t'($countones(in_valid));
  assign leaving = count_t'($countones(out_valid));
  assign available = TWO_CLOCKS ? pending : pending + entering;
  assign gone = leaving < available ? leaving : available;
  lor_scoreboard_count #(count_t, TWO_CLOCKS) all (.up(entering), .down(gone), .count(pending), .*);

  // Whether the lanes that leave agree with the watched item.
  logic agrees;

  if (IN_ORDER) begin : ordered
    // Once an item is picked, `queued` counts it and those before it.
    logic [IN_LANES-1:0] pick;
    logic is_picked = 0, picks;
    logic [WIDTH-1:0] item, picked_item;
    count_t queued, queue, joining, served, place;
    assign pick = $anyseq;

    always_comb begin
      {picks, picked_item, joining} = '0;
      for (int lane = 0; lane < IN_LANES; lane++)
        if (in_valid[lane] && !is_picked && !picks) begin
          joining += 1'b1;
          {picks, picked_item} = {pick[lane], in_data[lane]};
        end
    end
    always_ff @(posedge in_clk or negedge rst_n)
      if (!rst_n) is_picked <= 0;
      else if (picks) is_picked <= 1;
    always_ff @(posedge in_clk) if (picks) item <= picked_item;

    assign queue = TWO_CLOCKS ? queued : queued + joining;
    assign served = leaving < queue ? leaving : queue;
    lor_scoreboard_count #(count_t, TWO_CLOCKS) ahead (.up(joining), .down(served), .count(queued), .*);

    always_comb begin
      agrees = 1;
      place = 0;
      for (int lane = 0; lane < OUT_LANES; lane++)
        if (out_valid[lane]) begin
          place += 1'b1;
          if (place == queue && is_picked) agrees = out_data[lane] == item;
          else if (place == queue && picks && !TWO_CLOCKS) agrees = out_data[lane] == picked_item;
        end
    end
  end else begin : unordered
    // No value leaves more often than it has entered.
    wire [WIDTH-1:0] item = $anyconst;
    count_t copies, joining, served;

    always_comb begin
      {joining, served} = '0;
      for (int lane = 0; lane < IN_LANES; lane++) joining += in_valid[lane] && in_data[lane] == item;
      for (int lane = 0; lane < OUT_LANES; lane++) served += out_valid[lane] && out_data[lane] == item;
    end
    lor_scoreboard_count #(count_t, TWO_CLOCKS) equal (.up(joining), .down(served), .count(copies), .*);
    assign agrees = served <= (TWO_CLOCKS ? copies : count_t'(copies + joining));
  end

  // `no_overflow` does not depend on the watched item, so it may be assumed. With two clocks the count changes at
  // the ticks of both, so it has no clock.
  no_overflow: assert property (!rst_n || pending <= CAPACITY);
  data_integrity: assert property (@(posedge leaving_clk) disable iff (!rst_n)
      |out_valid |-> leaving <= available && agrees);
endmodule

// A count that goes up with one clock and down with the other.
module lor_scoreboard_count #(
    parameter type count_t = logic,
    parameter bit TWO_CLOCKS = 0
) (
    input logic in_clk,
    input logic out_clk,
    input logic rst_n,
    input count_t up,
    input count_t down,
    output count_t count
);
  if (TWO_CLOCKS) begin : two
    count_t ups = 0, downs = 0;
    always_ff @(posedge in_clk or negedge rst_n)
      if (!rst_n) ups <= 0;
      else ups <= ups + up;
    always_ff @(posedge out_clk or negedge rst_n)
      if (!rst_n) downs <= 0;
      else downs <= downs + down;
    assign count = ups - downs;
  end else begin : one
    count_t value = 0;
    always_ff @(posedge in_clk or negedge rst_n)
      if (!rst_n) value <= 0;
      else value <= value + up - down;
    assign count = value;
  end
endmodule

// The same under the name, parameters and ports that benches for JasperGold use.
module jasper_scoreboard_3 #(
    parameter int CHUNK_WIDTH = 1,
    parameter int IN_CHUNKS = 1,
    parameter int OUT_CHUNKS = 1,
    parameter int SINGLE_CLOCK = 1,
    parameter int MAX_PENDING = 16,
    // 0 in order, 1 in any order.
    parameter int ORDERING = 0
) (
    input logic clk,
    input logic incoming_clk,
    input logic outgoing_clk,
    input logic rstN,
    input logic [IN_CHUNKS-1:0] incoming_vld,
    input logic [IN_CHUNKS*CHUNK_WIDTH-1:0] incoming_data,
    input logic [OUT_CHUNKS-1:0] outgoing_vld,
    input logic [OUT_CHUNKS*CHUNK_WIDTH-1:0] outgoing_data
);
  if (ORDERING != 0 && ORDERING != 1) $error("ORDERING is 0 for in order, or 1 for any order");

  lor_scoreboard #(
      .WIDTH(CHUNK_WIDTH),
      .IN_LANES(IN_CHUNKS),
      .OUT_LANES(OUT_CHUNKS),
      .CAPACITY(MAX_PENDING),
      .IN_ORDER(ORDERING == 0),
      .TWO_CLOCKS(SINGLE_CLOCK == 0)
  ) core (
      .in_clk(SINGLE_CLOCK != 0 ? clk : incoming_clk),
      .out_clk(outgoing_clk),
      .rst_n(rstN),
      .in_valid(incoming_vld),
      .in_data(incoming_data),
      .out_valid(outgoing_vld),
      .out_data(outgoing_data)
  );
endmodule
