//! The command line: the only place that prints or exits.
//!
//! Each command has a file with its `Args` and a `run(Args) -> Result<Exit>`.

mod artifacts;
mod boundaries;
mod certify;
mod check;
mod console;
mod convert;
mod coverage;
mod equiv;
mod failures;
mod faults;
mod manual;
mod pqe;
mod progress;
mod regress;
mod sby;
mod sby_model;
mod sby_plugin;
mod sby_read;
mod source;
mod summary;
mod tcl;
mod watch;

use crate::base::Result;
use clap::{Parser, Subcommand};
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  lor check fifo.sv --top fifo              prove every assertion
  lor check model.btor2 --vcd trace.vcd     write a waveform if one fails
  lor sby -f task.sby                       run an sby task that has `lor` under [engines]

Exit codes: 0 PASS, 2 FAIL, 4 UNKNOWN, 8 TIMEOUT, 16 ERROR.";

/// A model checker for the Yosys flow that proves assertions by logic relaxation
#[derive(Parser)]
#[command(name = "lor", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prove a design's assertions, or find a trace that breaks one
    Check(Box<check::Args>),

    /// Find the assignments that no assertion checks, and the assertions that would
    Coverage(Box<coverage::Args>),

    /// Prove that two designs behave alike, or find a trace on which they differ
    Equiv(Box<equiv::Args>),

    /// Run a Tcl script of a formal tool's commands, or take them at a prompt
    Tcl(Box<tcl::Args>),

    #[command(hide = true)]
    TclJob,

    /// Check a witness or a certificate, with no code of the engines
    Certify(certify::Args),

    /// Write a design as BTOR2, AIGER or CNF
    Convert(convert::Args),

    /// Print the completion script for a shell
    Completions(manual::CompletionArgs),

    /// Run your own sby, with the lor engine available
    Sby(sby::Args),

    /// Make plain `sby` know the lor engine, or forget it
    SbyPlugin(sby_plugin::Args),

    #[command(hide = true)]
    SbyModel(sby_model::Args),

    #[command(hide = true)]
    SbyRead(Box<sby_read::Args>),

    /// List a design's instances and what crosses between them
    Boundaries(boundaries::Args),

    /// Take clauses of a CNF formula out of the scope of its quantifiers
    Pqe(pqe::Args),

    /// Run many sby tasks or Tcl scripts, here or through Slurm, and write a report of them
    Regress(Box<regress::Args>),

    /// Print the man page
    Man,
}

impl Command {
    fn run(self) -> Result<Exit> {
        match self {
            Self::Check(args) => check::run(*args),

            Self::Coverage(args) => coverage::run(*args),

            Self::Equiv(args) => equiv::run(*args),

            Self::Tcl(args) => tcl::run(*args),
            Self::TclJob => crate::regress::run_script_job().map(|()| Exit::PASS),

            Self::Certify(args) => certify::run(args),

            Self::Convert(args) => convert::run(args),

            Self::Completions(args) => manual::completions(args),

            Self::Sby(args) => sby::run(args),
            Self::SbyPlugin(args) => sby_plugin::run(args),
            Self::SbyModel(args) => sby_model::run(args),
            Self::SbyRead(args) => sby_read::run(*args),
            Self::Boundaries(args) => boundaries::run(args),

            Self::Pqe(args) => pqe::run(args),

            Self::Regress(args) => regress::run(*args),

            Self::Man => manual::man_page(),
        }
    }
}

/// An exit code. The named ones are sby's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Exit(u8);

impl Exit {
    const PASS: Self = Self(0);
    const FAIL: Self = Self(2);
    const UNKNOWN: Self = Self(4);
    const TIMEOUT: Self = Self(8);
    const ERROR: Self = Self(16);
}

/// Runs the command that the process's arguments name.
pub fn command_line() -> ExitCode {
    faults::install();
    crate::base::heap::map_large_blocks();
    let result = std::panic::catch_unwind(parse_and_run).unwrap_or_else(|_| Err(faults::panicked()));
    let exit = result.inspect_err(console::error).unwrap_or(Exit::ERROR);
    ExitCode::from(exit.0)
}

fn parse_and_run() -> Result<Exit> {
    match Cli::try_parse() {
        Ok(cli) => cli.command.run(),
        // clap's own code for a usage error is 2, which would read as FAIL.
        Err(usage) => {
            usage.print().map_err(console::unwritable)?;
            Ok(if usage.use_stderr() { Exit::ERROR } else { Exit::PASS })
        }
    }
}
