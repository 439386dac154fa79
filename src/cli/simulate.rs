//! `relent simulate`: plays the controller against a random environment, which may end by breaking
//! an assumption, and writes the trace.

use super::args::SimulateArgs;
use super::console::{note, print};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::synthesis::{Synthesis, synthesise};
use super::{Exit, Outcome};
use crate::analysis::Stressor;
use crate::base::counted;
use crate::controller::{Simulation, SymbolicController};
use crate::files;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::trace::Trace;
use crate::weaken::{Options, Problem};

const DEFAULT_STEPS: usize = 100;
const DEFAULT_STEPS_BEFORE_FAULT: usize = 5;

pub fn run(args: &SimulateArgs) -> Outcome {
    let problem = Problem::new(args.spec.read()?, Vec::new(), Options::default())?;
    // One name may stand for several assumptions.
    let targets = problem.constraints_named(Side::Assumption, args.target.as_slice())?;
    let sources = files::sources_of(&problem.spec);
    files::check_outputs(args.out.as_deref().as_slice(), &sources, args.if_exists())?;

    let budget = begin_work_within(&args.limits);
    let Some(mut synthesis) = synthesise(&problem.spec, &budget)? else {
        return Ok(Exit::No);
    };
    let steps = args.steps.unwrap_or(DEFAULT_STEPS);
    let trace = Progress::during(&budget, "simulating", || {
        if args.target.is_none() {
            let simulation = simulate_without_fault(&synthesis.controller, args.seed, steps);
            return Some(Trace::from_steps("run", &simulation.steps, None));
        }
        targets
            .iter()
            .find_map(|&target| trace_that_breaks(target, args, &problem, &mut synthesis))
    });
    let Some(trace) = trace else {
        note("No run breaks that assumption.");
        return Ok(Exit::No);
    };
    if targets.is_empty() && trace.len() < steps {
        let length = counted(trace.len(), "step");
        note(&format!(
            "note: after {length} the environment has no move that keeps the assumptions"
        ));
    }

    let text = trace.to_csv(problem.spec.variables());
    match &args.out {
        Some(path) => files::write(path, &text, args.if_exists())?,
        None => print(&text)?,
    }
    Ok(Exit::Yes)
}

/// Plays `steps` steps that keep the assumptions, or fewer if the environment runs out of moves.
fn simulate_without_fault(
    controller: &SymbolicController,
    seed: u64,
    steps: usize,
) -> Simulation<'_> {
    let mut simulation = Simulation::new(controller, seed);
    while simulation.steps.len() < steps {
        let has_moved = simulation.step();
        if !has_moved {
            break;
        }
    }
    simulation
}

/// A trace that breaks `assumption`. Its outputs are the controller's if such a trace is found.
fn trace_that_breaks(
    assumption: ConstraintId,
    args: &SimulateArgs,
    problem: &Problem,
    synthesis: &mut Synthesis,
) -> Option<Trace> {
    let Synthesis { controller, store } = synthesis;
    let formula = controller.game().formulas[assumption];

    // Some faults can come only at the start, so that is tried too.
    let mut lead_in_lengths = vec![args.steps.unwrap_or(DEFAULT_STEPS_BEFORE_FAULT), 0];
    lead_in_lengths.dedup();
    for steps in lead_in_lengths {
        let trace =
            simulate_without_fault(controller, args.seed, steps).run_breaking(store, formula);
        if trace.is_some() {
            return trace;
        }
    }

    let trace = Stressor::new(problem.clone()).breaking_run(assumption, &store.budget())?;
    note(
        "note: no way was found to break it against this controller, \
         so the outputs in this trace are another's",
    );
    Some(trace)
}
