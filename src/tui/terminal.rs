//! Runs the explorer in a real terminal: setting it up and restoring it, the threads, and the
//! event loop.

use std::io::{self, IsTerminal, Stdout, Write};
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

use super::app::App;
use super::engine::{Engine, EngineResponse, Job};
use super::signals::{JobControl, ending_signals};
use super::theme::TerminalLimits;
use super::{Settings, Start};
use crate::base::{Error, inert_lines};

/// How long the loop waits for a message before it looks at the signals and the disk again.
const TICK: Duration = Duration::from_millis(100);
const ENGINE_STACK_BYTES: usize = 16 << 20;

/// What the other threads send to the event loop.
enum Message {
    Input(Event),
    Engine(EngineResponse),
}

/// Runs the explorer until the person quits or a signal ends it.
pub fn run(start: Start, settings: Settings) -> Result<(), Error> {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if !io::stdout().is_terminal() || is_dumb {
        return Err(needs_terminal());
    }
    let terminal_limits = TerminalLimits {
        is_ascii: settings.is_ascii,
        is_colourless: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
    };
    let mut app = App::new(start, terminal_limits, settings, PathBuf::new());

    let is_ending = Arc::new(AtomicBool::new(false));
    for signal in ending_signals() {
        signal_hook::flag::register(signal, is_ending.clone())
            .map_err(|cause| Error::new(format!("cannot handle signals: {cause}")))?;
    }
    crossterm::terminal::enable_raw_mode().map_err(|_| needs_terminal())?;
    restore_terminal_on_panic();

    let outcome = run_event_loop(&mut app, &is_ending);
    restore_terminal();
    app.close_explorers();
    for note in app.exit_notes() {
        let _ = writeln!(io::stderr(), "{}", inert_lines(note));
    }
    outcome.map_err(|cause| Error::new(format!("the explorer stopped: {cause}")))
}

fn needs_terminal() -> Error {
    Error::new("the explorer needs a terminal")
        .with_help("without one, use `relent adapt SPEC TRACE --out DIR`")
}

fn run_event_loop(app: &mut App, is_ending: &AtomicBool) -> io::Result<()> {
    let job_control = JobControl::register()?;
    let mut terminal = set_up_terminal()?;
    let (message_sender, messages) = mpsc::channel();
    let (job_sender, jobs) = mpsc::channel();
    let engine = spawn_engine(jobs, message_sender.clone())?;
    spawn_input_reader(message_sender)?;

    let mut needs_redraw = true;
    while !app.has_quit && !is_ending.load(Ordering::Relaxed) && io::stdout().is_terminal() {
        if engine.is_finished() {
            return Err(engine_failed());
        }
        if let Some(job) = app.next_job() {
            job_sender.send(job).map_err(|_| engine_failed())?;
        }

        let key_asks_to_suspend = std::mem::take(&mut app.wants_to_suspend);
        let signal_asks_to_suspend = job_control.take_suspend_request();
        if key_asks_to_suspend || signal_asks_to_suspend {
            restore_terminal();
            job_control.suspend()?;
        }
        if job_control.take_continued() {
            // The shell has had the terminal, and may have left raw mode unknown to crossterm.
            crossterm::terminal::disable_raw_mode()?;
            terminal = set_up_terminal()?;
            needs_redraw = true;
        }

        let spec_has_changed = app.poll_spec_file();
        if needs_redraw || spec_has_changed || app.is_busy() {
            terminal.draw(|frame| app.draw(frame.buffer_mut()))?;
        }

        let message = messages.recv_timeout(TICK).ok();
        needs_redraw = message.is_some();
        match message {
            Some(Message::Input(event)) => app.handle(&event),
            Some(Message::Engine(response)) => app.receive(response),
            None => {}
        }
    }
    Ok(())
}

fn engine_failed() -> io::Error {
    io::Error::other("the engine failed")
}

fn spawn_engine(jobs: Receiver<Job>, messages: Sender<Message>) -> io::Result<JoinHandle<()>> {
    let builder = thread::Builder::new().stack_size(ENGINE_STACK_BYTES);
    builder.spawn(move || {
        let mut engine = Engine::default();
        while let Ok(job) = jobs.recv() {
            let response = engine.work(job);
            if messages.send(Message::Engine(response)).is_err() {
                break;
            }
        }
    })
}

/// Reading never returns once the terminal has hung up, so it has a thread of its own.
fn spawn_input_reader(messages: Sender<Message>) -> io::Result<()> {
    thread::Builder::new().spawn(move || {
        while let Ok(event) = crossterm::event::read() {
            if messages.send(Message::Input(event)).is_err() {
                break;
            }
        }
    })?;
    Ok(())
}

/// Switches to a blank alternate screen. The `Terminal` is never dropped, because its destructor
/// prints, which panics after a hang-up.
fn set_up_terminal() -> io::Result<ManuallyDrop<Terminal<CrosstermBackend<Stdout>>>> {
    crossterm::terminal::enable_raw_mode()?;
    crossterm::execute!(
        io::stdout(),
        EnterAlternateScreen,
        Clear(ClearType::All),
        EnableMouseCapture
    )?;
    let terminal = Terminal::new(CrosstermBackend::new(io::stdout()))?;
    Ok(ManuallyDrop::new(terminal))
}

/// Errors are ignored, because after a hang-up there is no terminal left to restore.
fn restore_terminal() {
    let _ = crossterm::execute!(
        io::stdout(),
        DisableMouseCapture,
        LeaveAlternateScreen,
        crossterm::cursor::Show
    );
    let _ = crossterm::terminal::disable_raw_mode();
}

/// A panic's message would otherwise vanish with the alternate screen.
fn restore_terminal_on_panic() {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        restore_terminal();
        report_panic(panic);
    }));
}
