//! The variables that a slugs file declares, with the bits of each integer put together again.
//!
//! ```text
//! [INPUT]
//! door                a Boolean, whose name is any word, such as req[0] or robot:at
//! floor:1...4         an integer, in the structured format
//! load@0.0.3          the two bits of the integer load:0...3, in either format
//! load@1
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Line;
use super::tokens::{Rule, Token, tokenise};
use crate::base::{Error, closest_spelling, quoted};
use crate::spec::ast::*;
use crate::spec::{Domain, Variable, VariableId};
use crate::syntax::slugs::names::{Step, parse_first_bit};
use crate::syntax::slugs::sections::Section;

/// What a name in a formula stands for: a variable, or one bit of an integer.
#[derive(Clone, Copy, PartialEq)]
pub struct Reference {
    pub variable: VariableId,
    /// The bit's place, counted from the least significant.
    pub bit: Option<usize>,
}

struct Declaration {
    variable: Variable,
    span: Span,
}

/// The variables of a file. It also has the file's text, to make errors that quote it.
pub struct Declarations<'a> {
    file: &'a str,
    text: &'a str,
    declarations: Vec<Declaration>,
    references: FxHashMap<String, Reference>,
    /// Whether any integer is declared with its range, as only the structured format can.
    pub has_ranges: bool,
}

impl<'a> Declarations<'a> {
    pub fn read(file: &'a str, text: &'a str, lines: &[Line]) -> Result<Self, Error> {
        let mut this = Self {
            file,
            text,
            declarations: Vec::new(),
            references: FxHashMap::default(),
            has_ranges: false,
        };
        let mut as_written = Vec::new();
        for line in lines {
            if let Section::Variables(owner) = line.section {
                let declaration = this.parse_declaration(line, owner)?;
                this.has_ranges |= declaration.variable.domain != Domain::Boolean;
                as_written.push(declaration);
            }
        }
        for declaration in join_bits(&as_written, lines) {
            this.add(declaration);
        }
        Ok(this)
    }

    fn parse_declaration(&self, line: &Line, owner: Owner) -> Result<Declaration, Error> {
        let tokens = match tokenise(Rule::declaration, line) {
            Some(tokens) if !is_mistyped_range(tokens[0].text) => tokens,
            _ => {
                let message = "expected one variable, as `name` or `name:low...high`";
                return Err(self.error(&line.span, message));
            }
        };
        let mut domain = Domain::Boolean;
        if let [_name, low, high] = &tokens[..] {
            let low = self.parse_bound(low)?;
            let high = self.parse_bound(high)?;
            if low > high {
                return Err(self.error(&line.span, "this range is empty"));
            }
            domain = Domain::Int { low, high };
        }
        let variable = Variable {
            name: tokens[0].text.to_owned(),
            domain,
            is_input: owner == Owner::Env,
            is_element: false,
        };
        Ok(Declaration {
            variable,
            span: line.span.clone(),
        })
    }

    fn parse_bound(&self, token: &Token) -> Result<i64, Error> {
        match token.text.parse::<i32>() {
            Ok(bound) => Ok(bound.into()),
            Err(_) => Err(self.error(&token.span, "this bound is too large")),
        }
    }

    fn add(&mut self, declaration: Declaration) {
        let variable = VariableId::new(self.declarations.len());
        let Variable { name, domain, .. } = &declaration.variable;
        for place in 0..domain.width() {
            let reference = Reference {
                variable,
                bit: Some(place),
            };
            self.references
                .insert(declaration.variable.slugs_bit_name(place), reference);
        }
        // This comes last, because a Boolean has the same name as its only bit.
        let reference = Reference {
            variable,
            bit: None,
        };
        self.references.insert(name.clone(), reference);
        self.declarations.push(declaration);
    }

