//! How a log may spell a name: `req[0]` may be `REQ_0`, `req.0`, `req0` or `bus/req(0)`.

use std::iter;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::spec::{Variable, VariableId};
use crate::trace::read::time::{Ticks, unit_named};

const STEP_COUNT_NAMES: [&str; 6] = ["step", "steps", "tick", "cycle", "index", "sample"];
const TIME_NAMES: [&str; 9] = [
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
/// What may follow the name of a time, besides a unit.
const TIME_SUFFIXES: [&str; 2] = ["utc", "iso"];
/// The fields in which a message that has only one value keeps it.
const PAYLOAD_SUFFIXES: [&str; 3] = [".data", "/data", ".value"];

/// Finds the variables that a name may be a spelling of.
pub struct Spellings {
    variables: Rc<[Variable]>,
    /// Each variable is here under its [`exact_key`] and under its [`normalised`] spellings.
    by_key: FxHashMap<String, Vec<VariableId>>,
}

impl Spellings {
    pub fn new(variables: Rc<[Variable]>) -> Self {
        let mut by_key = FxHashMap::<String, Vec<VariableId>>::default();
        for (position, Variable { name, .. }) in variables.iter().enumerate() {
            let id = VariableId::new(position);
            by_key.entry(normalised(name)).or_default().push(id);
            // `req0` can be `req[0]`, but two indices cannot be run together.
            if name.matches('[').count() == 1 {
                let run_together = normalised(&name.replace('[', ""));
                by_key.entry(run_together).or_default().push(id);
            }
        }
        for (position, variable) in variables.iter().enumerate() {
            by_key.insert(exact_key(&variable.name), vec![VariableId::new(position)]);
        }
        Self { variables, by_key }
    }

    /// The variable with exactly this name, or else all that it is a spelling of.
    pub fn lookup(&self, name: &str) -> &[VariableId] {
        self.by_key
            .get(&exact_key(name))
            .or_else(|| self.by_key.get(&normalised(name)))
            .map_or(&[], Vec::as_slice)
    }

    /// The variable `array[index]`, where `array` is normalised.
    pub fn element(&self, array: &str, index: usize) -> Option<VariableId> {
        let candidates = self.by_key.get(&format!("{array}_{index}"))?;
        candidates
            .iter()
            .copied()
            .find(|&variable| self.variables[variable].name.ends_with(']'))
    }
}

fn exact_key(name: &str) -> String {
    format!("={name}")
}

/// `name` in lower case, with `_` for each space, dash, dot or opening bracket.
fn normalised(name: &str) -> String {
    name.to_lowercase()
        .replace(['[', '(', '<', ' ', '-', '.'], "_")
        .replace([']', ')', '>'], "")
        .replace("__", "_")
}

/// A name that ends in a number, taken as an element of an array.
pub struct Element {
    /// Normalised.
    pub array: String,
    pub index: usize,
}

impl Element {
    pub fn parse(name: &str) -> Option<Self> {
        let name = normalised(name);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        Some(Self {
            array: stem.trim_end_matches('_').to_owned(),
            index: name[stem.len()..].parse().ok()?,
        })
    }
}

/// `name`, and then ever shorter endings of the path that it is. If the path ends in a message's
/// payload, the same follows without that: `a/b.data` gives itself, `b.data`, `data`, `a/b` and
/// `b`.
pub fn path_endings(name: &str) -> impl Iterator<Item = &str> {
    let without_payload = PAYLOAD_SUFFIXES
        .into_iter()
        .filter_map(|suffix| name.strip_suffix(suffix));
    iter::once(name)
        .chain(without_payload)
        .flat_map(|path| iter::successors(Some(path), |path| without_first_part(path)))
}

/// `name` without the unit or the address that follows it in brackets, as in `level [cm]` or
/// `high[%I0.0]`. `None` if it has none. An index is part of a name.
pub fn without_remark(name: &str) -> Option<&str> {
    let (stem, remark) = name.strip_suffix([']', ')'])?.rsplit_once(['[', '('])?;
    let is_index = remark != "-"
        && remark
            .chars()
            .all(|c| c.is_ascii_digit() || ",: -".contains(c));
    if is_index {
        None
    } else {
        Some(stem.trim_end())
    }
}

/// What all spellings of one signal of a recording have in common: `/tank/level.data`,
/// `/tank/level/data` and `tank.level` give the same.
pub fn source_key(name: &str) -> String {
    let mut without_payload = PAYLOAD_SUFFIXES
        .iter()
        .filter_map(|end| name.strip_suffix(end));
    let path = without_payload.next().unwrap_or(name);
    normalised(&path.trim_start_matches('/').replace('/', "."))
}

fn without_first_part(path: &str) -> Option<&str> {
    let (_, rest) = path.split_once(['.', '/', '\\', ':'])?;
    Some(rest)
}

/// `heading` normalised, without the comment sign that a header line may start with.
fn bare_heading(heading: &str) -> String {
    normalised(heading.trim_start_matches(['%', '#', ' ']))
}

pub fn is_step_count_name(name: &str) -> bool {
    STEP_COUNT_NAMES.contains(&bare_heading(name).as_str())
}

pub fn is_loop_name(name: &str) -> bool {
    bare_heading(name) == "loop"
}

pub fn is_date_name(name: &str) -> bool {
    bare_heading(name) == "date"
}

/// The heading of a column of time stamps.
pub struct TimeHeading {
    /// That of a bare number, if the heading gives it.
    pub unit: Option<Ticks>,
}

impl TimeHeading {
    /// Reads names such as `%time`, `Time [s]`, `header.stamp_ms` and `X(ms) [1 May]`.
    pub fn parse(name: &str) -> Option<Self> {
        let (path, remarks) = name.split_once(['[', '(']).unwrap_or((name, ""));
        let in_brackets = remarks.split([']', ')']).next().unwrap_or_default();
        let unit = unit_named(in_brackets.trim());
        let last_part = path_endings(path).last().unwrap_or(path);
        let word = normalised(last_part.trim_start_matches(['%', '#', '_', ' ']).trim());
        if TIME_NAMES.contains(&word.as_str()) || (word == "x" && unit.is_some()) {
            return Some(Self { unit });
        }
        if word == "millis" || word == "micros" {
            let unit = unit_named(&word);
            return Some(Self { unit });
        }
        let (stem, suffix) = word.rsplit_once('_')?;
        let unit = unit_named(suffix);
        // `t_min` and `t_h` are more often temperatures.
        let is_unit = unit.is_some() && !(stem == "t" && ["min", "h"].contains(&suffix));
        if TIME_NAMES.contains(&stem) && (is_unit || TIME_SUFFIXES.contains(&suffix)) {
            return Some(Self { unit });
        }
        None
    }
}

pub fn is_time_name(name: &str) -> bool {
    TimeHeading::parse(name).is_some()
}
