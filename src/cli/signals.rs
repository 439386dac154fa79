//! Ending in good order on Ctrl-C or termination.
//!
//! While a command is still reading its input, a signal ends the process at once. When its work
//! has begun, a signal cancels the budget, and the command reports what it has found. A second
//! signal ends the process without waiting for that.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::args::Limits;
use crate::base::Budget;
use crate::tui::ending_signals;

/// The budget that a signal cancels, and with it every budget that is made from it.
static SIGNAL_BUDGET: LazyLock<Budget> = LazyLock::new(Budget::default);
static HAS_WORK_BEGUN: AtomicBool = AtomicBool::new(false);

/// Declares that the work has begun. Returns a budget with no limits that a signal cancels.
pub fn begin_work() -> Budget {
    HAS_WORK_BEGUN.store(true, Ordering::SeqCst);
    SIGNAL_BUDGET.clone()
}

/// As [`begin_work`], with `limits` on the budget. Their time counts from this call.
pub fn begin_work_within(limits: &Limits) -> Budget {
    limits.apply_to(begin_work())
}

/// `report_no_answer` is called if a signal comes before the work has begun.
#[cfg(unix)]
pub fn handle_signals(report_no_answer: impl Fn() + Send + 'static) {
    use std::time::{Duration, Instant};

    /// `timeout` and some shells send a signal twice. Those within this time count as one.
    const REPEAT_WINDOW: Duration = Duration::from_secs(1);
    /// Shells report death by a signal as this plus its number.
    const KILLED_BY_SIGNAL: i32 = 128;
    const THREAD_STACK_BYTES: usize = 128 << 10;

    // Without a handler the process just dies, and atomic writes leave nothing half done.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(ending_signals()) else {
        return;
    };
    let builder = std::thread::Builder::new().stack_size(THREAD_STACK_BYTES);
    let _ = builder.spawn(move || {
        let mut first_signal_at = None;
        for signal in signals.forever() {
            SIGNAL_BUDGET.cancel();
            if !HAS_WORK_BEGUN.load(Ordering::SeqCst) {
                report_no_answer();
                std::process::exit(super::Exit::Limit as i32);
            }
            let first = first_signal_at.get_or_insert_with(Instant::now);
            if first.elapsed() > REPEAT_WINDOW {
                std::process::exit(KILLED_BY_SIGNAL + signal);
            }
        }
    });
}

/// Here a signal only cancels the budget.
#[cfg(not(unix))]
pub fn handle_signals(_report_no_answer: impl Fn()) {
    for signal in ending_signals() {
        let _ = signal_hook::flag::register(signal, SIGNAL_BUDGET.switch().clone());
    }
}

/// Makes a write past `ulimit -f` fail like any other, so that its temporary file is removed.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
}
