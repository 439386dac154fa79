//! Legal moves, and the environment's winning ones, one state at a time. Nothing here enumerates states.

use rustc_hash::FxHashMap;

use super::board::{Duties, Game, Origin};
use super::predecessor::Solver;
use super::solve::Solved;
use crate::bdd::{Set, Var, next, now};
use crate::symbolic::{Valuation, contains, vars};

/// The state that a move leaves; `None` before the first step.
pub type Position<'a> = Option<&'a Valuation>;

impl Game {
    /// Each rule as a condition on the next variables, once `inputs` are chosen.
    pub fn rules_at(
        &self,
        duties: &Duties,
        position: Position,
        inputs: &[(Var, bool)],
    ) -> Vec<(Origin, Set)> {
        let known = [position.map_or(&[][..], Vec::as_slice), inputs].concat();
        let settle = |set: &Set| {
            if position.is_some() {
                set.given(&known)
            } else {
                set.primed().given(&known)
            }
        };
        let rules = duties.rules.iter().map(|rule| {
            let conjuncts = if position.is_some() {
                &rule.step
            } else {
                &rule.initial
            };
            (
                rule.origin,
                self.manager
                    .all(&conjuncts.iter().map(settle).collect::<Vec<_>>()),
            )
        });
        rules.filter(|rule| !rule.1.is_full()).collect()
    }

    /// The moves that satisfy all `rules`.
    pub fn legal(&self, rules: &[(Origin, Set)]) -> Set {
        self.manager.all(rules.iter().map(|rule| &rule.1))
    }

    pub fn legal_inputs(&self, position: Position) -> Set {
        self.legal(&self.rules_at(&self.env, position, &[]))
            .exists(&vars(self.layout.bits(false), next))
    }

    /// The canonical choice among `moves` of the environment or of the system.
    pub fn choose(&self, moves: &Set, inputs: bool) -> Valuation {
        moves.least(&self.layout.bits(inputs).map(next).collect::<Vec<_>>())
    }

    /// The legal inputs after which no reply enters `avoided`.
    fn inputs_avoiding(&self, state: &Valuation, avoided: &Set) -> Set {
        let answerable = self.with_some_reply(&(&avoided.primed() & &self.manager.cube(state)));
        &self.legal_inputs(Some(state)) - &answerable.exists(&vars(self.layout.all_bits(), now))
    }
}

/// What the environment is after in a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    /// To leave the system with fewer options, and in the end with no legal reply.
    Corner,
    /// To meet its own goal `fair` while the system's goal `starved` stays unmet.
    Starve { starved: usize, fair: usize },
}

/// The ranks of the environment's strategy, worked out when first needed.
#[derive(Default)]
pub struct Ranks {
    /// By layer and assumption: the shrinking sets in which the system could still wait.
    waiting: FxHashMap<(usize, usize), Vec<Set>>,
}

impl Solved {
    /// The environment's winning inputs in a state that the system has lost. `fair` is its memory: the goal it seeks.
    pub fn attack(&self, ranks: &mut Ranks, position: Position, fair: &mut usize) -> (Set, Aim) {
        let (game, layers) = (&self.game, &self.layers);
        let Some(state) = position else {
            return (game.board.lost_starts(self.winning()).primed(), Aim::Corner);
        };
        let layer = layers.partition_point(|layer| contains(&layer.winning, state));
        let (before, after) = (&layers[layer - 1].winning, &layers[layer].winning);
        let sooner = game.inputs_avoiding(state, before);
        let Some(starved) = layers[layer].goal.filter(|_| sooner.is_empty()) else {
            return (sooner, Aim::Corner);
        };
        let goals = &game.board.env.goals;
        let avoided = if contains(&goals[*fair], state) {
            *fair = (*fair + 1) % goals.len();
            after
        } else {
            let waiting = ranks.waiting.entry((layer, *fair)).or_insert_with(|| {
                let (mut solver, mut sets) = (Solver::new(&game.board), vec![before.clone()]);
                while sets[sets.len() - 1] != *after {
                    sets.push(solver.wait(after, &goals[*fair], &sets[sets.len() - 1]));
                }
                sets
            });
            &waiting[waiting.partition_point(|set| contains(set, state)) - 1]
        };
        (
            game.inputs_avoiding(state, avoided),
            Aim::Starve {
                starved,
                fair: *fair,
            },
        )
    }

    /// Those of `replies` that do not win. After an attack that is all of them, unless it is the start that is to blame.
    pub fn losing(&self, replies: &Set, inputs: &Valuation) -> Set {
        if self.game.board.from_every_start {
            replies - &self.winning().primed().given(inputs)
        } else {
            replies.clone()
        }
    }

    /// Those of a lost system's `replies` that hold out longest.
    pub fn resist(&self, replies: &Set, inputs: &Valuation) -> Set {
        let replies = &self.losing(replies, inputs);
        let within = |layer: usize| replies & &self.layers[layer].winning.primed().given(inputs);
        let layers: Vec<usize> = (0..self.layers.len()).collect();
        within(
            layers
                .partition_point(|&layer| !within(layer).is_empty())
                .max(1)
                - 1,
        )
    }
}
