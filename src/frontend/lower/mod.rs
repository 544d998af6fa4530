//! Lowers slang's tree to a netlist that keeps the hierarchy, with the meaning that IEEE 1800 gives it.
//!
//! Each kind of node is lowered or refused. A refusal is a value, which takes the meaning from what it is
//! assigned to, and is an ERROR only where the model needs that.
//!
//! | Part | Files |
//! |---|---|
//! | Operators, folded and shared | `cells`, `logic`, `arithmetic`, `selects`, `unknowns`, `cones`, `emit` |
//! | A module's variables | `survey`, `variables`, `memory` |
//! | A symbolic run | `process`, `state`, `statements`, `cases`, `loops`, `calls` |
//! | Its expressions | `expressions`, `places`, `assignments`, `arrays`, `reals`, `signs`, `system`, `readmem` |
//! | Its assertions | `checks`, `concurrent`, `temporal`, `decoder`, `sampled`, `monitors` |
//! | What becomes of a run | `processes`, `clocked` |
//! | A module | `unit`, `members`, `ports`, `pads`, `instances`, `primitives`, `tables`, `link`, `floating`, `resolve` |
//! | The design | `hierarchy` |
//! | Its probes for coverage | `counters`, `sites`, `probes` |

mod arithmetic;
mod arrays;
mod assignments;
mod calls;
mod cases;
mod cells;
mod checks;
mod clocked;
mod concurrent;
mod cones;
mod context;
mod counters;
mod decoder;
mod emit;
mod expressions;
mod floating;
mod hierarchy;
mod instances;
mod link;
mod logic;
mod loops;
mod members;
mod memory;
mod monitors;
mod pads;
mod places;
mod ports;
mod primitives;
mod probes;
mod process;
mod processes;
mod readmem;
mod reals;
mod resolve;
mod sampled;
mod selects;
mod signs;
mod sites;
mod state;
mod statements;
mod survey;
mod system;
mod tables;
mod temporal;
mod unit;
mod unknowns;
mod variables;

pub use hierarchy::lower;
