//! Binary operations and the relational product over the crate's nodes.
//!
//! The crate's own versions cannot be interrupted or bounded, and allocate fresh hash maps on each call.

use super::{Bdd, Node, TERMINALS, Var, diagram_of, extract, node_of};

#[derive(Clone, Copy)]
pub enum Operation<'a> {
    And,
    Or,
    AndNot,
    Xor,
    AndExists(&'a [Var]),
    /// Whether `And` would give anything.
    Intersects,
    /// Whether `AndNot` would.
    Escapes,
}

/// Steps between two calls of the watchdog.
const POLL_INTERVAL: u64 = 1 << 13;
const MOST_MEMO_SLOTS: usize = 1 << 23;

#[inline(always)]
pub fn slot(a: u32, b: u32, slots: usize) -> usize {
    ((u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 37) as usize & (slots - 1)
}

/// Empties `table` and gives it `slots` slots. False if the system has no memory for them.
fn refill(table: &mut Vec<u32>, slots: usize) -> bool {
    table.clear();
    let fits = table.try_reserve_exact(slots).is_ok();
    table.resize(if fits { slots } else { 64 }, 0);
    fits
}

/// Results by pair of operands. It forgets on a collision, and is kept small enough to stay in the processor's cache.
/// It is never cleared: each operation offsets its first operands past those of all earlier ones.
#[derive(Default)]
struct Memo {
    table: Vec<[u32; 3]>,
    /// How many slots this operation uses.
    slots: usize,
    offset: u32,
    misses: usize,
}

impl Memo {
    /// `used` bounds the first operands of the previous operation.
    fn restart(&mut self, used: usize, slots: usize) {
        self.offset += used as u32;
        if self.offset > u32::MAX / 2 {
            (self.offset, self.table) = (0, Vec::new());
        }
        (self.slots, self.misses) = (slots.min(1 << 16), 0);
        self.table.resize(self.table.len().max(self.slots), [0; 3]);
    }

    #[inline(always)]
    fn find(&self, a: u32, b: u32) -> Option<u32> {
        let [x, y, result] = self.table[slot(a, b, self.slots)];
        (x == a + self.offset && y == b).then_some(result)
    }

    #[inline(always)]
    fn insert(&mut self, a: u32, b: u32, result: u32) {
        self.table[slot(a, b, self.slots)] = [a + self.offset, b, result];
        self.misses += 1;
        if self.misses > 2 * self.slots {
            self.grow();
        }
    }

    /// With both halves alike, every entry is found under one more bit of its hash.
    #[cold]
    fn grow(&mut self) {
        let missing = (2 * self.slots).saturating_sub(self.table.len());
        if self.slots < MOST_MEMO_SLOTS && self.table.try_reserve_exact(missing).is_ok() {
            self.table.resize(self.table.len() + missing, [0; 3]);
            self.table.copy_within(..self.slots, self.slots);
            self.slots *= 2;
        } else {
            self.misses = 0;
        }
    }
}

/// Tables that one operation fills and the next reuses.
#[derive(Default)]
pub struct Kernel {
    nodes: Vec<Node>,
    unique: Vec<u32>,
    pairs: Memo,
    unions: Memo,
    /// The size of the last left operand.
    last_size: usize,
    places: Vec<u32>,
    quantified: Vec<bool>,
}

/// Told the steps taken and the bytes held; answers whether to go on.
pub type Watchdog<'a> = &'a mut dyn FnMut(u64, usize) -> bool;

pub enum Abandoned {
    ByWatchdog,
    OutOfMemory,
}

struct Run<'a> {
    tables: &'a mut Kernel,
    left: &'a Bdd,
    right: &'a Bdd,
    watchdog: Watchdog<'a>,
    steps: u64,
    abandoned: Option<Abandoned>,
}

// Truth tables, indexed by `2 * left + right`.
const AND: u8 = 0b1000;
const OR: u8 = 0b1110;
const AND_NOT: u8 = 0b0100;
const XOR: u8 = 0b0110;

