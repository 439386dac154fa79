//! What the engine needs of the language that a specification is written in.

use std::collections::BTreeMap;
use std::fmt;

use super::ast::Formula;
use super::checked::Spec;
use super::ids::ConstraintId;
use crate::base::Error;

/// Gives the text of an imported path; `None` is a missing file.
pub type Importer<'a> = &'a mut dyn FnMut(&str) -> Result<Option<String>, Error>;

pub trait Syntax: fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// `name` stands for the file in messages.
    fn read(&self, name: &str, text: &str, import: Importer) -> Result<Spec, Error>;

    /// The user's file with each constraint in `changes` replaced by its formulas; none drops it.
    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<ConstraintId, Vec<Formula>>) -> String;

    /// A formula as this language's users would read it.
    fn show(&self, formula: &Formula) -> String {
        formula.to_string()
    }
}
