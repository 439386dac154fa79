//! What the cells of a hardened specification mean, worked out from their definitions.

use serde_json::Value;

use super::formula::{Body, Connective, Expr, Formula, NAMES, Side};

/// A guarantee that needs more steps than this is excused until recovery.
const LONGEST_WINDOW: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Steps { first: usize, last: usize },
    Delayed,
    Forgiven,
    Recovery,
    Lost,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub guarantee: String,
    pub fault: String,
    pub scope: Scope,
}

impl Cell {
    pub fn from_json(cell: &Value) -> Self {
        let step = |position: usize| cell["steps"][position].as_u64().unwrap() as usize;
        let scope = match cell["scope"].as_str().unwrap() {
            "steps" => Scope::Steps {
                first: step(0),
                last: step(1),
            },
            "delayed" => Scope::Delayed,
            "forgiven" => Scope::Forgiven,
            "recovery" => Scope::Recovery,
            "lost" => Scope::Lost,
            other => panic!("no scope: {other}"),
        };
        Self {
            guarantee: cell["guarantee"].as_str().unwrap().to_owned(),
            fault: cell["fault"].as_str().unwrap().to_owned(),
            scope,
        }
    }

    /// The scopes that are one rung narrower. `None` is to keep the guarantee.
    pub fn rungs_below(&self, original: &[Formula]) -> Vec<Option<Scope>> {
        let steps = |first, last| Some(Scope::Steps { first, last });
        match (self.scope, &named(original, &self.guarantee).body) {
            (Scope::Steps { first, last }, _) if first < last => {
                vec![steps(first + 1, last), steps(first, last - 1)]
            }
            (Scope::Steps { .. } | Scope::Delayed, _) => vec![None],
            (Scope::Forgiven, _) | (Scope::Lost, Body::Justice(_)) => vec![Some(Scope::Delayed)],
            (Scope::Recovery, Body::Response { .. }) => vec![Some(Scope::Forgiven)],
            (Scope::Recovery, _) => vec![steps(0, LONGEST_WINDOW)],
            (Scope::Lost, _) => vec![Some(Scope::Recovery)],
        }
    }
}

fn named<'a>(formulas: &'a [Formula], name: &str) -> &'a Formula {
    formulas
        .iter()
        .find(|formula| formula.name == name)
        .unwrap()
}

fn or(left: Expr, right: Expr) -> Expr {
    Expr::binary(Connective::Or, left, right)
}

fn and(left: Expr, right: Expr) -> Expr {
    Expr::binary(Connective::And, left, right)
}

fn previous(expr: Expr) -> Expr {
    Expr::Prev(expr.into())
}

/// Holds in the steps in which the safety or initial `assumption` is seen to break.
fn fault_of(assumption: &Formula) -> Expr {
    match &assumption.body {
        Body::Initial(expr) => and(previous(Expr::Const(true)).negated(), expr.negated()),
        Body::Trans(expr) | Body::Always(expr) if expr.uses_next() => previous(expr.negated()),
        Body::Trans(expr) | Body::Always(expr) => expr.negated(),
        Body::Justice(_) | Body::Response { .. } => panic!("no faulty step: {assumption:?}"),
    }
}

/// Holds in the steps in which `cell` excuses its guarantee. Each fault has a recovery bit of its
/// own, at the fault's place in `recovering`.
fn excused_steps(cell: &Cell, original: &[Formula], recovering: &[&str]) -> Expr {
    let fault = fault_of(named(original, &cell.fault));
    match cell.scope {
        Scope::Steps { first, last } => {
            let delayed = std::iter::successors(Some(fault), |expr| Some(previous(expr.clone())));
            delayed.take(last + 1).skip(first).reduce(or).unwrap()
        }
        Scope::Delayed | Scope::Forgiven => fault,
        Scope::Recovery => {
            let position = recovering.iter().position(|name| *name == cell.fault);
            Expr::Var(NAMES.len() + position.unwrap())
        }
        Scope::Lost => Expr::since(Expr::Const(true), fault),
    }
}

fn excused_body(body: &Body, exception: Expr, delay: Option<Expr>) -> Body {
    let in_last_step = |expr: &Expr| {
        if expr.uses_next() {
            or(expr.clone(), Expr::Next(exception.clone().into()))
        } else {
            or(expr.clone(), exception.clone())
        }
    };
    match (body, delay) {
        (Body::Initial(expr), _) => Body::Initial(in_last_step(expr)),
        (Body::Trans(expr), _) => Body::Trans(in_last_step(expr)),
        (Body::Always(expr), _) => Body::Always(in_last_step(expr)),
        (Body::Justice(goal), None) => Body::Justice(in_last_step(goal)),
        (Body::Justice(goal), Some(delay)) => Body::Justice(or(in_last_step(goal), delay)),
        (Body::Response { trigger, reply }, None) => Body::Response {
            trigger: trigger.clone(),
            reply: in_last_step(reply),
        },
        (Body::Response { trigger, reply }, Some(delay)) => {
            let unanswered = in_last_step(reply).negated();
            let waiting = Expr::since(unanswered.clone(), and(trigger.clone(), unanswered));
            Body::Justice(or(waiting.negated(), delay))
        }
    }
}

/// `original`, with its guarantees excused as `cells` say. The assumptions stay.
pub fn with_cells(original: &[Formula], cells: &[Cell]) -> Vec<Formula> {
    let mut recovering = Vec::new();
    for cell in cells {
        if cell.scope == Scope::Recovery && !recovering.contains(&cell.fault.as_str()) {
            recovering.push(&cell.fault);
        }
    }
    let mut formulas = Vec::new();
    for formula in original {
        let mut exception = Expr::Const(false);
        let mut delays = Vec::new();
        for cell in cells.iter().filter(|cell| cell.guarantee == formula.name) {
            let steps = excused_steps(cell, original, &recovering);
            if cell.scope == Scope::Delayed {
                delays.push(steps);
            } else {
                exception = or(exception, steps);
            }
        }
        if formula.side == Side::Assumption {
            formulas.push(formula.clone());
        } else {
            let delay = delays.into_iter().reduce(or);
            formulas.push(formula.with_body(excused_body(&formula.body, exception, delay)));
        }
    }
    for (position, name) in recovering.into_iter().enumerate() {
        let bit = Expr::Var(NAMES.len() + position);
        let fault = fault_of(named(original, name));
        let may_be_set = or(fault.clone(), previous(bit.clone()));
        for body in [
            Body::Always(or(bit.negated(), may_be_set)),
            Body::Justice(or(bit.negated(), fault)),
        ] {
            formulas.push(Formula {
                name: format!("recovery from {name}"),
                side: Side::Guarantee,
                body,
            });
        }
    }
    formulas
}
