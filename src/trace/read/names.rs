//! Which variable a name in a log stands for.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::{Error, limits, listed, nearest, quoted};
use crate::spec::{Domain, Variable};

const COUNTS: [&str; 5] = ["step", "steps", "tick", "cycle", "index"];
const TIMES: [&str; 9] = [
    "t",
    "time",
    "timestamp",
    "stamp",
    "datetime",
    "date_time",
    "timestring",
    "time_stamp",
    "elapsed",
];
const UNITS: [&str; 9] = [
    "s", "sec", "secs", "seconds", "ms", "us", "ns", "utc", "iso",
];
const NAMED_IN_NOTES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Column {
    Variable(usize),
    /// One bit of an integer, as slugs has it.
    Bit {
        variable: usize,
        place: usize,
    },
    /// A count of steps, which must have no gaps, and its number among the clocks.
    Count(usize),
    /// A time stamp, likewise.
    Time(usize),
    Loop,
    Ignored,
}

/// How far a name is from that of its variable.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Whole,
    LastPart,
}

#[derive(Clone)]
pub struct Names {
    pub variables: Rc<[Variable]>,
    pub file: String,
    /// The variables by their exact names, and by every loose spelling.
    spellings: Rc<FxHashMap<String, Vec<usize>>>,
    resolved: FxHashMap<String, Column>,
    /// Ignored names, with the line of their first use.
    ignored: Vec<(String, usize)>,
    /// How many of those have been noted.
    noted: usize,
    /// The arrays whose elements the log counts from 1.
    shifted: BTreeSet<String>,
    pub clocks: usize,
    pub seen: Vec<bool>,
    pub is_announced: bool,
    pub notes: Vec<String>,
}

/// Spaces, letter case and the way an index is written do not tell names apart.
fn loosely(name: &str) -> String {
    name.to_lowercase()
        .replace(['[', '(', '<', ' ', '-', '.'], "_")
        .replace([']', ')', '>'], "")
        .replace("__", "_")
}

/// `name`, and then ever shorter endings of the path that it is. A message's field `data` stands for the message.
fn endings(name: &str) -> impl Iterator<Item = &str> {
    let stems = [
        Some(name),
        name.strip_suffix(".data"),
        name.strip_suffix("/data"),
        name.strip_suffix(".value"),
    ];
    stems.into_iter().flatten().flat_map(|stem| {
        std::iter::successors(Some(stem), |rest| {
            rest.split_once(['.', '/', '\\', ':']).map(|parts| parts.1)
        })
    })
}

pub fn is_time(name: &str) -> bool {
    let last = endings(name)
        .last()
        .unwrap_or(name)
        .trim_start_matches(['%', '#', '_', ' ']);
    let bare = loosely(last.split(['[', '(']).next().unwrap_or_default().trim());
    TIMES.contains(
        &bare
            .rsplit_once('_')
            .filter(|(_, unit)| UNITS.contains(unit))
            .map_or(&bare[..], |parts| parts.0),
    )
}

/// The stem of a name that ends in a number, and the number.
fn indexed(name: &str) -> Option<(String, usize)> {
    let loose = loosely(name);
    let stem = loose.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((
        stem.trim_end_matches('_').to_owned(),
        loose[stem.len()..].parse().ok()?,
    ))
}

impl Names {
    /// `given` has names in the log, each with the variable that the user says it is.
    pub fn new(
        variables: &[Variable],
        file: &str,
        given: &[(String, String)],
    ) -> Result<Self, Error> {
        let mut spellings = FxHashMap::<String, Vec<usize>>::default();
        for (index, Variable { name, .. }) in variables.iter().enumerate() {
            let joined = (name.matches('[').count() == 1).then(|| loosely(&name.replace('[', "")));
            [loosely(name)]
                .into_iter()
                .chain(joined)
                .for_each(|spelling| spellings.entry(spelling).or_default().push(index));
        }
        spellings.extend(
            variables
                .iter()
                .enumerate()
                .map(|(index, variable)| (format!("={}", variable.name), vec![index])),
        );
        let (ignored, shifted, notes, resolved) = Default::default();
        let (seen, file) = (vec![false; variables.len()], file.to_owned());
        let mut names = Self {
            variables: variables.into(),
            file,
            spellings: spellings.into(),
            resolved,
            ignored,
            noted: 0,
            shifted,
            clocks: 0,
            seen,
            is_announced: false,
            notes,
        };
        for (name, variable) in given {
            let column = match names.spelled(variable) {
                [index] => Column::Variable(*index),
                _ if variable == "-" => Column::Ignored,
                _ => {
                    let near = nearest(
                        variable,
                        variables.iter().map(|variable| variable.name.as_str()),
                    );
                    return Err(Error::new(format!(
                        "--column names {}, which is no variable",
                        quoted(variable)
                    ))
                    .suggesting(near));
                }
            };
            names.resolved.insert(name.clone(), column);
        }
        Ok(names)
    }

    pub fn note(&mut self, note: impl fmt::Display) {
        self.notes.push(format!("{}: {note}", self.file));
    }

