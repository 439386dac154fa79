//! A problem, with what has been found and decided.
//!
//! Views, reports and saved files are all made from this one value.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::decisions::{Decisions, History};
use super::graph::{Node, Record};
use super::ids::NodeId;
use super::view::SearchView;
use crate::base::Error;
use crate::spec::ast::Side;
use crate::spec::{Constraint, ConstraintId, PatternKind};
use crate::weaken::{Form, Method, Problem, Wording};

#[derive(Clone, Debug)]
pub struct Exploration {
    pub problem: Arc<Problem>,
    pub record: Record,
    pub history: History,
}

/// One formula of the original, and what stands in its place.
pub struct Change<'a> {
    pub constraint: &'a Constraint,
    pub before: Wording,
    /// Empty if the formula is dropped.
    pub after: &'a [Wording],
}

impl Exploration {
    /// An exploration that has only the root. It fails if the options name an unknown guarantee,
    /// or the traces break an assumption that may not be weakened.
    pub fn new(problem: Problem) -> Result<Self, Error> {
        problem.check_fixed_assumptions()?;
        let history = History {
            current: initial_decisions(&problem)?,
            ..History::default()
        };
        let mut record = Record::default();
        record.add(Node::default());
        Ok(Self {
            problem: Arc::new(problem),
            record,
            history,
        })
    }

    pub fn decisions(&self) -> &Decisions {
        &self.history.current
    }

    /// A new exploration of the same problem with the same priorities: tight if this one is plain,
    /// and plain if it is tight. Only the guided method has both forms.
    pub fn in_other_form(&self) -> Option<Self> {
        if self.problem.options.method != Method::Guided {
            return None;
        }
        let mut problem = Problem::clone(&self.problem);
        problem.options.form = match problem.options.form {
            Form::Tight => Form::Plain,
            Form::Plain => Form::Tight,
        };
        let mut other = Self::new(problem).ok()?;
        other.record.diagnosis = self.record.diagnosis.clone();
        other.history.current.keep = self.decisions().keep.clone();
        other.history.current.prefer = self.decisions().prefer.clone();
        Some(other)
    }

    /// The problem, with the kept and the ranked guarantees as they have been decided since.
    pub fn problem_with_priorities(&self) -> Problem {
        let mut problem = Problem::clone(&self.problem);
        problem.options.keep = problem.spec.constraint_names(&self.decisions().keep);
        problem.options.prefer = problem.spec.constraint_names(&self.decisions().prefer);
        problem
    }

    /// Works out the view afresh, which takes a pass over the whole record.
    pub fn view(&self) -> SearchView {
        SearchView::new(self)
    }

    /// A constraint as the original has it.
    pub fn original_wording(&self, constraint: ConstraintId) -> Wording {
        // The diagnosis has the better English, since it knows which patterns are responses.
        if let Some(diagnosis) = &self.record.diagnosis {
            return diagnosis.wordings[constraint].clone();
        }
        let spec = &self.problem.spec;
        let formula = &spec.constraints()[constraint].formula;
        Wording {
            formula: spec.show(formula),
            english: formula.to_sentence(PatternKind::Other),
            defines: Vec::new(),
            declarations: Vec::new(),
        }
    }

    /// How a node differs from the original, assumptions first.
    pub fn changes(&self, id: NodeId) -> Vec<Change<'_>> {
        let mut changes = Vec::new();
        for (&constraint, after) in &self.record.node(id).formulas {
            changes.push(Change {
                constraint: &self.problem.spec.constraints()[constraint],
                before: self.original_wording(constraint),
                after,
            });
        }
        changes.sort_by_key(|change| change.constraint.side);
        changes
    }

    /// The guarantees that give way in a node.
    pub fn gives_way(&self, id: NodeId) -> Vec<ConstraintId> {
        self.problem.gives_way(&self.record.node(id).candidate)
    }
}

/// What the options decide. Guarantees that the file says to leave alone are kept too.
fn initial_decisions(problem: &Problem) -> Result<Decisions, Error> {
    let options = &problem.options;
    let spec = &problem.spec;
    let mut keep = BTreeSet::from_iter(problem.constraints_named(Side::Guarantee, &options.keep)?);
    let fixed = spec
        .constraints_on(Side::Guarantee)
        .filter(|&guarantee| spec.is_fixed(guarantee));
    keep.extend(fixed);
    Ok(Decisions {
        keep,
        prefer: problem.constraints_named(Side::Guarantee, &options.prefer)?,
        variants: options.variants,
        max_solutions: options.max_solutions,
        ..Decisions::default()
    })
}
