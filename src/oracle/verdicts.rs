//! Decides realisability with as few games as it can: by monotonicity, by the cache of games, and from warm starts.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Budget, Tuning};
use crate::game::{Foul, Game, Play, Solved, fair_game, lose_on_safety};
use crate::spec::ast::Side;
use crate::spec::{ConstraintId, Spec};
use crate::symbolic::{FormulaId, FormulaStore};
use crate::trace::{Cell, Trace};
use crate::weaken::{Candidate, ConstraintSet, Problem, Shape, Signature, Weakener, Weakening};

/// How many solved games are kept for their winning states and plays.
const RECENT_GAMES: usize = 6;

/// Signatures by the constraints that give way in them, so that most are passed over unread.
type Frontier = BTreeMap<ConstraintSet, Vec<Signature>>;

struct Recent {
    signature: Signature,
    ids: Vec<FormulaId>,
    solved: Rc<Solved>,
    has_play: bool,
}

pub struct Oracle {
    pub weakener: Weakener,
    /// Games solved so far, of every kind.
    pub games: usize,
    /// The liveness guarantees that winning something back has been seen to break.
    pub endangered: Vec<usize>,
    /// The weakest unrealisable candidates seen, and the strongest realisable ones.
    frontiers: [Frontier; 2],
    by_game: FxHashMap<Vec<FormulaId>, bool>,
    /// The games that are known to need no foul.
    fair_games: FxHashSet<Vec<FormulaId>>,
    recent: VecDeque<Recent>,
}

impl AsRef<FormulaStore> for Oracle {
    fn as_ref(&self) -> &FormulaStore {
        &self.weakener.store
    }
}

fn game_key(ids: &[FormulaId]) -> Vec<FormulaId> {
    let mut key = ids.to_vec();
    key.sort_unstable();
    key.dedup();
    key
}

/// Whether a verdict on a candidate in which `known` give way can settle one in which `other` do.
fn may_settle(verdict: bool, known: &ConstraintSet, other: &ConstraintSet) -> bool {
    let (strong, weak) = if verdict {
        (known, other)
    } else {
        (other, known)
    };
    strong.is_subset(weak)
}

