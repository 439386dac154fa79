//! Diagrams in a form whose neighbouring variables can change places.

use itertools::Itertools;

use super::table::{BOTTOM, Edge, FALSE, TRUE, Table, slot};

#[derive(Clone, Copy)]
struct Node {
    /// Named by the level that it came from.
    var: u32,
    low: Edge,
    high: Edge,
    references: u32,
}

#[derive(Clone, Default)]
pub struct Forest {
    nodes: Vec<Node>,
    free: Vec<u32>,
    /// The nodes of each variable.
    members: Vec<Vec<u32>>,
    roots: Vec<Edge>,
    /// For each variable, a bit for each root that reads it; roots share bits when there are many.
    readers: Vec<u128>,
    /// Room for one swap: the upper variable's nodes by their children, and those that change their variable.
    index: Vec<[u32; 3]>,
    moving: Vec<u32>,
}

impl Forest {
    pub fn new(table: &mut Table, roots: &[Edge], bits: usize) -> Self {
        let mut forest = Self {
            members: vec![Vec::new(); 2 * bits],
            readers: vec![0; 2 * bits],
            ..Self::default()
        };
        forest.nodes.push(Node {
            var: BOTTOM,
            low: FALSE,
            high: FALSE,
            references: 0,
        });
        let copy = |var, low, high| forest.add(var, low, high) << 1;
        forest.roots = table.fold(roots, [FALSE, TRUE], copy, |edge| edge ^ 1);
        let mut reached_by = vec![0; forest.nodes.len()];
        for (position, &root) in forest.roots.iter().enumerate() {
            forest.nodes[(root >> 1) as usize].references += 1;
            reached_by[(root >> 1) as usize] |= 1 << (position % u128::BITS as usize);
        }
        for (place, node) in forest.nodes.iter().enumerate().skip(1).rev() {
            let roots = reached_by[place];
            forest.readers[node.var as usize] |= roots;
            reached_by[(node.low >> 1) as usize] |= roots;
            reached_by[(node.high >> 1) as usize] |= roots;
        }
        forest
    }

    pub fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    pub fn width_of(&self, bit: u32) -> usize {
        self.members[2 * bit as usize..][..2]
            .iter()
            .map(Vec::len)
            .sum()
    }

    pub fn bits_in_use(&self) -> Vec<u32> {
        (0..self.members.len() as u32 / 2)
            .filter(|&bit| self.width_of(bit) > 0)
            .collect()
    }

    /// Goes back to a copy of this forest, which is far quicker than undoing swaps.
    pub fn copy_from(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.free.clone_from(&other.free);
        self.members.clone_from(&other.members);
    }

    #[inline(always)]
    fn at(&mut self, edge: Edge) -> &mut Node {
        &mut self.nodes[(edge >> 1) as usize]
    }

    #[inline(always)]
    fn add(&mut self, var: u32, low: Edge, high: Edge) -> u32 {
        let node = Node {
            var,
            low,
            high,
            references: 0,
        };
        let place = match self.free.pop() {
            Some(place) => {
                self.nodes[place as usize] = node;
                place
            }
            None => {
                self.nodes.push(node);
                self.nodes.len() as u32 - 1
            }
        };
        self.at(low).references += 1;
        self.at(high).references += 1;
        self.members[var as usize].push(place);
        place
    }

    /// Moves the bit `upper` from just above `lower` to just below it, and gives the cost.
    pub fn swap_bits(&mut self, upper: u32, lower: u32) -> u64 {
        [(1, 0), (1, 1), (0, 0), (0, 1)]
            .into_iter()
            .map(|(x, y)| self.swap(2 * upper + x, 2 * lower + y))
            .sum()
    }

    /// Moves variable `x` from just above `y` to just below it. Every node keeps its function.
    fn swap(&mut self, x: u32, y: u32) -> u64 {
        if self.readers[x as usize] & self.readers[y as usize] == 0 {
            return 1;
        }
        let (width, mut moving) = (self.members[x as usize].len(), self.take_parents(x, y));
        let cost = 1 + width + 4 * moving.len();
        if !moving.is_empty() {
            self.index.clear();
            self.index
                .resize((2 * (width + moving.len())).next_power_of_two(), [0; 3]);
            for &place in &self.members[x as usize] {
                let Node { low, high, .. } = self.nodes[place as usize];
                let at = self.slot_of(low, high);
                self.index[at] = [low, high, place];
            }
            for &place in &moving {
                let Node { low, high, .. } = self.nodes[place as usize];
                let [low, high] = [low, high].map(|edge| self.release(edge, y));
                let (low, high) = (self.node(x, low[0], high[0]), self.node(x, low[1], high[1]));
                let node = &mut self.nodes[place as usize];
                (node.var, node.low, node.high) = (y, low, high);
            }
            self.collect(y);
            self.members[y as usize].append(&mut moving);
        }
        self.moving = moving;
        cost as u64
    }