impl Kernel {
    /// The result and the steps that it took. `levels` are the levels of the variables to quantify.
    pub fn apply(
        &mut self,
        operation: Operation,
        levels: &[u32],
        (left, right): (&Bdd, &Bdd),
        watchdog: Watchdog,
    ) -> (Result<Bdd, Abandoned>, u64) {
        let slots = (2 * (left.size() + right.size())).next_power_of_two().max(64);
        self.pairs.restart(std::mem::replace(&mut self.last_size, left.size()), 2 * slots);
        self.unions.restart(self.nodes.len(), slots);
        self.nodes.clear();
        self.nodes.extend(TERMINALS);
        self.quantified.clear();
        self.quantified.resize(levels.iter().max().map_or(0, |&last| last as usize + 1), false);
        levels.iter().for_each(|&level| self.quantified[level as usize] = true);
        if !refill(&mut self.unique, slots) {
            return (Err(Abandoned::OutOfMemory), 0);
        }
        let mut run = Run { tables: self, left, right, watchdog, steps: 0, abandoned: None };
        let (f, g) = (left.size() as u32 - 1, right.size() as u32 - 1);
        let root = match operation {
            Operation::And => run.combine::<AND>(f, g),
            Operation::Or => run.combine::<OR>(f, g),
            Operation::AndNot => run.combine::<AND_NOT>(f, g),
            Operation::Xor => run.combine::<XOR>(f, g),
            Operation::AndExists(_) => run.product(f, g),
            Operation::Intersects => run.overlaps(f, g, 1).into(),
            Operation::Escapes => run.overlaps(f, g, 0).into(),
        };
        let Run { steps, abandoned, .. } = run;
        let result = match abandoned {
            Some(cause) => Err(cause),
            // Without quantifiers, nodes are made in the canonical order and none is wasted.
            None if levels.is_empty() => Ok(diagram_of(self.nodes[..=root as usize].iter().copied())),
            None => {
                self.places.resize(self.places.len().max(self.nodes.len()), 0);
                Ok(extract(root, |index| self.nodes[index as usize], &mut self.places))
            }
        };
        (result, steps)
    }

    fn bytes(&self) -> usize {
        let memos = [&self.pairs, &self.unions].map(|memo| memo.table.capacity());
        // The result is copied twice on its way out.
        12 * (3 * self.nodes.len() + memos[0] + memos[1]) + 4 * (self.unique.capacity() + self.places.capacity())
    }

    #[inline(always)]
    fn place_of(&self, node: Node) -> usize {
        let mut at = slot(node[1] ^ node[0].wrapping_mul(0x85eb_ca6b), node[2], self.unique.len());
        while self.unique[at] != 0 && self.nodes[self.unique[at] as usize] != node {
            at = (at + 1) & (self.unique.len() - 1);
        }
        at
    }

    #[cold]
    fn grow_unique(&mut self) -> bool {
        let slots = self.unique.len() * 4;
        let fits = refill(&mut self.unique, slots) && self.nodes.try_reserve(slots / 2).is_ok();
        for index in (2..self.nodes.len()).filter(|_| fits) {
            let at = self.place_of(self.nodes[index]);
            self.unique[at] = index as u32;
        }
        fits
    }
}

/// The top level of two nodes, and the children of each at that level.
#[inline(always)]
fn split((f, x): (u32, Node), (g, y): (u32, Node)) -> (u32, [u32; 2], [u32; 2]) {
    let level = x[0].min(y[0]);
    let children = |index, node: Node| if node[0] == level { [node[1], node[2]] } else { [index, index] };
    (level, children(f, x), children(g, y))
}

