//! The last word on a solution: its text is parsed again, and checked with none of the search's sets or answers.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::bdd::{Manager, Set};
use crate::game::Game;
use crate::record::Rejection;
use crate::spec::ast::Side;
use crate::weaken::{Problem, Weakener};

#[derive(Default)]
pub struct Certifier {
    /// The assumptions, as printed, that this check has seen to admit the traces.
    admitting: FxHashSet<Vec<String>>,
    /// Whether this check has seen the original to rule a trace out, or there is none.
    is_strict: Option<bool>,
}

impl Certifier {
    /// Whether `text` is an adaptation. `hint` says where its winning states may be, and is not trusted.
    pub fn check(&mut self, weakener: &Weakener, text: &str, hint: &Set) -> Result<(), Rejection> {
        let (Problem { spec, traces, .. }, mut store) = (&*weakener.problem, weakener.store.fork());
        let hint = store.manager.unpack(&Manager::pack(hint));
        let solution = spec
            .sibling("solution", text)
            .map_err(Rejection::Unreadable)?;
        let old = store.add_spec(spec).map_err(Rejection::Unreadable)?;
        let new = store.add_spec(&solution).map_err(Rejection::Unreadable)?;
        let assumed = solution
            .side(Side::Assumption)
            .map(|index| solution.constraints()[index].formula.to_string())
            .collect();
        if !self.admitting.contains(&assumed)
            && !store.admits(&store.on_side(&new, Side::Assumption), traces)
        {
            return Err(Rejection::RulesOutTrace);
        }
        self.admitting.insert(assumed);
        let is_weaker = [Side::Assumption, Side::Guarantee].into_iter().all(|side| {
            let [old, new] = [&old, &new].map(|ids| store.on_side(ids, side));
            // The replaced formulas nearly always suffice, and make a far smaller automaton.
            let replaced = old
                .iter()
                .copied()
                .filter(|id| !new.contains(id))
                .collect_vec();
            let mut added = new.iter().filter(|id| !old.contains(id));
            added.all(|&id| store.implies(&replaced, &[id]) || store.implies(&old, &[id]))
        });
        // Weaker assumptions that admit what the old ones rule out are strictly weaker.
        let is_strict = *self.is_strict.get_or_insert_with(|| {
            traces.is_empty() || !store.admits(&store.on_side(&old, Side::Assumption), traces)
        });
        if !is_weaker || !is_strict {
            return Err(Rejection::NotWeaker);
        }
        let game = Game::new(&mut store, &new);
        let is_realisable = game.clone().wins_within(&hint) || game.solve().is_realisable;
        if is_realisable {
            Ok(())
        } else {
            Err(Rejection::Unrealisable)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Budget;
    use crate::spec::Spec;
    use crate::trace::Trace;
    use crate::weaken::Options;

    #[test]
    fn each_condition_is_checked_from_the_text_whatever_the_hint() {
        let head = "module M env boolean p; env boolean q; sys boolean r;";
        let spec = Spec::parse(
            "s",
            &format!("{head} asm alw !(p & q); gar alw p -> r; gar alw q -> !r;"),
        )
        .unwrap();
        let traces = Trace::parse(&spec, "t", "p,q\n1,1\n").unwrap();
        let weakener = Weakener::new(
            Problem::new(spec, traces, Options::default())
                .unwrap()
                .into(),
            Budget::default(),
        );
        for (body, expected) in [
            ("gar alw p -> r;", Ok(())),
            ("asm alw !(p & q);", Err(Rejection::RulesOutTrace)),
            ("gar alw r;", Err(Rejection::NotWeaker)),
            ("asm alw p;", Err(Rejection::NotWeaker)),
            (
                "gar alw p -> r; gar alw q -> !r;",
                Err(Rejection::Unrealisable),
            ),
        ] {
            for hint in [false, true].map(|value| weakener.store.manager.constant(value)) {
                assert_eq!(
                    Certifier::default().check(&weakener, &format!("{head} {body}"), &hint),
                    expected,
                    "{body}"
                );
            }
        }
    }
}
