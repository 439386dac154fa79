//! What each name in a log stands for: a variable, a bit, a clock, the loop marker or nothing.
//!
//! A name is *resolved* once, when it first appears, and keeps its meaning for the rest of the log.

mod resolve;
mod sources;
mod spelling;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::{fmt, mem};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::spelling::{Element, Spellings, path_endings, without_remark};
pub use self::spelling::{is_date_name, is_step_count_name, is_time_name};
use super::ReadOptions;
use super::signals::{NumberReader, Source};
use super::time::{ClockKind, Ticks};
use super::values::parse_cell;
use crate::base::{Error, closest_spelling, listed, quoted};
use crate::spec::{Domain, Variable, VariableId};

const MAX_NAMES_IN_NOTE: usize = 12;
const MAX_NAMES_IN_HELP: usize = 5;

/// What a name in a log stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Variable(VariableId),
    /// A signal from which variables are worked out, by its position in [`Names::sources`].
    Source(usize),
    Bit(IntegerBit),
    Clock(ClockColumn),
    /// The day that goes with a time of day.
    Date,
    /// Marks the first step of a lasso's loop.
    Loop,
    Ignored,
}

impl Column {
    pub fn gives_values(self) -> bool {
        matches!(self, Self::Variable(_) | Self::Source(_) | Self::Bit(_))
    }
}

/// A kind of note that is given only the first time that it applies.
#[derive(Clone, Copy, PartialEq)]
pub enum NoteKind {
    SkippedLine,
    ForeignRecord,
    LostRecords,
    JoinedHalves,
    EmptyRow,
    SettingsRow,
    BlankValue,
    UncheckedTime,
    UnevenLogger,
    UnusedPeriod,
    AmbiguousDate,
    ChosenScope,
}

/// One bit of an integer, as slugs logs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IntegerBit {
    pub variable: VariableId,
    /// Counted from the least significant.
    pub place: usize,
}

/// A column of step counts or time stamps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClockColumn {
    pub kind: ClockKind,
    /// Its position among the log's clocks.
    pub index: usize,
    /// That of a bare number, if the log says.
    pub unit: Option<Ticks>,
}

impl ClockColumn {
    /// The time that a logger puts before each line.
    pub const LOGGER: Self = Self {
        kind: ClockKind::Logger,
        index: 0,
        unit: None,
    };
    /// The clocks that have a name come after this many.
    const NAMELESS: usize = 2;

    /// The time that a layout has in a place of its own, and under no name.
    pub fn built_in(unit: Ticks) -> Self {
        Self {
            kind: ClockKind::Time,
            index: 1,
            unit: Some(unit),
        }
    }
}

/// The variables that a name could mean.
struct Candidates {
    variables: Vec<VariableId>,
    /// Whether all of the name matched, and not only an ending of its path.
    is_whole_name: bool,
}

#[derive(Clone)]
struct IgnoredName {
    name: String,
    first_line: usize,
}

/// The names of one log.
#[derive(Clone)]
pub struct Names {
    pub variables: Rc<[Variable]>,
    /// Stands for the log in messages.
    pub file: String,
    spellings: Rc<Spellings>,
    pub sources: Rc<[Source]>,
    /// The positions of those that the log has.
    present_sources: BTreeSet<usize>,
    pub numbers: NumberReader,
    /// The file in which the user could give sources.
    settings_file: Option<String>,
    /// Whether some name that is ignored has had a number for a value.
    pub has_unread_measurements: bool,

    resolved: FxHashMap<String, Column>,
    /// The arrays whose elements the log counts from 1.
    one_based_arrays: BTreeSet<String>,
    clock_count: usize,
    /// For each variable, whether the log has named it.
    is_named: Vec<bool>,
    ignored: Vec<IgnoredName>,
    /// How many of the ignored names have been reported.
    reported_ignored: usize,
    has_reported_missing: bool,
    /// All notes about the log are kept here, so that when a table goes back to an earlier copy of
    /// its names, the notes about the header that it gives up are undone too.
    notes: Vec<String>,
    given_notes: Vec<NoteKind>,
}

