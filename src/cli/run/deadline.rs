//! Answers within a deadline, however long a hand-over takes.
//!
//! The session runs on a thread of its own. This thread asks it for each answer, and if that is
//! late, has a stand-in reply. Either way both learn what was played, so each can answer the next
//! step. While the session is at work on an earlier step, it is asked about no other.

use std::collections::VecDeque;
use std::panic::resume_unwind;

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde_json::{Map, json};

use super::lines::{Answer, Answerer, Attention, HandOverReport, without_outputs};
use super::session::{Session, Setup};
use crate::base::{Error, stoppable};
use crate::cli::console::note;
use crate::controller::StandIn;
use crate::monitor::{StepFailure, stand_in_for};
use crate::present::tables;
use crate::spec::Variable;
use crate::trace::Cell;

/// The session has this share of the deadline. The rest is for the stand-in, and for writing.
const SHARE_FOR_THE_SESSION: f64 = 0.7;
/// As much as a main thread has.
const THREAD_STACK_BYTES: usize = 8 << 20;

enum Request {
    Propose(Vec<Cell>),
    Play(Vec<Cell>),
}

type Proposal = Result<Answer, StepFailure>;

enum Startup {
    Ready,
    Unrealisable,
    Failed(Error),
}

pub struct PunctualSession {
    variables: Vec<Variable>,
    longest_wait: Duration,
    stand_in: StandIn,
    /// `None` once the session has been told to end.
    requests: Option<Sender<Request>>,
    proposals: Receiver<Proposal>,
    /// Whether the session owes a proposal.
    is_busy: bool,
    step_count: usize,
    /// The hand-overs that are still to be reported, since they came too late for their own step.
    late_hand_overs: VecDeque<HandOverReport>,
    thread: Option<JoinHandle<()>>,
}

/// The session's end of the channels. A send fails only if the run is over.
struct Server {
    startup: Sender<Startup>,
    requests: Receiver<Request>,
    proposals: Sender<Proposal>,
}

impl Server {
    fn run(self, setup: Setup) {
        let mut session = match Session::start(setup) {
            Ok(Some(session)) => session,
            Ok(None) => return self.report(Startup::Unrealisable),
            Err(error) => return self.report(Startup::Failed(error)),
        };
        self.report(Startup::Ready);
        for request in self.requests {
            match request {
                Request::Play(cells) => session.play(&cells),
                Request::Propose(inputs) => {
                    let _ = self.proposals.send(session.propose(&inputs));
                }
            }
        }
    }

    fn report(&self, startup: Startup) {
        let _ = self.startup.send(startup);
    }
}

impl PunctualSession {
    /// `None` if the specification is unrealisable.
    pub fn start(setup: Setup, deadline: Duration) -> Result<Option<Self>, Error> {
        let (requests, requests_received) = mpsc::channel();
        let (proposals_sent, proposals) = mpsc::channel();
        let (startup_sent, startup) = mpsc::channel();
        let server = Server {
            startup: startup_sent,
            requests: requests_received,
            proposals: proposals_sent,
        };
        let own_setup = setup.clone();
        let spawned = thread::Builder::new()
            .stack_size(THREAD_STACK_BYTES)
            .spawn(move || server.run(own_setup));
        let thread = spawned.map_err(|cause| Error::new(format!("no thread starts: {cause}")))?;

        let budget = setup.budget_for_starting();
        let mut stand_in = stand_in_for(&setup.problem, setup.original.as_ref(), &budget)?;
        let mut step_count = 0;
        if let Some(logged_run) = &setup.logged_run {
            logged_run.for_each_step(|step, _| {
                stand_in.play(step);
                step_count += 1;
                Ok(())
            })?;
        }
        match startup.recv() {
            Ok(Startup::Ready) => {}
            Ok(Startup::Unrealisable) => return Ok(None),
            Ok(Startup::Failed(error)) => return Err(error),
            Err(_) => unwind_as(thread),
        }
        Ok(Some(Self {
            variables: setup.problem.spec.variables().to_vec(),
            longest_wait: deadline.mul_f64(SHARE_FOR_THE_SESSION),
            stand_in,
            requests: Some(requests),
            proposals,
            is_busy: false,
            step_count,
            late_hand_overs: VecDeque::new(),
            thread: Some(thread),
        }))
    }

