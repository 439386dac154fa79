//! `relent simulate`.

use itertools::Itertools;

use super::args::Simulate;
use super::check::controller_of;
use super::console::{Progress, note, print};
use super::{Exit, Outcome, read_spec};
use crate::analysis::Stressor;
use crate::base::counted;
use crate::controller::{Controller, Simulation};
use crate::files;
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::trace::Trace;
use crate::weaken::{Options, Problem};

const USUAL_STEPS: usize = 100;
const STEPS_BEFORE_A_FAULT: usize = 5;

fn healthy(controller: &Controller, seed: u64, steps: usize) -> Simulation<'_> {
    let mut simulation = Simulation::new(controller, seed);
    while simulation.steps.len() < steps && simulation.step() {}
    simulation
}

fn faulty(
    args: &Simulate,
    problem: &Problem,
    store: &mut FormulaStore,
    controller: &Controller,
    assumption: usize,
) -> Option<Trace> {
    // Some faults can come only at the start.
    let target = controller.game().formulas[assumption];
    let mut leads = [args.steps.unwrap_or(STEPS_BEFORE_A_FAULT), 0]
        .into_iter()
        .dedup();
    leads.find_map(|steps| healthy(controller, args.seed, steps).breaking(store, target)).or_else(|| {
        let run = Stressor::new(problem.clone()).breaking_run_within(assumption, &store.budget())?;
        note("note: no way was found to break it against this controller, so the outputs in this trace are another's");
        Some(run)
    })
}

pub fn run(args: &Simulate) -> Outcome {
    let (problem, out) = (
        Problem::new(read_spec(&args.spec)?, Vec::new(), Options::default())?,
        args.out.as_deref(),
    );
    let targets = problem.named(Side::Assumption, args.target.as_slice())?;
    files::check_outputs(
        out.as_slice(),
        &files::sources_of(&problem.spec),
        args.force,
    )?;
    let (budget, steps) = (args.limits.start(), args.steps.unwrap_or(USUAL_STEPS));
    let Some((mut store, controller)) = controller_of(&problem.spec, &budget)? else {
        return Ok(Exit::No);
    };
    let run = Progress::during(&budget, "simulating", || match &args.target {
        Some(_) => targets
            .iter()
            .find_map(|&target| faulty(args, &problem, &mut store, &controller, target)),
        None => Some(Trace::of_steps(
            "run",
            &healthy(&controller, args.seed, steps).steps,
            None,
        )),
    });
    let Some(run) = run else {
        note("No run breaks that assumption.");
        return Ok(Exit::No);
    };
    if targets.is_empty() && run.len() < steps {
        note(&format!(
            "note: after {} the environment has no move that keeps the assumptions",
            counted(run.len(), "step")
        ));
    }
    let text = run.to_csv(problem.spec.variables());
    out.map_or_else(
        || print(&text),
        |path| files::write(path, &text, args.force),
    )
    .map(|()| Exit::Yes)
}
