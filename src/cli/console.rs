//! Standard output and error, signals and progress.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::base::{Budget, Error, counted, inert, inert_lines};
use crate::files::failure;

/// Whether the reader is still there. One that has gone away is no error: files are still written.
pub fn send(bytes: &[u8]) -> Result<bool, Error> {
    match io::stdout()
        .write_all(bytes)
        .and_then(|()| io::stdout().flush())
    {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(cause) => Err(failure("standard output".as_ref(), "write to it", &cause)),
        Ok(()) => Ok(true),
    }
}

pub fn print_verbatim(bytes: &[u8]) -> Result<(), Error> {
    send(bytes).map(drop)
}

pub fn print(text: &str) -> Result<(), Error> {
    print_verbatim(inert_lines(text).as_bytes())
}

pub fn note(text: &str) {
    let _ = writeln!(io::stderr(), "{}", inert_lines(text));
}

/// Makes a write past `ulimit -f` fail like any other, so that its draft is removed.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Reports on standard error once work has lasted a second, until it is dropped.
pub struct Progress {
    activity: Arc<Mutex<String>>,
    reporter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(budget: &Budget, activity: &str) -> Self {
        let (activity, budget, started) = (
            Arc::new(Mutex::new(activity.to_owned())),
            budget.clone(),
            Instant::now(),
        );
        let ((stop, stopped), shown) = (mpsc::channel(), activity.clone());
        let report = move || {
            let (is_terminal, mut wait) = (io::stderr().is_terminal(), Duration::from_secs(1));
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let activity: String = shown
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .chars()
                    .take(55)
                    .collect();
                let line = format!(
                    "{} s, {}: {}",
                    started.elapsed().as_secs(),
                    counted(budget.games(), "game"),
                    inert_lines(&activity)
                );
                let _ = if is_terminal {
                    write!(io::stderr(), "\r{line}\x1b[K")
                } else {
                    writeln!(io::stderr(), "{line}")
                };
                wait = Duration::from_millis(if is_terminal { 250 } else { 5_000 });
            }
            if is_terminal && wait < Duration::from_secs(1) {
                let _ = write!(io::stderr(), "\r\x1b[K");
            }
        };
        Self {
            activity,
            reporter: std::thread::Builder::new()
                .stack_size(1 << 17)
                .spawn(report)
                .ok()
                .map(|thread| (stop, thread)),
        }
    }

    pub fn set(&self, activity: String) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = activity;
    }

    /// Does `work` under a progress report.
    pub fn during<T>(budget: &Budget, activity: &str, work: impl FnOnce() -> T) -> T {
        let _progress = Self::start(budget, activity);
        work()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.reporter.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// JSON escapes only the ASCII controls; the others that act on a terminal are escaped here.
fn emit_json(text: &str) -> Result<bool, Error> {
    let is_safe =
        |c: char| (c.is_ascii() && c != '\x7f') || inert(c.encode_utf8(&mut [0; 4])).starts_with(c);
    let mut escaped = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        if is_safe(c) {
            escaped.push(c)
        } else {
            escaped += &format!("\\u{:04x}", c as u32)
        }
    }
    send((escaped + "\n").as_bytes())
}

pub fn print_json(value: &Value) -> Result<(), Error> {
    emit_json(&format!("{value:#}")).map(drop)
}

/// On one line. False if the reader has gone away.
pub fn print_json_line(value: &Value) -> Result<bool, Error> {
    emit_json(&value.to_string())
}
