//! Copies sets into a manager of their own, where the order can be fitted to them alone.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::edge::Edge;
use super::manager::Manager;
use super::schedule::Schedule;
use super::set::Set;
use super::{Bit, Var, bit_of, now};
use crate::base::Stop;

/// A manager with the order of another, and some new bits above all of those.
pub struct ExtendedManager {
    pub manager: Manager,
    pub new_bits: Range<Bit>,
}

/// A manager that has a bit for each variable that some sets read. So sifting can also part the two
/// variables of a bit.
pub struct IsolatedManager {
    pub manager: Manager,
    /// The variable of the other manager that each bit stands for.
    origins: Vec<Var>,
}

impl IsolatedManager {
    /// Gives the manager, and copies of `sets` in it. There must be at least one.
    pub fn with_copies_of<const N: usize>(sets: [&Set; N]) -> (Self, [Set; N]) {
        let source = sets[0].manager();
        let read = sets.iter().flat_map(|set| set.support()).copied().unique();
        let origins = read
            .sorted_by_key(|&var| source.level_of(var))
            .collect_vec();
        let bits: FxHashMap<Var, Bit> = origins.iter().copied().zip(0..).collect();
        let variables = (0..origins.len()).map(|bit| vec![bit]).collect_vec();
        let manager = Manager::new(&variables, source.budget().clone());
        let copies = sets.map(|set| manager.copy_in_order(set, |var| now(bits[&var])));
        (Self { manager, origins }, copies)
    }

    /// The variable that `var` of this manager stands for.
    pub fn origin(&self, var: Var) -> Var {
        self.origins[bit_of(var)]
    }

    /// Copies a set of this manager back into `target`. It takes some operations for each node.
    pub fn copy_back(&self, set: &Set, target: &Manager) -> Set {
        // A fold passes on plain values, so each set is stored beside its negation, and goes by its
        // position.
        let mut sets = vec![target.constant(false), target.constant(true)];
        let join = |var, low: usize, high: usize| {
            let condition = target.cube(&[(self.origin(var), true)]);
            let node = (&sets[high] & &condition) | (&sets[low] - &condition);
            sets.extend([node.clone(), !node]);
            sets.len() - 2
        };
        let root = set.fold_diagram(0, 1, join, |position| position ^ 1);
        sets.swap_remove(root)
    }
}

impl Manager {
    pub fn with_bits_on_top(&self, count: usize) -> ExtendedManager {
        let first = self.order().bit_count();
        let order = self.order().with_bits_on_top(count);
        ExtendedManager {
            manager: Self::with_order(order, self.budget().clone(), Some(Schedule::FIRST)),
            new_bits: first..first + count,
        }
    }

    /// Copies a set of another manager node by node. The variables, once renamed, must be in the same
    /// order in both.
    pub fn copy_in_order(&self, set: &Set, rename: impl Fn(Var) -> Var) -> Set {
        let join = |var, low, high| {
            let level = self.level_of(rename(var));
            self.table().make_node(level, low, high)
        };
        let edge = set.fold_diagram(Edge::FALSE, Edge::TRUE, join, |edge| !edge);
        if self.table().is_out_of_memory() {
            Stop::MemoryLimit.raise();
        }
        self.set_of(edge)
    }
}
