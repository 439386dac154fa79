//! The hidden bit of "until recovery", which the steps of a controller do not show.
//!
//! It may rise only with a fault, and must fall once the faults stop. So some values of it satisfy
//! the guarantees if they hold with `ONCE(fault)` in its place, and with `false` in the end of every
//! run whose faults stop.

use super::formula::{Body, Connective, Expr, Formula, NAMES};

pub struct Recovery {
    /// The place of the bit in a letter.
    place: usize,
    pub fault: Expr,
}

impl Recovery {
    /// Recognises the guarantee `GF (!bit | fault)`.
    pub fn ended_by(formula: &Formula) -> Option<Self> {
        if let Body::Justice(Expr::Binary(Connective::Or, recovered, fault)) = &formula.body
            && let Expr::Not(bit) = &**recovered
            && let Expr::Var(place) = **bit
            && place >= NAMES.len()
        {
            let fault = (**fault).clone();
            return Some(Self { place, fault });
        }
        None
    }

    /// `formula` with the bit set from the first fault on.
    pub fn never_ending(&self, formula: &Formula) -> Formula {
        formula.with_body(match &formula.body {
            Body::Initial(expr) => Body::Initial(self.replaced_in(expr)),
            Body::Trans(expr) => Body::Trans(self.replaced_in(expr)),
            Body::Always(expr) => Body::Always(self.replaced_in(expr)),
            Body::Justice(expr) => Body::Justice(self.replaced_in(expr)),
            Body::Response { trigger, reply } => Body::Response {
                trigger: self.replaced_in(trigger),
                reply: self.replaced_in(reply),
            },
        })
    }

    fn replaced_in(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Var(place) if *place == self.place => {
                Expr::since(Expr::Const(true), self.fault.clone())
            }
            Expr::Const(_) | Expr::Var(_) => expr.clone(),
            Expr::Not(inner) => self.replaced_in(inner).negated(),
            Expr::Next(inner) => Expr::Next(self.replaced_in(inner).into()),
            Expr::Prev(inner) => Expr::Prev(self.replaced_in(inner).into()),
            Expr::Once(once) => Expr::since(
                self.replaced_in(&once.ever_since),
                self.replaced_in(&once.event),
            ),
            Expr::Binary(connective, left, right) => {
                Expr::binary(*connective, self.replaced_in(left), self.replaced_in(right))
            }
        }
    }
}
