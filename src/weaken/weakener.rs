//! Turns candidates into formulas and sets.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, GuardedClause, Literal, Weakening};
use super::coverage::Versions;
use super::fault::{Excuse, LONGEST_REACH, Reach};
use super::patterns::is_response;
use super::problem::Problem;
use super::shape::{Mode, Shape};
use super::wording::worded;
use crate::base::{Budget, Stop};
use crate::bdd::Set;
use crate::spec::ast::{Expr, Formula, Side};
use crate::spec::{ConstraintId, Spec};
use crate::symbolic::{FormulaId, FormulaStore};

/// A formula for people to read.
#[derive(Clone, Debug, PartialEq)]
pub struct Wording {
    pub formula: String,
    pub english: String,
    /// The conditions that it introduces, as `name := condition`.
    pub defines: Vec<String>,
}

/// The formulas that stand for some clauses, with their meanings.
pub type Rendered = Rc<[(Formula, FormulaId)]>;

/// One formula of a candidate.
#[derive(Clone, Copy)]
pub struct CandidateFormula {
    /// The constraint of the original that it comes from.
    pub constraint: ConstraintId,
    pub id: FormulaId,
}

pub struct Weakener {
    pub problem: Arc<Problem>,
    pub store: FormulaStore,
    /// The id of each constraint of the original.
    pub originals: Vec<FormulaId>,
    shapes: FxHashMap<usize, Rc<Shape>>,
    open_steps: FxHashMap<usize, Rc<[Set]>>,
    responses: FxHashMap<String, bool>,
    literals: FxHashMap<Literal, Set>,
    pub(super) versions: Versions,
    pub rendered: FxHashMap<(usize, Vec<GuardedClause>), Rendered>,
}

impl Weakener {
    pub fn new(problem: Arc<Problem>, budget: Budget) -> Self {
        let (store, originals) = FormulaStore::new(&problem.spec, budget);
        Self {
            problem,
            store,
            originals,
            shapes: FxHashMap::default(),
            open_steps: FxHashMap::default(),
            responses: FxHashMap::default(),
            literals: FxHashMap::default(),
            versions: Versions::default(),
            rendered: FxHashMap::default(),
        }
    }

    pub fn spec(&self) -> &Spec {
        &self.problem.spec
    }

    /// The formulas of one side of the original specification.
    pub fn original_ids_on(&self, side: Side) -> Vec<FormulaId> {
        self.store.on_side(&self.originals, side)
    }

    /// The formulas that stand for `constraint` when only `clauses` are left of it.
    pub fn ids_of_clauses(
        &mut self,
        constraint: ConstraintId,
        clauses: &[GuardedClause],
    ) -> Vec<FormulaId> {
        self.lower_clauses(constraint, clauses)
            .iter()
            .map(|formula| formula.1)
            .collect()
    }

    #[deprecated(note = "use `ids_of_clauses`")]
    pub fn render(&mut self, constraint: ConstraintId, clauses: &[GuardedClause]) -> Rendered {
        self.lower_clauses(constraint, clauses)
    }

    #[allow(deprecated)]
    pub fn formulas_of(&mut self, candidate: &Candidate) -> Vec<CandidateFormula> {
        self.formulas(candidate)
            .into_iter()
            .map(|(constraint, id)| CandidateFormula { constraint, id })
            .collect()
    }

    pub fn side_of(&self, constraint: usize) -> Side {
        self.problem.spec.constraints()[constraint].side
    }

    pub fn is_response(&mut self, pattern: &str) -> bool {
        let (spec, budget) = (&self.problem.spec, self.store.budget());
        *self
            .responses
            .entry(pattern.to_owned())
            .or_insert_with(|| is_response(spec, pattern, budget))
    }

    pub fn set(&mut self, expr: &Expr) -> Set {
        // The parts of a checked formula lower again; only a limit on size can intervene.
        self.store
            .condition(&self.problem.spec, expr)
            .unwrap_or_else(|_| Stop::SizeLimit.raise())
    }

    pub fn shape(&mut self, constraint: usize) -> Rc<Shape> {
        if let Some(known) = self.shapes.get(&constraint) {
            return known.clone();
        }
        let problem = self.problem.clone();
        let original = &problem.spec.constraints()[constraint];
        let is_response = original
            .formula
            .pattern()
            .is_some_and(|name| self.is_response(name));
        let shape = Shape::new(
            &problem,
            &mut self.store,
            (original, self.originals[constraint]),
            is_response,
        );
        self.shapes
            .entry(constraint)
            .or_insert(shape.into())
            .clone()
    }

    /// For each case of a constraint, the steps that trigger it without meeting it.
    pub fn open_steps(&mut self, constraint: usize) -> Rc<[Set]> {
        if let Some(known) = self.open_steps.get(&constraint) {
            return known.clone();
        }
        let shape = self.shape(constraint);
        let duty = if shape.mode == Mode::Opaque {
            Expr::any([])
        } else {
            shape.duty.clone()
        };
        let unmet = &self.store.in_range() - &self.set(&duty);
        let open = shape
            .triggers
            .iter()
            .map(|trigger| &self.set(trigger) & &unmet)
            .collect();
        self.open_steps.entry(constraint).or_insert(open).clone()
    }

