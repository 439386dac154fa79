//! A seeded environment for a controller: it keeps its assumptions, or is steered into breaking one.

use std::cmp::Reverse;
use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::strategy::{Controller, State};
use crate::bdd::{Set, next};
use crate::game::Solver;
use crate::spec::ast::Side;
use crate::symbolic::{FormulaId, FormulaStore, Valuation, contains, fixed_point, vars};
use crate::trace::{Cell, Trace};

/// A liveness assumption that chance has left unmet for this many steps is made for.
const PATIENCE: usize = 12;
/// How many of the controller's states are tried on the way to a goal, and to a fault.
const STATES_FOR_A_GOAL: usize = 200;
const STATES_FOR_A_FAULT: usize = 20_000;
/// How many moves are tried for one after which the controller's reply leaves another.
const TRIES_TO_GO_ON: usize = 64;
const LONGEST_LOOP: usize = 2_000;

pub struct Simulation<'a> {
    controller: &'a Controller,
    random: fastrand::Rng,
    pub steps: Vec<Vec<Cell>>,
    state: Option<State>,
    /// For each of the environment's goals, the step at which it was last met or given up, and the way there.
    goals: Vec<(usize, Destination)>,
    plan: VecDeque<State>,
}

/// Steps to make for.
struct Destination {
    /// For the first step and for later ones.
    steps: [Set; 2],
    /// The growing sets of next states from which a helpful system could get there.
    rings: Vec<Set>,
}

/// The states on the way, and the inputs of a last step that has no reply.
struct Way {
    states: Vec<State>,
    unanswered: Option<Valuation>,
}

impl Destination {
    fn new(controller: &Controller, steps: [Set; 2]) -> Self {
        let winning = controller.solved.winning();
        let there = winning & &steps[1].exists(&vars(controller.game().layout.all_bits(), next));
        let wider = |ring: &Set| {
            let before = controller
                .game()
                .before(&(&ring.primed() & &controller.spared));
            Some(ring | &(winning & &before)).filter(|wider| wider != ring)
        };
        Self {
            steps,
            rings: std::iter::successors(Some(there), wider)
                .map(|ring| ring.primed())
                .collect(),
        }
    }

    fn distance(&self, state: &State) -> usize {
        let entered = state
            .values
            .iter()
            .map(|&(var, value)| (next(var / 2), value))
            .collect();
        self.rings.partition_point(|ring| !contains(ring, &entered))
    }
}

fn any_of(controller: &Controller, random: &mut fastrand::Rng, inputs: &Set) -> Valuation {
    let mut wishes = controller
        .game()
        .layout
        .bits(true)
        .map(|bit| (next(bit), random.bool()))
        .collect_vec();
    random.shuffle(&mut wishes);
    inputs.nearest(wishes).into_iter().sorted().collect()
}

/// As many of `others` as can hold in one step that breaks `target`.
fn compatible(store: &mut FormulaStore, target: FormulaId, others: &[FormulaId]) -> Vec<FormulaId> {
    let mut steps = !&store.set(store.meaning(target).step);
    let still_allows = |&id: &FormulaId| {
        let language = store.language(&[id]);
        let rest =
            &(&steps & &store.manager.all(&language.safety.steps)) & &language.live().primed();
        (!rest.is_empty()).then(|| steps = rest).map(|()| id)
    };
    others.iter().filter_map(still_allows).collect()
}

