//! Lowers expressions: the dispatch on their kind, and the Boolean and arithmetic operators.

use super::context::{Lowered, Mentions};
use super::integer::Integer;
use super::value::Value;
use super::{Lowering, Nesting};
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::circuit::Wire;

/// An operand of a conjunction. `|` and `->` are lowered as negated conjunctions.
enum Conjunct<'e> {
    Positive(&'e Expr),
    Negative(&'e Expr),
}

impl Lowering<'_> {
    /// Lowers a Boolean expression that is not a whole formula.
    pub fn lower_condition(&mut self, expr: &Expr) -> Result<Wire, Error> {
        // It may have been cut from a formula in which it was short-circuited.
        self.context.is_short_circuited = true;
        self.lower_boolean(expr)
    }

    pub(super) fn lower_boolean(&mut self, expr: &Expr) -> Result<Wire, Error> {
        match self.lower_value(expr)? {
            Value::Bool(wire) => Ok(wire),
            other => Err(self.type_mismatch(expr, "a Boolean", &other)),
        }
    }

    pub(super) fn lower_integer(&mut self, expr: &Expr) -> Result<Integer, Error> {
        match self.lower_value(expr)? {
            Value::Int(number) => Ok(number),
            other => Err(self.type_mismatch(expr, "an integer", &other)),
        }
    }

    pub(super) fn type_mismatch(&self, expr: &Expr, expected: &str, found: &Value) -> Error {
        let message = format!("expected {expected}, found {}", found.describe_type());
        self.error(&expr.span, message)
    }

    /// Lowers an expression of any type.
    pub(super) fn lower_value(&mut self, expr: &Expr) -> Result<Value, Error> {
        let nesting = match expr.kind {
            ExprKind::Name(_) => Nesting::Name,
            _ => Nesting::Operator,
        };
        self.recurse(&expr.span, nesting, |this| this.lower_by_kind(expr))
    }

    fn lower_by_kind(&mut self, expr: &Expr) -> Result<Value, Error> {
        let span = &expr.span;
        match &expr.kind {
            ExprKind::Bool(value) => Ok(Value::Bool(Wire::constant(*value))),
            ExprKind::Int(value) => Ok(Value::Int(Integer::constant(*value))),
            ExprKind::Name(name) => self.lower_name(name, span),
            ExprKind::Defined(_, body) | ExprKind::Spelled(_, body) => self.lower_value(body),
            ExprKind::Declared(declaration) => {
                let lowered =
                    self.lower_monitor(&declaration.name, span, &declaration.definition)?;
                self.mentions.add(&lowered.mentions);
                Ok(lowered.value)
            }
            ExprKind::Call(name, arguments) => {
                self.lower_call(name, arguments, span).map(Value::Bool)
            }
            ExprKind::Unary(operator, operand) => self.lower_unary(*operator, operand, span),
            ExprKind::Binary(operator, left, right) => {
                self.lower_binary(*operator, left, right, span)
            }
            ExprKind::And(operands) => {
                let all_hold = self.lower_conjunction(operands.iter().map(Conjunct::Positive))?;
                Ok(Value::Bool(all_hold))
            }
            ExprKind::Or(operands) => {
                let all_fail = self.lower_conjunction(operands.iter().map(Conjunct::Negative))?;
                Ok(Value::Bool(!all_fail))
            }
            ExprKind::Quantified {
                quantifier,
                binder,
                body,
            } => Ok(Value::Bool(self.lower_quantifier(
                *quantifier,
                binder,
                body,
            )?)),
            ExprKind::In {
                is_negated,
                subject,
                members,
            } => {
                let is_member = self.lower_membership(subject, members)?;
                Ok(Value::Bool(is_member.inverted_if(*is_negated)))
            }
            ExprKind::Index(array, index) => self.lower_element(array, index),
            ExprKind::Reduce(reduction, array) => self.lower_reduction(*reduction, array),
            ExprKind::Table(cells) => self.lower_table(cells),
        }
    }

    fn lower_unary(
        &mut self,
        operator: Unary,
        operand: &Expr,
        span: &Span,
    ) -> Result<Value, Error> {
        let wire = match operator {
            Unary::Not => !self.lower_boolean(operand)?,
            Unary::Prev => self.lower_prev(operand, span)?,
            Unary::Once => self.lower_once(operand, span)?,
            Unary::Historically => self.lower_historically(operand, span)?,
            Unary::Next => return self.lower_next(operand, span),
            Unary::Negate => {
                let number = self.lower_integer(operand)?;
                let negated = Integer::constant(0).subtract(&number, self.circuit);
                return Ok(Value::Int(negated));
            }
        };
        Ok(Value::Bool(wire))
    }

    fn lower_next(&mut self, operand: &Expr, span: &Span) -> Result<Value, Error> {
        let Lowered { value, mentions } =
            self.collect_mentions(|this| this.lower_value(operand))?;
        if mentions.next {
            return Err(self.error(span, "`next` cannot stand inside `next`"));
        }
        self.mentions.add(&Mentions {
            next: true,
            next_of_system_variable: mentions.system_variable,
            ..mentions
        });
        Ok(value.primed(self.circuit))
    }

    fn lower_binary(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        span: &Span,
    ) -> Result<Value, Error> {
        let wire = match operator {
            Binary::Implies => {
                !self.lower_conjunction([Conjunct::Positive(left), Conjunct::Negative(right)])?
            }
            Binary::Xor => self.lower_xor(left, right)?,
            Binary::Iff => !self.lower_xor(left, right)?,
            Binary::Eq => self.lower_equality(left, right)?,
            Binary::Ne => !self.lower_equality(left, right)?,
            Binary::Lt | Binary::Le | Binary::Gt | Binary::Ge => {
                self.lower_ordering(operator, left, right)?
            }
            Binary::Since | Binary::Triggered => self.lower_since(operator, left, right, span)?,
            Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Mod => {
                return self.lower_arithmetic(operator, left, right, span);
            }
        };
        Ok(Value::Bool(wire))
    }

    fn lower_conjunction<'e>(
        &mut self,
        conjuncts: impl IntoIterator<Item = Conjunct<'e>>,
    ) -> Result<Wire, Error> {
        let was_short_circuited = self.context.is_short_circuited;
        let mut wires = Vec::new();
        for conjunct in conjuncts {
            let wire = match conjunct {
                Conjunct::Positive(expr) => self.lower_boolean(expr)?,
                Conjunct::Negative(expr) => !self.lower_boolean(expr)?,
            };
            let contradicts_previous = wires.last() == Some(&!wire);
            if wire == Wire::FALSE || contradicts_previous {
                self.context.is_short_circuited = true;
            }
            wires.push(wire);
        }
        self.context.is_short_circuited = was_short_circuited;
        Ok(self.circuit.all(wires))
    }

    fn lower_xor(&mut self, left: &Expr, right: &Expr) -> Result<Wire, Error> {
        let left = self.lower_boolean(left)?;
        let right = self.lower_boolean(right)?;
        Ok(self.circuit.xor(left, right))
    }

    /// Unrolls a quantifier into a conjunction or a disjunction.
    fn lower_quantifier(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        body: &Expr,
    ) -> Result<Wire, Error> {
        let domain = self.binder_domain(binder)?;
        let mut instances = Vec::new();
        for code in 0..domain.size() {
            let value = Lowered::constant(Value::constant(&domain, code));
            self.context.push_local(&binder.name.text, value);
            instances.push(self.lower_boolean(body)?);
            self.context.pop_local();
        }
        Ok(match quantifier {
            Quantifier::Forall => self.circuit.all(instances),
            Quantifier::Exists => self.circuit.any(instances),
        })
    }

    fn lower_arithmetic(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        span: &Span,
    ) -> Result<Value, Error> {
        let left_value = self.lower_value(left)?;
        let right_value = self.lower_value(right)?;
        let Value::Int(a) = &left_value else {
            return Err(self.type_mismatch(left, "an integer", &left_value));
        };
        let Value::Int(b) = &right_value else {
            return Err(self.type_mismatch(right, "an integer", &right_value));
        };
        self.apply_arithmetic(operator, a, b, span)
    }

    pub(super) fn apply_arithmetic(
        &mut self,
        operator: Binary,
        a: &Integer,
        b: &Integer,
        span: &Span,
    ) -> Result<Value, Error> {
        if matches!(operator, Binary::Mod | Binary::Div) && b.low <= 0 {
            return Err(self.error(span, "the divisor could be 0 or less"));
        }
        let result = match operator {
            Binary::Add => Some(a.add(b, self.circuit)),
            Binary::Sub => Some(a.subtract(b, self.circuit)),
            Binary::Mul => a.multiply(b, self.circuit),
            Binary::Mod => Some(a.modulo(b, self.circuit)),
            Binary::Div => Some(self.divide_constants(a, b, span)?),
            _ => unreachable!("`{operator}` is not arithmetic"),
        };
        match result {
            Some(number) if !number.is_too_large() => Ok(Value::Int(number)),
            _ => Err(self.error(span, "this value could be larger than 2^60")),
        }
    }

    fn divide_constants(&self, a: &Integer, b: &Integer, span: &Span) -> Result<Integer, Error> {
        if self.context.allows_division
            && let Some(dividend) = a.as_constant()
            && let Some(divisor) = b.as_constant()
        {
            return Ok(Integer::constant(dividend / divisor));
        }
        let message = "`/` works only on constants in sizes, bounds and indices";
        Err(self.error(span, message))
    }
}
