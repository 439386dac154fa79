//! Decides whether a given specification is an adaptation of another to some traces, and finds
//! its labels. The definitions are under "Adaptations" in `docs/method.md`.

use std::sync::Arc;

use super::compare::{Comparison, CompiledSpec};
use super::strength::Strength;
use crate::base::{Budget, Error};
use crate::controller::can_resume;
use crate::game::{Game, Play};
use crate::oracle::Oracle;
use crate::spec::ast::Side;
use crate::spec::{Spec, Variable};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::{Options, Problem};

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
    pub is_conservative: bool,
    /// Whether its controller can take over at the last step of the traces, if they have one.
    pub is_resumable: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
pub struct RuledOutTrace {
    /// Its position among the traces.
    pub trace: usize,
    /// The step that rules it out. This lies past the end if a repetition of its loop does.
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
}

/// Sets `solution` against the original `spec`. It fails if they declare different variables.
pub fn verify(
    spec: &Spec,
    traces: &[Trace],
    solution: &Spec,
    budget: Budget,
) -> Result<Verification, Error> {
    check_same_variables(spec, solution)?;
    let problem = Problem::new(spec.clone(), Vec::new(), Options::default())?;
    let mut oracle = Oracle::for_problem(Arc::new(problem), budget);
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

    let first_ruled_out = first_ruled_out(store, solution.ids, traces);
    let comparison = Comparison::new(store, original, solution);
    let is_conservative = is_conservative(store, original.ids, solution.ids);
    let findings = examine_game(&mut oracle, solution, traces);
    let original_fouls = findings.foul.is_some() && needs_foul(&mut oracle, original);
    Ok(Verification {
        first_ruled_out,
        comparison,
        counter_play: findings.counter_play,
        foul: findings.foul,
        original_fouls,
        is_conservative,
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

/// Whether the new guarantees imply the old ones while the old assumptions hold.
fn is_conservative(
    store: &mut FormulaStore,
    original: &[FormulaId],
    solution: &[FormulaId],
) -> bool {
    let mut premises = store.on_side(original, Side::Assumption);
    premises.extend(store.on_side(solution, Side::Guarantee));
    let old_guarantees = store.on_side(original, Side::Guarantee);
    store.implies(&premises, &old_guarantees)
}

fn examine_game(oracle: &mut Oracle, solution: CompiledSpec, traces: &[Trace]) -> GameFindings {
    let names = constraint_names(solution.spec);
    let solved = Game::new(oracle.store_mut(), solution.ids).solve();
    let mut findings = GameFindings::default();
    if solved.is_realisable {
        findings.is_resumable = can_resume(oracle.store_mut(), &solved, traces);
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
