//! Declared variables and their finite types.

use std::fmt;
use std::sync::Arc;

use super::ast::{Binary, Expr, ExprKind, Unary};

/// A scalar variable, or one element of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the user writes it: `pump`, `request[2]`.
    pub name: String,
    pub domain: Domain,
    /// Whether the environment sets it.
    pub is_input: bool,
    /// Whether it is an element of an array. In a slugs file, brackets are just part of a name.
    pub is_element: bool,
}

/// The values that a variable can take. Each has a *code*, which is its position, counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// `false` has the code 0, and `true` the code 1.
    Boolean,
    Enum(Arc<[String]>),
    /// Both bounds are included.
    Int {
        low: i64,
        high: i64,
    },
}

impl Variable {
    /// The name in its declaration, which for an element is that of the array.
    pub fn declared_name(&self) -> &str {
        match self.name.split_once('[') {
            Some((array, _)) if self.is_element => array,
            _ => &self.name,
        }
    }

    /// What slugs calls the bit at `place` of this variable's code, counted from the least
    /// significant. The integer `x:2...9` has the bits `x@0.2.9`, `x@1` and `x@2`. An enum is an
    /// integer from 0, and the element `grid[1]` is `grid.1`.
    pub fn slugs_bit_name(&self, place: usize) -> String {
        let name = self.slugs_name();
        match &self.domain {
            Domain::Boolean => name,
            _ if place > 0 => format!("{name}@{place}"),
            Domain::Int { low, high } => format!("{name}@0.{low}.{high}"),
            Domain::Enum(values) => format!("{name}@0.0.{}", values.len() - 1),
        }
    }

    /// What the names of its bits start with.
    pub fn slugs_name(&self) -> String {
        if self.is_element {
            self.name.replace('[', ".").replace(']', "")
        } else {
            self.name.clone()
        }
    }

    /// The expression that reads this variable.
    pub fn expr(&self) -> Expr {
        if !self.is_element {
            return Expr::name(&self.name);
        }
        let mut parts = self.name.split(['[', ']']).filter(|part| !part.is_empty());
        let mut expr = Expr::name(parts.next().unwrap_or_default());
        for index in parts.filter_map(|part| part.parse().ok()) {
            let index = Expr::new(ExprKind::Int(index));
            expr = Expr::new(ExprKind::Index(Box::new(expr), Box::new(index)));
        }
        expr
    }
}

impl Domain {
    /// The number of values.
    pub fn size(&self) -> u32 {
        match self {
            Self::Boolean => 2,
            Self::Enum(values) => values.len() as u32,
            Self::Int { low, high } => (high - low + 1) as u32,
        }
    }

    /// The number of bits that a code takes.
    pub fn width(&self) -> usize {
        self.size().next_power_of_two().trailing_zeros() as usize
    }

    /// The literal for the value with this code.
    pub fn constant(&self, code: u32) -> Expr {
        Expr::new(match self {
            Self::Boolean => ExprKind::Bool(code == 1),
            Self::Enum(values) => ExprKind::Name(values[code as usize].clone()),
            Self::Int { low, .. } => ExprKind::Int(low + i64::from(code)),
        })
    }

    /// The value with this code, as a trace shows it. A keyword is not escaped.
    pub fn show(&self, code: u32) -> String {
        match self {
            Self::Enum(values) => values[code as usize].clone(),
            _ => self.constant(code).to_string(),
        }
    }

    /// The condition that `subject` has the value with this code: `x`, `!x` or `x = value`.
    pub fn value_test(&self, subject: Expr, code: u32) -> Expr {
        match self {
            Self::Boolean if code == 1 => subject,
            Self::Boolean => Expr::unary(Unary::Not, subject),
            _ => Expr::binary(Binary::Eq, subject, self.constant(code)),
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean => f.write_str("boolean"),
            Self::Enum(values) => write!(f, "{{{}}}", values.join(", ")),
            Self::Int { low, high } => write!(f, "Int({low}..{high})"),
        }
    }
}
