//! Seeded random Verilog through both of lor's flows, against smtbmc and Icarus Verilog.
//!
//! `lor sby` must agree with smtbmc on the first step at which each assertion fails. `lor check` must agree
//! with what smtbmc finds in a twin of the design that leaves nothing undefined, and its traces must replay.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `LOR_VERILOG_SEEDS` | The number of designs, or a range such as `100..200`. |
//! | `LOR_VERILOG_SOLVER` | smtbmc's solver. |
//! | `LOR_VERILOG_YOSYS` | The path of a native Yosys, which starts faster than pyosys. |
//! | `LOR_VERILOG_KEEP` | A folder to copy the last batch to. |
//! | `LOR_VERILOG_BINARY` | Another build of lor. One with no `--testbench` gets no replay, and one design at a time. |

mod constructs;
mod designs;
mod peers;

use crate::support::*;
use crate::tools::*;
use designs::{Style, design};
use peers::{Failures, MACROS, plain};
use std::ops::Range;
use std::process::Command;

const DEPTH: usize = 5;

/// Designs are checked side by side, since starting the tools takes longer than one of them.
const BATCH: usize = 10;

#[derive(Default)]
struct Tally {
    assertions: usize,
    failing: usize,
    replayed: usize,
    differences: Vec<String>,
}

struct Batch {
    scratch: Scratch,
    seeds: Range<usize>,
    multiclock: bool,
    binary: String,
    replays: bool,
}

impl Batch {
    /// The designs in each of `styles`, in instances named by the style's letter and the seed.
    fn source(&self, styles: &[(char, Style)]) -> String {
        let (mut text, mut ports, mut instances) = (MACROS.to_owned(), String::new(), String::new());
        for (seed, &(letter, style)) in
            self.seeds.clone().flat_map(|seed| styles.iter().map(move |it| (seed, it)))
        {
            let (name, written) =
                (format!("{letter}{seed}x"), |style| design(seed, "", style, self.multiclock).text);
            if style == Style::ForSby && written(style) == written(Style::Explicit) {
                continue;
            }
            text += &design(seed, &format!("m_{name}"), style, self.multiclock).text;
            ports += &format!(", input rst_{name}, input [3:0] a_{name}, input [3:0] b_{name}");
            instances += &format!("m_{name} {name}(clk, clk2, rst_{name}, a_{name}, b_{name});\n");
        }
        format!("{text}module top(input clk, input clk2{ports});\n{instances}endmodule\n")
    }

    fn lor(&self, args: &str, yosys: &str) -> Run {
        let native = std::env::var_os("LOR_VERILOG_YOSYS").filter(|_| yosys == "native-yosys");
        let program = native.map_or_else(|| tool(yosys), Into::into);
        let mut command = Command::new(&self.binary);
        command.args(args.split_whitespace()).current_dir(self.scratch.root());
        Run::of(with_tools(&mut command).env("YOSYS", program))
    }

    /// What lor's report at `path` says, unless the run ended in an error.
    fn failures(&self, run: &Run, path: &str, tally: &mut Tally) -> Option<Failures> {
        if ![Some(PASS), Some(FAIL)].contains(&run.code) {
            let said = format!("{}{}", run.stdout, run.stderr);
            self.differ(tally, "", said.lines().find(|line| line.contains("ERROR")).unwrap_or(&said));
            return None;
        }
        let failure = |it: &serde_json::Value| Some((plain(it["name"].as_str()?), it["step"].as_u64()?));
        Some(self.scratch.json(path)["properties"].as_array().unwrap().iter().filter_map(failure).collect())
    }

    /// Notes a difference in the design that `name` is of.
    fn differ(&self, tally: &mut Tally, name: &str, what: &str) {
        let seed =
            name.get(1..).and_then(|rest| rest.split('x').next()?.parse().ok()).unwrap_or(self.seeds.start);
        let constructs = design(seed, "", Style::Original, self.multiclock).constructs;
        tally.differences.push(format!("seed {seed} {constructs:?}: {name} {what}"));
        println!("{}", tally.differences[tally.differences.len() - 1]);
    }

