//! The [`Oracle`], and its decision whether a candidate is realisable.
//!
//! It tries these in turn:
//!
//! 1. inference from earlier verdicts, by monotonicity;
//! 2. the verdict of an earlier game with the same formulas;
//! 3. a game that starts from the winning region of a recent, easier one;
//! 4. a game that is solved afresh.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::frontier::{Frontier, Verdict};
use super::recent::{Need, RecentGame, RecentGames};
use crate::base::{Budget, Tuning};
use crate::game::{Game, Play, SolvedGame};
use crate::spec::{ConstraintId, Spec};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::weaken::{Candidate, Problem, Shape, Signature, Weakener, Weakening};

/// What a game is known by: its formulas, sorted and without repeats.
#[derive(PartialEq, Eq, Hash)]
pub struct GameKey(Vec<FormulaId>);

impl GameKey {
    pub fn new(formulas: &[FormulaId]) -> Self {
        let mut formulas = formulas.to_vec();
        formulas.sort_unstable();
        formulas.dedup();
        Self(formulas)
    }
}

/// Answers questions about the candidates of one problem, and remembers what it has found out.
pub struct Oracle {
    pub weakener: Weakener,
    /// How many games of any kind have been solved.
    pub games_solved: usize,
    realisable: Frontier,
    unrealisable: Frontier,
    is_game_realisable: FxHashMap<GameKey, bool>,
    recent: RecentGames,
    /// The realisable games that are known to be won by fair play.
    pub(super) fair_games: FxHashSet<GameKey>,
    /// The liveness guarantees that [`Self::grow`] has found it cannot leave unchecked.
    pub(super) endangered_goals: Vec<ConstraintId>,
}

impl AsRef<FormulaStore> for Oracle {
    fn as_ref(&self) -> &FormulaStore {
        self.store()
    }
}

impl Oracle {
    pub fn new(weakener: Weakener) -> Self {
        Self {
            weakener,
            games_solved: 0,
            realisable: Frontier::new(Verdict::Realisable),
            unrealisable: Frontier::new(Verdict::Unrealisable),
            is_game_realisable: FxHashMap::default(),
            recent: RecentGames::default(),
            fair_games: FxHashSet::default(),
            endangered_goals: Vec::new(),
        }
    }

    pub fn for_problem(problem: Arc<Problem>, budget: Budget) -> Self {
        Self::new(Weakener::new(problem, budget))
    }

    pub fn spec(&self) -> &Spec {
        self.weakener.spec()
    }

    pub fn store(&self) -> &FormulaStore {
        &self.weakener.store
    }

    pub fn store_mut(&mut self) -> &mut FormulaStore {
        &mut self.weakener.store
    }

    pub fn tuning(&self) -> Tuning {
        self.store().tuning()
    }

    /// See [`Weakener::shape`].
    pub fn shape(&mut self, constraint: ConstraintId) -> Rc<Shape> {
        self.weakener.shape(constraint)
    }

