//! The game of a list of formulas: what each player may do, and what each must reach.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use itertools::Itertools;

use super::definitions::Split;
use super::turn::{Turn, chosen};
use crate::bdd::{Manager, Set, Var, next, now};
use crate::spec::ast::Side;
use crate::spec::circuit::Wire;
use crate::symbolic::{FormulaId, FormulaStore, Layout, Plan, Relation, vars};

/// Where a rule or a goal comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Variables stay in range.
    Types,
    /// Past operators, patterns, monitors and counters follow their rules.
    Generated,
    /// The formula at this position in the game's list.
    Formula(usize),
    FairPlay,
    /// Notes that the system has denied the environment a chance to meet a goal.
    Denial,
}

/// A restriction on one player's first move and on every later one.
#[derive(Clone)]
pub struct Rule {
    pub origin: Origin,
    pub initial: Vec<Set>,
    pub step: Vec<Set>,
}

/// All that solving needs of one player.
#[derive(Clone)]
pub struct Player<S = Set> {
    pub initial: S,
    pub goals: Vec<S>,
    pub own_now: Vec<Var>,
}

#[derive(Clone)]
pub struct GameStructure<S = Set> {
    pub env: Player<S>,
    pub sys: Player<S>,
    pub turn: Turn<S>,
    /// Whether the system has to win from each start that it is allowed.
    pub from_every_start: bool,
}

/// What explaining a play needs of one player.
#[derive(Clone, Default)]
pub struct Duties {
    pub rules: Vec<Rule>,
    /// Each goal, with the position of its formula.
    pub goals: Vec<(usize, Set)>,
}

#[derive(Clone)]
pub struct Game {
    pub board: GameStructure,
    pub env: Duties,
    pub sys: Duties,
    /// The steps of `sys`, as the board's turn has them.
    pub(super) split: Split,
    /// Each player's own steps, the environment's first. Solving does not need them.
    moves: Rc<OnceCell<[Relation; 2]>>,
    pub layout: Layout,
    pub manager: Manager,
    pub formulas: Vec<FormulaId>,
    /// The best plan so far, shared by all games of one store.
    pub plan: Rc<Cell<Plan>>,
    /// The work at which plans were last compared, likewise shared.
    pub planned_at: Rc<Cell<u64>>,
}

impl<S> GameStructure<S> {
    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> GameStructure<T> {
        let player = |player: &Player<S>| Player {
            initial: convert(&player.initial),
            goals: player.goals.iter().map(&convert).collect(),
            own_now: player.own_now.clone(),
        };
        GameStructure {
            env: player(&self.env),
            sys: player(&self.sys),
            turn: self.turn.map(&convert),
            from_every_start: self.from_every_start,
        }
    }
}

impl Duties {
    fn steps(&self) -> impl Iterator<Item = &Set> {
        self.rules.iter().flat_map(|rule| &rule.step)
    }

    /// `so_far` has the first `known` rules in its initial condition already.
    fn player(
        &self,
        manager: &Manager,
        own_now: Vec<Var>,
        so_far: Option<(&Player, usize)>,
    ) -> Player {
        let initial = self.rules[so_far.map_or(0, |pair| pair.1)..]
            .iter()
            .flat_map(|rule| &rule.initial);
        let mut goals: Vec<Set> = self.goals.iter().map(|goal| goal.1.clone()).collect();
        goals.extend(goals.is_empty().then(|| manager.constant(true)));
        Player {
            initial: manager.all(initial.chain(so_far.map(|pair| &pair.0.initial))),
            goals,
            own_now,
        }
    }
}

/// Splits the system's rules from the `known` one on, given the split of the `earlier` ones. Each first rule is of types.
fn split_of(
    manager: &Manager,
    layout: &Layout,
    [env, sys]: [&Duties; 2],
    known: usize,
    earlier: &Split,
) -> Split {
    let ranges = [env, sys]
        .into_iter()
        .flat_map(|duties| &duties.rules[0].initial);
    let granted = env.steps().chain(ranges).chain(&earlier.settled).collect();
    let rules = sys.rules[known..].iter().flat_map(|rule| &rule.step);
    Split::new(manager, layout, rules, &chosen(layout, earlier), granted)
}

impl Game {
    /// This game with more duties for the system. It keeps its clusters.
    pub fn with_duties(&self, sys: Duties, layout: Layout, formulas: Vec<FormulaId>) -> Self {
        let (known, manager) = (self.sys.rules.len(), &self.manager);
        let more = split_of(manager, &layout, [&self.env, &sys], known, &self.split);
        let split = self.split.and(&more);
        let board = GameStructure {
            env: self.board.env.clone(),
            sys: sys.player(
                manager,
                vars(layout.bits(false), now),
                Some((&self.board.sys, known)),
            ),
            turn: self
                .board
                .turn
                .extended(&layout, &more, &split, self.plan.get()),
            from_every_start: self.board.from_every_start,
        };
        Self {
            board,
            env: self.env.clone(),
            sys,
            split,
            moves: Rc::default(),
            layout,
            formulas,
            manager: manager.clone(),
            plan: self.plan.clone(),
            planned_at: self.planned_at.clone(),
        }
    }

