//! Puts formulas into English, for people who do not read temporal logic.

use super::ast::*;
use crate::base::listed;
use crate::base::with_enough_stack;

/// From this many on, conjuncts such as `a is false` are merged into one phrase.
const FEWEST_MERGED_PHRASES: usize = 3;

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
        if let Some(call) = self.as_call() {
            return match (pattern, call.arguments) {
                (PatternKind::Response, [trigger, reply]) => response_sentence(trigger, reply),
                _ => format!("The rule `{self}` holds."),
            };
        }
        match self {
            Self::Response(trigger, reply) => response_sentence(trigger, reply),
            Self::Plain(Temporal::Initially, expr) => {
                format!("At the start, {}.", expr.in_english())
            }
            Self::Plain(Temporal::Justice, goal) => justice_sentence(goal),
            Self::Plain(Temporal::Trans | Temporal::Always, expr) => safety_sentence(expr),
            Self::Trigger(cause, effect) => {
                format!("Each run of the form {cause} is followed by one of the form {effect}.")
            }
            Self::Repeated(_, regex) => format!("Runs of the form {regex} keep occurring."),
            Self::Existential(text) => format!("`{text}` stays possible (not enforced)."),
        }
    }
}

impl Expr {
    /// A clause that says that the expression holds.
    pub fn in_english(&self) -> String {
        Phrasing::WHOLE.phrase(self)
    }
}

fn response_sentence(trigger: &Expr, reply: &Expr) -> String {
    if matches!(trigger.kind, ExprKind::Bool(true)) {
        return justice_sentence(reply);
    }
    let trigger = trigger.in_english();
    let reply = reply.in_english();
    format!("Whenever {trigger}, then sooner or later {reply}.")
}

fn justice_sentence(goal: &Expr) -> String {
    format!("Again and again, {}.", goal.in_english())
}

fn safety_sentence(expr: &Expr) -> String {
    let ExprKind::Binary(Binary::Implies, antecedent, consequent) = &expr.kind else {
        return format!("At every step, {}.", expr.in_english());
    };
    let antecedent = antecedent.in_english();
    let consequent = consequent.in_english();
    format!("Whenever {antecedent}, then {consequent}.")
}

/// How an expression is to be phrased. Negations are pushed inwards as far as English allows.
#[derive(Clone, Copy)]
struct Phrasing {
    /// Whether to say that the expression holds, or that it fails.
    holds: bool,
    /// Whether the phrase is part of a larger one, so that a compound needs brackets.
    is_nested: bool,
}

impl Phrasing {
    /// Says that an expression holds, as a clause of its own.
    const WHOLE: Self = Self {
        holds: true,
        is_nested: false,
    };

    /// Says that an expression holds, within a larger phrase.
    const OPERAND: Self = Self::WHOLE.nested();

    const fn nested(self) -> Self {
        Self {
            is_nested: true,
            ..self
        }
    }

    fn negated(self) -> Self {
        Self {
            holds: !self.holds,
            ..self
        }
    }

    fn phrase(self, expr: &Expr) -> String {
        with_enough_stack(|| match &expr.kind {
            ExprKind::Bool(value) => (*value == self.holds).to_string(),
            ExprKind::Defined(name, _) if self.holds => name.clone(),
            ExprKind::Defined(name, _) => format!("not {name}"),
            ExprKind::And(_) if self.holds => self.all_of(&expr.conjuncts()),
            ExprKind::And(_) => self.any_of(&expr.conjuncts()),
            ExprKind::Or(_) if self.holds => self.any_of(&expr.disjuncts()),
            ExprKind::Or(_) => self.all_of(&expr.disjuncts()),
            ExprKind::Unary(Unary::Not, operand) => self.negated().phrase(operand),
            ExprKind::Unary(Unary::Next, operand) => {
                format!("{} in the next step", self.nested().phrase(operand))
            }
            ExprKind::Unary(Unary::Prev, operand) if self.holds => {
                format!("one step earlier {}", Self::OPERAND.phrase(operand))
            }
            ExprKind::Unary(Unary::Prev, operand) => self.past("one step earlier", operand),
            ExprKind::Unary(Unary::Once, operand) => self.past("at some step so far", operand),
            ExprKind::Unary(Unary::Historically, operand) => {
                self.past("at every step so far", operand)
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::Quantified {
                quantifier,
                binder,
                body,
            } => self.quantified(*quantifier, binder, body),
            _ => format!("{expr} is {}", self.holds),
        })
    }

    fn all_of(self, operands: &[&Expr]) -> String {
        let phrases = merge_truth_values(self.operand_phrases(operands));
        self.compound(phrases.join(" and "))
    }

    fn any_of(self, operands: &[&Expr]) -> String {
        self.compound(self.operand_phrases(operands).join(" or "))
    }

    fn operand_phrases(self, operands: &[&Expr]) -> Vec<String> {
        operands
            .iter()
            .map(|operand| self.nested().phrase(operand))
            .collect()
    }

    fn past(self, when: &str, operand: &Expr) -> String {
        self.asserted_or_denied(format!("{when} {}", Self::OPERAND.phrase(operand)))
    }

    fn binary(self, operator: Binary, left: &Expr, right: &Expr) -> String {
        match operator {
            Binary::Eq | Binary::Ne if let ExprKind::Bool(value) = right.kind => {
                let means_left = value == (operator == Binary::Eq);
                if means_left {
                    self.phrase(left)
                } else {
                    self.negated().phrase(left)
                }
            }
            Binary::Eq | Binary::Ne | Binary::Iff
                if let Some(variable) = variable_compared_with_its_next(left, right) =>
            {
                let is_unchanged = self.holds == (operator != Binary::Ne);
                if is_unchanged {
                    format!("{variable} stays as it is")
                } else {
                    format!("{variable} changes")
                }
            }
            Binary::Implies => {
                let left = Self::OPERAND.phrase(left);
                let right = Self::OPERAND.phrase(right);
                self.asserted_or_denied(format!("if {left} then {right}"))
            }
            Binary::Iff => self.equivalence(left, right),
            Binary::Xor => self.negated().equivalence(left, right),
            Binary::Since | Binary::Triggered => {
                let left = Self::OPERAND.phrase(left);
                let right = Self::OPERAND.phrase(right);
                self.asserted_or_denied(format!("{left} ever since {right}"))
            }
            _ => {
                let verb = self.comparison_verb(operator);
                format!("{} {verb} {}", noun(left), noun(right))
            }
        }
    }

    /// An equivalence fails where the left side is equivalent to the negation of the right.
    fn equivalence(self, left: &Expr, right: &Expr) -> String {
        let left = Self::OPERAND.phrase(left);
        let right = self.nested().phrase(right);
        self.compound(format!("{left} exactly when {right}"))
    }

    fn comparison_verb(self, operator: Binary) -> &'static str {
        let comparison = if self.holds {
            Some(operator)
        } else {
            operator.opposite_comparison()
        };
        match comparison {
            Some(Binary::Eq) => "is",
            Some(Binary::Lt) => "is below",
            Some(Binary::Le) => "is at most",
            Some(Binary::Gt) => "is above",
            Some(Binary::Ge) => "is at least",
            _ => "is not",
        }
    }

