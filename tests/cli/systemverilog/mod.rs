//! SystemVerilog with its concurrent assertions.

mod binds;
mod files;
mod forms;
mod refusals;

use crate::support::*;

/// A top module with a default clock, whose `body` starts at line 2.
fn design(body: &str) -> Scratch {
    let scratch = Scratch::new();
    let head = "module top(input clk, a, b); default clocking @(posedge clk); endclocking";
    scratch.write("top.sv", format!("{head}\n{body}\nendmodule\n"));
    scratch
}
