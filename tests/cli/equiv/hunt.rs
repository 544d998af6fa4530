//! Random designs against their netlists with one cell swapped or one pin moved, judged by Icarus.
//!
//! lor reads the cells from Liberty, and Icarus from Verilog. `LOR_NETLIST_SEEDS` is the number of designs.

use crate::support::*;
use std::process::Command;

const REGISTERS: usize = 5;
const GATES: usize = 12;
const EVENTS: usize = 600;

/// Each has its name, its function in Liberty, and that in Verilog.
const LOGIC: [(&str, &str, &str); 5] = [
    ("NAND", "(A B)'", "~(A & B)"),
    ("NOR", "!(A+B)", "~(A | B)"),
    ("XOR", "A^B", "A ^ B"),
    ("AOI", "!((A&B)|C)", "~(A & B | C)"),
    ("MUX", "(A*C')+(B*C)", "C ? B : A"),
];

/// The same for storage with the data `A`, the clock `B` and the reset `C`. Its output changes a moment after a clock.
const STORAGE: [(&str, &str, &str); 5] = [
    ("DFF", r#"clocked_on: B; next_state: A;"#, "always @(posedge B) Y <= #1 A;"),
    ("DFFN", r#"clocked_on: "!B"; next_state: A;"#, "always @(negedge B) Y <= #1 A;"),
    ("DFFS", r#"clocked_on: B; next_state: "A !C";"#, "always @(posedge B) Y <= #1 A & ~C;"),
    (
        "DFFR",
        r#"clocked_on: B; next_state: A; clear: C;"#,
        "always @(posedge B, posedge C) Y <= #1 C ? 0 : A;",
    ),
    (
        "DFFP",
        r#"clocked_on: B; next_state: A; preset: C;"#,
        "always @(posedge B, posedge C) Y <= #1 C ? 1 : A;",
    ),
];

#[derive(Clone)]
struct Cell {
    /// Its place in `LOGIC`, or for one of the first `REGISTERS` cells in `STORAGE`.
    kind: usize,
    pins: [String; 3],
}

fn data(dice: &mut Dice, cells: usize) -> String {
    if dice.below(4) == 0 { format!("in[{}]", dice.below(3)) } else { format!("n{}", dice.below(cells)) }
}

fn cells(dice: &mut Dice) -> Vec<Cell> {
    let clocks = dice.pick(&[["a", "a"], ["a", "b"]]);
    let cell = |index: usize| match index < REGISTERS {
        true => Cell {
            kind: dice.pick(&[0, 1, 2, 2, 3, 3, 4]),
            pins: [data(dice, REGISTERS + GATES), dice.pick(&clocks).into(), "rst".into()],
        },
        false => Cell { kind: dice.below(LOGIC.len()), pins: [(); 3].map(|()| data(dice, index)) },
    };
    (0..REGISTERS + GATES).map(cell).collect()
}

fn mutated(mut cells: Vec<Cell>, dice: &mut Dice) -> Vec<Cell> {
    let (any, register) = (dice.below(cells.len()), dice.below(REGISTERS));
    match dice.below(4) {
        0 => cells[any].kind = (cells[any].kind + 1 + dice.below(4)) % 5,
        1 => cells[any].pins[0] = data(dice, any.max(REGISTERS)),
        2 => cells[register].pins[1] = dice.pick(&["a", "b", "in[0]", "1'b0"]).into(),
        _ => cells[register].pins[2] = dice.pick(&["in[1]", "1'b0", "1'b1"]).into(),
    }
    cells
}

fn module(name: &str, body: impl Iterator<Item = String>) -> String {
    let last = REGISTERS + GATES - 1;
    let (body, outputs): (String, _) = (body.collect(), format!("{{n0, n1, n{}, n{last}}}", last - 1));
    format!(
        "module {name} (input a, b, rst, input [2:0] in, output [3:0] out);\n{body}assign out = {outputs};\nendmodule\n"
    )
}

fn source(cells: &[Cell]) -> String {
    let declared =
        (0..cells.len()).map(|at| format!("{} n{at};\n", if at < REGISTERS { "reg" } else { "wire" }));
    let statement = |(at, Cell { kind, pins }): (usize, &Cell)| {
        let text =
            if at < REGISTERS { STORAGE[*kind].2.into() } else { format!("assign Y = {};", LOGIC[*kind].2) };
        let text = text.replace('A', &pins[0]).replace('B', &pins[1]).replace('C', &pins[2]);
        text.replace('Y', &format!("n{at}")) + "\n"
    };
    module("top", declared.chain(cells.iter().enumerate().map(statement)))
}

fn netlist(cells: &[Cell], loses_names: bool) -> String {
    let declared = (0..cells.len()).map(|at| format!("wire n{at};\n"));
    let instance = |(at, Cell { kind, pins: [a, b, c] }): (usize, &Cell)| {
        let kind = if at < REGISTERS { STORAGE[*kind].0 } else { LOGIC[*kind].0 };
        format!("{kind} u{at} (.A({a}), .B({b}), .C({c}), .Y(n{at}));\n")
    };
    let text = module("placed", declared.chain(cells.iter().enumerate().map(instance)));
    if loses_names {
        (0..10).fold(text, |text, it| text.replace(&format!("n{it}"), &format!("w{it}")))
    } else {
        text
    }
}

fn liberty() -> String {
    let inputs: String = ["A", "B", "C"].map(|pin| format!("pin ({pin}) {{ direction: input; }} ")).concat();
    let cell = |name: &str, more: String, function: &str| {
        format!(
            "cell ({name}) {{ {more}{inputs}pin (Y) {{ direction: output; function: \"{function}\"; }} }}\n"
        )
    };
    let logic = LOGIC.map(|(name, function, _)| cell(name, String::new(), function));
    let storage = STORAGE.map(|(name, group, _)| cell(name, format!("ff (IQ, IQN) {{ {group} }} "), "IQ"));
    format!("library (small) {{\n{}{}}}\n", logic.concat(), storage.concat())
}

/// One input changes at a time. It prints each output that has one value in the source and the other in the netlist.
fn bench(seed: u64) -> String {
    let logic = LOGIC
        .map(|it| format!("module {} (input A, B, C, output Y); assign Y = {}; endmodule\n", it.0, it.2));
    let storage =
        STORAGE.map(|it| format!("module {} (input A, B, C, output reg Y); {} endmodule\n", it.0, it.2));
    format!(
        "{}{}module bench; reg a = 0, b = 0, rst = 0; reg [2:0] in = 0; wire [3:0] ours, theirs; integer seed = {seed};
        top source (a, b, rst, in, ours); placed netlist (a, b, rst, in, theirs);
        initial begin
            rst <= 1;
            repeat (2) begin #5 a = ~a; #5 b = ~b; end
            #5 rst = 0;
            repeat ({EVENTS}) begin
                #5 if (|(ours ^ theirs) === 1) $display(\"differ\");
                {{a, b, in}} = {{a, b, in}} ^ 1 << $unsigned($random(seed)) % 5;
            end
        end endmodule\n",
        logic.concat(),
        storage.concat()
    )
}

#[test]
fn no_netlist_that_a_simulator_shows_to_differ_is_passed() {
    let (seeds, mut shown) =
        (std::env::var("LOR_NETLIST_SEEDS").map_or(60, |count| count.parse().unwrap()), 0);
    for seed in 0..seeds {
        let (dice, scratch) = (&mut Dice::new(seed), Scratch::new());
        let right = cells(dice);
        scratch.write("top.v", source(&right)).write("cells.lib", liberty()).write("bench.v", bench(seed));
        let compare = |cells: &[Cell]| {
            let text = netlist(cells, seed % 2 == 1);
            let run = scratch.write("net.v", &text).equiv("top.v --against net.v cells.lib --reset rst");
            (run.code, format!("seed {seed}:\n{}{text}{}{}", source(&right), run.stdout, run.stderr))
        };
        let (code, story) = compare(&right);
        assert!(code == Some(PASS) || seed % 2 == 1 && code == Some(UNKNOWN), "{story}");
        let (code, story) = compare(&mutated(right.clone(), dice));
        let simulate = "iverilog -g2012 bench.v top.v net.v && vvp a.out";
        let seen = Run::of(Command::new("sh").args(["-c", simulate]).current_dir(scratch.root())).exits(0);
        let differs = seen.stdout.contains("differ");
        assert!(matches!(code, Some(FAIL | UNKNOWN)) || code == Some(PASS) && !differs, "{story}");
        shown += u64::from(differs);
    }
    println!("{shown} of {seeds} differ in Icarus");
    assert!(4 * shown > seeds, "{shown}");
}
