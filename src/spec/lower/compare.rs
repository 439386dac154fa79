//! Lowers `=`, the orderings and `in`, with Spectra's rules on what may be compared.

use super::Lowering;
use super::integer::Integer;
use super::value::{Value, enum_code};
use crate::base::{Error, closest_spelling};
use crate::spec::ast::{Binary, Expr, ExprKind, Member};
use crate::spec::circuit::Wire;

/// One side of a comparison.
struct Operand<'e> {
    expr: &'e Expr,
    value: Value,
}

impl Lowering<'_> {
    fn lower_operand<'e>(&mut self, expr: &'e Expr) -> Result<Operand<'e>, Error> {
        let value = self.lower_value(expr)?;
        Ok(Operand { expr, value })
    }

    pub(super) fn lower_equality(&mut self, left: &Expr, right: &Expr) -> Result<Wire, Error> {
        // The operands are arranged so that a literal, if there is one, comes second.
        let mut first = self.lower_operand(left)?;
        let mut second = self.lower_operand(right)?;
        let is_first_constant =
            matches!(&first.value, Value::Int(number) if number.as_constant().is_some());
        if is_first_constant || matches!(second.value, Value::Enum { .. }) {
            std::mem::swap(&mut first, &mut second);
        }
        // Opposite an enum, the name of one of its values hides a variable or define of that name.
        if let Value::Enum { names, .. } = &first.value
            && let ExprKind::Name(name) = &second.expr.kind
            && !matches!(second.value, Value::Enum { .. } | Value::EnumLiteral(_))
            && names.contains(name)
        {
            second.value = Value::EnumLiteral(name.clone());
        }

        match (&first.value, &second.value) {
            (Value::Bool(a), Value::Bool(b)) => Ok(self.circuit.iff(*a, *b)),
            (Value::Int(a), Value::Int(b)) => {
                self.check_literal_is_in_range(first.expr, a, second.expr, b)?;
                Ok(a.equals(b, self.circuit))
            }
            (Value::EnumLiteral(a), Value::EnumLiteral(b)) => Ok(Wire::constant(a == b)),
            (Value::Enum { names, code }, Value::EnumLiteral(literal)) => {
                let Some(literal_code) = enum_code(names, literal) else {
                    let message = format!("`{literal}` is not a value of `{}`", first.expr);
                    let suggestion = closest_spelling(literal, names.iter().map(String::as_str));
                    let error = self.error(&second.expr.span, message);
                    return Err(error.suggesting(suggestion));
                };
                Ok(code.equals(&literal_code, self.circuit))
            }
            (
                Value::Enum { names, code },
                Value::Enum {
                    names: other_names,
                    code: other_code,
                },
            ) => {
                if names != other_names {
                    return Err(self.error(&right.span, "these enums have different values"));
                }
                Ok(code.equals(other_code, self.circuit))
            }
            (a, b) => Err(self.type_mismatch(second.expr, a.describe_type(), b)),
        }
    }

    /// Spectra refuses to compare a bare variable with a literal that it cannot equal.
    fn check_literal_is_in_range(
        &self,
        variable: &Expr,
        variable_value: &Integer,
        literal: &Expr,
        literal_value: &Integer,
    ) -> Result<(), Error> {
        let Integer { low, high, .. } = *variable_value;
        let Some(constant) = literal_value.as_constant() else {
            return Ok(());
        };
        if low == high || (low..=high).contains(&constant) {
            return Ok(());
        }
        let rule_applies = !self.context.is_short_circuited
            && !self.is_slugs()
            && self.owner_of_bare_variable(variable).is_some()
            && matches!(literal.kind, ExprKind::Int(_) | ExprKind::Name(_));
        if rule_applies {
            let message = format!("{constant} is outside the range {low}..{high} of `{variable}`");
            return Err(self.error(&literal.span, message));
        }
        Ok(())
    }

    /// Lowers `<`, `<=`, `>` or `>=`.
    pub(super) fn lower_ordering(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
    ) -> Result<Wire, Error> {
        let left = self.lower_operand(left)?;
        let right = self.lower_operand(right)?;
        let a = self.as_ordinal(&left, &right.value)?;
        let b = self.as_ordinal(&right, &left.value)?;
        Ok(match operator {
            Binary::Lt => a.less_than(&b, self.circuit),
            Binary::Ge => !a.less_than(&b, self.circuit),
            Binary::Gt => b.less_than(&a, self.circuit),
            Binary::Le => !b.less_than(&a, self.circuit),
            _ => unreachable!("`{operator}` is not an ordering"),
        })
    }

    /// The number by which `operand` is ordered against `other`. Spectra does not check types
    /// inside a define or a predicate, and there it orders an enum's values as they are listed.
    fn as_ordinal(&self, operand: &Operand, other: &Value) -> Result<Integer, Error> {
        let is_in_definition = !self.expansion_stack.is_empty();
        let ordinal = match &operand.value {
            Value::Int(number) => Some(number.clone()),
            value if is_in_definition => enum_ordinal(value, other),
            _ => None,
        };
        ordinal.ok_or_else(|| self.type_mismatch(operand.expr, "an integer", &operand.value))
    }

    pub(super) fn lower_membership(
        &mut self,
        subject: &Expr,
        members: &[Member],
    ) -> Result<Wire, Error> {
        let mut cases = Vec::new();
        for member in members {
            cases.push(match member {
                Member::Value(value) => self.lower_equality(subject, value)?,
                Member::Range { low, high } => self.lower_between(subject, low, high)?,
            });
        }
        Ok(self.circuit.any(cases))
    }

    fn lower_between(&mut self, subject: &Expr, low: &Expr, high: &Expr) -> Result<Wire, Error> {
        let subject = self.lower_integer(subject)?;
        let low = self.lower_integer(low)?;
        let high = self.lower_integer(high)?;
        let is_below = subject.less_than(&low, self.circuit);
        let is_above = high.less_than(&subject, self.circuit);
        Ok(!self.circuit.any([is_below, is_above]))
    }
}

/// The code of `value`, if it and `other` can be taken for values of the same enum.
fn enum_ordinal(value: &Value, other: &Value) -> Option<Integer> {
    match (value, other) {
        (Value::Enum { names, code }, Value::Enum { names: others, .. }) if names == others => {
            Some(code.clone())
        }
        (Value::Enum { code, .. }, Value::EnumLiteral(_)) => Some(code.clone()),
        (Value::EnumLiteral(literal), Value::Enum { names, .. }) => enum_code(names, literal),
        _ => None,
    }
}
