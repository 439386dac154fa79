//! The computed cache: results of earlier operations, kept from one operation to the next.
//!
//! It is direct-mapped, so a new entry overwrites whatever was in its slot.

use super::edge::{Edge, hash_slot};

const MIN_SLOTS: usize = 1 << 8;
/// A larger cache loses more to misses in the processor's caches than it saves.
const MAX_SLOTS: usize = 1 << 21;

/// An operation and its operands.
#[derive(Clone, Copy)]
pub struct Key {
    /// The kernel's code for the operation. Zero is kept for empty slots.
    pub opcode: u32,
    pub f: Edge,
    pub g: Edge,
}

#[derive(Clone, Copy)]
struct Entry {
    key: Key,
    result: Edge,
}

impl Entry {
    const EMPTY: Self = Self {
        key: Key {
            opcode: 0,
            f: Edge::FALSE,
            g: Edge::FALSE,
        },
        result: Edge::FALSE,
    };

    fn is_empty(&self) -> bool {
        self.key.opcode == Self::EMPTY.key.opcode
    }

    /// The entry after a garbage collection, unless one of its nodes was freed.
    fn renumbered(&self, renumber: impl Fn(Edge) -> Option<Edge>) -> Option<Self> {
        let key = Key {
            opcode: self.key.opcode,
            f: renumber(self.key.f)?,
            g: renumber(self.key.g)?,
        };
        let result = renumber(self.result)?;
        Some(Self { key, result })
    }
}

pub struct ComputedCache {
    /// The length is a power of two.
    entries: Vec<Entry>,
    /// The steps of the longest operation since the last garbage collection.
    longest_operation: usize,
}

impl Default for ComputedCache {
    fn default() -> Self {
        Self {
            entries: vec![Entry::EMPTY; MIN_SLOTS],
            longest_operation: 0,
        }
    }
}

impl ComputedCache {
    pub fn bytes(&self) -> usize {
        size_of::<Entry>() * self.entries.len()
    }

    #[inline(always)]
    fn slot_of(&self, key: Key) -> usize {
        hash_slot(key.opcode, key.f, key.g, self.entries.len())
    }

    #[inline(always)]
    pub fn lookup(&self, key: Key) -> Option<Edge> {
        let entry = self.entries[self.slot_of(key)];
        if entry.key.f == key.f && entry.key.g == key.g && entry.key.opcode == key.opcode {
            Some(entry.result)
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, key: Key, result: Edge) {
        let slot = self.slot_of(key);
        self.entries[slot] = Entry { key, result };
    }

    pub fn clear(&mut self) {
        self.entries.fill(Entry::EMPTY);
    }

    /// Doubles the cache if it has fewer than `wanted` slots and may still grow. Returns false if
    /// the system refuses the memory.
    pub fn try_grow_towards(&mut self, wanted: usize) -> bool {
        let slots = self.entries.len();
        if slots >= wanted.min(MAX_SLOTS) {
            return true;
        }
        if self.entries.try_reserve_exact(slots).is_err() {
            return false;
        }
        // With two equal halves, each entry is found whatever the new bit of its hash is.
        self.entries.extend_from_within(..);
        true
    }

    /// Grows the cache for an operation that has taken `steps` steps so far. One that outgrows the
    /// cache repeats its work many times over, however few nodes it makes.
    pub fn grow_for_operation(&mut self, steps: usize) {
        self.longest_operation = self.longest_operation.max(steps);
        // A cache that cannot grow is only slower.
        self.try_grow_towards(steps);
    }

    /// Follows a garbage collection. `renumber` gives the new edge, or `None` for a freed node.
    ///
    /// The cache is halved if it has more than `wanted` slots and no recent operation needed them.
    pub fn renumber(&mut self, wanted: usize, renumber: impl Fn(Edge) -> Option<Edge>) {
        let survivors: Vec<Entry> = self
            .entries
            .iter()
            .filter(|entry| !entry.is_empty())
            .filter_map(|entry| entry.renumbered(&renumber))
            .collect();

        let needed = MIN_SLOTS.max(wanted).max(2 * self.longest_operation);
        if self.entries.len() > needed {
            self.entries.truncate(self.entries.len() / 2);
        }
        self.longest_operation = 0;

        self.clear();
        for entry in survivors {
            self.insert(entry.key, entry.result);
        }
    }
}
