//! The engine's side of the explorer, and the messages that pass to and from it.
//!
//! The engine owns everything that holds a BDD. It does one job at a time on its own thread, and
//! responds with plain data. The screen owns the decisions, and sends a copy with each job.

use std::time::{Duration, Instant};

use crate::analysis::{
    Checklist, PreferenceOrder, Replay, Stress, Stressor, Witness, best_question, checklist,
    explain, judge_new_solutions, preference_order, replay, start_walk, states_where, witness,
};
use crate::base::{Budget, Stop, listed, stoppable};
use crate::controller::{Walk, WalkView};
use crate::oracle::Core;
use crate::record::{Decisions, Exploration, NodeId, Record, Scenario};
use crate::search::{Expansion, SearchMachine};
use crate::spec::ConstraintId;
use crate::syntax::parse_expression;
use crate::trace::Cell;
use crate::weaken::{Problem, Waiver};

/// How long a running search takes steps before it reports them.
const RUN_SLICE: Duration = Duration::from_millis(80);

/// Something that a view needs computed before it can be drawn.
///
/// A query is the key under which its result is cached. It therefore holds all that the result
/// depends on, even where the engine reads the same from the search.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// The core and counter-play of an unrealisable node.
    Explain(NodeId),
    /// The conditions of the assumptions' exceptions, when these are waived.
    Checklist(Vec<Waiver>),
    /// The preference order on these solutions.
    Order(Vec<NodeId>),
    /// A run that the first solution allows and the second forbids.
    Witness(NodeId, NodeId),
    /// A scenario that tells these solutions apart.
    Question(Vec<NodeId>),
    /// The incident, replayed under a solution.
    Replay(NodeId),
}

/// The result of the [`Query`] of the same name.
pub enum QueryResult {
    Explain(Option<Core>),
    Checklist(Checklist),
    Order(PreferenceOrder),
    Witness(Option<Witness>),
    Question(Option<Scenario>),
    Replay(Option<Replay>),
}

/// What the person can do in a walk, where they play one side of a node's game.
#[derive(Clone)]
pub enum WalkCommand {
    Start(NodeId),
    /// Plays these values as the next step.
    Play(Vec<Cell>),
    /// Takes the last step back.
    Back,
    /// Plays on until this expression holds.
    Until(String),
}

/// Work for the engine. What a key sets off is a variant here, which a tab passes to
/// `Session::submit`, and whose response `Explorer::receive` acts on. What is only needed for
/// drawing is a [`Query`], which is cached, and is interrupted by any submitted request.
#[derive(Clone)]
pub enum EngineRequest {
    /// Makes this the exploration that later requests are about, and diagnoses its traces.
    Open(Box<Exploration>),
    /// Takes one step of the search.
    Step,
    /// Takes steps for [`RUN_SLICE`].
    Run,
    /// Takes a step on this node, wherever it is in the queue.
    Expand(NodeId),
    Ask(Query),
    Walk(WalkCommand),
    /// Makes this the problem that `Stress` is about, and asks whether it is realisable.
    OpenForStress(Box<Problem>),
    /// Breaks an assumption, and finds what that costs.
    Stress(ConstraintId),
}

pub struct Job {
    pub request: EngineRequest,
    /// `None` while no exploration is open.
    pub decisions: Option<Decisions>,
    pub budget: Budget,
}

pub enum EngineResponse {
    /// The response to `Open`, `Step`, `Run` and `Expand`.
    Progress {
        record: Record,
        last_step: Option<Expansion>,
        /// The scenarios that the person has answered, judged against any new solutions.
        scenarios: Vec<Scenario>,
    },
    Computed {
        query: Query,
        result: Box<QueryResult>,
    },
    Walked {
        view: Box<WalkView>,
        /// Why the command was not carried out, if it was not.
        refusal: Option<String>,
    },
    OpenedForStress {
        is_realisable: bool,
    },
    Stressed(Stress),
    /// A limit or a cancellation came first. Any request can end so.
    Stopped(Stop),
}

#[derive(Default)]
pub struct Engine {
    search: Option<SearchMachine>,
    walk: Option<Walk>,
    stressor: Option<Stressor>,
}

impl Engine {
    pub fn work(&mut self, job: Job) -> EngineResponse {
        match stoppable(|| self.respond(job)) {
            Ok(Some(response)) => response,
            Ok(None) => EngineResponse::Stopped(Stop::Cancelled),
            Err(stop) => EngineResponse::Stopped(stop),
        }
    }

