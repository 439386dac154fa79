//! Isolates a pattern in a specification of its own, so that its meaning can be tested on
//! arguments that are free of the user's variables.

use std::sync::Arc;

use super::ast::*;
use super::checked::{Source, Spec};
use super::scope::{ParsedFile, Scope};

/// What the pattern is called in its probe.
const PROBED_PATTERN: &str = "probed";

pub struct PatternProbe {
    /// Declares the pattern and the inputs, and has no constraints.
    pub spec: Spec,
    /// Boolean inputs to use as arguments.
    pub inputs: Vec<Expr>,
}

impl PatternProbe {
    /// The probed pattern applied to `arguments`.
    pub fn instance(arguments: Vec<Expr>) -> Formula {
        Formula::pattern_instance(PROBED_PATTERN, arguments)
    }
}

impl Spec {
    /// Isolates the pattern `name`, with `input_count` fresh inputs to use as its arguments.
    pub(crate) fn pattern_probe(&self, name: &str, input_count: usize) -> Option<PatternProbe> {
        let pattern = self.scope.resolve_pattern(name)?.item;
        let mut document = Document::default();
        let mut inputs = Vec::new();
        for position in 0..input_count {
            let name = Name::generated(format!("input{position}"));
            inputs.push(Expr::name(&name.text));
            document.definitions.push((name, boolean_input()));
        }
        let name = Name::generated(PROBED_PATTERN.to_owned());
        let definition = Definition::Pattern(pattern.clone());
        document.definitions.push((name, definition));

        let scope = Scope {
            main: Arc::new(ParsedFile::new("", "", document).ok()?),
            imports: Vec::new(),
            missing_imports: Vec::new(),
            built_in: Arc::clone(&self.scope.built_in),
        };
        let spec = Self::new(self.syntax, Source::default(), scope).ok()?;
        Some(PatternProbe { spec, inputs })
    }
}

fn boolean_input() -> Definition {
    let ty = TypeExpr {
        base: BaseType::Boolean,
        sizes: Vec::new(),
    };
    Definition::Variable(Owner::Env, ty)
}
