//! What a slugs file declares, with the bits of each integer put together again.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sections::{Line, Section};
use super::tokens::{Symbol, Token, tokens};
use crate::base::{Error, nearest, quoted};
use crate::spec::ast::*;
use crate::spec::{Domain, Variable};

/// A name that a formula may use: a variable, or one bit of an integer.
#[derive(Clone, Copy, PartialEq)]
pub struct Reference {
    pub variable: usize,
    pub bit: Option<usize>,
}

pub struct Declarations<'a> {
    pub file: &'a str,
    pub text: &'a str,
    pub variables: Vec<Variable>,
    pub spans: Vec<Span>,
    references: FxHashMap<String, Reference>,
    /// Whether the file has an integer declared as only the structured format can.
    pub has_ranges: bool,
}

/// What slugs calls a bit of an integer. Bits count from the least, and hold the value less the lowest.
pub fn bit_name(name: &str, domain: &Domain, place: usize) -> String {
    match domain {
        Domain::Boolean => name.to_owned(),
        _ if place > 0 => format!("{name}@{place}"),
        Domain::Int { low, high } => format!("{name}@0.{low}.{high}"),
        Domain::Enum(values) => format!("{name}@0.0.{}", values.len() - 1),
    }
}

/// The integer whose first bit has this name.
fn integer_of(first_bit: &str) -> Option<(&str, Domain)> {
    let (name, range) = first_bit.rsplit_once("@0.")?;
    let (low, high) = range
        .split('.')
        .map(|bound| bound.parse::<u32>().ok().filter(|bound| *bound < 1 << 30))
        .collect_tuple()?;
    (low? < high?).then_some((
        name,
        Domain::Int {
            low: low?.into(),
            high: high?.into(),
        },
    ))
}

impl<'a> Declarations<'a> {
    pub fn new(file: &'a str, text: &'a str, lines: &[Line]) -> Result<Self, Error> {
        let mut declared = Self {
            file,
            text,
            variables: Vec::new(),
            spans: Vec::new(),
            references: FxHashMap::default(),
            has_ranges: false,
        };
        let mut all = Vec::new();
        for line in lines {
            if let Section::Variables(owner) = line.section {
                all.push((declared.declaration(line, owner)?, line.span.clone()));
            }
        }
        declared.has_ranges = all
            .iter()
            .any(|(variable, _)| variable.domain != Domain::Boolean);
        let owners: FxHashMap<&str, bool> = all
            .iter()
            .map(|(variable, _)| (&*variable.name, variable.is_input))
            .collect();
        let limited: FxHashSet<&str> = lines.iter().filter_map(Line::limited).collect();
        // Without its range lines, slugs lets the bits take every value, and so they stay Booleans.
        let whole = |bit: &Variable| {
            let (name, domain) = integer_of(&bit.name)?;
            let is_bound = domain.size().is_power_of_two()
                || limited.contains(name) && limited.contains(&*format!("{name}'"));
            let has_bit =
                |place| owners.get(&*bit_name(name, &domain, place)) == Some(&bit.is_input);
            let fits = (0..domain.width()).all(has_bit)
                && !has_bit(domain.width())
                && !owners.contains_key(name);
            (is_bound && fits).then(|| Variable {
                name: name.to_owned(),
                domain,
                is_input: bit.is_input,
            })
        };
        let bits_of = |integer: Variable| {
            (1..integer.domain.width())
                .map(move |place| bit_name(&integer.name, &integer.domain, place))
        };
        let higher_bits: FxHashSet<String> = all
            .iter()
            .filter_map(|(bit, _)| whole(bit))
            .flat_map(bits_of)
            .collect();
        for (variable, span) in all
            .iter()
            .filter(|(variable, _)| !higher_bits.contains(&variable.name))
        {
            declared.add(whole(variable).unwrap_or_else(|| variable.clone()), span);
        }
        Ok(declared)
    }

