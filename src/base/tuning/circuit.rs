//! The tuning values of the bit level.

pub mod bdd {
    /// Units of work for a step on the diagrams.
    pub const STEP: u64 = 70;
    /// A step makes one node at most, so this budget keeps them under 500 MiB.
    pub const MOST_BUDGET: u64 = 10_000_000 * STEP;
    /// An operation recurses once for each variable.
    pub const MOST_LEAVES: usize = 1_500;
    /// An invariant has a few flags that its next state does not read.
    pub const MOST_OTHER_LEAVES: usize = 32;
    /// Reachability that takes more seldom ends, and many tasks may each hold its nodes at once.
    pub const REACH_BUDGET: u64 = 1_500_000 * STEP;
    /// With more latches, a transition relation is hardly ever one small diagram.
    pub const MOST_FORWARD_LATCHES: usize = 128;
    /// The most nodes of an invariant. A larger one is too hard to check, and to certify.
    pub const LARGEST_INVARIANT: usize = 5_000;
    /// A word that is no wider is control, and is decided before all data.
    pub const WIDEST_CONTROL: usize = 4;
}

pub mod diagram {
    /// The cache of operations fits in that of the processor.
    pub const CACHE_BITS: u32 = 16;
    /// So do so many nodes. With more, each step waits for the memory, and is this much work.
    pub const CACHED_NODES: usize = 100_000;
    pub const UNCACHED_STEP: u64 = 180;
}

pub mod mapping {
    /// More cuts for each gate cost time and save few clauses.
    pub const CUTS_KEPT: usize = 4;
    /// What a table costs beside its clauses: a variable to assign.
    pub const VARIABLE_COST: f32 = 2.0;
}

pub mod congruence {
    /// With fewer twin gates than this for each pair of bits, a solver needs no help.
    pub const FEWEST_GATES_FOR_A_PAIR: usize = 4;
    /// Nor does it need help with fewer twin gates than this in all.
    pub const FEWEST_GATES: usize = 200;
}

pub mod walker {
    /// A lane whose constraints so many repairs have not met waits for the next step.
    pub const REPAIRS: usize = 10;
    /// The first repairs leave resets alone: asserting one mends nearly anything, and gets nowhere.
    pub const REPAIRS_WITHOUT_RESET: usize = 6;
    /// With known inputs, half of these lanes take all of them, and these take half of the words. The rest find new ones.
    pub const WHOLE_LANES: u64 = 0x5555_5555_5555_5555;
    /// See `WHOLE_LANES`.
    pub const PARTIAL_LANES: u64 = 0x7777_7777_7777_7777;
    /// Each 32 candidates cost a pass over the graph.
    pub const MOST_RESET_CANDIDATES: usize = 128;
}

pub mod memory {
    use crate::base::tuning::Threshold;

    /// A memory of more bits than this is abstracted.
    pub const LARGE_MEMORY_BITS: u64 = 4096;
    /// A bounded search first tries without a memory of more bits than this. Most checks of a processor hold whatever
    /// its registers contain, and these are half of its logic. The hunt's memories are tiny.
    pub const REGISTER_FILE_BITS: Threshold<u64> = Threshold { shipped: 480, small: 2 };
    /// A register file has few read ports. With more, keeping what each has read costs as much as the memory.
    pub const MOST_HELD_READS: usize = 8;
    /// The same as the first, in a design whose checker watches one address, and so says which cell matters.
    pub const WATCHED_MEMORY_BITS: u64 = 1024;
}

pub mod infer {
    /// A word that is filled in can change the addresses of later reads, so the guess is repeated.
    pub const MAX_PASSES: usize = 16;
}

pub mod refine {
    /// Each refinement starts the engines again, so one takes several reads.
    pub const WATCHES_AT_ONCE: usize = 2;
}

pub mod tracking {
    /// Past these, a proof over the tracked cells is unlikely.
    pub const MAX_FIXED: usize = 32;
    /// The same, for addresses that a register holds.
    pub const MAX_WATCHES: usize = 8;
}

pub mod sweeper {
    /// The words of random patterns that it starts with.
    pub const RANDOM_WORDS: usize = 8;
    /// A model's neighbours often tell other gates apart, such as the outputs of a decoder.
    pub const LANES_FOR_A_MODEL: u32 = 8;
    /// Each new gate is simulated on all words. And together they take no more than 256 MiB.
    pub const MOST_WORDS: usize = 96;
    pub const MOST_PATTERN_WORDS: usize = 1 << 25;
    /// The work for a query, whose loss costs nothing else.
    pub const QUERY: u64 = 400_000;
    /// A merge earns it this much work: about what the gate would cost the engines.
    pub const REWARD: u64 = 60_000;
    /// A gate is tried against so many signals, which are sought among so many with its hash.
    pub const MOST_TRIES: usize = 3;
    pub const LONGEST_CHAIN: usize = 64;
}

pub mod unrolling {
    use crate::base::meter::MILLI;

    /// The work that sweeping starts with. It goes on for as long as its merges pay for it.
    pub const FIRST_SWEEP: u64 = 30 * MILLI;
    /// The work that the built-in solver gets before CaDiCaL takes over: in all, and for each node.
    pub const BUILTIN: u64 = 10 * MILLI;
    pub const BUILTIN_FOR_A_NODE: u64 = 3_000;
    /// A constraint is copied again after each batch of facts, which may uncover more.
    pub const MOST_ROUNDS: usize = 5;
}

pub mod multipliers {
    use crate::base::tuning::Threshold;

    /// A solver gets through two copies of a narrower one. The hunt's models have only narrow ones, and few.
    pub const NARROWEST: Threshold<u32> = Threshold { shipped: 12, small: 1 };
    /// A lone one is equal to no other, and localisation leaves it out where it does not matter.
    pub const FEWEST_ALIKE: Threshold<usize> = Threshold { shipped: 2, small: 1 };
    /// Each comparison is a few words of gates.
    pub const MOST_COMPARED: usize = 8;
    /// A larger design is mostly other logic, and takes long to prepare twice.
    pub const MOST_STATE_BITS: u64 = 5_000;
}

pub mod exhaustion {
    /// All values of so many signals are tried, unless that takes more words of gates: about two seconds.
    pub const MOST_LEAVES: usize = 26;
    pub const MOST_GATE_WORDS: usize = 1 << 32;
    /// The work for the question whether they can have some values, and the most such questions for a cut.
    pub const CUBE_QUERY: u64 = 10 * crate::base::meter::MILLI;
    pub const MOST_CUBES: usize = 500;
}
