//! The value of an expression of any type, as wires.

use std::rc::Rc;
use std::sync::Arc;

use super::integer::Integer;
use crate::base::Error;
use crate::spec::circuit::{Bit, Circuit, Wire};
use crate::spec::variable::Domain;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Wire),
    Int(Integer),
    /// `code` is a position in `names`.
    Enum {
        names: Arc<[String]>,
        code: Integer,
    },
    /// Several enums can have a value of the same name, so a literal has no code until it is
    /// compared with a [`Value::Enum`].
    EnumLiteral(String),
    Array(Rc<[Value]>),
}

impl Value {
    /// The current value of a scalar whose code is held in `bits`.
    pub fn stored_in(bits: &[Bit], domain: &Domain, circuit: &mut Circuit) -> Self {
        let code = circuit.current_values(bits);
        match domain {
            Domain::Boolean => Self::Bool(code[0]),
            Domain::Enum(names) => Self::Enum {
                names: Arc::clone(names),
                code: Integer::from_code(&code, 0, names.len() as i64 - 1, circuit),
            },
            Domain::Int { low, high } => Self::Int(Integer::from_code(&code, *low, *high, circuit)),
        }
    }

    pub fn constant(domain: &Domain, code: u32) -> Self {
        match domain {
            Domain::Boolean => Self::Bool(Wire::constant(code == 1)),
            Domain::Enum(names) => Self::EnumLiteral(names[code as usize].clone()),
            Domain::Int { low, .. } => Self::Int(Integer::constant(low + i64::from(code))),
        }
    }

    /// An array of the given sizes, or a scalar if there are none. `element` is called for each
    /// scalar in row-major order, with a name such as `name[1][0]`.
    pub fn from_elements(
        name: &str,
        sizes: &[usize],
        element: &mut impl FnMut(&str) -> Result<Self, Error>,
    ) -> Result<Self, Error> {
        let Some((&size, inner_sizes)) = sizes.split_first() else {
            return element(name);
        };
        let mut rows = Vec::new();
        for index in 0..size {
            let row_name = format!("{name}[{index}]");
            rows.push(Self::from_elements(&row_name, inner_sizes, element)?);
        }
        Ok(Self::Array(rows.into()))
    }

    /// Its type, as an error message names it.
    pub fn describe_type(&self) -> &'static str {
        match self {
            Self::Bool(_) => "a Boolean",
            Self::Int(_) => "an integer",
            Self::Enum { .. } | Self::EnumLiteral(_) => "an enum value",
            Self::Array(_) => "an array",
        }
    }

    /// The same value, read in the next state.
    pub fn primed(&self, circuit: &mut Circuit) -> Self {
        match self {
            Self::Bool(wire) => Self::Bool(circuit.prime(*wire)),
            Self::Int(number) => Self::Int(number.primed(circuit)),
            Self::Enum { names, code } => Self::Enum {
                names: Arc::clone(names),
                code: code.primed(circuit),
            },
            Self::EnumLiteral(_) => self.clone(),
            Self::Array(elements) => {
                let primed = elements.iter().map(|element| element.primed(circuit));
                Self::Array(primed.collect())
            }
        }
    }

    /// `None` if the two values differ in type, or are enum literals.
    pub fn if_then_else(
        condition: Wire,
        then: &Self,
        otherwise: &Self,
        circuit: &mut Circuit,
    ) -> Option<Self> {
        match (then, otherwise) {
            (Self::Bool(a), Self::Bool(b)) => {
                Some(Self::Bool(circuit.if_then_else(condition, *a, *b)))
            }
            (Self::Int(a), Self::Int(b)) => {
                Some(Self::Int(Integer::if_then_else(condition, a, b, circuit)))
            }
            (Self::Enum { names, code: a }, Self::Enum { code: b, .. }) => Some(Self::Enum {
                names: Arc::clone(names),
                code: Integer::if_then_else(condition, a, b, circuit),
            }),
            (Self::Array(a), Self::Array(b)) if a.len() == b.len() => {
                let mut elements = Vec::new();
                for (a, b) in a.iter().zip(b.iter()) {
                    elements.push(Self::if_then_else(condition, a, b, circuit)?);
                }
                Some(Self::Array(elements.into()))
            }
            _ => None,
        }
    }
}

/// The code of `literal` in the enum whose values are `names`.
pub fn enum_code(names: &[String], literal: &str) -> Option<Integer> {
    let position = names.iter().position(|name| name == literal)?;
    Some(Integer::constant(position as i64))
}

/// The condition that `bits` hold the code of some value of `domain`.
pub fn in_range(bits: &[Bit], domain: &Domain, circuit: &mut Circuit) -> Wire {
    let wires = circuit.current_values(bits);
    let greatest_code = (1 << bits.len()) - 1;
    let code = Integer::from_code(&wires, 0, greatest_code, circuit);
    code.less_than(&Integer::constant(domain.size().into()), circuit)
}