    fn compare(&self, flow: &str, found: Option<Failures>, expected: &Failures, tally: &mut Tally) {
        let Some(found) = found else { return };
        for name in expected.keys().chain(found.keys().filter(|name| !expected.contains_key(*name))) {
            if found.get(name) != expected.get(name) {
                let steps = format!("{:?} in {flow}, {:?} in smtbmc", found.get(name), expected.get(name));
                self.differ(tally, name, &format!("first fails at {steps}"));
            }
        }
    }

    fn run(&self, yosys: &str, tally: &mut Tally) {
        let (scratch, switch) = (&self.scratch, if self.multiclock { "on" } else { "off" });
        let options = format!("mode bmc\ndepth {DEPTH}\nvcd off\nmulticlock {switch}\nmake_model smt2");
        scratch.write("task.sby", task(&options, "lor --jobs 1 --engine bmc --keep-going"));
        scratch.write("design.sv", self.source(&[('d', Style::ForSby), ('e', Style::Explicit)]));
        let run = self.lor("sby -f task.sby", "native-yosys");
        let found = self.failures(&run, "task/engine_0/trace.report.json", tally);
        if found.is_none() {
            return;
        }
        let expected = peers::smtbmc(scratch, DEPTH);
        self.compare("lor sby", found, &expected, tally);

        scratch.write("original.sv", self.source(&[('e', Style::Original)]));
        let mut flags =
            format!("--top top --mode bmc --depth {DEPTH} -j 1 --engine bmc --keep-going --json report.json");
        flags += if self.multiclock { " --multiclock" } else { "" };
        flags += if self.replays { " --testbench bench.v" } else { "" };
        let Some(found) =
            self.failures(&self.lor(&format!("check original.sv {flags}"), yosys), "report.json", tally)
        else {
            return;
        };
        let report = scratch.json("report.json");
        tally.assertions += report["properties"].as_array().unwrap().len();
        tally.failing += found.len();
        let explicit = expected.into_iter().filter(|(name, _)| name.starts_with('e')).collect();
        self.compare(&format!("lor check with {yosys}"), Some(found), &explicit, tally);
        if self.replays {
            let (shown, missed) = peers::icarus(scratch, &report, DEPTH);
            tally.replayed += shown;
            missed.iter().for_each(|name| self.differ(tally, name, "does not replay"));
        }
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        if let Ok(folder) = std::env::var("LOR_VERILOG_KEEP") {
            Run::of(Command::new("cp").arg("-rT").arg(self.scratch.root()).arg(folder));
        }
    }
}

#[test]
fn both_flows_agree_with_smtbmc_and_their_traces_replay() {
    let seeds = std::env::var("LOR_VERILOG_SEEDS").unwrap_or("40".into());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let (first, end): (usize, usize) = (first.parse().unwrap(), end.parse().unwrap());
    let binary = std::env::var("LOR_VERILOG_BINARY").unwrap_or(env!("CARGO_BIN_EXE_lor").into());
    let replays = Run::of(Command::new(&binary).args(["check", "--help"])).stdout.contains("--testbench");
    let (size, mut tally) = (if replays { BATCH } else { 1 }, Tally::default());
    for start in (first..end).step_by(size) {
        let (seeds, number) = (start..end.min(start + size), start / BATCH);
        let batch = Batch {
            scratch: Scratch::new(),
            seeds,
            multiclock: number % 4 == 3,
            binary: binary.clone(),
            replays,
        };
        batch.run(ALL_YOSYSES[number % ALL_YOSYSES.len()], &mut tally);
    }
    let Tally { assertions, failing, replayed, differences } = tally;
    println!("{} designs, {assertions} assertions, {failing} failing, {replayed} replayed", end - first);
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(0 < replayed && failing < assertions, "the designs must give both verdicts");
}
