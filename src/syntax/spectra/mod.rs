//! The Spectra language: reads a file with its imports, and writes it back with changes.

mod parse;
mod rewrite;
mod rules;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use self::parse::parse_document;
pub use self::parse::parse_expression;
pub use self::rewrite::{printed, with_import_paths};
pub use self::rules::Corrector;
use self::rules::{Objection, check_rewritten, objections};
use crate::base::{Error, line_of};
use crate::spec::ast::{Binary, Expr, ExprKind, Formula, Temporal};
use crate::spec::{ConstraintId, Importer, ParsedFile, Replacement, Scope, Source, Spec, Syntax};

/// A module header on one line, and then the definition of the response pattern.
const BUILT_IN_TEXT: &str = include_str!("../../../assets/patterns.spectra");

/// The file that defines the response pattern for every specification.
pub static BUILT_IN_PATTERNS: LazyLock<Arc<ParsedFile>> = LazyLock::new(|| {
    let file = parse_file("built-in patterns", BUILT_IN_TEXT);
    Arc::new(file.expect("the built-in patterns parse"))
});

/// LTL's "eventually". Spectra has no such operator, so it is parsed as a call.
const EVENTUALLY: &str = "F";

#[derive(Debug)]
pub struct Spectra;

impl Syntax for Spectra {
    fn read(&self, name: &str, text: &str, import: Importer) -> Result<Spec, Error> {
        let mut main = parse_file(name, text)?;
        if main.definition(EVENTUALLY).is_none() {
            for statement in &mut main.document.statements {
                if let Some(response) = recognise_response(&statement.formula) {
                    statement.formula = response;
                }
            }
        }

        let mut source = Source {
            name: name.to_owned(),
            text: text.to_owned(),
            ..Source::default()
        };
        let mut imports = Vec::new();
        let mut missing_imports = Vec::new();
        for path in main.document.imports.iter().map(|path| &path.text) {
            let Some(imported_text) = import(path)? else {
                missing_imports.push(path.clone());
                continue;
            };
            if !source.imports.contains_key(path) {
                imports.push(Arc::new(parse_file(path, &imported_text)?));
                source.imports.insert(path.clone(), imported_text);
            }
        }

        let scope = Scope {
            main: Arc::new(main),
            imports,
            missing_imports,
            built_in: Arc::clone(&BUILT_IN_PATTERNS),
        };
        Spec::new(&Self, source, scope)
    }

    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<ConstraintId, Replacement>) -> String {
        rewrite::rewritten(spec, changes)
    }

    fn check_rewritten(&self, original: &Spec, rewritten: &Spec) -> Result<(), Error> {
        check_rewritten(original, rewritten)
    }
}

/// A note on each way in which the Spectra tool would refuse or misread `text`, an export of
/// `spec`.
pub fn export_notes(spec: &Spec, text: &str) -> Vec<String> {
    let source = spec.source();
    let mut notes = Vec::new();
    if source.from_every_start {
        let note = "Spectra cannot ask for a win from every start, so the export may be realisable \
                    where this file is not";
        notes.push(note.to_owned());
    }
    let mut import = |path: &str| Ok(source.imports.get(path).cloned());
    match Spectra.read("the export", text, &mut import) {
        Ok(export) => {
            for Objection { rule, span } in objections(&export) {
                let line = line_of(text, span.start);
                notes.push(format!(
                    "line {line} of the export is left as it is, but {rule}"
                ));
            }
        }
        Err(error) => notes.push(format!(
            "the export does not read back, so the Spectra tool may refuse it too: {}",
            error.message()
        )),
    }
    notes
}

/// Whether `text` follows the grammar, whatever its names and types.
pub fn parses(text: &str) -> bool {
    parse_document("", text).is_ok()
}

/// Whether `text` leaves a block comment open.
pub fn ends_in_comment(text: &str) -> bool {
    text.rsplit_once("/*")
        .is_some_and(|(_, rest)| !rest.contains("*/"))
}

fn parse_file(name: &str, text: &str) -> Result<ParsedFile, Error> {
    ParsedFile::new(name, text, parse_document(name, text)?)
}

/// The [`Formula::Response`] that `G(a -> F b)` or `G(F b)` stands for.
fn recognise_response(formula: &Formula) -> Option<Formula> {
    let Formula::Plain(Temporal::Trans | Temporal::Always, expr) = formula else {
        return None;
    };
    if let ExprKind::Binary(Binary::Implies, trigger, consequent) = &expr.kind {
        let reply = operand_of_eventually(consequent)?;
        return Some(Formula::Response(Expr::clone(trigger), reply.clone()));
    }
    let reply = operand_of_eventually(expr)?;
    Some(Formula::Response(Expr::boolean(true), reply.clone()))
}

fn operand_of_eventually(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Call(name, arguments) if name == EVENTUALLY && arguments.len() == 1 => {
            arguments.first()
        }
        _ => None,
    }
}
