//! Turns the strategy into a circuit, by making its choices for all states and inputs at once.
//!
//! For the first step, and for each goal in later steps, the preferences of each kind of reply (see
//! `choice`) narrow the legal replies to a relation. That relation is made a function one output
//! bit at a time: a bit is 0 if some values of the later bits allow that. Multiplexers then pick
//! the functions that belong to the present phase, goal and kind.

use itertools::Itertools;

use super::aig::{Aig, Port, Signal};
use super::builder::{CircuitBuilder, Latches};
use super::monitors::{Claim, add_monitors};
use super::stages::{KindSignals, add_stage_counter};
use crate::bdd::{Set, Var, next};
use crate::controller::choice::{Choice, Preference};
use crate::controller::phase::{PerPhase, Phase};
use crate::controller::stage::Stage;
use crate::controller::strategy::SymbolicController;
use crate::symbolic::{FormulaStore, Layout, Relation};

/// The circuit of `controller`. With a `claim`, it has monitors for a model checker to prove that.
pub fn extract_circuit(
    store: &FormulaStore,
    controller: &SymbolicController,
    claim: Option<Claim>,
) -> Aig {
    let game = controller.game();
    let layout = controller.layout();
    let has_original = controller.best_effort.is_some();
    let stage_count = if has_original {
        Stage::all().count()
    } else {
        1
    };
    let goal_count = controller.goals().len();
    let mut latches = Latches::new(layout.all_bits().count(), goal_count, stage_count);
    if claim.is_some() {
        latches.add_monitors(game.structure.sys_goals.len());
    }
    let mut builder = CircuitBuilder::new(layout, latches);
    let goals = add_goal_counter(&mut builder, controller);
    let kinds = if has_original {
        let has_new_goal = builder.aig.any(goals.is_new);
        add_stage_counter(&mut builder, controller, has_new_goal)
    } else {
        KindSignals::ONLY_PROGRESS
    };
    add_outputs(&mut builder, controller, &goals.is_pursued, &kinds);
    set_latch_updates(&mut builder, layout, &goals.is_pursued);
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

/// Each list has a signal for each goal.
#[derive(Default)]
struct GoalSignals {
    /// Whether it is pursued in this step.
    is_pursued: Vec<Signal>,
    /// Whether its pursuit begins in this step, because that of the goal before it is over.
    is_new: Vec<Signal>,
}

fn add_goal_counter(builder: &mut CircuitBuilder, controller: &SymbolicController) -> GoalSignals {
    let goals = controller.goals();
    let was_pursued = builder.one_hot(builder.latches.later_goals.clone());
    let was_in_first_stage = builder.one_hot(builder.latches.later_stages.clone())[0];
    let holds_of_latches = goals
        .iter()
        .map(|goal| builder.signal_of(goal))
        .collect_vec();
    let started = builder.started();
    let aig = &mut builder.aig;
    let mut is_over = Vec::new();
    for (goal, holds) in holds_of_latches.into_iter().enumerate() {
        let was_met = aig.and(holds, started);
        if controller.is_promised(goal) {
            is_over.push(was_met);
        } else {
            is_over.push(aig.or(was_met, !was_in_first_stage));
        }
    }

    let mut signals = GoalSignals::default();
    for goal in 0..goals.len() {
        let previous = (goal + goals.len() - 1) % goals.len();
        let stays = aig.and(was_pursued[goal], !is_over[goal]);
        let arrives = aig.and(was_pursued[previous], is_over[previous]);
        signals.is_pursued.push(aig.or(stays, arrives));
        signals.is_new.push(arrives);
    }
    signals
}

/// Builds the signal of each output, and enters it in the builder's `signals`.
fn add_outputs(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    is_pursued: &[Signal],
    kinds: &KindSignals,
) {
    let mut outputs = add_replies(builder, controller, Phase::Initial, 0, kinds);
    for (goal, &is_pursued) in is_pursued.iter().enumerate() {
        let applies = builder.aig.and(builder.started(), is_pursued);
        let replies = add_replies(builder, controller, Phase::Step, goal, kinds);
        overrule(&mut builder.aig, &mut outputs, applies, replies);
    }
    for (&var, signal) in controller.outputs.iter().zip(outputs) {
        builder.signals.insert(var, signal);
    }
}

/// Makes `outputs` those of `replies` whenever `applies` is true.
fn overrule(aig: &mut Aig, outputs: &mut [Signal], applies: Signal, replies: Vec<Signal>) {
    for (output, reply) in outputs.iter_mut().zip(replies) {
        *output = aig.if_then_else(applies, reply, *output);
    }
}

/// Gives the signals that the outputs have in `phase` while `goal` is pursued.
fn add_replies(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    phase: Phase,
    goal: usize,
    kinds: &KindSignals,
) -> Vec<Signal> {
    let mut outputs = vec![Signal::FALSE; controller.outputs.len()];
    for (kind, applies) in kinds.in_rising_priority() {
        if let Some(choice) = controller.choice(kind, goal) {
            let replies = add_chosen_replies(builder, controller, phase, &choice);
            overrule(&mut builder.aig, &mut outputs, applies, replies);
        }
    }
    outputs
}

fn add_chosen_replies(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    phase: Phase,
    choice: &Choice,
) -> Vec<Signal> {
    let manager = &controller.game().manager;
    let outputs = &controller.outputs;
    let winning = prefer(
        &manager.all(choice.rules.at(phase)),
        choice.targets,
        outputs,
    );
    let any = manager.constant(true);
    let mut replies = winning.clone();
    for preference in &choice.preferences {
        let tiers = match *preference {
            Preference::Entering(sets) => sets,
            Preference::Obeying(rules) => &[manager.all(rules.at(phase))],
        };
        replies = prefer(&replies, tiers.iter().chain([&any]), outputs);
    }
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
    let fewest_changes = prefer(&replies, &by_changes, outputs);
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
        builder.signal_of_all(conditions)
    });
    builder.by_phase(is_legal.initial, is_legal.step)
}
