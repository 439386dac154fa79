//! A specification in any syntax: its tree, its names, and its meaning as a circuit.

pub mod ast;
mod checked;
pub mod circuit;
mod english;
mod ids;
mod language;
mod lower;
mod print;
mod role;
mod scope;
mod variable;

pub use self::checked::{Constraint, PatternProbe, Source, Spec};
pub use self::english::PatternKind;
pub use self::ids::{ConstraintId, VariableId};
pub use self::language::{Importer, Syntax};
pub use self::lower::Meaning;
pub use self::print::is_keyword;
pub use self::role::Purpose;
pub use self::scope::{File, RESPONSE_PATTERN, SPARE_RESPONSE_PATTERN, Scope};
pub use self::variable::{Domain, Variable};