impl Names {
    pub fn new(variables: &[Variable], file: &str, options: &ReadOptions) -> Result<Self, Error> {
        let variables: Rc<[Variable]> = variables.into();
        let mut names = Self {
            spellings: Rc::new(Spellings::new(Rc::clone(&variables))),
            is_named: vec![false; variables.len()],
            variables,
            file: file.to_owned(),
            resolved: FxHashMap::default(),
            one_based_arrays: BTreeSet::new(),
            clock_count: ClockColumn::NAMELESS,
            sources: Rc::default(),
            present_sources: BTreeSet::new(),
            numbers: NumberReader::default(),
            settings_file: options.settings_file.clone(),
            has_unread_measurements: false,
            given_notes: Vec::new(),
            ignored: Vec::new(),
            reported_ignored: 0,
            has_reported_missing: false,
            notes: Vec::new(),
        };
        for (name, variable) in &options.columns {
            let column = names.user_column(variable)?;
            names.resolved.insert(name.clone(), column);
        }
        names.sources = names.sources_of(&options.signals)?.into();
        Ok(names)
    }

    /// Line 0 stands for none, in a log that has no lines.
    pub fn error_on_line(&self, line: usize, message: impl Into<String>) -> Error {
        match line {
            0 => Error::in_file(&self.file, message),
            _ => Error::on_line(&self.file, line, message),
        }
    }

    /// What `target` means in `--column NAME=target`.
    fn user_column(&self, target: &str) -> Result<Column, Error> {
        if let [variable] = self.spellings.lookup(target) {
            return Ok(Column::Variable(*variable));
        }
        if target == "-" {
            return Ok(Column::Ignored);
        }
        let declared = self.variables.iter().map(|variable| variable.name.as_str());
        let message = format!("--column names {}, which is no variable", quoted(target));
        Err(Error::new(message).suggesting(closest_spelling(target, declared)))
    }

    /// What `name` stands for, if it has been resolved.
    pub fn column(&self, name: &str) -> Option<Column> {
        self.resolved.get(name).copied()
    }

    /// Like [`Self::column`], but also records that the log names the column's variable.
    pub fn record_use(&mut self, name: &str) -> Option<Column> {
        let column = self.column(name)?;
        if let Column::Variable(variable) | Column::Bit(IntegerBit { variable, .. }) = column {
            self.is_named[variable] = true;
        }
        if let Column::Source(source) = column {
            for signal in &self.sources[source].signals {
                self.is_named[signal.variable] = true;
            }
        }
        Some(column)
    }

    /// Whether the log has named `variable` so far.
    pub fn is_named(&self, variable: VariableId) -> bool {
        self.is_named[variable]
    }

    /// Whether `name` means a single variable or a bit, or would if it were resolved.
    pub fn gives_values(&self, name: &str) -> bool {
        match self.column(name) {
            Some(column) => column.gives_values(),
            None => self.is_known(name),
        }
    }

