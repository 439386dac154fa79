//! Decides realisability with as few games as it can: by monotonicity, by the cache of games, and from warm starts.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::piece::{Candidate, Part};
use super::workshop::{Signature, Workshop};
use crate::game::{Arena, Cause, FormulaId, Play, Solved, lose_on_safety};
use crate::spectra::ast::Side;

/// How many solved games are kept for their winning states and plays.
const RECENT_GAMES: usize = 6;
/// How many games are built at once for screening; each holds its own last cluster.
const SCREENING_BATCH: usize = 64;

/// Guarantees that cannot hold together, and how the environment defeats them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Core {
    pub guarantees: Vec<usize>,
    pub play: Play,
    /// The variables that matter to the play.
    pub variables: Vec<usize>,
}

struct Recent {
    signature: Signature,
    ids: Vec<FormulaId>,
    solved: Rc<Solved>,
    has_play: bool,
}

pub struct Oracle {
    pub workshop: Workshop,
    /// Games solved so far, of every kind.
    pub games: usize,
    /// The liveness guarantees that winning something back has been seen to break.
    pub(super) endangered: Vec<usize>,
    /// The weakest unrealisable candidates seen, and the strongest realisable ones.
    frontiers: [Vec<Signature>; 2],
    by_game: FxHashMap<Vec<FormulaId>, bool>,
    recent: VecDeque<Recent>,
}

impl AsRef<Arena> for Oracle {
    fn as_ref(&self) -> &Arena {
        &self.workshop.arena
    }
}

fn game_key(ids: &[FormulaId]) -> Vec<FormulaId> {
    let mut key = ids.to_vec();
    key.sort_unstable();
    key.dedup();
    key
}

impl Oracle {
    pub fn new(workshop: Workshop) -> Self {
        Self {
            workshop,
            games: 0,
            endangered: Vec::new(),
            frontiers: Default::default(),
            by_game: FxHashMap::default(),
            recent: VecDeque::new(),
        }
    }

    /// Whether `known`, with this verdict, settles `other`.
    fn settles(workshop: &mut Workshop, verdict: bool, known: &Signature, other: &Signature) -> bool {
        if verdict { workshop.asks_as_much(known, other) } else { workshop.asks_as_much(other, known) }
    }

    /// The verdict, if it follows from earlier ones.
    pub fn inferred(&mut self, candidate: &Candidate) -> Option<bool> {
        let (signature, workshop) = (self.workshop.signature(candidate), &mut self.workshop);
        [false, true].into_iter().find(|&verdict| {
            self.frontiers[usize::from(verdict)].iter().any(|known| Self::settles(workshop, verdict, known, &signature))
        })
    }

    pub fn learn(&mut self, candidate: &Candidate, verdict: bool) {
        if self.inferred(candidate).is_none() {
            let (signature, frontier) = (self.workshop.signature(candidate), &mut self.frontiers[usize::from(verdict)]);
            frontier.retain(|known| !Self::settles(&mut self.workshop, verdict, &signature, known));
            frontier.push(signature);
        }
    }

    pub fn is_realisable(&mut self, candidate: &Candidate) -> bool {
        self.inferred(candidate)
            .or_else(|| self.by_game.get(&game_key(&self.workshop.ids(candidate))).copied())
            .unwrap_or_else(|| self.solved(candidate, false).is_realisable)
    }

    /// The verdict on exactly these formulas. Nothing is inferred; only the same game's verdict is reused.
    pub fn decide_game(&mut self, ids: &[FormulaId]) -> bool {
        let verdict = self.by_game.get(&game_key(ids)).copied().unwrap_or_else(|| {
            self.games += 1;
            self.workshop.arena.game(ids).solve().is_realisable
        });
        *self.by_game.entry(game_key(ids)).or_insert(verdict)
    }

    /// The solved game. If it is unrealisable and `wants_play`, it is solved from scratch so that it has a counter-play.
    pub fn solved(&mut self, candidate: &Candidate, wants_play: bool) -> Rc<Solved> {
        let (signature, ids) = (self.workshop.signature(candidate), self.workshop.ids(candidate));
        let is_same =
            |recent: &Recent| recent.ids == ids && (recent.has_play || recent.solved.is_realisable || !wants_play);
        let recent =
            self.recent.iter().position(is_same).and_then(|place| self.recent.remove(place)).unwrap_or_else(|| {
                let is_easier = |recent: &&Recent| {
                    recent.solved.is_realisable && self.workshop.asks_as_much(&signature, &recent.signature)
                };
                let easier = self.recent.iter().find(is_easier).filter(|_| !wants_play);
                self.games += 1;
                let solved = match easier {
                    None => self.workshop.arena.game(&ids).solve(),
                    Some(easier) => self.workshop.arena.solve_after(&ids, &easier.solved),
                };
                Recent { signature, ids, solved: solved.into(), has_play: easier.is_none() }
            });
        let solved = recent.solved.clone();
        self.by_game.insert(game_key(&recent.ids), solved.is_realisable);
        self.learn(candidate, solved.is_realisable);
        // A run of refutations must not push out the realisable game that they all start from.
        let alike: Vec<usize> =
            (0..self.recent.len()).filter(|&at| self.recent[at].solved.is_realisable == solved.is_realisable).collect();
        if let Some(&oldest) = alike.get(RECENT_GAMES / 2 - 1) {
            self.recent.remove(oldest);
        }
        self.recent.push_front(recent);
        solved
    }

    /// The counter-play, if the candidate is unrealisable.
    pub fn counter_play(&mut self, candidate: &Candidate) -> Option<Play> {
        let solved = self.solved(candidate, true);
        (!solved.is_realisable).then(|| solved.counter_play(&self.workshop.names(candidate)))
    }

