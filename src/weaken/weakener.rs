//! The [`Weakener`], which gives candidates their meaning as formulas, and compares them as
//! languages.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, GuardedClause, Weakening};
use super::fault::Fault;
use super::literal::Literal;
use super::lower::LoweredFormula;
use super::patterns::classify_pattern;
use super::problem::Problem;
use super::shape::Shape;
use super::signature::Versions;
use super::waits::Waits;
use crate::base::{Budget, Stop};
use crate::bdd::Set;
use crate::spec::ast::{Expr, Formula, Side};
use crate::spec::{ConstraintId, PatternKind, Replacement, Spec};
use crate::symbolic::{FormulaId, FormulaStore};

/// One formula of a candidate. A constraint that gives way may leave none, one or several.
#[derive(Clone, Copy)]
pub struct CandidateFormula {
    /// The constraint of the original that it comes from.
    pub constraint: ConstraintId,
    pub id: FormulaId,
}

/// What a cache knows a weakened constraint by.
#[derive(PartialEq, Eq, Hash)]
pub struct ClauseList {
    pub constraint: ConstraintId,
    pub clauses: Vec<GuardedClause>,
}

/// A problem, the store that holds the formulas of all its candidates, and caches.
///
/// Questions take `&mut self` because they fill the caches and the store.
pub struct Weakener {
    pub problem: Arc<Problem>,
    pub store: FormulaStore,
    /// The formula of each constraint of the original.
    pub original_ids: Vec<FormulaId>,
    shapes: FxHashMap<ConstraintId, Rc<Shape>>,
    pattern_kinds: FxHashMap<String, PatternKind>,
    pub(super) open_steps: FxHashMap<ConstraintId, Rc<[Set]>>,
    pub(super) guard_sets: FxHashMap<Literal, Set>,
    pub(super) faults: FxHashMap<ConstraintId, Option<Rc<Fault>>>,
    pub(super) waits: FxHashMap<FormulaId, Rc<[Waits]>>,
    pub(super) versions: Versions,
    pub(super) lowered: FxHashMap<ClauseList, Rc<[LoweredFormula]>>,
}

impl Weakener {
    pub fn new(problem: Arc<Problem>, budget: Budget) -> Self {
        let (store, original_ids) = FormulaStore::new(&problem.spec, budget);
        Self {
            problem,
            store,
            original_ids,
            shapes: FxHashMap::default(),
            pattern_kinds: FxHashMap::default(),
            open_steps: FxHashMap::default(),
            guard_sets: FxHashMap::default(),
            faults: FxHashMap::default(),
            waits: FxHashMap::default(),
            versions: Versions::default(),
            lowered: FxHashMap::default(),
        }
    }

    pub fn spec(&self) -> &Spec {
        &self.problem.spec
    }

    pub fn side_of(&self, constraint: ConstraintId) -> Side {
        self.spec().constraints()[constraint].side
    }

    /// Whether the pattern with this name means `G(first -> F second)`.
    pub fn is_response(&mut self, pattern: &str) -> bool {
        if !self.pattern_kinds.contains_key(pattern) {
            let kind = classify_pattern(self.spec(), pattern, self.store.budget());
            self.pattern_kinds.insert(pattern.to_owned(), kind);
        }
        self.pattern_kinds[pattern] == PatternKind::Response
    }

    pub(super) fn pattern_kind(&mut self, formula: &Formula) -> PatternKind {
        match formula.called_name() {
            Some(name) if self.is_response(name) => PatternKind::Response,
            _ => PatternKind::Other,
        }
    }

    /// The steps in which `expr` holds. It must be built from parts of the specification.
    pub fn steps_where(&mut self, expr: &Expr) -> Set {
        // Such parts have been checked already, so only a limit on size can make this fail.
        self.store
            .compile_condition(&self.problem.spec, expr)
            .unwrap_or_else(|_| Stop::SizeLimit.raise())
    }

