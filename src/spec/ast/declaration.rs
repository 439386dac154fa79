//! State that a weakening adds to a specification.

use std::sync::Arc;

use super::{
    BaseType, Binary, BodyLine, Definition, Expr, ExprKind, Formula, Temporal, TypeExpr, Unary,
};

/// A monitor or a counter that the user's file lacks. A rewritten file declares it above the first
/// formula that reads it.
///
/// A monitor with no rules is a *choice*: a hidden variable that the system sets as it likes. It is
/// written as an `aux` variable.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    /// Always a [`Definition::Monitor`].
    pub definition: Definition,
    /// The guarantees that go wherever it does.
    pub guarantees: Vec<NamedFormula>,
}

#[derive(Clone, Debug)]
pub struct NamedFormula {
    pub name: String,
    pub formula: Formula,
}

impl Declaration {
    pub fn boolean_choice(name: &str, guarantees: Vec<NamedFormula>) -> Self {
        let ty = TypeExpr {
            base: BaseType::Boolean,
            sizes: Vec::new(),
        };
        Self {
            name: name.to_owned(),
            definition: Definition::choice(ty),
            guarantees,
        }
    }

    /// A monitor that has the value of `PREV(condition)`. If the condition uses `next`, Spectra
    /// takes the monitor in places where it refuses the `PREV`.
    pub fn previous_value(name: String, condition: Expr) -> Self {
        let value = Expr::name(&name);
        let start = BodyLine {
            temporal: Temporal::Initially,
            expr: value.negated(),
        };
        let update = BodyLine {
            temporal: Temporal::Trans,
            expr: Expr::binary(Binary::Iff, Expr::unary(Unary::Next, value), condition),
        };
        let ty = TypeExpr {
            base: BaseType::Boolean,
            sizes: Vec::new(),
        };
        Self {
            name,
            definition: Definition::Monitor(ty, vec![start, update], None),
            guarantees: Vec::new(),
        }
    }

    /// Its value in the current step.
    pub fn into_expr(self) -> Expr {
        Expr::new(ExprKind::Declared(Arc::new(self)))
    }

    /// The expressions in its rules and its guarantees.
    fn expressions(&self) -> Vec<&Expr> {
        let mut expressions = Vec::new();
        if let Definition::Monitor(_, lines, counter_rules) = &self.definition {
            expressions.extend(lines.iter().map(|line| &line.expr));
            for rules in counter_rules.iter() {
                expressions.extend(rules.events.iter().map(|event| &event.condition));
            }
        }
        for guarantee in &self.guarantees {
            expressions.extend(guarantee.formula.expressions());
        }
        expressions
    }
}

impl Definition {
    /// See [`Declaration`].
    pub fn choice(ty: TypeExpr) -> Self {
        Self::Monitor(ty, Vec::new(), None)
    }

    /// The type of a choice, or `None` for any other definition.
    pub fn choice_type(&self) -> Option<&TypeExpr> {
        match self {
            Self::Monitor(ty, lines, None) if lines.is_empty() => Some(ty),
            _ => None,
        }
    }
}

/// A name that a weakened formula uses, and the user's file lacks.
#[derive(Clone, Copy)]
pub enum Addition<'a> {
    Define { name: &'a str, body: &'a Expr },
    State(&'a Declaration),
}

impl<'a> Addition<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Define { name, .. } => name,
            Self::State(declaration) => &declaration.name,
        }
    }
}

impl Formula {
    /// Each name that it adds to the file, once, and after those that it depends on.
    pub fn additions(&self) -> Vec<Addition<'_>> {
        let mut collector = Collector::default();
        for expr in self.expressions() {
            collector.visit(expr);
        }
        collector.finished
    }
}

#[derive(Default)]
struct Collector<'a> {
    seen_names: Vec<&'a str>,
    finished: Vec<Addition<'a>>,
}

impl<'a> Collector<'a> {
    fn visit(&mut self, expr: &'a Expr) {
        for part in expr.walk() {
            match &part.kind {
                ExprKind::Defined(name, body) => self.add(Addition::Define { name, body }, &[body]),
                ExprKind::Declared(declaration) => {
                    self.add(Addition::State(declaration), &declaration.expressions());
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, addition: Addition<'a>, dependencies: &[&'a Expr]) {
        if self.seen_names.contains(&addition.name()) {
            return;
        }
        self.seen_names.push(addition.name());
        for expr in dependencies {
            self.visit(expr);
        }
        self.finished.push(addition);
    }
}