    /// Tries each part alone on top of the realisable `base`, on safety only, and remembers those that already fail.
    pub fn screen(&mut self, base: &Candidate, parts: &[Part]) {
        for batch in parts.chunks(SCREENING_BATCH) {
            let open: Vec<&Part> = batch.iter().filter(|part| self.inferred(&base.with([*part])).is_none()).collect();
            if open.is_empty() {
                continue;
            }
            let easier = self.solved(base, false);
            let harder = |(constraint, piece): &&Part| {
                let ids: Vec<FormulaId> = self
                    .workshop
                    .render(*constraint, std::slice::from_ref(piece))
                    .iter()
                    .map(|formula| formula.1)
                    .collect();
                self.workshop.arena.extended(&easier.game, &ids)
            };
            let games: Vec<_> = open.iter().map(harder).collect();
            self.games += games.len();
            for (part, _) in open.into_iter().zip(lose_on_safety(&games, &easier)).filter(|pair| pair.1) {
                self.learn(&base.with([part]), false);
            }
        }
    }

    /// `candidate` with no guarantees but `kept`.
    pub fn only(&self, candidate: &Candidate, kept: &[usize]) -> Candidate {
        candidate
            .without(self.workshop.problem.spec.side(Side::Guarantee).filter(|guarantee| !kept.contains(guarantee)))
    }

    /// The guarantees of an unrealisable candidate, the likeliest members of a core first, and how many of them the play names.
    fn suspects(&mut self, candidate: &Candidate, play: &Play) -> (Vec<usize>, usize) {
        let spec = self.workshop.problem.spec.clone();
        let causes = play.moments.iter().flat_map(|moment| &moment.causes);
        let forcing: Vec<&String> =
            causes.filter_map(|cause| if let Cause::Formula(name) = cause { Some(name) } else { None }).collect();
        let culprits = play.culprits();
        let mut suspects: Vec<usize> =
            spec.side(Side::Guarantee).filter(|g| candidate.lost.get(g).is_none_or(|left| !left.is_empty())).collect();
        let is_culprit = |guarantee: &usize| culprits.contains(&&spec.constraints()[*guarantee].name);
        let reads = |guarantee: usize| self.workshop.arena.window(self.workshop.originals[guarantee]).concat();
        let involved: Vec<usize> = suspects.iter().copied().filter(is_culprit).flat_map(reads).collect();
        suspects.sort_by_cached_key(|guarantee| {
            let is_near = reads(*guarantee)
                .iter()
                .any(|variable| involved.contains(variable) && !spec.variables()[*variable].is_input);
            (!is_culprit(guarantee), !is_near, !forcing.contains(&&spec.constraints()[*guarantee].name))
        });
        let named = suspects.iter().filter(|guarantee| is_culprit(guarantee)).count();
        (suspects, named)
    }

    /// Shrinks `core` to a minimal set of guarantees that is unrealisable. It is such a set, if not minimal, at every moment.
    /// `play` defeats `candidate`, and tells where to look first.
    pub fn shrink_core(&mut self, candidate: &Candidate, play: &Play, core: &mut Vec<usize>) {
        let (suspects, named) = self.suspects(candidate, play);
        core.clone_from(&suspects);
        let sizes = std::iter::successors(Some(named.max(1)), |size| Some(2 * size + 1))
            .take_while(|&size| size < suspects.len());
        if let Some(size) =
            sizes.into_iter().find(|&size| !self.is_realisable(&self.only(candidate, &suspects[..size])))
        {
            core.truncate(size);
        }
        // The play's own culprits are nearly always needed, so they are tried one by one and the rest in bulk.
        let mut chunks: Vec<Vec<usize>> =
            core[..named.min(core.len())].iter().map(|&guarantee| vec![guarantee]).collect();
        chunks.push(core[named.min(core.len())..].to_vec());
        while let Some(mut chunk) = chunks.pop() {
            let rest: Vec<usize> = core.iter().copied().filter(|guarantee| !chunk.contains(guarantee)).collect();
            if chunk.is_empty() || !self.is_realisable(&self.only(candidate, &rest)) {
                *core = rest;
            } else if chunk.len() > 1 {
                let later = chunk.split_off(chunk.len() / 2);
                chunks.extend([chunk, later]);
            }
        }
    }

    /// A minimal core of `candidate` with its play, or `None` if it is realisable.
    pub fn core(&mut self, candidate: &Candidate) -> Option<Core> {
        if self.inferred(candidate) == Some(true) {
            return None;
        }
        let (play, mut guarantees) = (self.counter_play(candidate)?, Vec::new());
        self.shrink_core(candidate, &play, &mut guarantees);
        let play = self.counter_play(&self.only(candidate, &guarantees))?;
        Some(self.explained(candidate, guarantees, play))
    }

    pub fn explained(&mut self, candidate: &Candidate, mut guarantees: Vec<usize>, play: Play) -> Core {
        guarantees.sort_unstable();
        let formulas = self.workshop.formulas(candidate).into_iter().filter(|formula| guarantees.contains(&formula.0));
        let mut variables: Vec<usize> =
            formulas.flat_map(|formula| self.workshop.arena.window(formula.1).concat()).collect();
        variables.extend(play.steered());
        variables.sort_unstable();
        variables.dedup();
        Core { guarantees, play, variables }
    }

    /// A play that the system loses if it must play fair, or `None` if this realisable game needs no foul.
    pub fn foul_play(&mut self, solved: &Solved, names: &[String]) -> Option<Play> {
        let fair = self.workshop.arena.fair_play(&solved.game)?;
        self.games += 1;
        if fair.clone().solve_after(solved).is_realisable {
            return None;
        }
        self.games += 1;
        Some(fair.solve().counter_play(names))
    }
}
