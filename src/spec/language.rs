//! What the engine needs of the language that a specification is written in. The implementations
//! are in the `syntax` module.

use std::collections::BTreeMap;
use std::fmt;

use super::ast::{Formula, Side};
use super::checked::Spec;
use super::ids::ConstraintId;
use crate::base::Error;

/// Gives the text of an imported path, or `None` if there is no such file.
pub type Importer<'a> = &'a mut dyn FnMut(&str) -> Result<Option<String>, Error>;

/// What takes the place of a constraint in the user's file.
pub struct Replacement {
    /// The constraint's own side, unless an assumption becomes a guarantee.
    pub side: Side,
    /// With none, the constraint is dropped. Any after the first says what must still happen
    /// eventually, where the first no longer demands it at once.
    pub formulas: Vec<Formula>,
}

/// Reads and writes one specification language.
pub trait Syntax: fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// Parses and checks `text`. Error messages call the file `name`.
    fn read(&self, name: &str, text: &str, import: Importer) -> Result<Spec, Error>;

    /// The user's file, with each constraint in `changes` replaced.
    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<ConstraintId, Replacement>) -> String;

    /// Fails if the language's own tool would refuse or misread what Relent has written in
    /// `rewritten`, a version of `original`.
    fn check_rewritten(&self, _original: &Spec, _rewritten: &Spec) -> Result<(), Error> {
        Ok(())
    }

    /// A formula in the notation that this language's users know.
    fn show(&self, formula: &Formula) -> String {
        formula.to_string()
    }
}