    /// See [`Signature`].
    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        self.weakener.signature(candidate)
    }

    /// See [`Weakener::demands`].
    pub fn demands(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        self.weakener.demands(candidate, weakening)
    }

    /// Solves a game only if the answer does not follow from earlier ones.
    pub fn is_realisable(&mut self, candidate: &Candidate) -> bool {
        if let Some(verdict) = self.infer(candidate) {
            return verdict == Verdict::Realisable;
        }
        let key = GameKey::new(&self.weakener.formula_ids(candidate));
        if let Some(&is_realisable) = self.is_game_realisable.get(&key) {
            return is_realisable;
        }
        self.solve(candidate).is_realisable
    }

    /// Whether earlier verdicts show `candidate` to be realisable. No game is solved.
    pub fn is_known_realisable(&mut self, candidate: &Candidate) -> bool {
        self.infer(candidate) == Some(Verdict::Realisable)
    }

    /// Whether earlier verdicts show `candidate` to be unrealisable. No game is solved.
    pub fn is_known_unrealisable(&mut self, candidate: &Candidate) -> bool {
        self.infer(candidate) == Some(Verdict::Unrealisable)
    }

    /// The verdict on `candidate`, if it follows from earlier ones. Screening and growing ask this
    /// before their own games too, so it is the place for a shortcut that all should share.
    pub(super) fn infer(&mut self, candidate: &Candidate) -> Option<Verdict> {
        let signature = self.signature(candidate);
        if self.unrealisable.settles(&mut self.weakener, &signature) {
            Some(Verdict::Unrealisable)
        } else if self.realisable.settles(&mut self.weakener, &signature) {
            Some(Verdict::Realisable)
        } else {
            None
        }
    }

    /// Takes it on trust that `candidate` is unrealisable.
    pub fn learn_unrealisable(&mut self, candidate: &Candidate) {
        self.learn_verdict(candidate, Verdict::Unrealisable);
    }

    fn learn_verdict(&mut self, candidate: &Candidate, verdict: Verdict) {
        if self.infer(candidate).is_some() {
            return;
        }
        let signature = self.signature(candidate);
        let frontier = match verdict {
            Verdict::Realisable => &mut self.realisable,
            Verdict::Unrealisable => &mut self.unrealisable,
        };
        frontier.insert(&mut self.weakener, signature);
    }

    /// The solved game of `candidate`. If it is unrealisable, it may have no counter-play.
    pub fn solve(&mut self, candidate: &Candidate) -> Rc<SolvedGame> {
        self.solve_for(candidate, Need::Verdict)
    }

    /// The solved game of `candidate`, which has a counter-play if it is unrealisable.
    pub fn solve_for_play(&mut self, candidate: &Candidate) -> Rc<SolvedGame> {
        self.solve_for(candidate, Need::CounterPlay)
    }

    /// Whether the system wins the game of `formulas`, which ask more of it than the won game
    /// `easier`.
    pub(super) fn is_harder_game_won(
        &mut self,
        easier: &SolvedGame,
        formulas: &[FormulaId],
    ) -> bool {
        let key = GameKey::new(formulas);
        if let Some(&is_realisable) = self.is_game_realisable.get(&key) {
            return is_realisable;
        }
        self.games_solved += 1;
        let is_realisable = easier
            .solve_harder(self.store_mut(), formulas)
            .is_realisable;
        self.is_game_realisable.insert(key, is_realisable);
        is_realisable
    }

    /// A play in which the environment defeats `candidate`, or `None` if it is realisable.
    pub fn counter_play(&mut self, candidate: &Candidate) -> Option<Play> {
        let solved = self.solve_for_play(candidate);
        if solved.is_realisable {
            return None;
        }
        Some(solved.counter_play(&self.weakener.formula_names(candidate)))
    }

    fn solve_for(&mut self, candidate: &Candidate, need: Need) -> Rc<SolvedGame> {
        let signature = self.signature(candidate);
        let formulas = self.weakener.formula_ids(candidate);
        let game = match self.recent.take(&formulas, need) {
            Some(game) => game,
            None => self.solve_new_game(signature, formulas, need),
        };
        let solved = Rc::clone(&game.solved);
        self.is_game_realisable
            .insert(GameKey::new(&game.formulas), solved.is_realisable);
        self.learn_verdict(candidate, Verdict::of(solved.is_realisable));
        self.recent.push(game);
        solved
    }

    fn solve_new_game(
        &mut self,
        signature: Signature,
        formulas: Vec<FormulaId>,
        need: Need,
    ) -> RecentGame {
        let easier = self.recent.find_easier(&mut self.weakener, &signature);
        let warm_start = match need {
            Need::Verdict => easier,
            Need::CounterPlay => None,
        };
        self.games_solved += 1;
        let store = &mut self.weakener.store;
        let solved = match warm_start {
            Some(easier) => easier.solve_harder(store, &formulas),
            None => Game::new(store, &formulas).solve(),
        };
        RecentGame {
            signature,
            formulas,
            solved: Rc::new(solved),
            is_warm_started: warm_start.is_some(),
        }
    }
}
