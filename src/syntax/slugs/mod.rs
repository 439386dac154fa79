//! The two formats of the slugs synthesiser.

mod convert;
mod export;
mod infix;
mod prefix;
mod read;
mod recover;
mod rewrite;
mod sections;
mod tokens;
mod variables;
mod write;

use std::collections::BTreeMap;

pub use self::convert::{to_spectra, to_structured_slugs};
pub use self::export::to_slugs;
use self::read::read_document;
use self::rewrite::rewritten;
pub use self::sections::is_slugs;
use self::write::with_primes;
use super::spectra::BUILT_IN;
use crate::base::Error;
use crate::spec::ast::Formula;
use crate::spec::{File, Importer, Scope, Source, Spec, Syntax};

#[derive(Debug)]
pub struct Slugs;

impl Syntax for Slugs {
    fn read(&self, name: &str, text: &str, _: Importer) -> Result<Spec, Error> {
        let main = File::new(name, text, read_document(name, text)?)?.into();
        let source = Source {
            name: name.to_owned(),
            text: text.to_owned(),
            ..Source::default()
        };
        Spec::new(
            &Self,
            source,
            Scope {
                main,
                imports: Vec::new(),
                missing_imports: Vec::new(),
                built_in: BUILT_IN.clone(),
            },
        )
    }

    fn rewrite(&self, spec: &Spec, changes: &BTreeMap<usize, Vec<Formula>>) -> String {
        rewritten(spec, changes)
    }

    fn show(&self, formula: &Formula) -> String {
        match (formula, formula.response()) {
            (_, Some([trigger, reply])) => {
                Formula::Response(with_primes(trigger, false), with_primes(reply, false))
                    .to_string()
            }
            (Formula::Plain(temporal, expr), _) => {
                Formula::Plain(*temporal, with_primes(expr, false)).to_string()
            }
            _ => formula.to_string(),
        }
    }
}
