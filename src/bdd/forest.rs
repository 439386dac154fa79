//! A copy of all live diagrams, in a form that lets adjacent variables swap places.
//!
//! The unique table is built for fast operations: it has no reference counts, and no list of the
//! nodes at a level. Sifting needs both, so it works on this copy and writes the result back.
//!
//! Within the forest, a variable is named by the level that it had when the copy was made, and a
//! bit by its position then. The forest does not record the current order; the sifter does.

use itertools::Itertools;

use super::edge::{Cofactors, Edge, NodeIndex, TERMINAL, hash_slot};
use super::order::{Level, Position, TERMINAL_LEVEL, Time};
use super::table::Table;

#[derive(Clone, Copy)]
struct Node {
    var: Level,
    children: Cofactors,
    /// The edges to this node from other nodes and from the roots.
    references: u32,
}

/// A set of roots, with one bit for each. Roots share bits if there are more than 128.
type RootMask = u128;

#[derive(Clone, Default)]
pub struct Forest {
    nodes: Vec<Node>,
    /// The unused entries of `nodes`.
    free: Vec<NodeIndex>,
    /// The nodes of each variable.
    nodes_of: Vec<Vec<NodeIndex>>,
    roots: Vec<Edge>,
    /// The roots that depend on each variable. Two variables with none in common do not interact,
    /// so swapping them changes no node.
    dependent_roots: Vec<RootMask>,
    /// During a swap, the unique table of the variable that moves down.
    subtable: Subtable,
    /// The buffer for the nodes that a swap rewrites, kept to save allocating it each time.
    spare_buffer: Vec<NodeIndex>,
}

/// What sifting leaves in the unique table.
pub struct Reordered {
    /// For each new position, the old position of the bit that is there.
    pub old_positions: Vec<Position>,
    pub roots: Vec<Edge>,
}

impl Forest {
    pub fn new(table: &mut Table, roots: &[Edge], bit_count: usize) -> Self {
        let terminal = Node {
            var: TERMINAL_LEVEL,
            children: Cofactors::both(Edge::FALSE),
            references: 0,
        };
        let mut forest = Self {
            nodes: vec![terminal],
            nodes_of: vec![Vec::new(); 2 * bit_count],
            dependent_roots: vec![0; 2 * bit_count],
            ..Self::default()
        };
        forest.roots = table.fold(
            roots,
            Edge::FALSE,
            Edge::TRUE,
            |var, low, high| Edge::to_node(forest.add_node(var, Cofactors { low, high })),
            |edge| !edge,
        );
        for root in &forest.roots {
            forest.nodes[root.node()].references += 1;
        }
        forest.find_dependent_roots();
        forest
    }

    /// Fills in `dependent_roots`. Children must be stored before their parents, as they are until
    /// the first swap.
    fn find_dependent_roots(&mut self) {
        let mut reached_from: Vec<RootMask> = vec![0; self.nodes.len()];
        for (position, root) in self.roots.iter().enumerate() {
            reached_from[root.node()] |= 1 << (position % RootMask::BITS as usize);
        }
        for (index, node) in self.nodes.iter().enumerate().skip(1).rev() {
            let roots = reached_from[index];
            self.dependent_roots[node.var as usize] |= roots;
            reached_from[node.children.low.node()] |= roots;
            reached_from[node.children.high.node()] |= roots;
        }
    }

    /// The number of nodes, with the terminal.
    pub fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    fn bit_count(&self) -> Position {
        (self.nodes_of.len() / 2) as Position
    }

    /// The number of nodes that the two variables of `bit` have.
    pub fn width_of(&self, bit: Position) -> usize {
        let now = Time::Now.level_at(bit);
        let next = Time::Next.level_at(bit);
        self.nodes_of[now as usize].len() + self.nodes_of[next as usize].len()
    }

    /// The bits that some root depends on.
    pub fn bits_in_use(&self) -> Vec<Position> {
        (0..self.bit_count())
            .filter(|&bit| self.width_of(bit) > 0)
            .collect()
    }

    /// Copies all that swaps change. Going back to a copy is far quicker than undoing many swaps.
    pub fn copy_nodes_from(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.free.clone_from(&other.free);
        self.nodes_of.clone_from(&other.nodes_of);
    }

    /// Adds a node that has no references yet.
    #[inline(always)]
    fn add_node(&mut self, var: Level, children: Cofactors) -> NodeIndex {
        let node = Node {
            var,
            children,
            references: 0,
        };
        let index = match self.free.pop() {
            Some(index) => {
                self.nodes[index as usize] = node;
                index
            }
            None => {
                self.nodes.push(node);
                (self.nodes.len() - 1) as NodeIndex
            }
        };
        self.nodes[children.low.node()].references += 1;
        self.nodes[children.high.node()].references += 1;
        self.nodes_of[var as usize].push(index);
        index
    }