    /// The part of `open` in which a clause of `constraint` is demanded.
    pub fn guarded(&mut self, open: &Set, constraint: usize, clause: &GuardedClause) -> Set {
        let mut demanded = open.clone();
        for literal in &clause.guards {
            if !self.literals.contains_key(literal) {
                let holds = self.set(&literal.expr(self.problem.spec.variables()));
                self.literals.insert(*literal, holds);
            }
            demanded = &demanded & &self.literals[literal];
        }
        let Some(excuse) = &clause.excuse else {
            return demanded;
        };
        // The bits of past operators are free in a set, so what `ONCE` implies of them is spelled out.
        let implied = (excuse.reach == Reach::Ever).then(|| Excuse {
            reach: Reach::Within(LONGEST_REACH),
            ..excuse.clone()
        });
        let looks_ahead = self.shape(constraint).looks_ahead();
        let excused = Expr::any(
            implied
                .iter()
                .chain([excuse])
                .map(|excuse| excuse.expr(&self.problem.spec, looks_ahead)),
        );
        &demanded - &self.set(&excused)
    }

    /// The formulas of `candidate`, each with the position of the constraint that it comes from.
    #[deprecated(note = "use `formulas_of`, whose items have the fields `constraint` and `id`")]
    pub fn formulas(&mut self, candidate: &Candidate) -> Vec<(usize, FormulaId)> {
        let mut formulas = Vec::new();
        for constraint in 0..self.originals.len() {
            match candidate.weakened.get(&constraint) {
                None => formulas.push((constraint, self.originals[constraint])),
                Some(clauses) => formulas.extend(
                    self.lower_clauses(constraint, clauses)
                        .iter()
                        .map(|formula| (constraint, formula.1)),
                ),
            }
        }
        formulas
    }

    pub fn ids(&mut self, candidate: &Candidate) -> Vec<FormulaId> {
        self.formulas(candidate)
            .into_iter()
            .map(|formula| formula.1)
            .collect()
    }

    pub fn ids_on(&mut self, candidate: &Candidate, side: Side) -> Vec<FormulaId> {
        let ids = self.ids(candidate);
        self.store.on_side(&ids, side)
    }

    /// A name for each of [`Self::ids`].
    pub fn names(&mut self, candidate: &Candidate) -> Vec<String> {
        let formulas = self.formulas(candidate);
        self.problem
            .spec
            .names(formulas.iter().map(|formula| &formula.0))
    }

    /// Whether `a` is at least as preferred as `b`: at least as strong in its assumptions and in its guarantees.
    pub fn is_as_preferred(&mut self, a: &Candidate, b: &Candidate) -> bool {
        [Side::Assumption, Side::Guarantee].into_iter().all(|side| {
            let (strong, weak) = (self.ids_on(a, side), self.ids_on(b, side));
            self.store.implies(&strong, &weak)
        })
    }

    /// Whether the guarantees of `candidate` imply the old ones while the old assumptions hold.
    pub fn is_conservative(&mut self, candidate: &Candidate) -> bool {
        let [assumed, guaranteed] = [Side::Assumption, Side::Guarantee]
            .map(|side| self.store.on_side(&self.originals, side));
        let premises = [assumed, self.ids_on(candidate, Side::Guarantee)].concat();
        self.store.implies(&premises, &guaranteed)
    }

    /// The user's file, as `candidate` has it.
    pub fn text(&mut self, candidate: &Candidate) -> String {
        let mut formulas = |constraint, clauses| {
            self.lower_clauses(constraint, clauses)
                .iter()
                .map(|formula| formula.0.clone())
                .collect()
        };
        let changes = candidate
            .weakened
            .iter()
            .map(|(&index, clauses)| (index, formulas(index, clauses)))
            .collect();
        self.problem.spec.rewritten(&changes)
    }

    pub fn wording(&mut self, formula: &Formula) -> Wording {
        let is_response = formula.pattern().is_some_and(|name| self.is_response(name));
        Wording {
            formula: self.problem.spec.syntax.show(formula),
            english: formula.in_english(is_response),
            defines: Vec::new(),
        }
    }

    /// The formulas that stand for one weakening on its own.
    pub fn ids_of(&mut self, weakening: &Weakening) -> Vec<FormulaId> {
        self.lower_clauses(
            weakening.constraint,
            std::slice::from_ref(&weakening.clause),
        )
        .iter()
        .map(|formula| formula.1)
        .collect()
    }

    /// What stands in place of each constraint that gives way.
    pub fn wordings(&mut self, candidate: &Candidate) -> BTreeMap<usize, Vec<Wording>> {
        candidate
            .weakened
            .iter()
            .map(|(&constraint, clauses)| (constraint, worded(self, constraint, clauses)))
            .collect()
    }
}
