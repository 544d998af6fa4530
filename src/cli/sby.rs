//! `lor sby`: the user's own sby, with the lor engine available.

use super::Exit;
use crate::base::Result;
use crate::sby::Sby;
use std::ffi::OsString;

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
#[command(after_help = "\
Runs $SBY, or else sby or yowasp-sby from the PATH. Every argument is sby's, and so is the exit code.

Example:
  lor sby -f task.sby     where task.sby has `lor` under [engines]")]
pub struct Args {
    /// Arguments for sby
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
}

pub fn run(args: Args) -> Result<Exit> {
    Err(Sby::find(None)?.exec(&args.args))
}
