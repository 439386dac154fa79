//! The values of variables as programs see them, and as the cells of a trace.

use std::collections::BTreeMap;

use crate::base::{Error, quoted};
use crate::present::missing_input;
use crate::spec::{Domain, Spec, Variable, VariableId};
use crate::trace::{Cell, UNKNOWN};

/// The value of a variable. A `bool`, an integer or the name of an enum's value converts to one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// Of a `boolean`.
    Bool(bool),
    /// Of an `Int`.
    Int(i64),
    /// Of an enum, by its name.
    Enum(String),
}

impl From<bool> for Value {
    fn from(holds: bool) -> Self {
        Self::Bool(holds)
    }
}

macro_rules! value_from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(number: $integer) -> Self {
                Self::Int(number.into())
            }
        }
    )*};
}

value_from_integers!(i8, i16, i32, i64, u8, u16, u32);

impl From<&str> for Value {
    fn from(name: &str) -> Self {
        Self::Enum(name.to_owned())
    }
}

impl From<String> for Value {
    fn from(name: String) -> Self {
        Self::Enum(name)
    }
}

/// A step with these values, in which the other variables are unknown.
pub fn encode_step<'a>(
    spec: &Spec,
    values: impl IntoIterator<Item = (&'a str, Value)>,
) -> Result<Vec<Cell>, Error> {
    let variables = spec.variables();
    let mut cells = vec![UNKNOWN; variables.len()];
    for (name, value) in values {
        let Some(variable) = spec.circuit().variable_named(name) else {
            return Err(Error::new(format!("there is no variable {}", quoted(name))));
        };
        if cells[variable] != UNKNOWN {
            return Err(Error::new(format!("{} is given twice", quoted(name))));
        }
        cells[variable] = cell_of(&variables[variable], &value)?;
    }
    Ok(cells)
}

/// A step with these inputs and unknown outputs. Every input must be given, and be in its domain.
pub fn encode_inputs<'a>(
    spec: &Spec,
    inputs: impl IntoIterator<Item = (&'a str, Value)>,
) -> Result<Vec<Cell>, Error> {
    let variables = spec.variables();
    let mut cells = vec![UNKNOWN; variables.len()];
    for (name, value) in inputs {
        let input = input_named(spec, name)?;
        cells[input] = cell_of(&variables[input], &value)?;
    }
    match missing_input(variables, &cells) {
        Some(message) => Err(Error::new(message)),
        None => Ok(cells),
    }
}

/// The known values among the cells of a step, by name.
pub fn decode_step(variables: &[Variable], cells: &[Cell]) -> BTreeMap<String, Value> {
    let mut values = BTreeMap::new();
    for (variable, &cell) in variables.iter().zip(cells) {
        if cell != UNKNOWN {
            values.insert(variable.name.clone(), decode(&variable.domain, cell));
        }
    }
    values
}

/// The outputs among the cells of a step, by name.
pub fn decode_outputs(spec: &Spec, cells: &[Cell]) -> BTreeMap<String, Value> {
    let mut outputs = BTreeMap::new();
    for (variable, &cell) in spec.variables().iter().zip(cells) {
        if !variable.is_input {
            outputs.insert(variable.name.clone(), decode(&variable.domain, cell));
        }
    }
    outputs
}

fn input_named(spec: &Spec, name: &str) -> Result<VariableId, Error> {
    match spec.circuit().variable_named(name) {
        Some(variable) if spec.variables()[variable].is_input => Ok(variable),
        _ => Err(Error::new(format!("there is no input {}", quoted(name)))),
    }
}

fn cell_of(variable: &Variable, value: &Value) -> Result<Cell, Error> {
    let Variable { name, domain, .. } = variable;
    encode(domain, value).ok_or_else(|| {
        Error::new(format!(
            "{value:?} is not a value of `{name}`, which is {domain}"
        ))
    })
}

/// `None` if `value` is not in `domain`.
fn encode(domain: &Domain, value: &Value) -> Option<Cell> {
    match (domain, value) {
        (Domain::Boolean, Value::Bool(holds)) => Some(Cell::from(*holds)),
        (Domain::Int { low, high }, Value::Int(number)) if low <= number && number <= high => {
            Some((number - low) as Cell)
        }
        (Domain::Enum(names), Value::Enum(name)) => {
            let code = names.iter().position(|other| other == name)?;
            Some(code as Cell)
        }
        _ => None,
    }
}

fn decode(domain: &Domain, cell: Cell) -> Value {
    match domain {
        Domain::Boolean => Value::Bool(cell == 1),
        Domain::Int { low, .. } => Value::Int(low + i64::from(cell)),
        Domain::Enum(_) => Value::Enum(domain.show(cell)),
    }
}