    fn declaration(&self, line: &Line, owner: Owner) -> Result<Variable, Error> {
        let malformed = || {
            self.error(
                &line.span,
                "expected one variable, as `name` or `name:low...high`",
            )
        };
        let tokens = tokens(Symbol::declaration, line).ok_or_else(malformed)?;
        let bound = |token: &Token| {
            token
                .text
                .parse::<i32>()
                .map_err(|_| self.error(&token.span, "this bound is too large"))
        };
        let domain = match &tokens[1..] {
            [low, high] if bound(low)? > bound(high)? => {
                return Err(self.error(&line.span, "this range is empty"));
            }
            [low, high] => Domain::Int {
                low: bound(low)?.into(),
                high: bound(high)?.into(),
            },
            _ => Domain::Boolean,
        };
        Ok(Variable {
            name: tokens[0].text.to_owned(),
            domain,
            is_input: owner == Owner::Env,
        })
    }

    fn add(&mut self, variable: Variable, span: &Span) {
        let index = self.variables.len();
        for place in 0..variable.domain.width() {
            self.references.insert(
                bit_name(&variable.name, &variable.domain, place),
                Reference {
                    variable: index,
                    bit: Some(place),
                },
            );
        }
        self.references.insert(
            variable.name.clone(),
            Reference {
                variable: index,
                bit: None,
            },
        );
        self.variables.push(variable);
        self.spans.push(span.clone());
    }

    pub fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        Error::at(self.file, self.text, span.clone(), message)
    }

    pub fn has(&self, name: &str) -> bool {
        self.references.contains_key(name)
    }

    /// The variable `name`, if `line` may read it now, or in the next step.
    pub fn read(
        &self,
        line: &Line,
        name: &str,
        is_next: bool,
        span: &Span,
    ) -> Result<Reference, Error> {
        let Some(&reference) = self.references.get(name) else {
            let near = nearest(
                name,
                self.variables.iter().map(|variable| variable.name.as_str()),
            );
            return Err(self
                .error(span, format!("unknown variable {}", quoted(name)))
                .suggesting(near));
        };
        let is_output = !self.variables[reference.variable].is_input;
        let forbidden = match line.section {
            Section::Formulas(_, Temporal::Initially) if is_next => "a next value",
            Section::Formulas(Side::Assumption, Temporal::Initially) if is_output => "an output",
            Section::Formulas(Side::Assumption, Temporal::Trans) if is_output && is_next => {
                "the next value of an output"
            }
            _ => return Ok(reference),
        };
        Err(self.error(
            span,
            format!(
                "[{}] cannot read {forbidden}, as it does with {}",
                line.heading,
                quoted(name)
            ),
        ))
    }

    pub fn definition(&self, index: usize) -> (Name, Definition) {
        let (
            Variable {
                name,
                domain,
                is_input,
            },
            span,
        ) = (&self.variables[index], &self.spans[index]);
        let bound = |value: i64| Expr {
            kind: Kind::Int(value),
            span: span.clone(),
        };
        let base = match domain {
            Domain::Int { low, high } => BaseType::Range(bound(*low), bound(*high)),
            _ => BaseType::Boolean,
        };
        let owner = if *is_input { Owner::Env } else { Owner::Sys };
        (
            Name {
                text: name.clone(),
                span: span.clone(),
            },
            Definition::Variable(
                owner,
                TypeExpr {
                    base,
                    sizes: Vec::new(),
                },
            ),
        )
    }

    pub fn value(&self, variable: usize, is_next: bool) -> Expr {
        let name = Expr::name(&self.variables[variable].name);
        if is_next {
            Expr::unary(Unary::Next, name)
        } else {
            name
        }
    }

    pub fn expr(&self, Reference { variable, bit }: Reference, is_next: bool) -> Expr {
        let (Some(place), &Domain::Int { low, .. }) = (bit, &self.variables[variable].domain)
        else {
            return self.value(variable, is_next);
        };
        let number = |value: i64| Expr::new(Kind::Int(value));
        let value = self.value(variable, is_next);
        let code = if low == 0 {
            value
        } else {
            Expr::binary(Binary::Sub, value, number(low))
        };
        Expr::binary(
            Binary::Ge,
            Expr::binary(Binary::Mod, code, number(2 << place)),
            number(1 << place),
        )
    }
}
