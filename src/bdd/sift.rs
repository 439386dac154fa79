//! Rudell's sifting: moves each variable through the order by swaps with its neighbour, and leaves
//! it where all diagrams together are smallest.
//!
//! It departs from the original in three ways:
//!
//! - What moves is a *block* of adjacent bits, and a bit's two variables never part.
//! - A block tries the second direction only if the first gave no gain.
//! - Group sifting may follow, to leave a local minimum. Its groups are simply runs of two to four
//!   neighbours, cut in another way on each pass.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::forest::Forest;
use super::order::Position;

// The percentage by which the diagrams may grow before a block turns back, in each kind of pass.
const VARIABLE_MAX_GROWTH: usize = 5;
const BIT_MAX_GROWTH: usize = 1;
const GROUP_MAX_GROWTH: usize = 20;

/// This many units of a swap's cost take about as long as one step of an operation.
const COST_PER_STEP: u64 = 8;
/// Saving this many nodes of the forest costs one unit.
const SAVED_NODES_PER_COST: u64 = 16;
/// Restoring the saved forest takes about as long as moving past one in this many of the blocks.
const BLOCKS_PER_RESTORE_MOVE: usize = 64;

/// A way to cut the order into groups of `length` bits. The first group is short by `offset`.
#[derive(Clone, Copy)]
struct Grouping {
    length: usize,
    offset: usize,
}

impl Grouping {
    const fn new(length: usize, offset: usize) -> Self {
        Self { length, offset }
    }
}

/// The passes of group sifting take these in turn.
const GROUPINGS: [Grouping; 10] = [
    Grouping::new(1, 0),
    Grouping::new(2, 0),
    Grouping::new(3, 0),
    Grouping::new(4, 0),
    Grouping::new(2, 1),
    Grouping::new(3, 1),
    Grouping::new(4, 1),
    Grouping::new(3, 2),
    Grouping::new(4, 2),
    Grouping::new(4, 3),
];

/// Reorders a forest. As in the forest, a bit is named by the position that it had at the start.
pub struct Sifter<'a> {
    forest: Forest,
    /// The forest as it was before the current block began to move.
    saved: Forest,
    /// The bits in use, from top to bottom, in the blocks that move as one.
    blocks: Vec<Vec<Position>>,
    cost: u64,
    /// Gets the work so far, and says whether to go on.
    watchdog: &'a dyn Fn(u64) -> bool,
}

impl<'a> Sifter<'a> {
    pub fn new(forest: Forest, watchdog: &'a dyn Fn(u64) -> bool) -> Self {
        Self {
            blocks: vec![forest.bits_in_use()],
            saved: Forest::default(),
            forest,
            cost: 0,
            watchdog,
        }
    }

    /// The bits in use, from top to bottom.
    pub fn order(&self) -> Vec<Position> {
        self.blocks.concat()
    }

    /// The number of nodes in the current order.
    pub fn size(&self) -> usize {
        self.forest.size()
    }

    /// The cost so far, in steps of an operation.
    pub fn work(&self) -> u64 {
        self.cost / COST_PER_STEP
    }

    pub fn into_forest(self) -> Forest {
        self.forest
    }

    fn may_go_on(&self) -> bool {
        (self.watchdog)(self.work())
    }

    /// Sifts the specification's variables as blocks, and then single bits. Variables come first,
    /// because one bit alone seldom gains by leaving the others.
    pub fn sift(&mut self, are_in_one_variable: impl Fn(Position, Position) -> bool) {
        let has_wide_variable = self
            .order()
            .into_iter()
            .tuple_windows()
            .any(|(upper, lower)| are_in_one_variable(upper, lower));
        if has_wide_variable {
            self.form_blocks(are_in_one_variable);
            self.sift_blocks(VARIABLE_MAX_GROWTH);
        }
        self.blocks = self.order().into_iter().map(|bit| vec![bit]).collect();
        self.sift_blocks(BIT_MAX_GROWTH);
    }

