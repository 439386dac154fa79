//! Gives formulas their meaning: checks names and types, and builds their wires in a [`Circuit`].

mod automaton;
mod expr;
mod formula;
mod generate;
mod integer;
mod value;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub use self::formula::Meaning;
use self::value::Value;
use super::ast::*;
use super::circuit::{Bit, Circuit, Encoded, GeneratorId, Wire};
use super::scope::{File, Scope};
use super::variable::{Domain, Variable};
use crate::base::{Error, limits, nearest};

/// What an expression mentions. Spectra decides several things on the syntax, so this survives simplification.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Mentions {
    next: bool,
    system: bool,
    next_of_system: bool,
    generators: BTreeSet<GeneratorId>,
}

impl Mentions {
    fn add(&mut self, other: &Self) {
        self.next |= other.next;
        self.system |= other.system;
        self.next_of_system |= other.next_of_system;
        self.generators.extend(&other.generators);
    }
}

type Bound = (Value, Mentions);

/// Where an expression stands.
struct Context<'a> {
    file: &'a File,
    locals: Vec<(String, Bound)>,
    /// In a pattern body, which sees no variables or defines.
    sealed: bool,
    /// In a size, bound or index, where `/` works.
    constant: bool,
    /// To the right of an operand that has already decided the result.
    decided: bool,
}

impl<'a> Context<'a> {
    fn top(file: &'a File) -> Self {
        Self {
            file,
            locals: Vec::new(),
            sealed: false,
            constant: false,
            decided: false,
        }
    }
}

/// A scalar domain and the array sizes around it.
type Type = (Domain, Vec<usize>);