    /// How `constraint` can be taken apart and weakened.
    pub fn shape(&mut self, constraint: ConstraintId) -> Rc<Shape> {
        if let Some(known) = self.shapes.get(&constraint) {
            return Rc::clone(known);
        }
        let problem = Arc::clone(&self.problem);
        let original = &problem.spec.constraints()[constraint];
        let id = self.original_ids[constraint];
        let pattern = self.pattern_kind(&original.formula);
        let shape = Rc::new(Shape::new(&problem, &mut self.store, original, id, pattern));
        self.shapes.insert(constraint, Rc::clone(&shape));
        shape
    }

    /// The formulas of `candidate`, in the order of their constraints.
    pub fn formulas_of(&mut self, candidate: &Candidate) -> Vec<CandidateFormula> {
        let mut formulas = Vec::new();
        for constraint in self.spec().constraint_ids() {
            if let Some(clauses) = candidate.weakened.get(&constraint) {
                for &LoweredFormula { id, .. } in self.lower_clauses(constraint, clauses).iter() {
                    formulas.push(CandidateFormula { constraint, id });
                }
            } else {
                let id = self.original_ids[constraint];
                formulas.push(CandidateFormula { constraint, id });
            }
        }
        formulas
    }

    /// The ids of [`Self::formulas_of`].
    pub fn formula_ids(&mut self, candidate: &Candidate) -> Vec<FormulaId> {
        let formulas = self.formulas_of(candidate);
        formulas.into_iter().map(|formula| formula.id).collect()
    }

    pub fn formula_ids_on(&mut self, candidate: &Candidate, side: Side) -> Vec<FormulaId> {
        let ids = self.formula_ids(candidate);
        self.store.on_side(&ids, side)
    }

    /// For each of [`Self::formulas_of`], the name of its constraint.
    pub fn formula_names(&mut self, candidate: &Candidate) -> Vec<String> {
        let formulas = self.formulas_of(candidate);
        self.spec()
            .constraint_names(formulas.iter().map(|formula| &formula.constraint))
    }

    /// The formulas of one side of the original specification.
    pub fn original_ids_on(&self, side: Side) -> Vec<FormulaId> {
        self.store.on_side(&self.original_ids, side)
    }

    /// The formulas that stand for `constraint` when only `clauses` are left of it.
    pub fn ids_of_clauses(
        &mut self,
        constraint: ConstraintId,
        clauses: &[GuardedClause],
    ) -> Vec<FormulaId> {
        let lowered = self.lower_clauses(constraint, clauses);
        lowered.iter().map(|formula| formula.id).collect()
    }

    /// The formulas that stand for one weakening on its own.
    pub fn ids_of_weakening(&mut self, weakening: &Weakening) -> Vec<FormulaId> {
        self.ids_of_clauses(
            weakening.constraint,
            std::slice::from_ref(&weakening.clause),
        )
    }

    /// The paper's preference order, with equality allowed: whether the assumptions of `a` imply
    /// those of `b`, and the guarantees likewise.
    pub fn is_as_preferred(&mut self, a: &Candidate, b: &Candidate) -> bool {
        self.implies_on(a, b, Side::Assumption) && self.implies_on(a, b, Side::Guarantee)
    }

    /// Whether one side of `strong` allows only runs that the same side of `weak` allows.
    pub(super) fn implies_on(&mut self, strong: &Candidate, weak: &Candidate, side: Side) -> bool {
        let strong = self.formula_ids_on(strong, side);
        let weak = self.formula_ids_on(weak, side);
        self.store.implies(&strong, &weak)
    }

    /// The user's file, with the constraints that give way in `candidate` rewritten.
    pub fn rewritten_text(&mut self, candidate: &Candidate) -> String {
        let mut changes = BTreeMap::new();
        for (&constraint, clauses) in &candidate.weakened {
            let lowered = self.lower_clauses(constraint, clauses);
            let own = lowered.iter().filter(|lowered| !lowered.is_declared);
            let formulas = own.map(|lowered| lowered.formula.clone());
            let replacement = Replacement {
                side: self.side_of(constraint),
                formulas: formulas.collect(),
            };
            changes.insert(constraint, replacement);
        }
        self.spec().rewritten_text(&changes)
    }
}
