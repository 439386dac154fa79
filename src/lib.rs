//! Adapts a GR(1) specification, written in Spectra, to a trace that broke its assumptions.
//!
//! The assumptions are weakened just enough to admit the trace, and the guarantees only as far as
//! realisability demands. A [`Search`] does this one [`Step`] at a time, and does no I/O.
//!
//! ```
//! use relent::{Completion, Options, Search, Spec, Trace};
//!
//! let spec = Spec::parse("door.spectra", "
//!     module Door
//!     env boolean fire;  env boolean night;  sys boolean locked;
//!     asm quiet_nights: alw (!(fire & night));
//!     gar escape: alw (fire -> !locked);
//!     gar secure: alw (night -> locked);
//! ")?;
//! let traces = Trace::parse(&spec, "incident.csv", "fire,night\n0,1\n1,1\n")?;
//!
//! let mut search = Search::new(spec, traces, Options::default())?;
//! while let Some(step) = search.step() {
//!     println!("{}", step.sentence);
//! }
//!
//! let solutions = search.solutions();
//! assert_eq!(search.completion(), Completion::Complete);
//! assert_eq!(solutions[0].gives_way, ["escape"]);
//! assert_eq!(solutions[1].gives_way, ["secure"]);
//! assert!(solutions[1].text.contains("alw (night & !fire -> locked)"));
//! # Ok::<(), relent::Error>(())
//! ```
//!
//! With no trace, [`harden()`] writes one specification that expects every fault. A [`Controller`]
//! runs a specification, and adapts when an assumption breaks. A [`Spec`] lists its variables and
//! formulas, and can be checked, compared and exported.
//!
//! A [`Budget`] bounds time and memory, and cancels from another thread. Work is abandoned by
//! unwinding, also in ordinary solving with no `Budget`, so the crate does not compile with
//! `panic = "abort"`. No limit unwinds into the caller.
//!
//! The default feature `cli` is for the `relent` binary. The whole library is there without it.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(
        dead_code,
        unused_imports,
        reason = "parts of the engine serve only the commands and the explorer"
    )
)]

#[cfg(not(panic = "unwind"))]
compile_error!(
    "relent abandons work by unwinding, also in ordinary solving, \
     so it cannot be built with `panic = \"abort\"`"
);

mod analysis;
mod base;
mod bdd;
#[cfg(feature = "cli")]
mod cli;
mod controller;
#[cfg(feature = "cli")]
mod files;
mod game;
mod harden;
mod library;
mod monitor;
mod oracle;
mod present;
mod record;
#[cfg(feature = "cli")]
mod saved;
mod search;
mod spec;
mod symbolic;
mod syntax;
mod trace;
#[cfg(feature = "cli")]
mod tui;
mod weaken;

pub use base::{Budget, Error, Stop};
/// The `relent` binary's entry point. It is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use harden::HardeningOptions;
pub use library::{
    Adapting, Change, Comparison, Controller, Core, Difference, Domain, ExportFormat,
    ExportOptions, Formula, Hardened, HardenedCell, ParsedLog, ReadOptions, Refusal, RefusedStep,
    Reply, Search, Side, Solution, Step, Strength, Value, Variable, VariableKind, Verdict, Witness,
    harden,
};
pub use monitor::LongWait;
pub use record::Completion;
pub use spec::Spec;
pub use trace::Trace;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use tui::rig::Rig;
pub use weaken::{ExcuseScope, Form, Method, Options, Profile};

/// Has `cargo test` run the manual's example.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
