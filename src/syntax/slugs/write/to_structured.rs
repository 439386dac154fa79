//! A specification in the other language: Spectra as structured slugs, and slugs as Spectra.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::export::{buffered, check_start, spelled_out};
use super::rewrite::in_sections;
use super::sections::Section;
use super::variables::bit_name;
use super::write::{mapped, structured};
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::circuit::{Circuit, Wire};
use crate::spec::{Domain, Spec, Variable};

/// Words of the structured format that a variable cannot be called.
const RESERVED: [&str; 10] = ["X", "next", "TRUE", "FALSE", "F", "G", "U", "W", "A", "E"];
/// How often defines are put in for their names in one formula, before it is written in bits.
const MOST_INLINED: usize = 200;

/// Gives each name a distinct spelling of letters, digits and `_`. A name that has one keeps it.
fn plain_names<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    reserved: &[&'a str],
) -> FxHashMap<&'a str, String> {
    let mut taken: FxHashSet<String> = names
        .clone()
        .chain(reserved.iter().copied())
        .map(str::to_owned)
        .collect();
    let spell = |name: &'a str| {
        let mut plain = name
            .replace(']', "")
            .replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if plain.starts_with(|c: char| c.is_ascii_digit()) {
            plain.insert(0, '_');
        }
        while (plain != name || reserved.contains(&name)) && !taken.insert(plain.clone()) {
            plain.push('_');
        }
        (name, plain)
    };
    names.map(spell).collect()
}

struct ToStructured<'a> {
    spec: &'a Spec,
    circuit: Circuit,
    names: FxHashMap<&'a str, String>,
    bit_names: Vec<String>,
    inlined: usize,
}

impl ToStructured<'_> {
    fn variable(&self, expr: &Expr) -> Option<&Variable> {
        match &expr.kind {
            Kind::Unary(Unary::Next, inner) => self.variable(inner),
            Kind::Name(_) | Kind::Index(..) => self
                .circuit
                .variable_named(&expr.to_string().replace('^', ""))
                .map(|index| &self.spec.variables()[index]),
            _ => None,
        }
    }

    /// `None` if the structured format cannot say it as it stands.
    fn infix(&mut self, expr: &Expr, is_next: bool) -> Option<Expr> {
        let spelled = |text: String| Expr::new(Kind::Spelled(text, Expr::all([]).into()));
        match &expr.kind {
            Kind::Unary(Unary::Next, inner) => self.infix(inner, true),
            _ if let Some(variable) = self.variable(expr) => Some(spelled(format!(
                "{}{}",
                self.names[&*variable.name],
                if is_next { "'" } else { "" }
            ))),
            Kind::Name(name)
                if let Some(Definition::Define(_, body)) =
                    self.spec.scope.main.definition(name) =>
            {
                self.inlined = Some(self.inlined + 1).filter(|count| *count < MOST_INLINED)?;
                self.infix(body, is_next)
            }
            Kind::Binary(operator @ (Binary::Eq | Binary::Ne), left, right) => {
                self.equation(*operator, left, right, is_next)
            }
            Kind::Binary(Binary::Add, _, right) if matches!(right.kind, Kind::Binary(..)) => None,
            Kind::Binary(
                Binary::Mod
                | Binary::Sub
                | Binary::Mul
                | Binary::Div
                | Binary::Since
                | Binary::Triggered,
                ..,
            ) => None,
            Kind::Bool(_)
            | Kind::Int(0..)
            | Kind::And(_)
            | Kind::Or(_)
            | Kind::Unary(Unary::Not, _)
            | Kind::Binary(..) => {
                let operands: Option<Vec<_>> = expr
                    .operands()
                    .into_iter()
                    .map(|operand| self.infix(operand, is_next))
                    .collect();
                let mut operands = operands?.into_iter();
                Some(mapped(expr, |operand| {
                    operands.next().unwrap_or_else(|| operand.clone())
                }))
            }
            _ => None,
        }
    }

    fn equation(
        &mut self,
        operator: Binary,
        left: &Expr,
        right: &Expr,
        is_next: bool,
    ) -> Option<Expr> {
        if let (
            Some(Variable {
                domain: Domain::Enum(values),
                ..
            }),
            Kind::Name(name),
        ) = (self.variable(left), &right.kind)
            && let Some(code) = values.iter().position(|value| value == name)
        {
            return Some(Expr::binary(
                operator,
                self.infix(left, is_next)?,
                Expr::new(Kind::Int(code as i64)),
            ));
        }
        let is_boolean = self.spec.condition(&mut self.circuit, left).is_ok();
        let operator = match operator {
            Binary::Eq if is_boolean => Binary::Iff,
            Binary::Ne if is_boolean => Binary::Xor,
            _ => operator,
        };
        Some(Expr::binary(
            operator,
            self.infix(left, is_next)?,
            self.infix(right, is_next)?,
        ))
    }

    fn in_bits(&self, wire: Wire) -> String {
        let spelled = spelled_out(&self.circuit, &self.bit_names, wire);
        spelled.map_or_else(
            || buffered(&self.circuit, &self.bit_names, wire),
            |line| format!("$ 1 {line}"),
        )
    }

    fn lines(&mut self, index: usize) -> Vec<(Section, String)> {
        let (constraint, meaning) = (
            &self.spec.constraints()[index],
            &self.spec.lowered().1[index],
        );
        let wires = [
            (Temporal::Initially, meaning.initial),
            (Temporal::Trans, meaning.step),
        ]
        .into_iter()
        .filter(|pair| pair.1 != Wire::TRUE);
        let lines = wires
            .chain(
                meaning
                    .justice
                    .iter()
                    .map(|goal| (Temporal::Justice, *goal)),
            )
            .map(|(temporal, wire)| {
                self.inlined = 0;
                let infix = match &constraint.formula {
                    Formula::Plain(_, expr)
                        if !meaning.looks_too_far && meaning.generators.is_empty() =>
                    {
                        self.infix(expr, meaning.on_entry && temporal == Temporal::Trans)
                    }
                    _ => None,
                };
                let line =
                    infix.map_or_else(|| self.in_bits(wire), |expr| structured(&expr).to_string());
                (
                    Section::Formulas(constraint.side, temporal),
                    format!("# {}\n{line}", constraint.name),
                )
            });
        lines.collect()
    }
}

