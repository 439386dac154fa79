//! The saved exploration: one self-contained JSON file. `docs/formats.md` describes it.

mod coherence;
mod convert;
mod envelope;
mod stored;

pub use self::envelope::{from_saved, is_saved, to_saved};

#[cfg(test)]
pub use self::envelope::sealed;
