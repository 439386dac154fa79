//! Declared variables and their finite types.

use std::fmt;
use std::sync::Arc;

use super::ast::{Binary, Expr, Kind, Unary};

/// The values of one variable, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    Boolean,
    Enum(Arc<[String]>),
    Int { low: i64, high: i64 },
}

/// A scalar variable or one element of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the user writes it: `pump`, `request[2]`.
    pub name: String,
    pub domain: Domain,
    pub is_input: bool,
}

impl Domain {
    pub fn size(&self) -> u32 {
        match self {
            Self::Boolean => 2,
            Self::Enum(values) => values.len() as u32,
            Self::Int { low, high } => (high - low + 1) as u32,
        }
    }

    pub fn width(&self) -> usize {
        self.size().next_power_of_two().trailing_zeros() as usize
    }

    pub fn constant(&self, code: u32) -> Expr {
        Expr::new(match self {
            Self::Boolean => Kind::Bool(code == 1),
            Self::Enum(values) => Kind::Name(values[code as usize].clone()),
            Self::Int { low, .. } => Kind::Int(low + i64::from(code)),
        })
    }

    pub fn show(&self, code: u32) -> String {
        match self {
            Self::Enum(values) => values[code as usize].clone(),
            _ => self.constant(code).to_string(),
        }
    }

    /// Whether `subject` has the value `code`, as a person would write it.
    pub fn test(&self, subject: Expr, code: u32) -> Expr {
        match (self, code) {
            (Self::Boolean, 1) => subject,
            (Self::Boolean, _) => Expr::unary(Unary::Not, subject),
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

impl Variable {
    pub fn expr(&self) -> Expr {
        let mut parts = self.name.split(['[', ']']).filter(|part| !part.is_empty());
        let array = Expr::name(parts.next().unwrap_or_default());
        let indices = parts
            .filter_map(|index| index.parse().ok())
            .map(|index| Expr::new(Kind::Int(index)));
        indices.fold(array, |array, index| {
            Expr::new(Kind::Index(Box::new(array), Box::new(index)))
        })
    }
}
