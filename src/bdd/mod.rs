//! Sets of states and steps, as binary decision diagrams. No other module names the BDD crate.
//!
//! The crate's diagrams stand alone, with a fixed order. A [`Manager`] knows every live [`Set`], so it can
//! reorder them all between two operations, and it meters their time and memory. Bit `b` has two adjacent
//! variables, [`now`] and [`next`], which move together.

mod kernel;
mod manager;
mod sift;

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};
use std::rc::Rc;
use std::sync::Arc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable};

use self::kernel::Operation;
pub use self::manager::Manager;

/// Fixed, since the crate cannot mix diagrams with different counts and weakening adds bits.
const LEVELS: u16 = u16::MAX - 2;

pub type Var = usize;
/// A bit of state, which has two variables.
type Bit = usize;

pub fn now(bit: Bit) -> Var {
    2 * bit
}

pub fn next(bit: Bit) -> Var {
    2 * bit + 1
}

/// A node as plain numbers: level, low child, high child. Children 0 and 1 are the constants.
type Node = [u32; 3];

const TERMINALS: [Node; 2] = [[LEVELS as u32, 0, 0], [LEVELS as u32, 1, 1]];

#[inline(always)]
fn node_of(diagram: &Bdd, index: u32) -> Node {
    let pointer = BddPointer::from_index(index as usize);
    let [low, high] = [diagram.low_link_of(pointer), diagram.high_link_of(pointer)].map(|link| link.to_index() as u32);
    [diagram.var_of(pointer).to_index() as u32, low, high]
}

fn nodes_of(diagram: &Bdd) -> impl Iterator<Item = Node> {
    (0..diagram.size() as u32).map(|index| node_of(diagram, index))
}

/// `nodes` are reduced and in the crate's canonical order, which is depth first with the high child first.
fn diagram_of(nodes: impl Iterator<Item = Node>) -> Bdd {
    let link = |index: u32| BddPointer::from_index(index as usize);
    let node = |[level, low, high]: Node| BddNode {
        var: BddVariable::from_index(level as usize),
        low_link: link(low),
        high_link: link(high),
    };
    Bdd::from_nodes(&nodes.map(node).collect::<Vec<_>>()).expect("the nodes are ordered")
}

/// The diagram under `root` in a store that holds other nodes too. `places` is all zeros before and after.
fn extract(root: u32, node: impl Fn(u32) -> Node, places: &mut [u32]) -> Bdd {
    let mut nodes = TERMINALS[..=root.min(1) as usize].to_vec();
    let (mut path, mut visited) = (vec![root], Vec::new());
    while let Some(&index) = path.last().filter(|&&index| index > 1) {
        let [level, low, high] = node(index);
        let place =
            |child: u32| if child < 2 { Some(child) } else { Some(places[child as usize]).filter(|&place| place != 0) };
        match (place(low), place(high)) {
            (_, None) => path.push(high),
            (None, _) => path.push(low),
            (Some(low), Some(high)) => {
                places[index as usize] = nodes.len() as u32;
                nodes.push([level, low, high]);
                visited.extend(path.pop());
            }
        }
    }
    visited.into_iter().for_each(|index| places[index as usize] = 0);
    diagram_of(nodes.into_iter())
}

/// A Boolean function of the variables. Cloning is cheap, and `==` compares functions.
#[derive(Clone)]
pub struct Set(Rc<Handle>);

struct Handle {
    diagram: RefCell<Arc<Bdd>>,
    manager: Manager,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.manager.release(self.diagram.get_mut().size());
    }
}

impl Set {
    pub fn manager(&self) -> &Manager {
        &self.0.manager
    }

    fn diagram(&self) -> Arc<Bdd> {
        self.0.diagram.borrow().clone()
    }

    pub fn size(&self) -> usize {
        self.0.diagram.borrow().size()
    }

    pub fn is_empty(&self) -> bool {
        self.0.diagram.borrow().is_false()
    }

    pub fn is_full(&self) -> bool {
        self.0.diagram.borrow().is_true()
    }

    /// Equal for equal sets, in any order: the function's polynomial at a fixed point, modulo a prime.
    pub fn fingerprint(&self) -> u64 {
        const PRIME: u128 = (1 << 61) - 1;
        let (diagram, order, mut values) = (self.diagram(), self.manager().order(), vec![0, 1]);
        for [level, low, high] in nodes_of(&diagram).skip(2) {
            let weight =
                u128::from(rustc_hash::FxBuildHasher.hash_one((order.var_at(level) as u64 + 7).pow(3))) % PRIME;
            values.push((values[low as usize] * (PRIME + 1 - weight) + values[high as usize] * weight) % PRIME);
        }
        values[diagram.size() - 1] as u64
    }

    /// `exists vars. self & other`, without building the conjunction.
    pub fn and_exists(&self, other: &Self, vars: &[Var]) -> Self {
        if vars.is_empty() { self & other } else { self.manager().apply(Operation::AndExists(vars), self, other) }
    }

    pub fn exists(&self, vars: &[Var]) -> Self {
        self.and_exists(&self.manager().constant(true), vars)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.manager().apply(Operation::Intersects, self, other).is_full()
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.manager().apply(Operation::Escapes, self, other).is_empty()
    }

    /// This set where the variables have the given values, as a function of the rest.
    pub fn given(&self, values: &[(Var, bool)]) -> Self {
        self.and_exists(&self.manager().cube(values), &values.iter().map(|value| value.0).collect::<Vec<_>>())
    }

    fn moved(&self, level: impl Fn(u32) -> u32) -> Self {
        let diagram = self.diagram();
        let nodes = nodes_of(&diagram).map(|[old, low, high]| [if low == high { old } else { level(old) }, low, high]);
        self.manager().adopt(diagram_of(nodes).into())
    }

