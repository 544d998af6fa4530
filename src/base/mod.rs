//! What every stage needs: errors, counted work and memory, random numbers and text files.

pub mod error;
pub mod heap;
pub mod meter;
pub mod output;
pub mod program;
pub mod rng;
pub mod text;
pub mod tuning;
pub mod yaml;

pub use error::{Error, Result};
pub use meter::Meter;
pub use rng::Rng;
