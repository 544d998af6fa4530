//! Random clock trees, declarations, resets and unknown values, against Icarus.
//!
//! Icarus runs a design on one random clocking. lor must find that run among its own, with each `x` called unknown.
//! Where the declarations leave no other clocking, it must also prove that the same inputs give the same values.

use crate::support::*;
use std::process::Command;

const CYCLES: usize = 5;
const REGISTERS: usize = 4;

/// What is sampled at each rising edge of `a`: the inputs, the edges of `b` so far, and the registers.
const SAMPLE: &str = "{in, b_rises, r0, r1, r2, r3}";
const BITS: usize = 4 + 2 + 2 * REGISTERS;

impl Dice {
    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            let register = format!("r{}", self.below(REGISTERS));
            return self.pick(&[&register[..], &register, "in[1:0]", "in[2:1]", "2'd1"]).into();
        }
        let [a, b, c] = [(); 3].map(|()| self.expression(depth - 1));
        match self.below(9) {
            0 => format!("({a} == {b} ? {c} : ~{a})"),
            1 => format!("(in[0] ? {a} : 2'bx1)"),
            2 => format!("{{|{a}, in[2:0] < {{1'b0, {b}}}}}"),
            3 => format!("{{1'b1, three[{a}]}}"),
            _ => format!("({a} {} {b})", self.pick(&["+", "&", "|", "^", "-", ">>"])),
        }
    }
}

/// How `b` relates to `a`, and whether the inputs change only with `a`.
#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Nothing,
    Inputs,
    Fraction(usize),
}

/// The registers that steer clocks change at once and the others a moment later, as a clock tree has it.
fn design(dice: &mut Dice, declared: Declared) -> String {
    let (mut clocks, mut text) = (vec!["a".to_owned(), "b".to_owned()], String::new());
    let edge = |dice: &mut Dice, clocks: &[String]| {
        format!("{} {}", dice.pick(&["posedge", "posedge", "negedge"]), dice.pick(clocks))
    };
    for index in 0..dice.below(4) {
        let (one, other, event) = (dice.pick(&clocks), dice.pick(&clocks), edge(dice, &clocks));
        let own = format!("c{index}");
        let next = dice.pick(&[format!("!{own}"), "in[1]".into()]);
        text += &format!(
            "logic {own}; always @({event} or posedge rst) if (rst) {own} <= 0; else {own} <= {next};\n"
        );
        let steer = if declared == Declared::Nothing && dice.below(3) == 0 { "in[3]" } else { &own };
        text += &match dice.below(5) {
            0 => format!(
                "logic l{index}; always @* if (!{one}) l{index} = in[2]; wire k{index} = {one} & l{index};\n"
            ),
            1 => format!("wire k{index} = {one} {} {steer};\n", dice.pick(&["&", "|"])),
            2 => format!("wire k{index} = {steer} ? {one} : {other};\n"),
            _ => format!("wire k{index} = {own};\n"),
        };
        clocks.push(format!("k{index}"));
    }
    for index in 0..REGISTERS {
        let (root, event, next) = (edge(dice, &clocks[..2]), edge(dice, &clocks), dice.expression(2));
        let (own, start) = (format!("r{index}"), dice.below(4));
        text += &match dice.below(5) {
            0 => format!("always @({event}) if (!rst) {own} <= #1 {next};\n"),
            1 => format!("always @({root}) if (rst) {own} <= #1 {start}; else {own} <= #1 {next};\n"),
            _ => format!(
                "always @({event} or posedge rst) if (rst) {own} <= #1 {start}; else {own} <= #1 {next};\n"
            ),
        };
    }
    format!(
        "module top(input a, b, rst, input [3:0] in);
        logic [1:0] r0, r1, r2, r3, b_rises;
        wire [2:0] three = in[2:0];
        always @(posedge b or posedge rst) if (rst) b_rises <= #1 0; else b_rises <= #1 b_rises + 1;
        {text}wire [{BITS} - 1:0] sample = {SAMPLE};
        // END
        endmodule\n"
    )
}

