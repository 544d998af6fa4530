//! The largest models that the readers take. `docs/limits.md` states them for users.

/// The width of a word or an index.
pub const MAX_WIDTH: u32 = 1 << 20;

/// The lines of a BTOR2 file, or the variables of an AIGER file.
pub const MAX_NODES: usize = 4_000_000;

/// The reference parser keeps a table as long as the largest id.
pub const MAX_ID: u32 = 50_000_000;

/// The sum of the widths of all nodes.
pub const MAX_TOTAL_BITS: u64 = 200_000_000;

/// The bits of an unpacked array that is not kept as a memory.
pub const MAX_ARRAY_BITS: usize = 1 << 24;

/// How deeply includes, the constructs of the language, and calls may nest. Each `else if` is a level.
pub const MAX_INCLUDE_DEPTH: usize = 64;
pub const MAX_NESTING: usize = 20_000;
pub const MAX_CALL_DEPTH: usize = 1_000;

/// How deeply named sequences and properties may use each other. slang's work grows faster than its square.
pub const MAX_PROPERTY_DEPTH: usize = 200;

/// The stack on which sources are read. It is address space only: pages are used as they are touched.
pub const STACK_BYTES: usize = 512 << 20;

/// The iterations of a generate loop, and of a loop in a process.
pub const MAX_GENERATE_STEPS: usize = 1 << 20;
pub const MAX_ITERATIONS: usize = 1 << 20;

/// The iterations of a loop after which it may or may not end, as the signals are.
pub const MAX_OPEN_ITERATIONS: usize = 1 << 14;

/// The statements that one process runs, with its loops unrolled.
pub const MAX_STATEMENTS: usize = 1 << 23;

/// The steps that `$past` looks back.
pub const MAX_PAST: i64 = 1 << 14;
