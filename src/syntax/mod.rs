//! The languages that specifications are written in: Spectra, and the two formats of slugs.
//!
//! Each implements [`Syntax`]. A file's language is recognised by its content, and not by its name.

mod slugs;
mod spectra;

use self::slugs::{Slugs, is_slugs};
pub use self::slugs::{to_slugsin, to_structured_slugs};
use self::spectra::Spectra;
pub use self::spectra::{parse_expression, with_import_paths};
use crate::base::Error;
use crate::spec::ast::Dialect;
use crate::spec::{Spec, Syntax};

/// What the names of specification files end in.
pub const EXTENSIONS: [&str; 3] = ["spectra", "structuredslugs", "slugsin"];

impl Spec {
    /// Reads a specification that imports nothing. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::parse_with_imports(name, text, |_| Ok(None))
    }

    /// Reads a specification, asking `import` for the text of each imported path. `None` is a
    /// missing file.
    pub fn parse_with_imports(
        name: &str,
        text: &str,
        mut import: impl FnMut(&str) -> Result<Option<String>, Error>,
    ) -> Result<Self, Error> {
        let syntax: &dyn Syntax = if is_slugs(text) { &Slugs } else { &Spectra };
        syntax.read(name, text, &mut import)
    }
}

/// The whole specification printed afresh as Spectra, without its comments.
pub fn to_spectra(spec: &Spec) -> String {
    match spec.dialect() {
        Dialect::Spectra => spectra::printed(spec),
        Dialect::StructuredSlugs | Dialect::Slugsin => slugs::to_spectra(spec),
    }
}
