//! The stage counter of a controller that does its best (see `controller::stage`), as gates.

use super::aig::{Aig, Signal};
use crate::controller::stage::{ReplyKind, Stage};

pub struct StageCounter {
    /// Which kind of reply is given in this step. With neither, it is progress.
    pub is_faithful: Signal,
    pub is_relaxed: Signal,
    /// The first stage has no latch, and is meant when none is set.
    later_stages: Vec<LaterStage>,
}

struct LaterStage {
    stage: Stage,
    latch: Signal,
    /// Whether this step's reply leads to it.
    is_entered: Signal,
}

impl StageCounter {
    /// `can_be_faithful` says that the inputs are no fault, and that some reply wins the faithful
    /// game.
    pub fn new(aig: &mut Aig, can_be_faithful: Signal) -> Self {
        let mut counter = Self {
            is_faithful: Signal::FALSE,
            is_relaxed: Signal::FALSE,
            later_stages: Vec::new(),
        };
        for (number, stage) in Stage::all().enumerate().skip(1) {
            counter.later_stages.push(LaterStage {
                stage,
                latch: aig.add_latch(format!("relent:stage_{number}")),
                is_entered: Signal::FALSE,
            });
        }
        let mut is_in: Vec<_> = counter.later_stages.iter().map(|each| each.latch).collect();
        is_in.insert(0, !aig.any(is_in.clone()));

        for (stage, is_in_stage) in Stage::all().zip(is_in) {
            let mut falls_back = is_in_stage;
            if let Some(following) = stage.after_faithful_reply() {
                let replies_faithfully = aig.and(is_in_stage, can_be_faithful);
                counter.is_faithful = aig.or(counter.is_faithful, replies_faithfully);
                counter.add_way_into(aig, following, replies_faithfully);
                falls_back = aig.and(is_in_stage, !can_be_faithful);
            }
            if stage.fallback() == ReplyKind::Relaxed {
                counter.is_relaxed = aig.or(counter.is_relaxed, falls_back);
            }
            counter.add_way_into(aig, stage.after_fallback(), falls_back);
        }
        counter
    }

    fn add_way_into(&mut self, aig: &mut Aig, stage: Stage, is_taken: Signal) {
        let mut later_stages = self.later_stages.iter_mut();
        if let Some(later) = later_stages.find(|later| later.stage == stage) {
            later.is_entered = aig.or(later.is_entered, is_taken);
        }
    }

    /// The stage starts afresh with each goal.
    pub fn set_updates(&self, aig: &mut Aig, is_goal_over: Signal) {
        for later in &self.later_stages {
            let update = aig.and(later.is_entered, !is_goal_over);
            aig.set_update(later.latch, update);
        }
    }
}
