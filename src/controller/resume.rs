//! Taking over a run that another controller began.

use std::rc::Rc;

use itertools::Itertools;

use super::strategy::{Controller, State};
use crate::bdd::{Set, next, now};
use crate::game::{Origin, Solved};
use crate::symbolic::{Checkpoint, FormulaId, FormulaStore, Valuation, vars};
use crate::trace::{Cell, Trace, UNKNOWN};

/// A run up to a step that still needs its answer.
pub struct PendingStep {
    /// The states that the step before may have been, with every monitor brought up to it. None at the start.
    before: Option<Set>,
    cells: Vec<Cell>,
}

/// A controller that has answered a pending step, and its state after that step.
pub struct Takeover {
    pub controller: Controller,
    pub state: State,
}

impl PendingStep {
    /// At the last step of `traces`, which are the stretches of one run, for the monitors of `formulas`.
    pub fn new(store: &mut FormulaStore, formulas: &[FormulaId], traces: &[Trace]) -> Self {
        let (mut follower, mut before) = (store.observer(&[], formulas), None);
        let (layout, fresh) = (
            store.layout(&store.generators_of(formulas)),
            follower.mark(),
        );
        for (position, trace) in traces.iter().enumerate() {
            let end = trace.len() - usize::from(position + 1 == traces.len());
            // With no monitor, only the last step matters.
            let start = if layout.generated.is_empty() {
                end.saturating_sub(1)
            } else {
                0
            };
            for time in start..end {
                if let Some(excerpt) = trace.excerpt.as_ref().filter(|_| time == start) {
                    // What the excerpt does not know, such as that there has ever been a fault, carries over the gap.
                    let known = excerpt.memory.iter().map(|known| known.0).chain(
                        layout
                            .variables
                            .iter()
                            .flat_map(|encoded| encoded.bits.clone()),
                    );
                    let carried = follower.mark().open.exists(&vars(known, now));
                    follower.restore(fresh.clone());
                    follower.enter(trace, time);
                    follower.restore(Checkpoint {
                        open: &follower.mark().open & &carried,
                        ..follower.mark()
                    });
                } else {
                    follower.advance(trace.step(time));
                }
            }
            before = (end > 0).then(|| follower.states()).or(before);
        }
        Self {
            before,
            cells: traces
                .last()
                .map(|trace| trace.step(trace.len() - 1).to_vec())
                .unwrap_or_default(),
        }
    }

    /// The steps from here that answer the inputs and enter a winning state.
    fn ways(&self, solved: &Solved) -> Set {
        let game = &solved.game;
        let own = game
            .layout
            .variables
            .iter()
            .zip(&self.cells)
            .map(|(encoded, &cell)| {
                if encoded.variable.is_input {
                    cell
                } else {
                    UNKNOWN
                }
            });
        let entered = &solved.winning().primed()
            & &game
                .manager
                .cube(&game.layout.encode(&own.collect_vec(), next));
        let ranges = game
            .env
            .rules
            .iter()
            .filter(|rule| rule.origin == Origin::Types);
        let rules = game.sys.rules.iter().chain(ranges);
        match &self.before {
            Some(before) => rules
                .flat_map(|rule| &rule.step)
                .fold(&entered & before, |ways, rule| &ways & rule),
            None => rules
                .flat_map(|rule| &rule.initial)
                .fold(entered, |ways, rule| &ways & &rule.primed()),
        }
    }

    /// Whether some reply to the inputs lies in the winning states of `solved`.
    pub fn is_resumable(&self, solved: &Solved) -> bool {
        solved.is_realisable && !self.ways(solved).is_empty()
    }

    #[deprecated(note = "use `take_over_with`, which returns a `Takeover`")]
    pub fn take_over(
        &self,
        store: &mut FormulaStore,
        solved: &Rc<Solved>,
    ) -> Option<(Controller, State)> {
        let Takeover { controller, state } = self.take_over_with(store, solved)?;
        Some((controller, state))
    }

    /// The controller of `solved`, and where it is once it has answered. It plays fair if it can from here.
    pub fn take_over_with(
        &self,
        store: &mut FormulaStore,
        solved: &Rc<Solved>,
    ) -> Option<Takeover> {
        let answer = |controller: Controller| {
            let ways = Some(self.ways(&controller.solved)).filter(|ways| !ways.is_empty())?;
            let layout = &controller.game().layout;
            let chosen = ways.least(
                &layout
                    .all_bits()
                    .map(now)
                    .chain(layout.bits(true).map(next))
                    .collect_vec(),
            );
            let (values, inputs): (Valuation, Valuation) = chosen
                .into_iter()
                .partition(|&(var, _)| var == now(var / 2));
            let state = controller.reply(
                self.before
                    .as_ref()
                    .map(|_| State { values, goal: 0 })
                    .as_ref(),
                &inputs,
            )?;
            Some(Takeover { controller, state })
        };
        answer(Controller::new(store, solved.clone()))
            .or_else(|| answer(Controller::of(store, solved.clone(), false)))
    }
}

/// Whether `solved` can take over at the last step of each run in `traces`; `None` if none of them has an end.
pub fn resumes(store: &mut FormulaStore, solved: &Solved, traces: &[Trace]) -> Option<bool> {
    let runs = traces
        .chunk_by(|_, later| later.excerpt.is_some())
        .filter(|run| run[0].loop_start.is_none());
    runs.map(|run| PendingStep::new(store, &solved.game.formulas, run).is_resumable(solved))
        .reduce(|all, one| all && one)
}
