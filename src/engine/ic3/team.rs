//! One run of IC3 on several cores: each has frames of its own, takes its own path, and takes in the others' lemmas.
//!
//! A lemma rests on those that its finder had, and they are all before it in the log. So whoever has read the
//! log up to some place has frames that are as sound as its own were.

use super::Ic3;
use crate::engine::frames::{FOREVER, Lemma};

/// Each lemma, with the number of its finder and its level.
#[derive(Default)]
pub struct Log {
    members: u64,
    entries: Vec<(u64, usize, Lemma)>,
}

/// A run's place in the team.
pub struct Teammate {
    pub number: u64,
    read: usize,
    /// Lemmas that are inductive only together must enter the log together, so they wait here for the next trade.
    pub unsent: Vec<(usize, Lemma)>,
}

impl Log {
    pub fn join(&mut self) -> Teammate {
        self.members += 1;
        Teammate { number: self.members - 1, read: 0, unsent: Vec::new() }
    }
}

impl Ic3<'_> {
    /// Sends its new lemmas, and takes those of the others, up to the first for a frame that it does not have yet.
    pub(super) fn trade_with_team(&mut self) {
        let Some(mut mate) = self.teammate.take() else { return };
        let mut log = self.context.exchange.team();
        log.entries.extend(mate.unsent.drain(..).map(|(level, lemma)| (mate.number, level, lemma)));
        let fits = |(_, level, _): &&(u64, usize, Lemma)| *level <= self.frames.top() || *level == FOREVER;
        let news: Vec<_> = log.entries[mate.read..].iter().take_while(fits).cloned().collect();
        // The meter may pause this run, and the others must not wait for the log.
        drop(log);
        mate.read += news.len();
        for (finder, level, lemma) in news {
            if finder != mate.number && self.frames.level_of(&lemma, level).is_none() {
                self.add_lemma(level, lemma);
            }
        }
        self.teammate = Some(mate);
    }
}