    /// `None` if the job cannot be done, as when it is about something that was never opened.
    fn respond(&mut self, job: Job) -> Option<EngineResponse> {
        let Job {
            request,
            decisions,
            budget,
        } = job;
        match request {
            EngineRequest::Open(exploration) => {
                self.search = Some(SearchMachine::resume(*exploration));
                self.walk = None;
                let search = prepare(&mut self.search, decisions, budget)?;
                // This puts the diagnosis in the record.
                search.diagnosis();
                Some(report_progress(search, None))
            }
            EngineRequest::Step => {
                let search = prepare(&mut self.search, decisions, budget)?;
                let step = search.step();
                Some(report_progress(search, step))
            }
            EngineRequest::Run => {
                let search = prepare(&mut self.search, decisions, budget)?;
                let last_step = run_for_a_slice(search);
                Some(report_progress(search, last_step))
            }
            EngineRequest::Expand(node) => {
                let search = prepare(&mut self.search, decisions, budget)?;
                let step = search.expand(node);
                Some(report_progress(search, Some(step)))
            }
            EngineRequest::Ask(query) => {
                let search = prepare(&mut self.search, decisions, budget)?;
                let result = Box::new(compute(search, &query));
                Some(EngineResponse::Computed { query, result })
            }
            EngineRequest::Walk(command) => {
                let search = prepare(&mut self.search, decisions, budget)?;
                command_walk(search, &mut self.walk, command)
            }
            EngineRequest::OpenForStress(problem) => Some(self.open_for_stress(*problem, &budget)),
            EngineRequest::Stress(assumption) => {
                let stress = self.stressor.as_mut()?.stress(assumption, &budget).ok()?;
                Some(EngineResponse::Stressed(stress))
            }
        }
    }

    fn open_for_stress(&mut self, problem: Problem, budget: &Budget) -> EngineResponse {
        let stressor = self.stressor.insert(Stressor::new(problem));
        match stressor.is_realisable(budget) {
            Ok(is_realisable) => EngineResponse::OpenedForStress { is_realisable },
            Err(stop) => EngineResponse::Stopped(stop),
        }
    }
}

/// Gives the open search the decisions and the budget of a job.
fn prepare(
    search: &mut Option<SearchMachine>,
    decisions: Option<Decisions>,
    budget: Budget,
) -> Option<&mut SearchMachine> {
    let search = search.as_mut()?;
    search.set_budget(budget);
    search.exploration.history.current = decisions?;
    Some(search)
}

/// Takes steps until the time is up, a limit stops one, or none is left. Returns the last.
fn run_for_a_slice(search: &mut SearchMachine) -> Option<Expansion> {
    let started = Instant::now();
    let mut last_step = None;
    while let Some(step) = search.step() {
        if step.stopped.is_some() || started.elapsed() >= RUN_SLICE {
            return Some(step);
        }
        last_step = Some(step);
    }
    last_step
}

fn report_progress(search: &mut SearchMachine, last_step: Option<Expansion>) -> EngineResponse {
    let answers = &search.exploration.decisions().answers;
    let mut scenarios: Vec<Scenario> = answers
        .iter()
        .map(|answer| answer.scenario.clone())
        .collect();
    // The step is reported even if a limit leaves some solution unjudged.
    let _ = stoppable(|| {
        for scenario in &mut scenarios {
            judge_new_solutions(search, scenario);
        }
    });
    EngineResponse::Progress {
        record: search.exploration.record.clone(),
        last_step,
        scenarios,
    }
}

fn compute(search: &mut SearchMachine, query: &Query) -> QueryResult {
    match query {
        Query::Explain(node) => QueryResult::Explain(explain(search, *node)),
        Query::Replay(node) => QueryResult::Replay(replay(search, *node)),
        Query::Checklist(_) => QueryResult::Checklist(checklist(search)),
        Query::Order(_) => QueryResult::Order(preference_order(search)),
        Query::Witness(allowing, forbidding) => {
            QueryResult::Witness(witness(search, *allowing, *forbidding))
        }
        Query::Question(solutions) => QueryResult::Question(best_question(search, solutions)),
    }
}

/// `None` if no walk has been started.
fn command_walk(
    search: &mut SearchMachine,
    walk: &mut Option<Walk>,
    command: WalkCommand,
) -> Option<EngineResponse> {
    let outcome = match command {
        WalkCommand::Start(node) => {
            *walk = Some(start_walk(search, node));
            Ok(())
        }
        WalkCommand::Back => {
            walk.as_mut()?.step_back();
            Ok(())
        }
        WalkCommand::Play(cells) => play(walk.as_mut()?, &cells),
        WalkCommand::Until(condition) => play_until(search, walk.as_mut()?, &condition),
    };
    Some(EngineResponse::Walked {
        view: Box::new(walk.as_mut()?.view()),
        refusal: outcome.err(),
    })
}

fn play(walk: &mut Walk, cells: &[Cell]) -> Result<(), String> {
    walk.play(cells)
        .map_err(|broken| format!("That move is not legal: it breaks {}.", listed(broken)))
}

fn play_until(search: &mut SearchMachine, walk: &mut Walk, condition: &str) -> Result<(), String> {
    let target = parse_expression("expression", condition)
        .and_then(|expression| states_where(search, &expression))
        .map_err(|error| format!("Cannot read that: {}.", error.message()))?;
    let is_reached = walk.run_until(&target);
    if is_reached {
        Ok(())
    } else {
        Err(format!(
            "Found no way to make `{condition}` hold against this opponent."
        ))
    }
}
