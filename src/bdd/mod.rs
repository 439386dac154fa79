//! Sets of states and steps, as reduced ordered binary decision diagrams with complement edges.
//!
//! The sets in use share one unique table and one computed cache. Their [`Manager`] knows every
//! live [`Set`], so it can collect garbage and reorder between two operations. It also counts their
//! work, and stops them at a limit. Each bit of state has two adjacent variables, [`now`] and
//! [`next`].
//!
//! An operation goes from `set` through `dispatch` to `kernel`, which works on `table`. Reordering
//! goes from `upkeep`, when `schedule` says so, to `sift`, which works on `forest`.
//!
//! The kernel is our own because operations must be interruptible, share a lasting cache, be
//! counted in repeatable steps, and allow dynamic reordering. The BDD crate, which only this file
//! names, provides the serialised form of a set and a reference for tests.

mod cache;
mod copy;
mod dispatch;
mod edge;
mod forest;
mod handle;
mod kernel;
mod manager;
mod marks;
mod meter;
mod operators;
mod order;
mod samples;
mod schedule;
mod set;
mod sift;
mod table;
#[cfg(test)]
mod tests;
mod threads;
mod upkeep;

use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable};
use rustc_hash::FxHashMap;

pub use self::copy::IsolatedManager;
use self::edge::{Cofactors, Edge};
pub use self::manager::Manager;
use self::order::Level;
pub use self::set::Set;
use self::table::Table;

/// A BDD variable: one bit, in the current or in the next state.
pub type Var = usize;

/// A bit of state.
type Bit = usize;

/// The variable for `bit` in the current state.
pub fn now(bit: Bit) -> Var {
    2 * bit
}

/// The variable for `bit` in the next state.
pub fn next(bit: Bit) -> Var {
    2 * bit + 1
}

/// The bit that `var` is a variable of.
pub fn bit_of(var: Var) -> Bit {
    var / 2
}

/// Whether `var` speaks of the next state.
pub fn is_next(var: Var) -> bool {
    var % 2 == 1
}

/// The number of variables that every serialised diagram declares. It is fixed, because the crate
/// cannot mix diagrams with different counts, and weakening adds bits.
const SERIALISED_LEVELS: u16 = u16::MAX - 2;

/// A set outside any unique table: evicted, or on its way to another manager or thread.
///
/// It is a diagram of the crate's, whose variables are levels. So it has a meaning only together
/// with the order in which it was made.
#[derive(Clone)]
pub struct SerialisedBdd {
    diagram: Arc<Bdd>,
}

impl SerialisedBdd {
    /// Lists the nodes as the crate's own operations do: false, true, and then the rest depth first
    /// with the high child first. The crate has no complement edges, so a node that is reached with
    /// both signs is listed twice.
    fn new(table: &Table, root: Edge) -> Self {
        let terminal_level = Level::from(SERIALISED_LEVELS);
        let mut nodes = vec![
            crate_node(terminal_level, 0, 0),
            crate_node(terminal_level, 1, 1),
        ];
        let mut indices = FxHashMap::from_iter([(Edge::FALSE, 0), (Edge::TRUE, 1)]);
        let mut stack = vec![root];
        while let Some(&edge) = stack.last() {
            if indices.contains_key(&edge) {
                stack.pop();
                continue;
            }
            let Cofactors { low, high } = table.cofactors(edge);
            let Some(&high_index) = indices.get(&high) else {
                stack.push(high);
                continue;
            };
            let Some(&low_index) = indices.get(&low) else {
                stack.push(low);
                continue;
            };
            indices.insert(edge, nodes.len());
            nodes.push(crate_node(table.level(edge), low_index, high_index));
        }
        // The root must come last, so the diagram for false has no node for true.
        nodes.truncate(indices[&root] + 1);
        let diagram = Bdd::from_nodes(&nodes).expect("the nodes are ordered");
        Self {
            diagram: Arc::new(diagram),
        }
    }

    fn size(&self) -> usize {
        self.diagram.size()
    }

    /// Adds the nodes to `table`, and gives the root.
    fn load_into(&self, table: &mut Table) -> Edge {
        let diagram = &*self.diagram;
        let mut edges = vec![Edge::FALSE, Edge::TRUE];
        for index in edges.len()..diagram.size() {
            let pointer = BddPointer::from_index(index);
            let level = diagram.var_of(pointer).to_index() as Level;
            let low = edges[diagram.low_link_of(pointer).to_index()];
            let high = edges[diagram.high_link_of(pointer).to_index()];
            edges.push(table.make_node(level, low, high));
        }
        edges[diagram.size() - 1]
    }
}

fn crate_node(level: Level, low_index: usize, high_index: usize) -> BddNode {
    BddNode {
        var: BddVariable::from_index(level as usize),
        low_link: BddPointer::from_index(low_index),
        high_link: BddPointer::from_index(high_index),
    }
}
