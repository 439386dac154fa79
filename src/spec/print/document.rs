//! Prints definitions, statements and whole files.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::expr::{range_text, sizes_text};
use super::formula::prefixed_text;
use crate::spec::ast::*;
use crate::spec::keywords::escaped;

impl Display for Document {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for path in &self.imports {
            writeln!(f, "import \"{}\"", path.text)?;
        }
        let module = self.module.as_deref().unwrap_or("Unnamed");
        writeln!(f, "module {}\n", escaped(module))?;
        for (name, definition) in &self.definitions {
            writeln!(f, "{}", definition.to_text(&name.text))?;
        }
        for statement in &self.statements {
            let keyword = statement.side.to_string();
            writeln!(f, "\n{}", statement.to_text(&keyword))?;
        }
        Ok(())
    }
}

impl Display for Side {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Assumption => "assumption",
            Self::Guarantee => "guarantee",
        })
    }
}

impl Statement {
    /// The statement, opening with `keyword`, which is one of the spellings of `asm` or `gar`.
    pub fn to_text(&self, keyword: &str) -> String {
        let heading = match (&self.label, &self.comment_name) {
            (Some(label), _) if self.parameters.is_empty() => format!("{label}: "),
            (Some(label), _) => format!("{label}{{{}}}: ", self.parameters.iter().join(", ")),
            (None, Some(name)) => format!("-- {name}\n  "),
            (None, None) => String::new(),
        };
        format!("{keyword} {heading}{};", self.formula)
    }
}

impl Definition {
    /// The declaration that gives `name` this definition.
    pub fn to_text(&self, name: &str) -> String {
        let name = escaped(name);
        match self {
            Self::Variable(owner, ty) => format!("{} {ty} {name};", owner_keyword(*owner)),
            Self::Alias(ty) => format!("type {name} = {ty};"),
            Self::Define(sizes, body) => format!("define {name}{} := {body};", sizes_text(sizes)),
            Self::Predicate(parameters, body) => {
                let parameters = parameters.iter().join(", ");
                format!("predicate {name}({parameters}): {body};")
            }
            Self::Pattern(pattern) => pattern_text(&name, pattern),
            Self::Monitor(ty, lines, Some(rules)) if let BaseType::Range(low, high) = &ty.base => {
                let range = range_text(low, high);
                let lines = body_text(lines);
                let clauses = counter_clauses_text(rules);
                format!("counter {name}({range}) {{\n{lines}{clauses}}}")
            }
            Self::Monitor(ty, lines, _) => {
                format!("monitor {ty} {name} {{\n{}}}", body_text(lines))
            }
            Self::Regexp(regex) => format!("regexp {name} := {regex};"),
        }
    }
}

fn owner_keyword(owner: Owner) -> &'static str {
    match owner {
        Owner::Env => "env",
        Owner::Sys => "sys",
        Owner::Aux => "aux",
    }
}

fn pattern_text(name: &str, pattern: &Pattern) -> String {
    let mut text = format!("pattern {name}");
    if !pattern.parameters.is_empty() {
        text += &format!("({})", pattern.parameters.iter().join(", "));
    }
    text += " {\n";
    for variable in &pattern.variables {
        text += &format!("  var {variable};\n");
    }
    text += &body_text(&pattern.lines);
    text + "}"
}

fn body_text(lines: &[BodyLine]) -> String {
    let mut text = String::new();
    for BodyLine { temporal, expr } in lines {
        let line = match temporal {
            Temporal::Initially => expr.bracketed_if_quantified().to_string(),
            _ => prefixed_text(*temporal, expr),
        };
        text += &format!("  {line};\n");
    }
    text
}

fn counter_clauses_text(rules: &CounterRules) -> String {
    let mut text = String::new();
    for event in &rules.events {
        let keyword = match event.action {
            CounterAction::Increment => "inc",
            CounterAction::Decrement => "dec",
            CounterAction::Reset => "reset",
        };
        text += &format!("  {keyword}: {};\n", event.condition);
    }
    text += &bound_clause_text("overflow", rules.overflow);
    text += &bound_clause_text("underflow", rules.underflow);
    text
}

/// The default policy needs no clause.
fn bound_clause_text(keyword: &str, policy: BoundPolicy) -> String {
    match policy {
        BoundPolicy::Stuck => String::new(),
        BoundPolicy::Keep => format!("  {keyword}: keep;\n"),
        BoundPolicy::Modulo => format!("  {keyword}: modulo;\n"),
    }
}

impl Declaration {
    /// The declaration alone, without its guarantees.
    pub fn to_text(&self) -> String {
        match self.definition.choice_type() {
            Some(ty) => Definition::Variable(Owner::Aux, ty.clone()).to_text(&self.name),
            None => self.definition.to_text(&self.name),
        }
    }
}
