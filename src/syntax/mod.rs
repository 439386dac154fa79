//! The languages that specifications are written in: Spectra, and the two formats of slugs.
//!
//! Each implements [`Syntax`]. A file's language is recognised by its content, and not by its name.

mod foreign;
mod slugs;
mod spectra;

use self::slugs::Slugs;
use self::spectra::Spectra;
pub use self::spectra::{parse_expression, with_import_paths};
use crate::base::{Error, inert};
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
        let outcome = recognise(text).read(name, text, &mut import);
        let spec = outcome.map_err(|error| foreign::refusal(name, text).unwrap_or(error))?;
        check_names_are_inert(&spec)?;
        Ok(spec)
    }

    /// Reads a specification that was saved. It may have names that a new file is refused for,
    /// since what was once saved must open.
    pub(crate) fn parse_saved(
        name: &str,
        text: &str,
        mut import: impl FnMut(&str) -> Result<Option<String>, Error>,
    ) -> Result<Self, Error> {
        recognise(text).read(name, text, &mut import)
    }
}

fn recognise(text: &str) -> &'static dyn Syntax {
    if slugs::starts_with_heading(text) {
        return &Slugs;
    }
    // A slugs file may have a title. But in Spectra too a line can be `[INPUT]`: in a comment, or
    // as a step of a regular expression.
    match slugs::preamble(text) {
        Some(title) if !spectra::ends_in_comment(title) && !spectra::parses(text) => &Slugs,
        _ => &Spectra,
    }
}

/// Names go as they are into logs, circuits and programs, so none may act on a terminal.
fn check_names_are_inert(spec: &Spec) -> Result<(), Error> {
    let source = spec.source();
    for (name, _) in &spec.document().definitions {
        if inert(&name.text) != name.text {
            let message = "a name cannot have a control character";
            return Err(Error::at(
                &source.name,
                &source.text,
                name.span.clone(),
                message,
            ));
        }
    }
    Ok(())
}

/// A specification written out in some language.
pub struct Conversion {
    pub text: String,
    /// What its user should know about it, each as a sentence with no capital or full stop.
    pub notes: Vec<String>,
}

/// The whole specification printed afresh in `dialect`, without its comments.
pub fn convert(spec: &Spec, dialect: Dialect) -> Result<Conversion, Error> {
    match dialect {
        Dialect::Spectra => to_spectra(spec),
        Dialect::StructuredSlugs => slugs::to_structured_slugs(spec),
        Dialect::Slugsin => slugs::to_slugsin(spec),
    }
}

fn to_spectra(spec: &Spec) -> Result<Conversion, Error> {
    let text = match spec.dialect() {
        Dialect::Spectra => spectra::printed(spec),
        Dialect::StructuredSlugs | Dialect::Slugsin => slugs::to_spectra(spec)?,
    };
    let notes = spectra::export_notes(spec, &text);
    Ok(Conversion { text, notes })
}
