//! Other ways to say what the Spectra tool does not take.
//!
//! Each keeps every `next` and every variable of the system, since those decide what `alw` means.

use super::lookup::state_type;
use super::place::Place;
use crate::spec::Spec;
use crate::spec::ast::*;

/// `n + 0 <= 1` for `n <= 1`. The tool computes a sum exactly.
pub fn comparison_of_sum(spec: &Spec, comparison: &Expr, place: &Place) -> Expr {
    let mut rewritten = comparison.clone();
    for operand in rewritten.operands_mut() {
        if state_type(spec, operand, place).is_some() {
            *operand = Expr::binary(Binary::Add, operand.clone(), Expr::integer(0));
        }
    }
    rewritten
}

/// `exists i in T. !p` for `!(forall i in T. p)`, and the reverse. `None` for anything else.
pub fn with_negation_inside(expr: &Expr) -> Option<Expr> {
    let ExprKind::Unary(Unary::Not, operand) = &expr.kind else {
        return None;
    };
    let ExprKind::Quantified {
        quantifier,
        binder,
        body,
    } = &operand.kind
    else {
        return None;
    };
    let quantifier = match quantifier {
        Quantifier::Forall => Quantifier::Exists,
        Quantifier::Exists => Quantifier::Forall,
    };
    Some(Expr::new(ExprKind::Quantified {
        quantifier,
        binder: binder.clone(),
        body: body.negated().into(),
    }))
}

/// A quantifier, an `in` or a function of an array, with its cases written out. `None` if they
/// depend on another quantifier, and for `.min` and `.max`.
pub fn written_out(spec: &Spec, expr: &Expr, place: &Place) -> Option<Expr> {
    match &expr.kind {
        ExprKind::Quantified {
            quantifier,
            binder,
            body,
        } => {
            let instances = instances(spec, binder, body)?;
            Some(match quantifier {
                Quantifier::Forall => Expr::all(instances),
                Quantifier::Exists => Expr::any(instances),
            })
        }
        ExprKind::In {
            is_negated,
            subject,
            members,
        } => {
            let is_member = Expr::any(members.iter().map(|member| is_equal_to(subject, member)));
            Some(if *is_negated {
                is_member.negated()
            } else {
                is_member
            })
        }
        ExprKind::Reduce(reduction, array) => reduced(*reduction, elements(spec, array, place)?),
        _ => None,
    }
}

fn instances(spec: &Spec, binder: &Binder, body: &Expr) -> Option<Vec<Expr>> {
    let domain = spec.evaluate_type(&binder.ty)?.domain;
    let mut instances = Vec::new();
    for code in 0..domain.size() {
        let mut instance = body.clone();
        instance.substitute(&binder.name.text, &domain.constant(code));
        instances.push(instance);
    }
    Some(instances)
}

fn is_equal_to(subject: &Expr, member: &Member) -> Expr {
    let compare = |operator, value: &Expr| Expr::binary(operator, subject.clone(), value.clone());
    match member {
        Member::Value(value) => compare(Binary::Eq, value),
        Member::Range { low, high } => {
            Expr::all([compare(Binary::Ge, low), compare(Binary::Le, high)])
        }
    }
}

/// All the elements of `array`, in however many dimensions.
fn elements(spec: &Spec, array: &Expr, place: &Place) -> Option<Vec<Expr>> {
    // The tool takes an index only after a name.
    if let ExprKind::Unary(Unary::Next, operand) = &array.kind {
        let current = elements(spec, operand, place)?.into_iter();
        return Some(
            current
                .map(|element| Expr::unary(Unary::Next, element))
                .collect(),
        );
    }
    let mut elements = vec![array.clone()];
    for size in state_type(spec, array, place)?.sizes {
        let mut longer = Vec::new();
        for row in &elements {
            for index in 0..size {
                let index = Expr::integer(index as i64);
                longer.push(Expr::new(ExprKind::Index(row.clone().into(), index.into())));
            }
        }
        elements = longer;
    }
    Some(elements)
}

fn reduced(reduction: Reduction, elements: Vec<Expr>) -> Option<Expr> {
    let operator = match reduction {
        Reduction::All => return Some(Expr::all(elements)),
        Reduction::Any => return Some(Expr::any(elements)),
        Reduction::Min | Reduction::Max => return None,
        Reduction::Sum => Binary::Add,
        Reduction::Prod => Binary::Mul,
    };
    elements
        .into_iter()
        .reduce(|left, right| Expr::binary(operator, left, right))
}

/// Adds `& true` to the first operand of a past operator, which gives it another hash.
pub fn vary_operand(past_formula: &mut Expr) {
    if let Some(operand) = past_formula.operands_mut().into_iter().next() {
        *operand = Expr::new(ExprKind::And(vec![operand.clone(), Expr::boolean(true)]));
    }
}
