//! The unique table, which stores each node of every set in use exactly once.
//!
//! Two edges are equal exactly if their functions are, because of these invariants:
//!
//! - A node's level is less than the levels of its children.
//! - A node's children differ, and its low edge is regular.
//! - No two nodes have the same level and children.
//!
//! Also, children are stored before their parents. So garbage collection needs no reference counts:
//! it marks in one pass from the end, and compacts in one pass from the start.

use super::cache::ComputedCache;
use super::edge::{Cofactors, Edge, NodeIndex, TERMINAL, hash_slot};
use super::marks::Marks;
use super::order::{Level, TERMINAL_LEVEL};

const MIN_BUCKETS: usize = 1 << 8;
/// `hash_slot` can address no more.
const MAX_BUCKETS: usize = 1 << 30;

#[derive(Clone, Copy)]
struct Node {
    level: Level,
    children: Cofactors,
    /// The next node in the same bucket, or `TERMINAL` at the end of the chain.
    next: NodeIndex,
}

/// The unique table, with the cache and the marks that refer to its nodes.
pub struct Table {
    nodes: Vec<Node>,
    /// The first node of each hash chain. The length is a power of two.
    buckets: Vec<NodeIndex>,
    pub cache: ComputedCache,
    pub marks: Marks,
    is_out_of_memory: bool,
}

impl Default for Table {
    fn default() -> Self {
        let terminal = Node {
            level: TERMINAL_LEVEL,
            children: Cofactors::both(Edge::FALSE),
            next: TERMINAL,
        };
        Self {
            nodes: vec![terminal],
            buckets: vec![TERMINAL; MIN_BUCKETS],
            cache: ComputedCache::default(),
            marks: Marks::default(),
            is_out_of_memory: false,
        }
    }
}