    pub fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        Error::at(self.file, self.text, span.clone(), message)
    }

    /// Whether `name` is that of a variable or of a bit.
    pub fn contains(&self, name: &str) -> bool {
        self.references.contains_key(name)
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.declarations[id].variable
    }

    /// What `name`, which stands at `span`, refers to. Fails if `line` may not read it in `step`.
    pub fn resolve(
        &self,
        line: &Line,
        name: &str,
        step: Step,
        span: &Span,
    ) -> Result<Reference, Error> {
        let Some(&reference) = self.references.get(name) else {
            let names = self.declarations.iter().map(|known| &*known.variable.name);
            let error = self.error(span, format!("unknown variable {}", quoted(name)));
            return Err(error.suggesting(closest_spelling(name, names)));
        };
        let is_next = step == Step::Next;
        let is_output = !self.variable(reference.variable).is_input;
        let forbidden = match line.section {
            Section::Formulas(_, Temporal::Initially) if is_next => "a next value",
            Section::Formulas(Side::Assumption, Temporal::Initially) if is_output => "an output",
            Section::Formulas(Side::Assumption, Temporal::Trans) if is_output && is_next => {
                "the next value of an output"
            }
            _ => return Ok(reference),
        };
        let message = format!(
            "[{}] cannot read {forbidden}, as it does with {}",
            line.heading,
            quoted(name)
        );
        Err(self.error(span, message))
    }

    /// The variables, as a document defines them.
    pub fn definitions(&self) -> Vec<(Name, Definition)> {
        self.declarations
            .iter()
            .map(Declaration::to_definition)
            .collect()
    }

    /// The value of a whole variable in `step`.
    pub fn variable_expr(&self, variable: VariableId, step: Step) -> Expr {
        let name = Expr::name(&self.variable(variable).name);
        match step {
            Step::Current => name,
            Step::Next => Expr::unary(Unary::Next, name),
        }
    }

    /// The value of a variable or a bit in `step`. Formulas have no operator for bits, so the bit
    /// at place `p` of `x` is:
    ///
    /// ```text
    /// (x - low) mod 2^(p+1) >= 2^p
    /// ```
    pub fn reference_expr(&self, reference: Reference, step: Step) -> Expr {
        let mut value = self.variable_expr(reference.variable, step);
        let Some(place) = reference.bit else {
            return value;
        };
        let Domain::Int { low, .. } = self.variable(reference.variable).domain else {
            return value;
        };
        if low != 0 {
            value = Expr::binary(Binary::Sub, value, Expr::new(ExprKind::Int(low)));
        }
        let weight = 1 << place;
        let low_bits = Expr::binary(Binary::Mod, value, Expr::new(ExprKind::Int(2 * weight)));
        Expr::binary(Binary::Ge, low_bits, Expr::new(ExprKind::Int(weight)))
    }
}

impl Declaration {
    fn to_definition(&self) -> (Name, Definition) {
        let base = match self.variable.domain {
            Domain::Int { low, high } => BaseType::Range(self.bound(low), self.bound(high)),
            _ => BaseType::Boolean,
        };
        let ty = TypeExpr {
            base,
            sizes: Vec::new(),
        };
        let owner = if self.variable.is_input {
            Owner::Env
        } else {
            Owner::Sys
        };
        let name = Name {
            text: self.variable.name.clone(),
            span: self.span.clone(),
        };
        (name, Definition::Variable(owner, ty))
    }

    fn bound(&self, value: i64) -> Expr {
        Expr {
            kind: ExprKind::Int(value),
            span: self.span.clone(),
        }
    }
}

/// A word such as `floor:1..4` could name a Boolean, but was surely meant as an integer.
fn is_mistyped_range(name: &str) -> bool {
    name.split_once(':')
        .is_some_and(|(_, after_colon)| after_colon.contains(".."))
}

/// Replaces the bits of each integer by the integer, which takes the place of its bit 0.
fn join_bits(as_written: &[Declaration], lines: &[Line]) -> Vec<Declaration> {
    let finder = IntegerFinder {
        is_input: as_written
            .iter()
            .map(|Declaration { variable, .. }| (&*variable.name, variable.is_input))
            .collect(),
        limited: lines.iter().filter_map(Line::limited_integer).collect(),
    };
    let mut higher_bits = FxHashSet::default();
    for declaration in as_written {
        if let Some(integer) = finder.integer_starting_at(&declaration.variable) {
            for place in 1..integer.domain.width() {
                higher_bits.insert(integer.slugs_bit_name(place));
            }
        }
    }
    let mut joined = Vec::new();
    for Declaration { variable, span } in as_written {
        if !higher_bits.contains(&variable.name) {
            let integer = finder.integer_starting_at(variable);
            joined.push(Declaration {
                variable: integer.unwrap_or_else(|| variable.clone()),
                span: span.clone(),
            });
        }
    }
    joined
}

/// Decides which Booleans are the bits of an integer.
struct IntegerFinder<'a> {
    /// For each declared name, whether it is an input.
    is_input: FxHashMap<&'a str, bool>,
    /// The integers, primed or not, that some line keeps in range.
    limited: FxHashSet<&'a str>,
}

impl IntegerFinder<'_> {
    /// The integer whose bit 0 is `first_bit`, if the file has all of it.
    fn integer_starting_at(&self, first_bit: &Variable) -> Option<Variable> {
        let (name, domain) = parse_first_bit(&first_bit.name)?;
        let integer = Variable {
            name: name.to_owned(),
            domain,
            is_input: first_bit.is_input,
            is_element: false,
        };
        let width = integer.domain.width();
        let has_exact_bits =
            (0..width).all(|place| self.has_bit(&integer, place)) && !self.has_bit(&integer, width);
        let is_name_free = !self.is_input.contains_key(name);
        if has_exact_bits && is_name_free && self.stays_in_range(&integer) {
            Some(integer)
        } else {
            None
        }
    }

    /// Whether the bit is declared, and for the integer's owner.
    fn has_bit(&self, integer: &Variable, place: usize) -> bool {
        let name = integer.slugs_bit_name(place);
        self.is_input.get(name.as_str()) == Some(&integer.is_input)
    }

    /// Without lines that limit them, slugs lets the bits take every value, even one out of range.
    fn stays_in_range(&self, integer: &Variable) -> bool {
        integer.domain.size().is_power_of_two()
            || [Step::Current, Step::Next]
                .iter()
                .all(|step| self.limited.contains(step.spell(&integer.name).as_str()))
    }
}
