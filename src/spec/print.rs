//! The syntax tree as text that the Spectra tool reads.

use std::fmt::{self, Display, Formatter};

use super::ast::*;

const KEYWORDS: &str = "import module spec type define predicate pattern var monitor counter weight regexp regtest \
    trig GE GEF boolean Int next not forall exists keep modulo env envvar in input sys sysvar out output aux auxvar asm \
    assumption gar guarantee ini initially G trans alw always GF alwEv alwaysEventually true TRUE false FALSE implies \
    iff or xor and mod S SINCE T TRIGGERED Y PREV H HISTORICALLY O ONCE";

pub fn is_keyword(word: &str) -> bool {
    static SET: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split(' ').collect());
    SET.contains(word)
}

pub fn escaped(name: &str) -> String {
    format!("{}{name}", if is_keyword(name) { "^" } else { "" })
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&escaped(&self.text))
    }
}

impl Binary {
    fn symbol(self) -> &'static str {
        match self {
            Self::Implies => "->",
            Self::Iff => "<->",
            Self::Xor => "xor",
            Self::Eq => "=",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Mod => "mod",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Since => "SINCE",
            Self::Triggered => "TRIGGERED",
        }
    }
}

impl Expr {
    fn tightness(&self) -> Tightness {
        match &self.kind {
            Kind::Quantified { .. } | Kind::In { .. } => Tightness::Quantifier,
            Kind::Binary(operator, ..) => operator.tightness(),
            Kind::Spelled(_, expr) => expr.tightness(),
            Kind::Or(_) => Tightness::Or,
            Kind::And(_) => Tightness::And,
            Kind::Unary(Unary::Prev | Unary::Once | Unary::Historically, _) => Tightness::Past,
            Kind::Unary(Unary::Not | Unary::Negate, _) => Tightness::Not,
            _ => Tightness::Atom,
        }
    }

    /// In brackets unless it binds tighter than `context`.
    fn inside(&self, context: Tightness) -> impl Display {
        fmt::from_fn(move |f| {
            if self.tightness() > context {
                self.fmt(f)
            } else {
                write!(f, "({self})")
            }
        })
    }

    /// Spectra takes a quantifier without brackets only at the top of a constraint or a definition.
    fn unquantified(&self) -> impl Display {
        self.inside(Tightness::Quantifier)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        stacker::maybe_grow(64 << 10, 1 << 20, || match &self.kind {
            Kind::Bool(value) => value.fmt(f),
            Kind::Int(value) => value.fmt(f),
            Kind::Name(name) | Kind::Defined(name, _) => f.write_str(&escaped(name)),
            Kind::Spelled(text, _) => f.write_str(text),
            Kind::Index(array, index) => write!(f, "{}[{index}]", array.inside(Tightness::Not)),
            Kind::Call(name, arguments) => {
                write!(
                    f,
                    "{}({})",
                    escaped(name),
                    joined(arguments.iter().map(Expr::unquantified), ", ")
                )
            }
            Kind::Unary(Unary::Not, operand) => write!(f, "!{}", operand.inside(Tightness::Not)),
            Kind::Unary(Unary::Negate, operand) => write!(f, "-{}", operand.inside(Tightness::Not)),
            Kind::Unary(Unary::Next, operand) => write!(f, "next({operand})"),
            Kind::Unary(Unary::Prev, operand) => write!(f, "PREV({operand})"),
            Kind::Unary(Unary::Once, operand) => write!(f, "ONCE({operand})"),
            Kind::Unary(Unary::Historically, operand) => write!(f, "HISTORICALLY({operand})"),
            Kind::Binary(operator, left, right) => {
                // Brackets go wherever a reader could doubt Spectra's unusual precedence.
                let context = match operator.tightness() {
                    Tightness::Implies => Tightness::Iff,
                    Tightness::Iff | Tightness::Or => Tightness::And,
                    Tightness::Mod => Tightness::Product,
                    level => level,
                };
                if left.tightness() == context
                    && matches!(context, Tightness::Sum | Tightness::Product)
                {
                    left.fmt(f)?;
                } else {
                    left.inside(context).fmt(f)?;
                }
                write!(f, " {} {}", operator.symbol(), right.inside(context))
            }
            Kind::And(_) => joined(
                self.conjuncts().iter().map(|e| e.inside(Tightness::And)),
                " & ",
            )
            .fmt(f),
            Kind::Or(_) => joined(
                self.disjuncts().iter().map(|e| e.inside(Tightness::And)),
                " | ",
            )
            .fmt(f),
            Kind::Quantified {
                universal,
                binder,
                body,
            } => {
                write!(
                    f,
                    "{} {} in {}. {body}",
                    if *universal { "forall" } else { "exists" },
                    binder.name,
                    binder.ty
                )
            }
            Kind::In {
                negated,
                subject,
                members,
            } => {
                let members = members
                    .iter()
                    .map(|(low, high)| joined([low].into_iter().chain(high), "-"));
                let word = if *negated { "not in" } else { "in" };
                write!(
                    f,
                    "{} {word} {{{}}}",
                    subject.inside(Tightness::Compare),
                    joined(members, ", ")
                )
            }
            Kind::Reduce(reduction, array) => {
                write!(
                    f,
                    "{}.{}",
                    array.inside(Tightness::Not),
                    format!("{reduction:?}").to_lowercase()
                )
            }
            Kind::Table(cells) => write!(f, "{{{}}}", joined(cells, ", ")),
        })
    }
}