impl Table {
    /// The number of nodes, with the terminal and any garbage.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of::<Node>() * self.nodes.len()
            + size_of::<NodeIndex>() * self.buckets.len()
            + self.cache.bytes()
            + self.marks.bytes()
    }

    /// Whether the table has failed to grow since the last garbage collection.
    pub fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }

    /// The level of the top variable of `edge`.
    #[inline(always)]
    pub fn level(&self, edge: Edge) -> Level {
        self.nodes[edge.node()].level
    }

    /// The cofactors of `edge` for its top variable. Those of a constant are that constant.
    #[inline(always)]
    pub fn cofactors(&self, edge: Edge) -> Cofactors {
        let children = self.nodes[edge.node()].children;
        children.complemented_if(edge.is_complemented())
    }

    /// The function that is `low` where the variable at `level` is false, and `high` where it is
    /// true. It adds a node only if there is none for that function yet.
    #[inline(always)]
    pub fn make_node(&mut self, level: Level, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        debug_assert!(
            level < self.level(low) && level < self.level(high),
            "a node must be above its children"
        );
        let children = Cofactors { low, high }.canonical();
        let bucket = self.bucket_of(level, children);
        let index = match self.find(bucket, level, children) {
            Some(index) => index,
            None => self.insert(bucket, level, children),
        };
        Edge::to_node(index).complemented_if(low.is_complemented())
    }

    #[inline(always)]
    fn bucket_of(&self, level: Level, children: Cofactors) -> usize {
        hash_slot(level, children.low, children.high, self.buckets.len())
    }

    #[inline(always)]
    fn find(&self, bucket: usize, level: Level, children: Cofactors) -> Option<NodeIndex> {
        let mut index = self.buckets[bucket];
        while index != TERMINAL {
            let node = &self.nodes[index as usize];
            if node.children == children && node.level == level {
                return Some(index);
            }
            index = node.next;
        }
        None
    }

    #[inline(always)]
    fn insert(&mut self, bucket: usize, level: Level, children: Cofactors) -> NodeIndex {
        let index = self.nodes.len() as NodeIndex;
        let next = std::mem::replace(&mut self.buckets[bucket], index);
        self.nodes.push(Node {
            level,
            children,
            next,
        });
        let is_crowded = self.nodes.len() > self.buckets.len() / 4 * 3;
        if is_crowded && !self.is_out_of_memory {
            self.grow();
        }
        index
    }

    /// Doubles the buckets. Memory for the nodes is reserved ahead of need, so that if the system
    /// refuses it, there is still room to stop the operation in good order.
    #[cold]
    fn grow(&mut self) {
        let bucket_count = 2 * self.buckets.len();
        if self.try_reserve_for(bucket_count) {
            self.rehash(bucket_count);
        } else {
            self.is_out_of_memory = true;
        }
    }

    /// Obtains the memory for a table with `bucket_count` buckets, and says whether it could.
    fn try_reserve_for(&mut self, bucket_count: usize) -> bool {
        if bucket_count > MAX_BUCKETS {
            return false;
        }
        let more_nodes = bucket_count - self.nodes.len();
        let more_buckets = bucket_count - self.buckets.len();
        self.nodes.try_reserve_exact(more_nodes).is_ok()
            && self.buckets.try_reserve_exact(more_buckets).is_ok()
            && self.cache.try_grow_towards(cache_slots_for(bucket_count))
    }

    fn rehash(&mut self, bucket_count: usize) {
        self.buckets.clear();
        self.buckets.resize(bucket_count, TERMINAL);
        for (index, node) in self.nodes.iter_mut().enumerate().skip(1) {
            let Cofactors { low, high } = node.children;
            let bucket = hash_slot(node.level, low, high, bucket_count);
            node.next = std::mem::replace(&mut self.buckets[bucket], index as NodeIndex);
        }
    }

    #[inline(always)]
    pub fn mark(&mut self, edge: Edge, value: u32) {
        self.marks.set(edge, value, self.nodes.len());
    }

    /// The inner nodes under `roots`, as regular edges, children first. Each is left marked with
    /// its position in the list.
    pub fn reachable(&mut self, roots: &[Edge]) -> Vec<Edge> {
        let mut found = Vec::new();
        let mut stack = roots.to_vec();
        self.marks.clear();
        while let Some(&edge) = stack.last() {
            let Cofactors { low, high } = self.cofactors(edge);
            if !self.is_unvisited(edge) {
                stack.pop();
            } else if self.is_unvisited(high) {
                stack.push(high);
            } else if self.is_unvisited(low) {
                stack.push(low);
            } else {
                self.mark(edge, found.len() as u32);
                found.push(edge.regular());
            }
        }
        found
    }

    #[inline(always)]
    fn is_unvisited(&self, edge: Edge) -> bool {
        !edge.is_constant() && self.marks.get(edge).is_none()
    }

    /// Computes a value for each of `roots` from the bottom up, visiting each node once.
    ///
    /// `join` gets a node's level and the values of its low and high edges. `negate` gives the
    /// value of a complemented edge from that of its node.
    pub fn fold<T: Copy>(
        &mut self,
        roots: &[Edge],
        if_false: T,
        if_true: T,
        mut join: impl FnMut(Level, T, T) -> T,
        negate: impl Fn(T) -> T,
    ) -> Vec<T> {
        let nodes = self.reachable(roots);
        let value_of = |edge: Edge, values: &[T]| match self.marks.get(edge) {
            Some(position) if edge.is_complemented() => negate(values[position as usize]),
            Some(position) => values[position as usize],
            // Every inner node has a mark, so this is a constant.
            None if edge == Edge::TRUE => if_true,
            None => if_false,
        };
        let mut values = Vec::with_capacity(nodes.len());
        for node in nodes {
            let children = self.cofactors(node);
            let low = value_of(children.low, &values);
            let high = value_of(children.high, &values);
            values.push(join(self.level(node), low, high));
        }
        roots.iter().map(|&root| value_of(root, &values)).collect()
    }

    /// Frees every node that `roots` do not reach, renumbers the rest, and updates `roots`.
    ///
    /// Cache entries about the remaining nodes are kept. The buckets and the cache are halved if
    /// they were mostly unused, so that a past peak does not slow later work.
    pub fn collect_garbage(&mut self, roots: &mut [Edge]) {
        let mut bucket_count = self.buckets.len();
        let is_sparse = bucket_count > MIN_BUCKETS.max(4 * self.nodes.len());
        if is_sparse {
            bucket_count /= 2;
        }

        let is_live = self.live_nodes(roots);
        let renumbering = self.compact(&is_live);
        for root in roots.iter_mut() {
            *root = renumbering.of_live(*root);
        }
        self.cache
            .renumber(cache_slots_for(bucket_count), |edge| renumbering.of(edge));
        self.rehash(bucket_count);
        self.marks.clear();
        self.is_out_of_memory = false;

        self.debug_assert_invariants();
        debug_assert!(
            !self.live_nodes(roots)[1..].contains(&false),
            "garbage survived a collection"
        );
    }

    /// For each node, whether `roots` reach it.
    fn live_nodes(&self, roots: &[Edge]) -> Vec<bool> {
        let mut is_live = vec![false; self.nodes.len()];
        for root in roots {
            is_live[root.node()] = true;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_live[index] {
                is_live[node.children.low.node()] = true;
                is_live[node.children.high.node()] = true;
            }
        }
        is_live
    }

    /// Moves the live nodes to the front, in their order, and drops the rest. It leaves the hash
    /// chains invalid.
    fn compact(&mut self, is_live: &[bool]) -> Renumbering {
        let mut renumbering = Renumbering {
            new_indices: vec![TERMINAL; self.nodes.len()],
        };
        let mut kept = 1;
        for index in (1..is_live.len()).filter(|&index| is_live[index]) {
            let node = self.nodes[index];
            let children = Cofactors {
                low: renumbering.of_live(node.children.low),
                high: renumbering.of_live(node.children.high),
            };
            self.nodes[kept] = Node { children, ..node };
            renumbering.new_indices[index] = kept as NodeIndex;
            kept += 1;
        }
        self.nodes.truncate(kept);
        renumbering
    }

    /// In a debug build, checks the invariants in the file's header, in one pass over the nodes.
    pub fn debug_assert_invariants(&self) {
        if !cfg!(debug_assertions) {
            return;
        }
        for (index, node) in self.nodes.iter().enumerate().skip(1) {
            debug_assert!(node.children.is_reduced_and_canonical());
            for child in [node.children.low, node.children.high] {
                debug_assert!(child.node() < index, "a child is stored after its parent");
                debug_assert!(node.level < self.level(child), "levels are out of order");
            }
            let bucket = self.bucket_of(node.level, node.children);
            debug_assert_eq!(
                self.find(bucket, node.level, node.children),
                Some(index as NodeIndex),
                "a node is stored twice, or is missing from its bucket"
            );
        }
    }
}

/// The size of cache that suits a table with this many buckets.
fn cache_slots_for(bucket_count: usize) -> usize {
    bucket_count / 2
}

/// Where a garbage collection has moved the nodes.
struct Renumbering {
    /// By old index. A freed node has `TERMINAL`.
    new_indices: Vec<NodeIndex>,
}

impl Renumbering {
    #[inline(always)]
    fn of_live(&self, edge: Edge) -> Edge {
        Edge::to_node(self.new_indices[edge.node()]).complemented_if(edge.is_complemented())
    }

    /// `None` if the node of `edge` was freed.
    #[inline(always)]
    fn of(&self, edge: Edge) -> Option<Edge> {
        let is_freed = !edge.is_constant() && self.new_indices[edge.node()] == TERMINAL;
        if is_freed {
            None
        } else {
            Some(self.of_live(edge))
        }
    }
}
