//! Names, operators and their types.

use super::integer::Integer;
use super::value::Value;
use super::{Bound, Context, Lowering, Mentions};
use crate::base::{Error, counted, nearest};
use crate::spec::ast::*;
use crate::spec::circuit::Wire;
use crate::spec::scope::File;
use crate::spec::variable::Domain;

impl Lowering<'_> {
    fn mismatch(&self, expr: &Expr, expected: &str, found: &Value) -> Error {
        self.error(
            &expr.span,
            format!("expected {expected}, found {}", found.describe()),
        )
    }

    pub(super) fn boolean(&mut self, expr: &Expr) -> Result<Wire, Error> {
        match self.value(expr)? {
            Value::Bool(wire) => Ok(wire),
            other => Err(self.mismatch(expr, "a Boolean", &other)),
        }
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Result<Integer, Error> {
        match self.value(expr)? {
            Value::Int(number) => Ok(number),
            other => Err(self.mismatch(expr, "an integer", &other)),
        }
    }

    fn value(&mut self, expr: &Expr) -> Result<Value, Error> {
        let is_operator = !matches!(expr.kind, Kind::Name(_));
        self.recurse(&expr.span, is_operator.into(), |this| this.operator(expr))
    }

    fn operator(&mut self, expr: &Expr) -> Result<Value, Error> {
        Ok(match &expr.kind {
            Kind::Bool(value) => Value::Bool(Wire::constant(*value)),
            Kind::Int(value) => Value::Int(Integer::constant(*value)),
            Kind::Name(name) => self.lookup(name, &expr.span)?,
            Kind::Defined(_, body) | Kind::Spelled(_, body) => self.value(body)?,
            Kind::Index(array, index) => self.element(array, index)?,
            Kind::Call(name, arguments) => Value::Bool(self.call(name, arguments, &expr.span)?),
            Kind::Unary(Unary::Not, operand) => Value::Bool(!self.boolean(operand)?),
            Kind::Unary(Unary::Negate, operand) => {
                Value::Int(Integer::constant(0).subtract(&self.integer(operand)?, self.circuit))
            }
            Kind::Unary(Unary::Next, operand) => {
                let (value, inner) = self.apart(|this| this.value(operand))?;
                if inner.next {
                    return Err(self.error(&expr.span, "`next` cannot stand inside `next`"));
                }
                self.mentions.add(&Mentions {
                    next: true,
                    next_of_system: inner.system,
                    ..inner
                });
                value.primed(self.circuit)
            }
            Kind::Unary(..) | Kind::Binary(Binary::Since | Binary::Triggered, ..) => {
                Value::Bool(self.past(expr)?)
            }
            Kind::Binary(operator, left, right) => {
                self.binary(*operator, left, right, &expr.span)?
            }
            Kind::And(operands) => {
                Value::Bool(self.chain(operands.iter().map(|operand| (operand, false)))?)
            }
            Kind::Or(operands) => {
                Value::Bool(!self.chain(operands.iter().map(|operand| (operand, true)))?)
            }
            Kind::Quantified {
                universal,
                binder,
                body,
            } => {
                let (domain, mut instances) = (self.range_of(binder)?, Vec::new());
                for code in 0..domain.size() {
                    let bound = (Value::constant(&domain, code), Mentions::default());
                    self.context.locals.push((binder.name.text.clone(), bound));
                    instances.push(self.boolean(body)?.inverted_if(!universal));
                    self.context.locals.pop();
                }
                Value::Bool(self.circuit.all(instances).inverted_if(!universal))
            }
            Kind::In {
                negated,
                subject,
                members,
            } => Value::Bool(self.among(subject, members)?.inverted_if(*negated)),
            Kind::Reduce(reduction, array) => self.reduce(*reduction, array)?,
            Kind::Table(cells) => Value::Array(
                cells
                    .iter()
                    .map(|cell| self.value(cell))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }

    /// The conjunction of the operands, each inverted if its flag is set.
    fn chain<'e>(
        &mut self,
        operands: impl Iterator<Item = (&'e Expr, bool)>,
    ) -> Result<Wire, Error> {
        let (outer, mut wires) = (self.context.decided, Vec::new());
        for (operand, invert) in operands {
            let wire = self.boolean(operand)?.inverted_if(invert);
            self.context.decided |= wire == Wire::FALSE || wires.last() == Some(&!wire);
            wires.push(wire);
        }
        self.context.decided = outer;
        Ok(self.circuit.all(wires))
    }

    pub(super) fn lookup(&mut self, name: &str, span: &Span) -> Result<Value, Error> {
        let local = self
            .context
            .locals
            .iter()
            .rev()
            .find(|local| local.0 == name)
            .map(|local| local.1.clone());
        let (value, mentions) = match local {
            Some(bound) => bound,
            None => self.global(name, span)?,
        };
        self.mentions.add(&mentions);
        Ok(value)
    }

    fn global(&mut self, name: &str, span: &Span) -> Result<Bound, Error> {
        let here = self.context.file;
        let is_symbol = self
            .scope
            .visible(here)
            .any(|file| file.has_enum_value(name));
        let Some((file, definition)) = self
            .scope
            .declared(here, name)
            .filter(|_| !self.context.sealed)
        else {
            if is_symbol {
                return Ok((Value::Symbol(name.to_owned()), Mentions::default()));
            }
            let locals = self.context.locals.iter().map(|local| local.0.as_str());
            return Err(match self.scope.declared(here, name) {
                Some(_) => self.error(
                    span,
                    format!("a pattern cannot see `{name}`: pass it as an argument"),
                ),
                None => self.unknown(span, "variable", name, here.names().chain(locals)),
            });
        };
        let key = (file.name.as_str(), name.to_owned());
        if let Some(known) = self.globals.get(&key) {
            return Ok(known.clone());
        }
        let bound = match definition {
            Definition::Variable(owner, ty) => {
                let value = self.expand((name, span), Context::top(file), |this| {
                    this.variable(name, span, *owner, ty)
                })?;
                (
                    value,
                    Mentions {
                        system: *owner != Owner::Env,
                        ..Mentions::default()
                    },
                )
            }
            Definition::Define(_, body) if self.is_slugs() => {
                self.apart(|this| this.value(body))?
            }
            Definition::Define(_, body) => {
                let Context {
                    constant, decided, ..
                } = self.context;
                let context = Context {
                    constant,
                    decided,
                    ..Context::top(file)
                };
                self.apart(|this| this.expand((name, span), context, |this| this.value(body)))?
            }
            Definition::Monitor(..) => return self.monitor(name, span, definition),
            _ if is_symbol => return Ok((Value::Symbol(name.to_owned()), Mentions::default())),
            _ => {
                return Err(self.error(
                    span,
                    format!("`{name}` is not a value; is its argument list missing?"),
                ));
            }
        };
        self.globals.insert(key, bound.clone());
        Ok(bound)
    }

    fn call(&mut self, name: &str, arguments: &[Expr], span: &Span) -> Result<Wire, Error> {
        let Some((file, Definition::Predicate(parameters, body))) =
            self.scope.declared(self.context.file, name)
        else {
            return Err(match name {
                _ if self.scope.pattern(name).is_some() => self.error(
                    span,
                    format!("the pattern `{name}` must be the whole constraint, with no prefix"),
                ),
                "F" => self.error(
                    span,
                    "`F` is read only in the forms `G(a -> F(b))` and `G(F(b))`",
                ),
                "X" => self
                    .error(span, "Spectra has no `X`")
                    .with_help("write `next(..)`"),
                _ => self.unknown(
                    span,
                    "predicate or pattern",
                    name,
                    self.scope.visible(self.context.file).flat_map(File::names),
                ),
            });
        };
        self.check_arity(name, parameters.len(), arguments.len(), span)?;
        let mut context = Context {
            decided: self.context.decided,
            ..Context::top(file)
        };
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let bound = self.apart(|this| this.value(argument))?;
            let (domain, sizes) =
                self.within(Context::top(file), |this| this.resolve(&parameter.ty))?;
            let fits = match (&bound.0, &domain) {
                (Value::Array(_), _) => !sizes.is_empty(),
                (Value::Bool(_), Domain::Boolean) | (Value::Int(_), Domain::Int { .. }) => true,
                (Value::Enum(given, _), Domain::Enum(wanted)) => given == wanted,
                (Value::Symbol(given), Domain::Enum(wanted)) => wanted.contains(given),
                _ => false,
            };
            if !fits {
                return Err(self.mismatch(
                    argument,
                    &format!("a value of type {}", parameter.ty),
                    &bound.0,
                ));
            }
            context.locals.push((parameter.name.text.clone(), bound));
        }
        let key = (
            file.name.as_str(),
            name.to_owned(),
            context.locals.iter().map(|local| local.1.clone()).collect(),
        );
        let known = self.calls.get(&key).cloned();
        let result = known.map_or_else(
            || self.apart(|this| this.expand((name, span), context, |this| this.boolean(body))),
            Ok,
        )?;
        self.mentions.add(&result.1);
        Ok(self.calls.entry(key).or_insert(result).0)
    }

    pub(super) fn check_arity(
        &self,
        name: &str,
        wanted: usize,
        given: usize,
        span: &Span,
    ) -> Result<(), Error> {
        if wanted == given {
            return Ok(());
        }
        Err(self.error(
            span,
            format!(
                "`{name}` takes {}, not {given}",
                counted(wanted, "argument")
            ),
        ))
    }

    fn array(&mut self, expr: &Expr) -> Result<std::rc::Rc<[Value]>, Error> {
        match self.value(expr)? {
            Value::Array(cells) => Ok(cells),
            other => Err(self.mismatch(expr, "an array", &other)),
        }
    }

    fn element(&mut self, array: &Expr, index: &Expr) -> Result<Value, Error> {
        let cells = self.array(array)?;
        let outer = std::mem::replace(&mut self.context.constant, true);
        let position = self.integer(index)?;
        self.context.constant = outer;
        if position.low < 0 || position.high >= cells.len() as i64 {
            let outside = if position.low < 0 {
                position.low
            } else {
                position.high
            };
            let message = format!(
                "this index can be {outside}, but `{array}` has indices 0 to {}",
                cells.len() - 1
            );
            return Err(self.error(&index.span, message));
        }
        let mut chosen = cells[position.high as usize].clone();
        for case in position.low..position.high {
            let is_case = position.equals(&Integer::constant(case), self.circuit);
            let merged = cells[case as usize].choose(is_case, &chosen, self.circuit);
            chosen = merged.ok_or_else(|| {
                self.error(
                    &array.span,
                    "a variable index needs Boolean or integer entries",
                )
            })?;
        }
        Ok(chosen)
    }

    fn reduce(&mut self, reduction: Reduction, array: &Expr) -> Result<Value, Error> {
        let mut cells = self.array(array)?.to_vec();
        while let Some(Value::Array(_)) = cells.first() {
            cells = cells
                .iter()
                .flat_map(|row| {
                    if let Value::Array(row) = row {
                        &row[..]
                    } else {
                        &[]
                    }
                })
                .cloned()
                .collect();
        }
        let start = match reduction {
            Reduction::All | Reduction::Any => {
                Value::Bool(Wire::constant(reduction == Reduction::All))
            }
            Reduction::Sum | Reduction::Prod => {
                Value::Int(Integer::constant((reduction == Reduction::Prod).into()))
            }
            Reduction::Min | Reduction::Max => {
                cells.first().cloned().unwrap_or(Value::Bool(Wire::FALSE))
            }
        };
        cells
            .into_iter()
            .try_fold(start, |so_far, cell| match (reduction, &so_far, &cell) {
                (Reduction::All, Value::Bool(a), Value::Bool(b)) => {
                    Ok(Value::Bool(self.circuit.all([*a, *b])))
                }
                (Reduction::Any, Value::Bool(a), Value::Bool(b)) => {
                    Ok(Value::Bool(self.circuit.any([*a, *b])))
                }
                (Reduction::Sum, Value::Int(a), Value::Int(b)) => {
                    self.arithmetic(Binary::Add, a, b, &array.span)
                }
                (Reduction::Prod, Value::Int(a), Value::Int(b)) => {
                    self.arithmetic(Binary::Mul, a, b, &array.span)
                }
                (Reduction::Min | Reduction::Max, Value::Int(a), Value::Int(b)) => {
                    let first = a
                        .less(b, self.circuit)
                        .inverted_if(reduction == Reduction::Max);
                    Ok(Value::Int(a.choose(first, b, self.circuit)))
                }
                _ => Err(self.error(
                    &array.span,
                    format!("this function does not apply to {}", cell.describe()),
                )),
            })
    }

    fn among(&mut self, subject: &Expr, members: &[(Expr, Option<Expr>)]) -> Result<Wire, Error> {
        let mut cases = Vec::new();
        for (first, last) in members {
            cases.push(match last {
                None => self.equal(subject, first)?,
                Some(last) => {
                    let (value, first, last) = (
                        self.integer(subject)?,
                        self.integer(first)?,
                        self.integer(last)?,
                    );
                    let outside = [
                        value.less(&first, self.circuit),
                        last.less(&value, self.circuit),
                    ];
                    !self.circuit.any(outside)
                }
            });
        }
        Ok(self.circuit.any(cases))
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        span: &Span,
    ) -> Result<Value, Error> {
        Ok(Value::Bool(match operator {
            Binary::Implies => !self.chain([(left, false), (right, true)].into_iter())?,
            Binary::Iff | Binary::Xor => {
                let (a, b) = (self.boolean(left)?, self.boolean(right)?);
                self.circuit.xor(a, b).inverted_if(operator == Binary::Iff)
            }
            Binary::Eq | Binary::Ne => self.equal(left, right)?.inverted_if(operator == Binary::Ne),
            _ => {
                let (a, b) = self.numbers(operator, left, right)?;
                match operator {
                    Binary::Lt | Binary::Ge => {
                        a.less(&b, self.circuit).inverted_if(operator == Binary::Ge)
                    }
                    Binary::Gt | Binary::Le => {
                        b.less(&a, self.circuit).inverted_if(operator == Binary::Le)
                    }
                    _ => return self.arithmetic(operator, &a, &b, span),
                }
            }
        }))
    }

    /// Inside a define or predicate, where Spectra does not check types, enums are ordered as they are listed.
    fn numbers(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
    ) -> Result<(Integer, Integer), Error> {
        let (a, b) = (self.value(left)?, self.value(right)?);
        let may_order = operator.tightness() == Tightness::Compare && !self.expanding.is_empty();
        let number = |expr: &Expr, value: &Value, other: &Value| match (value, other) {
            (Value::Int(number), _) => Ok(number.clone()),
            (Value::Enum(names, position), Value::Enum(others, _))
                if may_order && names == others =>
            {
                Ok(position.clone())
            }
            (Value::Enum(_, position), Value::Symbol(_)) if may_order => Ok(position.clone()),
            (Value::Symbol(name), Value::Enum(names, _))
                if may_order
                    && let Some(position) = names.iter().position(|known| known == name) =>
            {
                Ok(Integer::constant(position as i64))
            }
            _ => Err(self.mismatch(expr, "an integer", value)),
        };
        Ok((number(left, &a, &b)?, number(right, &b, &a)?))
    }

    fn arithmetic(
        &mut self,
        operator: Binary,
        a: &Integer,
        b: &Integer,
        span: &Span,
    ) -> Result<Value, Error> {
        let result = match operator {
            Binary::Add => Some(a.add(b, self.circuit)),
            Binary::Sub => Some(a.subtract(b, self.circuit)),
            Binary::Mul => a.multiply(b, self.circuit),
            _ if b.low <= 0 => return Err(self.error(span, "the divisor could be 0 or less")),
            Binary::Mod => Some(a.modulo(b, self.circuit)),
            _ => match (a.as_constant(), b.as_constant()) {
                (Some(a), Some(b)) if self.context.constant => Some(Integer::constant(a / b)),
                _ => {
                    return Err(self.error(
                        span,
                        "`/` works only on constants in sizes, bounds and indices",
                    ));
                }
            },
        };
        let result = result.filter(|result| !result.is_too_large());
        result
            .map(Value::Int)
            .ok_or_else(|| self.error(span, "this value could be larger than 2^60"))
    }

    fn equal(&mut self, left: &Expr, right: &Expr) -> Result<Wire, Error> {
        let (mut a, mut b) = ((left, self.value(left)?), (right, self.value(right)?));
        if matches!(b.1, Value::Enum(..))
            || matches!(&a.1, Value::Int(n) if n.as_constant().is_some())
        {
            std::mem::swap(&mut a, &mut b);
        }
        // An enum value wins over a variable or define of the same name.
        if let (Value::Enum(names, _), Kind::Name(name), false) = (
            &a.1,
            &b.0.kind,
            matches!(b.1, Value::Enum(..) | Value::Symbol(_)),
        ) && names.contains(name)
        {
            b.1 = Value::Symbol(name.clone());
        }
        match (&a.1, &b.1) {
            (Value::Bool(x), Value::Bool(y)) => Ok(self.circuit.iff(*x, *y)),
            (Value::Symbol(x), Value::Symbol(y)) => Ok(Wire::constant(x == y)),
            (Value::Enum(names, x), Value::Enum(others, y)) if names == others => {
                Ok(x.equals(y, self.circuit))
            }
            (Value::Enum(..), Value::Enum(..)) => {
                Err(self.error(&right.span, "these enums have different values"))
            }
            (Value::Enum(names, x), Value::Symbol(name)) => match names
                .iter()
                .position(|known| known == name)
            {
                Some(position) => Ok(x.equals(&Integer::constant(position as i64), self.circuit)),
                None => Err(self
                    .error(&b.0.span, format!("`{name}` is not a value of `{}`", a.0))
                    .suggesting(nearest(name, names.iter().map(String::as_str)))),
            },
            (Value::Int(x), Value::Int(y)) => match y.as_constant() {
                Some(k)
                    if !(x.low..=x.high).contains(&k)
                        && x.low < x.high
                        && self.must_be_in_range(a.0, b.0) =>
                {
                    Err(self.error(
                        &b.0.span,
                        format!(
                            "{k} is outside the range {}..{} of `{}`",
                            x.low, x.high, a.0
                        ),
                    ))
                }
                _ => Ok(x.equals(y, self.circuit)),
            },
            (x, y) => Err(self.mismatch(b.0, x.describe(), y)),
        }
    }

    /// Spectra refuses to compare a bare variable with a literal that it cannot equal.
    fn must_be_in_range(&self, variable: &Expr, literal: &Expr) -> bool {
        !self.context.decided
            && !self.is_slugs()
            && self.bare_variable(variable).is_some()
            && matches!(literal.kind, Kind::Int(_) | Kind::Name(_))
    }

    /// The owner of `expr`, if it is a declared variable or an element of one.
    pub(super) fn bare_variable(&self, expr: &Expr) -> Option<Owner> {
        match &expr.kind {
            Kind::Index(array, _) => self.bare_variable(array),
            Kind::Name(name) if self.context.locals.iter().all(|local| local.0 != *name) => {
                match self.context.file.definition(name)? {
                    Definition::Variable(owner, _) => Some(*owner),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
