//! The settings file, `NAME.relent.toml`: a user's usual flags, and how to read their recordings.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::read::read_text;
use crate::base::{Error, closest_spelling, limits, line_of, quoted};
use crate::trace::{Conversion, SignalSetting};

const SIGNAL_KEYS: [&str; 5] = ["from", "above", "below", "bands", "values"];

#[derive(Default)]
pub struct Settings {
    pub flags: Vec<FlagSetting>,
    pub signals: Vec<SignalSetting>,
}

/// What the file says under the name of a flag. Only the command line knows which flags there are.
pub struct FlagSetting {
    pub name: String,
    pub value: FlagValue,
    pub file: String,
    pub line: usize,
}

pub enum FlagValue {
    Switch(bool),
    /// Each as it would be typed.
    Texts(Vec<String>),
}

impl FlagSetting {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::on_line(&self.file, self.line, message)
    }
}

/// Where the settings of the specification at `spec` are, if it has any.
pub fn settings_beside(spec: &Path) -> PathBuf {
    spec.with_extension("relent.toml")
}

impl Settings {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(
            &path.to_string_lossy(),
            &read_text(path, limits::SPEC_BYTES)?,
        )
    }

    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        // TOML allows no carriage return by itself.
        let text = &text.replace("\r\n", "\n").replace('\r', "\n");
        let source = Source { file, text };
        let table = DeTable::parse(text).map_err(|error| {
            let message = format!("invalid TOML: {}", error.message());
            source.error(error.span().unwrap_or(0..0), message)
        })?;
        let mut settings = Self::default();
        for (key, value) in in_order(table.get_ref()) {
            if key.get_ref() == "signals" {
                for (variable, setting) in in_order(source.table(value)?) {
                    settings.signals.push(source.signal(variable, setting)?);
                }
            } else {
                settings.flags.push(FlagSetting {
                    name: key.get_ref().replace('_', "-"),
                    value: source.flag_value(value)?,
                    file: file.to_owned(),
                    line: line_of(text, key.span().start),
                });
            }
        }
        Ok(settings)
    }
}

type Key<'a> = Spanned<std::borrow::Cow<'a, str>>;
type Value<'a> = Spanned<DeValue<'a>>;

/// As they stand in the file, so that the first fault is the one that is reported.
fn in_order<'t, 'a>(table: &'t DeTable<'a>) -> Vec<(&'t Key<'a>, &'t Value<'a>)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries
}

struct Source<'a> {
    file: &'a str,
    text: &'a str,
}

