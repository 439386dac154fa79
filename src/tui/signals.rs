//! The signals that end, suspend and continue the process.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io};

use signal_hook::consts::signal;

#[cfg(unix)]
const ENDING_SIGNALS: &[i32] = &[
    signal::SIGINT,
    signal::SIGTERM,
    signal::SIGHUP,
    signal::SIGQUIT,
];
#[cfg(not(unix))]
const ENDING_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM];

/// The signals that end the process, except those that it was started to ignore. `nohup`, for
/// one, has it ignore a hang-up.
pub fn ending_signals() -> Vec<i32> {
    let ignored = ignored_signals().unwrap_or(0);
    ENDING_SIGNALS
        .iter()
        .copied()
        .filter(|signal| ignored & (1 << (signal - 1)) == 0)
        .collect()
}

/// A mask in which bit `n - 1` is set if signal `n` is ignored. Only Linux provides it.
fn ignored_signals() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}

/// The shell's job control. The explorer handles it itself, because it must restore the terminal
/// before it is suspended, and set it up again afterwards.
#[derive(Default)]
pub struct JobControl {
    suspend_requested: Arc<AtomicBool>,
    continued: Arc<AtomicBool>,
}

impl JobControl {
    pub fn register() -> io::Result<Self> {
        let control = Self::default();
        #[cfg(unix)]
        {
            signal_hook::flag::register(signal::SIGTSTP, control.suspend_requested.clone())?;
            signal_hook::flag::register(signal::SIGCONT, control.continued.clone())?;
        }
        Ok(control)
    }

    /// Whether a signal has asked the process to suspend itself since the last call.
    pub fn take_suspend_request(&self) -> bool {
        self.suspend_requested.swap(false, Ordering::Relaxed)
    }

    /// Whether the process has been suspended and continued since the last call.
    pub fn take_continued(&self) -> bool {
        self.continued.swap(false, Ordering::Relaxed)
    }

    /// Suspends the process, and returns once it is continued.
    pub fn suspend(&self) -> io::Result<()> {
        #[cfg(unix)]
        signal_hook::low_level::raise(signal::SIGSTOP)?;
        self.continued.store(true, Ordering::Relaxed);
        Ok(())
    }
}
