//! Clauses in one flat arena, and their watches.

use super::{Builtin, Lit};

/// The offset of a clause in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(u32);

impl ClauseRef {
    pub const NONE: Self = Self(u32::MAX);
}

/// A binary clause is propagated from its watch alone, so the watch says that it is one.
#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be read.
    pub blocker: Lit,
    tagged: u32,
}

impl Watch {
    pub fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged >> 1)
    }

    pub fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

const HEADER: usize = 2;
const LEARNT: u32 = 1;
const DELETED: u32 = 2;
const FLAG_BITS: u32 = 2;

/// Each clause is a word with its length and flags, a word with its activity, and its literals.
/// The two header words are stored as `Lit`s.
#[derive(Default)]
pub struct Arena {
    words: Vec<Lit>,
    wasted: usize,
}

impl Arena {
    pub fn push(&mut self, lits: &[Lit], learnt: bool) -> ClauseRef {
        let offset = u32::try_from(self.words.len()).ok().filter(|&offset| offset < 1 << 31);
        self.words.extend([Lit((lits.len() as u32) << FLAG_BITS | u32::from(learnt)), Lit(0)]);
        self.words.extend_from_slice(lits);
        ClauseRef(offset.expect("the clauses fit in 8 GiB"))
    }

    fn header(&self, clause: ClauseRef) -> u32 {
        self.words[clause.0 as usize].0
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[clause.0 as usize + HEADER..][..(self.header(clause) >> FLAG_BITS) as usize]
    }

    /// # Safety
    /// `clause` must come from this arena.
    pub unsafe fn lits_unchecked(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let start = clause.0 as usize;
        // SAFETY: `push` wrote the header at `start`, and that many literals after it.
        unsafe {
            let length = (self.words.get_unchecked(start).0 >> FLAG_BITS) as usize;
            self.words.get_unchecked_mut(start + HEADER..start + HEADER + length)
        }
    }

    pub fn is_learnt(&self, clause: ClauseRef) -> bool {
        self.header(clause) & LEARNT != 0
    }

    pub fn activity(&self, clause: ClauseRef) -> f32 {
        f32::from_bits(self.words[clause.0 as usize + 1].0)
    }

    pub fn set_activity(&mut self, clause: ClauseRef, activity: f32) {
        self.words[clause.0 as usize + 1] = Lit(activity.to_bits());
    }

    pub fn delete(&mut self, clause: ClauseRef) {
        let size = HEADER + self.lits(clause).len();
        if clause.0 as usize + size == self.words.len() {
            self.words.truncate(clause.0 as usize);
        } else {
            self.words[clause.0 as usize].0 |= DELETED;
            self.wasted += size;
        }
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    pub fn is_wasteful(&self) -> bool {
        self.wasted > 10_000 && self.wasted * 2 > self.words.len()
    }

    /// The clauses that are not deleted, oldest first.
    pub fn live(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |offset: usize| (offset < self.words.len()).then_some(ClauseRef(offset as u32));
        std::iter::successors(within(0), move |&clause| {
            within(clause.0 as usize + HEADER + self.lits(clause).len())
        })
        .filter(|&clause| self.header(clause) & DELETED == 0)
    }
}

impl Builtin {
    /// Stores the clause in `scratch`, and watches its first two literals.
    pub(super) fn attach_scratch(&mut self, learnt: bool) -> ClauseRef {
        let clause = self.arena.push(&self.scratch, learnt);
        let tagged = clause.0 << 1 | u32::from(self.scratch.len() == 2);
        let (first, second) = (self.scratch[0], self.scratch[1]);
        self.watches[first.code()].push(Watch { blocker: second, tagged });
        self.watches[second.code()].push(Watch { blocker: first, tagged });
        clause
    }

    pub(super) fn detach(&mut self, clause: ClauseRef) {
        for &lit in &self.arena.lits(clause)[..2] {
            let watches = &mut self.watches[lit.code()];
            let position = watches.iter().rposition(|watch| watch.clause() == clause);
            watches.swap_remove(position.expect("a clause is watched by its first two literals"));
        }
        self.arena.delete(clause);
    }
}
