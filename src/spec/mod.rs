//! A checked specification, whichever language it was written in.
//!
//! A [`Syntax`] parses a file into the tree of [`ast`], and gathers it and its imports in a
//! [`Scope`]. [`Spec`] is made from that: `unroll` turns each statement into one or more
//! [`Constraint`]s, and `lower` checks their names and types and gives each a [`Meaning`] in a
//! Boolean [`circuit`]. `print` and `english` turn trees back into text.

pub mod ast;
mod checked;
pub mod circuit;
mod constraint;
mod english;
mod ids;
mod keywords;
mod language;
mod lower;
mod print;
mod probe;
mod purpose;
mod reads;
mod scope;
mod unroll;
mod variable;
mod versions;
mod warnings;

pub use self::checked::{Source, Spec};
pub use self::constraint::{Binding, Constraint};
pub use self::english::PatternKind;
pub use self::ids::{ConstraintId, VariableId};
pub use self::keywords::is_keyword;
pub use self::language::{Importer, Replacement, Syntax};
pub use self::lower::{Meaning, Type};
pub use self::probe::PatternProbe;
pub use self::purpose::Purpose;
pub use self::scope::{FALLBACK_RESPONSE_PATTERN, ParsedFile, RESPONSE_PATTERN, Scope};
pub use self::variable::{Domain, Variable};
