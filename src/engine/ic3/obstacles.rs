//! Remembers the state that kept a lemma from being pushed. While that state is still in the frame,
//! asking again would only find it again.

use crate::base::tuning::engine::obstacles::*;
use crate::circuit::Signal;
use crate::circuit::cnf::Encoder;
use crate::engine::frames::Lemma;
use rustc_hash::FxHashMap;

/// The places of its signals, and their values.
type Cube = Box<[(u32, bool)]>;

struct Obstacle {
    level: usize,
    /// The lemmas from this place in the log on have not been tried against it.
    checked: usize,
    /// By the place of a signal among those of all lemmas: its value.
    state: Vec<Option<bool>>,
}

#[derive(Default)]
pub struct Obstacles {
    /// The signals that lemmas have mentioned, and the place of each.
    signals: Vec<Signal>,
    places: FxHashMap<usize, u32>,
    /// Every lemma added: the levels that gained it, and its cube.
    log: Vec<(std::ops::RangeInclusive<usize>, Cube)>,
    by_cube: FxHashMap<Vec<Signal>, Obstacle>,
}

impl Obstacles {
    pub fn note_lemma(&mut self, levels: std::ops::RangeInclusive<usize>, lemma: &Lemma) {
        if self.log.len() > LONGEST_LOG {
            *self = Self::default();
        }
        let place = |signal: &Signal| {
            let place = *self.places.entry(signal.node()).or_insert_with(|| {
                self.signals.push(signal.positive());
                self.signals.len() as u32 - 1
            });
            (place, !signal.is_negated())
        };
        let cube = lemma.cube().iter().map(place).collect();
        self.log.push((levels, cube));
    }

    /// Keeps the model of `solver`, a state of H_level that steps into the cube of `lemma`. Gives the work.
    pub fn record(&mut self, level: usize, lemma: &Lemma, solver: &Encoder) -> u64 {
        let state = self.signals.iter().map(|&signal| solver.value(signal)).collect();
        self.by_cube.insert(lemma.cube().to_vec(), Obstacle { level, checked: self.log.len(), state });
        4 * self.signals.len() as u64
    }

    /// Whether the state recorded for `lemma` is known to be in H_level still.
    pub fn stands(&mut self, level: usize, lemma: &Lemma) -> bool {
        let Some(obstacle) = self.by_cube.get_mut(lemma.cube()).filter(|obstacle| obstacle.level == level)
        else {
            return false;
        };
        let escapes =
            |&(place, value): &(u32, bool)| obstacle.state.get(place as usize) == Some(&Some(!value));
        let stands = self.log[obstacle.checked..]
            .iter()
            .all(|(levels, cube)| !levels.contains(&level) || cube.iter().any(escapes));
        obstacle.checked = self.log.len();
        if !stands {
            self.by_cube.remove(lemma.cube());
        }
        stands
    }
}
