//! The tuning values of `lor equiv`.

use crate::base::meter::MILLI;

/// A memory of up to this many bits becomes registers, as it does in a netlist.
pub const MOST_MEMORY_BITS: u64 = 1 << 17;

/// The work for a simulation of the miter, and the most steps in one.
pub const SIMULATION: u64 = 200 * MILLI;
pub const MOST_STEPS: usize = 2_000;
/// Latches are sought for a bit once it is 0 in so many lanes and 1 in as many, so that few fit by chance.
pub const FEWEST_LANES: u32 = 4;
/// One of them becomes its partner if it then fits so many more samples of each value.
pub const FEWEST_SAMPLES: u32 = 100;
/// An asynchronous set and reset put a few gates between a flip-flop and its wire.
pub const MOST_GATES_TO_A_REGISTER: usize = 16;

/// The bits of memories are paired once each word has been written so often, or after so much work.
pub const FEWEST_WRITES: u32 = 32;
pub const SCRAMBLING: u64 = 1_000 * MILLI;
/// Such a run is short, in case its random values have driven the two designs apart.
pub const SCRAMBLED_STEPS: usize = 16;

/// A wider register is no state machine's, and gets no hints.
pub const WIDEST_STATE: u64 = 64;
/// A state of up to this many bits has a hint for every value, and a wider one for those that the design names.
pub const WIDEST_DECODED: u32 = 5;
/// A register with more values in random runs is no state machine's. Each takes a bit of a word.
pub const MOST_STATES: usize = 64;
/// A tour of a machine that reads nameless data would never leave its first stop, if it took every step from there.
pub const STEPS_FROM_A_STOP: usize = 4;
/// Hints grow with the product of the two designs' unmatched registers.
pub const MOST_HINTS: usize = 8_000;

/// A reset that takes more steps is not waited for in scrambled runs, and gets no logic of its own in the miter.
pub const LONGEST_RESET: usize = 256;
/// The most steps that a reset may take to pass its synchronisers. Each makes the induction one step deeper.
pub const LONGEST_SETTLING: usize = 6;
/// Aligned runs begin so many steps after the reset, when a state machine with no reset has mostly been written.
pub const FIRST_WRITES: usize = 2;
/// Bits are paired by aligned runs once so many of those in a row have told none apart.
pub const QUIET_RUNS: usize = 32;
/// After a difference that hangs on a guess, the search for a certain one gets this much more than that has taken.
pub const CERTAIN_SEARCH: u64 = 5_000 * MILLI;

/// The registers in which the reset leaves garbage are sought in so many words of random runs, and then with this work.
pub const RANDOM_RESETS: u64 = 16;
pub const GARBAGE_SEARCH: u64 = 500 * MILLI;
/// The reference alone must be able to follow so many random runs of the miter, for so many steps after the reset.
pub const FOLLOWED_RUNS: usize = 256;
pub const FOLLOWED_STEPS: usize = 6;
/// The work for the proof that no output depends on those, or on the initial values that the second design lacks.
pub const INDEPENDENCE: u64 = 20_000 * MILLI;

/// An instance with only single bits for ports is a cell if it has no more wires than this.
pub const MOST_WIRES_OF_A_CELL: usize = 32;
/// A netlist with so many cells does not show their pins, and the engines do not take them for modules.
pub const MANY_CELLS: usize = 32;

/// The words of random values that tell the signals of an adder tree apart, and the steps between two of them.
pub const SIGNATURE_WORDS: usize = 8;
pub const SIGNATURE_STRIDE: usize = 4;
/// The work for finding the adder trees of a design, and the most bits that one of them may add.
pub const TREE_SEARCH: u64 = 3_000 * MILLI;
pub const MOST_ADDEND_BITS: usize = 10_000;
