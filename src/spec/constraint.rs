//! The unit that Relent weakens, names and reports on.

use super::ast::{Expr, Formula, Side};

/// An assumption or guarantee, or one instance of a quantified or parameterised one.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Unique in its specification: `name`, `name[2]` for an instance, `gar@14` for an unnamed
    /// formula on line 14, or `name#2` for the second use of a name.
    pub name: String,
    pub side: Side,
    /// With the values of `bindings` substituted.
    pub formula: Formula,
    /// The line on which its statement starts, counted from 1.
    pub line: usize,
    /// The position of its statement in the document.
    pub statement: usize,
    /// The values of the statement's parameters, and then of its leading `forall`s. It is empty if
    /// the constraint is the whole statement.
    pub bindings: Vec<Binding>,
}

/// The value that a parameter or a quantified variable has in one instance.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub value: Expr,
}

impl Constraint {
    /// The instance in which `name` has this value.
    pub(super) fn instantiated(&self, name: &str, value: Expr) -> Self {
        let mut instance = self.clone();
        instance.formula.substitute(name, &value);
        instance.name = format!("{}[{value}]", self.name);
        instance.bindings.push(Binding {
            name: name.to_owned(),
            value,
        });
        instance
    }

    /// Whether it is one instance of its statement, and not the whole.
    pub fn is_instance(&self) -> bool {
        !self.bindings.is_empty()
    }

    /// Whether its name only tells where it stands in the file.
    pub fn is_unnamed(&self) -> bool {
        self.name.contains('@') || self.name.starts_with("unnamed_")
    }

    /// The name without any `[value]`, which all instances of the statement share.
    pub fn statement_name(&self) -> &str {
        self.name.split('[').next().unwrap_or_default()
    }
}
