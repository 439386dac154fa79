//! The Spectra language.

mod parse;
mod rewrite;

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

pub use self::parse::{parse_document, parse_expression};
use self::rewrite::rewritten;
pub use self::rewrite::{printed, with_import_paths};
use crate::base::Error;
use crate::spec::ast::*;
use crate::spec::{File, Importer, Scope, Source, Spec, Syntax};

pub const BUILT_IN_TEXT: &str = include_str!("../../../assets/patterns.spectra");

pub static BUILT_IN: LazyLock<Arc<File>> = LazyLock::new(|| {
    parse_file("built-in patterns", BUILT_IN_TEXT)
        .expect("the built-in patterns parse")
        .into()
});

#[derive(Debug)]
pub struct Spectra;

fn parse_file(name: &str, text: &str) -> Result<File, Error> {
    File::new(name, text, parse_document(name, text)?)
}

impl Syntax for Spectra {
    fn read(&self, name: &str, text: &str, import: Importer) -> Result<Spec, Error> {
        let mut main = parse_file(name, text)?;
        let mut source = Source {
            name: name.to_owned(),
            text: text.to_owned(),
            ..Source::default()
        };
        let (mut imports, mut missing_imports) = (Vec::new(), Vec::new());
        for Name { text: path, .. } in &main.document.imports {
            match import(path)? {
                Some(_) if source.imports.contains_key(path) => {}
                Some(text) => {
                    imports.push(Arc::new(parse_file(path, &text)?));
                    source.imports.insert(path.clone(), text);
                }
                None => missing_imports.push(path.clone()),
            }
        }
        if main.definition("F").is_none() {
            main.document
                .statements
                .iter_mut()
                .for_each(read_eventually);
        }
        Spec::new(
            &Self,
            source,
            Scope {
                main: main.into(),
                imports,
                missing_imports,
                built_in: BUILT_IN.clone(),
            },
        )
    }

    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<usize, Vec<Formula>>) -> String {
        rewritten(spec, changes)
    }
}

/// Reads the paper's `G(a -> F b)` and `G(F b)`.
fn read_eventually(statement: &mut Statement) {
    let eventually = |expr: &Expr| match &expr.kind {
        Kind::Call(name, arguments) if name == "F" && arguments.len() == 1 => {
            Some(arguments[0].clone())
        }
        _ => None,
    };
    let Formula::Plain(Temporal::Trans | Temporal::Always, expr) = &statement.formula else {
        return;
    };
    let (trigger, reply) = match &expr.kind {
        Kind::Binary(Binary::Implies, trigger, rest) => (&**trigger, eventually(rest)),
        _ => (&Expr::new(Kind::Bool(true)), eventually(expr)),
    };
    if let Some(reply) = reply {
        statement.formula = Formula::Response(trigger.clone(), reply);
    }
}
