//! `relent simulate`: plays the controller against a random environment, which may end by breaking
//! an assumption, and writes the trace.

use std::slice;

use itertools::Itertools;

use super::args::SimulateArgs;
use super::console::{note, print};
use super::progress::Progress;
use super::signals::begin_work_within;
use super::synthesis::{read_ranked_original, sources_of, synthesise};
use super::{Exit, Outcome};
use crate::analysis::Stressor;
use crate::base::{counted, listed};
use crate::controller::{Simulation, SymbolicController, Synthesis};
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
    let original_path = args.original.path.as_deref();
    let original = read_ranked_original(original_path, &problem.spec, &args.original.prefer)?;
    let sources = sources_of(&problem.spec, original.as_ref());
    files::check_outputs(args.out.as_deref().as_slice(), &sources, args.if_exists())?;

    let budget = begin_work_within(&args.limits);
    let Some(mut synthesis) = synthesise(&problem.spec, original.as_ref(), &budget)? else {
        return Ok(Exit::No);
    };
    let steps = args.steps.unwrap_or(DEFAULT_STEPS);
    let trace = Progress::during(&budget, "simulating", || {
        if args.target.is_none() {
            let simulation = simulate_without_fault(&synthesis.controller, args.seed, steps);
            return Some(Trace::from_steps("run", &simulation.steps, None));
        }
        let mut breaker = Breaker::new(args, &problem, &targets, &mut synthesis);
        let fault = targets
            .iter()
            .find_map(|&target| breaker.fault_of(target))?;
        note_side_effects(&problem, &fault);
        Some(fault.trace)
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

/// A trace that breaks the chosen assumption.
struct Fault {
    trace: Trace,
    has_controllers_outputs: bool,
    /// The other assumptions that it breaks.
    also_broken: Vec<ConstraintId>,
}

/// Makes the traces for `--break`.
struct Breaker<'a> {
    args: &'a SimulateArgs,
    problem: &'a Problem,
    synthesis: &'a mut Synthesis,
    /// The assumptions that were not named. The hard ones come first, as they matter most.
    others: Vec<ConstraintId>,
}

impl<'a> Breaker<'a> {
    fn new(
        args: &'a SimulateArgs,
        problem: &'a Problem,
        targets: &[ConstraintId],
        synthesis: &'a mut Synthesis,
    ) -> Self {
        let spec = &problem.spec;
        let others = spec
            .constraints_on(Side::Assumption)
            .filter(|assumption| !targets.contains(assumption))
            .sorted_by_key(|&assumption| !spec.is_fixed(assumption))
            .collect();
        Self {
            args,
            problem,
            synthesis,
            others,
        }
    }

    /// A trace that breaks `target`. Its outputs are the controller's if such a trace is found.
    fn fault_of(&mut self, target: ConstraintId) -> Option<Fault> {
        if let Some(fault) = self.fault_against_controller(target) {
            return Some(fault);
        }
        let budget = self.synthesis.store.budget();
        let trace = Stressor::new(self.problem.clone()).breaking_run(target, &budget)?;
        Some(Fault {
            also_broken: self.others_broken_by(&trace),
            has_controllers_outputs: false,
            trace,
        })
    }

    /// Some faults can come only at the start, or come alone only there. Steps that the user asked
    /// for are left out only if no fault is found after them.
    fn fault_against_controller(&mut self, target: ConstraintId) -> Option<Fault> {
        let lead_in = self.args.steps.unwrap_or(DEFAULT_STEPS_BEFORE_FAULT);
        let late = self.fault_after(lead_in, target);
        let is_good_enough = late
            .as_ref()
            .is_some_and(|fault| fault.also_broken.is_empty() || self.args.steps.is_some());
        if is_good_enough || lead_in == 0 {
            return late;
        }
        let early = self.fault_after(0, target);
        let faults = late.into_iter().chain(early);
        faults.min_by_key(|fault| fault.also_broken.len())
    }

    fn fault_after(&mut self, lead_in: usize, target: ConstraintId) -> Option<Fault> {
        let Synthesis {
            controller, store, ..
        } = &mut *self.synthesis;
        let formulas = &controller.game().formulas;
        // An assumption that repeats the target cannot be kept.
        let others = self
            .others
            .iter()
            .map(|&other| formulas[other])
            .filter(|&other| other != formulas[target])
            .collect_vec();
        let mut simulation = simulate_without_fault(controller, self.args.seed, lead_in);
        let trace = simulation.run_breaking(store, formulas[target], &others)?;
        Some(Fault {
            also_broken: self.others_broken_by(&trace),
            has_controllers_outputs: true,
            trace,
        })
    }

    fn others_broken_by(&mut self, trace: &Trace) -> Vec<ConstraintId> {
        let Synthesis {
            controller, store, ..
        } = &mut *self.synthesis;
        let mut broken = Vec::new();
        for &other in &self.others {
            let formula = controller.game().formulas[other];
            if !store.admits(&[formula], slice::from_ref(trace)) {
                broken.push(other);
            }
        }
        broken
    }
}

fn note_side_effects(problem: &Problem, fault: &Fault) {
    if !fault.has_controllers_outputs {
        note(
            "note: no way was found to break it against this controller, \
             so the outputs in this trace are another's",
        );
    }
    if !fault.also_broken.is_empty() {
        let names = listed(problem.spec.constraint_names(&fault.also_broken));
        note(&format!(
            "note: no way was found to break it alone, so this trace also breaks {names}"
        ));
    }
}
