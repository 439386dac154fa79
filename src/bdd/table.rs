//! The nodes of all sets in use, each stored once, with a cache of results that outlasts an operation.

use itertools::Itertools;

/// A node's position times two, plus one if the function is negated.
pub type Edge = u32;
pub const FALSE: Edge = 0;
pub const TRUE: Edge = 1;
/// Below all variables.
pub const BOTTOM: u32 = u32::MAX;

const FIRST_SLOTS: usize = 1 << 8;
/// A larger cache misses in the processor's own more than it saves.
const MOST_CACHE_SLOTS: usize = 1 << 21;

/// Its low edge is never negated, which makes each function's edge unique. Children come before their parents.
#[derive(Clone, Copy)]
struct Node {
    level: u32,
    low: Edge,
    high: Edge,
    /// The next node in the same bucket.
    next: u32,
}

/// An operation's number and its operands.
pub type Key = [u32; 3];

pub struct Table {
    nodes: Vec<Node>,
    buckets: Vec<u32>,
    /// Keys with their results. It forgets on a collision.
    cache: Vec<[u32; 4]>,
    /// For a walk over nodes: the walk that last saw each, and what it found there.
    notes: Vec<[u32; 2]>,
    walk: u32,
    /// The steps of the longest operation since the last collection.
    longest_operation: usize,
    /// Whether the system has refused more memory.
    pub is_full: bool,
}

#[inline(always)]
pub fn slot([a, b, c]: Key, slots: usize) -> usize {
    let mixed = (u64::from(b) << 32 | u64::from(c))
        .wrapping_add(u64::from(a).wrapping_mul(0xd6e8_feb8_6659_fd93));
    (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 34) as usize & (slots - 1)
}

impl Default for Table {
    fn default() -> Self {
        let nodes = vec![Node {
            level: BOTTOM,
            low: FALSE,
            high: FALSE,
            next: 0,
        }];
        Self {
            nodes,
            buckets: vec![0; FIRST_SLOTS],
            cache: vec![[0; 4]; FIRST_SLOTS],
            notes: Vec::new(),
            walk: 0,
            longest_operation: 0,
            is_full: false,
        }
    }
}

