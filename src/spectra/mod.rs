//! The Spectra language: parsing, checking, meaning and printing.

pub mod ast;
pub mod circuit;
mod english;
mod lower;
mod parse;
mod print;
mod rewrite;
mod scope;
mod spec;
mod variable;

pub use self::lower::Meaning;
pub use self::parse::parse_expression;
pub use self::print::is_keyword;
pub use self::rewrite::with_import_paths;
pub use self::scope::{RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN};
pub use self::spec::{Constraint, Source, Spec};
pub use self::variable::{Domain, Variable};