    pub fn turn_under(&self, plan: Plan) -> Turn {
        self.board.turn.replanned(
            &self.layout,
            &self.env.steps().collect_vec(),
            &self.split,
            plan,
        )
    }

    fn moves(&self) -> &[Relation; 2] {
        let relation = |duties: &Duties, inputs| {
            Relation::new(
                &self.manager,
                duties.steps(),
                &vars(self.layout.bits(inputs), next),
            )
        };
        self.moves
            .get_or_init(|| [relation(&self.env, true), relation(&self.sys, false)])
    }

    /// The states with legal inputs among `steps`.
    pub fn with_some_move(&self, steps: &Set) -> Set {
        self.moves()[0].product(steps)
    }

    /// The states and inputs with a legal reply among `steps`.
    pub fn with_some_reply(&self, steps: &Set) -> Set {
        self.moves()[1].product(steps)
    }

    /// The states from which both players together can take one of `steps`.
    pub fn before(&self, steps: &Set) -> Set {
        self.with_some_move(&self.with_some_reply(steps))
    }

    /// The game of `formulas`, which are assumptions and guarantees in any order.
    pub fn new(store: &mut FormulaStore, formulas: &[FormulaId]) -> Game {
        Self::after(store, None, formulas)
    }

    /// This game with more guarantees. This reuses its clusters.
    pub fn extended(&self, store: &mut FormulaStore, guarantees: &[FormulaId]) -> Game {
        Self::after(store, Some(self), guarantees)
    }

    fn after(store: &mut FormulaStore, base: Option<&Game>, added: &[FormulaId]) -> Game {
        let earlier = base.map_or(&[][..], |base| &base.formulas);
        let formulas = [earlier, added].concat();
        let (known, generators) = (store.generators_of(earlier), store.generators_of(&formulas));
        let fresh = generators
            .iter()
            .filter(|id| !known.contains(id))
            .map(|&id| &store.circuit.generators[id]);
        let (initial, step): (Vec<_>, Vec<_>) = fresh
            .map(|generator| (generator.initial.clone(), generator.step.clone()))
            .unzip();
        let (initial, step) = (initial.concat(), step.concat());
        let wires = added
            .iter()
            .map(|&id| store.meaning(id))
            .flat_map(|meaning| [meaning.initial, meaning.step]);
        store.conjuncts(&wires.chain(step.iter().copied()).collect::<Vec<Wire>>());

        let [mut env, mut sys] = match base {
            Some(base) => [base.env.clone(), base.sys.clone()],
            None => [true, false].map(|inputs| {
                let initial = store.ranges(|encoded| encoded.variable.is_input == inputs);
                let types = Rule {
                    origin: Origin::Types,
                    step: initial.iter().map(Set::primed).collect(),
                    initial,
                };
                Duties {
                    rules: vec![types],
                    goals: Vec::new(),
                }
            }),
        };
        // These starts hold in every game, since leaving a guarantee out must never make one harder.
        if let Some(starts) = store.circuit.every_start.filter(|_| base.is_none()) {
            sys.rules.push(Rule {
                origin: Origin::Types,
                initial: store.conjuncts(&[starts]),
                step: Vec::new(),
            });
        }
        sys.rules.push(Rule {
            origin: Origin::Generated,
            initial: store.conjuncts(&initial),
            step: store.conjuncts(&step),
        });
        for (position, &id) in (earlier.len()..).zip(added) {
            let meaning = store.meaning(id).clone();
            let duties = if meaning.side == Side::Assumption {
                &mut env
            } else {
                &mut sys
            };
            let (initial, step) = (
                store.conjuncts(&[meaning.initial]),
                store.conjuncts(&[meaning.step]),
            );
            duties.rules.push(Rule {
                origin: Origin::Formula(position),
                initial,
                step,
            });
            duties.goals.extend(
                store
                    .sets(&meaning.justice)
                    .into_iter()
                    .map(|goal| (position, goal)),
            );
        }
        let (layout, manager) = (store.layout(&generators), store.manager.clone());
        if let Some(base) = base {
            return base.with_duties(sys, layout, formulas);
        }
        let split = split_of(&manager, &layout, [&env, &sys], 0, &Split::default());
        let mut board = GameStructure {
            from_every_start: store.circuit.every_start.is_some(),
            env: env.player(&manager, vars(layout.bits(true), now), None),
            sys: sys.player(&manager, vars(layout.bits(false), now), None),
            turn: Turn::new(
                &manager,
                &layout,
                &env.steps().collect_vec(),
                &split,
                store.plan.get(),
            ),
        };
        // The environment picks the value of any system variable that its initial formulas mention.
        board.env.initial = board.env.initial.exists(&board.sys.own_now);
        Game {
            board,
            env,
            sys,
            split,
            moves: Rc::default(),
            layout,
            manager,
            formulas,
            plan: store.plan.clone(),
            planned_at: store.planned_at.clone(),
        }
    }
}
