//! Weakened formulas for people to read.
//!
//! Where it can, the English repeats the original's sentence and adds what has changed ("...,
//! unless the methane is high"). Otherwise it translates the new formula literally.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::candidate::{Candidate, GuardedClause};
use super::coverage::Timing;
use super::excuse::{Excuse, Reach};
use super::fault::{Fault, Faults};
use super::residual::{GuardedCase, ResidualFormula};
use super::scope::{ExcuseScope, Excuses};
use super::shape::{Shape, ShapeKind};
use super::weakener::Weakener;
use crate::base::counted;
use crate::spec::ast::{Addition, Expr, Formula, NamedFormula};
use crate::spec::{ConstraintId, Spec};

/// A sentence of more bytes than this is too long to be repeated or preferred.
const LONGEST_SENTENCE: usize = 110;

/// A formula for people to read.
#[derive(Clone, Debug, PartialEq)]
pub struct Wording {
    /// In the language of the user's file.
    pub formula: String,
    pub english: String,
    /// The conditions that it introduces, as `name := condition`.
    pub defines: Vec<String>,
    /// The variables, monitors and counters that it introduces, and their guarantees, as
    /// statements.
    pub declarations: Vec<String>,
}

impl Wording {
    /// Its defines, and then its declarations.
    pub fn additions(&self) -> impl Iterator<Item = &String> {
        self.defines.iter().chain(&self.declarations)
    }
}

impl Weakener {
    /// `formula` with its literal translation.
    pub fn wording(&mut self, formula: &Formula) -> Wording {
        let pattern = self.pattern_kind(formula);
        Wording {
            formula: self.spec().show(formula),
            english: formula.to_sentence(pattern),
            defines: Vec::new(),
            declarations: Vec::new(),
        }
    }

    /// `formula`, which is `guarantee` with these `excuses`.
    pub fn excused_wording(
        &mut self,
        guarantee: ConstraintId,
        excuses: &Excuses,
        formula: &Formula,
    ) -> Wording {
        let spec = self.spec().clone();
        let original = self.wording(&spec.constraints()[guarantee].formula);
        let shape = self.shape(guarantee);
        let faults = self.faults_of_assumptions(excuses.keys().copied());
        let patience = self.problem.options.patience.unwrap_or_default();
        let mut phrases = Vec::new();
        for &scope in excuses.values().sorted().dedup() {
            let mut assumptions = excuses.keys().copied().collect_vec();
            assumptions.retain(|assumption| excuses[assumption] == scope);
            phrases.push(match reach_like(scope, &shape) {
                Some(reach) => {
                    let excuse = Excuse {
                        faults: assumptions,
                        reach,
                        patience,
                    };
                    excuse_in_english(&faults, &shape, &excuse)
                }
                None => scope_in_english(&spec.constraint_names(&assumptions), scope, &shape),
            });
        }
        let mut wording = self.wording(formula);
        wording.english = format!("{}, unless {}.", opening(&original), phrases.join(", or "));
        add_additions(&spec, formula, &mut wording);
        wording
    }

    /// The formulas that stand in place of each constraint that gives way in `candidate`.
    pub fn wordings(&mut self, candidate: &Candidate) -> BTreeMap<ConstraintId, Vec<Wording>> {
        let mut wordings = BTreeMap::new();
        for (&constraint, clauses) in &candidate.weakened {
            wordings.insert(constraint, wordings_of_clauses(self, constraint, clauses));
        }
        wordings
    }
}

fn wordings_of_clauses(
    weakener: &mut Weakener,
    constraint: ConstraintId,
    clauses: &[GuardedClause],
) -> Vec<Wording> {
    let lowered = weakener.lower_clauses(constraint, clauses);
    let mut wordings = lowered
        .iter()
        .filter(|lowered| !lowered.is_declared)
        .map(|lowered| weakener.wording(&lowered.formula))
        .collect_vec();
    if clauses.is_empty() || !clauses[0].shifts.is_empty() || weakener.is_whole(constraint, clauses)
    {
        return wordings;
    }
    let residuals = weakener.residual_formulas(constraint, clauses);
    for (wording, residual, lowered) in itertools::izip!(&mut wordings, &residuals, lowered.iter())
    {
        if let Some(sentence) = sentence_of_change(weakener, constraint, residual, &wording.english)
        {
            wording.english = sentence;
        }
        add_additions(weakener.spec(), &lowered.formula, wording);
    }
    wordings
}