impl Table {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        16 * (self.nodes.len() + self.cache.len()) + 4 * self.buckets.len() + 8 * self.notes.len()
    }

    /// The level of `edge`, and its low and high edges.
    #[inline(always)]
    pub fn branches(&self, edge: Edge) -> (u32, Edge, Edge) {
        let node = &self.nodes[(edge >> 1) as usize];
        (node.level, node.low ^ edge & 1, node.high ^ edge & 1)
    }

    #[inline(always)]
    pub fn node(&mut self, level: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let (sign, low, high) = (low & 1, low & !1, high ^ low & 1);
        let bucket = slot([level, low, high], self.buckets.len());
        let mut index = self.buckets[bucket];
        while index != 0 {
            let node = &self.nodes[index as usize];
            if node.low == low && node.high == high && node.level == level {
                return index << 1 | sign;
            }
            index = node.next;
        }
        let index = self.nodes.len() as u32;
        self.nodes.push(Node {
            level,
            low,
            high,
            next: std::mem::replace(&mut self.buckets[bucket], index),
        });
        if self.nodes.len() > self.buckets.len() / 4 * 3 && !self.is_full {
            self.grow();
        }
        index << 1 | sign
    }

    /// Room is reserved ahead, so that work can be stopped in good order when there is no more.
    #[cold]
    fn grow(&mut self) {
        let slots = 2 * self.buckets.len();
        let cache_slots =
            (slots / 2).clamp(self.cache.len(), MOST_CACHE_SLOTS.min(2 * self.cache.len()));
        self.is_full = slots > 1 << 30
            || self
                .nodes
                .try_reserve_exact(slots - self.nodes.len())
                .is_err()
            || self.buckets.try_reserve_exact(slots / 2).is_err()
            || self
                .cache
                .try_reserve_exact(cache_slots - self.cache.len())
                .is_err();
        if !self.is_full {
            self.rehash(slots);
            // With both halves alike, every entry is found under one more bit of its hash.
            self.cache
                .extend_from_within(..cache_slots - self.cache.len());
        }
    }

    /// An operation that outgrows the cache does its work many times over, however few nodes it makes.
    pub fn make_room_for(&mut self, steps: usize) {
        self.longest_operation = self.longest_operation.max(steps);
        let slots = self.cache.len();
        if steps > slots && slots < MOST_CACHE_SLOTS && self.cache.try_reserve_exact(slots).is_ok()
        {
            self.cache.extend_from_within(..);
        }
    }

    fn rehash(&mut self, slots: usize) {
        self.buckets.clear();
        self.buckets.resize(slots, 0);
        for (index, node) in (0..).zip(&mut self.nodes).skip(1) {
            node.next = std::mem::replace(
                &mut self.buckets[slot([node.level, node.low, node.high], slots)],
                index,
            );
        }
    }

    #[inline(always)]
    pub fn recall(&self, key: Key) -> Option<Edge> {
        let [operation, f, g, result] = self.cache[slot(key, self.cache.len())];
        (f == key[1] && g == key[2] && operation == key[0]).then_some(result)
    }

    #[inline(always)]
    pub fn remember(&mut self, key: Key, result: Edge) {
        let at = slot(key, self.cache.len());
        self.cache[at] = [key[0], key[1], key[2], result];
    }

    pub fn forget(&mut self) {
        self.cache.fill([0; 4]);
    }

    /// Starts a walk with no notes, and gives its number.
    pub fn start_walk(&mut self) -> u32 {
        self.walk = self.walk.checked_add(1).unwrap_or_else(|| {
            self.notes.clear();
            1
        });
        self.walk
    }

    pub fn walk(&self) -> u32 {
        self.walk
    }

    #[inline(always)]
    pub fn noted(&self, edge: Edge) -> Option<u32> {
        self.notes
            .get((edge >> 1) as usize)
            .filter(|note| note[0] == self.walk)
            .map(|note| note[1])
    }

    #[inline(always)]
    pub fn note(&mut self, edge: Edge, value: u32) {
        if (edge >> 1) as usize >= self.notes.len() {
            self.notes.resize(self.nodes.len(), [0; 2]);
        }
        self.notes[(edge >> 1) as usize] = [self.walk, value];
    }

    /// The nodes under `roots`, as edges that are not negated, children first. Each one's note is its position.
    pub fn reachable(&mut self, roots: &[Edge]) -> Vec<Edge> {
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        self.start_walk();
        while let Some(&edge) = pending.last() {
            let (_, low, high) = self.branches(edge);
            let is_new = |edge: Edge| edge > TRUE && self.noted(edge).is_none();
            match [high, low].into_iter().find(|&child| is_new(child)) {
                _ if !is_new(edge) => drop(pending.pop()),
                Some(child) => pending.push(child),
                None => {
                    self.note(edge, found.len() as u32);
                    found.push(edge & !1);
                }
            }
        }
        found
    }

    /// Works out a value for each of `roots` from the bottom up: `join` is given a level and its low and high values.
    pub fn fold<T: Copy>(
        &mut self,
        roots: &[Edge],
        constants: [T; 2],
        mut join: impl FnMut(u32, T, T) -> T,
        negate: impl Fn(T) -> T,
    ) -> Vec<T> {
        let mut values = Vec::<T>::new();
        let value = |table: &Self, values: &[T], edge: Edge| match table
            .noted(edge)
            .filter(|_| edge > TRUE)
        {
            Some(position) if edge & 1 == 1 => negate(values[position as usize]),
            Some(position) => values[position as usize],
            None => constants[edge as usize],
        };
        for edge in self.reachable(roots) {
            let (level, low, high) = self.branches(edge);
            values.push(join(
                level,
                value(self, &values, low),
                value(self, &values, high),
            ));
        }
        roots
            .iter()
            .map(|&root| value(self, &values, root))
            .collect()
    }

    /// Frees all that `roots` do not reach, and renumbers them. What the cache knows of the rest is kept.
    /// What is far larger than the work since the last time has needed shrinks, so that a past peak slows nothing.
    pub fn collect(&mut self, roots: &mut [Edge]) {
        let slots = self.buckets.len()
            >> usize::from(self.buckets.len() > FIRST_SLOTS.max(4 * self.nodes.len()));
        let is_cache_idle = self.cache.len()
            > FIRST_SLOTS
                .max(slots / 2)
                .max(2 * std::mem::take(&mut self.longest_operation));
        let mut places = vec![0; self.nodes.len()];
        roots
            .iter()
            .for_each(|&root| places[(root >> 1) as usize] = 1);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if places[index] != 0 {
                (
                    places[(node.low >> 1) as usize],
                    places[(node.high >> 1) as usize],
                ) = (1, 1);
            }
        }
        let moved = |places: &[u32], edge: Edge| places[(edge >> 1) as usize] << 1 | edge & 1;
        let mut kept = 1;
        places[0] = 0;
        for index in 1..places.len() {
            if places[index] != 0 {
                let node = self.nodes[index];
                self.nodes[kept] = Node {
                    low: moved(&places, node.low),
                    high: moved(&places, node.high),
                    ..node
                };
                (places[index], kept) = (kept as u32, kept + 1);
            }
        }
        self.nodes.truncate(kept);
        roots
            .iter_mut()
            .for_each(|root| *root = moved(&places, *root));
        let is_live = |entry: &[u32; 4]| {
            entry[0] != 0
                && entry[1..]
                    .iter()
                    .all(|&edge| edge <= TRUE || places[(edge >> 1) as usize] != 0)
        };
        let survivors = self.cache.iter().copied().filter(is_live).collect_vec();
        self.cache
            .truncate(self.cache.len() >> usize::from(is_cache_idle));
        self.forget();
        for [operation, f, g, result] in survivors {
            self.remember(
                [operation, moved(&places, f), moved(&places, g)],
                moved(&places, result),
            );
        }
        self.rehash(slots);
        self.start_walk();
        self.is_full = false;
    }
}
