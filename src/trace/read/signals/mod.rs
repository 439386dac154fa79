//! How a variable's value is worked out from what a recording has: a threshold, bands, or a map of
//! values.

mod number;

use itertools::Itertools;

pub use self::number::{NumberReader, is_measurement};
use super::values::{is_unknown_word, parse_cell};
use crate::base::{Error, listed, quoted};
use crate::spec::{Domain, Variable, VariableId};
use crate::trace::{Cell, UNKNOWN};

const MAX_VALUES_IN_MESSAGE: usize = 8;

/// What the user says about one variable.
#[derive(Clone, Debug, PartialEq)]
pub struct SignalSetting {
    pub variable: String,
    /// The name that the recording has.
    pub from: String,
    pub conversion: Conversion,
    /// Where the user says it.
    pub file: String,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Conversion {
    /// The signal has the variable's own values.
    Renaming,
    /// True if the signal is beyond each bound that is given.
    Threshold {
        above: Option<f64>,
        below: Option<f64>,
    },
    /// The variable's first value below the first bound, its second from there on, and so on.
    Bands(Vec<f64>),
    /// Each text of the signal, with the variable's value for it.
    Values(Vec<(String, String)>),
}

impl SignalSetting {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::on_line(&self.file, self.line, message)
    }

    /// Fails unless the conversion gives values of `variable`.
    pub fn check_against(&self, variable: &Variable) -> Result<(), Error> {
        let Variable { name, domain, .. } = variable;
        match &self.conversion {
            Conversion::Threshold { .. } if *domain != Domain::Boolean => {
                let message = format!("a threshold gives a Boolean, but `{name}` is {domain}");
                Err(self.error(message).with_help("use `bands`"))
            }
            Conversion::Bands(bounds) if bounds.len() >= domain.size() as usize => {
                Err(self.error(format!(
                    "these bounds make {} bands, but `{name}` is {domain}, and has {} values",
                    bounds.len() + 1,
                    domain.size()
                )))
            }
            Conversion::Values(pairs) => {
                let mut values = pairs.iter().map(|(_, value)| value);
                match values.find(|value| parse_cell(domain, value).is_none()) {
                    Some(value) => Err(self.error(not_a_value(value, variable))),
                    None => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }
}

pub fn not_a_value(text: &str, variable: &Variable) -> String {
    let Variable { name, domain, .. } = variable;
    format!(
        "{} is not a value of `{name}`, which is {domain}",
        quoted(text)
    )
}

/// One name of a recording, and the variables that are worked out from it.
pub struct Source {
    pub from: String,
    pub signals: Vec<Signal>,
}

pub struct Signal {
    pub variable: VariableId,
    pub setting: SignalSetting,
}

impl Signal {
    pub fn is_measured(&self) -> bool {
        self.setting.conversion != Conversion::Renaming
    }

    /// The value that `text` gives `variable`, or why it gives none.
    pub fn convert(
        &self,
        variable: &Variable,
        text: &str,
        numbers: &NumberReader,
    ) -> Result<Cell, String> {
        match &self.setting.conversion {
            Conversion::Renaming => {
                parse_cell(&variable.domain, text).ok_or_else(|| not_a_value(text, variable))
            }
            &Conversion::Threshold { above, below } => {
                self.classify(variable, text, numbers, |number| {
                    let is_above = above.is_none_or(|bound| number > bound);
                    Cell::from(is_above && below.is_none_or(|bound| number < bound))
                })
            }
            Conversion::Bands(bounds) => self.classify(variable, text, numbers, |number| {
                bounds.partition_point(|&bound| bound <= number) as Cell
            }),
            Conversion::Values(pairs) => self.look_up(variable, text, pairs),
        }
    }

    fn place(&self) -> String {
        format!("{}:{}", self.setting.file, self.setting.line)
    }

    fn classify(
        &self,
        variable: &Variable,
        text: &str,
        numbers: &NumberReader,
        cell_of: impl Fn(f64) -> Cell,
    ) -> Result<Cell, String> {
        if is_unknown_word(text) {
            return Ok(UNKNOWN);
        }
        let Some(readings) = numbers.read(text) else {
            // A trace that Relent wrote has the variable's own words under that name.
            if self.setting.from == variable.name
                && let Some(cell) = parse_cell(&variable.domain, text)
            {
                return Ok(cell);
            }
            return Err(format!(
                "{} is no number, but {} compares `{}` with one",
                quoted(text),
                self.place(),
                self.setting.from
            ));
        };
        let [first, second] = readings.map(cell_of);
        if first != second {
            let [first, second] = readings;
            return Err(format!(
                "{} could be {first} or {second}; write numbers with no mark between thousands",
                quoted(text)
            ));
        }
        Ok(first)
    }

    fn look_up(
        &self,
        variable: &Variable,
        text: &str,
        pairs: &[(String, String)],
    ) -> Result<Cell, String> {
        let number = text.replace(',', ".").parse::<f64>().ok();
        let is_alike = |key: &str| {
            key.eq_ignore_ascii_case(text) || (number.is_some() && key.parse().ok() == number)
        };
        let exact = pairs.iter().find(|(key, _)| key == text);
        let alike = pairs.iter().filter(|(key, _)| is_alike(key));
        if let Some((_, value)) = exact.or_else(|| alike.exactly_one().ok()) {
            return Ok(parse_cell(&variable.domain, value).unwrap_or(UNKNOWN));
        }
        if is_unknown_word(text) {
            return Ok(UNKNOWN);
        }
        if self.setting.from == variable.name
            && number.is_none()
            && let Some(cell) = parse_cell(&variable.domain, text)
        {
            return Ok(cell);
        }
        let keys = pairs.iter().take(MAX_VALUES_IN_MESSAGE);
        Err(format!(
            "{} is not among the values that {} gives `{}`, which begin with {}",
            quoted(text),
            self.place(),
            self.setting.from,
            listed(keys.map(|(key, _)| quoted(key)))
        ))
    }
}