fn add_additions(spec: &Spec, formula: &Formula, wording: &mut Wording) {
    for addition in formula.additions() {
        match addition {
            Addition::Define { name, body } => wording.defines.push(format!("{name} := {body}")),
            Addition::State(declaration) => {
                wording
                    .declarations
                    .push(declaration.to_text().split_whitespace().join(" "));
                for NamedFormula { name, formula } in &declaration.guarantees {
                    wording
                        .declarations
                        .push(format!("gar {name}: {};", spec.show(formula)));
                }
            }
        }
    }
}

/// A sentence that says how `residual` differs from the original, or `None` if its literal
/// `translation` reads better.
fn sentence_of_change(
    weakener: &mut Weakener,
    constraint: ConstraintId,
    residual: &ResidualFormula,
    translation: &str,
) -> Option<String> {
    let problem = Arc::clone(&weakener.problem);
    let shape = weakener.shape(constraint);
    let original = weakener.wording(&problem.spec.constraints()[constraint].formula);
    let is_translation_short = translation.len() <= LONGEST_SENTENCE;

    // A goal that has become a response reads best as one. An exception would say less than it
    // asks.
    let mut excuses = residual
        .cases
        .iter()
        .flat_map(|case| &case.clauses)
        .flat_map(|clause| &clause.excuse);
    let is_response = shape.is_goal() && excuses.all(|excuse| excuse.reach == Reach::Waiting);
    if is_translation_short && is_response {
        return None;
    }
    let is_postponed = residual.timing == Timing::Eventually && shape.kind != ShapeKind::Liveness;
    let opening = if is_postponed {
        if is_translation_short {
            return None;
        }
        "What it asked for at once still comes sooner or later"
    } else {
        opening(&original)
    };

    let has_every_case = residual.cases.len() == shape.case_count();
    if has_every_case && let Some(case) = residual.representative_case() {
        let exception = exception_in_english(weakener, &shape, residual, case);
        Some(format!("{opening}, unless {exception}."))
    } else if has_every_case && residual.cases.iter().all(GuardedCase::is_whole) {
        Some(format!("{opening}."))
    } else if is_translation_short {
        None
    } else {
        let condition = residual
            .guarded_antecedent(
                &weakener.faults_of(residual.cases.iter().flat_map(|case| &case.clauses)),
                &shape,
            )
            .in_english();
        Some(format!("{opening}, but only when {condition}."))
    }
}

/// The sentence of `original`, for an exception to follow.
fn opening(original: &Wording) -> &str {
    match original.english.strip_suffix('.') {
        Some(sentence) if sentence.len() <= LONGEST_SENTENCE => sentence,
        _ => "As before",
    }
}

/// The reach that is said in the same words as `scope`, if there is one.
fn reach_like(scope: ExcuseScope, shape: &Shape) -> Option<Reach> {
    let (first, last) = match scope {
        ExcuseScope::Steps { first, last } => (first, last),
        ExcuseScope::WhenMet => return Some(Reach::Waiting),
        ExcuseScope::Delayed => return None,
        ExcuseScope::Forgiven => return Some(Reach::Step),
        ExcuseScope::Recovery => return Some(Reach::Recovery),
        ExcuseScope::Lost => return Some(Reach::Ever),
    };
    match (first, last) {
        (0, 0) if shape.looks_ahead() => Some(Reach::Entering),
        (0, 1) if shape.looks_ahead() => Some(Reach::Within(0)),
        (1, 1) if shape.looks_ahead() => Some(Reach::Step),
        _ if shape.looks_ahead() => None,
        (0, 0) => Some(Reach::Step),
        (0, _) => Some(Reach::Within(last)),
        _ => None,
    }
}

/// The words for a scope that no reach is like.
fn scope_in_english(names: &[String], scope: ExcuseScope, shape: &Shape) -> String {
    let names = names.join(" or ");
    let ExcuseScope::Steps { first, last } = scope else {
        return format!("{names} keeps breaking for ever");
    };
    let moment = if shape.looks_ahead() {
        "before that next step"
    } else {
        "before"
    };
    let latest = counted(last, "step");
    if first == last {
        format!("{names} broke {latest} {moment}")
    } else {
        format!("{names} broke {first} to {latest} {moment}")
    }
}

