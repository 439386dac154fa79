//! A formula read aloud, for people who do not read temporal logic.

use super::ast::*;
use crate::base::listed;

/// Says that `expr` holds, or that it fails. `nested` asks for brackets around a compound.
fn say(expr: &Expr, holds: bool, nested: bool) -> String {
    let compound = |text: String| if nested { format!("({text})") } else { text };
    let list = |operands: Vec<&Expr>, all: bool| {
        let phrases: Vec<String> = operands
            .iter()
            .map(|operand| say(operand, holds, true))
            .collect();
        compound(if all == holds {
            grouped(phrases).join(" and ")
        } else {
            phrases.join(" or ")
        })
    };
    let denied = |text: String| {
        if holds {
            compound(text)
        } else {
            format!("it is not so that ({text})")
        }
    };
    stacker::maybe_grow(64 << 10, 1 << 20, || match &expr.kind {
        Kind::Bool(value) => (*value == holds).to_string(),
        Kind::Defined(name, _) => {
            if holds {
                name.clone()
            } else {
                format!("not {name}")
            }
        }
        Kind::Unary(Unary::Not, operand) => say(operand, !holds, nested),
        Kind::And(_) => list(expr.conjuncts(), true),
        Kind::Or(_) => list(expr.disjuncts(), false),
        Kind::Unary(Unary::Next, operand) => {
            format!("{} in the next step", say(operand, holds, true))
        }
        Kind::Unary(Unary::Prev, operand) if holds => {
            format!("one step earlier {}", say(operand, true, true))
        }
        Kind::Unary(Unary::Prev, operand) => {
            denied(format!("one step earlier {}", say(operand, true, true)))
        }
        Kind::Unary(Unary::Once, operand) => {
            denied(format!("at some step so far {}", say(operand, true, true)))
        }
        Kind::Unary(Unary::Historically, operand) => {
            denied(format!("at every step so far {}", say(operand, true, true)))
        }
        Kind::Binary(operator, left, right) => match (operator, &right.kind) {
            (Binary::Eq | Binary::Ne, Kind::Bool(value)) => {
                say(left, holds == (*value == (*operator == Binary::Eq)), nested)
            }
            (Binary::Eq | Binary::Ne | Binary::Iff, _)
                if let Some(subject) = compared_with_next(left, right) =>
            {
                format!(
                    "{subject} {}",
                    if holds == (*operator != Binary::Ne) {
                        "stays as it is"
                    } else {
                        "changes"
                    }
                )
            }
            (Binary::Implies, _) => denied(format!(
                "if {} then {}",
                say(left, true, true),
                say(right, true, true)
            )),
            (Binary::Iff | Binary::Xor, _) => {
                let same = holds == (*operator == Binary::Iff);
                compound(format!(
                    "{} exactly when {}",
                    say(left, true, true),
                    say(right, same, true)
                ))
            }
            (Binary::Since | Binary::Triggered, _) => denied(format!(
                "{} ever since {}",
                say(left, true, true),
                say(right, true, true)
            )),
            _ => {
                let verb = match (operator, holds) {
                    (Binary::Eq, true) | (Binary::Ne, false) => "is",
                    (Binary::Lt, true) | (Binary::Ge, false) => "is below",
                    (Binary::Le, true) | (Binary::Gt, false) => "is at most",
                    (Binary::Gt, true) | (Binary::Le, false) => "is above",
                    (Binary::Ge, true) | (Binary::Lt, false) => "is at least",
                    _ => "is not",
                };
                format!("{} {verb} {}", noun(left), noun(right))
            }
        },
        Kind::Quantified {
            universal,
            binder,
            body,
        } => {
            let word = if *universal == holds { "every" } else { "some" };
            compound(format!(
                "for {word} {} in {}, {}",
                binder.name,
                binder.ty,
                say(body, holds, true)
            ))
        }
        _ => format!("{expr} is {holds}"),
    })
}

/// The variable, if one side is its next value and the other its present one.
fn compared_with_next<'a>(left: &'a Expr, right: &'a Expr) -> Option<&'a Expr> {
    [(left, right), (right, left)]
        .into_iter()
        .find_map(|(later, now)| match (&later.kind, &now.kind) {
            (Kind::Unary(Unary::Next, inner), Kind::Name(_) | Kind::Index(..))
                if inner.to_string() == now.to_string() =>
            {
                Some(now)
            }
            _ => None,
        })
}

