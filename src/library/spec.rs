//! What a specification declares, as programs see it.

use crate::spec::{self, Spec, ast};

/// A declared variable, or one element of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// As the file writes it: `pump`, or `request[2]`.
    pub name: String,
    /// Who sets it.
    pub kind: VariableKind,
    /// The values that it can take.
    pub domain: Domain,
}

/// Who sets a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableKind {
    /// The environment does, so each step of a controller needs its value.
    Input,
    /// The controller does. Auxiliary variables are outputs too.
    Output,
}

/// The values that a variable can take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// Either [`Value::Bool`](crate::Value::Bool).
    Bool,
    /// A [`Value::Int`](crate::Value::Int) between two bounds.
    Int {
        /// The least value.
        low: i64,
        /// The greatest value.
        high: i64,
    },
    /// A [`Value::Enum`](crate::Value::Enum) with one of these names.
    Enum(Vec<String>),
}

/// An assumption or a guarantee, or one instance of a quantified or parameterised one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Formula {
    /// What options and results call it: `name`, `name[2]` for an instance, or `gar@14` for an
    /// unnamed guarantee on line 14.
    pub name: String,
    /// Whether it is an assumption or a guarantee.
    pub side: Side,
    /// The formula, printed afresh in the language of the file.
    pub text: String,
    /// The line on which its statement starts, counted from 1.
    pub line: usize,
}

/// Which player a formula binds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The environment.
    Assumption,
    /// The controller.
    Guarantee,
}

impl Spec {
    /// The inputs and the outputs, with an entry for each element of an array.
    ///
    /// ```
    /// use relent::{Domain, Spec, VariableKind};
    ///
    /// let spec = Spec::parse("tank", "env Int(0..9) level;  sys boolean pump;")?;
    /// let level = &spec.declared_variables()[0];
    /// assert_eq!(level.name, "level");
    /// assert_eq!(level.kind, VariableKind::Input);
    /// assert_eq!(level.domain, Domain::Int { low: 0, high: 9 });
    /// # Ok::<(), relent::Error>(())
    /// ```
    pub fn declared_variables(&self) -> Vec<Variable> {
        self.variables().iter().map(Variable::new).collect()
    }

    /// The assumptions and the guarantees, in the order of the file.
    pub fn formulas(&self) -> Vec<Formula> {
        self.constraints()
            .iter()
            .map(|constraint| Formula {
                name: constraint.name.clone(),
                side: Side::new(constraint.side),
                text: self.show(&constraint.formula),
                line: constraint.line,
            })
            .collect()
    }
}

impl Variable {
    fn new(variable: &spec::Variable) -> Self {
        let kind = if variable.is_input {
            VariableKind::Input
        } else {
            VariableKind::Output
        };
        let domain = match &variable.domain {
            spec::Domain::Boolean => Domain::Bool,
            &spec::Domain::Int { low, high } => Domain::Int { low, high },
            spec::Domain::Enum(names) => Domain::Enum(names.to_vec()),
        };
        Self {
            name: variable.name.clone(),
            kind,
            domain,
        }
    }
}

impl Side {
    pub(super) fn new(side: ast::Side) -> Self {
        match side {
            ast::Side::Assumption => Self::Assumption,
            ast::Side::Guarantee => Self::Guarantee,
        }
    }
}
