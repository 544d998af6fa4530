//! The `lor` engine of sby: a Python package, and the two ways in which sby is made to load it.

mod launcher;
mod package;
mod plugin;

pub use launcher::Sby;
pub use plugin::{Plugin, PluginState};
