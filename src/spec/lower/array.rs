//! Lowers tables, indexing, and the functions of a whole array.

use std::rc::Rc;

use super::Lowering;
use super::integer::Integer;
use super::value::Value;
use crate::base::Error;
use crate::spec::ast::{Binary, Expr, Reduction, Span};
use crate::spec::circuit::Wire;

impl Lowering<'_> {
    fn lower_array(&mut self, expr: &Expr) -> Result<Rc<[Value]>, Error> {
        match self.lower_value(expr)? {
            Value::Array(elements) => Ok(elements),
            other => Err(self.type_mismatch(expr, "an array", &other)),
        }
    }

    pub(super) fn lower_table(&mut self, cells: &[Expr]) -> Result<Value, Error> {
        let mut elements = Vec::new();
        for cell in cells {
            elements.push(self.lower_value(cell)?);
        }
        Ok(Value::Array(elements.into()))
    }

    /// Lowers `array[index]`. An index that depends on variables becomes a chain of multiplexers,
    /// and every value that it can take must be in bounds.
    pub(super) fn lower_element(&mut self, array: &Expr, index: &Expr) -> Result<Value, Error> {
        let elements = self.lower_array(array)?;
        let allowed_division = std::mem::replace(&mut self.context.allows_division, true);
        let position = self.lower_integer(index)?;
        self.context.allows_division = allowed_division;

        let last = elements.len() as i64 - 1;
        if position.low < 0 || position.high > last {
            let outside = if position.low < 0 {
                position.low
            } else {
                position.high
            };
            let message =
                format!("this index can be {outside}, but `{array}` has indices 0 to {last}");
            return Err(self.error(&index.span, message));
        }

        let mut selected = elements[position.high as usize].clone();
        for case in position.low..position.high {
            let is_case = position.equals(&Integer::constant(case), self.circuit);
            let element = &elements[case as usize];
            let Some(merged) = Value::if_then_else(is_case, element, &selected, self.circuit)
            else {
                let message = "a variable index needs Boolean or integer entries";
                return Err(self.error(&array.span, message));
            };
            selected = merged;
        }
        Ok(selected)
    }

    /// Folds all the elements of an array, in however many dimensions.
    pub(super) fn lower_reduction(
        &mut self,
        reduction: Reduction,
        array: &Expr,
    ) -> Result<Value, Error> {
        let elements = flattened(&self.lower_array(array)?);
        let mut result = match reduction {
            Reduction::All => Value::Bool(Wire::TRUE),
            Reduction::Any => Value::Bool(Wire::FALSE),
            Reduction::Sum => Value::Int(Integer::constant(0)),
            Reduction::Prod => Value::Int(Integer::constant(1)),
            Reduction::Min | Reduction::Max => match elements.first() {
                Some(first) => first.clone(),
                None => Value::Bool(Wire::FALSE),
            },
        };
        for element in &elements {
            result = self.reduce_step(reduction, &result, element, &array.span)?;
        }
        Ok(result)
    }

    fn reduce_step(
        &mut self,
        reduction: Reduction,
        so_far: &Value,
        element: &Value,
        span: &Span,
    ) -> Result<Value, Error> {
        match (reduction, so_far, element) {
            (Reduction::All, Value::Bool(a), Value::Bool(b)) => {
                Ok(Value::Bool(self.circuit.all([*a, *b])))
            }
            (Reduction::Any, Value::Bool(a), Value::Bool(b)) => {
                Ok(Value::Bool(self.circuit.any([*a, *b])))
            }
            (Reduction::Sum, Value::Int(a), Value::Int(b)) => {
                self.apply_arithmetic(Binary::Add, a, b, span)
            }
            (Reduction::Prod, Value::Int(a), Value::Int(b)) => {
                self.apply_arithmetic(Binary::Mul, a, b, span)
            }
            (Reduction::Min, Value::Int(a), Value::Int(b)) => {
                Ok(Value::Int(a.min(b, self.circuit)))
            }
            (Reduction::Max, Value::Int(a), Value::Int(b)) => {
                Ok(Value::Int(a.max(b, self.circuit)))
            }
            _ => {
                let found = element.describe_type();
                Err(self.error(span, format!("this function does not apply to {found}")))
            }
        }
    }
}

/// The elements in row-major order. The first element decides the number of dimensions.
fn flattened(array: &[Value]) -> Vec<Value> {
    let mut elements = array.to_vec();
    while let Some(Value::Array(_)) = elements.first() {
        let rows = std::mem::take(&mut elements);
        for row in rows {
            if let Value::Array(row) = row {
                elements.extend_from_slice(&row);
            }
        }
    }
    elements
}
