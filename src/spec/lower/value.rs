//! The value of an expression, as wires.

use std::rc::Rc;
use std::sync::Arc;

use super::integer::Integer;
use crate::spec::circuit::{Bit, Circuit, Wire};
use crate::spec::variable::Domain;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Wire),
    Int(Integer),
    /// The position in a list of values.
    Enum(Arc<[String]>, Integer),
    /// An enum value whose type the other operand decides.
    Symbol(String),
    Array(Rc<[Value]>),
}

impl Value {
    pub fn stored_in(bits: &[Bit], domain: &Domain, circuit: &mut Circuit) -> Self {
        let code: Vec<Wire> = bits.iter().map(|&bit| circuit.bit(bit, false)).collect();
        match domain {
            Domain::Boolean => Self::Bool(code[0]),
            Domain::Enum(names) => Self::Enum(
                names.clone(),
                Integer::offset(circuit, &code, 0, names.len() as i64 - 1),
            ),
            Domain::Int { low, high } => Self::Int(Integer::offset(circuit, &code, *low, *high)),
        }
    }

    pub fn constant(domain: &Domain, code: u32) -> Self {
        match domain {
            Domain::Boolean => Self::Bool(Wire::constant(code == 1)),
            Domain::Enum(names) => Self::Symbol(names[code as usize].clone()),
            Domain::Int { low, .. } => Self::Int(Integer::constant(low + i64::from(code))),
        }
    }

    pub fn describe(&self) -> &'static str {
        match self {
            Self::Bool(_) => "a Boolean",
            Self::Int(_) => "an integer",
            Self::Enum(..) | Self::Symbol(_) => "an enum value",
            Self::Array(_) => "an array",
        }
    }

    pub fn primed(&self, circuit: &mut Circuit) -> Self {
        let mut number = |n: &Integer| Integer {
            bits: n.bits.iter().map(|&bit| circuit.prime(bit)).collect(),
            ..*n
        };
        match self {
            Self::Int(n) => Self::Int(number(n)),
            Self::Enum(names, n) => Self::Enum(names.clone(), number(n)),
            Self::Bool(wire) => Self::Bool(circuit.prime(*wire)),
            Self::Symbol(_) => self.clone(),
            Self::Array(cells) => {
                Self::Array(cells.iter().map(|cell| cell.primed(circuit)).collect())
            }
        }
    }

    /// This value if `condition` holds, else `other`. `None` if they differ in type.
    pub fn choose(&self, condition: Wire, other: &Self, circuit: &mut Circuit) -> Option<Self> {
        Some(match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => Self::Bool(circuit.choose(condition, *a, *b)),
            (Self::Int(a), Self::Int(b)) => Self::Int(a.choose(condition, b, circuit)),
            (Self::Enum(names, a), Self::Enum(_, b)) => {
                Self::Enum(names.clone(), a.choose(condition, b, circuit))
            }
            (Self::Array(a), Self::Array(b)) if a.len() == b.len() => {
                let cells = a
                    .iter()
                    .zip(b.iter())
                    .map(|(a, b)| a.choose(condition, b, circuit));
                Self::Array(cells.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

/// Holds when `bits` count a value of `domain`.
pub fn in_range(bits: &[Bit], domain: &Domain, circuit: &mut Circuit) -> Wire {
    let code: Vec<Wire> = bits.iter().map(|&bit| circuit.bit(bit, false)).collect();
    Integer::offset(circuit, &code, 0, (1 << bits.len()) - 1)
        .less(&Integer::constant(domain.size().into()), circuit)
}