fn constant(expr: &Expr) -> impl Display {
    expr.inside(Tightness::Not)
}

fn sizes(sizes: &[Expr]) -> String {
    joined(sizes.iter().map(|size| format!("[{}]", constant(size))), "")
}

impl Display for TypeExpr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.base {
            BaseType::Boolean => f.write_str("boolean"),
            BaseType::Range(low, high) => write!(f, "Int({}..{})", constant(low), constant(high)),
            BaseType::Enum(values) => write!(f, "{{{}}}", joined(values, ", ")),
            BaseType::Named(name) => name.fmt(f),
        }?;
        f.write_str(&sizes(&self.sizes))
    }
}

impl Display for Binder {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} {}", self.ty, self.name)
    }
}

impl Display for Regex {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        stacker::maybe_grow(64 << 10, 1 << 20, || match self {
            Self::Step(expr) => write!(f, "[{}]", expr.unquantified()),
            Self::Constant(value) => write!(f, "({value})"),
            Self::EmptyWord => f.write_str("()"),
            Self::Named(name) => name.fmt(f),
            Self::Complement(inner) => write!(f, "(~{inner})"),
            Self::Repeat(inner, least, most) => match (&least.kind, most) {
                (Kind::Int(0), None) => write!(f, "({inner}*)"),
                (_, None) => write!(f, "({inner}{{{least},}})"),
                (_, Some(most)) => write!(f, "({inner}{{{least},{most}}})"),
            },
            Self::Sequence(a, b) => write!(f, "({a} {b})"),
            Self::Union(a, b) => write!(f, "({a} | {b})"),
            Self::Intersection(a, b) => write!(f, "({a} & {b})"),
        })
    }
}

fn line(temporal: Temporal, expr: &Expr) -> String {
    match temporal {
        Temporal::Initially => expr.to_string(),
        Temporal::Trans => format!("G ({expr})"),
        Temporal::Always => format!("alw ({expr})"),
        Temporal::Justice => format!("GF ({expr})"),
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Plain(temporal, expr) => f.write_str(&line(*temporal, expr)),
            Self::Response(trigger, reply) => {
                write!(f, "G ({} -> F({reply}))", trigger.inside(Tightness::Iff))
            }
            Self::Trigger(cause, effect) => write!(f, "trig {cause} |=> {effect}"),
            Self::Repeated(Temporal::Justice, regex) => write!(f, "GF regexp({regex})"),
            Self::Repeated(_, regex) => write!(f, "G regexp({regex})"),
            Self::Existential(text) => f.write_str(text),
        }
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Assumption {
            "assumption"
        } else {
            "guarantee"
        })
    }
}