    pub fn empty(&self) -> Error {
        Error::in_file(&self.file, "the trace is empty: it has no steps")
    }

    fn spelled(&self, name: &str) -> &[usize] {
        self.spellings
            .get(&format!("={name}"))
            .or_else(|| self.spellings.get(&loosely(name)))
            .map_or(&[], Vec::as_slice)
    }

    fn element(&self, stem: &str, index: usize) -> Option<usize> {
        self.spellings
            .get(&format!("{stem}_{index}"))?
            .iter()
            .copied()
            .find(|&found| self.variables[found].name.ends_with(']'))
    }

    /// The array that `name` would be the last element of, if the log counted from 1.
    fn overrun(&self, name: &str) -> Option<String> {
        let is_past_end =
            |(stem, index): &(String, usize)| *index > 0 && self.element(stem, index - 1).is_some();
        endings(name)
            .filter(|_| self.matches(name).is_empty())
            .filter_map(indexed)
            .find(is_past_end)
            .map(|found| found.0)
    }

    fn matching(&self, name: &str) -> (Vec<usize>, Fit) {
        for (position, ending) in endings(name).enumerate() {
            let found = match indexed(ending).filter(|(stem, _)| self.shifted.contains(stem)) {
                Some((stem, index)) => index
                    .checked_sub(1)
                    .and_then(|index| self.element(&stem, index))
                    .into_iter()
                    .collect(),
                None => self.spelled(ending).to_vec(),
            };
            if !found.is_empty() {
                return (
                    found,
                    if position == 0 {
                        Fit::Whole
                    } else {
                        Fit::LastPart
                    },
                );
            }
        }
        (Vec::new(), Fit::LastPart)
    }

    /// The bit that slugs would mean by `x@0.low.high`, `x@1` and so on.
    fn bit(&self, name: &str) -> Option<Column> {
        let (integer, suffix) = name.rsplit_once('@')?;
        let (&variable, place) = (
            self.spelled(integer).first()?,
            suffix.split('.').next()?.parse().ok()?,
        );
        let domain = &self.variables[variable].domain;
        (matches!(domain, Domain::Int { .. }) && place < domain.width())
            .then_some(Column::Bit { variable, place })
    }

    /// The variables that `name` could mean.
    pub fn matches(&self, name: &str) -> Vec<usize> {
        match self.resolved.get(name) {
            Some(Column::Variable(index)) => vec![*index],
            Some(_) => Vec::new(),
            None => self.matching(name).0,
        }
    }

    /// Whether `name` is that of a variable, or of an array.
    pub fn is_known(&self, name: &str) -> bool {
        !self.matches(name).is_empty()
            || !self.matches(&format!("{name}[0]")).is_empty()
            || self.overrun(name).is_some()
            || self.bit(name).is_some()
    }

    /// What a name stands for, once it has been admitted.
    pub fn column(&mut self, name: &str) -> Option<Column> {
        let column = *self.resolved.get(name)?;
        if let Column::Variable(index)
        | Column::Bit {
            variable: index, ..
        } = column
        {
            self.seen[index] = true;
        }
        Some(column)
    }

    fn shift_arrays(&mut self, names: &[&str], line: usize) -> Result<(), Error> {
        for (name, stem) in names
            .iter()
            .filter_map(|name| Some((name, self.overrun(name)?)))
            .collect_vec()
        {
            let first = self.element(&stem, 0);
            let is_first = |other: &&str| first.is_some_and(|first| self.matches(other) == [first]);
            if self.shifted.contains(&stem)
                || names.iter().any(is_first)
                || first.is_some_and(|first| self.seen[first])
            {
                continue;
            }
            if (1..)
                .map_while(|index| self.element(&stem, index))
                .any(|element| self.seen[element])
            {
                return Err(Error::on_line(
                    &self.file,
                    line,
                    format!(
                        "{} is past the end of its array, which counts from 0",
                        quoted(name)
                    ),
                )
                .with_help("say which element each name is, with `--column NAME=VARIABLE`"));
            }
            self.note(format!(
                "`{stem}` is numbered from 1, so its element 1 is read as {stem}[0]"
            ));
            self.shifted.insert(stem);
        }
        Ok(())
    }

    fn classify(&mut self, name: &str) -> Column {
        let loose = loosely(name.trim_start_matches(['%', '#', ' ']));
        let is_count = COUNTS.contains(&&*loose);
        if is_count || is_time(name) {
            self.clocks += 1;
            return if is_count {
                Column::Count(self.clocks - 1)
            } else {
                Column::Time(self.clocks - 1)
            };
        }
        if loose == "loop" {
            Column::Loop
        } else {
            Column::Ignored
        }
    }

