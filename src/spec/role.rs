//! What a guarantee is for, which says how readily it should give way.

use super::ast::*;
use super::checked::Spec;
use super::ids::ConstraintId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Goal,
    SafetyRule,
    /// It only keeps the books, in an auxiliary variable.
    Definition,
}

impl Spec {
    pub(crate) fn purpose(&self, constraint: ConstraintId) -> Purpose {
        let all = || {
            self.constraints()
                .iter()
                .map(|constraint| self.purpose_of(&constraint.formula))
                .collect()
        };
        self.purposes.get_or_init(all)[constraint]
    }

    fn purpose_of(&self, formula: &Formula) -> Purpose {
        match formula {
            Formula::Plain(
                Temporal::Initially,
                Expr {
                    kind: Kind::Call(name, arguments),
                    ..
                },
            ) if self.is_pattern(name) => {
                // Of the library's patterns, only the responses take two arguments and are about liveness.
                if arguments.len() == 2 {
                    Purpose::Goal
                } else {
                    Purpose::SafetyRule
                }
            }
            Formula::Plain(Temporal::Justice, _) => Purpose::Goal,
            Formula::Plain(_, body) if self.is_definition(body) => Purpose::Definition,
            Formula::Plain(..) => Purpose::SafetyRule,
            _ => Purpose::Goal,
        }
    }

    fn owner(&self, expr: &Expr) -> Option<Owner> {
        match &expr.kind {
            Kind::Unary(Unary::Next, inner) | Kind::Index(inner, _) => self.owner(inner),
            Kind::Binary(Binary::Eq, inner, value) if matches!(value.kind, Kind::Bool(_)) => {
                self.owner(inner)
            }
            Kind::Name(name)
                if let Some(Definition::Variable(owner, _)) = self.scope.main.definition(name) =>
            {
                Some(*owner)
            }
            _ => None,
        }
    }

    fn is_definition(&self, body: &Expr) -> bool {
        let defines = |variable: &Expr, value: &Expr| match self.owner(variable) {
            Some(Owner::Sys) => matches!(value.kind, Kind::Unary(Unary::Prev, _)),
            owner => owner == Some(Owner::Aux),
        };
        let mentions = |owner| body.walk().any(|part| self.owner(part) == Some(owner));
        matches!(&body.kind, Kind::Binary(Binary::Iff | Binary::Eq, a, b) if defines(a, b) || defines(b, a))
            || mentions(Owner::Aux) && !mentions(Owner::Sys)
    }
}
