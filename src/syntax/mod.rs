//! The languages that specifications are written in.

mod slugs;
mod spectra;

use self::slugs::{Slugs, is_slugs, to_spectra};
pub use self::slugs::{to_slugs, to_structured_slugs};
use self::spectra::Spectra;
pub use self::spectra::{parse_expression, with_import_paths};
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
        let syntax: &dyn Syntax = if is_slugs(text) { &Slugs } else { &Spectra };
        syntax.read(name, text, &mut import)
    }
}

/// What the files of specifications end in.
pub const EXTENSIONS: [&str; 3] = ["spectra", "structuredslugs", "slugsin"];

/// The whole specification printed afresh as Spectra, without its comments.
pub fn printed(spec: &Spec) -> String {
    if spec.dialect() == crate::spec::ast::Dialect::Spectra {
        spectra::printed(spec)
    } else {
        to_spectra(spec)
    }
}
