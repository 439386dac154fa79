//! The last check of a solution.
//!
//! Its text is parsed again, and held to the four conditions under "Adaptations" in
//! `docs/method.md`. This is done in a store of its own, and trusts no set or verdict of the
//! search.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::bdd::{Manager, Set};
use crate::game::Game;
use crate::record::Rejection;
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::Trace;
use crate::weaken::Weakener;

/// Checks the solutions of one problem. It remembers only what its own checks have shown.
#[derive(Default)]
pub struct Certifier {
    /// The lists of assumptions, as printed, that were seen to admit the traces.
    admitting_assumptions: FxHashSet<Vec<String>>,
    /// Whether the original rules a trace out, or there is no trace.
    needs_adapting: Option<bool>,
}

impl Certifier {
    /// Whether `text` is an adaptation. `hint` is a guess at its winning region, which can only
    /// save time.
    pub fn check(
        &mut self,
        weakener: &mut Weakener,
        text: &str,
        hint: &Set,
    ) -> Result<(), Rejection> {
        let problem = weakener.problem.clone();
        let spec = &problem.spec;
        let mut overdue = spec.constraints_on(Side::Assumption).collect_vec();
        overdue.retain(|&assumption| weakener.is_overdue(assumption));
        let traces = &problem.traces;
        let mut store = weakener.store.fork();
        let hint = store.manager.deserialise(&Manager::serialise(hint));
        let solution = spec
            .parse_version("solution", text)
            .map_err(Rejection::Unreadable)?;
        spec.check_rewritten(&solution)
            .map_err(Rejection::Illegal)?;
        let old = store.add_spec(spec).map_err(Rejection::Unreadable)?;
        let new = store.add_spec(&solution).map_err(Rejection::Unreadable)?;

        self.check_admits(&mut store, &solution, &new, traces)?;
        let is_no_stronger = store.is_no_stronger(&new, &old);
        // Weaker assumptions that admit what the old ones rule out are strictly weaker.
        let needs_adapting = *self
            .needs_adapting
            .get_or_insert_with(|| traces.is_empty() || !admits(&mut store, &old, traces));
        // So are those that no longer imply one which the traces keep waiting for too long.
        let new_assumptions = store.on_side(&new, Side::Assumption);
        let overdue = overdue
            .into_iter()
            .map(|assumption| old[assumption])
            .collect_vec();
        let is_strictly_weaker = needs_adapting || !store.implies(&new_assumptions, &overdue);
        if !is_no_stronger || !is_strictly_weaker {
            return Err(Rejection::NotWeaker);
        }
        if Game::new(&mut store, &new).decide_with_hint(&hint) {
            Ok(())
        } else {
            Err(Rejection::Unrealisable)
        }
    }

    /// Traces can be long, and most solutions have the same assumptions, so a yes is remembered.
    fn check_admits(
        &mut self,
        store: &mut FormulaStore,
        solution: &Spec,
        ids: &[FormulaId],
        traces: &[Trace],
    ) -> Result<(), Rejection> {
        let printed = solution
            .constraints_on(Side::Assumption)
            .map(|assumption| solution.constraints()[assumption].formula.to_string())
            .collect();
        if !self.admitting_assumptions.contains(&printed) && !admits(store, ids, traces) {
            return Err(Rejection::RulesOutTrace);
        }
        self.admitting_assumptions.insert(printed);
        Ok(())
    }
}

/// Whether the assumptions among `ids` admit the traces.
fn admits(store: &mut FormulaStore, ids: &[FormulaId], traces: &[Trace]) -> bool {
    let assumptions = store.on_side(ids, Side::Assumption);
    store.admits(&assumptions, traces)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::base::Budget;
    use crate::weaken::{Options, Problem};

    const DECLARATIONS: &str = "module M env boolean p; env boolean q; sys boolean r;";

    #[test]
    fn each_condition_is_checked_from_the_text_whatever_the_hint() {
        let original = format!("{DECLARATIONS} asm alw !(p & q); gar alw p -> r; gar alw q -> !r;");
        let spec = Spec::parse("s", &original).unwrap();
        let traces = Trace::parse(&spec, "t", "p,q\n1,1\n").unwrap();
        let problem = Problem::new(spec, traces, Options::default()).unwrap();
        let mut weakener = Weakener::new(Arc::new(problem), Budget::default());
        let cases = [
            ("gar alw p -> r;", Ok(())),
            ("asm alw !(p & q);", Err(Rejection::RulesOutTrace)),
            ("gar alw r;", Err(Rejection::NotWeaker)),
            ("asm alw p;", Err(Rejection::NotWeaker)),
            (
                "gar alw p -> r; gar alw q -> !r;",
                Err(Rejection::Unrealisable),
            ),
        ];
        for (body, expected) in cases {
            let text = format!("{DECLARATIONS} {body}");
            for is_every_state in [false, true] {
                let hint = weakener.store.manager.constant(is_every_state);
                let outcome = Certifier::default().check(&mut weakener, &text, &hint);
                assert_eq!(outcome, expected, "{body}");
            }
        }
    }

    #[test]
    fn a_text_that_only_relent_reads_is_rejected() {
        let spec = Spec::parse("s", &format!("{DECLARATIONS} gar GF p;")).unwrap();
        let problem = Problem::new(spec, Vec::new(), Options::default()).unwrap();
        let mut weakener = Weakener::new(Arc::new(problem), Budget::default());
        let hint = weakener.store.manager.constant(true);
        let text = format!("{DECLARATIONS} gar GF PREV(next(p) | !next(p));");
        let outcome = Certifier::default().check(&mut weakener, &text, &hint);
        assert!(matches!(outcome, Err(Rejection::Illegal(_))), "{outcome:?}");
    }
}
