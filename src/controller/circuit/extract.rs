//! Turns the strategy into a circuit, by making its choices for all states and inputs at once.
//!
//! For the first step, and for each goal in later steps, the strategy's preferences (see
//! `strategy`) narrow the legal replies to a relation. That relation is made a function one output
//! bit at a time: a bit is 0 if some values of the later bits allow that. Multiplexers then pick
//! the functions that belong to the present phase and goal.

use itertools::Itertools;

use super::aig::{Aig, Port, Signal};
use super::builder::{CircuitBuilder, Latches};
use super::monitors::{Claim, add_monitors};
use crate::bdd::{Set, Var, next};
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::strategy::SymbolicController;
use crate::symbolic::{FormulaStore, Layout, Relation};

/// The circuit of `controller`. With a `claim`, it has monitors for a model checker to prove that.
pub fn extract_circuit(
    store: &FormulaStore,
    controller: &SymbolicController,
    claim: Option<Claim>,
) -> Aig {
    let game = controller.game();
    let goals = &game.structure.sys_goals;
    let mut latches = Latches::new(game.layout.all_bits().count(), goals.len());
    if claim.is_some() {
        latches.add_monitors(goals.len());
    }
    let mut builder = CircuitBuilder::new(&game.layout, latches);
    let is_pursued = add_goal_counter(&mut builder, goals);
    add_outputs(&mut builder, controller, &is_pursued);
    set_latch_updates(&mut builder, &game.layout, &is_pursued);
    builder.aig.assumption_broken = !add_legal_inputs(&mut builder, controller);
    if let Some(claim) = claim {
        add_monitors(&mut builder, store, &game.formulas, claim);
    }
    for encoded in game.layout.variables.iter() {
        let bits = encoded.bits.iter().map(|&bit| builder.signals[&next(bit)]);
        builder.aig.ports.push(Port {
            variable: encoded.variable.clone(),
            bits: bits.collect(),
        });
    }
    builder.aig
}

/// Gives a signal for each goal, which says whether it is pursued in this step.
fn add_goal_counter(builder: &mut CircuitBuilder, goals: &[Set]) -> Vec<Signal> {
    let later_goals = builder.latches.later_goals.clone();
    let mut was_pursued = later_goals
        .map(|latch| builder.aig.latch(latch))
        .collect_vec();
    let no_later_goal = builder.aig.all(was_pursued.iter().map(|&signal| !signal));
    was_pursued.insert(0, no_later_goal);

    let holds_of_latches = goals
        .iter()
        .map(|goal| builder.signal_of(goal))
        .collect_vec();
    let started = builder.started();
    let aig = &mut builder.aig;
    let was_met = holds_of_latches
        .into_iter()
        .map(|holds| aig.and(holds, started))
        .collect_vec();

    let mut is_pursued = Vec::new();
    for goal in 0..goals.len() {
        let previous = (goal + goals.len() - 1) % goals.len();
        let stays = aig.and(was_pursued[goal], !was_met[goal]);
        let arrives = aig.and(was_pursued[previous], was_met[previous]);
        is_pursued.push(aig.or(stays, arrives));
    }
    is_pursued
}

/// Builds the signal of each output, and enters it in the builder's `signals`.
fn add_outputs(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    is_pursued: &[Signal],
) {
    let mut outputs = add_replies(builder, controller, Phase::Initial, 0);
    for (goal, &is_pursued) in is_pursued.iter().enumerate() {
        let applies = builder.aig.and(builder.started(), is_pursued);
        let replies = add_replies(builder, controller, Phase::Step, goal);
        for (output, reply) in outputs.iter_mut().zip(replies) {
            *output = builder.aig.if_then_else(applies, reply, *output);
        }
    }
    for (&var, signal) in controller.outputs.iter().zip(outputs) {
        builder.signals.insert(var, signal);
    }
}

/// Gives the signals that the outputs have in `phase` while `goal` is pursued.
fn add_replies(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    phase: Phase,
    goal: usize,
) -> Vec<Signal> {
    let manager = &controller.game().manager;
    let outputs = &controller.outputs;
    let nearest_goal = prefer(
        &manager.all(controller.sys_rules.at(phase)),
        &controller.y_iterates[goal],
        outputs,
    );
    let live_or_any = [&controller.env_live_states, &manager.constant(true)];
    let staying_live = prefer(&nearest_goal, live_or_any, outputs);
    let by_changes = match phase {
        Phase::Initial => {
            let zeros = controller.known_values(None, &[]);
            controller
                .steps_by_changes
                .iter()
                .map(|steps| steps.restrict(&zeros))
                .collect()
        }
        Phase::Step => controller.steps_by_changes.clone(),
    };
    let fewest_changes = prefer(&staying_live, &by_changes, outputs);
    add_least_solution(builder, fewest_changes, outputs)
}

/// Keeps, for each state and input, only the `replies` in the first of `tiers` that has any.
fn prefer<'a>(replies: &Set, tiers: impl IntoIterator<Item = &'a Set>, outputs: &[Var]) -> Set {
    let mut undecided = replies.clone();
    let mut preferred = replies.manager().constant(false);
    for tier in tiers {
        let in_tier = &undecided & tier;
        let decided = in_tier.exists(outputs);
        let still_undecided = &undecided - &decided;
        preferred |= &in_tier;
        undecided = still_undecided;
    }
    preferred
}

/// Gives signals for the least `outputs` that satisfy `relation`. Each is built from the signals of
/// the earlier ones, so they are entered in the builder's `signals` on the way.
fn add_least_solution(builder: &mut CircuitBuilder, relation: Set, outputs: &[Var]) -> Vec<Signal> {
    // In the end, position `k` has the relation over the first `k` outputs only.
    let mut projections = vec![relation];
    for &var in outputs.iter().rev() {
        projections.push(projections[projections.len() - 1].exists(&[var]));
    }
    projections.reverse();

    let mut signals = Vec::new();
    for (&var, projection) in outputs.iter().zip(&projections[1..]) {
        let may_be_false = builder.signal_of(&projection.restrict(&[(var, false)]));
        builder.signals.insert(var, !may_be_false);
        signals.push(!may_be_false);
    }
    signals
}

fn set_latch_updates(builder: &mut CircuitBuilder, layout: &Layout, is_pursued: &[Signal]) {
    let latches = &builder.latches;
    let updates = &mut builder.aig.latch_updates;
    for (latch, bit) in latches.previous_step.clone().zip(layout.all_bits()) {
        updates[latch] = builder.signals[&next(bit)];
    }
    updates[latches.started] = Signal::TRUE;
    updates[latches.later_goals.clone()].copy_from_slice(&is_pursued[1..]);
}

/// Gives the signal that the inputs are among [`SymbolicController::legal_inputs`].
fn add_legal_inputs(builder: &mut CircuitBuilder, controller: &SymbolicController) -> Signal {
    let manager = &controller.game().manager;
    let outputs = controller.outputs.iter().copied().sorted().collect_vec();
    let is_legal = PerPhase::from_fn(|phase| {
        let can_stay_live =
            Relation::new(manager, controller.bookkeeping_rules.at(phase), &outputs)
                .product(&controller.env_live_states);
        let conditions = controller
            .env_rules
            .at(phase)
            .iter()
            .chain([&can_stay_live]);
        let signals = conditions.map(|set| builder.signal_of(set)).collect_vec();
        builder.aig.all(signals)
    });
    builder.by_phase(is_legal.initial, is_legal.step)
}
