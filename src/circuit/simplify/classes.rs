//! Classes of signals that no simulation has told apart.

use crate::base::Rng;
use crate::circuit::Signal;

/// Each class has two members or more, oldest first.
#[derive(Clone)]
pub struct Classes(pub Vec<Vec<Signal>>);

impl Classes {
    /// Splits the classes by the `key` of their members. Says whether any was split.
    pub fn split_by(&mut self, key: impl Fn(Signal) -> u64) -> bool {
        let mut parts = Vec::new();
        let mut split = false;
        self.0.retain_mut(|class| {
            let first = key(class[0]);
            if class.iter().all(|&member| key(member) == first) {
                return true;
            }
            class.sort_by_key(|&member| key(member));
            parts.extend(
                class.chunk_by(|&a, &b| key(a) == key(b)).filter(|part| part.len() > 1).map(<[_]>::to_vec),
            );
            split = true;
            false
        });
        self.0.append(&mut parts);
        split
    }

    /// Makes `equal` send every member to the oldest of its class.
    pub fn write_to(&self, equal: &mut [Signal]) {
        for class in &self.0 {
            for member in &class[1..] {
                equal[member.node()] = class[0] ^ member.is_negated();
            }
        }
    }
}

/// 64 random bits. In some lanes they are nearly always 1, and in some nearly always 0, which
/// sets off the long carry chains and wide comparisons that fair coins never do.
pub fn skewed_bits(rng: &mut Rng) -> u64 {
    let rare = rng.word() & rng.word() & rng.word();
    let rarer = rare & rng.word() & rng.word();
    rng.word() & 0xffff_ffff | ((rare & 0x00ff_00ff | rarer & 0xff00_ff00) ^ 0xffff_0000) << 32
}

/// A solver's value in lane 0, and in the other lanes the same but for a few flips.
pub fn near(value: Option<bool>, rng: &mut Rng) -> u64 {
    match value {
        Some(value) => u64::from(value).wrapping_neg() ^ (1 << rng.below(64) & !1),
        None => skewed_bits(rng),
    }
}
