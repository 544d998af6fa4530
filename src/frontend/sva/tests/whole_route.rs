//! The same comparison from source text to verdict: through slang, the lowering, the netlist and an engine.

use super::random::{Generator, operands};
use super::{STEPS, first_event, text, trace, word};
use crate::base::rng::Rng;
use crate::frontend::sva::{Monitor, Role, Statement};
use crate::{Engine, Loader, Mode, Options};
use std::collections::HashMap;

const PROPERTIES_IN_A_DESIGN: usize = 100;

/// A design in which each statement reads a fixed trace, and the steps at which its properties must fail.
#[derive(Default)]
struct Batch {
    lines: Vec<String>,
    expected: Vec<(Role, String, Option<usize>)>,
}

impl Batch {
    fn add(&mut self, seed: usize) {
        let mut rng = Rng::new(seed as u64);
        let mut statement = Generator::new(&mut rng).statement();
        let trace = trace(&mut rng, STEPS);
        let letters: String = trace.iter().rev().map(|letter| format!("{letter:02x}")).collect();
        self.lines.push(format!("if (1) begin : p{seed} wire [7:0] s = 64'h{letters} >> 8 * step;"));
        for role in [Role::Assert, Role::Assume, Role::Cover] {
            statement.role = role;
            if Monitor::new(&statement, &operands()).is_ok() {
                self.statement(seed, &statement, first_event(&statement, &word(&trace, 0)));
            }
        }
        self.lines.push("end".to_owned());
    }

    fn statement(&mut self, seed: usize, statement: &Statement, event: Option<usize>) {
        let role = statement.role;
        let keyword = ["assert", "assume", "cover"][role as usize];
        let disable =
            statement.disable.map_or(String::new(), |it| format!("disable iff ({})", text::expression(it)));
        let (clock, body) =
            (text::clock(statement.tick), text::property(&statement.property, role == Role::Cover));
        self.lines.push(format!("property {keyword}ed; logic v; {clock} {disable} {body}; endproperty"));
        let mut enable = statement.enable.map_or("1".to_owned(), text::expression);
        if role == Role::Assume {
            enable += &format!(" && chosen == {seed}");
        }
        self.lines.push(format!(
            "always @(posedge clk) if ({enable}) {keyword}s: {keyword} property ({keyword}ed);"
        ));
        if role != Role::Assume {
            // A clocked property is seen a step later.
            return self.expected.push((role, format!("p{seed}.{keyword}s"), event.map(|step| step + 1)));
        }
        // A run comes as far as the step that breaks the assumption, or with several clocks one further.
        let reached = event.unwrap_or(STEPS).checked_sub(1).map(|step| ("reached", step, Some(step)));
        let beyond = event.map(|step| ("beyond", step + usize::from(statement.several_clocks), None));
        for (label, step, expected) in reached.into_iter().chain(beyond) {
            self.lines.push(format!("always_comb {label}: assert (chosen != {seed} || step != {step});"));
            self.expected.push((Role::Assert, format!("p{seed}.{label}"), expected));
        }
    }

    /// Gives how many properties it compared.
    fn compare(&self) -> usize {
        let header = "module top(input clk); (* anyconst *) logic [19:0] chosen; logic [3:0] step = 0;\n\
                      always @(posedge clk) step <= step + 1;";
        let design = format!("{header}\n{}\nendmodule\n", self.lines.join("\n"));
        let file = tempfile::NamedTempFile::with_suffix(".sv").unwrap();
        std::fs::write(&file, &design).unwrap();
        let loader = Loader::new([file.path()]);
        for (role, mode, loader) in
            [(Role::Assert, Mode::Bmc, loader.clone()), (Role::Cover, Mode::Cover, loader.covers())]
        {
            let (depth, engine) = (Some(STEPS + 1), Engine::Bmc);
            let options = Options { mode, depth, engine, keep_going: true, jobs: 1, ..Options::default() };
            let loaded = loader.load().unwrap_or_else(|error| panic!("{error}\n{design}"));
            let report = loaded.check(&options).unwrap();
            let steps: HashMap<_, _> = report.properties.iter().map(|it| (&it.name, it.step)).collect();
            for (_, name, expected) in self.expected.iter().filter(|it| it.0 == role) {
                let block = format!(": {} ", &name[..name.find('.').unwrap()]);
                let shown = self.lines.iter().skip_while(|line| !line.contains(&block)).take(4);
                assert_eq!(
                    steps.get(name).copied().flatten(),
                    *expected,
                    "{name}: {:#?}",
                    Vec::from_iter(shown)
                );
            }
        }
        self.expected.len()
    }
}

/// `LOR_RANDOM_DESIGNS=50` runs more.
#[test]
fn verdicts_on_source_text_agree_with_the_formal_semantics() {
    let designs = std::env::var("LOR_RANDOM_DESIGNS").map_or(1, |count| count.parse().unwrap());
    let mut compared = 0;
    for design in 0..designs {
        let mut batch = Batch::default();
        (0..PROPERTIES_IN_A_DESIGN).for_each(|index| batch.add(design * PROPERTIES_IN_A_DESIGN + index));
        compared += batch.compare();
    }
    println!("{compared} verdicts on {} properties", designs * PROPERTIES_IN_A_DESIGN);
    assert!(compared > 2 * designs * PROPERTIES_IN_A_DESIGN);
}
