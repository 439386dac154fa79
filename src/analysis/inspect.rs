//! Questions that a person asks about a node. None of them changes the record.

use super::compare::Witness;
use crate::base::{Error, stoppable};
use crate::bdd::Set;
use crate::controller::Walk;
use crate::game::Game;
use crate::oracle::{Core, Oracle};
use crate::record::NodeId;
use crate::search::SearchMachine;
use crate::spec::ast::{Expr, ExprKind, Unary};
use crate::symbolic::{DistinguishingRun, FormulaId};

/// Asks the oracle, and does not count the games among the search's, even if a limit unwinds.
pub(super) fn ask_uncounted<T>(
    search: &mut SearchMachine,
    question: impl FnOnce(&mut Oracle) -> T,
) -> T {
    let answer = stoppable(|| question(&mut search.oracle));
    search.oracle.games_solved = search.record().games;
    answer.unwrap_or_else(|stop| stop.raise())
}

/// The formulas of a node's candidate.
pub(super) fn formula_ids(search: &mut SearchMachine, id: NodeId) -> Vec<FormulaId> {
    let candidate = search.candidate(id);
    search.weakener().formula_ids(&candidate)
}

/// A core of a node with its play, or `None` if the node is realisable.
pub fn explain(search: &mut SearchMachine, id: NodeId) -> Option<Core> {
    if let Some(known) = search.record().core_of(id) {
        return Some(known.clone());
    }
    let candidate = search.candidate(id);
    ask_uncounted(search, |oracle| oracle.core(&candidate))
}

/// Sets up the game of a node for a person to play.
pub fn start_walk(search: &mut SearchMachine, id: NodeId) -> Walk {
    let candidate = search.candidate(id);
    let weakener = search.weakener();
    let ids = weakener.formula_ids(&candidate);
    let solved = Game::new(&mut weakener.store, &ids).solve();
    let names = weakener.formula_names(&candidate);
    Walk::new(&mut weakener.store, solved, names)
}

/// The states in which an expression holds. It fails if that depends on more than one step.
pub fn states_where(search: &mut SearchMachine, expr: &Expr) -> Result<Set, Error> {
    let problem = search.problem();
    let store = search.oracle.store_mut();
    let states = store.compile_condition(&problem.spec, expr)?;
    let uses_next = expr
        .walk()
        .any(|part| matches!(part.kind, ExprKind::Unary(Unary::Next, _)));
    if uses_next || !store.reads_only_declared_state(&states) {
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
    let allowing_ids = formula_ids(search, allowing);
    let forbidding = search.candidate(forbidding);
    let weakener = search.weakener();
    let names = weakener.formula_names(&forbidding);
    let forbidding_ids = weakener.formula_ids(&forbidding);
    let store = &mut weakener.store;
    let DistinguishingRun { run, broken } =
        store.distinguishing_run(&allowing_ids, &forbidding_ids)?;
    // What matters is the broken formula, and what the other solution has in its place.
    let mut relevant = allowing_ids;
    relevant.retain(|id| !forbidding_ids.contains(id));
    relevant.push(forbidding_ids[broken]);
    Some(Witness {
        run,
        breaks: names[broken].clone(),
        variables: store.variables_of(&relevant),
    })
}