/// Gathers three or more phrases such as `a is false` into `a, b and c are all false`.
fn grouped(mut phrases: Vec<String>) -> Vec<String> {
    for value in [true, false] {
        let subject = |phrase: &String| {
            phrase
                .strip_suffix(&format!(" is {value}"))
                .filter(|name| !name.contains(' '))
                .map(str::to_owned)
        };
        let subjects: Vec<String> = phrases.iter().filter_map(subject).collect();
        if subjects.len() >= 3 {
            phrases.retain(|phrase| subject(phrase).is_none());
            phrases.push(format!("{} are all {value}", listed(subjects)));
        }
    }
    phrases
}

fn noun(expr: &Expr) -> String {
    match &expr.kind {
        Kind::Unary(Unary::Next, operand) => format!("the next {operand}"),
        _ => expr.to_string(),
    }
}

fn response(trigger: &Expr, reply: &Expr) -> String {
    match trigger.kind {
        Kind::Bool(true) => format!("Again and again, {}.", reply.in_english()),
        _ => format!(
            "Whenever {}, then sooner or later {}.",
            trigger.in_english(),
            reply.in_english()
        ),
    }
}

impl Expr {
    pub fn in_english(&self) -> String {
        say(self, true, false)
    }
}

/// What is known of the pattern that a formula instantiates, if it instantiates one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternKind {
    /// It means `G(first -> F second)`.
    Response,
    /// Any other pattern, or none.
    Other,
}

impl Formula {
    /// The formula as one English sentence.
    pub fn to_sentence(&self, pattern: PatternKind) -> String {
        self.in_english(pattern == PatternKind::Response)
    }

    #[deprecated(note = "use `to_sentence(PatternKind::..)`")]
    pub fn in_english(&self, is_response: bool) -> String {
        match self {
            Self::Response(trigger, reply) => response(trigger, reply),
            Self::Plain(
                Temporal::Initially,
                Expr {
                    kind: Kind::Call(_, arguments),
                    ..
                },
            ) => match &arguments[..] {
                [trigger, reply] if is_response => response(trigger, reply),
                _ => format!("The rule `{self}` holds."),
            },
            Self::Plain(Temporal::Initially, expr) => {
                format!("At the start, {}.", expr.in_english())
            }
            Self::Plain(Temporal::Justice, expr) => response(&Expr::all([]), expr),
            Self::Plain(
                _,
                Expr {
                    kind: Kind::Binary(Binary::Implies, condition, duty),
                    ..
                },
            ) => {
                format!(
                    "Whenever {}, then {}.",
                    condition.in_english(),
                    duty.in_english()
                )
            }
            Self::Plain(_, expr) => format!("At every step, {}.", expr.in_english()),
            Self::Trigger(cause, effect) => {
                format!("Each run of the form {cause} is followed by one of the form {effect}.")
            }
            Self::Repeated(_, regex) => format!("Runs of the form {regex} keep occurring."),
            Self::Existential(text) => format!("`{text}` stays possible (not enforced)."),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_expression;

    #[test]
    fn formulas_read_as_sentences() {
        let read = |temporal, text| {
            Formula::Plain(temporal, parse_expression("", text).unwrap()).in_english(true)
        };
        assert_eq!(
            read(Temporal::Always, "wet & gas=false -> next(pump)"),
            "Whenever wet is true and gas is false, then pump is true in the next step."
        );
        assert_eq!(
            read(Temporal::Always, "held -> next(level) = level"),
            "Whenever held is true, then level stays as it is."
        );
        assert_eq!(
            read(Temporal::Justice, "!(level > 3 | motor = FWD)"),
            "Again and again, level is at most 3 and motor is not FWD."
        );
        assert_eq!(
            read(Temporal::Initially, "!a & !b & up & !c"),
            "At the start, up is true and a, b and c are all false."
        );
        assert_eq!(
            read(Temporal::Initially, "pRespondsToS(a, !b)"),
            "Whenever a is true, then sooner or later b is false."
        );
    }
}
