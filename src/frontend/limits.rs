//! The largest models that the readers take. `docs/limits.md` states them for users.

/// The width of a word or an index.
pub const MAX_WIDTH: u32 = 1 << 20;

/// The lines of a BTOR2 file, or the variables of an AIGER file.
pub const MAX_NODES: usize = 4_000_000;

/// The reference parser keeps a table as long as the largest id.
pub const MAX_ID: u32 = 50_000_000;

/// The sum of the widths of all nodes.
pub const MAX_TOTAL_BITS: u64 = 200_000_000;
