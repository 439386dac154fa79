//! Name resolution: what each name means in a specification's file and in the files it imports.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::*;
use crate::base::{Error, line_of};

/// The usual name of the pattern for `G(trigger -> F reply)`. It is built in, unless the
/// specification declares the name itself.
pub const RESPONSE_PATTERN: &str = "pRespondsToS";

/// Another name for the built-in response, for a file that has its own [`RESPONSE_PATTERN`].
pub const FALLBACK_RESPONSE_PATTERN: &str = "relentRespondsTo";

/// A parsed file, with an index of the names that it declares.
#[derive(Debug)]
pub struct ParsedFile {
    pub name: String,
    pub text: String,
    pub document: Document,
    /// Positions in `document.definitions`, for every name but those of types.
    definition_positions: FxHashMap<String, usize>,
    /// The same for types, which have a namespace of their own.
    alias_positions: FxHashMap<String, usize>,
    enum_values: FxHashSet<String>,
}

/// All the files in which a specification's names are looked up.
#[derive(Clone, Debug)]
pub struct Scope {
    pub main: Arc<ParsedFile>,
    pub imports: Vec<Arc<ParsedFile>>,
    /// Imported paths that were not found. That is an error only once a name is missing.
    pub missing_imports: Vec<String>,
    /// Defines the response pattern.
    pub built_in: Arc<ParsedFile>,
}

/// What a name stands for, with the file in which the names inside it are to be looked up.
pub struct Resolved<'a, T> {
    pub file: &'a ParsedFile,
    pub item: &'a T,
}

impl ParsedFile {
    /// Indexes `document`, which was parsed from `text`. It is an error to declare a name twice.
    pub fn new(name: &str, text: &str, document: Document) -> Result<Self, Error> {
        check_names_are_unique(name, text, &document)?;
        let mut definition_positions = FxHashMap::default();
        let mut alias_positions = FxHashMap::default();
        let mut enum_values = FxHashSet::default();
        for (position, (name, definition)) in document.definitions.iter().enumerate() {
            if let Definition::Alias(_) = definition {
                // A type may be declared again, and the first declaration counts.
                alias_positions.entry(name.text.clone()).or_insert(position);
            } else {
                definition_positions.insert(name.text.clone(), position);
            }
            for ty in declared_types(definition) {
                if let BaseType::Enum(values) = &ty.base {
                    enum_values.extend(values.iter().map(|value| value.text.clone()));
                }
            }
        }
        Ok(Self {
            name: name.to_owned(),
            text: text.to_owned(),
            document,
            definition_positions,
            alias_positions,
            enum_values,
        })
    }

    /// An error that points at `span` in this file.
    pub fn error(&self, span: &Span, message: impl Into<String>) -> Error {
        Error::at(&self.name, &self.text, span.clone(), message)
    }

    /// What this file declares `name` to be. Types are not searched.
    pub fn definition(&self, name: &str) -> Option<&Definition> {
        let position = *self.definition_positions.get(name)?;
        let (_, definition) = &self.document.definitions[position];
        Some(definition)
    }

    fn alias(&self, name: &str) -> Option<&TypeExpr> {
        let position = *self.alias_positions.get(name)?;
        match &self.document.definitions[position] {
            (_, Definition::Alias(ty)) => Some(ty),
            _ => None,
        }
    }

    pub fn has_enum_value(&self, name: &str) -> bool {
        self.enum_values.contains(name)
    }

    /// The names that an expression can use, in no particular order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definition_positions
            .keys()
            .chain(&self.enum_values)
            .map(String::as_str)
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.alias_positions.keys().map(String::as_str)
    }
}

/// Definitions other than types share one namespace with the labels of statements.
fn check_names_are_unique(file_name: &str, text: &str, document: &Document) -> Result<(), Error> {
    let defined_names = document
        .definitions
        .iter()
        .filter(|(_, definition)| !matches!(definition, Definition::Alias(_)))
        .map(|(name, _)| name);
    let labels = document
        .statements
        .iter()
        .filter_map(|statement| statement.label.as_ref());
    let mut offsets = FxHashMap::default();
    for name in defined_names.chain(labels) {
        if let Some(&other_offset) = offsets.get(&name.text) {
            let message = format!("`{}` is declared twice", name.text);
            let help = format!("it is also on line {}", line_of(text, other_offset));
            return Err(Error::at(file_name, text, name.span.clone(), message).with_help(help));
        }
        offsets.insert(&name.text, name.span.start);
    }
    Ok(())
}

/// The types that are written in a definition's declarations, and so can introduce enum values.
fn declared_types(definition: &Definition) -> Vec<&TypeExpr> {
    let binders = match definition {
        Definition::Variable(_, ty) | Definition::Alias(ty) | Definition::Monitor(ty, ..) => {
            return vec![ty];
        }
        Definition::Define(..) | Definition::Regexp(_) => return Vec::new(),
        Definition::Predicate(parameters, _) => parameters,
        Definition::Pattern(pattern) => &pattern.variables,
    };
    binders.iter().map(|binder| &binder.ty).collect()
}

impl Scope {
    fn is_main(&self, file: &ParsedFile) -> bool {
        std::ptr::eq(file, &*self.main)
    }

    /// `from` itself, and then the files whose names it sees. Imports are not transitive.
    pub fn visible_files<'a>(
        &'a self,
        from: &'a ParsedFile,
    ) -> impl Iterator<Item = &'a ParsedFile> {
        let imports: &[Arc<ParsedFile>] = if self.is_main(from) {
            &self.imports
        } else {
            &[]
        };
        std::iter::once(from).chain(imports.iter().map(Arc::as_ref))
    }

    /// The type that `name` stands for in `from`.
    pub fn resolve_type<'a>(
        &'a self,
        from: &'a ParsedFile,
        name: &str,
    ) -> Option<Resolved<'a, TypeExpr>> {
        self.visible_files(from).find_map(|file| {
            let item = file.alias(name)?;
            Some(Resolved { file, item })
        })
    }

    /// What `name` means in `from`. Only the main file's variables and monitors count.
    pub fn resolve<'a>(
        &'a self,
        from: &'a ParsedFile,
        name: &str,
    ) -> Option<Resolved<'a, Definition>> {
        for file in self.visible_files(from) {
            let Some(item) = file.definition(name) else {
                continue;
            };
            if !item.is_state() || self.is_main(file) {
                return Some(Resolved { file, item });
            }
        }
        None
    }

    /// The pattern that `name` means in the main file, which may be the built-in response.
    pub fn resolve_pattern(&self, name: &str) -> Option<Resolved<'_, Pattern>> {
        match self.resolve(&self.main, name) {
            Some(Resolved {
                file,
                item: Definition::Pattern(item),
            }) => Some(Resolved { file, item }),
            None if name == RESPONSE_PATTERN || name == FALLBACK_RESPONSE_PATTERN => {
                Some(self.built_in_response())
            }
            _ => None,
        }
    }

    pub fn built_in_response(&self) -> Resolved<'_, Pattern> {
        let file = &self.built_in;
        let Some(Definition::Pattern(item)) = file.definition(RESPONSE_PATTERN) else {
            unreachable!("the built-in file defines the response pattern");
        };
        Resolved { file, item }
    }
}
