//! Decides whether a given specification is an adaptation of another to some traces, and finds
//! its labels. The definitions are under "Adaptations" in `docs/method.md`.

use std::sync::Arc;

use super::compare::{Comparison, CompiledSpec};
use super::strength::Strength;
use crate::base::{Budget, Error};
use crate::controller::can_resume;
use crate::game::{Game, Play};
use crate::oracle::{Conservative, Coverage, Idling, Oracle};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec, Variable};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::{Problem, Weakener, diagnose};

pub struct Verification {
    /// The first trace that the solution's assumptions rule out.
    pub first_ruled_out: Option<RuledOutTrace>,
    /// The original against the solution.
    pub comparison: Comparison,
    /// A play that defeats the solution, if it is unrealisable.
    pub counter_play: Option<Play>,
    /// A play that the solution can win only by dooming its assumptions.
    pub foul: Option<Play>,
    /// Whether the solution has such a play, and the original has one too.
    pub original_fouls: bool,
    pub conservative: Conservative,
    pub coverage: Coverage,
    /// It is unchecked if the solution is unrealisable.
    pub idling: Idling,
    /// Whether its controller can take over at the last step of the traces, if they have one.
    pub is_resumable: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
pub struct RuledOutTrace {
    /// Its position among the traces.
    pub trace: usize,
    /// The step that rules it out, or at which a wait uses up the patience. This lies past the end
    /// if a repetition of its loop does.
    pub step: usize,
}

/// The four conditions that make a specification an adaptation.
#[derive(Clone, Copy, Debug)]
pub struct AdaptationConditions {
    pub admits_traces: bool,
    pub has_strictly_weaker_assumptions: bool,
    pub has_no_stronger_guarantees: bool,
    pub is_realisable: bool,
}

impl AdaptationConditions {
    pub fn all_hold(self) -> bool {
        self.admits_traces
            && self.has_strictly_weaker_assumptions
            && self.has_no_stronger_guarantees
            && self.is_realisable
    }
}

impl Verification {
    pub fn adaptation_conditions(&self) -> AdaptationConditions {
        let original = self.comparison.strengths();
        AdaptationConditions {
            admits_traces: self.first_ruled_out.is_none(),
            has_strictly_weaker_assumptions: original.assumptions == Strength::Stronger,
            has_no_stronger_guarantees: original.guarantees.is_at_least_as_strong(),
            is_realisable: self.counter_play.is_none(),
        }
    }
}

/// What solving the game of the solution shows.
#[derive(Default)]
struct GameFindings {
    counter_play: Option<Play>,
    foul: Option<Play>,
    is_resumable: Option<bool>,
    idling: Option<Idling>,
}

/// Sets `solution` against the original of `problem`. It fails if they declare different variables,
/// apart from helper variables that the solution adds.
pub fn verify(problem: &Problem, solution: &Spec, budget: Budget) -> Result<Verification, Error> {
    let Problem { spec, traces, .. } = problem;
    let declared = solution;
    let solution = &declared.hiding_additions_to(spec)?;
    check_same_variables(spec, solution)?;
    check_assumptions_read_no_helper(spec, declared)?;
    let mut oracle = Oracle::for_problem(Arc::new(problem.clone()), budget.clone());
    let original_ids = oracle.weakener.original_ids.clone();
    let store = oracle.store_mut();
    let solution_ids = store.add_spec(solution)?;
    let original = CompiledSpec {
        spec,
        ids: &original_ids,
    };
    let solution = CompiledSpec {
        spec: solution,
        ids: &solution_ids,
    };

    let mut first_ruled_out = first_ruled_out(store, solution.ids, traces);
    if first_ruled_out.is_none() {
        first_ruled_out = first_overdue(problem, solution.spec, budget)?;
    }
    let comparison = Comparison::new(store, original, solution);
    if let Some(variable) = variable_only_in(declared, spec) {
        check_witnesses_stand(store, &comparison, solution, variable)?;
    }
    let broken = broken_assumptions(&mut oracle.weakener);
    let patience = oracle.weakener.patience_for(&broken);
    let conservative = oracle.conservative(solution.ids, &broken, patience);
    let coverage = oracle.coverage(solution.ids, &broken);
    let findings = examine_game(&mut oracle, solution, traces);
    let original_fouls = findings.foul.is_some() && needs_foul(&mut oracle, original);
    Ok(Verification {
        first_ruled_out,
        comparison,
        counter_play: findings.counter_play,
        foul: findings.foul,
        original_fouls,
        conservative,
        coverage,
        idling: findings.idling.unwrap_or(Idling::Unchecked),
        is_resumable: findings.is_resumable,
    })
}

fn check_same_variables(spec: &Spec, solution: &Spec) -> Result<(), Error> {
    let unshared = variable_only_in(spec, solution).or_else(|| variable_only_in(solution, spec));
    let Some(variable) = unshared else {
        return Ok(());
    };
    let message = format!(
        "`{}` is not declared alike in the specification and the solution",
        variable.name
    );
    Err(Error::in_file(&solution.source().name, message))
}

/// The system chooses a helper variable, so through one it could decide what is assumed.
fn check_assumptions_read_no_helper(spec: &Spec, solution: &Spec) -> Result<(), Error> {
    for assumption in solution.constraints_on(Side::Assumption) {
        for read in solution.variables_of(assumption) {
            let variable = &solution.variables()[read];
            if !spec.variables().contains(variable) {
                let message = format!(
                    "the assumption {} reads `{}`, which is not in the specification",
                    solution.constraints()[assumption].name,
                    variable.name
                );
                let error = Error::in_file(&solution.source().name, message);
                return Err(error.with_help("write it as a monitor, or declare it in both files"));
            }
        }
    }
    Ok(())
}

fn variable_only_in<'a>(spec: &'a Spec, other: &Spec) -> Option<&'a Variable> {
    spec.variables()
        .iter()
        .find(|variable| !other.variables().contains(variable))
}

