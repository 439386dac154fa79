//! The names that the user's settings give to signals, and the settings that a log would need.

use itertools::Itertools;

use super::spelling::{source_key, without_remark};
use super::{Column, Names};
use crate::base::{Error, closest_spelling, listed, quoted};
use crate::spec::{Domain, Variable, VariableId};
use crate::trace::read::signals::{Conversion, Signal, SignalSetting, Source};

const MAX_NAMES_SHOWN: usize = 20;
const MAX_SIGNALS_SHOWN: usize = 12;

impl Names {
    /// Groups `settings` by the name that they read. `--column` wins over them.
    pub(super) fn sources_of(&self, settings: &[SignalSetting]) -> Result<Vec<Source>, Error> {
        let mut sources: Vec<Source> = Vec::new();
        for setting in settings {
            let variable = self.variable_of(setting)?;
            setting.check_against(&self.variables[variable])?;
            if is_worked_out(&sources, variable) {
                let name = &self.variables[variable].name;
                return Err(setting.error(format!("`{name}` has two settings")));
            }
            let has_column = self.resolved.values().contains(&Column::Variable(variable));
            if has_column || self.resolved.contains_key(&setting.from) {
                continue;
            }
            let signal = Signal {
                variable,
                setting: setting.clone(),
            };
            let key = source_key(&setting.from);
            match sources.iter_mut().find(|own| source_key(&own.from) == key) {
                Some(source) => source.signals.push(signal),
                None => sources.push(Source {
                    from: setting.from.clone(),
                    signals: vec![signal],
                }),
            }
        }

        // A name may be a variable's own, and be the source of another too.
        for position in 0..sources.len() {
            let from = sources[position].from.clone();
            if let [variable] = *self.spellings.lookup(&from)
                && !is_worked_out(&sources, variable)
                && self.variables[variable].domain != Domain::Boolean
            {
                let setting = SignalSetting {
                    conversion: Conversion::Renaming,
                    ..sources[position].signals[0].setting.clone()
                };
                sources[position].signals.push(Signal { variable, setting });
            }
        }
        Ok(sources)
    }

    fn variable_of(&self, setting: &SignalSetting) -> Result<VariableId, Error> {
        if let [variable] = *self.spellings.lookup(&setting.variable) {
            return Ok(variable);
        }
        let declared = self.variables.iter().map(|variable| variable.name.as_str());
        let name = quoted(&setting.variable);
        let error = setting.error(format!("{name} is no variable of the specification"));
        Err(error.suggesting(closest_spelling(&setting.variable, declared)))
    }

    /// The position of the source that `name` is a spelling of.
    pub fn source_named(&self, name: &str) -> Option<usize> {
        let exact = self.sources.iter().position(|source| source.from == name);
        if exact.is_some() || self.sources.is_empty() {
            return exact;
        }
        let mut keys = vec![source_key(name)];
        keys.extend(without_remark(name).map(source_key));
        let mut sources = self.sources.iter();
        sources.position(|source| keys.contains(&source_key(&source.from)))
    }

    /// Whether some source is a part of the topic or the array `path`.
    #[cfg(feature = "cli")]
    pub fn has_source_under(&self, path: &str) -> bool {
        let path = path.trim_start_matches('/');
        self.sources.iter().any(|source| {
            let rest = source.from.trim_start_matches('/').strip_prefix(path);
            rest.is_some_and(|rest| rest.starts_with(['.', '[']))
        })
    }

    #[cfg(feature = "cli")]
    pub fn has_setting(&self, variable: VariableId) -> bool {
        is_worked_out(&self.sources, variable)
    }

    fn is_present(&self, source: usize) -> bool {
        self.present_sources.contains(&source)
    }

    /// Whether `variable` is worked out from a signal that the log has.
    pub(super) fn has_present_source(&self, variable: VariableId) -> bool {
        let mut present = self.present_sources.iter();
        present.any(|&source| is_worked_out(&self.sources[source..=source], variable))
    }

    pub fn measured_variables(&self) -> Vec<VariableId> {
        let signals = self.sources.iter().flat_map(|source| &source.signals);
        let measured = signals.filter(|signal| signal.is_measured());
        measured.map(|signal| signal.variable).collect()
    }

    pub fn has_measurements(&self) -> bool {
        let present = self.present_sources.iter();
        let mut signals = present.flat_map(|&source| &self.sources[source].signals);
        signals.any(Signal::is_measured)
    }

    /// The first setting whose signal the log lacks, as it does the variable itself.
    pub fn first_missing_signal(&self) -> Option<&SignalSetting> {
        let absent = (0..self.sources.len()).filter(|&source| !self.is_present(source));
        let mut signals = absent.flat_map(|source| &self.sources[source].signals);
        let missing = signals.find(|signal| !self.is_named(signal.variable))?;
        Some(&missing.setting)
    }

