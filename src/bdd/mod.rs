//! Sets of states and steps, as binary decision diagrams. No other module names the BDD crate.
//!
//! Sets at work share one table of nodes. One that has long been idle is kept as a diagram of the crate's, and so is
//! one on its way to another thread. A [`Manager`] knows every live [`Set`], so it can reorder them all between two
//! operations, and it meters their time and memory. Bit `b` has two adjacent variables, [`now`] and [`next`].

mod forest;
mod kernel;
mod manager;
mod order;
mod set;
mod sift;
mod table;
mod upkeep;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddVariable};

use rustc_hash::FxHashMap;

pub use self::manager::Manager;
pub use self::set::Set;
use self::table::{Edge, FALSE, TRUE, Table};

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

/// The bit that `var` is a variable of.
pub fn bit_of(var: Var) -> Bit {
    var / 2
}

/// Whether `var` speaks of the next state.
pub fn is_next(var: Var) -> bool {
    var % 2 == 1
}

/// The crate's diagram for `root`: negation is spelled out, and the nodes are depth first with the high child first.
fn diagram_of(table: &Table, root: Edge) -> Bdd {
    let node = |level: u32, low: usize, high: usize| BddNode {
        var: BddVariable::from_index(level as usize),
        low_link: BddPointer::from_index(low),
        high_link: BddPointer::from_index(high),
    };
    let mut nodes = vec![node(LEVELS.into(), 0, 0), node(LEVELS.into(), 1, 1)];
    let (mut places, mut pending) = (FxHashMap::from_iter([(FALSE, 0), (TRUE, 1)]), vec![root]);
    while let Some(&edge) = pending.last() {
        let (level, low, high) = table.branches(edge);
        match [edge, low, high].map(|edge| places.get(&edge).copied()) {
            [Some(_), ..] => drop(pending.pop()),
            [_, _, None] => pending.push(high),
            [_, None, _] => pending.push(low),
            [_, Some(low), Some(high)] => {
                places.insert(edge, nodes.len());
                nodes.push(node(level, low, high));
            }
        }
    }
    Bdd::from_nodes(&nodes[..=places[&root]]).expect("the nodes are ordered")
}

fn edge_of(table: &mut Table, diagram: &Bdd) -> Edge {
    let mut edges = vec![FALSE, TRUE];
    for pointer in (2..diagram.size()).map(BddPointer::from_index) {
        let [low, high] = [diagram.low_link_of(pointer), diagram.high_link_of(pointer)]
            .map(|link| edges[link.to_index()]);
        edges.push(table.node(diagram.var_of(pointer).to_index() as u32, low, high));
    }
    edges[diagram.size() - 1]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::base::Stop;
    use crate::base::stoppable;

    /// Its variables have two bits each.
    fn manager_of(bits: usize, budget: Budget) -> Manager {
        Manager::new(
            &(0..bits / 2)
                .map(|pair| vec![2 * pair, 2 * pair + 1])
                .collect::<Vec<_>>(),
            budget,
        )
    }

    fn random_set(manager: &Manager, random: &mut fastrand::Rng) -> Set {
        let mut cube = || {
            manager.cube(
                &(0..16)
                    .filter_map(|var| Some((var, *[false, true].get(random.usize(..6))?)))
                    .collect::<Vec<_>>(),
            )
        };
        (0..12).fold(manager.constant(false), |all, _| &all ^ &cube())
    }

    #[test]
    fn the_kernel_agrees_with_the_crate_node_for_node() {
        let manager = manager_of(8, Budget::default());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (a, b) = (
                random_set(&manager, &mut random),
                random_set(&manager, &mut random),
            );
            let results = [&a & &b, &a | &b, &a - &b, a.and_exists(&b, &[1, 4, 9])];
            // Read only now, since any operation may reorder.
            let (x, y, quantified) = (
                Manager::pack(&a).0,
                Manager::pack(&b).0,
                [1, 4, 9].map(|var| BddVariable::from_index(manager.level_of(var) as usize)),
            );
            assert_eq!(
                results.map(|set| (*Manager::pack(&set).0).clone()),
                [
                    x.and(&y),
                    x.or(&y),
                    x.and_not(&y),
                    x.and(&y).exists(&quantified)
                ]
            );
            assert_eq!(
                (a.intersects(&b), a.is_subset(&b)),
                (!x.and(&y).is_false(), x.and_not(&y).is_false())
            );
        }
    }

    /// The first half of the bits equals the second half: exponential in the order given.
    fn halves_equal(manager: &Manager, half: usize) -> Set {
        let differs =
            |bit| &manager.cube(&[(now(bit), true)]) ^ &manager.cube(&[(now(bit + half), true)]);
        (0..half).fold(manager.constant(true), |all, bit| &all - &differs(bit))
    }

    #[test]
    fn reordering_tames_a_bad_order_and_keeps_every_set() {
        let manager = manager_of(80, Budget::default());
        let bystander = random_set(&manager, &mut fastrand::Rng::with_seed(2));
        let fingerprint = bystander.fingerprint();
        let equal = halves_equal(&manager, 40);
        assert_eq!(bystander.fingerprint(), fingerprint);
        assert_eq!(equal.density(), 0.5f64.powi(40));
        assert!(bystander == random_set(&manager, &mut fastrand::Rng::with_seed(2)));
    }

    #[test]
    fn idle_sets_come_back_whole_and_values_are_put_in() {
        let manager = manager_of(8, Budget::default());
        let (idle, values) = (
            random_set(&manager, &mut fastrand::Rng::with_seed(3)),
            [(1, true), (6, false)],
        );
        let expected = Manager::pack(&idle.and_exists(&manager.cube(&values), &[1, 6])).0;
        (0..8).for_each(|_| manager.collect());
        assert!(idle.0.edge.get().is_none());
        assert_eq!(Manager::pack(&idle.given(&values)).0, expected);
    }

    #[test]
    fn limits_hold_inside_an_operation() {
        let manager = manager_of(80, Budget::default().with_memory_limit(20_000));
        assert_eq!(
            stoppable(|| halves_equal(&manager, 40).size()),
            Err(Stop::MemoryLimit)
        );
    }
}
