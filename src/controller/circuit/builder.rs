//! A controller's circuit under construction: what its latches hold, and which signal stands for
//! each BDD variable.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::aig::{Aig, Signal};
use crate::bdd::{Set, Var, next, now};
use crate::symbolic::Layout;

/// The positions of the latches, in order.
pub struct Latches {
    /// The bits of the previous step, in the order of [`Layout::all_bits`].
    pub previous_step: Range<usize>,
    /// Whether there has been a step.
    pub started: usize,
    /// The goal that was pursued in the previous step, one-hot. Latches start false, so the first
    /// goal has no latch, and is meant when none is set.
    pub later_goals: Range<usize>,
    /// Likewise the stage after the previous step. There are none without an original.
    pub later_stages: Range<usize>,
    pub monitors: Option<MonitorLatches>,
}

#[derive(Clone)]
pub struct MonitorLatches {
    /// Whether an assumption has been broken in some earlier step.
    pub assumption_broken: usize,
    /// For each system goal, whether it has been met since all of them last were.
    pub goals_met: Range<usize>,
}

impl Latches {
    /// The latches of the controller alone.
    pub fn new(bit_count: usize, goal_count: usize, stage_count: usize) -> Self {
        let started = bit_count;
        let first_goal_latch = started + 1;
        let first_stage_latch = first_goal_latch + goal_count - 1;
        Self {
            previous_step: 0..bit_count,
            started,
            later_goals: first_goal_latch..first_stage_latch,
            later_stages: first_stage_latch..first_stage_latch + stage_count - 1,
            monitors: None,
        }
    }

    pub fn add_monitors(&mut self, goal_count: usize) {
        let assumption_broken = self.later_stages.end;
        let first_goal_latch = assumption_broken + 1;
        self.monitors = Some(MonitorLatches {
            assumption_broken,
            goals_met: first_goal_latch..first_goal_latch + goal_count,
        });
    }

    fn count(&self) -> usize {
        match &self.monitors {
            Some(monitors) => monitors.goals_met.end,
            None => self.later_stages.end,
        }
    }
}

pub struct CircuitBuilder {
    pub aig: Aig,
    pub latches: Latches,
    /// A current variable is a latch, and a next input is an input of the circuit. A next output is
    /// a function of those, which is entered here once it has been built.
    pub signals: FxHashMap<Var, Signal>,
}

impl CircuitBuilder {
    pub fn new(layout: &Layout, latches: Latches) -> Self {
        let inputs = layout
            .variables
            .iter()
            .filter(|encoded| encoded.variable.is_input);
        let input_bits: Vec<_> = inputs.flat_map(|encoded| &encoded.bits).collect();
        let aig = Aig::new(input_bits.len(), latches.count());
        let mut signals = FxHashMap::default();
        for (latch, bit) in latches.previous_step.clone().zip(layout.all_bits()) {
            signals.insert(now(bit), aig.latch(latch));
        }
        for (position, &bit) in input_bits.into_iter().enumerate() {
            signals.insert(next(bit), aig.input(position));
        }
        Self {
            aig,
            latches,
            signals,
        }
    }

    pub fn started(&self) -> Signal {
        self.aig.latch(self.latches.started)
    }

    /// A signal for each value of a one-hot counter, whose first value has none of the `latches`.
    pub fn one_hot(&mut self, latches: Range<usize>) -> Vec<Signal> {
        let mut signals: Vec<_> = latches.map(|latch| self.aig.latch(latch)).collect();
        let is_first = !self.aig.any(signals.iter().copied());
        signals.insert(0, is_first);
        signals
    }

    /// The signal that is `initial` in the first step, and `step` in every later one.
    pub fn by_phase(&mut self, initial: Signal, step: Signal) -> Signal {
        self.aig.if_then_else(self.started(), step, initial)
    }

    /// The conjunction of `sets`, which are translated one by one.
    pub fn signal_of_all<'a>(&mut self, sets: impl Iterator<Item = &'a Set>) -> Signal {
        let signals: Vec<_> = sets.map(|set| self.signal_of(set)).collect();
        self.aig.all(signals)
    }

    /// Translates `set`, with a multiplexer for each BDD node.
    pub fn signal_of(&mut self, set: &Set) -> Signal {
        set.fold_diagram(
            Signal::FALSE,
            Signal::TRUE,
            |var, low, high| self.aig.if_then_else(self.signals[&var], high, low),
            |signal| !signal,
        )
    }
}