    /// Moves the bit `upper` from just above `lower` to just below it, and gives the cost.
    pub fn swap_bits(&mut self, upper: Position, lower: Position) -> u64 {
        let mut cost = 0;
        for upper_time in [Time::Next, Time::Now] {
            for lower_time in [Time::Now, Time::Next] {
                cost += self.swap(upper_time.level_at(upper), lower_time.level_at(lower));
            }
        }
        cost
    }

    /// Moves the variable `x` from just above `y` to just below it, and gives the cost.
    ///
    /// Each node of `x` that has a child in `y` is rewritten in place, so that it keeps its
    /// function and the edges to it stay valid:
    ///
    /// ```text
    /// x ? (y ? f11 : f10) : (y ? f01 : f00)   becomes   y ? (x ? f11 : f01) : (x ? f10 : f00)
    /// ```
    fn swap(&mut self, x: Level, y: Level) -> u64 {
        /// What rewriting a node costs, where looking at one costs 1.
        const REWRITE_COST: usize = 4;

        if self.dependent_roots[x as usize] & self.dependent_roots[y as usize] == 0 {
            return 1;
        }
        let width = self.nodes_of[x as usize].len();
        let mut parents = self.take_parents(x, y);
        let cost = 1 + width + REWRITE_COST * parents.len();
        if !parents.is_empty() {
            // Each parent leaves `x`, and adds at most two nodes to it.
            self.fill_subtable(x, width + parents.len());
            for &parent in &parents {
                self.rewrite(parent, x, y);
            }
            self.free_unreferenced(y);
            self.nodes_of[y as usize].append(&mut parents);
        }
        self.spare_buffer = parents;
        cost as u64
    }

    /// Removes from the list of `x` the nodes that have a child in `y`, and returns them.
    fn take_parents(&mut self, x: Level, y: Level) -> Vec<NodeIndex> {
        let list = &mut self.nodes_of[x as usize];
        let mut parents = std::mem::take(&mut self.spare_buffer);
        parents.resize(list.len(), TERMINAL);
        let mut kept = 0;
        let mut taken = 0;
        // The processor cannot predict which nodes are parents, so this loop has no branch: it
        // writes each node to both lists, and advances in only one.
        for position in 0..list.len() {
            let index = list[position];
            let Cofactors { low, high } = self.nodes[index as usize].children;
            let is_parent = (self.nodes[low.node()].var == y) | (self.nodes[high.node()].var == y);
            list[kept] = index;
            parents[taken] = index;
            kept += usize::from(!is_parent);
            taken += usize::from(is_parent);
        }
        list.truncate(kept);
        parents.truncate(taken);
        parents
    }

    /// Makes `subtable` hold the nodes of `var`, with room for `capacity` nodes in all.
    #[inline(always)]
    fn fill_subtable(&mut self, var: Level, capacity: usize) {
        self.subtable.reset(capacity);
        for &index in &self.nodes_of[var as usize] {
            let children = self.nodes[index as usize].children;
            let slot = self.subtable.find_slot(children);
            self.subtable.slots[slot] = Slot { children, index };
        }
    }

    /// Turns a node of `x` into the node of `y` with the same function. See [`Self::swap`].
    #[inline(always)]
    fn rewrite(&mut self, index: NodeIndex, x: Level, y: Level) {
        let old = self.nodes[index as usize].children;
        let where_x_false = self.release(old.low, y);
        let where_x_true = self.release(old.high, y);
        let children = Cofactors {
            low: self.acquire(x, where_x_false.low, where_x_true.low),
            high: self.acquire(x, where_x_false.high, where_x_true.high),
        };
        debug_assert!(children.is_reduced_and_canonical());
        let node = &mut self.nodes[index as usize];
        node.var = y;
        node.children = children;
    }

    /// Drops a reference to `edge`, and gives its cofactors for `var`.
    #[inline(always)]
    fn release(&mut self, edge: Edge, var: Level) -> Cofactors {
        let node = &mut self.nodes[edge.node()];
        node.references -= 1;
        std::hint::select_unpredictable(
            node.var == var,
            node.children.complemented_if(edge.is_complemented()),
            Cofactors::both(edge),
        )
    }

