//! Classes of signals that no simulation has told apart.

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
}
