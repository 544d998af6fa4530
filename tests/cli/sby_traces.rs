//! The traces that the lor engine leaves in real sby, replayed by Yosys's `sim`.

use crate::sby::COUNTER;
use crate::support::*;
use crate::tools::*;

/// It fails only if a constant, a sequence, a register and two memories all have the right values.
const FREE_VALUES: &str = "module part(input clk, output ok);
    wire [7:0] key = $anyconst, stream = $anyseq;
    reg [7:0] unset, previous = 0, ram [0:3], half [0:3];
    reg [1:0] step = 0;
    initial half[0] = 8'h11;
    always @(posedge clk) begin
        step <= step + 1;
        unset <= unset;
        previous <= stream;
        ram[0] <= stream;
        half[3] <= stream;
    end
    assign ok = !(step == 2 && key == 8'ha5 && previous == 8'h3c && stream == 8'hc3 && unset == 8'h77
        && ram[step] == 8'h5a && half[step] == 8'h99 && half[step - 2'd2] == 8'h11);
endmodule
module top(input clk, input [3:0] d);
    wire ok;
    part u(clk, ok);
    always @* lucky: assert (ok || d != 9);
endmodule";

/// What `sim` finds to fail on a trace, as `kind@step`, and the number of steps in the trace.
fn replay(scratch: &Scratch, trace: &str) -> (Vec<String>, usize) {
    let witness = format!("task/engine_0/{trace}.yw");
    let script = format!("read_rtlil task/model/design_prep.il; sim -r {witness} -summary sim.json");
    scratch.write("sim.ys", script);
    let mut yosys = std::process::Command::new(tool("native-yosys"));
    Run::of(with_tools(yosys.arg("sim.ys").current_dir(scratch.root()))).exits(0);
    let summary = scratch.json("sim.json");
    let event = |it: &serde_json::Value| format!("{}@{}", it["type"].as_str().unwrap(), it["step"]);
    let mut events: Vec<_> = summary["assertions"].as_array().unwrap().iter().map(event).collect();
    events.dedup();
    (events, scratch.json(&witness)["steps"].as_array().unwrap().len())
}

#[test]
fn free_values_and_memories_replay_in_yosys() {
    let scratch = Scratch::new();
    scratch.run_task_with_sim("mode bmc\ndepth 3", FREE_VALUES).exits(FAIL);
    assert_eq!(replay(&scratch, "trace"), (vec!["$assert@2".to_owned()], 3));
    let waveform = scratch.read("task/engine_0/trace.vcd");
    for value in ["b10100101 ", "b00111100 ", "b11000011 ", "b01011010 ", "b10011001 "] {
        assert!(waveform.contains(value), "no {value} in:\n{waveform}");
    }
}

#[test]
fn appended_steps_keep_the_assumptions() {
    let design = "module top(input clk, input [3:0] d);
        reg [3:0] count = 0;
        always @(posedge clk) count <= count + 1;
        always @* begin assume (d == count + 4'd5); assert (count != 2); end
    endmodule";
    let scratch = Scratch::new();
    scratch.run_task_with_sim("mode bmc\nappend 3", design).exits(FAIL).prints("step 2");
    assert_eq!(replay(&scratch, "trace"), (vec!["$assert@2".to_owned()], 6));
    assert!(scratch.read("task/engine_0/trace.vcd").contains("b1010 "));

    let run = scratch.run_task_with_sim("mode bmc\nappend 3\nappend_assume off\nvcd_sim on", design);
    run.exits(FAIL).prints("violates assumptions during simulation of the appended time steps");
    assert!(scratch.read("task/engine_0/trace.vcd").contains("b0101 "));

    let dead_end = design.replace("d == count + 4'd5", "count < 4");
    scratch.run_task_with_sim("mode bmc\nappend 3", &dead_end).exits(FAIL).prints("no way to append steps");
}

#[test]
fn waveforms_come_in_the_formats_asked_for() {
    let cases = [("vcd off", false, false), ("vcd_sim on", true, false), ("vcd off\nfst on", false, true)];
    for (options, vcd, fst) in cases {
        let scratch = Scratch::new();
        scratch.run_task_with_sim(&format!("mode bmc\n{options}"), COUNTER).exits(FAIL);
        let exists = |extension| scratch.path(&format!("task/engine_0/trace.{extension}")).exists();
        assert_eq!([exists("yw"), exists("vcd"), exists("fst")], [true, vcd, fst], "{options}");
        assert_eq!(exists("ys"), vcd || fst, "Yosys's sim writes these");
    }
    Scratch::new().run_task("mode bmc\nfst on", "lor", COUNTER).exits(ERROR).prints("which this Yosys lacks");
}
