// Keeps count of what is in a queue, and raises an alarm once a word is lost. All its assertions hold, and
// yet it has a bug: `lor coverage` shows where, and one of the assertions that it suggests says what.
module tracker #(parameter DEPTH = 6) (
    input  logic clk, rst, push, pop,
    output logic full, empty, overflow
);
    logic [2:0] level;

    assign full  = level == DEPTH;
    assign empty = level == 0;

    always_ff @(posedge clk)
        if (rst)
            level <= 0;
        else if (push && !pop && !full)
            level <= level + 1;
        else if (pop && !push && !empty)
            level <= level - 1;
        else if (level > DEPTH)
            level <= DEPTH;

    always_ff @(posedge clk)
        if (rst)
            overflow <= 0;
        else if (push && empty)
            overflow <= 1;

    default clocking @(posedge clk); endclocking
    in_range:     assert property (level <= DEPTH);
    one_end:      assert property (!(full && empty));
    starts_quiet: assert property ($fell(rst) |-> empty && !overflow);
    has_a_cause:  assert property ($rose(overflow) |-> $past(push));
endmodule
