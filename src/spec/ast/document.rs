//! A parsed file: its imports, its definitions, and its assumptions and guarantees.

use serde::{Deserialize, Serialize};

use super::{Binder, Expr, Formula, NO_SPAN, Name, Regex, Span, Temporal, TypeExpr};

#[derive(Clone, Debug, Default)]
pub struct Document {
    pub dialect: Dialect,
    /// Warnings about parts of the file that the parser ignored.
    pub notes: Vec<String>,
    /// Each imported path. Its span includes the quotes.
    pub imports: Vec<Name>,
    pub module: Option<String>,
    /// In the order of the file.
    pub definitions: Vec<(Name, Definition)>,
    pub statements: Vec<Statement>,
    /// Relent accepts some text that the Spectra tool refuses, such as `x = TRUE` and `!PREV(x)`.
    /// These edits correct it when the file is written back.
    pub respellings: Vec<TextEdit>,
}

/// The language that a file is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    #[default]
    Spectra,
    StructuredSlugs,
    Slugsin,
}

/// A change to a file's text. With an empty span it is an insertion.
#[derive(Clone, Debug)]
pub struct TextEdit {
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Assumption,
    Guarantee,
}

/// An assumption or guarantee as it is written. One with parameters or a leading `forall` gives
/// rise to several [`Constraint`](crate::spec::Constraint)s.
#[derive(Clone, Debug)]
pub struct Statement {
    pub side: Side,
    /// The name in `assumption name: ..`.
    pub label: Option<Name>,
    /// The name in `assumption -- name`, which to Spectra is only a comment.
    pub comment_name: Option<String>,
    /// The section and the line, as in `SYS_TRANS@12`, in a language that has sections.
    pub place_name: Option<String>,
    /// Whether the file says that it must not be weakened.
    pub is_fixed: bool,
    /// The parameters in `guarantee name{Int(0..3) i}: ..`.
    pub parameters: Vec<Binder>,
    pub formula: Formula,
    pub span: Span,
    pub formula_span: Span,
}

/// What a name is declared to be.
#[derive(Clone, Debug)]
pub enum Definition {
    Variable(Owner, TypeExpr),
    /// `type name = ..`.
    Alias(TypeExpr),
    /// `define name[sizes] := body`. Only a table has sizes.
    Define(Vec<Expr>, Expr),
    /// `predicate name(parameters): body`.
    Predicate(Vec<Binder>, Expr),
    Pattern(Pattern),
    /// A system variable with rules of its own. It is a `counter` if it has [`CounterRules`].
    Monitor(TypeExpr, Vec<BodyLine>, Option<CounterRules>),
    Regexp(Regex),
}

/// Who sets a variable. In the game, an auxiliary variable is one of the system's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Env,
    Sys,
    Aux,
}

/// One line in the body of a pattern, monitor or counter: the operands of a [`Formula::Plain`].
#[derive(Clone, Debug)]
pub struct BodyLine {
    pub temporal: Temporal,
    pub expr: Expr,
}

/// A formula template with Boolean parameters. Each instance gets its own copy of the variables.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub parameters: Vec<Name>,
    pub variables: Vec<Binder>,
    pub lines: Vec<BodyLine>,
}

/// The clauses that a counter has and a monitor does not.
#[derive(Clone, Debug, Default)]
pub struct CounterRules {
    pub events: Vec<CounterEvent>,
    pub overflow: BoundPolicy,
    pub underflow: BoundPolicy,
}

/// A clause such as `inc: condition;`.
#[derive(Clone, Debug)]
pub struct CounterEvent {
    pub action: CounterAction,
    pub condition: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CounterAction {
    Increment,
    Decrement,
    /// Sets the counter to its lower bound.
    Reset,
}

/// What a counter does when an event would take it out of its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BoundPolicy {
    /// The system has no legal move. Spectra writes this as `false`.
    #[default]
    Stuck,
    /// The counter stays at the bound.
    Keep,
    /// The counter jumps to the other bound.
    Modulo,
}

impl TextEdit {
    pub fn replace(span: Span, replacement: impl Into<String>) -> Self {
        Self {
            span,
            replacement: replacement.into(),
        }
    }

    pub fn insert(offset: usize, text: impl Into<String>) -> Self {
        Self::replace(offset..offset, text)
    }
}

impl Definition {
    /// Whether it declares a variable, a monitor or a counter.
    pub fn is_state(&self) -> bool {
        matches!(self, Self::Variable(..) | Self::Monitor(..))
    }
}

impl Statement {
    /// A statement with no name, which is not written in any file.
    pub fn new(side: Side, formula: Formula) -> Self {
        Self {
            side,
            label: None,
            comment_name: None,
            place_name: None,
            is_fixed: false,
            parameters: Vec::new(),
            formula,
            span: NO_SPAN,
            formula_span: NO_SPAN,
        }
    }
}
