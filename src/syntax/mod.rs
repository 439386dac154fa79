//! The languages that specifications are written in.

mod slugs;
mod spectra;

pub use self::slugs::to_slugs;
use self::spectra::Spectra;
pub use self::spectra::{parse_expression, printed, with_import_paths};
use crate::base::Error;
use crate::spec::{Spec, Syntax};

impl Spec {
    /// Reads a specification that imports nothing. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::parse_with_imports(name, text, |_| Ok(None))
    }

    /// Reads a specification, asking `import` for the text of each imported path; `None` is a missing file.
    pub fn parse_with_imports(
        name: &str,
        text: &str,
        mut import: impl FnMut(&str) -> Result<Option<String>, Error>,
    ) -> Result<Self, Error> {
        Spectra.read(name, text, &mut import)
    }
}

/// What the files of specifications end in.
pub const EXTENSIONS: [&str; 3] = ["spectra", "structuredslugs", "slugsin"];
