//! The syntax tree: a specification as its author wrote it, before names and types are checked.
//!
//! The tree follows Spectra's grammar. The slugs formats are read into the same tree.

mod declaration;
mod document;
mod expr;
mod formula;

use std::ops::Range;

pub use self::declaration::*;
pub use self::document::*;
pub use self::expr::*;
pub use self::formula::*;

/// A range of bytes in a file's text. What Relent builds by itself has the span [`NO_SPAN`].
pub type Span = Range<usize>;

pub const NO_SPAN: Span = 0..0;

/// An identifier, and where it is written.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// A name that is not written in any file.
    pub fn generated(text: String) -> Self {
        Self {
            text,
            span: NO_SPAN,
        }
    }
}
