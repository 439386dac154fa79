//! The explorer. This file owns the terminal and the threads; [`app::App`] is everything else.

mod app;
mod canvas;
mod chrome;
mod engine;
mod explorer;
mod home;
mod keys;
mod popups;
#[cfg(any(test, feature = "bench"))]
pub mod rig;
mod saving;
mod session;
mod start;
mod tabs;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossterm::event::{DisableMouseCapture, EnableMouseCapture, Event};
use crossterm::terminal::{Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use signal_hook::consts::signal;

use self::app::App;
use self::engine::{Engine, Job, Response};
use self::theme::Display;
use crate::base::{Budget, Error, inert_lines};
use crate::record::Exploration;

#[cfg(unix)]
const ENDING_SIGNALS: &[i32] = &[
    signal::SIGINT,
    signal::SIGTERM,
    signal::SIGHUP,
    signal::SIGQUIT,
];
#[cfg(not(unix))]
const ENDING_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM];

const TICK: Duration = Duration::from_millis(100);
const ENGINE_STACK: usize = 16 << 20;

pub enum Start {
    Home,
    /// With notes on how its files were read.
    New(Box<Exploration>, Vec<String>),
    Saved(Box<Exploration>, PathBuf),
}

pub struct Settings {
    pub is_ascii: bool,
    /// Whether a new exploration turns to plain solutions if the tight ones would be long.
    pub may_pick_form: bool,
    /// Where automatic saves go.
    pub state_folder: PathBuf,
    /// Puts the command line's limits on the budget of one job.
    pub limits: Box<dyn Fn(Budget) -> Budget>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            is_ascii: false,
            may_pick_form: true,
            state_folder: crate::files::state_folder(),
            limits: Box::new(|budget| budget.with_memory_limit(4 << 30)),
        }
    }
}

enum Message {
    Input(Event),
    Engine(Response),
}

/// Best effort: after a hang-up there is no terminal left to restore.
fn restore_terminal() {
    let _ = crossterm::execute!(
        io::stdout(),
        DisableMouseCapture,
        LeaveAlternateScreen,
        crossterm::cursor::Show
    );
    let _ = crossterm::terminal::disable_raw_mode();
}

pub fn run(start: Start, settings: Settings) -> Result<(), Error> {
    if !io::stdout().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return Err(needs_terminal());
    }
    let display = Display {
        is_ascii: settings.is_ascii,
        is_colourless: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
    };
    let mut app = App::new(start, display, settings, PathBuf::new());
    let is_ending = Arc::new(AtomicBool::new(false));
    for signal in ending_signals() {
        signal_hook::flag::register(signal, is_ending.clone())
            .map_err(|cause| Error::new(format!("cannot handle signals: {cause}")))?;
    }
    crossterm::terminal::enable_raw_mode().map_err(|_| needs_terminal())?;
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore_terminal();
        report_panic(panic);
    }));
    let outcome = drive(&mut app, &is_ending);
    restore_terminal();
    for farewell in app.close() {
        let _ = writeln!(io::stderr(), "{}", inert_lines(farewell));
    }
    outcome.map_err(|cause| Error::new(format!("the explorer stopped: {cause}")))
}

fn needs_terminal() -> Error {
    Error::new("the explorer needs a terminal")
        .with_help("without one, use `relent adapt SPEC TRACE --out DIR`")
}

fn spawn_engine(jobs: Receiver<Job>, messages: Sender<Message>) -> io::Result<JoinHandle<()>> {
    thread::Builder::new()
        .stack_size(ENGINE_STACK)
        .spawn(move || {
            let mut engine = Engine::default();
            while jobs
                .recv()
                .is_ok_and(|job| messages.send(Message::Engine(engine.work(job))).is_ok())
            {
            }
        })
}

/// A blank screen of our own. Its destructor would print, and so panic, on a terminal that has hung up.
fn take_terminal() -> io::Result<ManuallyDrop<Terminal<CrosstermBackend<io::Stdout>>>> {
    crossterm::terminal::enable_raw_mode()?;
    crossterm::execute!(
        io::stdout(),
        EnterAlternateScreen,
        Clear(ClearType::All),
        EnableMouseCapture
    )?;
    Terminal::new(CrosstermBackend::new(io::stdout())).map(ManuallyDrop::new)
}

/// Whether the process has been asked to stop for now, and whether it has been continued.
#[derive(Default)]
struct JobControl {
    is_stopping: Arc<AtomicBool>,
    is_continued: Arc<AtomicBool>,
}

impl JobControl {
    fn new() -> io::Result<Self> {
        let control = Self::default();
        #[cfg(unix)]
        for (signal, flag) in [
            (signal::SIGTSTP, &control.is_stopping),
            (signal::SIGCONT, &control.is_continued),
        ] {
            signal_hook::flag::register(signal, flag.clone())?;
        }
        Ok(control)
    }

    /// Stops if that is wanted. True if the shell has had the terminal since the last call.
    fn was_away(&self, is_wanted: bool) -> io::Result<bool> {
        if self.is_stopping.swap(false, Ordering::Relaxed) || is_wanted {
            restore_terminal();
            #[cfg(unix)]
            signal_hook::low_level::raise(signal::SIGSTOP)?;
            self.is_continued.store(true, Ordering::Relaxed);
        }
        Ok(self.is_continued.swap(false, Ordering::Relaxed))
    }
}

fn drive(app: &mut App, is_ending: &AtomicBool) -> io::Result<()> {
    let (job_control, mut terminal) = (JobControl::new()?, take_terminal()?);
    let ((messages, inbox), (jobs, job_queue)) = (mpsc::channel(), mpsc::channel());
    let engine = spawn_engine(job_queue, messages.clone())?;
    // Reading never returns once the terminal has hung up, so it has a thread of its own.
    thread::Builder::new().spawn(move || {
        while crossterm::event::read()
            .is_ok_and(|event| messages.send(Message::Input(event)).is_ok())
        {}
    })?;
    let mut is_stale = true;
    while !app.has_quit && !is_ending.load(Ordering::Relaxed) && io::stdout().is_terminal() {
        if engine.is_finished() || app.next_job().is_some_and(|job| jobs.send(job).is_err()) {
            return Err(io::Error::other("the engine failed"));
        }
        if job_control.was_away(std::mem::take(&mut app.wants_suspending))? {
            crossterm::terminal::disable_raw_mode()?;
            (terminal, is_stale) = (take_terminal()?, true);
        }
        if app.look_at_disk() || is_stale || app.is_busy() {
            terminal.draw(|frame| app.draw(frame.buffer_mut()))?;
        }
        let message = inbox.recv_timeout(TICK);
        is_stale = message.is_ok();
        match message {
            Ok(Message::Input(event)) => app.handle(&event),
            Ok(Message::Engine(response)) => app.receive(response),
            Err(_) => {}
        }
    }
    Ok(())
}

/// The signals that end the process, but for those that it was told to ignore, as `nohup` does with a hang-up.
pub fn ending_signals() -> Vec<i32> {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ENDING_SIGNALS
        .iter()
        .copied()
        .filter(|signal| mask.is_none_or(|mask| mask >> (signal - 1) & 1 == 0))
        .collect()
}
