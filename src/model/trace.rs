//! Values and runs of a word-level system.

use num_bigint::BigUint;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub enum Value {
    Bits(BigUint),
    /// `default` at every index that `cells` does not list.
    Array {
        default: BigUint,
        cells: BTreeMap<BigUint, BigUint>,
    },
}

/// The free choices of one step.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// One value for each of the model's inputs.
    pub inputs: Vec<Value>,
    /// By state index: at step 0 the states with no `init`, later the states with no `next`.
    pub states: BTreeMap<usize, Value>,
}

/// A run from an initial state, given by its free choices.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
}