pub struct Lowering<'a> {
    scope: &'a Scope,
    circuit: &'a mut Circuit,
    context: Context<'a>,
    mentions: Mentions,
    /// Variables, monitors and defines met so far, by file and name.
    globals: FxHashMap<(&'a str, String), Bound>,
    /// Calls of predicates met so far, so that one which calls another twice does not double the work.
    calls: FxHashMap<(&'a str, String, Vec<Bound>), (Wire, Mentions)>,
    expanding: Vec<String>,
    depth: usize,
    steps: usize,
    has_bad_name: std::cell::Cell<bool>,
}

impl<'a> Lowering<'a> {
    pub fn new(scope: &'a Scope, circuit: &'a mut Circuit) -> Self {
        let (context, mentions) = (Context::top(&scope.main), Mentions::default());
        Self {
            scope,
            circuit,
            context,
            mentions,
            globals: FxHashMap::default(),
            calls: FxHashMap::default(),
            expanding: Vec::new(),
            depth: 0,
            steps: 0,
            has_bad_name: false.into(),
        }
    }

    fn is_slugs(&self) -> bool {
        self.scope.main.document.dialect != Dialect::Spectra
    }

    fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        self.context.file.error(span, message)
    }

    fn unknown<'n>(
        &self,
        span: &Span,
        what: &str,
        name: &str,
        known: impl Iterator<Item = &'n str>,
    ) -> Error {
        self.has_bad_name.set(true);
        let error = self.error(span, format!("unknown {what} `{name}`"));
        match (nearest(name, known), self.scope.missing_imports.first()) {
            (None, Some(path)) => {
                error.with_help(format!("the imported file \"{path}\" was not found"))
            }
            (near, _) => error.suggesting(near),
        }
    }

    fn within<T>(&mut self, context: Context<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Runs `work` and reports what it alone mentions.
    fn apart<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<(T, Mentions), Error> {
        let outer = std::mem::take(&mut self.mentions);
        let result = work(self);
        let inner = std::mem::replace(&mut self.mentions, outer);
        Ok((result?, inner))
    }

    /// Recurses, within the limits on depth and on total size.
    fn descend<T>(
        &mut self,
        span: &Span,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.recurse(span, 1, work)
    }

    fn recurse<T>(
        &mut self,
        span: &Span,
        operators: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.is_slugs() {
            // Nothing unrolls, and a line may be as deep as it is long.
            return stacker::maybe_grow(128 << 10, 2 << 20, || work(self));
        }
        self.steps += 1;
        if self.steps.max(self.circuit.size()) > limits::UNROLLED {
            return Err(self.error(
                span,
                format!(
                    "the specification unrolls to over {} operators",
                    limits::UNROLLED
                ),
            ));
        }
        if (self.depth + operators).max(self.expanding.len()) > limits::EXPANDED_NESTING {
            return Err(self.error(
                span,
                format!(
                    "definitions nest more than {} deep",
                    limits::EXPANDED_NESTING
                ),
            ));
        }
        self.depth += operators;
        let result = stacker::maybe_grow(128 << 10, 2 << 20, || work(self));
        self.depth -= operators;
        result
    }

    /// Expands the definition `name` in `context`, unless it is already being expanded.
    fn expand<T>(
        &mut self,
        (name, span): (&str, &Span),
        context: Context<'a>,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(start) = self.expanding.iter().position(|outer| outer == name) {
            self.has_bad_name.set(true);
            let cycle = format!("{} -> {name}", self.expanding[start..].join(" -> "));
            return Err(self
                .error(span, format!("`{name}` is defined in terms of itself"))
                .with_help(cycle));
        }
        self.expanding.push(name.to_owned());
        let result = self.recurse(span, 0, |this| this.within(context, work));
        self.expanding.pop();
        result
    }

    fn size(&mut self, expr: &Expr) -> Result<i64, Error> {
        let outer = (self.context.constant, self.context.sealed);
        (self.context.constant, self.context.sealed) = (true, false);
        let number = self.integer(expr);
        (self.context.constant, self.context.sealed) = outer;
        match number?.as_constant() {
            Some(value) if value >= 0 => Ok(value),
            _ => Err(self.error(&expr.span, "expected a constant that is 0 or more")),
        }
    }

    fn resolve(&mut self, ty: &TypeExpr) -> Result<Type, Error> {
        let (domain, inner) = match &ty.base {
            BaseType::Boolean => (Domain::Boolean, Vec::new()),
            BaseType::Enum(values) => {
                let mut seen = BTreeSet::new();
                if let Some(twice) = values.iter().find(|value| !seen.insert(&value.text)) {
                    return Err(self.error(
                        &twice.span,
                        format!("the value `{}` is listed twice", twice.text),
                    ));
                }
                (
                    Domain::Enum(values.iter().map(|value| value.text.clone()).collect()),
                    Vec::new(),
                )
            }
            BaseType::Range(from, to) => match (self.size(from)?, self.size(to)?) {
                (low, high) if low > high => {
                    return Err(self.error(&to.span, format!("the range {low}..{high} is empty")));
                }
                (low, high) if high - low >= limits::INTEGER_VALUES => {
                    return Err(
                        self.error(&to.span, "an integer type may have 2^30 values at most")
                    );
                }
                (low, high) => (Domain::Int { low, high }, Vec::new()),
            },
            BaseType::Named(name) => {
                let Some((file, ty)) = self.scope.alias(self.context.file, &name.text) else {
                    let known = self
                        .scope
                        .visible(self.context.file)
                        .flat_map(File::type_names)
                        .chain(["boolean"]);
                    return Err(self.unknown(&name.span, "type", &name.text, known));
                };
                self.expand(
                    (&format!("type {}", name.text), &name.span),
                    Context::top(file),
                    |this| this.resolve(ty),
                )?
            }
        };
        let (mut sizes, mut cells) = (Vec::new(), inner.iter().product::<usize>());
        for size in &ty.sizes {
            sizes.push(self.size(size)? as usize);
            cells = cells.saturating_mul(sizes[sizes.len() - 1]);
            if !(1..=limits::BITS).contains(&cells) || sizes.len() + inner.len() > 16 {
                let message = format!(
                    "an array must have 1 to {} elements, in 16 dimensions at most",
                    limits::BITS
                );
                return Err(self.error(&size.span, message));
            }
        }
        Ok((domain, [sizes, inner].concat()))
    }

    /// The values that a quantifier or a constraint's parameter ranges over.
    pub fn range_of(&mut self, binder: &Binder) -> Result<Domain, Error> {
        match self.resolve(&binder.ty)? {
            (domain, sizes) if sizes.is_empty() && domain.size() as usize <= limits::INSTANCES => {
                Ok(domain)
            }
            _ => Err(self.error(
                &binder.name.span,
                format!("expected a type of at most {} values", limits::INSTANCES),
            )),
        }
    }

    fn fresh_bits(&mut self, count: usize, is_input: bool, span: &Span) -> Result<Vec<Bit>, Error> {
        let first = self.circuit.is_input.len();
        if first + count > limits::BITS {
            return Err(self.error(
                span,
                format!("the variables need more than {} bits", limits::BITS),
            ));
        }
        self.circuit.is_input.resize(first + count, is_input);
        Ok((first..first + count).collect())
    }

    /// Builds an array of the given sizes, asking `cell` for each element by its name.
    fn cells(
        &mut self,
        name: &str,
        sizes: &[usize],
        cell: &mut impl FnMut(&mut Self, &str) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let Some((&size, rest)) = sizes.split_first() else {
            return cell(self, name);
        };
        let cells = (0..size).map(|index| self.cells(&format!("{name}[{index}]"), rest, cell));
        Ok(Value::Array(cells.collect::<Result<_, _>>()?))
    }

    /// Declares a variable, or finds it if another specification in this circuit has.
    fn variable(
        &mut self,
        name: &str,
        span: &Span,
        owner: Owner,
        ty: &TypeExpr,
    ) -> Result<Value, Error> {
        let (domain, sizes) =
            self.within(Context::top(&self.scope.main), |this| this.resolve(ty))?;
        self.cells(name, &sizes, &mut |this, name| {
            let variable = Variable {
                name: name.to_owned(),
                domain: domain.clone(),
                is_input: owner == Owner::Env,
            };
            let bits = match this
                .circuit
                .variable_named(name)
                .map(|index| &this.circuit.variables[index])
            {
                Some(known) if known.variable == variable => known.bits.clone(),
                Some(_) => {
                    return Err(this.error(
                        span,
                        format!("`{name}` has another type or owner in the other file"),
                    ));
                }
                None if this.circuit.variables.len() >= limits::BITS => {
                    return Err(this.error(
                        span,
                        format!("there are more than {} variables", limits::BITS),
                    ));
                }
                None => {
                    let bits = this.fresh_bits(domain.width(), variable.is_input, span)?;
                    let in_range = value::in_range(&bits, &domain, this.circuit);
                    this.circuit
                        .variable_named
                        .insert(name.to_owned(), this.circuit.variables.len());
                    this.circuit.variables.push(Encoded {
                        variable,
                        bits: bits.clone(),
                        in_range,
                    });
                    bits
                }
            };
            Ok(Value::stored_in(&bits, &domain, this.circuit))
        })
    }

    /// Declares every variable, in the order of the file.
    pub fn declare_variables(&mut self) -> Result<(), Error> {
        for (name, definition) in &self.scope.main.document.definitions {
            if let Definition::Variable(..) = definition {
                self.lookup(&name.text, &name.span)?;
            }
        }
        Ok(())
    }

    /// Finds unknown names and cycles in the defines that no constraint uses. Spectra lets their types pass.
    pub fn check_defines(&mut self) -> Result<(), Error> {
        for (name, definition) in &self.scope.main.document.definitions {
            if let Definition::Define(..) = definition
                && let Err(error) = self.lookup(&name.text, &name.span)
                && self.has_bad_name.get()
            {
                return Err(error);
            }
        }
        Ok(())
    }

    /// The wire of a Boolean expression on its own.
    pub fn condition(&mut self, expr: &Expr) -> Result<Wire, Error> {
        // It may be a part of a formula, cut off from the operand that excused an impossible comparison.
        self.context.decided = true;
        self.boolean(expr)
    }
}
