//! Values and runs of a word-level system.

use super::Sort;
use num_bigint::BigUint;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bits(BigUint),
    /// `default` at every index that `cells` does not list.
    Array {
        default: BigUint,
        cells: BTreeMap<BigUint, BigUint>,
    },
}

impl Value {
    /// The word 0, or the array that is filled with it.
    pub fn zero(sort: Sort) -> Self {
        match sort {
            Sort::Bits(_) => Value::Bits(BigUint::ZERO),
            Sort::Array { .. } => Value::Array { default: BigUint::ZERO, cells: BTreeMap::new() },
        }
    }

    /// The element of an array at `index`. A word stands for the array that it fills.
    pub fn at(&self, index: &BigUint) -> &BigUint {
        match self {
            Value::Bits(word) => word,
            Value::Array { default, cells } => cells.get(index).unwrap_or(default),
        }
    }

    /// Whether this is a value of `sort`.
    pub fn fits(&self, sort: Sort) -> bool {
        let within = |word: &BigUint, width: u32| word.bits() <= width.into();
        match (self, sort) {
            (Value::Bits(word), Sort::Bits(width)) => within(word, width),
            (Value::Array { default, cells }, Sort::Array { index, element }) => {
                within(default, element)
                    && cells.iter().all(|(at, word)| within(at, index) && within(word, element))
            }
            _ => false,
        }
    }
}

/// The free choices of one step.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// One value for each of the model's inputs.
    pub inputs: Vec<Value>,
    /// By state index: at step 0 the states with no `init`, later the states with no `next`.
    /// One that is left out is zero.
    pub states: BTreeMap<usize, Value>,
}

/// A run from an initial state, given by its free choices.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    /// If it is a lasso: the step that follows the last one.
    pub loop_step: Option<usize>,
}
