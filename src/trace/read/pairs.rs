//! A step on each line, as names and values: `<a:1, b:0>` from a Spectra controller, or `a=1 b=0`, in braces or not.

use itertools::Itertools;

use super::LogLayout;
use super::names::Names;
use super::rows::Rows;
use super::values::{clean, is_comment, is_loop_marker};
use crate::base::Error;

#[derive(Clone, Copy, PartialEq)]
pub enum Pairs {
    Angled,
    Braced,
    Bare,
}

impl Pairs {
    /// The kind of line that `text` is, if it gives a variable a value.
    pub fn of(names: &Names, text: &str) -> Option<Self> {
        let is_step = |kind: &Self| {
            kind.fields(text)
                .is_some_and(|fields| fields.iter().any(|field| names.is_known(field.0)))
        };
        [Self::Angled, Self::Braced, Self::Bare]
            .into_iter()
            .find(is_step)
            .filter(|_| !text.starts_with("{\"") && !text.starts_with("[{"))
    }

    fn brackets(self) -> Option<(char, char)> {
        match self {
            Self::Angled => Some(('<', '>')),
            Self::Braced => Some(('{', '}')),
            Self::Bare => None,
        }
    }

    /// A logger may put its own words around the pairs.
    fn fields(self, text: &str) -> Option<Vec<(&str, &str)>> {
        let inner = match self.brackets() {
            Some((open, close)) => text.split_once(open)?.1.rsplit_once(close)?.0,
            None => text,
        };
        let fields = match self {
            Self::Angled => inner
                .split(',')
                .filter(|pair| !pair.trim().is_empty())
                .map(|pair| pair.split_once(':'))
                .collect::<Option<_>>()?,
            _ => {
                let is_gap = |c: char| c.is_whitespace() || ",;".contains(c);
                let sides = inner.split('=').map(str::trim).tuple_windows();
                sides
                    .filter_map(|(before, after): (&str, &str)| {
                        before.rsplit(is_gap).next().zip(after.split(is_gap).next())
                    })
                    .collect_vec()
            }
        };
        Some(
            fields
                .into_iter()
                .map(|(name, value)| (clean(name), clean(value).trim_matches(['"', '\''])))
                .collect_vec(),
        )
        .filter(|fields| !fields.is_empty())
    }
}

impl LogLayout for Pairs {
    fn line(&mut self, rows: &mut Rows, text: &str) -> Result<(), Error> {
        let text = clean(text);
        let is_step = |fields: &Vec<(&str, &str)>| {
            !is_comment(text) && fields.iter().any(|field| rows.names.is_known(field.0))
        };
        let Some(mut fields) = self.fields(text).filter(is_step) else {
            let opened = self
                .brackets()
                .and_then(|(open, _)| text.split_once(open))
                .and_then(|(_, rest)| rest.split([':', '=']).next());
            match opened {
                _ if is_loop_marker(text) => rows.mark_loop()?,
                _ if text.starts_with("{\"") && text.ends_with('}') => {
                    super::json::step(rows, text)?
                }
                Some(name) if !is_comment(text) && rows.names.is_known(clean(name)) => {
                    rows.cast_doubt(rows.error("this step is cut short"))
                }
                _ => rows.skip(text),
            }
            return Ok(());
        };
        // The controller's own memory is no misspelt variable.
        fields.retain(|(name, _)| {
            !(*name == "Zn" || name.contains("_aux_")) || rows.names.is_known(name)
        });
        match rows.record(&fields) {
            Err(fault) if rows.is_line_open && *self == Self::Bare => rows.cast_doubt(fault),
            outcome => outcome.and_then(|()| rows.end_step(false))?,
        }
        Ok(())
    }
}
