//! The decision order: VSIDS, with buckets in place of the heap.
//!
//! A short query spends more on filling and emptying a heap than on its search. A variable's bucket
//! is the binary exponent of its activity, so both take constant time, and the order is exact to
//! within a factor of two.

use super::Var;
use crate::base::tuning::sat::order::*;

const RESCALE_AT: f64 = 1e60;
/// Activities from 2^-311 to 2^200 have buckets of their own; smaller ones share the lowest.
const BUCKETS: usize = 512;
const LOWEST_EXPONENT: u64 = 1023 - 311;
const ABSENT: u16 = u16::MAX;

pub struct Order {
    activity: Vec<f64>,
    bump: f64,
    /// By variable: the bucket for its activity, and the one that it waits in.
    places: Vec<(u16, u16)>,
    buckets: Vec<Vec<Var>>,
    /// One bit for each bucket that is not empty.
    filled: [u64; BUCKETS / 64],
}

impl Default for Order {
    fn default() -> Self {
        Self {
            activity: Vec::new(),
            bump: 1.0,
            places: Vec::new(),
            buckets: vec![Vec::new(); BUCKETS],
            filled: [0; _],
        }
    }
}

fn bucket_of(activity: f64) -> u16 {
    (activity.to_bits() >> 52).saturating_sub(LOWEST_EXPONENT).min(BUCKETS as u64 - 1) as u16
}

impl Order {
    pub fn grow(&mut self) {
        self.activity.push(0.0);
        self.places.push((0, ABSENT));
    }

    /// A variable that has moved up leaves a stale entry behind, which `pop` passes over.
    pub fn push(&mut self, var: Var) {
        let (bucket, waiting) = &mut self.places[var.index()];
        if waiting != bucket {
            *waiting = *bucket;
            let bucket = usize::from(*bucket);
            self.buckets[bucket].push(var);
            self.filled[bucket / 64] |= 1 << (bucket % 64);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        loop {
            let word = self.filled.iter().rposition(|&bits| bits != 0)?;
            let bucket = word * 64 + self.filled[word].ilog2() as usize;
            while let Some(var) = self.buckets[bucket].pop() {
                let waiting = &mut self.places[var.index()].1;
                if usize::from(*waiting) == bucket {
                    *waiting = ABSENT;
                    return Some(var);
                }
            }
            self.filled[word] &= !(1 << (bucket % 64));
        }
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.bump;
        self.places[var.index()].0 = bucket_of(self.activity[var.index()]);
    }

    pub fn decay(&mut self) {
        self.bump /= DECAY;
        if self.bump > RESCALE_AT {
            let waiting: Vec<Var> = std::iter::from_fn(|| self.pop()).collect();
            self.bump /= RESCALE_AT;
            for (activity, place) in self.activity.iter_mut().zip(&mut self.places) {
                *activity = if *activity < 1e-100 { 0.0 } else { *activity / RESCALE_AT };
                place.0 = bucket_of(*activity);
            }
            waiting.into_iter().rev().for_each(|var| self.push(var));
        }
    }
}
