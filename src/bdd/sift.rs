//! Rudell's sifting: moves each block of bits through the order, and leaves it where all diagrams together are smallest.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::forest::Forest;

/// By how many percent the diagrams may grow before a block turns back: one that is a variable, a bit, or part of a shake.
const VARIABLE_SLACK: usize = 5;
const BIT_SLACK: usize = 1;
const SHAKE_SLACK: usize = 20;
/// The length and the offset of the blocks in each kind of shake.
const SHAKES: [[usize; 2]; 10] = [
    [1, 0],
    [2, 0],
    [3, 0],
    [4, 0],
    [2, 1],
    [3, 1],
    [4, 1],
    [3, 2],
    [4, 2],
    [4, 3],
];
/// About this many steps of sifting take as long as one of an operation.
const STEPS_PER_WORK: u64 = 8;

pub struct Sifter<'a> {
    pub forest: Forest,
    /// The forest as it was before the block in hand set out.
    saved: Forest,
    /// The bits in use, from top to bottom, in the blocks that move as one.
    blocks: Vec<Vec<u32>>,
    steps: u64,
    /// Told the work so far.
    may_go_on: &'a dyn Fn(u64) -> bool,
}

impl<'a> Sifter<'a> {
    pub fn new(forest: Forest, may_go_on: &'a dyn Fn(u64) -> bool) -> Self {
        Self {
            blocks: vec![forest.bits_in_use()],
            saved: Forest::default(),
            forest,
            steps: 0,
            may_go_on,
        }
    }

    pub fn order(&self) -> Vec<u32> {
        self.blocks.concat()
    }

    pub fn work(&self) -> u64 {
        self.steps / STEPS_PER_WORK
    }

    /// Moves whole variables first, since one bit alone seldom gains by leaving the others, and then single bits.
    pub fn sift(&mut self, variable_of: impl Fn(u32) -> usize) {
        let are_one = |a, b| variable_of(a) == variable_of(b);
        if self
            .order()
            .into_iter()
            .tuple_windows()
            .any(|(a, b)| are_one(a, b))
        {
            self.pass(are_one, VARIABLE_SLACK);
        }
        self.pass(|_, _| false, BIT_SLACK);
    }

    /// Tries to leave a local minimum, by moving runs of neighbouring bits far, until that fails or `effort` is spent.
    /// `turn` counts the shakes so far, so that the next call goes on with other kinds.
    pub fn shake(&mut self, effort: u64, turn: &mut usize) {
        let (usual_cost, mut fruitless) = (self.work(), 0);
        while self.work() + 2 * usual_cost < effort
            && fruitless < SHAKES.len()
            && (self.may_go_on)(self.work())
        {
            let ([length, offset], before) = (SHAKES[*turn % SHAKES.len()], self.forest.size());
            let places: FxHashMap<u32, usize> = self.order().into_iter().zip(offset..).collect();
            self.pass(
                |_, lower| !places[&lower].is_multiple_of(length),
                SHAKE_SLACK,
            );
            fruitless = if self.forest.size() < before - before / 100 {
                0
            } else {
                fruitless + 1
            };
            *turn += 1;
        }
    }

    /// Gives each block its turn, the busiest first.
    fn pass(&mut self, are_joined: impl Fn(u32, u32) -> bool, slack: usize) {
        self.blocks = self
            .order()
            .chunk_by(|&upper, &lower| are_joined(upper, lower))
            .map(<[u32]>::to_vec)
            .collect();
        let width = |block: &Vec<u32>| {
            block
                .iter()
                .map(|&bit| self.forest.width_of(bit))
                .sum::<usize>()
        };
        let leaders = self
            .blocks
            .iter()
            .sorted_by_key(|block| Reverse(width(block)))
            .map(|block| block[0]);
        for leader in leaders.collect_vec() {
            if !(self.may_go_on)(self.work()) {
                return;
            }
            let start = self
                .blocks
                .iter()
                .position(|block| block[0] == leader)
                .expect("every block has a place");
            self.place(start, slack);
        }
    }

    /// Looks towards the nearer end for a better place for a block, and towards the other if there is none.
    fn place(&mut self, start: usize, slack: usize) {
        let (last, mut least) = (self.blocks.len() - 1, self.forest.size());
        self.saved.copy_from(&self.forest);
        self.steps += least as u64 / 16;
        for end in if start * 2 > last {
            [last, 0]
        } else {
            [0, last]
        } {
            let (mut at, mut best) = (start, start);
            while at != end
                && self.forest.size() <= least + least * slack / 100
                && (self.may_go_on)(self.work())
            {
                at = self.step(at, end);
                if self.forest.size() < least {
                    (least, best) = (self.forest.size(), at);
                }
            }
            // A copy costs about as much as passing one in 64 of the blocks.
            if start.abs_diff(best) + last / 64 < at.abs_diff(best) {
                self.forest.copy_from(&self.saved);
                let block = self.blocks.remove(at);
                self.blocks.insert(start, block);
                at = start;
            }
            while at != best {
                at = self.step(at, best);
            }
            if best != start {
                return;
            }
        }
    }

    /// Moves a block by one place, and gives the new place.
    fn step(&mut self, from: usize, towards: usize) -> usize {
        let to = if from < towards { from + 1 } else { from - 1 };
        let top = from.min(to);
        for &upper in self.blocks[top].iter().rev() {
            for &lower in &self.blocks[top + 1] {
                self.steps += self.forest.swap_bits(upper, lower);
            }
        }
        self.blocks.swap(top, top + 1);
        to
    }
}