/// Enums become integers. What has no infix form, as patterns and products have not, is written in prefix over bits.
pub fn to_structured_slugs(spec: &Spec) -> Result<String, Error> {
    check_start(spec)?;
    let (circuit, meanings) = spec.lowered();
    let generated = (0..circuit.is_input.len())
        .map(|bit| format!("memory[{bit}]"))
        .collect_vec();
    let all_names = spec
        .variables()
        .iter()
        .map(|variable| &*variable.name)
        .chain(generated.iter().map(String::as_str));
    let names = plain_names(all_names, &RESERVED);
    let (mut bit_names, mut lines) = (
        generated
            .iter()
            .map(|name| names[&**name].clone())
            .collect_vec(),
        Vec::new(),
    );
    for encoded in &circuit.variables {
        let (
            Variable {
                domain, is_input, ..
            },
            name,
        ) = (&encoded.variable, &names[&*encoded.variable.name]);
        encoded
            .bits
            .iter()
            .enumerate()
            .for_each(|(place, &bit)| bit_names[bit] = bit_name(name, domain, place));
        let line = match domain {
            Domain::Boolean => name.clone(),
            Domain::Int { low, high } => format!("{name}:{low}...{high}"),
            Domain::Enum(values) => {
                let legend = values
                    .iter()
                    .enumerate()
                    .map(|(code, value)| format!("{code} is {value}"))
                    .join(", ");
                format!("# {legend}\n{name}:0...{}", values.len() - 1)
            }
        };
        lines.push((
            Section::Variables(if *is_input { Owner::Env } else { Owner::Sys }),
            line,
        ));
    }
    let mut converter = ToStructured {
        spec,
        circuit: circuit.clone(),
        names,
        bit_names,
        inlined: 0,
    };
    let mut formulas = (0..meanings.len())
        .flat_map(|index| converter.lines(index))
        .collect_vec();
    for id in circuit.reached(
        meanings
            .iter()
            .flat_map(|meaning| meaning.generators.iter().copied()),
    ) {
        let generator = &circuit.generators[id];
        lines.extend(generator.bits.iter().map(|&bit| {
            (
                Section::Variables(Owner::Sys),
                converter.bit_names[bit].clone(),
            )
        }));
        for (temporal, wires) in [
            (Temporal::Initially, &generator.initial),
            (Temporal::Trans, &generator.step),
        ] {
            formulas.extend(wires.iter().map(|&wire| {
                (
                    Section::Formulas(Side::Guarantee, temporal),
                    converter.in_bits(wire),
                )
            }));
        }
    }
    lines.extend(formulas);
    Ok(in_sections(lines).trim_start().to_owned())
}

/// A slugs specification as plain Spectra.
pub fn to_spectra(spec: &Spec) -> String {
    let original = &spec.scope.main.document;
    let names = plain_names(
        original.definitions.iter().map(|(name, _)| &*name.text),
        &[],
    );
    let mut document = Document {
        definitions: original.definitions.clone(),
        ..Document::default()
    };
    for (name, definition) in &mut document.definitions {
        name.text = names[&*name.text].clone();
        match definition {
            Definition::Define(_, body) => *body = for_spectra(spec, &names, body),
            Definition::Monitor(_, rules, _) => rules
                .iter_mut()
                .for_each(|rule| rule.1 = for_spectra(spec, &names, &rule.1)),
            _ => {}
        }
    }
    for (constraint, meaning) in spec.constraints().iter().zip(&spec.lowered().1) {
        let Formula::Plain(temporal, expr) = &constraint.formula else {
            continue;
        };
        let mut expr = for_spectra(spec, &names, expr);
        if *temporal == Temporal::Justice && meaning.uses_next {
            expr = Expr::unary(Unary::Prev, expr);
        }
        let comment_name = Some(constraint.name.replace(['@', '#'], "_"));
        document.statements.push(Statement {
            comment_name,
            ..Statement::new(constraint.side, Formula::Plain(*temporal, expr))
        });
    }
    document.to_string()
}

fn for_spectra(spec: &Spec, names: &FxHashMap<&str, String>, expr: &Expr) -> Expr {
    let is_outside = |variable: &Expr, number: &Expr| {
        match (&variable.kind, &number.kind) {
        (Kind::Name(name), Kind::Int(value)) => spec.lowered().0.variable_named(name).is_some_and(
            |index| matches!(spec.variables()[index].domain, Domain::Int { low, high } if !(low..=high).contains(value)),
        ),
        _ => false,
    }
    };
    match &expr.kind {
        Kind::Name(name) => Expr::name(&names[&**name]),
        // Spectra refuses to compare a variable with a value that it cannot have.
        Kind::Binary(operator @ (Binary::Eq | Binary::Ne), a, b)
            if is_outside(a, b) || is_outside(b, a) =>
        {
            Expr::new(Kind::Bool(*operator == Binary::Ne))
        }
        _ => mapped(expr, |operand| for_spectra(spec, names, operand)),
    }
}
