//! The two formats of the slugs synthesiser. Both have sections, with one variable or formula on
//! each line, and `'` for a next value.
//!
//! ```text
//! .structuredslugs, infix         .slugsin, prefix
//!
//! [INPUT]                         [INPUT]
//! level:0...3                     level@0.0.3
//!                                 level@1
//! [OUTPUT]                        [OUTPUT]
//! pump                            pump
//! [SYS_TRANS]                     [SYS_TRANS]
//! level >= 2 -> pump'             | ! level@1 pump'
//! ```

mod names;
mod read;
mod sections;
mod write;

use std::collections::BTreeMap;

use self::read::read_document;
pub use self::read::{preamble, starts_with_heading};
use self::write::{rewrite, show_with_primes};
pub use self::write::{to_slugsin, to_spectra, to_structured_slugs};
use super::spectra::BUILT_IN_PATTERNS;
use crate::base::Error;
use crate::spec::ast::{Document, Formula};
use crate::spec::{ConstraintId, Importer, ParsedFile, Replacement, Scope, Source, Spec, Syntax};

#[derive(Debug)]
pub struct Slugs;

impl Syntax for Slugs {
    fn read(&self, name: &str, text: &str, _: Importer) -> Result<Spec, Error> {
        let document = read_document(name, text)?;
        let source = Source {
            name: name.to_owned(),
            text: text.to_owned(),
            ..Source::default()
        };
        checked(source, document)
    }

    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<ConstraintId, Replacement>) -> String {
        rewrite(spec, changes)
    }

    fn show(&self, formula: &Formula) -> String {
        show_with_primes(formula)
    }
}

/// Checks the names and types of `document`, whose spans lie in `source`.
fn checked(source: Source, document: Document) -> Result<Spec, Error> {
    let scope = Scope {
        main: ParsedFile::new(&source.name, &source.text, document)?.into(),
        imports: Vec::new(),
        missing_imports: Vec::new(),
        built_in: BUILT_IN_PATTERNS.clone(),
    };
    Spec::new(&Slugs, source, scope)
}