impl Source<'_> {
    fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        Error::at(self.file, self.text, span, message)
    }

    fn expected(&self, what: &str, value: &Value) -> Error {
        let found = value.get_ref().type_str();
        self.error(
            value.span(),
            format!("expected {what}, and not this {found}"),
        )
    }

    fn table<'t, 'a>(&self, value: &'t Value<'a>) -> Result<&'t DeTable<'a>, Error> {
        let table = value.get_ref().as_table();
        table.ok_or_else(|| self.expected("a table", value))
    }

    /// A string, a number or a Boolean, as it would be typed.
    fn scalar(&self, value: &Value) -> Result<String, Error> {
        match value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Boolean(value) => Ok(value.to_string()),
            DeValue::Integer(_) | DeValue::Float(_) => Ok(self.number(value)?.to_string()),
            _ => Err(self.expected("a string, a number or a Boolean", value)),
        }
    }

    fn number(&self, value: &Value) -> Result<f64, Error> {
        let number = match value.get_ref() {
            DeValue::Integer(integer) => i64::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|integer| integer as f64),
            DeValue::Float(float) => float.as_str().parse().ok(),
            _ => return Err(self.expected("a number", value)),
        };
        match number {
            Some(number) if number.is_finite() => Ok(number),
            _ => Err(self.error(value.span(), "this number is out of range")),
        }
    }

    /// A table gives `NAME=VALUE` for each entry, as `--column` takes them.
    fn flag_value(&self, value: &Value) -> Result<FlagValue, Error> {
        let mut texts = Vec::new();
        match value.get_ref() {
            DeValue::Boolean(is_on) => return Ok(FlagValue::Switch(*is_on)),
            DeValue::Array(items) => {
                for item in items.iter() {
                    texts.push(self.scalar(item)?);
                }
            }
            DeValue::Table(table) => {
                for (key, item) in in_order(table) {
                    let item = self.scalar(item).unwrap_or_default();
                    texts.push(format!("{}={item}", key.get_ref()));
                }
            }
            _ => texts.push(self.scalar(value)?),
        }
        Ok(FlagValue::Texts(texts))
    }

    fn signal(&self, variable: &Key, value: &Value) -> Result<SignalSetting, Error> {
        let mut setting = SignalSetting {
            variable: variable.get_ref().to_string(),
            from: variable.get_ref().to_string(),
            conversion: Conversion::Renaming,
            file: self.file.to_owned(),
            line: line_of(self.text, variable.span().start),
        };
        if let DeValue::String(from) = value.get_ref() {
            setting.from = from.to_string();
            return Ok(setting);
        }
        let table = value.get_ref().as_table();
        let table = table.ok_or_else(|| self.expected("a name, or a table with `from`", value))?;
        for (key, value) in in_order(table) {
            if key.get_ref() == "from" {
                let from = value.get_ref().as_str();
                setting.from = from
                    .ok_or_else(|| self.expected("a name", value))?
                    .to_owned();
            } else {
                setting.conversion = self.conversion(setting.conversion, key, value)?;
            }
        }
        Ok(setting)
    }

    /// What `earlier` becomes with one more key.
    fn conversion(
        &self,
        earlier: Conversion,
        key: &Key,
        value: &Value,
    ) -> Result<Conversion, Error> {
        let name: &str = key.get_ref();
        if !SIGNAL_KEYS.contains(&name) {
            let error = self.error(key.span(), format!("unknown key {}", quoted(name)));
            let help = "a signal has `from`, and one of `above`, `below`, `bands` and `values`";
            let near = closest_spelling(name, SIGNAL_KEYS);
            return Err(error.with_help(help).suggesting(near));
        }
        let (mut above, mut below) = match (name, earlier) {
            ("bands", Conversion::Renaming) => return self.bands(value),
            ("values", Conversion::Renaming) => return self.values(value),
            (_, Conversion::Renaming) => (None, None),
            ("above" | "below", Conversion::Threshold { above, below }) => (above, below),
            _ => {
                let message = "a signal has a threshold, bands or values, and not two of them";
                return Err(self.error(key.span(), message));
            }
        };
        if name == "above" {
            above = Some(self.number(value)?);
        } else {
            below = Some(self.number(value)?);
        }
        if let (Some(above), Some(below)) = (above, below)
            && above >= below
        {
            let message = format!("no number is above {above} and below {below}");
            return Err(self.error(key.span(), message));
        }
        Ok(Conversion::Threshold { above, below })
    }

    fn bands(&self, value: &Value) -> Result<Conversion, Error> {
        let items = value.get_ref().as_array().filter(|items| !items.is_empty());
        let items = items.ok_or_else(|| self.expected("a list of some numbers", value))?;
        let mut bounds: Vec<f64> = Vec::new();
        for item in items.iter() {
            let bound = self.number(item)?;
            if let Some(last) = bounds.last()
                && bound <= *last
            {
                let message = format!("the bands are out of order: {bound} follows {last}");
                return Err(self.error(item.span(), message));
            }
            bounds.push(bound);
        }
        Ok(Conversion::Bands(bounds))
    }

    fn values(&self, value: &Value) -> Result<Conversion, Error> {
        let mut pairs = Vec::new();
        for (text, meaning) in in_order(self.table(value)?) {
            pairs.push((text.get_ref().to_string(), self.scalar(meaning)?));
        }
        if pairs.is_empty() {
            return Err(self.error(value.span(), "this table has no values"));
        }
        Ok(Conversion::Values(pairs))
    }
}
