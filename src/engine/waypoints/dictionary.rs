//! The inputs that probes have found. A rare opcode or key is then hard to find once, and not in every state anew.

use crate::base::Rng;

#[derive(Default)]
pub struct Dictionary {
    /// 64 entries in each, by input. The last entry also fills the lanes above its own.
    batches: Vec<Vec<u64>>,
    entries: usize,
}

impl Dictionary {
    pub fn add(&mut self, inputs: &[bool]) {
        let (batch, lane) = (self.entries / 64, self.entries % 64);
        self.batches.resize(batch + 1, vec![0; inputs.len()]);
        for (lanes, &value) in self.batches[batch].iter_mut().zip(inputs) {
            *lanes = *lanes & !(!0 << lane) | u64::from(value).wrapping_neg() << lane;
        }
        self.entries += 1;
    }

    /// A batch. The later ones were harder to find, and are likelier.
    pub fn draw(&self, rng: &mut Rng) -> Option<&[u64]> {
        let count = self.batches.len();
        self.batches.get(rng.below(count).max(rng.below(count))).map(Vec::as_slice)
    }
}
