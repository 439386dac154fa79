//! What is passed down to an expression while it is lowered, and what is passed back up.

use std::collections::BTreeSet;

use super::value::Value;
use crate::spec::circuit::GeneratorId;
use crate::spec::scope::ParsedFile;

/// Where an expression stands.
pub struct Context<'a> {
    /// The file that it is written in, from which its names are resolved.
    pub file: &'a ParsedFile,
    /// Innermost last.
    locals: Vec<Local>,
    /// The body of a pattern sees no variables or defines.
    pub hides_globals: bool,
    /// Spectra allows `/` only in a size, a bound or an index.
    pub allows_division: bool,
    /// An operand to the left has already decided the enclosing `&`, `|` or `->`. Spectra then
    /// accepts a comparison with a literal that is out of range.
    pub is_short_circuited: bool,
}

/// A parameter, a quantified variable, or a variable of a pattern.
struct Local {
    name: String,
    value: Lowered<Value>,
}

impl<'a> Context<'a> {
    pub fn top_level(file: &'a ParsedFile) -> Self {
        Self {
            file,
            locals: Vec::new(),
            hides_globals: false,
            allows_division: false,
            is_short_circuited: false,
        }
    }

    pub fn push_local(&mut self, name: &str, value: Lowered<Value>) {
        let name = name.to_owned();
        self.locals.push(Local { name, value });
    }

    pub fn pop_local(&mut self) {
        self.locals.pop();
    }

    pub fn local(&self, name: &str) -> Option<&Lowered<Value>> {
        let local = self.locals.iter().rfind(|local| local.name == name)?;
        Some(&local.value)
    }

    pub fn local_names(&self) -> impl Iterator<Item = &str> {
        self.locals.iter().map(|local| local.name.as_str())
    }
}

/// The result of lowering an expression, with what the expression mentions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lowered<T> {
    pub value: T,
    pub mentions: Mentions,
}

impl Lowered<Value> {
    pub fn constant(value: Value) -> Self {
        Self {
            value,
            mentions: Mentions::default(),
        }
    }

    /// A value that is stored in the bits of a generator.
    pub fn generated(value: Value, generator: GeneratorId) -> Self {
        let mut mentions = Mentions::default();
        mentions.add_generator(generator);
        Self { value, mentions }
    }
}

/// What occurs in an expression's text, once definitions are expanded. The wires cannot tell this:
/// `next(x) | true` simplifies to a constant, but for Spectra's rules it still uses `next`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mentions {
    pub next: bool,
    /// A variable of the system, be it declared or generated.
    pub system_variable: bool,
    pub next_of_system_variable: bool,
    pub generators: BTreeSet<GeneratorId>,
}

impl Mentions {
    pub fn add(&mut self, other: &Self) {
        self.next |= other.next;
        self.system_variable |= other.system_variable;
        self.next_of_system_variable |= other.next_of_system_variable;
        self.generators.extend(&other.generators);
    }

    pub fn add_generator(&mut self, generator: GeneratorId) {
        self.system_variable = true;
        self.generators.insert(generator);
    }
}
