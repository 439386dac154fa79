//! A game that a person plays: as the system against the counter-strategy, or as the environment against a controller.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::strategy::{Controller, State};
use crate::bdd::{Set, next};
use crate::game::{Aim, Aims, Ending, Moment, Narrator, Obligation, Origin, Ranks, Solved, Solver};
use crate::symbolic::{FormulaStore, Valuation, contains, entered, vars};
use crate::trace::Cell;

/// How many legal moves a view lists.
const LISTED_MOVES: usize = 12;
/// How far a walk runs by itself.
const LONGEST_RUN: usize = 200;

/// The part that the person takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    System,
    Environment,
}

/// A step that has been played, with the machine's memory after it.
struct Turn {
    state: Valuation,
    memory: usize,
    moment: Moment,
}

/// The next step, as far as it is settled before the person moves.
struct Offer {
    inputs: Valuation,
    attack: Option<(Set, Aim)>,
    rules: Vec<(Origin, Set)>,
    legal: Set,
    memory: usize,
}

pub struct Walk {
    solved: Rc<Solved>,
    /// The opponent, if the game is realisable.
    controller: Option<Controller>,
    names: Vec<String>,
    ranks: Ranks,
    turns: Vec<Turn>,
}

#[derive(Clone, Debug)]
pub struct WalkView {
    pub role: Role,
    pub moments: Vec<Moment>,
    /// The step to come: the machine's inputs, if it moves first, and the person's first legal move.
    pub next: Moment,
    pub moves: Vec<Vec<Cell>>,
    pub move_count: f64,
    /// How the person has lost as the system. A loop may be played on.
    pub defeat: Option<Ending>,
}

/// `target`, then ever wider sets, each with the states that `before` gives for the last.
fn rings(target: &Set, mut before: impl FnMut(&Set) -> Set) -> Vec<Set> {
    let wider = |ring: &Set| Some(ring | &before(ring)).filter(|wider| wider != ring);
    std::iter::successors(Some(target.clone()), wider)
        .take(LONGEST_RUN)
        .collect()
}

impl Walk {
    /// `solved` was solved afresh, and `names` has a name for each of its formulas.
    pub fn new(store: &mut FormulaStore, solved: Solved, names: Vec<String>) -> Self {
        let solved = Rc::new(solved);
        let controller = solved
            .is_realisable
            .then(|| Controller::new(store, solved.clone()));
        let solved = controller
            .as_ref()
            .map_or(solved, |controller| controller.solved.clone());
        Self {
            solved,
            controller,
            names,
            ranks: Ranks::default(),
            turns: Vec::new(),
        }
    }

    fn role(&self) -> Role {
        if self.solved.is_realisable {
            Role::Environment
        } else {
            Role::System
        }
    }

    fn offer(&mut self) -> Offer {
        let (game, last) = (&self.solved.game, self.turns.last());
        let (position, mut memory) = (
            last.map(|turn| &turn.state),
            last.map_or(0, |turn| turn.memory),
        );
        if self.role() == Role::Environment {
            let (rules, legal) = (
                game.rules_at(&game.env, position, &[]),
                game.legal_inputs(position),
            );
            return Offer {
                inputs: Vec::new(),
                attack: None,
                rules,
                legal,
                memory,
            };
        }
        let attack = self.solved.attack(&mut self.ranks, position, &mut memory);
        let inputs = game.choose(&attack.0, true);
        let mut rules = game.rules_at(&game.sys, position, &inputs);
        if game.board.from_every_start && position.is_none() {
            rules.push((
                Origin::Types,
                self.solved.losing(&game.manager.constant(true), &inputs),
            ));
        }
        Offer {
            inputs,
            attack: Some(attack),
            legal: game.legal(&rules),
            rules,
            memory,
        }
    }

    /// Plays the person's values in `cells`, or names the formulas that they break.
    pub fn play(&mut self, cells: &[Cell]) -> Result<(), Vec<Obligation>> {
        let (offer, game) = (self.offer(), &self.solved.game);
        let own = vars(game.layout.bits(self.role() == Role::Environment), next);
        let mut wanted = game.layout.encode(cells, next);
        wanted.retain(|value| own.binary_search(&value.0).is_ok());
        let wanted = game.manager.cube(&wanted);
        if offer.legal.intersects(&wanted) {
            self.take(&(&offer.legal & &wanted), offer);
            return Ok(());
        }
        let (narrator, mut possible, mut broken) = (
            Narrator {
                game,
                names: &self.names,
            },
            wanted,
            Vec::new(),
        );
        for (origin, rule) in &offer.rules {
            if possible.intersects(rule) {
                possible = &possible & rule
            } else {
                broken.push(narrator.name(*origin))
            }
        }
        Err(broken)
    }

