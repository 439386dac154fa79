//! The values of variables as programs see them, and as the cells of a trace.

use std::collections::BTreeMap;

use crate::base::{Error, quoted};
use crate::present::missing_input;
use crate::spec::{Domain, Spec, VariableId};
use crate::trace::{Cell, UNKNOWN};

/// The value of a variable.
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

/// A step with these inputs and unknown outputs. Every input must be given, and be in its domain.
pub fn encode_inputs<'a>(
    spec: &Spec,
    inputs: impl IntoIterator<Item = (&'a str, Value)>,
) -> Result<Vec<Cell>, Error> {
    let variables = spec.variables();
    let mut cells = vec![UNKNOWN; variables.len()];
    for (name, value) in inputs {
        let input = input_named(spec, name)?;
        let domain = &variables[input].domain;
        let Some(cell) = encode(domain, &value) else {
            let message = format!("{value:?} is not a value of `{name}`, which is {domain}");
            return Err(Error::new(message));
        };
        cells[input] = cell;
    }
    match missing_input(variables, &cells) {
        Some(message) => Err(Error::new(message)),
        None => Ok(cells),
    }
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