    /// Settles what the new ones of `names` stand for. They come together, since they are read in each other's light.
    pub fn admit(&mut self, names: &[&str], line: usize) -> Result<(), Error> {
        self.shift_arrays(names, line)?;
        let refuse = |message: String| {
            Err(Error::on_line(&self.file, line, message)
                .with_help("say which is meant, with `--column NAME=VARIABLE`"))
        };
        let mut claims = BTreeMap::<usize, Vec<(Option<Fit>, &str)>>::new();
        let given = self.resolved.iter().filter_map(|(name, column)| {
            if let Column::Variable(index) = column {
                Some((*index, name))
            } else {
                None
            }
        });
        given.for_each(|(index, name)| claims.entry(index).or_default().push((None, name)));
        let fresh = names
            .iter()
            .copied()
            .filter(|name| !self.resolved.contains_key(*name))
            .unique()
            .collect_vec();
        for &name in &fresh {
            match self.matching(name) {
                (found, fit) if found.len() == 1 => {
                    claims.entry(found[0]).or_default().push((Some(fit), name))
                }
                (found, _) if found.is_empty() => {}
                (found, _) => {
                    return refuse(format!(
                        "{} is ambiguous: there are {}",
                        quoted(name),
                        listed(found.iter().map(|&index| &self.variables[index].name))
                    ));
                }
            }
        }
        let mut meanings = FxHashMap::default();
        for (index, mut claims) in claims {
            // A name that is settled yields to none, but another spelling of the whole name joins it.
            let is_settled = claims
                .iter()
                .any(|claim| claim.0.is_none() && names.contains(&claim.1));
            let has_whole = claims.iter().any(|claim| claim.0 != Some(Fit::LastPart));
            claims.retain(|claim| {
                claim.0 == Some(Fit::Whole) && !is_settled || claim.0.is_some() && !has_whole
            });
            if claims.len() > 1 && !has_whole {
                return refuse(format!(
                    "{} could each be `{}`",
                    listed(claims.iter().map(|claim| quoted(claim.1))),
                    self.variables[index].name
                ));
            }
            meanings.extend(
                claims
                    .into_iter()
                    .map(|claim| (claim.1.to_owned(), Column::Variable(index))),
            );
        }
        for name in fresh {
            let column = meanings
                .get(name)
                .copied()
                .or_else(|| self.bit(name))
                .unwrap_or_else(|| self.classify(name));
            self.ignored.extend(
                (column == Column::Ignored && !name.is_empty()).then(|| (name.to_owned(), line)),
            );
            self.resolved.insert(name.to_owned(), column);
        }
        if self.ignored.len() > limits::FOREIGN_NAMES {
            return Err(Error::on_line(
                &self.file,
                line,
                format!(
                    "a trace may have {} other names at most",
                    limits::FOREIGN_NAMES
                ),
            ));
        }
        names.iter().for_each(|name| _ = self.column(name));
        Ok(())
    }

    fn missing(&self) -> impl Iterator<Item = &str> {
        self.variables
            .iter()
            .zip(&self.seen)
            .filter(|pair| !pair.1)
            .map(|pair| pair.0.name.as_str())
    }

    /// Refuses an ignored name that looks like a variable which the log otherwise lacks.
    pub fn check(&self) -> Result<(), Error> {
        for (name, line) in self.ignored.iter().filter(|_| self.seen.contains(&false)) {
            let word = name.split([' ', '(', '[']).next().unwrap_or_default();
            let unadorned = self
                .missing()
                .find(|other| other.eq_ignore_ascii_case(word));
            if let Some(near) = nearest(name, self.missing()).or(unadorned) {
                let help = format!(
                    "did you mean `{near}`? Say so with `--column '{name}={near}'`, or ignore it with `--column '{name}=-'`"
                );
                return Err(Error::on_line(
                    &self.file,
                    *line,
                    format!("unknown variable {}", quoted(name)),
                )
                .with_help(help));
            }
        }
        if !self.seen.contains(&true) {
            let help = format!(
                "the specification has {}; `--column NAME=VARIABLE` says which name is which",
                listed(self.missing().take(5))
            );
            return Err(Error::in_file(
                &self.file,
                "the trace names no variable of the specification",
            )
            .with_help(help));
        }
        Ok(())
    }

    /// Notes the names that have been ignored since this was last called, and the first time, the variables with none.
    pub fn announce(&mut self, is_needed: impl Fn(&Variable) -> bool) {
        let some = |names: Vec<String>| match names.len().saturating_sub(NAMED_IN_NOTES) {
            0 => listed(names),
            more => format!("{} and {more} more", names[..NAMED_IN_NOTES].join(", ")),
        };
        let ignored = self.ignored[std::mem::replace(&mut self.noted, self.ignored.len())..]
            .iter()
            .map(|(name, _)| quoted(name))
            .collect_vec();
        if !ignored.is_empty() {
            self.note(format!(
                "ignored, as no variable has the name: {}",
                some(ignored)
            ));
        }
        if !std::mem::replace(&mut self.is_announced, true) {
            let missing = self
                .variables
                .iter()
                .zip(&self.seen)
                .filter(|(variable, seen)| !**seen && is_needed(variable));
            let missing = missing.map(|pair| pair.0.name.clone()).collect_vec();
            if !missing.is_empty() {
                self.note(format!("no values for {}: taken as unknown", some(missing)));
            }
        }
    }
}