    /// A set of current states as a set of next states.
    pub fn primed(&self) -> Self {
        self.moved(|level| level | 1)
    }

    pub fn unprimed(&self) -> Self {
        self.moved(|level| level & !1)
    }

    /// The variables that the set depends on, in ascending order.
    pub fn support(&self) -> Vec<Var> {
        let (diagram, order) = (self.diagram(), self.manager().order());
        let levels: rustc_hash::FxHashSet<u32> = nodes_of(&diagram).skip(2).map(|node| node[0]).collect();
        let mut vars: Vec<Var> = levels.into_iter().map(|level| order.var_at(level)).collect();
        vars.sort_unstable();
        vars
    }

    /// The share of all valuations that the set holds.
    pub fn density(&self) -> f64 {
        let mut shares = vec![0.0, 1.0];
        for [_, low, high] in nodes_of(&self.diagram()).skip(2) {
            shares.push((shares[low as usize] + shares[high as usize]) / 2.0);
        }
        shares[self.size() - 1]
    }

    /// The function's value, unless it depends on a variable that `value` leaves open.
    pub fn evaluate(&self, value: impl Fn(Var) -> Option<bool>) -> Option<bool> {
        let (diagram, order) = (self.0.diagram.borrow(), self.manager().order());
        let mut index = diagram.size() as u32 - 1;
        while index > 1 {
            let [level, low, high] = node_of(&diagram, index);
            index = if value(order.var_at(level))? { high } else { low };
        }
        Some(index == 1)
    }

    /// The least valuation of `vars` in a set that is not empty; the first variable weighs most.
    /// It does not depend on the diagram's order, so runs repeat exactly.
    pub fn least(&self, vars: &[Var]) -> Vec<(Var, bool)> {
        let (diagram, support, order) = (self.diagram(), self.support(), self.manager().order());
        let mut fixed = rustc_hash::FxHashMap::default();
        let choose = |&var: &Var| {
            if support.binary_search(&var).is_err() {
                return (var, false);
            }
            fixed.insert(order.level_of(var), false);
            let mut possible = vec![false, true];
            for [level, low, high] in nodes_of(&diagram).skip(2) {
                let value = fixed.get(&level).copied();
                possible.push(
                    (value != Some(true) && possible[low as usize])
                        || (value != Some(false) && possible[high as usize]),
                );
            }
            let value = !possible[diagram.size() - 1];
            fixed.insert(order.level_of(var), value);
            (var, value)
        };
        vars.iter().map(choose).collect()
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || *self.0.diagram.borrow() == *other.0.diagram.borrow()
    }
}

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        self.manager().adopt(self.diagram().not().into())
    }
}

macro_rules! operator {
    ($($trait:ident $method:ident $operation:ident),*) => {$(
        impl $trait for &Set {
            type Output = Set;

            fn $method(self, other: Self) -> Set {
                self.manager().apply(Operation::$operation, self, other)
            }
        }
    )*};
}

operator!(BitAnd bitand And, BitOr bitor Or, Sub sub AndNot, BitXor bitxor Xor);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::base::Stop;
    use crate::base::stoppable;

    fn random_set(manager: &Manager, random: &mut fastrand::Rng) -> Set {
        let mut cube = || {
            manager.cube(
                &(0..16).filter_map(|var| Some((var, *[false, true].get(random.usize(..6))?))).collect::<Vec<_>>(),
            )
        };
        (0..12).fold(manager.constant(false), |all, _| &all ^ &cube())
    }

    #[test]
    fn the_kernel_agrees_with_the_crate_node_for_node() {
        let manager = Manager::new((0..8).collect(), Budget::default());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (a, b) = (random_set(&manager, &mut random), random_set(&manager, &mut random));
            let results = [&a & &b, &a | &b, &a - &b, a.and_exists(&b, &[1, 4, 9])];
            // Read only now, since any operation may reorder.
            let (x, y, quantified) = (
                a.diagram(),
                b.diagram(),
                [1, 4, 9].map(|var| BddVariable::from_index(manager.level_of(var) as usize)),
            );
            assert_eq!(
                results.map(|set| (*set.diagram()).clone()),
                [x.and(&y), x.or(&y), x.and_not(&y), x.and(&y).exists(&quantified)]
            );
            assert_eq!((a.intersects(&b), a.is_subset(&b)), (!x.and(&y).is_false(), x.and_not(&y).is_false()));
        }
    }

    /// The first half of the bits equals the second half: exponential in the order given.
    fn halves_equal(manager: &Manager, half: usize) -> Set {
        let differs = |bit| &manager.cube(&[(now(bit), true)]) ^ &manager.cube(&[(now(bit + half), true)]);
        (0..half).fold(manager.constant(true), |all, bit| &all - &differs(bit))
    }

    #[test]
    fn reordering_tames_a_bad_order_and_keeps_every_set() {
        let manager = Manager::new((0..80).collect(), Budget::default());
        let bystander = random_set(&manager, &mut fastrand::Rng::with_seed(2));
        let fingerprint = bystander.fingerprint();
        let equal = halves_equal(&manager, 40);
        assert_eq!(bystander.fingerprint(), fingerprint);
        assert_eq!(equal.density(), 0.5f64.powi(40));
        assert!(bystander == random_set(&manager, &mut fastrand::Rng::with_seed(2)));
    }

    #[test]
    fn limits_hold_inside_an_operation() {
        let manager = Manager::new((0..80).collect(), Budget::default().with_memory_limit(20_000));
        assert_eq!(stoppable(|| halves_equal(&manager, 40).size()), Err(Stop::MemoryLimit));
    }
}