impl Run<'_> {
    /// Counts a step. Once this is false, every call returns at once and the result is thrown away.
    #[inline(always)]
    fn may_go_on(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) && !(self.watchdog)(self.steps, self.tables.bytes()) {
            self.abandoned.get_or_insert(Abandoned::ByWatchdog);
        }
        self.abandoned.is_none()
    }

    #[inline(always)]
    fn node(&mut self, level: u32, low: u32, high: u32) -> u32 {
        if low == high || self.abandoned.is_some() {
            return low;
        }
        let at = self.tables.place_of([level, low, high]);
        if self.tables.unique[at] != 0 {
            return self.tables.unique[at];
        }
        let index = self.tables.nodes.len();
        self.tables.unique[at] = index as u32;
        self.tables.nodes.push([level, low, high]);
        if index * 3 > self.tables.unique.len() && !self.tables.grow_unique() {
            self.abandoned = Some(Abandoned::OutOfMemory);
        }
        index as u32
    }

    #[inline(always)]
    fn operands(&self, f: u32, g: u32) -> (u32, [u32; 2], [u32; 2]) {
        split((f, node_of(self.left, f)), (g, node_of(self.right, g)))
    }

    #[inline(always)]
    fn remember(&mut self, f: u32, g: u32, result: u32) -> u32 {
        self.tables.pairs.insert(f, g, result);
        result
    }

    fn combine<const TABLE: u8>(&mut self, f: u32, g: u32) -> u32 {
        let value = |f: u32, g: u32| u32::from(TABLE >> (2 * f + g) & 1);
        if f < 2 && (g < 2 || value(f, 0) == value(f, 1)) {
            return value(f, g.min(1));
        }
        if g < 2 && value(0, g) == value(1, g) {
            return value(0, g);
        }
        match self.tables.pairs.find(f, g) {
            Some(result) => result,
            None if !self.may_go_on() => 0,
            None => {
                let (level, x, y) = self.operands(f, g);
                let high = self.combine::<TABLE>(x[1], y[1]);
                let low = self.combine::<TABLE>(x[0], y[0]);
                let result = self.node(level, low, high);
                self.remember(f, g, result)
            }
        }
    }

    /// Whether `f` is true anywhere that `g` has the value `wanted`.
    fn overlaps(&mut self, f: u32, g: u32, wanted: u32) -> bool {
        if f < 2 || g < 2 {
            return f != 0 && g != 1 - wanted;
        }
        if self.tables.pairs.find(f, g).is_some() || !self.may_go_on() {
            return false;
        }
        let (_, x, y) = self.operands(f, g);
        let overlaps = self.overlaps(x[0], y[0], wanted) || self.overlaps(x[1], y[1], wanted);
        if !overlaps {
            self.remember(f, g, 0);
        }
        overlaps
    }

    #[inline(always)]
    fn product(&mut self, f: u32, g: u32) -> u32 {
        if f == 0 || g == 0 || f | g == 1 {
            return f.min(g);
        }
        self.tables.pairs.find(f, g).unwrap_or_else(|| self.new_product(f, g))
    }

    fn new_product(&mut self, f: u32, g: u32) -> u32 {
        if !self.may_go_on() {
            return 0;
        }
        let (level, x, y) = self.operands(f, g);
        let low = self.product(x[0], y[0]);
        let result = match self.tables.quantified.get(level as usize) {
            Some(true) if low == 1 => 1,
            Some(true) => {
                let high = self.product(x[1], y[1]);
                self.union(low, high)
            }
            _ => {
                let high = self.product(x[1], y[1]);
                self.node(level, low, high)
            }
        };
        self.remember(f, g, result)
    }

    /// The disjunction of two results.
    #[inline(always)]
    fn union(&mut self, a: u32, b: u32) -> u32 {
        match (a.min(b), a.max(b)) {
            (1, _) => 1,
            (a, b) if a == 0 || a == b => b,
            (a, b) => self.tables.unions.find(a, b).unwrap_or_else(|| self.new_union(a, b)),
        }
    }

    fn new_union(&mut self, a: u32, b: u32) -> u32 {
        if !self.may_go_on() {
            return 0;
        }
        let (level, x, y) = split((a, self.tables.nodes[a as usize]), (b, self.tables.nodes[b as usize]));
        let (low, high) = (self.union(x[0], y[0]), self.union(x[1], y[1]));
        let result = self.node(level, low, high);
        self.tables.unions.insert(a, b, result);
        result
    }
}
