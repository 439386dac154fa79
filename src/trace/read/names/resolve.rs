//! Decides what new names stand for.
//!
//! The names of one header or step are resolved together, because they bear on each other: `pump`
//! wins over `spare/pump`, and `req1, req2` count from 1 unless there is also a `req0`.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::spelling::{TimeHeading, is_date_name, is_loop_name, is_step_count_name};
use super::{ClockColumn, Column, IgnoredName, Names};
use crate::base::{Error, limits, listed, quoted};
use crate::spec::VariableId;
use crate::trace::read::time::{ClockKind, SECOND, Ticks};

/// The names that could stand for one variable.
#[derive(Default)]
struct Claims<'a> {
    /// Whether some name has been resolved to the variable before.
    has_earlier_name: bool,
    /// Whether such a name stands in the same header or step as the new ones.
    is_earlier_name_present: bool,
    /// New names that are spellings of the variable's.
    whole_names: Vec<&'a str>,
    /// New names that are paths which end in a spelling of the variable's.
    paths: Vec<&'a str>,
}

impl Names {
    /// Resolves those of `names` that are new, and records that the log uses all of them. They are
    /// the names of one header or step, on `line`.
    pub fn resolve(&mut self, names: &[&str], line: usize) -> Result<(), Error> {
        for name in names {
            if self.column(name).is_none()
                && let Some(source) = self.source_named(name)
            {
                self.resolved
                    .insert((*name).to_owned(), Column::Source(source));
                self.present_sources.insert(source);
            }
        }
        self.detect_one_based_arrays(names, line)?;
        let new_names = names
            .iter()
            .copied()
            .filter(|name| !self.resolved.contains_key(*name))
            .unique()
            .collect_vec();
        let claims = self.collect_claims(names, &new_names, line)?;
        let variables = self.settle_claims(claims, line)?;
        for name in new_names {
            let column = match variables.get(name) {
                Some(&variable) => Column::Variable(variable),
                None => self.assign_other_column(name),
            };
            if column == Column::Ignored && !name.is_empty() {
                self.ignored.push(IgnoredName {
                    name: name.to_owned(),
                    first_line: line,
                });
            }
            self.resolved.insert(name.to_owned(), column);
        }
        if self.ignored.len() > limits::FOREIGN_NAMES {
            let message = format!(
                "a trace may have {} other names at most",
                limits::FOREIGN_NAMES
            );
            return Err(self.error_on_line(line, message));
        }
        for name in names {
            self.record_use(name);
        }
        Ok(())
    }

    /// Counts an array from 1 if one name is just past its end, and none is its element 0.
    fn detect_one_based_arrays(&mut self, names: &[&str], line: usize) -> Result<(), Error> {
        let overruns = names
            .iter()
            .filter_map(|name| Some((name, self.overrun_array(name)?)))
            .collect_vec();
        for (name, array) in overruns {
            if self.one_based_arrays.contains(&array) || self.has_element_zero(&array, names) {
                continue;
            }
            // It is too late to renumber once other elements have been read as counted from 0.
            let is_in_use = (1..)
                .map_while(|index| self.spellings.element(&array, index))
                .any(|element| self.is_named(element));
            if is_in_use {
                let message = format!(
                    "{} is past the end of its array, which counts from 0",
                    quoted(name)
                );
                return Err(self
                    .error_on_line(line, message)
                    .with_help("say which element each name is, with `--column NAME=VARIABLE`"));
            }
            self.note(format!(
                "`{array}` is numbered from 1, so its element 1 is read as {array}[0]"
            ));
            self.one_based_arrays.insert(array);
        }
        Ok(())
    }

    /// Whether element 0 of `array` is among `names`, or has been named before.
    fn has_element_zero(&self, array: &str, names: &[&str]) -> bool {
        let Some(first) = self.spellings.element(array, 0) else {
            return false;
        };
        self.is_named(first)
            || names
                .iter()
                .any(|name| self.possible_variables(name) == [first])
    }

    /// Groups the names by the variable that they could stand for. Fails if one fits several.
    fn collect_claims<'a>(
        &self,
        names: &[&str],
        new_names: &[&'a str],
        line: usize,
    ) -> Result<BTreeMap<VariableId, Claims<'a>>, Error> {
        let mut all_claims = BTreeMap::<VariableId, Claims>::new();
        for (name, column) in &self.resolved {
            if let Column::Variable(variable) = column {
                let claims = all_claims.entry(*variable).or_default();
                claims.has_earlier_name = true;
                claims.is_earlier_name_present |= names.contains(&name.as_str());
            }
        }
        for &name in new_names {
            let candidates = self.candidates(name);
            match candidates.variables[..] {
                [] => {}
                [variable] => {
                    let claims = all_claims.entry(variable).or_default();
                    if candidates.is_whole_name {
                        claims.whole_names.push(name);
                    } else {
                        claims.paths.push(name);
                    }
                }
                _ => {
                    let variables = candidates.variables.iter();
                    let choices = listed(variables.map(|&id| &self.variables[id].name));
                    let message = format!("{} is ambiguous: there are {choices}", quoted(name));
                    return Err(self.ambiguity_error(line, message));
                }
            }
        }
        Ok(all_claims)
    }

    /// The new names that stand for variables. Fails if several paths compete for one variable.
    fn settle_claims<'a>(
        &self,
        all_claims: BTreeMap<VariableId, Claims<'a>>,
        line: usize,
    ) -> Result<FxHashMap<&'a str, VariableId>, Error> {
        let mut variables = FxHashMap::default();
        for (variable, claims) in all_claims {
            // A new name beside the one in use must be something else.
            if claims.is_earlier_name_present || self.has_present_source(variable) {
                continue;
            }
            // A path counts only if the variable has no better name.
            let accepted = if claims.has_earlier_name || !claims.whole_names.is_empty() {
                claims.whole_names
            } else if claims.paths.len() == 1 {
                claims.paths
            } else {
                let message = format!(
                    "{} could each be `{}`",
                    listed(claims.paths.into_iter().map(quoted)),
                    self.variables[variable].name
                );
                return Err(self.ambiguity_error(line, message));
            };
            for name in accepted {
                variables.insert(name, variable);
            }
        }
        Ok(variables)
    }

    fn ambiguity_error(&self, line: usize, message: String) -> Error {
        self.error_on_line(line, message)
            .with_help("say which is meant, with `--column NAME=VARIABLE`")
    }

    /// The column for a new name that stands for no whole variable.
    fn assign_other_column(&mut self, name: &str) -> Column {
        if let Some(bit) = self.integer_bit(name) {
            Column::Bit(bit)
        } else if is_step_count_name(name) {
            self.add_clock(ClockKind::StepCount, Some(SECOND))
        } else if let Some(heading) = TimeHeading::parse(name) {
            self.add_clock(ClockKind::Time, heading.unit)
        } else if is_date_name(name) {
            Column::Date
        } else if is_loop_name(name) {
            Column::Loop
        } else {
            Column::Ignored
        }
    }

    fn add_clock(&mut self, kind: ClockKind, unit: Option<Ticks>) -> Column {
        let index = self.clock_count;
        self.clock_count += 1;
        Column::Clock(ClockColumn { kind, index, unit })
    }
}
