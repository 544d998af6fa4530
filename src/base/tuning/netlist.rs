//! Tuning values of the way from source text to a model.

/// How many multiplexers are looked at below each one for arms that are never selected. It keeps a long
/// chain of them linear.
pub const REACH: u32 = 96;

/// Clock gates within clock gates, and latches beside each other in one. A clock with more costs finer steps.
pub const MAX_GATES: usize = 64;

/// Registers that clock each other in a row, as in a ripple counter. Each copies the logic of the clocks.
pub const MAX_CLOCK_DEPTH: usize = 256;

/// An array whose index is the address itself may have this many address bits, or four times the declared
/// words. A memory at a higher offset is wrapped around, which is smaller but harder to read.
pub const SMALL_ARRAY_BITS: u32 = 8;

/// An array that has only constant indices is a register for each word, unless it has more bits than this.
pub const MAX_REGISTER_FILE_BITS: usize = 1 << 16;

/// An array of another instance is read word by word, and not as a whole, if it has more bits than this.
pub const SMALL_REMOTE_ARRAY_BITS: usize = 1 << 10;

/// The fields and elements of one signal that get names of their own in a waveform.
pub const MAX_NAMED_PARTS: usize = 256;

/// The splits of a selector's values in which it is found that the items of a `case` leave none out.
pub const CASE_SPLITS: usize = 1 << 12;

/// The operators behind a check that are looked through for the signals to show where it fails.
pub const READS_SOUGHT: usize = 500;
