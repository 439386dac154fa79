//! Rudell's sifting: moves each bit through the order, and leaves it where all diagrams together are smallest.

use itertools::Itertools;

use super::PlainNode;
use super::table::{Edge, FALSE, TRUE, Table, slot};

/// A bit stops moving in one direction once the diagrams have grown by this fraction.
const GROWTH_DIVISOR: usize = 20;

/// All diagrams in one shared store. A node's first field is its variable, named by the level that it came from.
pub struct Forest {
    nodes: Vec<PlainNode>,
    references: Vec<u32>,
    free: Vec<u32>,
    roots: Vec<u32>,
    /// The nodes of each variable.
    members: Vec<Vec<u32>>,
    /// The original positions of the bits in use, from top to bottom.
    order: Vec<u32>,
    table: Vec<u32>,
    moving: Vec<u32>,
    size: usize,
    pub work: u64,
}

impl Forest {
    pub fn new(nodes: Vec<PlainNode>, roots: Vec<u32>, bits: usize) -> Self {
        let (mut references, mut members) = (vec![0; nodes.len()], vec![Vec::new(); 2 * bits]);
        for (index, &[level, low, high]) in (0..).zip(&nodes).skip(2) {
            members[level as usize].push(index);
            [low, high].into_iter().for_each(|child| references[child as usize] += 1);
        }
        roots.iter().for_each(|&root| references[root as usize] += 1);
        let order = (0..bits)
            .filter(|bit| members[2 * bit..][..2].iter().any(|all| !all.is_empty()))
            .map(|bit| bit as u32)
            .collect();
        let (free, table, moving) = (Vec::new(), Vec::new(), Vec::new());
        Self { size: nodes.len(), nodes, references, free, roots, members, order, table, moving, work: 0 }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Sifts the bits, the busiest first, for as long as `may_go_on` allows.
    pub fn sift(&mut self, mut may_go_on: impl FnMut(u64) -> bool) {
        let mut bits = self.order.clone();
        bits.sort_by_key(|&bit| {
            std::cmp::Reverse(self.members[2 * bit as usize..][..2].iter().map(Vec::len).sum::<usize>())
        });
        for bit in bits {
            let start = self.order.iter().position(|&other| other == bit).expect("every bit has a position");
            let (mut at, mut best, last) = (start, (self.size, start), self.order.len() - 1);
            for end in if start * 2 > last { [last, 0] } else { [0, last] } {
                at = self.shift(at, start);
                while at != end && self.size <= best.0 + best.0 / GROWTH_DIVISOR && may_go_on(self.work) {
                    at = self.shift(at, if at < end { at + 1 } else { at - 1 });
                    if self.size < best.0 {
                        best = (self.size, at);
                    }
                }
            }
            self.shift(at, best.1);
            if !may_go_on(self.work) {
                return;
            }
        }
    }

    fn shift(&mut self, mut from: usize, to: usize) -> usize {
        while from != to {
            let top = if from < to { from } else { from - 1 };
            let (upper, lower) = (2 * self.order[top], 2 * self.order[top + 1]);
            for (x, y) in [(upper + 1, lower), (upper + 1, lower + 1), (upper, lower), (upper, lower + 1)] {
                self.swap(x, y);
            }
            self.order.swap(top, top + 1);
            from = if from < to { from + 1 } else { from - 1 };
        }
        to
    }

    /// Moves variable `x` from just above `y` to just below it. Every node keeps its function.
    fn swap(&mut self, x: u32, y: u32) {
        self.work += 1;
        if self.members[y as usize].is_empty() {
            return;
        }
        let (nodes, mut moving) = (&self.nodes, std::mem::take(&mut self.moving));
        self.work += self.members[x as usize].len() as u64;
        self.members[x as usize].retain(|&index| {
            let [_, low, high] = nodes[index as usize];
            let depends = nodes[low as usize][0] == y || nodes[high as usize][0] == y;
            moving.extend(depends.then_some(index));
            !depends
        });
        if !moving.is_empty() {
            self.work += 4 * moving.len() as u64;
            self.table.clear();
            self.table.resize((2 * (self.members[x as usize].len() + 2 * moving.len())).next_power_of_two(), 0);
            for &index in &self.members[x as usize] {
                let at = self.place_of(self.nodes[index as usize]);
                self.table[at] = index;
            }
            for &index in &moving {
                let children = [1, 2].map(|side| self.nodes[index as usize][side]);
                let [low, high] = children.map(|child| match self.nodes[child as usize] {
                    [var, low, high] if var == y => [low, high],
                    _ => [child, child],
                });
                self.nodes[index as usize] = [y, self.node([x, low[0], high[0]]), self.node([x, low[1], high[1]])];
                children.into_iter().for_each(|child| self.references[child as usize] -= 1);
            }
            self.collect(y);
            self.members[y as usize].append(&mut moving);
        }
        self.moving = moving;
    }

    /// Frees the unused nodes of `var`. Their children have all gained new parents.
    fn collect(&mut self, var: u32) {
        let Self { members, references, nodes, free, size, .. } = self;
        members[var as usize].retain(|&index| {
            let is_used = references[index as usize] > 0;
            if !is_used {
                nodes[index as usize][1..].iter().for_each(|&child| references[child as usize] -= 1);
                free.push(index);
                *size -= 1;
            }
            is_used
        });
    }

    fn place_of(&self, node: PlainNode) -> usize {
        let mut at = slot([0, node[1], node[2]], self.table.len());
        while self.table[at] != 0 && self.nodes[self.table[at] as usize] != node {
            at = (at + 1) & (self.table.len() - 1);
        }
        at
    }

    /// Finds or makes a node, and counts one more reference to it.
    fn node(&mut self, node: PlainNode) -> u32 {
        let mut index = node[1];
        if node[1] != node[2] {
            let at = self.place_of(node);
            if self.table[at] == 0 {
                let fresh = self.free.pop().unwrap_or_else(|| {
                    self.nodes.push(node);
                    self.references.push(0);
                    self.nodes.len() as u32 - 1
                });
                (self.table[at], self.nodes[fresh as usize]) = (fresh, node);
                node[1..].iter().for_each(|&child| self.references[child as usize] += 1);
                self.members[node[0] as usize].push(fresh);
                self.size += 1;
            }
            index = self.table[at];
        }
        self.references[index as usize] += 1;
        index
    }

    /// The old position of the bit at each new position, and the roots in `table`, in that order. Unused bits stay put.
    pub fn finish(self, table: &mut Table) -> (Vec<usize>, Vec<Edge>) {
        let (mut old_positions, mut edges) = ((0..self.members.len() / 2).collect_vec(), vec![FALSE; self.nodes.len()]);
        edges[1] = TRUE;
        for (new, &old) in self.order.iter().copied().sorted_unstable().zip(&self.order).rev() {
            old_positions[new as usize] = old as usize;
            for parity in [1, 0] {
                for &index in &self.members[(2 * old + parity) as usize] {
                    let [_, low, high] = self.nodes[index as usize];
                    edges[index as usize] = table.node(2 * new + parity, edges[low as usize], edges[high as usize]);
                }
            }
        }
        (old_positions, self.roots.iter().map(|&root| edges[root as usize]).collect())
    }
}
