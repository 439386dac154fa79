//! The explorer: a terminal interface for driving the search and choosing among its solutions.
//!
//! The main thread owns the screen and never solves a game. The search runs on the engine's
//! thread, and the two exchange plain data. A key press travels like this:
//!
//! 1. **Key.** The loop in `terminal.rs` passes each event of the terminal to `App::handle`. `App`
//!    is the whole screen as a value. An open prompt takes the key as text, and it goes no
//!    further.
//! 2. **Action.** Otherwise `keys::action` looks the key up in `assets/keymap.tsv`, under each
//!    active `Scope`, and gives an `Action`.
//! 3. **Tab.** `App::act` carries out what concerns the whole screen, such as help and quitting.
//!    The rest goes to `Explorer::act`, which offers it to the top `Popup` or else to the `Tab` in
//!    sight, and then tries the actions that all tabs have.
//! 4. **Intent.** A tab changes only itself and the `Session`, which all tabs share. To show
//!    another tab or open a popup, it leaves an `Intent` there, which `Explorer::update` carries
//!    out. To have something computed, it submits an `EngineRequest`, or lists a `Query` among
//!    those that it needs for drawing.
//! 5. **Engine's thread.** When the engine is idle, `App::next_job` makes a `Job` of the next
//!    request, the current decisions and a budget. The loop sends that to `Engine::work`.
//! 6. **Response.** The `EngineResponse` comes back on the same channel as the keys.
//!    `App::receive` passes it to the `Explorer`, which stores it in the `Session`.
//! 7. **Frame.** After each message, `App::draw` draws the screen from that state on a `Canvas`.
//!
//! While no exploration is open, a `Menu` stands in the explorer's place. Tests and benchmarks use
//! a `Rig` in place of the terminal and the threads.

mod app;
mod canvas;
mod chrome;
mod engine;
mod explorer;
mod keys;
mod menu;
mod popups;
#[cfg(any(test, feature = "bench"))]
pub mod rig;
mod session;
mod signals;
mod tabs;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

use std::path::PathBuf;

pub use self::signals::ending_signals;
pub use self::terminal::run;
use crate::base::{Budget, Error};
use crate::files::Sampling;
use crate::record::Exploration;
use crate::spec::Spec;
use crate::trace::ReadOptions;
use crate::weaken::Options;

/// The memory limit of a job, in bytes, where the command line sets none.
const DEFAULT_MEMORY_LIMIT: usize = 4 << 30;

/// What the explorer opens on.
pub enum Start {
    Home,
    New {
        exploration: Box<Exploration>,
        /// Remarks on how its files were read.
        notes: Vec<String>,
    },
    Saved {
        exploration: Box<Exploration>,
        path: PathBuf,
    },
}

pub struct Settings {
    pub is_ascii: bool,
    /// Where automatic saves go.
    pub state_folder: PathBuf,
    /// Puts the command line's limits on the budget of one job.
    pub apply_limits: Box<dyn Fn(Budget) -> Budget>,
    pub options_for: OptionsFor,
}

/// Gives the options of a specification that is picked on the start screen, from the flags that the
/// user has typed there. The command line's own also reads the settings file.
pub type OptionsFor = fn(&Spec, &str) -> Result<SpecOptions, Error>;

pub struct SpecOptions {
    pub search: Options,
    pub reading: ReadOptions,
    pub from_every_start: bool,
    /// It says which settings file they come from.
    pub note: Option<String>,
}

fn options_from_flags_alone(spec: &Spec, flags: &str) -> Result<SpecOptions, Error> {
    Ok(SpecOptions {
        search: menu::plain_options(),
        reading: Sampling::parse(flags)?.options(spec),
        from_every_start: false,
        note: None,
    })
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            is_ascii: false,
            state_folder: crate::files::state_folder(),
            options_for: options_from_flags_alone,
            apply_limits: Box::new(|budget| budget.with_memory_limit(DEFAULT_MEMORY_LIMIT)),
        }
    }
}
