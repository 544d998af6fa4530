//! The flags that say what is true of a design's environment. `lor.yaml` has a key for each.

use crate::setup::{Clock, Given, Keyword, MAX_TICKS, Setup};
use std::path::PathBuf;

#[derive(Clone, clap::Args)]
#[command(group(clap::ArgGroup::new("with_reset").args(["reset", "config"]).multiple(true)))]
pub struct SetupArgs {
    /// Take a set-up, and where to relax the design, from this file
    #[arg(long, value_name = "lor.yaml", help_heading = "Set-up")]
    pub config: Option<PathBuf>,
    /// Declare a clock, perhaps as every N-th tick of another; may be repeated
    #[arg(long, value_name = "NAME[=OTHER[/N]]", value_parser = parse_clock, help_heading = "Set-up")]
    clock: Vec<Clock>,
    /// Let these inputs change only just after this clock's rising edge; may be repeated
    #[arg(long, value_name = "CLOCK=GLOB", value_parser = parse_inputs, help_heading = "Set-up")]
    clock_inputs: Vec<Clock>,
    /// Give every clock two levels, at each of which it may stay for any number of steps
    #[arg(long, help_heading = "Set-up")]
    multiclock: bool,
    /// Hold a signal, or !signal, active at first and inactive afterwards; may be repeated
    #[arg(long, value_name = "EXPR", help_heading = "Set-up")]
    reset: Vec<String>,
    /// How often each clock ticks during the reset; no property counts meanwhile [default: 1]
    #[arg(long, value_name = "N", requires = "with_reset", help_heading = "Set-up")]
    #[arg(value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..=u64::from(MAX_TICKS)))]
    reset_steps: Option<usize>,
    /// Let the reset come back later
    #[arg(long, requires = "with_reset", help_heading = "Set-up")]
    reset_again: bool,
    /// Leave the outputs of a module free; it need not be defined. May be repeated
    #[arg(long, value_name = "MODULE", help_heading = "Set-up")]
    blackbox: Vec<String>,
    /// Take these signals from their drivers, and leave them free; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Set-up")]
    cut: Vec<String>,
    /// Assume a SystemVerilog property of the top module; may be repeated
    #[arg(long, value_name = "[LABEL:]PROPERTY", help_heading = "Set-up")]
    assume: Vec<String>,
    /// Assert one; may be repeated
    #[arg(long, value_name = "[LABEL:]PROPERTY", help_heading = "Set-up")]
    assert: Vec<String>,
    /// Cover one; may be repeated
    #[arg(long, value_name = "[LABEL:]PROPERTY", help_heading = "Set-up")]
    add_cover: Vec<String>,
    /// Leave out these assertions, assumptions or covers; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Set-up")]
    disable: Vec<String>,
    /// Assume these assertions; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Set-up")]
    assert_to_assume: Vec<String>,
    /// Let these registers or memories leave the reset with any value; may be repeated
    #[arg(long, value_name = "GLOB", help_heading = "Set-up")]
    free_reset: Vec<String>,
    /// Assert of each output that it is never unknown after the reset
    #[arg(long, help_heading = "Set-up")]
    known_outputs: bool,
}

impl SetupArgs {
    pub fn setup(&self) -> Setup {
        let given = |flag, texts: &[String]| texts.iter().map(|text| Given::flag(flag, text)).collect();
        let mut setup = Setup {
            clocks: [&self.clock[..], &self.clock_inputs].concat(),
            multiclock: self.multiclock,
            resets: given("--reset", &self.reset),
            reset_steps: self.reset_steps.unwrap_or(0),
            reset_again: self.reset_again,
            blackboxes: self.blackbox.clone(),
            cuts: given("--cut", &self.cut),
            statements: Vec::new(),
            disabled: given("--disable", &self.disable),
            assumed: given("--assert-to-assume", &self.assert_to_assume),
            free_resets: given("--free-reset", &self.free_reset),
            known_outputs: self.known_outputs,
            infers_clock: false,
            resets_in_rounds: false,
        };
        for (keyword, flag, texts) in [
            (Keyword::Assume, "--assume", &self.assume),
            (Keyword::Assert, "--assert", &self.assert),
            (Keyword::Cover, "--add-cover", &self.add_cover),
        ] {
            texts.iter().for_each(|text| setup.add_statement(keyword, &Given::flag(flag, text)));
        }
        setup
    }
}

fn parse_clock(text: &str) -> Result<Clock, String> {
    let expected = |_| format!("expected NAME, NAME=OTHER, or NAME=OTHER/N with N from 1 to {MAX_TICKS}");
    Clock::parse(&Given::flag("--clock", text)).map_err(expected)
}

fn parse_inputs(text: &str) -> Result<Clock, &'static str> {
    let (clock, glob) = text.split_once('=').ok_or("expected CLOCK=GLOB")?;
    let [clock, glob] = [clock, glob].map(|text| Given::flag("--clock-inputs", text));
    Ok(Clock { inputs: vec![glob], ..Clock::named(clock) })
}
