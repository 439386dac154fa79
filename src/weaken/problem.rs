//! What a search is asked to do.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::candidate::Candidate;
use crate::base::{Budget, Error, listed, nearest, quoted, stoppable};
use crate::spec::Spec;
use crate::spec::ast::Side;
use crate::symbolic::FormulaStore;
use crate::trace::{Trace, UNKNOWN};

/// How weakenings are searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Merges early, and gives tight solutions in families.
    #[default]
    Guided,
    /// Drops whole formulas: the paper's baseline.
    Trivial,
    /// The paper's own algorithm.
    BreadthFirst,
}

impl Method {
    pub(crate) const NAMED: [(&str, Self); 3] = [
        ("guided", Self::Guided),
        ("trivial", Self::Trivial),
        ("breadth-first", Self::BreadthFirst),
    ];
}

/// What an assumption's exception may mention.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Profile {
    /// Inputs only, so that the controller cannot veto it.
    #[default]
    Default,
    /// Inputs and current outputs, as in the paper.
    Paper,
}

/// What solutions are to look like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// Excuses only what was seen, and keeps all that can be kept.
    #[default]
    Tight,
    /// Excuses the fault as widely as is free, and lets guarantees give way only near it.
    Plain,
}

/// Settings of a search. Start from `Options::default()` and change the fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// How weakenings are searched for.
    pub method: Method,
    /// What an assumption's exception may mention.
    pub profile: Profile,
    /// What solutions are to look like. [`Form::Plain`] needs [`Method::Guided`].
    #[serde(default)]
    pub form: Form,
    /// How many weakening steps one conjunct may take.
    pub depth: usize,
    /// Whether exceptions may look one step back.
    pub history: bool,
    /// Variables that no exception mentions.
    pub ignore: Vec<String>,
    /// Guarantees that must not be weakened.
    pub keep: Vec<String>,
    /// Guarantees, the most important first.
    pub prefer: Vec<String>,
    /// The most solutions in one family.
    pub variants: usize,
    /// The most solutions in all.
    pub max_solutions: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            profile: Profile::default(),
            form: Form::default(),
            depth: 1,
            history: false,
            ignore: Vec::new(),
            keep: Vec::new(),
            prefer: Vec::new(),
            variants: 1_000_000_000,
            max_solutions: 20,
        }
    }
}

/// A specification and the traces to admit. With no trace, the guarantees of an unrealisable one give way.
#[derive(Clone, Debug)]
pub struct Problem {
    pub spec: Spec,
    pub traces: Vec<Trace>,
    pub options: Options,
    /// The variables that `options.ignore` names.
    pub ignored: BTreeSet<usize>,
}

impl Problem {
    pub fn new(spec: Spec, traces: Vec<Trace>, options: Options) -> Result<Self, Error> {
        if let Some(trace) = traces.iter().find(|trace| !trace.fits(spec.variables())) {
            return Err(Error::in_file(
                &trace.name,
                "the trace is not over the variables of the specification",
            ));
        }
        if options.form == Form::Plain && options.method != Method::Guided {
            return Err(Error::new("only the guided method gives plain solutions")
                .with_help("use `--form tight` with this method"));
        }
        let variables: Vec<_> = spec
            .variables()
            .iter()
            .map(|variable| variable.name.as_str())
            .enumerate()
            .collect();
        let ignored = resolve(&options.ignore, &variables, "variable")?
            .into_iter()
            .collect();
        Ok(Self {
            spec,
            traces,
            options,
            ignored,
        })
    }

    /// The constraints of one side with these names, in the order named.
    pub fn named(&self, side: Side, names: &[String]) -> Result<Vec<usize>, Error> {
        let places = self
            .spec
            .side(side)
            .filter_map(|index| Some((index, self.spec.statement(index).place_name.as_deref()?)));
        let known: Vec<_> = self
            .spec
            .side(side)
            .map(|index| (index, self.spec.constraints()[index].name.as_str()))
            .chain(places)
            .unique()
            .collect();
        resolve(names, &known, &side.to_string())
    }

    /// Refuses traces that break an assumption which the file says to leave alone.
    pub fn check_fixed_assumptions(&self) -> Result<(), Error> {
        let fixed = self
            .spec
            .side(Side::Assumption)
            .filter(|&index| self.spec.is_fixed(index))
            .collect_vec();
        if fixed.is_empty() || self.traces.is_empty() {
            return Ok(());
        }
        let (mut store, ids) = FormulaStore::new(&self.spec, Budget::default());
        let broken = stoppable(|| {
            fixed
                .into_iter()
                .find(|&index| !store.admits(&[ids[index]], &self.traces))
        });
        let broken = broken.map_err(|_| {
            Error::new("the hard assumptions could not be checked within the memory limit")
        })?;
        broken
            .map(|index| &self.spec.constraints()[index])
            .map_or(Ok(()), |broken| {
                let message = format!(
                    "the trace breaks {}, which is hard and may not be weakened",
                    broken.name
                );
                Err(
                    Error::on_line(&self.spec.source().name, broken.line, message)
                        .with_help("move the line to [ENV_TRANS] to let it give way"),
                )
            })
    }
}

/// A name without its index stands for every element or instance.
fn resolve(names: &[String], known: &[(usize, &str)], what: &str) -> Result<Vec<usize>, Error> {
    let mut found = Vec::new();
    for name in names {
        let is_named = |other: &str| {
            other
                .strip_prefix(name.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        let matches: Vec<usize> = known
            .iter()
            .filter(|pair| is_named(pair.1))
            .map(|pair| pair.0)
            .collect();
        if matches.is_empty() {
            let all = || known.iter().map(|pair| pair.1);
            let error = Error::new(format!("there is no {what} {}", quoted(name)));
            let choices = format!("the {what}s include {}", listed(all().take(8)));
            return Err(error.with_help(choices).suggesting(nearest(name, all())));
        }
        found.extend(
            matches
                .into_iter()
                .filter(|index| !found.contains(index))
                .collect::<Vec<_>>(),
        );
    }
    Ok(found)
}

impl Problem {
    /// The constraints of one side that give way in `candidate`.
    pub fn weakened_on<'a>(
        &'a self,
        candidate: &'a Candidate,
        side: Side,
    ) -> impl Iterator<Item = usize> {
        candidate
            .weakened
            .keys()
            .copied()
            .filter(move |&constraint| self.spec.constraints()[constraint].side == side)
    }

    /// The guarantees that give way in `candidate`.
    pub fn gives_way(&self, candidate: &Candidate) -> Vec<usize> {
        self.weakened_on(candidate, Side::Guarantee).collect()
    }

    /// For each variable, whether every trace has a value for it somewhere.
    pub fn seen(&self) -> Vec<bool> {
        let is_seen = |index: usize| {
            self.traces
                .iter()
                .all(|trace| trace.steps().any(|step| step[index] != UNKNOWN))
        };
        (0..self.spec.variables().len()).map(is_seen).collect()
    }

    /// Whether the search may go beyond the paper's operators, and rank and print as a person would.
    pub fn goes_beyond_paper(&self) -> bool {
        self.options.method == Method::Guided && self.options.profile != Profile::Paper
            || self.options.form == Form::Plain
    }

    pub fn same_assumptions(&self, a: &Candidate, b: &Candidate) -> bool {
        let left = |candidate| {
            self.weakened_on(candidate, Side::Assumption)
                .map(|index| (index, &candidate.weakened[&index]))
        };
        left(a).eq(left(b))
    }
}
