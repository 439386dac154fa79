//! Questions that a person asks about a node. None of them changes the record.

use std::collections::BTreeSet;

use super::compare::Witness;
use crate::base::{Error, stoppable};
use crate::bdd::Set;
use crate::controller::Walk;
use crate::game::Game;
use crate::oracle::Core;
use crate::record::NodeId;
use crate::search::SearchMachine;
use crate::spec::ast::{Expr, Kind, Side, Unary};
use crate::weaken::{Candidate, Literal, Timing, Waiver, Wording};

/// The conditions in the weakened assumptions, and what the assumptions cost with the waived ones left out.
#[derive(Clone, Debug)]
pub struct Checklist {
    pub waivable: Vec<WaivableCondition>,
    #[deprecated(note = "use `waivable`")]
    pub conditions: Vec<(Waiver, Option<Expr>)>,
    /// Each assumption that gives way, and its new formulas.
    pub formulas: Vec<(usize, Vec<Wording>)>,
    /// Guarantees that cannot all hold any more; `None` if every guarantee can.
    pub conflict: Option<Vec<usize>>,
}

/// One condition in a weakened assumption.
#[derive(Clone, Debug)]
pub struct WaivableCondition {
    /// The decision that leaves it out.
    pub waiver: Waiver,
    /// What it asks of the faulty step. The condition that the fault ends has none.
    pub exception: Option<Expr>,
}

/// Asks the oracle without counting the games as the search's.
pub fn aside<T>(search: &mut SearchMachine, question: impl FnOnce(&mut SearchMachine) -> T) -> T {
    let answer = stoppable(|| question(search));
    search.oracle.games = search.record().games;
    answer.unwrap_or_else(|stop| stop.raise())
}

/// A core of an unrealisable node, with its play.
pub fn explain(search: &mut SearchMachine, id: NodeId) -> Option<Core> {
    search
        .record()
        .core_of(id)
        .cloned()
        .or_else(|| aside(search, |search| search.oracle.core(&search.candidate(id))))
}

pub fn start_walk(search: &mut SearchMachine, id: NodeId) -> Walk {
    let (candidate, weakener) = (search.candidate(id), &mut search.oracle.weakener);
    let ids = weakener.ids(&candidate);
    let (solved, names) = (
        Game::new(&mut weakener.store, &ids).solve(),
        weakener.names(&candidate),
    );
    Walk::new(&mut weakener.store, solved, names)
}

/// The states in which a typed expression over the variables holds.
pub fn states_where(search: &mut SearchMachine, expr: &Expr) -> Result<Set, Error> {
    let weakener = search.weakener();
    let states = weakener.store.condition(&weakener.problem.spec, expr)?;
    if expr
        .walk()
        .any(|part| matches!(part.kind, Kind::Unary(Unary::Next, _)))
        || !weakener.store.is_plain(&states)
    {
        return Err(Error::new(
            "the expression may speak of the variables in one step only",
        ));
    }
    Ok(states)
}

/// A shortest run that the solution `allowing` allows and the solution `forbidding` forbids.
pub fn witness(
    search: &mut SearchMachine,
    allowing: NodeId,
    forbidding: NodeId,
) -> Option<Witness> {
    let (strong, weak) = (search.candidate(allowing), search.candidate(forbidding));
    let weakener = &mut search.oracle.weakener;
    let (strong, names, weak) = (
        weakener.ids(&strong),
        weakener.names(&weak),
        weakener.ids(&weak),
    );
    let (run, position) = weakener.store.distinguish(&strong, &weak)?;
    let differing: Vec<_> = strong
        .into_iter()
        .filter(|id| !weak.contains(id))
        .chain([weak[position]])
        .collect();
    Some(Witness {
        run,
        breaks: names[position].clone(),
        variables: weakener.store.variables_of(&differing),
    })
}

pub fn checklist(search: &mut SearchMachine) -> Checklist {
    let (problem, waived) = (
        search.problem(),
        search.exploration.decisions().waived.clone(),
    );
    let (violated, weakener) = (
        search.diagnosis().violated(&problem),
        &mut search.oracle.weakener,
    );
    let dropped = weakener
        .droppings(&violated)
        .into_iter()
        .next()
        .unwrap_or_default();
    let [full, reduced] =
        [&BTreeSet::new(), &waived].map(|waived| weakener.merged_assumptions(&dropped, waived));
    let mut conditions: Vec<(Waiver, Option<Expr>)> = Vec::new();
    for (&constraint, clauses) in full.weakened.iter().chain(&reduced.weakened) {
        let remnants = weakener.remnants(constraint, clauses);
        let guards = remnants
            .iter()
            .flat_map(|remnant| &remnant.demands)
            .flat_map(|demand| &demand.clauses)
            .flat_map(|clause| &clause.guards);
        let exception = |guard: &Literal| {
            (
                Waiver::Variable {
                    assumption: constraint,
                    variable: guard.variable,
                },
                Some(guard.negated().expr(problem.spec.variables())),
            )
        };
        let eventual = remnants
            .iter()
            .any(|remnant| remnant.manner != Timing::AtOnce)
            .then_some((
                Waiver::Eventually {
                    assumption: constraint,
                },
                None,
            ));
        for condition in guards.map(exception).chain(eventual) {
            if conditions.iter().all(|known| known.0 != condition.0) {
                conditions.push(condition);
            }
        }
    }
    conditions.sort_by_key(|(condition, _)| condition.assumption());
    let formulas = weakener
        .wordings(&reduced)
        .into_iter()
        .filter(|(index, _)| weakener.side_of(*index) == Side::Assumption)
        .collect();
    let core = |search: &mut SearchMachine, candidate: &Candidate| {
        search.oracle.core(candidate).map(|core| core.guarantees)
    };
    Checklist {
        waivable: conditions
            .iter()
            .cloned()
            .map(|(waiver, exception)| WaivableCondition { waiver, exception })
            .collect(),
        conditions,
        formulas,
        conflict: aside(search, |search| core(search, &reduced)),
    }
}

/// An exception with more conditions than this is too long for a person to sign.
pub const LONGEST_READABLE: usize = 4;

/// Whether the tight exceptions of the assumptions are too long to read.
pub fn has_long_exceptions(search: &mut SearchMachine) -> bool {
    let violated = search.diagnosis().violated(&search.problem());
    let weakener = search.weakener();
    let dropped = weakener
        .droppings(&violated)
        .into_iter()
        .next()
        .unwrap_or_default();
    let merged = weakener.merged_assumptions(&dropped, &BTreeSet::new());
    weakener.longest_exception(&merged) > LONGEST_READABLE
}
