//! The last few solved games, kept for their counter-plays and as starting points for harder games.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::game::SolvedGame;
use crate::symbolic::FormulaId;
use crate::weaken::{Signature, Weakener};

/// How many realisable games are kept, and how many unrealisable ones. They are counted apart so
/// that a run of refutations does not push out the realisable game that they all start from.
const GAMES_PER_VERDICT: usize = 3;

/// What a caller needs of a solved game.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Verdict,
    /// If the game is unrealisable, a counter-play too.
    CounterPlay,
}

pub struct RecentGame {
    pub signature: Signature,
    pub formulas: Vec<FormulaId>,
    pub solved: Rc<SolvedGame>,
    /// Whether it started from an easier game's winning region. It then has no counter-play.
    pub is_warm_started: bool,
}

impl RecentGame {
    fn meets(&self, need: Need) -> bool {
        need == Need::Verdict || self.solved.is_realisable || !self.is_warm_started
    }
}

#[derive(Default)]
pub struct RecentGames {
    /// The latest comes first.
    games: VecDeque<RecentGame>,
}

impl RecentGames {
    /// Removes and returns a game of exactly these formulas that meets `need`.
    pub fn take(&mut self, formulas: &[FormulaId], need: Need) -> Option<RecentGame> {
        let position = self
            .games
            .iter()
            .position(|game| game.formulas == formulas && game.meets(need))?;
        self.games.remove(position)
    }

    /// The latest realisable game that asks no more of the system than `signature` does.
    pub fn find_easier(
        &self,
        weakener: &mut Weakener,
        signature: &Signature,
    ) -> Option<&SolvedGame> {
        let easier = self.games.iter().find(|game| {
            game.solved.is_realisable && weakener.asks_as_much(signature, &game.signature)
        })?;
        Some(&easier.solved)
    }

    /// Adds `game` as the latest. If there is no room, the oldest with its verdict goes.
    pub fn push(&mut self, game: RecentGame) {
        let is_realisable = game.solved.is_realisable;
        let oldest_alike = (0..self.games.len())
            .filter(|&position| self.games[position].solved.is_realisable == is_realisable)
            .nth(GAMES_PER_VERDICT - 1);
        if let Some(position) = oldest_alike {
            self.games.remove(position);
        }
        self.games.push_front(game);
    }
}
