//! Questions that a person asks about a node. None of them changes the record.

use std::collections::BTreeSet;

use super::admit::Condition;
use super::compare::Witness;
use super::oracle::Core;
use super::piece::Candidate;
use super::record::NodeId;
use super::search::Search;
use crate::error::Error;
use crate::game::{Set, Walk};
use crate::spectra::ast::{Kind, Side, Unary};
use crate::spectra::parse_expression;

/// The conditions in the weakened assumptions, and what the assumptions cost with the waived ones left out.
#[derive(Clone, Debug)]
pub struct Checklist {
    pub conditions: Vec<(Condition, String)>,
    /// Each assumption that gives way, and its new formulas.
    pub formulas: Vec<(usize, Vec<super::Wording>)>,
    /// Guarantees that cannot all hold any more; `None` if every guarantee can.
    pub conflict: Option<Vec<usize>>,
}

impl Search {
    /// Asks the oracle without counting the games as the search's.
    fn aside<T>(&mut self, question: impl FnOnce(&mut Self) -> T) -> T {
        let answer = crate::game::stoppable(|| question(self));
        self.oracle.games = self.record().games;
        answer.unwrap_or_else(|stop| stop.raise())
    }

    /// A core of an unrealisable node, with its play.
    pub(crate) fn explain(&mut self, id: NodeId) -> Option<Core> {
        self.record().core_of(id).cloned().or_else(|| self.aside(|search| search.oracle.core(&search.candidate(id))))
    }

    pub(crate) fn walk(&mut self, id: NodeId) -> Walk {
        let (candidate, workshop) = (self.candidate(id), &mut self.oracle.workshop);
        let ids = workshop.ids(&candidate);
        Walk::new(workshop.arena.game(&ids).solve(), workshop.names(&candidate))
    }

    /// The states in which a typed expression over the variables holds.
    pub(crate) fn states_where(&mut self, text: &str) -> Result<Set, Error> {
        let (expr, workshop) = (parse_expression("expression", text)?, &mut self.oracle.workshop);
        let states = workshop.arena.condition(&workshop.problem.spec, &expr)?;
        if expr.walk().any(|part| matches!(part.kind, Kind::Unary(Unary::Next, _))) || !workshop.arena.is_plain(&states)
        {
            return Err(Error::new("the expression may speak of the variables in one step only"));
        }
        Ok(states)
    }

    /// A shortest run that the solution `allowing` allows and the solution `forbidding` forbids.
    pub(crate) fn witness(&mut self, allowing: NodeId, forbidding: NodeId) -> Option<Witness> {
        let (strong, weak) = (self.candidate(allowing), self.candidate(forbidding));
        let workshop = &mut self.oracle.workshop;
        let (strong, names, weak) = (workshop.ids(&strong), workshop.names(&weak), workshop.ids(&weak));
        let (run, position) = workshop.arena.distinguish(&strong, &weak)?;
        let differing: Vec<_> = strong.into_iter().filter(|id| !weak.contains(id)).chain([weak[position]]).collect();
        Some(Witness { run, breaks: names[position].clone(), variables: workshop.arena.variables_of(&differing) })
    }

    pub(crate) fn checklist(&mut self) -> Checklist {
        let (problem, waived) = (self.problem(), self.exploration.decisions().waived.clone());
        let (violated, workshop) = (self.diagnosis().violated(&problem), &mut self.oracle.workshop);
        let dropped = workshop.droppings(&violated).into_iter().next().unwrap_or_default();
        let [full, reduced] = [&BTreeSet::new(), &waived].map(|waived| workshop.merged_assumptions(&dropped, waived));
        let mut conditions: Vec<(Condition, String)> = Vec::new();
        for (&constraint, pieces) in full.lost.iter().chain(&reduced.lost) {
            let demands = [false, true].map(|is_eventual| workshop.demands_of(constraint, pieces, is_eventual));
            let guards = demands.iter().flatten().flat_map(|demand| demand.1.iter().flatten());
            let exception = |guard: &super::piece::Literal| {
                (
                    (constraint, Some(guard.variable)),
                    format!("only when {}", guard.negated().expr(problem.spec.variables()).in_english()),
                )
            };
            let eventual =
                (!demands[1].is_empty()).then(|| ((constraint, None), "only until it holds again".to_owned()));
            for condition in guards.map(exception).chain(eventual) {
                if conditions.iter().all(|known| known.0 != condition.0) {
                    conditions.push(condition);
                }
            }
        }
        conditions.sort_by_key(|(condition, _)| condition.0);
        let formulas = workshop
            .wordings(&reduced)
            .into_iter()
            .filter(|(index, _)| workshop.side_of(*index) == Side::Assumption)
            .collect();
        let core = |search: &mut Self, candidate: &Candidate| search.oracle.core(candidate).map(|core| core.guarantees);
        Checklist { conditions, formulas, conflict: self.aside(|search| core(search, &reduced)) }
    }
}
