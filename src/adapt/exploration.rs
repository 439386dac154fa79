//! A problem with what has been found and decided: the value that views, reports and saved files are made from.

use std::sync::Arc;

use super::decisions::{Decisions, History};
use super::outlook::Outlook;
use super::problem::Problem;
use super::record::{Node, NodeId, Record};
use super::workshop::Wording;
use crate::error::Error;
use crate::spectra::Constraint;
use crate::spectra::ast::Side;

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
        let options = &problem.options;
        let current = Decisions {
            keep: problem.guarantees(&options.keep)?.into_iter().collect(),
            prefer: problem.guarantees(&options.prefer)?,
            variants: options.variants,
            max_solutions: options.max_solutions,
            ..Decisions::default()
        };
        let mut record = Record::default();
        record.add(Node { title: "the original".to_owned(), ..Node::default() });
        Ok(Self { problem: problem.into(), record, history: History { current, ..History::default() } })
    }

    pub fn decisions(&self) -> &Decisions {
        &self.history.current
    }

    pub fn outlook(&self) -> Outlook {
        Outlook::new(&self.problem, &self.record, self.decisions())
    }

    pub fn original(&self, constraint: usize) -> Wording {
        let formula = &self.problem.spec.constraints()[constraint].formula;
        match &self.record.diagnosis {
            Some(diagnosis) => diagnosis.wordings[constraint].clone(),
            None => Wording { formula: formula.to_string(), english: formula.in_english(false) },
        }
    }

    /// How a node differs from the original, assumptions first.
    pub fn changes(&self, id: NodeId) -> Vec<Change<'_>> {
        let constraints = self.problem.spec.constraints();
        let formulas = self.record.node(id).formulas.iter();
        let mut changes: Vec<Change> = formulas
            .map(|(&index, after)| Change { constraint: &constraints[index], before: self.original(index), after })
            .collect();
        changes.sort_by_key(|change| change.constraint.side);
        changes
    }

    /// The guarantees that give way in a node.
    pub fn gives_way(&self, id: NodeId) -> Vec<usize> {
        self.problem.lost_on(&self.record.node(id).candidate, Side::Guarantee).collect()
    }

    /// `guarantee2 gives way`, for the guarantees of a family.
    pub fn cost_of(&self, lost: &[usize]) -> String {
        match lost.len() {
            0 => "all guarantees kept".to_owned(),
            count => format!(
                "{} give{} way",
                crate::text::listed(self.problem.spec.names(lost)),
                if count == 1 { "s" } else { "" }
            ),
        }
    }

    /// The two labels of a solution.
    pub fn labels(&self, id: NodeId) -> String {
        let Some(adaptation) = self.record.adaptation(id) else { return String::new() };
        let not = |holds: bool| if holds { "" } else { "not " };
        format!("{}fair play, {}conservative", not(adaptation.foul.is_none()), not(adaptation.is_conservative))
    }

    /// The warning for a solution that fails fair play.
    pub fn foul_warning(&self, id: NodeId) -> Option<String> {
        self.record.adaptation(id)?.foul.as_ref().map(|_| foul_warning(self.record.original_fouls == Some(true)))
    }
}

pub fn foul_warning(original_fouls: bool) -> String {
    let origin = if original_fouls { " The original has this fault already." } else { "" };
    format!("The controller can win only by making the assumptions fail, which frees it from all duty.{origin}")
}
