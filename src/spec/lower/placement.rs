//! Spectra's rules on where `next` and the system's variables may occur.
//!
//! The Spectra tool checks these shallowly. It recognises `next(v)` only where `v` is a bare
//! variable, and it does not look into definitions. Real files rely on what gets past it, so the
//! checks here are as shallow.

use super::Lowering;
use crate::base::Error;
use crate::spec::ast::{Definition, Expr, ExprKind, Owner, Side, Temporal, Unary};

impl Lowering<'_> {
    pub(super) fn check_placement(
        &self,
        side: Side,
        temporal: Temporal,
        expr: &Expr,
    ) -> Result<(), Error> {
        // Some checks skip a formula whose top is a unary operator or a call.
        let is_opaque = matches!(expr.kind, ExprKind::Unary(..) | ExprKind::Call(..));
        match temporal {
            Temporal::Initially => {
                let message = "an initial formula cannot use `next`";
                self.forbid(expr, message, |part| self.is_next_of_variable(part))?;
                if side == Side::Assumption && !is_opaque {
                    let message = "an initial assumption cannot mention a system variable";
                    self.forbid(expr, message, |part| self.is_system_variable(part))?;
                }
            }
            Temporal::Trans | Temporal::Always => {
                if side == Side::Assumption {
                    let message = "an assumption cannot use `next` on a system variable";
                    self.forbid(expr, message, |part| self.is_next_of_system_variable(part))?;
                }
            }
            Temporal::Justice => {
                if !is_opaque || self.is_next_of_variable(expr) {
                    let message = "a `GF` formula cannot use `next` on a variable";
                    self.forbid(expr, message, |part| self.is_next_of_variable(part))?;
                }
            }
        }
        Ok(())
    }

    /// Reports `message` at the first forbidden part of `expr`, if it has one.
    fn forbid(
        &self,
        expr: &Expr,
        message: &str,
        is_forbidden: impl Fn(&Expr) -> bool,
    ) -> Result<(), Error> {
        match expr.walk().find(|part| is_forbidden(part)) {
            Some(part) => Err(self.error(&part.span, message)),
            None => Ok(()),
        }
    }

    fn is_next_of_variable(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Unary(Unary::Next, operand)
            if self.owner_of_bare_variable(operand).is_some())
    }

    fn is_next_of_system_variable(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Unary(Unary::Next, operand) => self.is_system_variable(operand),
            _ => false,
        }
    }

    fn is_system_variable(&self, expr: &Expr) -> bool {
        let owner = self.owner_of_bare_variable(expr);
        matches!(owner, Some(Owner::Sys | Owner::Aux))
    }

    /// The owner of `expr`, if it is a declared variable or an element of one.
    pub(super) fn owner_of_bare_variable(&self, expr: &Expr) -> Option<Owner> {
        match &expr.kind {
            ExprKind::Index(array, _) => self.owner_of_bare_variable(array),
            ExprKind::Name(name) if self.context.local(name).is_none() => {
                match self.context.file.definition(name)? {
                    Definition::Variable(owner, _) => Some(*owner),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