    /// A log with names of its own is a recording, and so should have what the settings read.
    pub fn check_sources_are_present(&self) -> Result<(), Error> {
        match self.first_missing_signal() {
            Some(setting) if !self.ignored.is_empty() => {
                Err(self.missing_signal_error(setting, &self.ignored_names()))
            }
            _ => Ok(()),
        }
    }

    /// `others` are the names that the log has instead.
    pub fn missing_signal_error(&self, setting: &SignalSetting, others: &[&str]) -> Error {
        let message = format!("{} has no signal {}", self.file, quoted(&setting.from));
        let mut help = format!("it has {}", some_of(others));
        if let Some(near) = closest_spelling(&setting.from, others.iter().copied()) {
            help = format!("did you mean `{near}`? In all, {help}");
        }
        setting.error(message).with_help(help)
    }

    pub(super) fn ignored_names(&self) -> Vec<&str> {
        self.ignored.iter().map(|ignored| &*ignored.name).collect()
    }

    /// `names` are those of the measurements.
    pub fn unread_measurements_error(&self, names: &[&str]) -> Error {
        let message = "it has measurements, but none is an input of the specification";
        let error = Error::in_file(&self.file, message).with_help(self.advice_on_settings());
        self.with_first_settings(error, names)
    }

    /// `error`, with settings that would work the missing variables out from some of `names`.
    pub fn with_first_settings(&self, error: Error, names: &[&str]) -> Error {
        let mut lines = vec![
            "[signals]".to_owned(),
            format!("# The log has {}.", some_of(names)),
        ];
        let missing = self
            .missing_variables()
            .take(MAX_SIGNALS_SHOWN)
            .collect_vec();
        let is_claimed = |name: &str| missing.iter().any(|own| shares_a_word(name, own));
        let mut unclaimed = names.iter().filter(|name| !is_claimed(name));
        for variable in &missing {
            let likely = names.iter().find(|name| shares_a_word(name, variable));
            if let Some(name) = likely.or_else(|| unclaimed.next()) {
                lines.push(first_setting(variable, name));
            }
        }
        error.with_sample(lines)
    }

    /// `error`, with the setting that would work `id` out from the measurement under its own name.
    pub fn with_settings_for(&self, error: Error, id: VariableId) -> Error {
        let own_names = self.resolved.iter();
        let own_names = own_names.filter(|&(_, &column)| column == Column::Variable(id));
        let Some(name) = own_names.map(|(name, _)| name).min() else {
            return error;
        };
        let setting = first_setting(&self.variables[id], name);
        error
            .with_help(format!(
                "if that is a measurement, {}",
                self.advice_on_settings()
            ))
            .with_sample(vec!["[signals]".to_owned(), setting])
    }

    pub fn advice_on_settings(&self) -> String {
        let file = self.settings_file.as_deref().unwrap_or("a settings file");
        format!("say how to read it in {file}; check each name and number of this start:")
    }
}

fn is_worked_out(sources: &[Source], variable: VariableId) -> bool {
    let mut signals = sources.iter().flat_map(|source| &source.signals);
    signals.any(|signal| signal.variable == variable)
}

fn some_of(names: &[&str]) -> String {
    if names.len() <= MAX_NAMES_SHOWN {
        return listed(names);
    }
    let (shown, others) = names.split_at(MAX_NAMES_SHOWN);
    format!("{} and {} more", shown.join(", "), others.len())
}

fn shares_a_word(name: &str, variable: &Variable) -> bool {
    const SHORTEST_WORD: usize = 3;
    let variable = variable.name.to_lowercase();
    let name = name.to_lowercase();
    let mut words = name.split(|c: char| !c.is_alphabetic());
    words.any(|word| word.len() >= SHORTEST_WORD && variable.contains(word))
}

/// A line of TOML.
fn first_setting(variable: &Variable, from: &str) -> String {
    const MOST_BOUNDS: u32 = 4;
    let conversion = match variable.domain {
        Domain::Boolean => "above = 0.5".to_owned(),
        _ => {
            let bounds = (1..variable.domain.size()).take(MOST_BOUNDS as usize);
            format!("bands = [{}]", bounds.map(|bound| 10 * bound).join(", "))
        }
    };
    let string = |text: &str| serde_json::Value::from(text).to_string();
    let name = &variable.name;
    let is_bare_key = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let key = if is_bare_key {
        name.clone()
    } else {
        string(name)
    };
    format!("{key} = {{ from = {}, {conversion} }}", string(from))
}
