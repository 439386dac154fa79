//! The incident and what follows it, under the controller of a solution.

use itertools::Itertools;

use super::inspect::aside;
use crate::bdd::next;
use crate::controller::{Controller, PendingStep, State};
use crate::record::NodeId;
use crate::search::SearchMachine;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::symbolic::Language;
use crate::trace::{Cell, Trace};

/// How many steps of the trace are played after the fault, and how many calm ones after those.
const LOGGED_STEPS: usize = 24;
const CALM_STEPS: usize = 5;

#[derive(Clone, Debug)]
pub struct Replay {
    pub run: Trace,
    /// The step of the first fault, and the first that the solution's controller answers.
    pub fault: usize,
    pub taken_over: usize,
    /// The original safety guarantees that give way, each with the steps at which it does.
    pub guarantee_lapses: Vec<Lapse>,
    #[deprecated(note = "use `guarantee_lapses`")]
    pub lapses: Vec<(usize, Vec<usize>)>,
    /// The variables of the formulas that change.
    pub variables: Vec<usize>,
}

/// The steps of a replay in which an original guarantee does not hold. There may be none.
#[derive(Clone, Debug)]
pub struct Lapse {
    pub guarantee: ConstraintId,
    pub steps: Vec<usize>,
}

/// Answers the legal inputs that are nearest to `wishes`, within `calm` if any are.
fn play_on(
    controller: &Controller,
    state: Option<&State>,
    wishes: &[Cell],
    calm: Option<&Language>,
) -> Option<State> {
    let legal = Some(controller.legal_inputs(state)).filter(|legal| !legal.is_empty())?;
    let rules = calm.zip(state).into_iter().flat_map(|(calm, state)| {
        calm.safety
            .steps
            .iter()
            .map(|rule| rule.given(&state.values))
    });
    let calmest = rules
        .chain(calm.map(|calm| calm.live().primed()))
        .fold(legal, |so_far, rule| {
            if so_far.intersects(&rule) {
                &so_far & &rule
            } else {
                so_far
            }
        });
    let rest = controller
        .game()
        .layout
        .bits(true)
        .map(|bit| (next(bit), false));
    controller.reply(
        state,
        &calmest.nearest(
            controller
                .inputs(wishes)
                .into_iter()
                .chain(rest)
                .unique_by(|wish| wish.0),
        ),
    )
}

/// `None` if there is no trace from the start of a run.
pub fn replay(search: &mut SearchMachine, id: NodeId) -> Option<Replay> {
    let (problem, candidate, diagnosis) =
        (search.problem(), search.candidate(id), search.diagnosis());
    let first = diagnosis
        .on(&problem, Side::Assumption)
        .min_by_key(|violation| (violation.trace, violation.step.unwrap_or(usize::MAX)));
    let trace = problem
        .traces
        .get(first.map_or(0, |violation| violation.trace))?;
    let fault = first
        .and_then(|violation| violation.step)
        .or(trace.loop_start)
        .unwrap_or(trace.len() - 1);
    let (solved, weakener) = (
        aside(search, |search| search.oracle.solved(&candidate, false)),
        search.weakener(),
    );
    let store = &mut weakener.store;
    let so_far = Trace {
        cells: trace.cells[..(fault + 1) * trace.width].to_vec(),
        loop_start: None,
        ..trace.clone()
    };
    let resumed =
        PendingStep::new(store, &solved.game.formulas, &[so_far]).take_over(store, &solved);
    let taken_over = if resumed.is_some() { fault } else { 0 };
    let (controller, mut state) = resumed.map_or_else(
        || (Controller::new(store, solved.clone()), None),
        |(controller, state)| (controller, Some(state)),
    );
    let mut steps = trace
        .steps()
        .take(taken_over)
        .map(<[Cell]>::to_vec)
        .chain(state.iter().map(|state| controller.cells(state)))
        .collect_vec();
    let calm = store.language(&store.on_side(&weakener.originals, Side::Assumption));
    let logged = std::iter::successors(Some(0), |&time| trace.after(time))
        .take(fault + LOGGED_STEPS)
        .skip(steps.len())
        .map(|time| (time, None));
    for (time, calm) in logged.chain(std::iter::repeat_n(
        (fault.saturating_sub(1), Some(&*calm)),
        CALM_STEPS,
    )) {
        let Some(entered) = play_on(&controller, state.as_ref(), trace.step(time), calm) else {
            break;
        };
        steps.push(controller.cells(state.insert(entered)));
    }
    let run = Trace {
        excerpt: trace.excerpt.clone(),
        ..Trace::of_steps("replay", &steps, None)
    };
    let is_safety = |guarantee: &usize| problem.spec.lowered().1[*guarantee].justice.is_empty();
    let lapse = |guarantee: usize| {
        let (id, shift) = (
            weakener.originals[guarantee],
            usize::from(problem.spec.lowered().1[guarantee].uses_next),
        );
        (
            guarantee,
            store
                .violated_steps(&[], id, &run)
                .into_iter()
                .map(|time| time + shift)
                .filter(|time| (taken_over..run.len()).contains(time))
                .collect(),
        )
    };
    let lapses: Vec<(usize, Vec<usize>)> = problem
        .gives_way(&candidate)
        .into_iter()
        .filter(is_safety)
        .map(lapse)
        .collect();
    let variables = candidate
        .weakened
        .keys()
        .flat_map(|&constraint| problem.spec.variables_of(constraint))
        .unique()
        .collect();
    (run.len() > 0).then_some(Replay {
        run,
        fault,
        taken_over,
        guarantee_lapses: lapses
            .iter()
            .cloned()
            .map(|(guarantee, steps)| Lapse { guarantee, steps })
            .collect(),
        lapses,
        variables,
    })
}
