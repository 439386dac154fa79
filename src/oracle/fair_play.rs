//! The *fair play* label: whether the system wins without making the assumptions fail itself.
//!
//! A *foul* is a move that dooms the assumptions, or starves one, when another move would not. The
//! paper has no such test, and its Minepump solution is realisable only by a foul. Fair play is not
//! monotone in the guarantees, so it is never inferred from one candidate to another.

use itertools::Itertools;

use super::verdicts::{GameKey, Oracle};
use crate::game::{DoomingReply, Foul, Game, Play, SolvedGame, fair_game};
use crate::spec::ast::Side;
use crate::trace::{Cell, Trace};
use crate::weaken::Candidate;

/// What a changed candidate must be for the change to stand.
#[derive(Clone, Copy)]
pub enum RequiredFairness {
    /// Realisable with no foul.
    FairPlay,
    /// Realisable in any way.
    FoulsAllowed,
}

impl RequiredFairness {
    /// The requirement to be no less fair than `candidate`.
    pub fn of(oracle: &mut Oracle, candidate: &Candidate) -> Self {
        if oracle.is_fair(candidate) {
            Self::FairPlay
        } else {
            Self::FoulsAllowed
        }
    }

    pub fn is_met(self, oracle: &mut Oracle, candidate: &Candidate) -> bool {
        match self {
            Self::FairPlay => oracle.is_fair(candidate),
            Self::FoulsAllowed => oracle.is_realisable(candidate),
        }
    }
}

impl Oracle {
    /// Whether `candidate` is realisable with no foul.
    pub fn is_fair(&mut self, candidate: &Candidate) -> bool {
        if !self.is_realisable(candidate) {
            return false;
        }
        let solved = self.solve(candidate);
        self.is_won_fairly(&solved)
    }

    /// Whether the realisable game `solved` needs no foul.
    pub fn is_won_fairly(&mut self, solved: &SolvedGame) -> bool {
        self.lost_fair_game(solved).is_none()
    }

    /// Whether the guarantees that give way in `family` do so only for the sake of fair play.
    pub fn gives_way_for_fair_play(&mut self, family: &Candidate) -> bool {
        let mut restored = family.clone();
        for guarantee in self.weakener.problem.gives_way(family) {
            restored = restored.restoring(guarantee);
        }
        restored != *family && self.is_realisable(&restored)
    }

    /// A play that the system loses if it may not foul, or `None` if the realisable game `solved`
    /// needs no foul. `names` has a name for each of the game's formulas.
    pub fn foul_play(&mut self, solved: &SolvedGame, names: &[String]) -> Option<Play> {
        let fair = self.lost_fair_game(solved)?;
        // A counter-play needs a game that is solved afresh.
        let mut play = fair.solve().counter_play(names);
        self.games_solved += 1;
        let reply = play.foul.take().and_then(|foul| foul.reply);
        let mut run = play.to_trace();
        if let Some(DoomingReply { time, values }) = &reply {
            run = ending_with(&run, *time, values);
        }
        let victims = self.assumptions_broken_by(run, &solved.game, names);
        play.foul = Some(Foul { victims, reply });
        Some(play)
    }

    /// The game in which fouls are forbidden, if the system loses it although it wins `solved`.
    fn lost_fair_game(&mut self, solved: &SolvedGame) -> Option<Game> {
        let key = GameKey::new(&solved.game.formulas);
        if self.fair_games.contains(&key) {
            return None;
        }
        if let Some(fair) = fair_game(self.store_mut(), &solved.game) {
            self.games_solved += 1;
            let is_won = fair.clone().solve_after(solved).is_realisable;
            if !is_won {
                return Some(fair);
            }
        }
        self.fair_games.insert(key);
        None
    }

    /// The names of the assumptions of `game` that each rule `run` out on their own.
    fn assumptions_broken_by(&mut self, run: Trace, game: &Game, names: &[String]) -> Vec<String> {
        let store = self.store_mut();
        let runs = [run];
        let mut broken = Vec::new();
        for (&id, name) in game.formulas.iter().zip(names) {
            if store.meaning(id).side == Side::Assumption && !store.admits(&[id], &runs) {
                broken.push(name.clone());
            }
        }
        // The formulas of one constraint stand together, and share its name.
        broken.dedup();
        broken
    }
}

/// The steps of `run` before `time`, and then `last_step`.
fn ending_with(run: &Trace, time: usize, last_step: &[Cell]) -> Trace {
    let mut steps = run.steps().take(time).map(<[Cell]>::to_vec).collect_vec();
    steps.push(last_step.to_vec());
    Trace::from_steps("foul", &steps, None)
}
