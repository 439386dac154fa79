//! Lowers pattern instances.
//!
//! An instance is a generator that holds the pattern's variables. Its initial and safety lines bind
//! the system, and only its goals go to the side that uses it.

use super::Lowering;
use super::context::{Context, Lowered, Mentions};
use super::fingerprint::fingerprint;
use super::generator::{BodyKind, GeneratorWithVariables};
use super::value::Value;
use crate::base::Error;
use crate::spec::ast::{Definition, Expr, Pattern, Span, TypeExpr};
use crate::spec::circuit::{GeneratorId, GeneratorKey, Wire};
use crate::spec::scope::Resolved;

impl<'a> Lowering<'a> {
    /// Gives the goals of the instance.
    pub(super) fn lower_pattern_instance<'e>(
        &mut self,
        pattern: Resolved<'a, Pattern>,
        arguments: impl IntoIterator<Item = &'e Expr>,
        span: &Span,
    ) -> Result<Vec<Wire>, Error> {
        let Resolved {
            file,
            item: pattern,
        } = pattern;
        let mut context = Context::top_level(file);
        context.hides_globals = true;
        let mut argument_wires = Vec::new();
        let mut rule_mentions = Mentions::default();
        for (parameter, argument) in pattern.parameters.iter().zip(arguments) {
            let Lowered { value, mentions } = self.lower_with_mentions(argument)?;
            argument_wires.push(value);
            rule_mentions.add(&mentions);
            let value = Value::Bool(value);
            context.push_local(&parameter.text, Lowered { value, mentions });
        }

        // The name is left out, so that equal patterns share their instances.
        let definition = Definition::Pattern(pattern.clone());
        let key = GeneratorKey::Pattern {
            fingerprint: fingerprint(self.scope, file, "", &definition),
            arguments: argument_wires,
        };
        let body = self.collect_mentions(|this| {
            this.in_context(context, |this| this.pattern_generator(key, pattern, span))
        })?;
        rule_mentions.add(&body.mentions);
        let id = body.value;
        self.mention_generator(id, &rule_mentions);
        Ok(self.circuit.generators[id].justice.clone())
    }

    /// Finds or makes an instance's generator. The context must already bind the parameters.
    fn pattern_generator(
        &mut self,
        key: GeneratorKey,
        pattern: &Pattern,
        instance_span: &Span,
    ) -> Result<GeneratorId, Error> {
        let span = match pattern.variables.first() {
            Some(variable) => &variable.name.span,
            None => instance_span,
        };
        let types: Vec<&TypeExpr> = pattern.variables.iter().map(|binder| &binder.ty).collect();
        let GeneratorWithVariables { generator, values } =
            self.find_or_add_generator_with_variables(key, &types, span)?;
        for (variable, value) in pattern.variables.iter().zip(values) {
            let value = Lowered::generated(value, generator.id);
            self.context.push_local(&variable.name.text, value);
        }
        if generator.is_new {
            self.add_body(generator.id, &pattern.lines, BodyKind::Pattern)?;
        }
        Ok(generator.id)
    }
}
