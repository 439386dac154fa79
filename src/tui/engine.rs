//! The engine's side of the explorer. It takes one job at a time, on its own thread, and answers with plain data.

use std::time::{Duration, Instant};

use crate::analysis::{
    Checklist, Order, Replay, Stress, Stressor, Witness, checklist, explain, has_long_exceptions,
    judge, preference_order, question, replay, start_walk, states_where, witness,
};
use crate::base::{Budget, Stop, listed, stoppable};
use crate::controller::{Walk, WalkView};
use crate::oracle::Core;
use crate::record::{Decisions, Exploration, NodeId, Record, Scenario};
use crate::search::{Search, Step};
use crate::syntax::parse_expression;
use crate::trace::Cell;
use crate::weaken::{Problem, Waiver};

/// How long a running search steps before it reports.
const SLICE: Duration = Duration::from_millis(80);

/// A question that a view needs answered. It holds all that the answer depends on, so it can key a cache.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    Explain(NodeId),
    Checklist(Vec<Waiver>),
    Order(Vec<NodeId>),
    Witness(NodeId, NodeId),
    Question(Vec<NodeId>),
    Replay(NodeId),
}

// RENAME: QueryResult
pub enum Reply {
    Explain(Option<Core>),
    Checklist(Checklist),
    Order(Order),
    Witness(Option<Witness>),
    Question(Option<Scenario>),
    Replay(Option<Replay>),
}

#[derive(Clone)]
// RENAME: WalkCommand
pub enum Move {
    Start(NodeId),
    Play(Vec<Cell>),
    Back,
    Until(String),
}

#[derive(Clone)]
// RENAME: EngineRequest
pub enum Request {
    Open(Box<Exploration>),
    /// Would tight solutions be too long to read?
    Measure,
    Step,
    Run,
    Expand(NodeId),
    Ask(Query),
    Walk(Move),
    /// Is the problem's specification realisable? It is the one that later stress requests are about.
    Survey(Box<Problem>),
    Stress(usize),
}

pub struct Job {
    pub request: Request,
    pub decisions: Option<Decisions>,
    pub budget: Budget,
}

pub enum Response {
    /// The record, the last step, and the answered scenarios judged against any new solutions.
    Progress(Record, Option<Step>, Vec<Scenario>),
    Reply(Query, Box<Reply>),
    /// The walk as it stands, and why a move was not made.
    Walk(Box<WalkView>, Option<String>),
    Survey(bool),
    IsLong(bool),
    Stress(Stress),
    Stopped(Stop),
}

#[derive(Default)]
pub struct Engine {
    search: Option<Search>,
    walk: Option<Walk>,
    stressor: Option<Stressor>,
}

impl Engine {
    pub fn work(&mut self, job: Job) -> Response {
        stoppable(|| self.respond(job)).map_or_else(Response::Stopped, |response| {
            response.unwrap_or(Response::Stopped(Stop::Cancelled))
        })
    }

    /// `None` if the job is about something that was never opened.
    fn respond(
        &mut self,
        Job {
            request,
            decisions,
            budget,
        }: Job,
    ) -> Option<Response> {
        match &request {
            Request::Open(exploration) => {
                (self.search, self.walk) = (Some(Search::resume((**exploration).clone())), None)
            }
            Request::Survey(problem) => {
                let verdict = self
                    .stressor
                    .insert(Stressor::new((**problem).clone()))
                    .is_realisable(&budget);
                return Some(verdict.map_or_else(Response::Stopped, Response::Survey));
            }
            Request::Stress(assumption) => {
                return self
                    .stressor
                    .as_mut()?
                    .stress(*assumption, &budget)
                    .ok()
                    .map(Response::Stress);
            }
            _ => {}
        }
        let search = self.search.as_mut()?;
        search.set_budget(budget);
        search.exploration.history.current = decisions?;
        let step = match request {
            Request::Ask(query) => {
                return Some(Response::Reply(
                    query.clone(),
                    answer(search, &query).into(),
                ));
            }
            Request::Walk(step) => return walk(search, &mut self.walk, step),
            Request::Measure => return Some(Response::IsLong(has_long_exceptions(search))),
            Request::Step => search.step(),
            Request::Expand(node) => Some(search.expand(node)),
            Request::Run => {
                let (started, mut last) = (Instant::now(), None);
                while last
                    .as_ref()
                    .is_none_or(|step: &Step| step.stopped.is_none() && started.elapsed() < SLICE)
                    && let Some(step) = search.step()
                {
                    last = Some(step);
                }
                last
            }
            _ => {
                search.diagnosis();
                None
            }
        };
        let mut scenarios: Vec<Scenario> = search
            .exploration
            .decisions()
            .answers
            .iter()
            .map(|answer| answer.scenario.clone())
            .collect();
        // The step is reported even if a limit leaves some solution unjudged.
        let _ = stoppable(|| {
            scenarios
                .iter_mut()
                .for_each(|scenario| judge(search, scenario))
        });
        Some(Response::Progress(
            search.exploration.record.clone(),
            step,
            scenarios,
        ))
    }
}

fn answer(search: &mut Search, query: &Query) -> Reply {
    match query {
        Query::Explain(node) => Reply::Explain(explain(search, *node)),
        Query::Replay(node) => Reply::Replay(replay(search, *node)),
        Query::Checklist(_) => Reply::Checklist(checklist(search)),
        Query::Order(_) => Reply::Order(preference_order(search)),
        Query::Witness(allowing, forbidding) => {
            Reply::Witness(witness(search, *allowing, *forbidding))
        }
        Query::Question(remaining) => Reply::Question(question(search, remaining)),
    }
}

fn walk(search: &mut Search, walk: &mut Option<Walk>, step: Move) -> Option<Response> {
    let complaint = match step {
        Move::Start(node) => {
            *walk = Some(start_walk(search, node));
            None
        }
        Move::Back => {
            walk.as_mut()?.step_back();
            None
        }
        Move::Play(cells) => walk
            .as_mut()?
            .play(&cells)
            .err()
            .map(|broken| format!("That move is not legal: it breaks {}.", listed(broken))),
        Move::Until(text) => match parse_expression("expression", &text)
            .and_then(|expr| states_where(search, &expr))
        {
            Ok(target) => (!walk.as_mut()?.run_until(&target))
                .then(|| format!("Found no way to make `{text}` hold against this opponent.")),
            Err(error) => Some(format!("Cannot read that: {}.", error.message())),
        },
    };
    Some(Response::Walk(walk.as_mut()?.view().into(), complaint))
}
