//! What lor, Icarus and slang's evaluator each make of a batch of designs.

use super::btor::Model;
use super::generator::{Design, STEPS, source};
use crate::support::*;
use crate::tools::tool;
use num_bigint::BigUint;
use std::process::Command;

/// Ends a simulation that has no end.
const SIMULATOR_SECONDS: &str = "10";

/// The digits of a design's `out` at each step.
pub type Trace = Vec<String>;

/// A scratch folder with the designs in it.
pub struct Batch<'a> {
    designs: &'a [&'a Design],
    scratch: Scratch,
}

fn digits(bits: &BigUint, width: usize) -> String {
    format!("{:0>width$}", bits.to_str_radix(2))
}

impl<'a> Batch<'a> {
    pub fn new(designs: &'a [&'a Design]) -> Self {
        let scratch = Scratch::new();
        scratch.write("top.sv", source(designs));
        for (name, content) in designs.iter().flat_map(|it| &it.files) {
            scratch.write(name, content);
        }
        Self { designs, scratch }
    }

    /// Its standard output, or else its first error.
    fn run(&self, command: &mut Command) -> Result<String, String> {
        let run = Run::of(command.current_dir(self.scratch.root()));
        let cause =
            run.stderr.lines().find(|line| line.to_lowercase().contains("error")).unwrap_or(&run.stderr);
        if run.code == Some(0) {
            Ok(run.stdout)
        } else {
            Err(format!("{}: {cause}", command.get_program().display()))
        }
    }

    pub fn convert(&self, binary: &str, flags: &[&str]) -> Result<String, String> {
        self.run(
            Command::new(binary).args("convert top.sv --top top --format btor2 -o -".split(' ')).args(flags),
        )
    }

    /// An assertion's failure takes the place of the signal that mirrors it.
    pub fn by_lor(&self, btor: &str) -> Vec<Trace> {
        let (mut model, mut traces) = (Model::parse(btor), vec![Trace::new(); self.designs.len()]);
        for step in 0..STEPS {
            let inputs = self.designs.iter().map(|it| (format!("in{}", it.seed), it.stimulus[step]));
            model.step(&Vec::from_iter(inputs.chain([("clk".into(), 0)])));
            let get =
                |name: String, width| model.get(&name).map_or("?".repeat(width), |it| digits(it, width));
            for (design, trace) in self.designs.iter().zip(&mut traces) {
                let (mut out, mut at) = (get(format!("out{}", design.seed), design.width()), 0);
                for watched in &design.watched {
                    if let Some(label) = &watched.assertion {
                        out.replace_range(at..=at, &get(format!("d{}.{label}", design.seed), 1));
                    }
                    at += watched.width;
                }
                trace.push(out);
            }
        }
        traces
    }

    /// The values of the parameters, which lor only passes on.
    pub fn by_slang(&self, btor: &str) -> Vec<Trace> {
        let mut model = Model::parse(btor);
        model.step(&[]);
        let trace = |design: &&Design| {
            let (want, width) = (model.get(&format!("want{}", design.seed)).unwrap(), design.width());
            let all = digits(want, 2 * STEPS * width);
            let digit = |pair| match pair {
                (b'1', b'0') => '1',
                (b'0', b'1') => '0',
                _ => 'x',
            };
            let step = |both: &[u8]| (0..width).map(|at| digit((both[at], both[width + at]))).collect();
            all.as_bytes().rchunks(2 * width).map(step).collect()
        };
        self.designs.iter().map(trace).collect()
    }

    /// Each step ends with the rising edge, and is looked at just before that.
    pub fn by_icarus(&self) -> Result<Vec<Trace>, String> {
        let each =
            |write: &dyn Fn(&Design) -> String| String::from_iter(self.designs.iter().map(|it| write(it)));
        let mut bench = format!(
            "module bench; reg clk = 0;\n{}top top(.clk(clk){});\ninitial begin\n",
            each(&|it| format!("reg [63:0] in{};\n", it.seed)),
            each(&|it| format!(", .in{0}(in{0})", it.seed)),
        );
        for step in 0..STEPS {
            let inputs = each(&|it| format!("in{} = 64'h{:x};\n", it.seed, it.stimulus[step]));
            let outputs = each(&|it| format!("$display(\"out %b\", top.out{});\n", it.seed));
            bench += &format!("#1 {inputs}#1 {outputs}clk = 1; #1 clk = 0;\n");
        }
        self.scratch.write("bench.sv", bench + "end\nendmodule\n");
        self.run(
            Command::new(tool("iverilog"))
                .args("-g2012 -gstrict-expr-width -s bench top.sv bench.sv".split(' ')),
        )?;
        let log = self.run(Command::new("timeout").arg(SIMULATOR_SECONDS).arg(tool("vvp")).arg("a.out"))?;
        let lines: Vec<String> =
            log.lines().filter_map(|line| Some(line.strip_prefix("out ")?.into())).collect();
        let count = self.designs.len();
        if lines.len() != STEPS * count {
            return Err(format!("vvp: {log}"));
        }
        Ok((0..count).map(|at| lines[at..].iter().step_by(count).cloned().collect()).collect())
    }
}