    pub fn give_all_inputs<'a>(&self, names: impl Iterator<Item = &'a str>) -> bool {
        let given = names
            .flat_map(|name| self.possible_variables(name))
            .collect_vec();
        let mut ids = (0..self.variables.len()).map(VariableId::new);
        !given.is_empty() && ids.all(|id| !self.variables[id].is_input || given.contains(&id))
    }

    /// Whether `text` can be read in `column`, which gives values.
    pub fn is_value_in(&self, column: Column, text: &str) -> bool {
        match column {
            Column::Variable(id) => parse_cell(&self.variables[id].domain, text).is_some(),
            Column::Source(source) => self.sources[source].signals.iter().all(|signal| {
                let variable = &self.variables[signal.variable];
                signal.convert(variable, text, &self.numbers).is_ok()
            }),
            _ => parse_cell(&Domain::Boolean, text).is_some(),
        }
    }

    /// Whether `text` is a value of what `name` could mean.
    pub fn is_value_of(&self, name: &str, text: &str) -> bool {
        if let Some(source) = self.source_named(name) {
            return self.is_value_in(Column::Source(source), text);
        }
        let mut variables = self.possible_variables(name).into_iter();
        variables.any(|id| self.is_value_in(Column::Variable(id), text))
    }

    /// Whether `name` could mean a variable, an array, an element of one or a bit of an integer.
    pub fn is_known(&self, name: &str) -> bool {
        self.is_variable(name)
            || self.is_variable(&format!("{name}[0]"))
            || self.overrun_array(name).is_some()
            || self.integer_bit(name).is_some()
    }

    /// Whether `name` could mean a single variable.
    pub fn is_variable(&self, name: &str) -> bool {
        !self.possible_variables(name).is_empty()
    }

    pub fn possible_variables(&self, name: &str) -> Vec<VariableId> {
        let source = || self.source_named(name).map(Column::Source);
        match self.column(name).or_else(source) {
            Some(Column::Variable(variable)) => vec![variable],
            Some(Column::Source(source)) => {
                let signals = self.sources[source].signals.iter();
                signals.map(|signal| signal.variable).collect()
            }
            Some(_) => Vec::new(),
            None => self.candidates(name).variables,
        }
    }

    /// The variables that match the longest ending of the path `name` that matches any.
    fn candidates(&self, name: &str) -> Candidates {
        let bare_endings = without_remark(name).into_iter().flat_map(path_endings);
        for (position, ending) in path_endings(name).chain(bare_endings).enumerate() {
            let variables = self.variables_spelled(ending);
            if !variables.is_empty() {
                return Candidates {
                    variables,
                    is_whole_name: position == 0,
                };
            }
        }
        Candidates {
            variables: Vec::new(),
            is_whole_name: false,
        }
    }

    /// Looks a spelling up, allowing for the arrays that the log counts from 1.
    fn variables_spelled(&self, name: &str) -> Vec<VariableId> {
        match Element::parse(name) {
            Some(element) if self.one_based_arrays.contains(&element.array) => {
                Vec::from_iter(self.one_based_element(&element))
            }
            _ => self.spellings.lookup(name).to_vec(),
        }
    }

    /// The variable that `element` is, if its index counts from 1.
    fn one_based_element(&self, element: &Element) -> Option<VariableId> {
        let index = element.index.checked_sub(1)?;
        self.spellings.element(&element.array, index)
    }

    /// The array that `name` is just past the end of, as `req[2]` is for an array of two.
    fn overrun_array(&self, name: &str) -> Option<String> {
        if self.is_variable(name) {
            return None;
        }
        path_endings(name)
            .filter_map(Element::parse)
            .find(|element| self.one_based_element(element).is_some())
            .map(|element| element.array)
    }

    /// The bit that slugs would mean by `x@0.low.high`, `x@1` and so on.
    fn integer_bit(&self, name: &str) -> Option<IntegerBit> {
        let (integer, suffix) = name.rsplit_once('@')?;
        let variable = *self.spellings.lookup(integer).first()?;
        let place = suffix.split('.').next()?.parse().ok()?;
        let domain = &self.variables[variable].domain;
        if !matches!(domain, Domain::Int { .. }) || place >= domain.width() {
            return None;
        }
        Some(IntegerBit { variable, place })
    }

    /// The variables that the log has not named.
    fn missing_variables(&self) -> impl Iterator<Item = &Variable> {
        self.variables
            .iter()
            .zip(&self.is_named)
            .filter(|(_, is_named)| !**is_named)
            .map(|(variable, _)| variable)
    }

    fn missing_names(&self) -> impl Iterator<Item = &str> {
        self.missing_variables()
            .map(|variable| variable.name.as_str())
    }

    /// Fails if an ignored name looks like that of a missing variable, or if all are missing.
    pub fn check(&self) -> Result<(), Error> {
        if self.is_named.contains(&false) {
            for ignored in &self.ignored {
                self.check_not_misspelt(ignored)?;
            }
        }
        if !self.is_named.contains(&true) {
            let message = "the trace names no variable of the specification";
            let help = format!(
                "the specification has {}; `--column NAME=VARIABLE` says which name is which",
                listed(self.missing_names().take(MAX_NAMES_IN_HELP))
            );
            let error = Error::in_file(&self.file, message);
            if self.ignored.is_empty() || !self.sources.is_empty() {
                self.check_sources_are_present()?;
                return Err(error.with_help(help));
            }
            return Err(self.offering_settings(error, &help));
        }
        Ok(())
    }

    /// `error` with `help`, and with settings to start from.
    fn offering_settings(&self, error: Error, help: &str) -> Error {
        let help = format!(
            "{help}. If it has measurements, {}",
            self.advice_on_settings()
        );
        self.with_first_settings(error.with_help(help), &self.ignored_names())
    }

    pub fn lacks_all_inputs(&self) -> bool {
        let is_input = |variable: &&Variable| variable.is_input;
        let input_count = self.variables.iter().filter(is_input).count();
        input_count > 0 && self.missing_variables().filter(is_input).count() == input_count
    }

    /// As [`Self::check`], once values have been read. It also fails if the log has measurements in
    /// place of the inputs.
    pub fn check_with_values(&self) -> Result<(), Error> {
        self.check()?;
        if self.has_unread_measurements && self.sources.is_empty() && self.lacks_all_inputs() {
            return Err(self.unread_measurements_error(&self.ignored_names()));
        }
        Ok(())
    }

    fn check_not_misspelt(&self, ignored: &IgnoredName) -> Result<(), Error> {
        let name = &ignored.name;
        // A heading may add a unit or a remark, as in `level (cm)`.
        let first_word = name.split([' ', '(', '[']).next().unwrap_or_default();
        let same_first_word = self
            .missing_names()
            .find(|missing| missing.eq_ignore_ascii_case(first_word));
        let Some(meant) = closest_spelling(name, self.missing_names()).or(same_first_word) else {
            return Ok(());
        };
        let message = format!("unknown variable {}", quoted(name));
        let help = format!(
            "did you mean `{meant}`? Say so with `--column '{name}={meant}'`, \
             or ignore it with `--column '{name}=-'`"
        );
        let error = self.error_on_line(ignored.first_line, message);
        if self.has_unread_measurements && self.sources.is_empty() {
            return Err(self.offering_settings(error, &help));
        }
        Err(error.with_help(help))
    }

    /// Notes the names that have been ignored since this was last called. The first call also notes
    /// the needed variables that are missing.
    pub fn report(&mut self, is_needed: impl Fn(&Variable) -> bool) {
        let ignored = self.ignored[self.reported_ignored..]
            .iter()
            .map(|ignored| quoted(&ignored.name))
            .collect_vec();
        self.reported_ignored = self.ignored.len();
        if !ignored.is_empty() {
            let names = short_list(&ignored);
            self.note(format!("ignored, as no variable has the name: {names}"));
        }

        if self.has_reported_missing {
            return;
        }
        self.has_reported_missing = true;
        let missing = self
            .missing_variables()
            .filter(|variable| is_needed(variable))
            .map(|variable| variable.name.clone())
            .collect_vec();
        if !missing.is_empty() {
            let names = short_list(&missing);
            self.note(format!("no values for {names}: taken as unknown"));
            let lacks_an_input = self.missing_variables().any(|variable| variable.is_input);
            if let Some(file) = &self.settings_file
                && self.has_unread_measurements
                && lacks_an_input
            {
                self.note(format!(
                    "{file} can say how to work a variable out from a measurement"
                ));
            }
        }
    }

    /// For each variable, whether the log names it. `None` before the first [`Self::report`].
    pub fn reported_variables(&self) -> Option<&[bool]> {
        if self.has_reported_missing {
            Some(&self.is_named)
        } else {
            None
        }
    }

    /// Tells the user of something that is skipped or guessed.
    pub fn note(&mut self, sentence: impl fmt::Display) {
        self.add_note(format!("{}: {sentence}", self.file));
    }

    /// `note` names its file already.
    pub fn add_note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Gives a note, unless there has been one of this kind.
    pub fn note_once(&mut self, kind: NoteKind, sentence: impl FnOnce() -> String) {
        if !self.given_notes.contains(&kind) {
            self.given_notes.push(kind);
            self.note(sentence());
        }
    }

    pub fn take_notes(&mut self) -> Vec<String> {
        mem::take(&mut self.notes)
    }
}

fn short_list(names: &[String]) -> String {
    if names.len() <= MAX_NAMES_IN_NOTE {
        return listed(names);
    }
    let (shown, others) = names.split_at(MAX_NAMES_IN_NOTE);
    format!("{} and {} more", shown.join(", "), others.len())
}
