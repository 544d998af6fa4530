//! SystemVerilog that is read through slang, with its concurrent assertions.

mod files;
mod forms;
mod refusals;
mod tasks;

use crate::support::*;
use crate::tools::*;

/// `lor` with the tools of `make tools`.
fn lor(scratch: &Scratch, args: &[&str]) -> Run {
    Run::of(with_tools(&mut scratch.command(args)))
}

/// A top module with a default clock, whose `body` starts at line 2.
fn design(body: &str) -> Scratch {
    let scratch = Scratch::new();
    let head = "module top(input clk, a, b); default clocking @(posedge clk); endclocking";
    scratch.write("top.sv", format!("{head}\n{body}\nendmodule\n"));
    scratch
}
