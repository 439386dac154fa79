//! The kernel against the BDD crate, and examples of reordering, eviction and limits.

mod truth_tables;

use fastrand::Rng;

use super::{Bdd, BddVariable, Manager, Set, now};
use crate::base::{Budget, Stop, stoppable};

/// A manager whose variables have two bits each.
fn manager_of(bit_count: usize, budget: Budget) -> Manager {
    let variables: Vec<_> = (0..bit_count / 2)
        .map(|pair| vec![2 * pair, 2 * pair + 1])
        .collect();
    Manager::new(&variables, budget)
}

/// A cube over about a third of the first 16 variables.
fn random_cube(manager: &Manager, random: &mut Rng) -> Set {
    let mut literals = Vec::new();
    for var in 0..16 {
        match random.usize(..6) {
            0 => literals.push((var, false)),
            1 => literals.push((var, true)),
            _ => {}
        }
    }
    manager.cube(&literals)
}

fn random_set(manager: &Manager, random: &mut Rng) -> Set {
    let mut set = manager.constant(false);
    for _ in 0..12 {
        set ^= random_cube(manager, random);
    }
    set
}

fn diagram_of(set: &Set) -> Bdd {
    Bdd::clone(&Manager::serialise(set).diagram)
}

/// The first `half` bits equal the next `half`. In the first order, its size is exponential.
fn halves_equal(manager: &Manager, half: usize) -> Set {
    let mut equal = manager.constant(true);
    for bit in 0..half {
        let differs = manager.cube(&[(now(bit), true)]) ^ manager.cube(&[(now(bit + half), true)]);
        equal -= differs;
    }
    equal
}

#[test]
fn the_kernel_agrees_with_the_crate_node_for_node() {
    let manager = manager_of(8, Budget::default());
    let mut random = Rng::with_seed(1);
    let vars = [1, 4, 9];
    for _ in 0..50 {
        let a = random_set(&manager, &mut random);
        let b = random_set(&manager, &mut random);
        let results = [&a & &b, &a | &b, &a - &b, a.and_exists(&b, &vars)];

        // Any operation may reorder, so the operands and levels are read only after the last.
        let x = diagram_of(&a);
        let y = diagram_of(&b);
        let levels = vars.map(|var| BddVariable::from_index(manager.level_of(var) as usize));
        let expected = [
            x.and(&y),
            x.or(&y),
            x.and_not(&y),
            x.and(&y).exists(&levels),
        ];
        assert_eq!(results.map(|set| diagram_of(&set)), expected);
        assert_eq!(a.intersects(&b), !x.and(&y).is_false());
        assert_eq!(a.is_subset(&b), x.and_not(&y).is_false());
    }
}

#[test]
fn reordering_mends_a_bad_order_and_keeps_every_set() {
    let manager = manager_of(80, Budget::default());
    let bystander = random_set(&manager, &mut Rng::with_seed(2));
    let fingerprint = bystander.fingerprint();
    let equal = halves_equal(&manager, 40);
    assert_eq!(bystander.fingerprint(), fingerprint);
    assert_eq!(equal.density(), 0.5f64.powi(40));
    assert!(bystander == random_set(&manager, &mut Rng::with_seed(2)));
}

#[test]
fn an_evicted_set_is_reloaded_whole_and_can_be_restricted() {
    let manager = manager_of(8, Budget::default());
    let idle = random_set(&manager, &mut Rng::with_seed(3));
    let values = [(1, true), (6, false)];
    let expected = diagram_of(&idle.and_exists(&manager.cube(&values), &[1, 6]));
    for _ in 0..8 {
        manager.collect_garbage();
    }
    assert!(idle.handle.loaded_edge().is_none());
    assert_eq!(diagram_of(&idle.restrict(&values)), expected);
}

#[test]
fn limits_hold_inside_an_operation() {
    let manager = manager_of(80, Budget::default().with_memory_limit(20_000));
    assert_eq!(
        stoppable(|| halves_equal(&manager, 40).size()),
        Err(Stop::MemoryLimit)
    );
}
