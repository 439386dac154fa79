//! Ending in good order on Ctrl-C or termination.

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Exit;
use crate::base::Budget;
use crate::tui::ending_signals;

/// `timeout` and some shells signal twice in a moment. Only a later signal is a person who will not wait.
const ECHO: Duration = Duration::from_secs(1);

static ENDING: LazyLock<Budget> = LazyLock::new(Budget::default);
/// Whether there is work that will notice being cancelled. Until then, input is being read.
static IS_AT_WORK: AtomicBool = AtomicBool::new(false);

/// A budget that a signal cancels. From now on, the process ends when its work does.
pub fn cancelled_by_signals() -> Budget {
    IS_AT_WORK.store(true, std::sync::atomic::Ordering::SeqCst);
    ENDING.clone()
}

/// `report` says that there is no answer, if a signal comes before any work has begun.
#[cfg(unix)]
pub fn handle_signals(report: impl Fn() + Send + 'static) {
    // Without a handler the process just dies, and atomic writes leave nothing half done.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(ending_signals()) else {
        return;
    };
    let listen = move || {
        let mut first = None;
        for signal in signals.forever() {
            ENDING.cancel();
            if !IS_AT_WORK.load(std::sync::atomic::Ordering::SeqCst) {
                report();
                std::process::exit(Exit::Limit as i32);
            } else if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
                std::process::exit(128 + signal);
            }
        }
    };
    let _ = std::thread::Builder::new()
        .stack_size(1 << 17)
        .spawn(listen);
}

#[cfg(not(unix))]
pub fn handle_signals(_: impl Fn()) {
    ending_signals()
        .into_iter()
        .for_each(|signal| drop(signal_hook::flag::register(signal, ENDING.switch().clone())));
}
