//! The saved exploration: one self-contained JSON file, which `docs/formats.md` describes.
//!
//! `stored` and `words` fix the format, `convert` translates between it and the engine's types, and
//! `envelope` wraps it in a version and a checksum. `coherence` checks what has been read.

mod coherence;
mod convert;
mod envelope;
mod stored;
mod words;

pub use self::envelope::{from_saved, is_saved, to_saved};

#[cfg(test)]
pub use self::envelope::in_envelope;
