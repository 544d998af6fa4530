//! Tuning values of the way from a netlist to a model.

/// How many multiplexers are looked at below each one for arms that are never selected. It keeps a long
/// chain of them linear.
pub const REACH: u32 = 96;

/// Clock gates within clock gates, and latches beside each other in one. A clock with more is refused.
pub const MAX_GATES: usize = 64;

/// An array whose index is the address itself may have this many address bits, or four times the declared
/// words. A memory at a higher offset is wrapped around, which is smaller but harder to read.
pub const SMALL_ARRAY_BITS: u32 = 8;

/// With fewer in a file, the time that Yosys's `proc_arst` takes for each does not add up to a second.
pub const MANY_FLIP_FLOPS: usize = 1_000;