    /// Finds or makes the function `var ? high : low`, and adds a reference to it. `subtable` must
    /// hold the nodes of `var`.
    #[inline(always)]
    fn acquire(&mut self, var: Level, low: Edge, high: Edge) -> Edge {
        let edge = if low == high {
            low
        } else {
            let children = Cofactors { low, high }.canonical();
            let slot = self.subtable.find_slot(children);
            let mut index = self.subtable.slots[slot].index;
            if index == TERMINAL {
                index = self.add_node(var, children);
                self.subtable.slots[slot] = Slot { children, index };
            }
            Edge::to_node(index).complemented_if(low.is_complemented())
        };
        self.nodes[edge.node()].references += 1;
        edge
    }

    /// Frees the nodes of `var` that a swap has left without references. It need not recurse, since
    /// the swap has given their children new parents.
    fn free_unreferenced(&mut self, var: Level) {
        let nodes = &mut self.nodes;
        let free = &mut self.free;
        self.nodes_of[var as usize].retain(|&index| {
            let node = nodes[index as usize];
            if node.references > 0 {
                return true;
            }
            nodes[node.children.low.node()].references -= 1;
            nodes[node.children.high.node()].references -= 1;
            free.push(index);
            false
        });
    }

    /// Writes the diagrams into the empty `table`. `order` lists the bits in use from top to
    /// bottom, as the swaps have left them. They share out their old positions; unused bits keep
    /// theirs.
    pub fn write_back(self, order: &[Position], table: &mut Table) -> Reordered {
        self.debug_assert_reference_counts();
        let mut old_positions = (0..self.bit_count()).collect_vec();
        let mut copies = vec![Edge::FALSE; self.nodes.len()];
        let new_positions = order.iter().copied().sorted_unstable();
        // From the bottom up, so that children are copied before their parents.
        for (new_position, &bit) in new_positions.zip(order).rev() {
            old_positions[new_position as usize] = bit;
            for time in [Time::Next, Time::Now] {
                let level = time.level_at(new_position);
                for &index in &self.nodes_of[time.level_at(bit) as usize] {
                    let children = self.nodes[index as usize].children;
                    let low = copy_of(children.low, &copies);
                    let high = copy_of(children.high, &copies);
                    copies[index as usize] = table.make_node(level, low, high);
                }
            }
        }
        // The table would have merged a duplicate, and skipped a node with equal children.
        debug_assert_eq!(table.size(), self.size(), "sifting left a needless node");
        table.debug_assert_invariants();
        Reordered {
            old_positions,
            roots: self
                .roots
                .iter()
                .map(|&root| copy_of(root, &copies))
                .collect(),
        }
    }

    /// In a debug build, counts the references afresh, and checks that no node is without one.
    fn debug_assert_reference_counts(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        let mut references = vec![0; self.nodes.len()];
        for root in &self.roots {
            references[root.node()] += 1;
        }
        for &index in self.nodes_of.iter().flatten() {
            let children = self.nodes[index as usize].children;
            references[children.low.node()] += 1;
            references[children.high.node()] += 1;
        }
        for (var, list) in self.nodes_of.iter().enumerate() {
            for &index in list {
                let node = self.nodes[index as usize];
                debug_assert_eq!(node.var as usize, var, "a node is in the wrong list");
                debug_assert_eq!(node.references, references[index as usize]);
                debug_assert!(node.references > 0, "an unreferenced node was not freed");
            }
        }
    }
}

/// The table's edge for an edge of the forest. `copies` has the table's edge for each node.
fn copy_of(edge: Edge, copies: &[Edge]) -> Edge {
    copies[edge.node()].complemented_if(edge.is_complemented())
}

/// The nodes of one variable by their children: a hash table with linear probing.
#[derive(Clone, Default)]
struct Subtable {
    /// The length is a power of two.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy)]
struct Slot {
    children: Cofactors,
    /// `TERMINAL` in an empty slot.
    index: NodeIndex,
}

impl Subtable {
    /// Empties the table, and sizes it to be at most half full with `capacity` nodes.
    #[inline(always)]
    fn reset(&mut self, capacity: usize) {
        let empty = Slot {
            children: Cofactors::both(Edge::FALSE),
            index: TERMINAL,
        };
        self.slots.clear();
        self.slots.resize((2 * capacity).next_power_of_two(), empty);
    }

    /// The slot of the node with these children, or else the empty slot where it belongs.
    #[inline(always)]
    fn find_slot(&self, children: Cofactors) -> usize {
        let mut position = hash_slot(0, children.low, children.high, self.slots.len());
        loop {
            let slot = self.slots[position];
            if slot.index == TERMINAL || slot.children == children {
                return position;
            }
            position = (position + 1) & (self.slots.len() - 1);
        }
    }
}
