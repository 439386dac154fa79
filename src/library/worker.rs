//! A thread that owns a value of the engine, and runs closures on it.
//!
//! The BDD manager is built on `Rc`, so whatever holds one must stay on the thread that made it.
//! The library's types hold a [`Worker`] in its place, which is what lets a program move them.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel, sync_channel};
use std::thread::{self, JoinHandle};

use super::refusal::{Refusal, refusing_at_limits};
use crate::base::Error;

/// Twice what a main thread usually has. Only the pages that are used take memory.
const STACK_BYTES: usize = 16 << 20;

type Job<T> = Box<dyn FnOnce(&mut T) + Send>;

/// It is `Send` and `Sync` whatever `T` is. Dropping it drops the value, and ends the thread.
pub struct Worker<T> {
    /// Fields are dropped in order, so the thread runs out of jobs before it is waited for.
    jobs: Sender<Job<T>>,
    _thread: JoinOnDrop,
}

struct JoinOnDrop(Option<JoinHandle<()>>);

impl<T: 'static> Worker<T> {
    /// Starts a thread, and waits while it builds its value.
    pub fn start(
        build: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
    ) -> Result<Self, Refusal> {
        let (jobs, queue) = channel();
        let (report, outcome) = sync_channel(1);
        let thread = thread::Builder::new()
            .name("relent".to_owned())
            .stack_size(STACK_BYTES)
            .spawn(move || match refusing_at_limits(build) {
                Ok(value) => {
                    let _ = report.send(Ok(()));
                    serve(value, queue);
                }
                Err(refusal) => {
                    let _ = report.send(Err(refusal));
                }
            })
            .map_err(|cause| {
                Refusal::BadInput(Error::new(format!("cannot start a thread: {cause}")))
            })?;
        let Ok(outcome) = outcome.recv() else {
            let panic = thread.join().expect_err("only a panic prevents a report");
            resume_unwind(panic);
        };
        let worker = Self {
            jobs,
            _thread: JoinOnDrop(Some(thread)),
        };
        outcome.map(|()| worker)
    }

    /// Runs `work` on the value, and waits for its result. A panic goes on in the caller, and the
    /// thread survives it. `work` must catch its own limits.
    pub fn call<R: Send + 'static>(&self, work: impl FnOnce(&mut T) -> R + Send + 'static) -> R {
        let (report, outcome) = sync_channel(1);
        let job = move |value: &mut T| {
            let _ = report.send(catch_unwind(AssertUnwindSafe(|| work(value))));
        };
        self.jobs
            .send(Box::new(job))
            .expect("the thread lives as long as its worker");
        match outcome.recv().expect("every job reports") {
            Ok(result) => result,
            Err(panic) => resume_unwind(panic),
        }
    }
}

fn serve<T>(mut value: T, queue: Receiver<Job<T>>) {
    for job in queue {
        job(&mut value);
    }
}

impl Drop for JoinOnDrop {
    fn drop(&mut self) {
        // A second panic during a first would abort the process.
        if let Some(thread) = self.0.take()
            && let Err(panic) = thread.join()
            && !thread::panicking()
        {
            resume_unwind(panic);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;
    use std::sync::Arc;

    use super::*;
    use crate::base::Stop;

    fn message_of_panic<R>(work: impl FnOnce() -> R) -> &'static str {
        let panic = catch_unwind(AssertUnwindSafe(work)).err().unwrap();
        *panic.downcast().unwrap()
    }

    #[test]
    fn a_panic_reaches_the_caller_and_the_value_survives_it() {
        let worker = Worker::start(|| Ok(Rc::new(7))).unwrap();
        let message = message_of_panic(|| worker.call::<()>(|_| panic!("in a job")));
        assert_eq!(message, "in a job");
        assert_eq!(worker.call(|number| **number), 7);

        let message = message_of_panic(|| Worker::<()>::start(|| panic!("in building")));
        assert_eq!(message, "in building");
    }

    #[test]
    fn a_limit_in_building_is_a_refusal() {
        let refusal = Worker::<()>::start(|| Stop::TimeLimit.raise()).err();
        assert_eq!(refusal, Some(Refusal::Stopped(Stop::TimeLimit)));
    }

    #[test]
    fn the_value_is_gone_once_the_worker_is_dropped() {
        let shared = Arc::new(());
        let held = shared.clone();
        let worker = Worker::start(|| Ok(held)).unwrap();
        assert_eq!(Arc::strong_count(&shared), 2);
        drop(worker);
        assert_eq!(Arc::strong_count(&shared), 1);
    }
}