    fn take(
        &mut self,
        moves: &Set,
        Offer {
            inputs,
            attack,
            rules,
            mut memory,
            ..
        }: Offer,
    ) {
        let (game, position) = (&self.solved.game, self.turns.last().map(|turn| &turn.state));
        let narrator = Narrator {
            game,
            names: &self.names,
        };
        let is_system = attack.is_some();
        let inputs = if is_system {
            inputs
        } else {
            game.choose(moves, true)
        };
        let (env_rules, sys_rules) = match is_system {
            true => (game.rules_at(&game.env, position, &[]), rules),
            false => (rules, game.rules_at(&game.sys, position, &inputs)),
        };
        let state = self.turns.last().map(|turn| State {
            values: turn.state.clone(),
            goal: turn.memory,
        });
        let best = self
            .controller
            .as_ref()
            .and_then(|controller| controller.best_replies(state.as_ref(), &inputs));
        let chosen = match self
            .controller
            .as_ref()
            .and_then(|controller| controller.reply(state.as_ref(), &inputs))
        {
            Some(reply) => {
                memory = reply.goal;
                reply
                    .values
                    .into_iter()
                    .map(|(var, value)| (next(var / 2), value))
                    .collect()
            }
            None => [inputs, game.choose(moves, false)].concat(),
        };
        let mut moment = narrator.moment(&chosen);
        narrator.explain(
            &mut moment,
            true,
            &env_rules,
            attack.as_ref().map(|attack| &attack.0),
        );
        narrator.explain(&mut moment, false, &sys_rules, best.as_ref());
        match (attack, narrator.goal_name(&game.sys, memory)) {
            (Some((_, aim)), _) => narrator.state_aim(&mut moment, aim),
            (None, Some(goal)) => moment.aims = Aims::Seek(goal.clone()),
            (None, None) => {}
        }
        self.turns.push(Turn {
            state: entered(&chosen),
            memory,
            moment,
        });
    }

    pub fn step_back(&mut self) {
        self.turns.pop();
    }

    /// Plays for the person, steering towards a state in `target`. False, with nothing played, if none is reached.
    pub fn run_until(&mut self, target: &Set) -> bool {
        let (start, board, winning) = (
            self.turns.len(),
            &self.solved.game.board,
            self.solved.winning().clone(),
        );
        let hopeful = rings(target, |ring| self.solved.game.before(&ring.primed()));
        // Against a controller, the states from which every winning reply leads nearer.
        let mut solver = Solver::new(board);
        let certain = if self.solved.is_realisable {
            rings(target, |ring| {
                &winning - &solver.controllable_predecessor(&(&winning - ring))
            })
        } else {
            Vec::new()
        };
        let mut tried = FxHashMap::<_, Set>::default();
        for _ in 0..LONGEST_RUN {
            let (offer, game) = (self.offer(), &self.solved.game);
            let (position, outputs) = (
                self.turns.last().map(|turn| &turn.state),
                vars(game.layout.bits(false), next),
            );
            let steps =
                &offer.legal & &game.legal(&game.rules_at(&game.sys, position, &offer.inputs));
            let tried = tried
                .entry((position.cloned(), offer.memory))
                .or_insert_with(|| game.manager.constant(false));
            let certain = certain.iter().map(|ring| {
                &offer.legal - &steps.and_exists(&(&winning - ring).primed(), &outputs)
            });
            let hopeful = hopeful
                .iter()
                .map(|ring| &(&steps - &*tried) & &ring.primed().given(&offer.inputs));
            let Some(moves) = certain.chain(hopeful).find(|moves| !moves.is_empty()) else {
                break;
            };
            *tried = &*tried
                | &game
                    .manager
                    .cube(&game.choose(&moves, self.solved.is_realisable));
            self.take(&moves, offer);
            if contains(target, &self.turns[self.turns.len() - 1].state) {
                return true;
            }
        }
        self.turns.truncate(start);
        false
    }

    pub fn view(&mut self) -> WalkView {
        let (offer, role, game) = (self.offer(), self.role(), &self.solved.game);
        let (narrator, is_env) = (
            Narrator {
                game,
                names: &self.names,
            },
            role == Role::Environment,
        );
        let generated = vars(game.layout.generated.iter().copied(), next);
        let own: Vec<_> = game
            .layout
            .bits(is_env)
            .map(next)
            .filter(|var| !generated.contains(var))
            .collect();
        let mut unlisted = offer.legal.exists(&generated);
        let move_count = unlisted.density() * 2f64.powi(own.len() as i32);
        let mut moves = Vec::new();
        while !unlisted.is_empty() && moves.len() < LISTED_MOVES {
            let chosen = unlisted.least(&own);
            unlisted = &unlisted - &game.manager.cube(&chosen);
            moves.push(game.layout.decode(&[&offer.inputs[..], &chosen].concat()));
        }
        let mut next = narrator.moment(&offer.inputs);
        let mut defeat = None;
        if let Some((attacks, aim)) = &offer.attack {
            let position = self.turns.last().map(|turn| &turn.state);
            narrator.explain(
                &mut next,
                true,
                &game.rules_at(&game.env, position, &[]),
                Some(attacks),
            );
            narrator.state_aim(&mut next, *aim);
            let repeated = self.turns.split_last().and_then(|(last, earlier)| {
                earlier
                    .iter()
                    .rposition(|turn| turn.state == last.state && turn.memory == last.memory)
            });
            defeat = match (*aim, repeated) {
                _ if moves.is_empty() => Some(narrator.dead_end(&offer.inputs, &offer.rules)),
                (Aim::Starve { starved, .. }, Some(earlier)) => narrator
                    .goal_name(&game.sys, starved)
                    .map(|name| Ending::Loop {
                        start: earlier + 1,
                        starved: name.clone(),
                    }),
                _ => None,
            };
        }
        WalkView {
            role,
            moments: self.turns.iter().map(|turn| turn.moment.clone()).collect(),
            next,
            moves,
            move_count,
            defeat,
        }
    }
}
