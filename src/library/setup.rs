//! The part of a [`Loader`] that says what is true of the design's environment.

use super::Loader;
use crate::setup::{Clock, Given, Keyword};
use std::path::PathBuf;

impl Loader {
    /// Takes the set-up of a `lor.yaml`, and its cuts for every check that names no other.
    pub fn config(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.config = Some(path.into());
        self
    }

    /// Declares a clock, as `NAME`, `NAME=OTHER` or `NAME=OTHER/N`.
    pub fn clock(mut self, clock: &str) -> Self {
        self.0.setup.clocks.push(Clock::named(Given::flag("--clock", clock)));
        self
    }

    /// Lets the inputs that match `glob` change only just after the rising edge of `clock`.
    pub fn clock_inputs(mut self, clock: &str, glob: &str) -> Self {
        let inputs = vec![Given::flag("--clock-inputs", glob)];
        self.0.setup.clocks.push(Clock { inputs, ..Clock::named(Given::flag("--clock-inputs", clock)) });
        self
    }

    /// Gives every clock two levels, at each of which it may stay for any number of steps.
    pub fn multiclock(mut self) -> Self {
        self.0.setup.multiclock = true;
        self
    }

    /// Holds a signal, given as `name` or `!name`, active at first and inactive afterwards.
    pub fn reset(mut self, signal: &str) -> Self {
        self.0.setup.resets.push(Given::flag("--reset", signal));
        self
    }

    /// Sets how often each clock ticks during the reset, which is once otherwise.
    pub fn reset_steps(mut self, steps: usize) -> Self {
        self.0.setup.reset_steps = steps;
        self
    }

    /// Lets the reset come back later.
    pub fn reset_again(mut self) -> Self {
        self.0.setup.reset_again = true;
        self
    }

    /// Leaves the outputs of a module free. It need not be defined.
    pub fn blackbox(mut self, module: &str) -> Self {
        self.0.setup.blackboxes.push(module.into());
        self
    }

    /// Takes the signals that match `glob` from their drivers, and leaves them free.
    pub fn cut(mut self, glob: &str) -> Self {
        self.0.setup.cuts.push(Given::flag("--cut", glob));
        self
    }

    /// Assumes a SystemVerilog property of the top module. A `label:` may come before it.
    pub fn assume(mut self, property: &str) -> Self {
        self.0.setup.add_statement(Keyword::Assume, &Given::flag("--assume", property));
        self
    }

    /// Asserts such a property.
    pub fn assert(mut self, property: &str) -> Self {
        self.0.setup.add_statement(Keyword::Assert, &Given::flag("--assert", property));
        self
    }

    /// Covers such a property.
    pub fn add_cover(mut self, property: &str) -> Self {
        self.0.setup.add_statement(Keyword::Cover, &Given::flag("--add-cover", property));
        self
    }

    /// Leaves out the assertions, assumptions and covers that match `glob`.
    pub fn disable(mut self, glob: &str) -> Self {
        self.0.setup.disabled.push(Given::flag("--disable", glob));
        self
    }

    /// Assumes the assertions that match `glob`.
    pub fn assert_to_assume(mut self, glob: &str) -> Self {
        self.0.setup.assumed.push(Given::flag("--assert-to-assume", glob));
        self
    }

    /// Lets the registers and memories that match `glob` leave the reset with any value.
    pub fn free_reset(mut self, glob: &str) -> Self {
        self.0.setup.free_resets.push(Given::flag("--free-reset", glob));
        self
    }

    /// Asserts of each output that it is never unknown after the reset.
    pub fn known_outputs(mut self) -> Self {
        self.0.setup.known_outputs = true;
        self
    }
}
