//! What a process has assigned so far, bit by bit, with a trail on which a branch can be taken back.

use crate::frontend::rtlil::Bit;
use rustc_hash::FxHashMap;

/// A variable's own number, or for each call or declaration of an automatic one a new number beyond those.
pub type Storage = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub storage: Storage,
    /// Whether this is the value that nonblocking assignments leave for the end.
    pub deferred: bool,
    pub bit: u32,
}

/// Sorted by key.
pub type Changes = Vec<(Key, Bit)>;

#[derive(Clone, Copy)]
struct Slot {
    value: Bit,
    /// The branch that last put its earlier value on the trail.
    level: u32,
}

#[derive(Clone, Copy)]
pub struct Mark {
    trail: usize,
    level: u32,
    /// Automatic variables from this one on end with the branch.
    storages: Storage,
}

#[derive(Default)]
pub struct State {
    slots: FxHashMap<Key, Slot>,
    trail: Vec<(Key, Option<Slot>)>,
    level: u32,
    levels: u32,
    storages: Storage,
}

impl Key {
    pub fn of(storage: Storage, bit: usize) -> Self {
        Self { storage, deferred: false, bit: bit as u32 }
    }

    pub fn precedes(self, next: Self) -> bool {
        next == Self { bit: self.bit + 1, ..self }
    }
}

impl State {
    pub fn new(variables: usize) -> Self {
        Self { storages: variables as Storage, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn temporary(&mut self) -> Storage {
        self.storages += 1;
        self.storages - 1
    }

    pub fn get(&self, key: Key) -> Option<Bit> {
        self.slots.get(&key).map(|slot| slot.value)
    }

    pub fn set(&mut self, key: Key, value: Bit) {
        let before = self.slots.insert(key, Slot { value, level: self.level });
        if before.is_none_or(|slot| slot.level != self.level) {
            self.trail.push((key, before));
        }
    }

    /// Starts a branch.
    pub fn open(&mut self) -> Mark {
        self.levels += 1;
        let level = std::mem::replace(&mut self.level, self.levels);
        Mark { trail: self.trail.len(), level, storages: self.storages }
    }

    /// The number of bits that have been set since `mark`, or a few times that.
    pub fn size(&self, mark: Mark) -> usize {
        self.trail.len() - mark.trail
    }

    pub fn changes(&self, mark: Mark) -> Changes {
        let keys =
            self.trail[mark.trail..].iter().map(|(key, _)| *key).filter(|key| key.storage < mark.storages);
        let mut keys: Vec<Key> = keys.collect();
        keys.sort();
        keys.dedup();
        keys.into_iter().map(|key| (key, self.slots[&key].value)).collect()
    }

    /// Ends a branch: takes back what it has changed, and gives that.
    pub fn close(&mut self, mark: Mark) -> Changes {
        let changes = self.changes(mark);
        for (key, before) in self.trail.drain(mark.trail..).rev() {
            match before {
                Some(slot) => self.slots.insert(key, slot),
                None => self.slots.remove(&key),
            };
        }
        self.level = mark.level;
        changes
    }
}
