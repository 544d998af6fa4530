//! Reads AIGER 1.9, ASCII or binary, as a model of one-bit nodes.

mod build;
mod syntax;
#[cfg(test)]
mod tests;

use crate::base::{Result, text};
use crate::model::Model;

/// Whether `bytes` start as binary AIGER does.
pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"aig ")
}

/// Reads the bytes of a file in either form. Errors name it `file`.
///
/// As in witness circuits, a latch may be reset to any literal that does not depend on it.
pub fn parse(bytes: Vec<u8>, file: &str) -> Result<Model> {
    let bytes = if is_binary(&bytes) { Ok(bytes) } else { text::decode(bytes).map(String::into_bytes) };
    let model = bytes.and_then(|bytes| syntax::read(&bytes)).and_then(build::model);
    model.map_err(|error| error.in_file(file))
}
