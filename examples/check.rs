//! Checks a design through the library: `cargo run --example check -- examples/timers/timers.sv`

use lor::{Loader, Options, Verdict};
use std::process::ExitCode;
use std::time::Duration;

fn main() -> lor::Result<ExitCode> {
    let design = Loader::new(std::env::args_os().skip(1)).load()?;

    let mut options = Options::default();
    options.keep_going = true;
    options.timeout = Some(Duration::from_secs(60));
    let report = design.check(&options)?;

    for property in &report.properties {
        match property.step {
            Some(step) => println!("{}: {} at step {step}", property.name, property.status),
            None => println!("{}: {}", property.name, property.status),
        }
    }
    for relation in &report.relations {
        println!("{}:  {}", relation.boundary, relation.text);
    }
    println!("{}", report.verdict);
    Ok(if report.verdict == Verdict::Pass { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
