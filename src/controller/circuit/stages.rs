//! The stage counter of a controller that does its best (see `controller::stage`), as gates.

use itertools::Itertools;

use super::aig::Signal;
use super::builder::CircuitBuilder;
use crate::controller::best_effort::FaithfulStrategy;
use crate::controller::phase::PerPhase;
use crate::controller::stage::{ReplyKind, Stage};
use crate::controller::strategy::SymbolicController;
use crate::symbolic::Relation;

/// Which kind of reply is given in this step. With neither signal, it is progress.
pub struct KindSignals {
    is_faithful: Signal,
    is_relaxed: Signal,
}

impl KindSignals {
    pub const ONLY_PROGRESS: Self = Self {
        is_faithful: Signal::FALSE,
        is_relaxed: Signal::FALSE,
    };

    /// The kinds, each of which overrules the earlier ones if its signal is true.
    pub fn in_rising_priority(&self) -> [(ReplyKind, Signal); 3] {
        [
            (ReplyKind::Progress, Signal::TRUE),
            (ReplyKind::Relaxed, self.is_relaxed),
            (ReplyKind::Faithful, self.is_faithful),
        ]
    }
}

/// Gives the signal that the inputs are no fault, and that some reply wins the faithful game.
fn add_can_be_faithful(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    faithful: &FaithfulStrategy,
) -> Signal {
    let manager = &controller.game().manager;
    let outputs = controller.outputs.iter().copied().sorted().collect_vec();
    let is_possible = PerPhase::from_fn(|phase| {
        let replies = Relation::new(manager, faithful.sys_rules.at(phase), &outputs);
        let can_win = replies.product(&faithful.winning);
        builder.signal_of_all(faithful.env_rules.at(phase).iter().chain([&can_win]))
    });
    builder.by_phase(is_possible.initial, is_possible.step)
}

/// Sets the updates of the stage latches. `has_new_goal` says that the stage starts afresh.
pub fn add_stage_counter(
    builder: &mut CircuitBuilder,
    controller: &SymbolicController,
    has_new_goal: Signal,
) -> KindSignals {
    let can_be_faithful = match controller.faithful_strategy() {
        Some(faithful) => add_can_be_faithful(builder, controller, faithful),
        None => Signal::FALSE,
    };
    let latches = builder.latches.later_stages.clone();
    let was_in = builder.one_hot(latches.clone());
    let aig = &mut builder.aig;
    let mut is_faithful = Signal::FALSE;
    let mut is_relaxed = Signal::FALSE;
    let mut transitions = Vec::new();
    for (stage, was_in_stage) in Stage::all().zip(was_in) {
        let is_in_stage = if stage == Stage::FIRST {
            aig.or(was_in_stage, has_new_goal)
        } else {
            aig.and(was_in_stage, !has_new_goal)
        };
        let mut falls_back = is_in_stage;
        if let Some(following) = stage.after_faithful_reply() {
            let replies_faithfully = aig.and(is_in_stage, can_be_faithful);
            is_faithful = aig.or(is_faithful, replies_faithfully);
            transitions.push((following, replies_faithfully));
            falls_back = aig.and(is_in_stage, !can_be_faithful);
        }
        if stage.fallback() == ReplyKind::Relaxed {
            is_relaxed = aig.or(is_relaxed, falls_back);
        }
        transitions.push((stage.after_fallback(), falls_back));
    }
    for (latch, stage) in latches.zip(Stage::all().skip(1)) {
        let arriving = transitions.iter().filter(|&&(to, _)| to == stage);
        aig.latch_updates[latch] = aig.any(arriving.map(|&(_, is_taken)| is_taken));
    }
    KindSignals {
        is_faithful,
        is_relaxed,
    }
}