/// Searches the controller's own states, the most promising first.
fn steer(
    controller: &Controller,
    random: &mut fastrand::Rng,
    start: Option<&State>,
    to: &Destination,
    effort: usize,
) -> Option<Way> {
    // Each state found, with the position of the one before it.
    let mut found: Vec<(Option<State>, usize)> = vec![(start.cloned(), 0)];
    let (mut seen, mut queue) = (
        FxHashSet::default(),
        std::collections::BinaryHeap::from([Reverse((0, 0))]),
    );
    for _ in 0..effort {
        let Reverse((priority, at)) = queue.pop()?;
        let state = found[at].0.clone();
        let (state, known) = (state.as_ref(), controller.known(state.as_ref(), &[]));
        let arriving = &to.steps[usize::from(state.is_some())].given(&known)
            & &controller.bookkeeping.given(state, &known);
        let moves = &controller.legal_inputs(state) & &controller.owed.given(state, &known);
        let tiers = [arriving.clone()]
            .into_iter()
            .chain(to.rings.iter().map(|ring| &moves & ring))
            .filter(|tier| !tier.is_empty());
        for inputs in tiers
            .take(3)
            .map(|tier| any_of(controller, random, &tier))
            .collect_vec()
        {
            let reply = controller.reply(state, &inputs);
            let entered = reply
                .iter()
                .flat_map(|reply| &reply.values)
                .map(|&(var, value)| (next(var / 2), value))
                .collect_vec();
            let is_certain = || {
                controller
                    .bookkeeping
                    .given(state, &known)
                    .given(&inputs)
                    .is_subset(&arriving.given(&inputs))
            };
            let has_arrived = if reply.is_some() {
                contains(&arriving, &entered)
            } else {
                is_certain()
            };
            if has_arrived {
                let earlier = std::iter::successors(Some(at), |&later| Some(found[later].1))
                    .take_while(|&position| position > 0);
                let mut states = earlier
                    .filter_map(|position| found[position].0.clone())
                    .collect_vec();
                states.reverse();
                return Some(Way {
                    unanswered: reply.is_none().then_some(inputs),
                    states: states.into_iter().chain(reply).collect(),
                });
            }
            if let Some(reply) = reply
                .filter(|reply| controller.admits(state, &inputs) && seen.insert(reply.clone()))
            {
                // States alike are many, so each step on the way costs a little.
                queue.push(Reverse((
                    priority / 2 + 2 * to.distance(&reply) + found.len() / 64,
                    found.len(),
                )));
                found.push((Some(reply), at));
            }
        }
        queue.push(Reverse((priority + 8, at)));
    }
    None
}

impl<'a> Simulation<'a> {
    pub fn new(controller: &'a Controller, seed: u64) -> Self {
        let (game, assumed) = (controller.game(), &controller.assumed.0);
        let goal = |(_, goal): &(usize, Set)| {
            let steps = [0, 1].map(|phase| {
                game.manager.all(
                    assumed[phase]
                        .iter()
                        .chain([&goal.primed(), &controller.spared]),
                )
            });
            (0, Destination::new(controller, steps))
        };
        let (random, goals) = (
            fastrand::Rng::with_seed(seed),
            game.env.goals.iter().map(goal).collect(),
        );
        Self {
            controller,
            random,
            steps: Vec::new(),
            state: None,
            goals,
            plan: VecDeque::new(),
        }
    }

    fn enter(&mut self, state: State) {
        self.steps.push(self.controller.cells(&state));
        for ((met_at, _), (_, goal)) in self.goals.iter_mut().zip(&self.controller.game().env.goals)
        {
            *met_at = if contains(goal, &state.values) {
                self.steps.len()
            } else {
                *met_at
            };
        }
        self.state = Some(state);
    }

    /// Takes a step that keeps the assumptions. False if the controller has left the environment none.
    pub fn step(&mut self) -> bool {
        let (controller, state, time) = (self.controller, self.state.as_ref(), self.steps.len());
        let overdue = self
            .goals
            .iter_mut()
            .filter(|goal| goal.0 + PATIENCE <= time && self.plan.is_empty())
            .min_by_key(|goal| goal.0);
        if let Some((met_at, destination)) = overdue {
            *met_at = time;
            self.plan.extend(
                steer(
                    controller,
                    &mut self.random,
                    state,
                    destination,
                    STATES_FOR_A_GOAL,
                )
                .into_iter()
                .flat_map(|way| way.states),
            );
        }
        let entered = self.plan.pop_front().or_else(|| {
            let legal = Some(controller.legal_inputs(state)).filter(|legal| !legal.is_empty())?;
            let replies = std::iter::repeat_with(|| {
                controller.reply(state, &any_of(controller, &mut self.random, &legal))
            });
            let mut tries = replies.take(TRIES_TO_GO_ON).flatten().peekable();
            let first = tries.peek().cloned();
            tries
                .find(|entered| !controller.legal_inputs(Some(entered)).is_empty())
                .or(first)
        });
        entered.map(|state| self.enter(state)).is_some()
    }