fn first_ruled_out(
    store: &mut FormulaStore,
    solution: &[FormulaId],
    traces: &[Trace],
) -> Option<RuledOutTrace> {
    let assumptions = store.on_side(solution, Side::Assumption);
    for (position, trace) in traces.iter().enumerate() {
        if let Some(step) = store.ruled_out_at(&assumptions, trace) {
            return Some(RuledOutTrace {
                trace: position,
                step,
            });
        }
    }
    None
}

/// The first trace that keeps an assumption of `solution` waiting for longer than the patience
/// allows.
fn first_overdue(
    problem: &Problem,
    solution: &Spec,
    budget: Budget,
) -> Result<Option<RuledOutTrace>, Error> {
    if problem.options.patience.is_none() {
        return Ok(None);
    }
    let own_problem = Problem::new(
        solution.clone(),
        traces_for(problem, solution),
        problem.options.clone(),
    )?;
    let mut weakener = Weakener::new(Arc::new(own_problem), budget);
    for trace in 0..problem.traces.len() {
        let assumptions = solution.constraints_on(Side::Assumption);
        let steps = assumptions.filter_map(|assumption| weakener.overdue_at(assumption, trace));
        if let Some(step) = steps.min() {
            return Ok(Some(RuledOutTrace { trace, step }));
        }
    }
    Ok(None)
}

/// The traces of `problem`, with their cells in the order in which `solution` declares the
/// variables.
fn traces_for(problem: &Problem, solution: &Spec) -> Vec<Trace> {
    let original = problem.spec.variables();
    let columns: Vec<usize> = solution
        .variables()
        .iter()
        .filter_map(|variable| original.iter().position(|other| other == variable))
        .collect();
    let mut traces = Vec::new();
    for trace in &problem.traces {
        let cells = trace
            .steps()
            .flat_map(|step| columns.iter().map(|&column| step[column]));
        traces.push(Trace {
            cells: cells.collect(),
            ..trace.clone()
        });
    }
    traces
}

/// The assumptions that a search would let give way.
fn broken_assumptions(weakener: &mut Weakener) -> Vec<ConstraintId> {
    let violation_set = diagnose(weakener).violation_set(&weakener.problem);
    let dropped = weakener
        .first_way_to_drop(&violation_set)
        .unwrap_or_default();
    dropped.weakened.into_keys().collect()
}

/// The comparison holds the helper variables of `solution`, such as `helper`, at their lowest
/// values. A run that the solution then forbids shows nothing if other values would let it pass.
fn check_witnesses_stand(
    store: &mut FormulaStore,
    comparison: &Comparison,
    solution: CompiledSpec,
    helper: &Variable,
) -> Result<(), Error> {
    for side in [Side::Assumption, Side::Guarantee] {
        let formulas = store.on_side(solution.ids, side);
        if let Some(witness) = &comparison.on(side).only_first
            && store.admits(&formulas, std::slice::from_ref(&witness.run))
        {
            let message = format!(
                "`{}` is not in the specification, and cannot keep its lowest value",
                helper.name
            );
            let error = Error::in_file(&solution.spec.source().name, message);
            return Err(error.with_help("write it as a monitor, or declare it in both files"));
        }
    }
    Ok(())
}

fn examine_game(oracle: &mut Oracle, solution: CompiledSpec, traces: &[Trace]) -> GameFindings {
    let names = constraint_names(solution.spec);
    let solved = Game::new(oracle.store_mut(), solution.ids).solve();
    let mut findings = GameFindings::default();
    if solved.is_realisable {
        findings.is_resumable = can_resume(oracle.store_mut(), &solved, traces);
        findings.idling = Some(oracle.idling(&solved));
        findings.foul = oracle.foul_play(&solved, &names);
    } else {
        findings.counter_play = Some(solved.counter_play(&names));
    }
    findings
}

/// Whether the specification is realisable, but only by dooming its assumptions.
fn needs_foul(oracle: &mut Oracle, compiled: CompiledSpec) -> bool {
    let names = constraint_names(compiled.spec);
    let solved = Game::new(oracle.store_mut(), compiled.ids).solve();
    if !solved.is_realisable {
        return false;
    }
    oracle.foul_play(&solved, &names).is_some()
}

fn constraint_names(spec: &Spec) -> Vec<String> {
    let constraints = spec.constraints().iter();
    constraints
        .map(|constraint| constraint.name.clone())
        .collect()
}