impl Statement {
    /// `keyword` is the spelling of `asm` or `gar` to use.
    pub fn to_text(&self, keyword: &str) -> String {
        let heading = match (&self.label, &self.comment_name) {
            (Some(label), _) if self.parameters.is_empty() => format!("{label}: "),
            (Some(label), _) => format!("{label}{{{}}}: ", joined(&self.parameters, ", ")),
            (None, Some(name)) => format!("-- {name}\n  "),
            (None, None) => String::new(),
        };
        format!("{keyword} {heading}{};", self.formula)
    }
}

fn block(lines: &[(Temporal, Expr)]) -> String {
    let text = |(temporal, expr): &(Temporal, Expr)| match temporal {
        Temporal::Initially => expr.unquantified().to_string(),
        _ => line(*temporal, expr),
    };
    lines
        .iter()
        .map(|line| format!("  {};\n", text(line)))
        .collect()
}

impl Definition {
    pub fn to_text(&self, name: &str) -> String {
        let name = escaped(name);
        match self {
            Self::Variable(owner, ty) => {
                format!("{} {ty} {name};", format!("{owner:?}").to_lowercase())
            }
            Self::Alias(ty) => format!("type {name} = {ty};"),
            Self::Define(dimensions, body) => {
                format!("define {name}{} := {body};", sizes(dimensions))
            }
            Self::Predicate(parameters, body) => {
                format!("predicate {name}({}): {body};", joined(parameters, ", "))
            }
            Self::Pattern(Pattern {
                parameters,
                variables,
                lines,
            }) => {
                let variables = joined(
                    variables
                        .iter()
                        .map(|variable| format!("  var {variable};\n")),
                    "",
                );
                let parameters = if parameters.is_empty() {
                    String::new()
                } else {
                    format!("({})", joined(parameters, ", "))
                };
                format!(
                    "pattern {name}{parameters} {{\n{variables}{}}}",
                    block(lines)
                )
            }
            Self::Monitor(
                TypeExpr {
                    base: BaseType::Range(low, high),
                    ..
                },
                lines,
                Some(counting),
            ) => {
                let events = counting
                    .events
                    .iter()
                    .map(|(event, condition)| (format!("{event:?}"), condition.to_string()));
                let bounds = [
                    ("overflow", counting.overflow),
                    ("underflow", counting.underflow),
                ]
                .into_iter()
                .filter(|(_, policy)| *policy != AtBound::Stuck)
                .map(|(bound, policy)| (bound.to_owned(), format!("{policy:?}").to_lowercase()));
                let clauses = events
                    .chain(bounds)
                    .map(|(key, value)| format!("  {}: {value};\n", key.to_lowercase()));
                let range = format!("{}..{}", constant(low), constant(high));
                format!(
                    "counter {name}({range}) {{\n{}{}}}",
                    block(lines),
                    joined(clauses, "")
                )
            }
            Self::Monitor(ty, lines, _) => format!("monitor {ty} {name} {{\n{}}}", block(lines)),
            Self::Regexp(regex) => format!("regexp {name} := {regex};"),
        }
    }
}

impl Display for Document {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        self.imports
            .iter()
            .try_for_each(|path| writeln!(f, "import \"{}\"", path.text))?;
        writeln!(
            f,
            "module {}\n",
            escaped(self.module.as_deref().unwrap_or("Unnamed"))
        )?;
        self.definitions
            .iter()
            .try_for_each(|(name, definition)| writeln!(f, "{}", definition.to_text(&name.text)))?;
        self.statements.iter().try_for_each(|statement| {
            writeln!(f, "\n{}", statement.to_text(&statement.side.to_string()))
        })
    }
}
