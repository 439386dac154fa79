//! The last check of a hardened specification. Its text is parsed again and checked in a store of
//! its own, which trusts no set or verdict of the search.

use super::games::WonPlan;
use super::plan::Fate;
use crate::bdd::Manager;
use crate::game::Game;
use crate::record::Rejection;
use crate::spec::ast::Side;
use crate::symbolic::FormulaId;
use crate::weaken::Weakener;

/// Checks that `text` is realisable, and asks nothing new but the assumptions that `won` turns into
/// guarantees. Gives its formulas in the store of `weakener`, for the labels.
pub fn certify(
    weakener: &mut Weakener,
    won: &WonPlan,
    text: &str,
) -> Result<Vec<FormulaId>, Rejection> {
    let spec = weakener.spec().clone();
    let hardened = spec
        .parse_version("hardened", text)
        .map_err(Rejection::Unreadable)?;
    spec.check_rewritten(&hardened)
        .map_err(Rejection::Illegal)?;
    let mut store = weakener.store.fork();
    let hint = Manager::serialise(won.solved.winning_region());
    let hint = store.manager.deserialise(&hint);
    let mut old = store.add_spec(&spec).map_err(Rejection::Unreadable)?;
    let new = store.add_spec(&hardened).map_err(Rejection::Unreadable)?;

    for assumption in won.plan.assumptions_with(&Fate::Guaranteed) {
        let formula = &spec.constraints()[assumption].formula;
        let id = store.add(&spec, Side::Guarantee, formula);
        old.push(id.map_err(Rejection::Unreadable)?);
    }
    if !store.is_no_stronger(&new, &old) {
        return Err(Rejection::NotWeaker);
    }
    if !Game::new(&mut store, &new).decide_with_hint(&hint) {
        return Err(Rejection::Unrealisable);
    }
    let in_own_store = weakener.store.add_spec(&hardened);
    in_own_store.map_err(Rejection::Unreadable)
}