    fn send(&self, request: Request) {
        // If the session has ended, `receive` finds out why.
        if let Some(requests) = &self.requests {
            let _ = requests.send(request);
        }
    }

    /// The proposal that the session owes, or `None` if there is none by `due`. With no `due`, this
    /// waits as long as it takes.
    fn receive(&mut self, due: Option<Instant>) -> Result<Option<Answer>, StepFailure> {
        let wait = due.map_or(Duration::MAX, |due| {
            due.saturating_duration_since(Instant::now())
        });
        match self.proposals.recv_timeout(wait) {
            Ok(proposal) => {
                self.is_busy = false;
                let mut answer = proposal?;
                self.late_hand_overs.extend(answer.hand_over.take());
                Ok(Some(answer))
            }
            Err(mpsc::RecvTimeoutError::Timeout) => Ok(None),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                self.join()?;
                Ok(None)
            }
        }
    }

    /// Waits for the session's thread, and passes on a limit or a panic that has ended it.
    fn join(&mut self) -> Result<(), StepFailure> {
        let Some(Err(payload)) = self.thread.take().map(JoinHandle::join) else {
            return Ok(());
        };
        stoppable(|| resume_unwind(payload)).map_err(StepFailure::Stopped)
    }

    /// `None` if no reply keeps the kept guarantees. The session will then say why.
    fn stand_in_answer(&self, inputs: &[Cell], attention: Attention) -> Option<Answer> {
        // The stand-in knows nothing of a start that is given.
        if without_outputs(&self.variables, inputs) != inputs {
            return None;
        }
        let reply = self.stand_in.reply(inputs)?;
        let mut remarks = Map::new();
        remarks.insert("deadline_reached".to_owned(), json!(true));
        remarks.insert("gave_way".to_owned(), json!(reply.gave_way));
        Some(Answer {
            cells: reply.cells,
            remarks,
            hand_over: None,
            attention,
        })
    }

    fn answer_in_time(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let due = Instant::now().checked_add(self.longest_wait);
        if self.is_busy && self.receive(due)?.is_none() {
            if let Some(answer) = self.stand_in_answer(inputs, Attention::Busy) {
                return Ok(answer);
            }
            self.receive(None)?;
        }

        self.send(Request::Propose(inputs.to_vec()));
        self.is_busy = true;
        if let Some(answer) = self.receive(due)? {
            return Ok(answer);
        }
        if let Some(answer) = self.stand_in_answer(inputs, Attention::Asked) {
            return Ok(answer);
        }
        let answer = self.receive(None)?;
        Ok(answer.expect("a session ends only with a failure"))
    }
}

/// Unwinds as `thread` has, which has ended without a word.
fn unwind_as(thread: JoinHandle<()>) -> ! {
    resume_unwind(
        thread
            .join()
            .expect_err("a thread that returns has reported"),
    )
}

impl Answerer for PunctualSession {
    fn step_count(&self) -> usize {
        self.step_count
    }

    fn answer(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let mut answer = self.answer_in_time(inputs)?;
        self.step_count += 1;
        self.send(Request::Play(answer.cells.clone()));
        self.stand_in.play(&answer.cells);
        answer.hand_over = self.late_hand_overs.pop_front();
        Ok(answer)
    }

    /// A hand-over that is under way still writes its file.
    fn finish(&mut self) -> Result<(), StepFailure> {
        self.requests = None;
        self.receive(None)?;
        for file in self.late_hand_overs.iter().flat_map(|late| &late.file) {
            let file = tables::path(file);
            note(&format!(
                "note: the adaptation came after the last step, and is in {file}"
            ));
        }
        Ok(())
    }
}
