//! Lowers names and predicate calls. Each define, and each call with given arguments, is lowered
//! only once.

use super::Lowering;
use super::context::{Context, Lowered, Mentions};
use super::value::Value;
use crate::base::{Error, closest_spelling, counted};
use crate::spec::ast::{Binder, Definition, Expr, Owner, Span};
use crate::spec::circuit::Wire;
use crate::spec::scope::{ParsedFile, Resolved};

/// A name with the file that declares it.
#[derive(PartialEq, Eq, Hash)]
pub struct GlobalName<'a> {
    file_name: &'a str,
    name: String,
}

impl<'a> GlobalName<'a> {
    pub fn new(file: &'a ParsedFile, name: &str) -> Self {
        Self {
            file_name: &file.name,
            name: name.to_owned(),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
pub struct CallKey<'a> {
    predicate: GlobalName<'a>,
    arguments: Vec<Lowered<Value>>,
}

impl<'a> Lowering<'a> {
    /// Reports unknown names and cycles in defines that no constraint uses. Other errors in them
    /// are ignored, as Spectra ignores them.
    pub fn check_unused_defines(&mut self) -> Result<(), Error> {
        for (name, definition) in &self.scope.main.document.definitions {
            if !matches!(definition, Definition::Define(..)) {
                continue;
            }
            let result = self.lower_name(&name.text, &name.span);
            if self.has_name_error.get() {
                result?;
            }
        }
        Ok(())
    }

    pub(super) fn lower_name(&mut self, name: &str, span: &Span) -> Result<Value, Error> {
        let lowered = match self.context.local(name) {
            Some(local) => local.clone(),
            None => self.lower_global(name, span)?,
        };
        self.mentions.add(&lowered.mentions);
        Ok(lowered.value)
    }

    fn lower_global(&mut self, name: &str, span: &Span) -> Result<Lowered<Value>, Error> {
        let Some(Resolved { file, item }) = self.scope.resolve(self.context.file, name) else {
            return self.enum_literal(name).ok_or_else(|| {
                let known = self.context.file.names().chain(self.context.local_names());
                self.unknown_name(span, "variable", name, known)
            });
        };
        if self.context.hides_globals {
            return self.enum_literal(name).ok_or_else(|| {
                let message = format!("a pattern cannot see `{name}`: pass it as an argument");
                self.error(span, message)
            });
        }
        let key = GlobalName::new(file, name);
        if let Some(known) = self.globals.get(&key) {
            return Ok(known.clone());
        }
        let lowered = match item {
            Definition::Variable(owner, ty) => {
                let value = self.expand(name, span, Context::top_level(file), |this| {
                    this.declare_variable(name, span, *owner, ty)
                })?;
                let mentions = Mentions {
                    system_variable: *owner != Owner::Env,
                    ..Mentions::default()
                };
                Lowered { value, mentions }
            }
            Definition::Define(_, body) => self.lower_define(name, span, file, body)?,
            // A monitor caches itself, because its rules can refer to it.
            Definition::Monitor(..) => return self.lower_monitor(name, span, item),
            _ => {
                return self.enum_literal(name).ok_or_else(|| {
                    let message = format!("`{name}` is not a value; is its argument list missing?");
                    self.error(span, message)
                });
            }
        };
        self.globals.insert(key, lowered.clone());
        Ok(lowered)
    }

    fn enum_literal(&self, name: &str) -> Option<Lowered<Value>> {
        let mut files = self.scope.visible_files(self.context.file);
        if !files.any(|file| file.has_enum_value(name)) {
            return None;
        }
        Some(Lowered::constant(Value::EnumLiteral(name.to_owned())))
    }

    fn lower_define(
        &mut self,
        name: &str,
        span: &Span,
        file: &'a ParsedFile,
        body: &Expr,
    ) -> Result<Lowered<Value>, Error> {
        if self.is_slugs() {
            // The slugs reader made this define for a shared subformula, so there is no cycle.
            return self.collect_mentions(|this| this.lower_value(body));
        }
        let mut context = Context::top_level(file);
        context.allows_division = self.context.allows_division;
        context.is_short_circuited = self.context.is_short_circuited;
        self.collect_mentions(|this| {
            this.expand(name, span, context, |this| this.lower_value(body))
        })
    }

    pub(super) fn lower_call(
        &mut self,
        name: &str,
        arguments: &[Expr],
        span: &Span,
    ) -> Result<Wire, Error> {
        let Some(Resolved {
            file,
            item: Definition::Predicate(parameters, body),
        }) = self.scope.resolve(self.context.file, name)
        else {
            return Err(self.not_a_predicate(name, span));
        };
        self.check_arity(name, parameters.len(), arguments.len(), span)?;

        let mut context = Context::top_level(file);
        context.is_short_circuited = self.context.is_short_circuited;
        let mut key = CallKey {
            predicate: GlobalName::new(file, name),
            arguments: Vec::new(),
        };
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let lowered = self.lower_argument(argument, parameter, file)?;
            key.arguments.push(lowered.clone());
            context.push_local(&parameter.name.text, lowered);
        }

        let result = match self.calls.get(&key) {
            Some(known) => known.clone(),
            None => self.collect_mentions(|this| {
                this.expand(name, span, context, |this| this.lower_boolean(body))
            })?,
        };
        self.mentions.add(&result.mentions);
        let cached = self.calls.entry(key).or_insert(result);
        Ok(cached.value)
    }

    /// Lowers an argument, and checks it against a parameter that is declared in `predicate_file`.
    fn lower_argument(
        &mut self,
        argument: &Expr,
        parameter: &Binder,
        predicate_file: &'a ParsedFile,
    ) -> Result<Lowered<Value>, Error> {
        let lowered = self.collect_mentions(|this| this.lower_value(argument))?;
        let context = Context::top_level(predicate_file);
        let ty = self.in_context(context, |this| this.evaluate_type(&parameter.ty))?;
        if !ty.accepts(&lowered.value) {
            let expected = format!("a value of type {}", parameter.ty);
            return Err(self.type_mismatch(argument, &expected, &lowered.value));
        }
        Ok(lowered)
    }

    pub(super) fn check_arity(
        &self,
        name: &str,
        wanted: usize,
        given: usize,
        span: &Span,
    ) -> Result<(), Error> {
        if wanted != given {
            let wanted = counted(wanted, "argument");
            return Err(self.error(span, format!("`{name}` takes {wanted}, not {given}")));
        }
        Ok(())
    }

    fn not_a_predicate(&self, name: &str, span: &Span) -> Error {
        if self.scope.resolve_pattern(name).is_some() {
            let message =
                format!("the pattern `{name}` must be the whole constraint, with no prefix");
            return self.error(span, message);
        }
        match name {
            "F" => {
                let message = "`F` is read only in the forms `G(a -> F(b))` and `G(F(b))`";
                self.error(span, message)
            }
            "X" => self
                .error(span, "Spectra has no `X`")
                .with_help("write `next(..)`"),
            _ => {
                let files = self.scope.visible_files(self.context.file);
                let known = files.flat_map(ParsedFile::names);
                self.unknown_name(span, "predicate or pattern", name, known)
            }
        }
    }

    /// The error for a name that is not declared. It suggests one of the `known` names if one is
    /// close, and otherwise mentions an import that was not found.
    pub(super) fn unknown_name<'n>(
        &self,
        span: &Span,
        category: &str,
        name: &str,
        known: impl Iterator<Item = &'n str>,
    ) -> Error {
        self.has_name_error.set(true);
        let error = self.error(span, format!("unknown {category} `{name}`"));
        let suggestion = closest_spelling(name, known);
        if suggestion.is_none()
            && let Some(path) = self.scope.missing_imports.first()
        {
            return error.with_help(format!("the imported file \"{path}\" was not found"));
        }
        error.suggesting(suggestion)
    }
}
