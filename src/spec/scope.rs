//! The names that a specification declares or imports.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::*;
use crate::base::{Error, line_of};

pub const RESPONSE_PATTERN: &str = "pRespondsToS";
/// The built-in response, for a file that gives the usual name another meaning.
pub const SPARE_RESPONSE_PATTERN: &str = "relentRespondsTo";

#[derive(Debug)]
pub struct File {
    pub name: String,
    pub text: String,
    pub document: Document,
    positions: FxHashMap<String, usize>,
    /// Types have a namespace of their own.
    aliases: FxHashMap<String, usize>,
    enum_values: FxHashSet<String>,
}

#[derive(Debug)]
pub struct Scope {
    pub main: Arc<File>,
    pub imports: Vec<Arc<File>>,
    pub missing_imports: Vec<String>,
    /// Defines the response pattern.
    pub built_in: Arc<File>,
}

impl File {
    pub fn new(name: &str, text: &str, document: Document) -> Result<Self, Error> {
        let (mut positions, mut aliases) = (FxHashMap::default(), FxHashMap::default());
        let mut enum_values = FxHashSet::default();
        let mut declared = FxHashMap::default();
        let mut declare = |new: &Name| match declared.insert(new.text.clone(), new.span.start) {
            Some(old) => Err(Error::at(
                name,
                text,
                new.span.clone(),
                format!("`{}` is declared twice", new.text),
            )
            .with_help(format!("it is also on line {}", line_of(text, old)))),
            None => Ok(()),
        };
        for (position, (name, definition)) in document.definitions.iter().enumerate() {
            if let Definition::Alias(_) = definition {
                aliases.entry(name.text.clone()).or_insert(position);
            } else {
                declare(name)?;
                positions.insert(name.text.clone(), position);
            }
            let types: Vec<&TypeExpr> = match definition {
                Definition::Variable(_, ty)
                | Definition::Alias(ty)
                | Definition::Monitor(ty, ..) => vec![ty],
                Definition::Predicate(binders, _)
                | Definition::Pattern(Pattern {
                    variables: binders, ..
                }) => binders.iter().map(|binder| &binder.ty).collect(),
                Definition::Define(..) | Definition::Regexp(_) => Vec::new(),
            };
            for ty in types {
                if let BaseType::Enum(values) = &ty.base {
                    enum_values.extend(values.iter().map(|value| value.text.clone()));
                }
            }
        }
        document
            .statements
            .iter()
            .filter_map(|statement| statement.label.as_ref())
            .try_for_each(declare)?;
        Ok(Self {
            name: name.to_owned(),
            text: text.to_owned(),
            document,
            positions,
            aliases,
            enum_values,
        })
    }

    pub fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        Error::at(&self.name, &self.text, span.clone(), message)
    }

    pub fn definition(&self, name: &str) -> Option<&Definition> {
        self.positions
            .get(name)
            .map(|&position| &self.document.definitions[position].1)
    }

    pub fn has_enum_value(&self, name: &str) -> bool {
        self.enum_values.contains(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.positions
            .keys()
            .chain(&self.enum_values)
            .map(String::as_str)
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.aliases.keys().map(String::as_str)
    }
}

impl Scope {
    /// The files whose names `from` sees, nearest first. Imports are not transitive.
    pub fn visible<'a>(&'a self, from: &'a File) -> impl Iterator<Item = &'a File> {
        let imports = if std::ptr::eq(from, &*self.main) {
            &self.imports[..]
        } else {
            &[]
        };
        std::iter::once(from).chain(imports.iter().map(|file| &**file))
    }

    pub fn alias<'a>(&'a self, from: &'a File, name: &str) -> Option<(&'a File, &'a TypeExpr)> {
        self.visible(from).find_map(|file| {
            match &file.document.definitions[*file.aliases.get(name)?].1 {
                Definition::Alias(ty) => Some((file, ty)),
                _ => None,
            }
        })
    }

    /// What `name` means in `from`. An import supplies patterns, predicates and sizes, never variables.
    pub fn declared<'a>(
        &'a self,
        from: &'a File,
        name: &str,
    ) -> Option<(&'a File, &'a Definition)> {
        self.visible(from).find_map(|file| {
            let definition = file.definition(name)?;
            let is_state = matches!(
                definition,
                Definition::Variable(..) | Definition::Monitor(..)
            );
            (!is_state || std::ptr::eq(file, &*self.main)).then_some((file, definition))
        })
    }

    pub fn pattern(&self, name: &str) -> Option<(&File, &Pattern)> {
        match self.declared(&self.main, name) {
            Some((file, Definition::Pattern(pattern))) => Some((file, pattern)),
            None if name == RESPONSE_PATTERN || name == SPARE_RESPONSE_PATTERN => {
                Some(self.built_in_response())
            }
            _ => None,
        }
    }

    pub fn built_in_response(&self) -> (&File, &Pattern) {
        match self.built_in.definition(RESPONSE_PATTERN) {
            Some(Definition::Pattern(pattern)) => (&self.built_in, pattern),
            _ => unreachable!("the built-in file defines the response pattern"),
        }
    }
}