/// The words after "unless": a phrase for each excuse of `case`, and one for its other clauses.
fn exception_in_english(
    weakener: &mut Weakener,
    shape: &Shape,
    residual: &ResidualFormula,
    case: &GuardedCase,
) -> String {
    let is_sole_safety_case = residual.cases.len() == 1 && residual.timing == Timing::AtOnce;
    let faults = weakener.faults_of(&case.clauses);
    let mut phrases = Vec::new();
    let mut unexcused = Vec::new();
    for clause in &case.clauses {
        let Some(excuse) = clause
            .excuse
            .as_ref()
            .filter(|excuse| !excuse.faults.is_empty())
        else {
            unexcused.push(clause.clone());
            continue;
        };
        if is_sole_safety_case
            && let Some(rest) = rest_of_fault(weakener, &shape.cases[case.case], excuse)
        {
            phrases.push(format!("{} too", rest.in_english()));
        } else {
            phrases.push(excuse_in_english(&faults, shape, excuse));
        }
    }
    if !unexcused.is_empty() {
        let unexcused = GuardedCase {
            case: case.case,
            clauses: unexcused,
        };
        phrases.push(unexcused.exception(&faults, shape).in_english());
    }
    phrases.join(" and ")
}

fn excuse_in_english(faults: &Faults, shape: &Shape, excuse: &Excuse) -> String {
    let mut breaking = excuse.faults.clone();
    let waiting = breaking
        .extract_if(.., |&mut assumption| {
            matches!(faults.of(assumption), Fault::Wait { .. })
        })
        .collect_vec();
    let mut phrases = Vec::new();
    if !breaking.is_empty() {
        let names = faults.spec.constraint_names(&breaking).join(" or ");
        phrases.push(break_in_english(&names, shape, excuse.reach));
    }
    if !waiting.is_empty() {
        let names = faults.spec.constraint_names(&waiting).join(" or ");
        phrases.push(wait_in_english(&names, excuse));
    }
    phrases.join(", or ")
}

fn break_in_english(names: &str, shape: &Shape, reach: Reach) -> String {
    match reach {
        Reach::Waiting | Reach::Step if shape.kind == ShapeKind::Liveness => {
            format!("{names} breaks first")
        }
        Reach::Waiting | Reach::Step => format!("{names} breaks in that step"),
        Reach::Entering => format!("{names} breaks in the next step"),
        Reach::Within(0) => format!("{names} breaks in that step or the next"),
        Reach::Within(steps) => {
            let delay = counted(steps, "step");
            format!("{names} breaks then, or did at most {delay} before")
        }
        Reach::Recovery => format!("{names} has broken and the controller has not yet recovered"),
        Reach::Ever => format!("{names} has ever broken"),
    }
}

fn wait_in_english(names: &str, excuse: &Excuse) -> String {
    let overdue = format!("been kept waiting for {}", counted(excuse.patience, "step"));
    match excuse.reach {
        Reach::Waiting => format!("{names} is never met again"),
        Reach::Step => format!("{names} has {overdue}"),
        Reach::Entering | Reach::Within(0) => format!("{names} has {overdue} by the next step"),
        Reach::Within(steps) => format!(
            "{names} has {overdue}, or had at most {} before",
            counted(steps, "step")
        ),
        Reach::Recovery => {
            format!("{names} has {overdue} and the controller has not yet recovered")
        }
        Reach::Ever => format!("{names} has ever {overdue}"),
    }
}

/// What the fault of `excuse` adds to `antecedent`, if that implies some of it but not all.
///
/// For the antecedent `highwater` and the fault `highwater & methane`, it is `methane`. This needs
/// an excuse with one fault, which reaches no further than the faulty step.
fn rest_of_fault(weakener: &mut Weakener, antecedent: &Expr, excuse: &Excuse) -> Option<Expr> {
    let [assumption] = excuse.faults[..] else {
        return None;
    };
    if excuse.reach != Reach::Step {
        return None;
    }
    let fault = weakener.fault(assumption)?;
    let Fault::Step(fault) = fault.as_ref() else {
        return None;
    };
    let antecedent = weakener.steps_where(antecedent);
    let conjuncts = fault.conjuncts();
    let mut rest = Vec::new();
    for &conjunct in &conjuncts {
        if !antecedent.is_subset(&weakener.steps_where(conjunct)) {
            rest.push(conjunct.clone());
        }
    }
    if rest.is_empty() || rest.len() == conjuncts.len() {
        return None;
    }
    Some(Expr::all(rest))
}
