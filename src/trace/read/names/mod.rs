//! What each name in a log stands for: a variable, a bit, a clock, the loop marker or nothing.
//!
//! A name is *resolved* once, when it first appears, and keeps its meaning for the rest of the log.

mod resolve;
mod spelling;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::{fmt, mem};

use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use self::spelling::is_time_name;
use self::spelling::{Element, Spellings, path_endings};
use super::time::ClockKind;
use crate::base::{Error, closest_spelling, listed, quoted};
use crate::spec::{Domain, Variable, VariableId};

const MAX_NAMES_IN_NOTE: usize = 12;
const MAX_NAMES_IN_HELP: usize = 5;

/// What a name in a log stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Variable(VariableId),
    Bit(IntegerBit),
    Clock(ClockColumn),
    /// Marks the first step of a lasso's loop.
    Loop,
    Ignored,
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
}

impl Names {
    /// `user_columns` pairs names in the log with variables, as `--column` does.
    pub fn new(
        variables: &[Variable],
        file: &str,
        user_columns: &[(String, String)],
    ) -> Result<Self, Error> {
        let variables: Rc<[Variable]> = variables.into();
        let mut names = Self {
            spellings: Rc::new(Spellings::new(Rc::clone(&variables))),
            is_named: vec![false; variables.len()],
            variables,
            file: file.to_owned(),
            resolved: FxHashMap::default(),
            one_based_arrays: BTreeSet::new(),
            clock_count: 0,
            ignored: Vec::new(),
            reported_ignored: 0,
            has_reported_missing: false,
            notes: Vec::new(),
        };
        for (name, variable) in user_columns {
            let column = names.user_column(variable)?;
            names.resolved.insert(name.clone(), column);
        }
        Ok(names)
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
        Some(column)
    }

    /// Whether the log has named `variable` so far.
    pub fn is_named(&self, variable: VariableId) -> bool {
        self.is_named[variable]
    }

    pub fn clock_count(&self) -> usize {
        self.clock_count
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

    fn possible_variables(&self, name: &str) -> Vec<VariableId> {
        match self.column(name) {
            Some(Column::Variable(variable)) => vec![variable],
            Some(_) => Vec::new(),
            None => self.candidates(name).variables,
        }
    }

    /// The variables that match the longest ending of the path `name` that matches any.
    fn candidates(&self, name: &str) -> Candidates {
        for (position, ending) in path_endings(name).enumerate() {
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
            return Err(Error::in_file(&self.file, message).with_help(help));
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
        Err(Error::on_line(&self.file, ignored.first_line, message).with_help(help))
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
        self.notes.push(format!("{}: {sentence}", self.file));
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
