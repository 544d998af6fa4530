//! The engines, and the scheduler that shares the machine among them.

mod settings;

pub use settings::*;