    fn run(&self, more: impl IntoIterator<Item = Vec<Cell>>, loop_start: Option<usize>) -> Trace {
        Trace::of_steps(
            "run",
            &self.steps.iter().cloned().chain(more).collect_vec(),
            loop_start,
        )
    }

    /// The run so far, taken on to a step that breaks `target` and keeps `others`.
    fn break_safety(
        &mut self,
        store: &mut FormulaStore,
        target: FormulaId,
        others: &[FormulaId],
    ) -> Option<Trace> {
        let holding = |store: &mut FormulaStore, ids: &[FormulaId]| {
            let language = store.language(ids);
            let live = language.live().primed();
            [
                &language.initial.primed() & &live,
                &store.manager.all(&language.safety.steps) & &live,
            ]
        };
        let (own, rest) = (holding(store, &[target]), holding(store, others));
        let destination = Destination::new(
            self.controller,
            [0, 1].map(|phase| &rest[phase] - &own[phase]),
        );
        let is_possible = match &self.state {
            Some(state) => destination.distance(state) < destination.rings.len(),
            None => destination.steps.iter().any(|steps| !steps.is_empty()),
        };
        let way = is_possible.then(|| {
            steer(
                self.controller,
                &mut self.random,
                self.state.as_ref(),
                &destination,
                STATES_FOR_A_FAULT,
            )
        })??;
        let last = way
            .unanswered
            .map(|inputs| self.controller.game().layout.decode(&inputs));
        Some(
            self.run(
                way.states
                    .iter()
                    .map(|state| self.controller.cells(state))
                    .chain(last),
                None,
            ),
        )
    }

    /// The run so far, taken on to a loop in which the environment keeps `goal` unmet.
    fn break_liveness(&mut self, goal: &Set) -> Option<Trace> {
        let (controller, mut solver) =
            (self.controller, Solver::new(&self.controller.game().board));
        let winning = controller.solved.winning();
        let escaping = fixed_point(goal & winning, |states| {
            states | &(winning & &solver.controllable_predecessor(states))
        });
        let avoiding = (winning - &escaping).primed();
        let steps = [0, 1].map(|phase| {
            controller
                .game()
                .manager
                .all(controller.assumed.0[phase].iter().chain([&avoiding]))
        });
        let mut states = steer(
            controller,
            &mut self.random,
            self.state.as_ref(),
            &Destination::new(controller, steps),
            STATES_FOR_A_GOAL,
        )?
        .states;
        let (arrival, mut visited) = (states.len(), FxHashMap::default());
        while let Some(state) = states
            .last()
            .filter(|_| states.len() < arrival + LONGEST_LOOP)
        {
            if let Some(first) = visited.insert(state.clone(), states.len() - 1) {
                return Some(
                    self.run(
                        states[..states.len() - 1]
                            .iter()
                            .map(|state| controller.cells(state)),
                        Some(self.steps.len() + first),
                    ),
                );
            }
            let escapes = controller
                .owed
                .given(Some(state), &state.values)
                .and_exists(&escaping.primed(), &controller.outputs);
            let inputs = Some(&controller.legal_inputs(Some(state)) - &escapes)
                .filter(|inputs| !inputs.is_empty())?;
            states.push(controller.reply(Some(state), &controller.game().choose(&inputs, true))?);
        }
        None
    }

    /// The run so far, taken on until it breaks the assumption `target`, and no other if that can be done.
    pub fn breaking(&mut self, store: &mut FormulaStore, target: FormulaId) -> Option<Trace> {
        let others = store
            .on_side(&self.controller.game().formulas, Side::Assumption)
            .into_iter()
            .filter(|&id| id != target)
            .collect_vec();
        let goals = store.sets(&store.meaning(target).justice.clone());
        let is_broken = |store: &mut FormulaStore, run: &Trace| {
            !store.admits(&[target], std::slice::from_ref(run))
        };
        let compatible = compatible(store, target, &others);
        let finite = [&others[..], &compatible, &[]]
            .into_iter()
            .find_map(|kept| {
                self.break_safety(store, target, kept)
                    .filter(|run| is_broken(store, run))
            });
        finite.or_else(|| {
            goals.iter().find_map(|goal| {
                self.break_liveness(goal)
                    .filter(|run| is_broken(store, run))
            })
        })
    }
}
