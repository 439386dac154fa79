//! A problem with what has been found and decided: the value that views, reports and saved files are made from.

use std::sync::Arc;

use super::decisions::{Decisions, History};
use super::graph::{Node, Record};
use super::ids::NodeId;
use super::view::SearchView;
use crate::base::Error;
use crate::spec::Constraint;
use crate::spec::ast::Side;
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
    pub after: &'a [Wording],
}

impl Exploration {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        problem.check_fixed_assumptions()?;
        let (options, spec) = (&problem.options, &problem.spec);
        let fixed = spec
            .side(Side::Guarantee)
            .filter(|&index| spec.is_fixed(index));
        let current = Decisions {
            keep: problem
                .named(Side::Guarantee, &options.keep)?
                .into_iter()
                .chain(fixed)
                .collect(),
            prefer: problem.named(Side::Guarantee, &options.prefer)?,
            variants: options.variants,
            max_solutions: options.max_solutions,
            ..Decisions::default()
        };
        let mut record = Record::default();
        record.add(Node::default());
        Ok(Self {
            problem: problem.into(),
            record,
            history: History {
                current,
                ..History::default()
            },
        })
    }

    pub fn decisions(&self) -> &Decisions {
        &self.history.current
    }

    /// A new exploration of the same problem, with the same priorities, if its method has another form.
    pub fn in_other_form(&self) -> Option<Self> {
        let mut problem = Some((*self.problem).clone())
            .filter(|problem| problem.options.method == Method::Guided)?;
        problem.options.form = if problem.options.form == Form::Tight {
            Form::Plain
        } else {
            Form::Tight
        };
        let mut other = Self::new(problem).ok()?;
        other.record.diagnosis.clone_from(&self.record.diagnosis);
        other
            .history
            .current
            .keep
            .clone_from(&self.decisions().keep);
        other
            .history
            .current
            .prefer
            .clone_from(&self.decisions().prefer);
        Some(other)
    }

    /// The problem, with the priorities as they have been decided since.
    pub fn with_priorities(&self) -> Problem {
        let (mut problem, decisions) = ((*self.problem).clone(), self.decisions());
        (problem.options.keep, problem.options.prefer) = (
            problem.spec.names(&decisions.keep),
            problem.spec.names(&decisions.prefer),
        );
        problem
    }

    pub fn view(&self) -> SearchView {
        SearchView::new(self)
    }

    pub fn original(&self, constraint: usize) -> Wording {
        let formula = &self.problem.spec.constraints()[constraint].formula;
        match &self.record.diagnosis {
            Some(diagnosis) => diagnosis.wordings[constraint].clone(),
            None => Wording {
                formula: self.problem.spec.syntax.show(formula),
                english: formula.in_english(false),
                defines: Vec::new(),
            },
        }
    }

    /// How a node differs from the original, assumptions first.
    pub fn changes(&self, id: NodeId) -> Vec<Change<'_>> {
        let constraints = self.problem.spec.constraints();
        let formulas = self.record.node(id).formulas.iter();
        let mut changes: Vec<Change> = formulas
            .map(|(&index, after)| Change {
                constraint: &constraints[index],
                before: self.original(index),
                after,
            })
            .collect();
        changes.sort_by_key(|change| change.constraint.side);
        changes
    }

    /// The guarantees that give way in a node.
    pub fn gives_way(&self, id: NodeId) -> Vec<usize> {
        self.problem.gives_way(&self.record.node(id).candidate)
    }
}