    fn quantified(self, quantifier: Quantifier, binder: &Binder, body: &Expr) -> String {
        let is_universal = self.holds == (quantifier == Quantifier::Forall);
        let word = if is_universal { "every" } else { "some" };
        let Binder { name, ty } = binder;
        let body = self.nested().phrase(body);
        self.compound(format!("for {word} {name} in {ty}, {body}"))
    }

    fn compound(self, text: String) -> String {
        if self.is_nested {
            format!("({text})")
        } else {
            text
        }
    }

    /// For a compound into which the negation cannot be pushed.
    fn asserted_or_denied(self, text: String) -> String {
        if self.holds {
            self.compound(text)
        } else {
            format!("it is not so that ({text})")
        }
    }
}

/// The `x` of `next(x)` and `x`, in either order.
fn variable_compared_with_its_next<'a>(left: &'a Expr, right: &'a Expr) -> Option<&'a Expr> {
    if is_next_of_variable(left, right) {
        Some(right)
    } else if is_next_of_variable(right, left) {
        Some(left)
    } else {
        None
    }
}

fn is_next_of_variable(expr: &Expr, variable: &Expr) -> bool {
    let ExprKind::Unary(Unary::Next, operand) = &expr.kind else {
        return false;
    };
    matches!(variable.kind, ExprKind::Name(_) | ExprKind::Index(..))
        && operand.to_string() == variable.to_string()
}

/// Merges phrases such as `a is false` into `a, b and c are all false`, which goes last.
fn merge_truth_values(mut phrases: Vec<String>) -> Vec<String> {
    for value in [true, false] {
        let ending = format!(" is {value}");
        let subjects: Vec<&str> = phrases
            .iter()
            .filter_map(|phrase| one_word_subject(phrase, &ending))
            .collect();
        if subjects.len() >= FEWEST_MERGED_PHRASES {
            let merged = format!("{} are all {value}", listed(subjects));
            phrases.retain(|phrase| one_word_subject(phrase, &ending).is_none());
            phrases.push(merged);
        }
    }
    phrases
}

fn one_word_subject<'a>(phrase: &'a str, ending: &str) -> Option<&'a str> {
    phrase
        .strip_suffix(ending)
        .filter(|subject| !subject.contains(' '))
}

/// An operand of a comparison.
fn noun(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Unary(Unary::Next, operand) => format!("the next {operand}"),
        _ => expr.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse_expression;

    fn sentence(temporal: Temporal, text: &str) -> String {
        let expr = parse_expression("", text).unwrap();
        Formula::Plain(temporal, expr).to_sentence(PatternKind::Response)
    }

    #[test]
    fn formulas_read_as_sentences() {
        assert_eq!(
            sentence(Temporal::Always, "wet & gas=false -> next(pump)"),
            "Whenever wet is true and gas is false, then pump is true in the next step."
        );
        assert_eq!(
            sentence(Temporal::Always, "held -> next(level) = level"),
            "Whenever held is true, then level stays as it is."
        );
        assert_eq!(
            sentence(Temporal::Justice, "!(level > 3 | motor = FWD)"),
            "Again and again, level is at most 3 and motor is not FWD."
        );
        assert_eq!(
            sentence(Temporal::Initially, "!a & !b & up & !c"),
            "At the start, up is true and a, b and c are all false."
        );
        assert_eq!(
            sentence(Temporal::Initially, "pRespondsToS(a, !b)"),
            "Whenever a is true, then sooner or later b is false."
        );
    }
}