    /// Takes out the members of `x` that have a child in `y`. Which those are cannot be predicted, so nothing branches.
    fn take_parents(&mut self, x: u32, y: u32) -> Vec<u32> {
        let (mut parents, members) = (
            std::mem::take(&mut self.moving),
            &mut self.members[x as usize],
        );
        let (mut kept, mut taken) = (0, 0);
        parents.resize(members.len(), 0);
        for position in 0..members.len() {
            let place = members[position];
            let Node { low, high, .. } = self.nodes[place as usize];
            let is_parent = (self.nodes[(low >> 1) as usize].var == y)
                | (self.nodes[(high >> 1) as usize].var == y);
            (members[kept], parents[taken]) = (place, place);
            (kept, taken) = (
                kept + usize::from(!is_parent),
                taken + usize::from(is_parent),
            );
        }
        members.truncate(kept);
        parents.truncate(taken);
        parents
    }

    /// Counts one reference fewer to `edge`, and gives what it is where `var` is false and true.
    #[inline(always)]
    fn release(&mut self, edge: Edge, var: u32) -> [Edge; 2] {
        let (sign, node) = (edge & 1, self.at(edge));
        node.references -= 1;
        std::hint::select_unpredictable(
            node.var == var,
            [node.low ^ sign, node.high ^ sign],
            [edge; 2],
        )
    }

    /// Frees the unused nodes of `var`. Their children have all gained new parents.
    fn collect(&mut self, var: u32) {
        let Self {
            members,
            nodes,
            free,
            ..
        } = self;
        members[var as usize].retain(|&place| {
            let Node {
                low,
                high,
                references,
                ..
            } = nodes[place as usize];
            if references == 0 {
                nodes[(low >> 1) as usize].references -= 1;
                nodes[(high >> 1) as usize].references -= 1;
                free.push(place);
            }
            references > 0
        });
    }

    #[inline(always)]
    fn slot_of(&self, low: Edge, high: Edge) -> usize {
        let mut at = slot([0, low, high], self.index.len());
        while let [known_low, known_high, place] = self.index[at]
            && place != 0
            && (known_low, known_high) != (low, high)
        {
            at = (at + 1) & (self.index.len() - 1);
        }
        at
    }

    /// Finds or makes a node, and counts one more reference to it.
    #[inline(always)]
    fn node(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        let mut edge = low;
        if low != high {
            let (sign, low, high) = (low & 1, low & !1, high ^ low & 1);
            let at = self.slot_of(low, high);
            if self.index[at][2] == 0 {
                self.index[at] = [low, high, self.add(var, low, high)];
            }
            edge = self.index[at][2] << 1 | sign;
        }
        self.at(edge).references += 1;
        edge
    }

    /// The old position of the bit at each new position, and the roots in `table`, in that order. Unused bits stay put.
    pub fn finish(self, order: &[u32], table: &mut Table) -> (Vec<usize>, Vec<Edge>) {
        let (mut old_positions, mut edges) = (
            (0..self.members.len() / 2).collect_vec(),
            vec![FALSE; self.nodes.len()],
        );
        let moved = |edges: &[Edge], edge: Edge| edges[(edge >> 1) as usize] ^ edge & 1;
        for (new, &old) in order.iter().copied().sorted_unstable().zip(order).rev() {
            old_positions[new as usize] = old as usize;
            for parity in [1, 0] {
                for &place in &self.members[(2 * old + parity) as usize] {
                    let Node { low, high, .. } = self.nodes[place as usize];
                    edges[place as usize] =
                        table.node(2 * new + parity, moved(&edges, low), moved(&edges, high));
                }
            }
        }
        (
            old_positions,
            self.roots.iter().map(|&root| moved(&edges, root)).collect(),
        )
    }
}
