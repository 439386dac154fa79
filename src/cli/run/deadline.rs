//! Answers within a deadline, however long a hand-over takes.
//!
//! The session runs on a thread of its own. This thread asks it for each answer, and if that is
//! late, has a stand-in reply. Either way both learn what was played, so each can answer the next
//! step.

use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};

use super::lines::{Answer, Answerer};
use super::session::{Session, Setup};
use crate::base::{Error, stoppable};
use crate::cli::console::note;
use crate::controller::StandIn;
use crate::monitor::{StepFailure, stand_in_for};
use crate::trace::Cell;

/// The session has this share of the deadline. The rest is for the stand-in, and for writing.
const SHARE_FOR_THE_SESSION: f64 = 0.7;
/// As much as a main thread has.
const THREAD_STACK_BYTES: usize = 8 << 20;

enum Request {
    Propose { step: usize, inputs: Vec<Cell> },
    Play(Vec<Cell>),
}

struct Proposal {
    step: usize,
    outcome: Result<Answer, StepFailure>,
}

pub struct PunctualSession {
    longest_wait: Duration,
    stand_in: StandIn,
    /// `None` once the session has been told to end.
    requests: Option<Sender<Request>>,
    proposals: Receiver<Proposal>,
    /// The number of steps played, by which the session skips a request that is out of date.
    step_count: Arc<AtomicUsize>,
    /// The hand-overs that came too late for their own step, and are still to be reported.
    late_hand_overs: VecDeque<Value>,
    thread: Option<JoinHandle<()>>,
}

/// The session's end of the channels.
struct Server {
    requests: Receiver<Request>,
    proposals: Sender<Proposal>,
    step_count: Arc<AtomicUsize>,
}

impl Server {
    fn serve(self, mut session: Session) {
        for request in self.requests {
            match request {
                Request::Play(cells) => session.play(&cells),
                Request::Propose { step, .. } if step < self.step_count.load(Ordering::SeqCst) => {}
                Request::Propose { step, inputs } => {
                    let outcome = session.propose(&inputs);
                    let has_failed = outcome.is_err();
                    let was_sent = self.proposals.send(Proposal { step, outcome }).is_ok();
                    if has_failed || !was_sent {
                        return;
                    }
                }
            }
        }
    }
}

impl PunctualSession {
    /// `None` if the specification is unrealisable.
    pub fn start(setup: Setup, deadline: Duration) -> Result<Option<Self>, Error> {
        let (requests, requests_received) = mpsc::channel();
        let (proposals_sent, proposals) = mpsc::channel();
        let (report_start, start_reported) = mpsc::channel();
        let step_count = Arc::new(AtomicUsize::new(0));
        let server = Server {
            requests: requests_received,
            proposals: proposals_sent,
            step_count: Arc::clone(&step_count),
        };
        let own_setup = setup.clone();
        let spawned = thread::Builder::new()
            .stack_size(THREAD_STACK_BYTES)
            .spawn(move || match Session::start(own_setup) {
                Ok(Some(session)) => {
                    let _ = report_start.send(Ok(true));
                    server.serve(session);
                }
                Ok(None) => drop(report_start.send(Ok(false))),
                Err(error) => drop(report_start.send(Err(error))),
            });
        let thread = spawned.map_err(|cause| Error::new(format!("no thread starts: {cause}")))?;

        let budget = setup.budget_for_starting();
        let mut stand_in = stand_in_for(&setup.problem, setup.original.as_ref(), &budget)?;
        if let Some(logged_run) = &setup.logged_run {
            logged_run.for_each_step(|step| {
                stand_in.play(step);
                step_count.fetch_add(1, Ordering::SeqCst);
                Ok(())
            })?;
        }
        let Ok(is_realisable) = start_reported.recv() else {
            unwind_as(thread);
        };
        if !is_realisable? {
            return Ok(None);
        }
        Ok(Some(Self {
            longest_wait: deadline.mul_f64(SHARE_FOR_THE_SESSION),
            stand_in,
            requests: Some(requests),
            proposals,
            step_count,
            late_hand_overs: VecDeque::new(),
            thread: Some(thread),
        }))
    }

    fn send(&self, request: Request) {
        // A session that has ended has left its reason among the proposals.
        if let Some(requests) = &self.requests {
            let _ = requests.send(request);
        }
    }

    /// The session's answer to the step in hand, or `None` if it has none by `due`. With no `due`,
    /// this waits as long as it takes.
    fn receive(&mut self, due: Option<Instant>) -> Result<Option<Answer>, StepFailure> {
        loop {
            let wait = due.map_or(Duration::MAX, |due| {
                due.saturating_duration_since(Instant::now())
            });
            let Proposal { step, outcome } = match self.proposals.recv_timeout(wait) {
                Ok(proposal) => proposal,
                Err(mpsc::RecvTimeoutError::Timeout) => return Ok(None),
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    self.join()?;
                    return Ok(None);
                }
            };
            let mut answer = outcome?;
            self.late_hand_overs
                .extend(answer.remarks.remove("adapted"));
            if step == self.step_count() {
                return Ok(Some(answer));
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

    fn stand_in_answer(&self, inputs: &[Cell]) -> Option<Answer> {
        let reply = self.stand_in.reply(inputs)?;
        let mut remarks = Map::new();
        remarks.insert("deadline_reached".to_owned(), json!(true));
        remarks.insert("gave_way".to_owned(), json!(reply.gave_way));
        Some(Answer {
            cells: reply.cells,
            remarks,
        })
    }

    fn answer_in_time(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let due = Instant::now().checked_add(self.longest_wait);
        self.send(Request::Propose {
            step: self.step_count(),
            inputs: inputs.to_vec(),
        });
        if let Some(answer) = self.receive(due)? {
            return Ok(answer);
        }
        if let Some(answer) = self.stand_in_answer(inputs) {
            return Ok(answer);
        }
        // No reply keeps the kept guarantees, and the session will say why.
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
        self.step_count.load(Ordering::SeqCst)
    }

    fn answer(&mut self, inputs: &[Cell]) -> Result<Answer, StepFailure> {
        let mut answer = self.answer_in_time(inputs)?;
        self.step_count.fetch_add(1, Ordering::SeqCst);
        self.send(Request::Play(answer.cells.clone()));
        self.stand_in.play(&answer.cells);
        if let Some(adapted) = self.late_hand_overs.pop_front() {
            answer.remarks.insert("adapted".to_owned(), adapted);
        }
        Ok(answer)
    }

    /// A hand-over that is under way still writes its file.
    fn finish(&mut self) -> Result<(), StepFailure> {
        self.requests = None;
        self.receive(None)?;
        for adapted in &self.late_hand_overs {
            if let Some(file) = adapted["file"].as_str() {
                note(&format!(
                    "note: the adaptation came after the last step, and is in {file}"
                ));
            }
        }
        Ok(())
    }
}
