//! Gives the declared variables their bits.

use super::Lowering;
use super::context::Context;
use super::value::{Value, in_range};
use crate::base::{Error, limits};
use crate::spec::ast::{Definition, Owner, Span, TypeExpr};
use crate::spec::circuit::{Bit, EncodedVariable};
use crate::spec::variable::Variable;

impl Lowering<'_> {
    /// Declares every variable, in the order of the file.
    pub fn declare_variables(&mut self) -> Result<(), Error> {
        for (name, definition) in &self.scope.main.document.definitions {
            if let Definition::Variable(..) = definition {
                // The first use of a variable's name declares it.
                self.lower_name(&name.text, &name.span)?;
            }
        }
        Ok(())
    }

    /// Declares a scalar, or each element of an array, and gives its value in the current state.
    pub(super) fn declare_variable(
        &mut self,
        name: &str,
        span: &Span,
        owner: Owner,
        ty: &TypeExpr,
    ) -> Result<Value, Error> {
        let context = Context::top_level(&self.scope.main);
        let ty = self.in_context(context, |this| this.evaluate_type(ty))?;
        Value::from_elements(name, &ty.sizes, &mut |element_name| {
            let variable = Variable {
                name: element_name.to_owned(),
                domain: ty.domain.clone(),
                is_input: owner == Owner::Env,
                is_element: !ty.sizes.is_empty(),
            };
            let bits = self.find_or_add_variable(variable, span)?;
            Ok(Value::stored_in(&bits, &ty.domain, self.circuit))
        })
    }

    /// The circuit has the variable already if it holds another specification that declares it.
    fn find_or_add_variable(&mut self, variable: Variable, span: &Span) -> Result<Vec<Bit>, Error> {
        if let Some(id) = self.circuit.variable_named(&variable.name) {
            let existing = &self.circuit.variables[id];
            if existing.variable != variable {
                let name = variable.name;
                let message = format!("`{name}` has another type or owner in the other file");
                return Err(self.error(span, message));
            }
            return Ok(existing.bits.clone());
        }
        // A variable with one value takes no bits, so the limit on bits does not cover this.
        if self.circuit.variables.len() >= limits::BITS {
            let message = format!("there are more than {} variables", limits::BITS);
            return Err(self.error(span, message));
        }
        let owner = if variable.is_input {
            Owner::Env
        } else {
            Owner::Sys
        };
        let bits = self.add_bits(variable.domain.width(), owner, span)?;
        let in_range = in_range(&bits, &variable.domain, self.circuit);
        self.circuit.add_variable(EncodedVariable {
            variable,
            bits: bits.clone(),
            in_range,
        });
        Ok(bits)
    }

    pub(super) fn add_bits(
        &mut self,
        count: usize,
        owner: Owner,
        span: &Span,
    ) -> Result<Vec<Bit>, Error> {
        let first = self.circuit.bit_count();
        let end = first + count;
        if end > limits::BITS {
            let message = format!("the variables need more than {} bits", limits::BITS);
            return Err(self.error(span, message));
        }
        self.circuit.is_input.resize(end, owner == Owner::Env);
        Ok((first..end).collect())
    }
}