fn bench(dice: &mut Dice, declared: Declared) -> String {
    let (mut text, mut halves, mut levels) = (String::new(), dice.below(12), [false, false]);
    let (mut in_reset, mut moves, mut cycles) = (true, [0, 0], 0);
    while cycles < CYCLES {
        let before = levels;
        match declared {
            Declared::Fraction(every) => {
                halves += 1;
                levels = [halves % 2 == 0, halves / every % 2 == 0];
            }
            _ => levels = levels.map(|level| level ^ (dice.below(2) == 0)),
        }
        let rises = levels[0] && !before[0];
        cycles += usize::from(rises && !in_reset);
        (0..2).for_each(|clock| moves[clock] += usize::from(levels[clock] != before[clock]));
        in_reset &= moves.iter().any(|&count| count < 4) || !(rises || declared == Declared::Nothing);
        text += &format!(
            "#5 {{a, b}} = 2'b{}{}; #3 rst = {};",
            u8::from(levels[0]),
            u8::from(levels[1]),
            u8::from(in_reset)
        );
        if rises || declared == Declared::Nothing {
            // The input that steers clocks changes by itself, so that it races with no other.
            text += &format!(" #3 in[2:0] = {}; #3 in[3] = {};", dice.below(8), dice.below(2));
        }
        text.push('\n');
    }
    format!(
        "module bench; reg a = 0, b = 0, rst = 0; reg [3:0] in = 0; top t(a, b, rst, in);
        always @(posedge a) if (!rst) $display(\"%b\", t.sample);
        initial begin rst <= 1;\n{text}end endmodule\n"
    )
}

/// Follows whether a run has had the samples `seen` so far.
fn checker(seen: &[&str], is_determined: bool) -> String {
    let mut text =
        "logic [2:0] n = 0; logic same_inputs = 1, same = 1;\nalways @(posedge a) if (!rst) case (n)\n"
            .to_owned();
    for (cycle, sample) in seen.iter().enumerate() {
        let bit = |(bit, digit)| match digit {
            'x' | 'z' => format!("$isunknown(sample[{bit}])"),
            digit => format!("sample[{bit}] === 1'b{digit}"),
        };
        let bits: Vec<String> = sample.chars().rev().enumerate().map(bit).collect();
        let known: Vec<&str> = bits.iter().map(String::as_str).filter(|it| it.contains("===")).collect();
        let (inputs, all, known) = (bits[BITS - 4..].join(" && "), bits.join(" && "), known.join(" && "));
        let check = if is_determined {
            format!("if (same_inputs && {inputs}) determined{cycle}: assert ({known});")
        } else {
            String::new()
        };
        text += &format!(
            "{cycle}: begin n <= n + 1; same_inputs <= same_inputs && {inputs}; same <= same && {all}; {check} end\n"
        );
    }
    format!("{text}endcase\nalways_comb found: assert (!(same && n == {CYCLES}));")
}

fn compare(seed: u64) {
    let (dice, scratch) = (&mut Dice::new(seed), Scratch::new());
    let declared = dice.pick(&[
        Declared::Nothing,
        Declared::Inputs,
        Declared::Fraction(1),
        Declared::Fraction(2),
        Declared::Fraction(3),
    ]);
    let design = design(dice, declared);
    scratch.write("top.sv", &design).write("bench.sv", bench(dice, declared));
    let simulate = "iverilog -g2012 bench.sv top.sv && vvp a.out";
    let seen = Run::of(Command::new("sh").args(["-c", simulate]).current_dir(scratch.root())).exits(0).stdout;
    let seen: Vec<&str> = seen.lines().collect();
    assert_eq!(seen.len(), CYCLES, "seed {seed}: {seen:?}");
    let is_determined = declared == Declared::Fraction(1) && !design.contains("always @* if");
    scratch.write("top.sv", design.replace("// END", &checker(&seen, is_determined)));
    let clock = match declared {
        Declared::Nothing => "--seed=0".to_owned(),
        Declared::Inputs => "--clock=a".to_owned(),
        Declared::Fraction(every) => format!("--clock=b=a/{every}"),
    };
    let run =
        scratch.lor(&["check", "top.sv", "--reset=rst", &clock, "-j1", "--keep-going", "--json=report.json"]);
    let report = scratch.json("report.json");
    let properties = report["properties"].as_array().unwrap();
    let is_right =
        |it: &serde_json::Value| it["status"] == if it["name"] == "found" { "failed" } else { "proved" };
    assert!(
        !properties.is_empty() && properties.iter().all(is_right),
        "seed {seed}, {clock}:\n{}{}\n{seen:?}\n{}\n{}",
        run.stdout,
        run.stderr,
        design,
        scratch.read("bench.sv")
    );
}

#[test]
fn every_run_of_a_simulator_is_one_of_ours() {
    let seeds = std::env::var("LOR_CLOCKS_SEEDS").map_or(40, |count| count.parse().unwrap());
    let differing: Vec<u64> =
        (0..seeds).filter(|&seed| std::panic::catch_unwind(|| compare(seed)).is_err()).collect();
    assert!(differing.is_empty(), "{differing:?}");
}
