//! What every stage needs: errors, counted work and random numbers.

pub mod error;
pub mod meter;
pub mod output;
pub mod rng;

pub use error::{Error, Result};
pub use meter::Meter;
pub use rng::Rng;