    /// Group sifting, to follow [`Self::sift`]. It ends when every grouping in a row has failed to
    /// gain 1%, or when another pass is likely to take the total work past `allowance`.
    ///
    /// It takes up the groupings where `earlier_passes` left off, and returns the passes it made.
    pub fn sift_groups(&mut self, allowance: u64, earlier_passes: usize) -> usize {
        let expected_pass_work = 2 * self.work();
        let mut passes = 0;
        let mut failures_in_a_row = 0;
        while self.work() + expected_pass_work < allowance
            && failures_in_a_row < GROUPINGS.len()
            && self.may_go_on()
        {
            let size_before = self.size();
            self.form_groups(GROUPINGS[(earlier_passes + passes) % GROUPINGS.len()]);
            self.sift_blocks(GROUP_MAX_GROWTH);
            passes += 1;
            if self.size() < size_before - size_before / 100 {
                failures_in_a_row = 0;
            } else {
                failures_in_a_row += 1;
            }
        }
        passes
    }

    fn form_groups(&mut self, grouping: Grouping) {
        let numbered = self.order().into_iter().zip(grouping.offset..);
        let numbers: FxHashMap<Position, usize> = numbered.collect();
        self.form_blocks(|_, lower| !numbers[&lower].is_multiple_of(grouping.length));
    }

    /// Cuts the order into blocks. `are_joined` gets each two neighbours, the upper one first.
    fn form_blocks(&mut self, are_joined: impl Fn(Position, Position) -> bool) {
        self.blocks = self
            .order()
            .chunk_by(|&upper, &lower| are_joined(upper, lower))
            .map(<[Position]>::to_vec)
            .collect();
    }

    /// Sifts each block once, starting with the one that has the most nodes.
    fn sift_blocks(&mut self, max_growth: usize) {
        // Blocks move, so each is known by its first bit.
        let first_bits = self
            .blocks
            .iter()
            .sorted_by_key(|block| Reverse(self.width_of(block)))
            .map(|block| block[0])
            .collect_vec();
        for first_bit in first_bits {
            if !self.may_go_on() {
                return;
            }
            let start = self
                .blocks
                .iter()
                .position(|block| block[0] == first_bit)
                .expect("sifting moves blocks and never changes them");
            self.sift_block(start, max_growth);
        }
    }

    fn width_of(&self, block: &[Position]) -> usize {
        block.iter().map(|&bit| self.forest.width_of(bit)).sum()
    }

    /// Looks for a better place for the block at `start`: towards the nearer end of the order, and
    /// if there is none, towards the other.
    fn sift_block(&mut self, start: usize, max_growth: usize) {
        self.saved.copy_nodes_from(&self.forest);
        self.cost += self.size() as u64 / SAVED_NODES_PER_COST;

        let last = self.blocks.len() - 1;
        let nearer_end = if start * 2 > last { last } else { 0 };
        let farther_end = last - nearer_end;
        let place = self.sift_towards(start, nearer_end, max_growth);
        if place == start {
            debug_assert_eq!(self.size(), self.saved.size(), "an order has one size");
            self.sift_towards(start, farther_end, max_growth);
        }
    }

    /// Moves the block at `start` towards `end` until the diagrams grow too much, and then back to
    /// the best place on the way. Returns that place.
    fn sift_towards(&mut self, start: usize, end: usize, max_growth: usize) -> usize {
        let mut place = start;
        let mut best_place = start;
        let mut best_size = self.size();
        while place != end
            && self.size() <= best_size + best_size * max_growth / 100
            && self.may_go_on()
        {
            place = self.move_by_one(place, end);
            if self.size() < best_size {
                best_size = self.size();
                best_place = place;
            }
        }

        let restore_moves = (self.blocks.len() - 1) / BLOCKS_PER_RESTORE_MOVE;
        let is_quicker_from_start =
            restore_moves + start.abs_diff(best_place) < place.abs_diff(best_place);
        if is_quicker_from_start {
            self.forest.copy_nodes_from(&self.saved);
            let block = self.blocks.remove(place);
            self.blocks.insert(start, block);
            place = start;
        }
        while place != best_place {
            place = self.move_by_one(place, best_place);
        }
        best_place
    }

    /// Swaps the block at `from` with its neighbour on the side of `towards`. Returns its new
    /// place.
    fn move_by_one(&mut self, from: usize, towards: usize) -> usize {
        let to = if from < towards { from + 1 } else { from - 1 };
        let top = from.min(to);
        for &upper in self.blocks[top].iter().rev() {
            for &lower in &self.blocks[top + 1] {
                self.cost += self.forest.swap_bits(upper, lower);
            }
        }
        self.blocks.swap(top, top + 1);
        to
    }
}
