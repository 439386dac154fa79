//! Reports on standard error that long work is going on.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::base::{Budget, counted, inert_lines};

/// Work that is over sooner than this is not reported.
const FIRST_REPORT_AFTER: Duration = Duration::from_secs(1);
/// In a terminal each report overwrites the last. Elsewhere each is a new line, so they are rarer.
const INTERVAL_IN_TERMINAL: Duration = Duration::from_millis(250);
const INTERVAL_ELSEWHERE: Duration = Duration::from_secs(5);
/// A report must fit on one row, or it could not be overwritten.
const MOST_ACTIVITY_CHARACTERS: usize = 55;
const ERASE_TO_END_OF_ROW: &str = "\x1b[K";
const THREAD_STACK_BYTES: usize = 128 << 10;

/// Reports the time taken, the games solved and the current activity, until it is dropped.
pub struct Progress {
    activity: Arc<Mutex<String>>,
    /// `None` if no thread could be started. The work then goes unreported.
    thread: Option<ReporterThread>,
}

struct ReporterThread {
    /// Nothing is sent. Dropping this ends the thread.
    keep_alive: Sender<()>,
    handle: JoinHandle<()>,
}

impl Progress {
    pub fn start(budget: &Budget, activity: &str) -> Self {
        let activity = Arc::new(Mutex::new(activity.to_owned()));
        let reporter = Reporter {
            activity: activity.clone(),
            budget: budget.clone(),
            started: Instant::now(),
        };
        let (keep_alive, alive) = mpsc::channel();
        let spawned = thread::Builder::new()
            .stack_size(THREAD_STACK_BYTES)
            .spawn(move || reporter.report_while(&alive));
        let thread = spawned
            .ok()
            .map(|handle| ReporterThread { keep_alive, handle });
        Self { activity, thread }
    }

    /// Does `work` under a progress report.
    pub fn during<T>(budget: &Budget, activity: &str, work: impl FnOnce() -> T) -> T {
        let _progress = Self::start(budget, activity);
        work()
    }

    pub fn set_activity(&self, activity: String) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = activity;
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take() {
            drop(thread.keep_alive);
            // The last report must be erased before anything else is printed.
            let _ = thread.handle.join();
        }
    }
}

struct Reporter {
    activity: Arc<Mutex<String>>,
    budget: Budget,
    started: Instant,
}

impl Reporter {
    /// Reports until the sender of `alive` is dropped.
    fn report_while(&self, alive: &Receiver<()>) {
        let mut stderr = io::stderr();
        let is_terminal = stderr.is_terminal();
        let mut wait = FIRST_REPORT_AFTER;
        let mut has_row_to_erase = false;
        while alive.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
            let report = self.report();
            if is_terminal {
                let _ = write!(stderr, "\r{report}{ERASE_TO_END_OF_ROW}");
                has_row_to_erase = true;
                wait = INTERVAL_IN_TERMINAL;
            } else {
                let _ = writeln!(stderr, "{report}");
                wait = INTERVAL_ELSEWHERE;
            }
        }
        if has_row_to_erase {
            let _ = write!(stderr, "\r{ERASE_TO_END_OF_ROW}");
        }
    }

    fn report(&self) -> String {
        let activity = self.activity.lock().unwrap_or_else(PoisonError::into_inner);
        let activity: String = activity.chars().take(MOST_ACTIVITY_CHARACTERS).collect();
        let seconds = self.started.elapsed().as_secs();
        let games = counted(self.budget.games_started(), "game");
        format!("{seconds} s, {games}: {}", inert_lines(&activity))
    }
}