impl Oracle {
    pub fn new(weakener: Weakener) -> Self {
        Self {
            weakener,
            games: 0,
            endangered: Vec::new(),
            frontiers: Default::default(),
            by_game: FxHashMap::default(),
            fair_games: FxHashSet::default(),
            recent: VecDeque::new(),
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

    /// See [`Weakener::signature`].
    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        self.weakener.signature(candidate)
    }

    /// See [`Weakener::demands`].
    pub fn demands(&mut self, candidate: &Candidate, weakening: &Weakening) -> bool {
        self.weakener.demands(candidate, weakening)
    }

    /// Whether earlier verdicts show `candidate` to be realisable. No game is solved.
    pub fn is_known_realisable(&mut self, candidate: &Candidate) -> bool {
        self.infer(candidate) == Some(true)
    }

    /// Whether earlier verdicts show `candidate` to be unrealisable. No game is solved.
    pub fn is_known_unrealisable(&mut self, candidate: &Candidate) -> bool {
        self.infer(candidate) == Some(false)
    }

    pub fn learn_unrealisable(&mut self, candidate: &Candidate) {
        self.record_verdict(candidate, false);
    }

    /// The solved game of `candidate`. If it is unrealisable, it may have no counter-play.
    pub fn solve(&mut self, candidate: &Candidate) -> Rc<Solved> {
        self.solve_with(candidate, false)
    }

    /// The solved game of `candidate`, which has a counter-play if it is unrealisable.
    pub fn solve_for_play(&mut self, candidate: &Candidate) -> Rc<Solved> {
        self.solve_with(candidate, true)
    }

    #[deprecated(note = "use `solve` for false, or `solve_for_play` for true")]
    pub fn solved(&mut self, candidate: &Candidate, wants_play: bool) -> Rc<Solved> {
        self.solve_with(candidate, wants_play)
    }

    #[deprecated(note = "use `is_known_realisable` or `is_known_unrealisable`")]
    pub fn inferred(&mut self, candidate: &Candidate) -> Option<bool> {
        self.infer(candidate)
    }

    #[deprecated(note = "use `learn_unrealisable`")]
    pub fn learn(&mut self, candidate: &Candidate, verdict: bool) {
        self.record_verdict(candidate, verdict);
    }

    /// Whether `known`, with this verdict, settles `other`.
    fn settles(
        weakener: &mut Weakener,
        verdict: bool,
        known: &Signature,
        other: &Signature,
    ) -> bool {
        if verdict {
            weakener.asks_as_much(known, other)
        } else {
            weakener.asks_as_much(other, known)
        }
    }

    /// The verdict, if it follows from earlier ones.
    pub(super) fn infer(&mut self, candidate: &Candidate) -> Option<bool> {
        let (signature, weakener) = (self.weakener.signature(candidate), &mut self.weakener);
        let own_keys = signature.weakened().clone();
        [false, true].into_iter().find(|&verdict| {
            let frontier = self.frontiers[usize::from(verdict)].iter();
            let mut related = frontier
                .filter(|(keys, _)| may_settle(verdict, keys, &own_keys))
                .flat_map(|(_, known)| known);
            related.any(|known| Self::settles(weakener, verdict, known, &signature))
        })
    }

    fn record_verdict(&mut self, candidate: &Candidate, verdict: bool) {
        if self.infer(candidate).is_none() {
            let (signature, frontier) = (
                self.weakener.signature(candidate),
                &mut self.frontiers[usize::from(verdict)],
            );
            let own_keys = signature.weakened().clone();
            for (_, known) in frontier
                .iter_mut()
                .filter(|(keys, _)| may_settle(verdict, &own_keys, keys))
            {
                known
                    .retain(|known| !Self::settles(&mut self.weakener, verdict, &signature, known));
            }
            frontier.retain(|_, known| !known.is_empty());
            frontier.entry(own_keys).or_default().push(signature);
        }
    }

    pub fn is_realisable(&mut self, candidate: &Candidate) -> bool {
        self.infer(candidate)
            .or_else(|| {
                self.by_game
                    .get(&game_key(&self.weakener.ids(candidate)))
                    .copied()
            })
            .unwrap_or_else(|| self.solve(candidate).is_realisable)
    }

    /// The solved game. If it is unrealisable and `wants_play`, it is solved from scratch so that it has a counter-play.
    fn solve_with(&mut self, candidate: &Candidate, wants_play: bool) -> Rc<Solved> {
        let (signature, ids) = (
            self.weakener.signature(candidate),
            self.weakener.ids(candidate),
        );
        let is_same = |recent: &Recent| {
            recent.ids == ids && (recent.has_play || recent.solved.is_realisable || !wants_play)
        };
        let recent = self
            .recent
            .iter()
            .position(is_same)
            .and_then(|place| self.recent.remove(place))
            .unwrap_or_else(|| {
                let is_easier = |recent: &&Recent| {
                    recent.solved.is_realisable
                        && self.weakener.asks_as_much(&signature, &recent.signature)
                };
                let easier = self.recent.iter().find(is_easier).filter(|_| !wants_play);
                self.games += 1;
                let solved = match easier {
                    None => Game::new(&mut self.weakener.store, &ids).solve(),
                    Some(easier) => easier.solved.harder(&mut self.weakener.store, &ids),
                };
                Recent {
                    signature,
                    ids,
                    solved: solved.into(),
                    has_play: easier.is_none(),
                }
            });
        let solved = recent.solved.clone();
        self.by_game
            .insert(game_key(&recent.ids), solved.is_realisable);
        self.record_verdict(candidate, solved.is_realisable);
        // A run of refutations must not push out the realisable game that they all start from.
        let alike: Vec<usize> = (0..self.recent.len())
            .filter(|&at| self.recent[at].solved.is_realisable == solved.is_realisable)
            .collect();
        if let Some(&oldest) = alike.get(RECENT_GAMES / 2 - 1) {
            self.recent.remove(oldest);
        }
        self.recent.push_front(recent);
        solved
    }

    /// The counter-play, if the candidate is unrealisable.
    pub fn counter_play(&mut self, candidate: &Candidate) -> Option<Play> {
        let solved = self.solve_for_play(candidate);
        (!solved.is_realisable).then(|| solved.counter_play(&self.weakener.names(candidate)))
    }

    /// Tries each weakening alone on top of the realisable `base`, on safety only, and remembers those that already fail.
    pub fn screen(&mut self, base: &Candidate, weakenings: &[Weakening]) {
        for batch in weakenings.chunks(self.weakener.store.tuning().screening_batch) {
            let open: Vec<&Weakening> = batch
                .iter()
                .filter(|weakening| self.infer(&base.with([*weakening])).is_none())
                .collect();
            if open.is_empty() {
                continue;
            }
            let easier = self.solve(base);
            let harder = |weakening: &&Weakening| {
                let ids = self.weakener.ids_of(weakening);
                easier.game.extended(&mut self.weakener.store, &ids)
            };
            let games: Vec<_> = open.iter().map(harder).collect();
            self.games += games.len();
            for (weakening, _) in open
                .into_iter()
                .zip(lose_on_safety(&games, &easier))
                .filter(|pair| pair.1)
            {
                self.learn_unrealisable(&base.with([weakening]));
            }
        }
    }

    /// The game of fair play, if the realisable game `solved` is won only by a foul.
    fn lost_if_fair(&mut self, solved: &Solved) -> Option<Game> {
        let key = game_key(&solved.game.formulas);
        let fair = (!self.fair_games.contains(&key))
            .then(|| fair_game(&mut self.weakener.store, &solved.game))
            .flatten();
        self.games += usize::from(fair.is_some());
        let lost = fair.filter(|fair| !fair.clone().solve_after(solved).is_realisable);
        self.fair_games.extend(lost.is_none().then_some(key));
        lost
    }

    /// Whether `candidate` is realisable with no foul.
    pub fn is_fair(&mut self, candidate: &Candidate) -> bool {
        self.is_realisable(candidate) && {
            let solved = self.solve(candidate);
            self.lost_if_fair(&solved).is_none()
        }
    }

    /// A play that the system loses if it must play fair, or `None` if this realisable game needs no foul.
    pub fn foul_play(&mut self, solved: &Solved, names: &[String]) -> Option<Play> {
        let mut play = self.lost_if_fair(solved)?.solve().counter_play(names);
        self.games += 1;
        let (reply, mut run) = (play.foul.take().and_then(|foul| foul.reply), play.run());
        if let Some((time, values)) = &reply {
            let steps = run
                .steps()
                .take(*time)
                .chain([&values[..]])
                .map(<[Cell]>::to_vec)
                .collect_vec();
            run = Trace::of_steps("foul", &steps, None);
        }
        let store = &mut self.weakener.store;
        let is_victim = |&(&id, _): &(&FormulaId, &String)| {
            store.meaning(id).side == Side::Assumption
                && !store.admits(&[id], std::slice::from_ref(&run))
        };
        let victims = solved
            .game
            .formulas
            .iter()
            .zip(names)
            .filter(is_victim)
            .map(|(_, name)| name.clone())
            .dedup()
            .collect();
        Some(Play {
            foul: Some(Foul { victims, reply }),
            ..play
        })
    }
}
