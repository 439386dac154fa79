//! Evaluates types as they are written: follows aliases, and computes bounds and array sizes.

use itertools::Itertools;

use super::Lowering;
use super::context::Context;
use super::value::Value;
use crate::base::{Error, limits};
use crate::spec::ast::{BaseType, Binder, Expr, Name, TypeExpr};
use crate::spec::scope::ParsedFile;
use crate::spec::variable::Domain;

const MOST_DIMENSIONS: usize = 16;

/// A scalar, or an array of scalars.
pub struct Type {
    pub domain: Domain,
    /// Outermost first. A scalar has none.
    pub sizes: Vec<usize>,
}

impl Type {
    fn scalar(domain: Domain) -> Self {
        Self {
            domain,
            sizes: Vec::new(),
        }
    }

    fn element_count(&self) -> usize {
        self.sizes.iter().product()
    }

    /// The number of bits that a variable of this type takes.
    pub fn width(&self) -> usize {
        self.domain.width() * self.element_count()
    }

    /// Whether `value` may be passed for a parameter of this type. The range of an integer is not
    /// checked, nor the shape of an array.
    pub fn accepts(&self, value: &Value) -> bool {
        match (value, &self.domain) {
            (Value::Array(_), _) => !self.sizes.is_empty(),
            (Value::Bool(_), Domain::Boolean) | (Value::Int(_), Domain::Int { .. }) => true,
            (Value::Enum { names, .. }, Domain::Enum(wanted)) => names == wanted,
            (Value::EnumLiteral(name), Domain::Enum(wanted)) => wanted.contains(name),
            _ => false,
        }
    }
}

impl Lowering<'_> {
    /// The values that a quantified variable or a constraint's parameter ranges over.
    pub fn binder_domain(&mut self, binder: &Binder) -> Result<Domain, Error> {
        let ty = self.evaluate_type(&binder.ty)?;
        if !ty.sizes.is_empty() || ty.domain.size() as usize > limits::INSTANCES {
            let message = format!("expected a type of at most {} values", limits::INSTANCES);
            return Err(self.error(&binder.name.span, message));
        }
        Ok(ty.domain)
    }

    pub fn evaluate_type(&mut self, ty: &TypeExpr) -> Result<Type, Error> {
        let base = match &ty.base {
            BaseType::Boolean => Type::scalar(Domain::Boolean),
            BaseType::Enum(values) => Type::scalar(self.enum_domain(values)?),
            BaseType::Range(low, high) => Type::scalar(self.range_domain(low, high)?),
            BaseType::Named(name) => self.evaluate_alias(name)?,
        };
        self.array_type(base, &ty.sizes)
    }

    fn enum_domain(&self, values: &[Name]) -> Result<Domain, Error> {
        if let Some(repeat) = values.iter().duplicates_by(|value| &value.text).next() {
            let message = format!("the value `{}` is listed twice", repeat.text);
            return Err(self.error(&repeat.span, message));
        }
        let names = values.iter().map(|value| value.text.clone()).collect();
        Ok(Domain::Enum(names))
    }

    fn range_domain(&mut self, low_bound: &Expr, high_bound: &Expr) -> Result<Domain, Error> {
        let low = self.natural_constant(low_bound)?;
        let high = self.natural_constant(high_bound)?;
        if low > high {
            let message = format!("the range {low}..{high} is empty");
            return Err(self.error(&high_bound.span, message));
        }
        if high - low >= limits::INTEGER_VALUES {
            let message = "an integer type may have 2^30 values at most";
            return Err(self.error(&high_bound.span, message));
        }
        Ok(Domain::Int { low, high })
    }

    fn evaluate_alias(&mut self, name: &Name) -> Result<Type, Error> {
        let here = self.context.file;
        let Some(alias) = self.scope.resolve_type(here, &name.text) else {
            let aliases = self
                .scope
                .visible_files(here)
                .flat_map(ParsedFile::type_names);
            let known = aliases.chain(["boolean"]);
            return Err(self.unknown_name(&name.span, "type", &name.text, known));
        };
        // A define may have the same name as a type, and that is no cycle.
        let qualified_name = format!("type {}", name.text);
        let context = Context::top_level(alias.file);
        self.expand(&qualified_name, &name.span, context, |this| {
            this.evaluate_type(alias.item)
        })
    }

    /// An array of `element`, which may itself be an array if it comes from an alias.
    fn array_type(&mut self, element: Type, size_exprs: &[Expr]) -> Result<Type, Error> {
        let mut sizes = Vec::new();
        let mut element_count = element.element_count();
        for size_expr in size_exprs {
            let size = self.natural_constant(size_expr)? as usize;
            sizes.push(size);
            element_count = element_count.saturating_mul(size);
            let dimensions = sizes.len() + element.sizes.len();
            if !(1..=limits::BITS).contains(&element_count) || dimensions > MOST_DIMENSIONS {
                let message = format!(
                    "an array must have 1 to {} elements, in {MOST_DIMENSIONS} dimensions at most",
                    limits::BITS
                );
                return Err(self.error(&size_expr.span, message));
            }
        }
        sizes.extend(element.sizes);
        Ok(Type {
            domain: element.domain,
            sizes,
        })
    }

    /// Evaluates a size, a bound or a count. It may use defines even within a pattern.
    pub fn natural_constant(&mut self, expr: &Expr) -> Result<i64, Error> {
        let allowed_division = std::mem::replace(&mut self.context.allows_division, true);
        let hid_globals = std::mem::replace(&mut self.context.hides_globals, false);
        let number = self.lower_integer(expr);
        self.context.allows_division = allowed_division;
        self.context.hides_globals = hid_globals;
        match number?.as_constant() {
            Some(value) if value >= 0 => Ok(value),
            _ => Err(self.error(&expr.span, "expected a constant that is 0 or more")),
        }
    }
}
