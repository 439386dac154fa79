use fastrand::Rng;

use super::{GateBuilder, PartialFunction};
use crate::base::Budget;
use crate::bdd::{Manager, Set, Var};
use crate::controller::circuit::aig::{Horizon, Node, Signal};
use crate::controller::circuit::effort::Effort;

const VARS: usize = 8;

fn manager_and_builder() -> (Manager, GateBuilder) {
    let bits: Vec<_> = (0..VARS / 2).map(|bit| vec![bit]).collect();
    let mut builder = GateBuilder::default();
    for var in 0..VARS {
        builder.signals.insert(var, builder.aig.add_input());
    }
    (Manager::new(&bits, Budget::default()), builder)
}

fn random_set(manager: &Manager, random: &mut Rng) -> Set {
    let mut set = manager.constant(false);
    for _ in 0..random.usize(..12) {
        let vars = random.choose_multiple(0..VARS, 3);
        let literals: Vec<_> = vars.into_iter().map(|var| (var, random.bool())).collect();
        if random.u8(..4) == 0 {
            set ^= manager.cube(&literals);
        } else {
            set |= manager.cube(&literals);
        }
    }
    set
}

/// The value of `signal`, where `value_of` gives that of each variable.
fn evaluate(builder: &GateBuilder, signal: Signal, value_of: &impl Fn(Var) -> bool) -> bool {
    let value = match builder.aig.node(signal) {
        Node::And(operands) => operands
            .iter()
            .all(|&operand| evaluate(builder, operand, value_of)),
        Node::Input => value_of(signal.node() - 1),
        Node::False | Node::Latch(_) => false,
    };
    value != signal.is_negated()
}

#[test]
fn the_gates_are_the_chosen_function_and_that_fits_the_partial_one() {
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let (manager, mut builder) = manager_and_builder();
        let set = random_set(&manager, random);
        let function = PartialFunction::within(&set, &!random_set(&manager, random));
        let realisation = builder.realise(function.clone(), &mut Effort::default());
        let chosen = realisation.to_set(&manager);
        assert!(function.on.is_subset(&chosen) && !function.off.intersects(&chosen));

        let signal = builder.add_gates(&realisation);
        for row in 0..1 << VARS {
            let value_of = |var: Var| (row >> var) & 1 == 1;
            let expected = chosen.evaluate(|var| Some(value_of(var)));
            assert_eq!(Some(evaluate(&builder, signal, &value_of)), expected);
        }
    }
}

#[test]
fn a_product_of_sums_takes_one_gate_for_each_operator() {
    let (manager, mut builder) = manager_and_builder();
    let var = |var| manager.cube(&[(var, true)]);
    let set = ((var(0) | var(4)) & (var(1) | var(5))) | var(2);
    // Where the last variable holds, anything goes, so it need not be read.
    let function = PartialFunction::within(&(&set ^ var(7)), &!var(7));
    let signal = builder.add_function(function, &mut Effort::default());
    assert_eq!(builder.aig.cone([signal], Horizon::ThisStep).gates.len(), 4);
}
