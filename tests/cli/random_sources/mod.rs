//! Seeded random SystemVerilog, whose every signal at every step must be what Icarus or slang's evaluator says.
//!
//! Where those give `x` or `z`, lor may give anything. Elsewhere it must agree, whatever its free values are.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `LOR_SOURCES_SEEDS` | The number of designs, or a range such as `100..200`. |
//! | `LOR_SOURCES_KEEP` | A folder for the designs that differ. |
//! | `LOR_SOURCES_BINARY` | Another build of lor. It gets one design at a time. |

mod btor;
mod found;
mod generator;
mod runs;

use generator::{Design, Oracle, QUICK_SEEDS, source};
use runs::{Batch, Trace};

/// Designs are read side by side, since starting the tools takes longer than one of them.
const BATCH: usize = 25;

const LOR: &str = env!("CARGO_BIN_EXE_lor");

#[derive(Default)]
struct Hunt {
    other_binary: Option<String>,
    known_bits: usize,
    unknown_bits: usize,
    differences: Vec<String>,
}

impl Hunt {
    /// What lor gives, and what is right. All designs have the same oracle.
    fn traces(&self, designs: &[&Design]) -> Result<[Vec<Trace>; 2], String> {
        let batch = Batch::new(designs);
        let btor = match &self.other_binary {
            Some(binary) => batch.convert(binary, &["-D", "NO_ANSWERS"])?,
            None => batch.convert(LOR, &[])?,
        };
        let right = match designs[0].oracle() {
            Oracle::Icarus => batch.by_icarus()?,
            Oracle::Slang if self.other_binary.is_some() => batch.by_slang(&batch.convert(LOR, &[])?),
            Oracle::Slang => batch.by_slang(&btor),
        };
        Ok([batch.by_lor(&btor), right])
    }

    fn run(&mut self, designs: &[&Design]) {
        match (self.traces(designs), designs) {
            (Ok([found, right]), _) => {
                (0..designs.len()).for_each(|at| self.compare(designs[at], &found[at], &right[at]));
            }
            (Err(error), [design]) => self.differ(design, &error),
            (Err(_), _) => designs.chunks(designs.len().div_ceil(5)).for_each(|part| self.run(part)),
        }
    }

    fn compare(&mut self, design: &Design, found: &Trace, right: &Trace) {
        for (step, (found, right)) in found.iter().zip(right).enumerate() {
            let mut at = 0;
            for watched in &design.watched {
                let [found, right] = [found, right].map(|digits| &digits[at..at + watched.width]);
                at += watched.width;
                let known: Vec<_> =
                    found.bytes().zip(right.bytes()).filter(|it| it.1.is_ascii_digit()).collect();
                self.known_bits += known.len();
                self.unknown_bits += watched.width - known.len();
                if known.iter().any(|(found, right)| found != right) {
                    let (name, input) = (&watched.name, design.stimulus[step]);
                    return self.differ(
                        design,
                        &format!("at step {step}, with in = {input:x}, {name} is {found} and not {right}"),
                    );
                }
            }
        }
    }

    fn differ(&mut self, design: &Design, what: &str) {
        let difference = format!("seed {}: {what}", design.seed);
        println!("{difference}");
        if let Ok(folder) = std::env::var("LOR_SOURCES_KEEP") {
            std::fs::create_dir_all(&folder).unwrap();
            let own = (format!("{}.sv", design.seed), format!("{}// {difference}\n", source(&[design])));
            for (name, content) in design.files.iter().chain([&own]) {
                std::fs::write(format!("{folder}/{name}"), content).unwrap();
            }
        }
        self.differences.push(difference);
    }
}

fn hunt(oracle: Oracle) {
    let seeds = std::env::var("LOR_SOURCES_SEEDS").unwrap_or(QUICK_SEEDS.to_string());
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    let seeds = first.parse().unwrap()..end.parse().unwrap();
    let designs: Vec<Design> = seeds.map(Design::new).filter(|it| it.oracle() == oracle).collect();
    let mut hunt = Hunt { other_binary: std::env::var("LOR_SOURCES_BINARY").ok(), ..Hunt::default() };
    for batch in designs.chunks(if hunt.other_binary.is_some() { 1 } else { BATCH }) {
        hunt.run(&Vec::from_iter(batch));
    }
    let Hunt { known_bits, unknown_bits, differences, .. } = hunt;
    println!("{} designs, {known_bits} bits compared, {unknown_bits} unknown", designs.len());
    assert!(differences.is_empty(), "{} designs differ", differences.len());
    assert!(known_bits > 4 * unknown_bits, "most bits must be known");
}

#[test]
fn random_designs_agree_with_icarus() {
    hunt(Oracle::Icarus);
}

#[test]
fn random_statements_agree_with_slangs_evaluator() {
    hunt(Oracle::Slang);
}
