//! Where to cut: `lor.yaml`, the design's boundaries, and the split of T into T^rlx and R.

mod plan;

pub use plan::*;
