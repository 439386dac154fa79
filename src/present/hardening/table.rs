//! The table of faults against guarantees, without the rows and columns in which all is kept.

use std::mem;

use itertools::Itertools;

use crate::base::{counted, listed};
use crate::harden::{CellKey, Hardening};
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::ExcuseScope;

/// More names than this are counted, and not listed.
const MOST_FOLDED_NAMES: usize = 6;
/// A list of faults goes on in the next row once it is this long.
const LONGEST_FAULT_LINE: usize = 60;

impl ExcuseScope {
    /// Its name in JSON.
    pub(super) fn keyword(self) -> &'static str {
        match self {
            Self::WhenMet => "when_met",
            Self::Delayed => "delayed",
            Self::Forgiven => "forgiven",
            Self::Steps { .. } => "steps",
            Self::Recovery => "recovery",
            Self::Lost => "lost",
        }
    }

    fn in_words(self) -> String {
        match self {
            Self::WhenMet => "owed when it is met".to_owned(),
            Self::Steps { first, last } if first == last => format!("excused in step {first}"),
            Self::Steps { first, last } => format!("excused in steps {first} to {last}"),
            Self::Recovery => "excused until recovery".to_owned(),
            Self::Delayed | Self::Forgiven | Self::Lost => self.keyword().to_owned(),
        }
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::WhenMet => {
                "Owed when it is met: the goal follows each time that the assumption is met."
            }
            Self::Delayed => "Delayed: it is still owed once the faults stop.",
            Self::Forgiven => {
                "Forgiven: a request that is waiting when the fault comes need not be answered."
            }
            Self::Steps { .. } => {
                "Step 0 is the step in which the fault shows, and step 1 the next."
            }
            Self::Recovery => {
                "Until recovery: the controller must recover once the faults stop, but has no deadline."
            }
            Self::Lost => "Lost: it is never owed again after that fault.",
        }
    }
}

impl Hardening {
    pub(super) fn names(&self, constraints: &[ConstraintId]) -> Vec<String> {
        self.request.spec().constraint_names(constraints)
    }

    pub(super) fn name(&self, constraint: ConstraintId) -> &str {
        &self.request.spec().constraints()[constraint].name
    }

    /// A heading, and a row for each guarantee that gives way. A column is a fault that costs
    /// something.
    pub(super) fn matrix(&self) -> Vec<Vec<String>> {
        let faults = self.plan.costly_faults();
        let mut heading = vec!["If this breaks:".to_owned()];
        heading.extend(self.names(&faults));
        let mut rows = vec![heading];
        for &guarantee in self.plan.table.keys() {
            let mut row = vec![self.name(guarantee).to_owned()];
            for &fault in &faults {
                row.push(match self.plan.scope(CellKey { guarantee, fault }) {
                    Some(scope) => scope.in_words(),
                    None => "kept".to_owned(),
                });
            }
            rows.push(row);
        }
        rows
    }

    /// The same cells as [`Self::matrix`], in three columns however many faults there are.
    pub(super) fn listing(&self) -> Vec<Vec<String>> {
        let mut rows = vec![
            ["Guarantee", "Is", "If this breaks"]
                .map(String::from)
                .to_vec(),
        ];
        for (&guarantee, excuses) in &self.plan.table {
            let mut name = self.name(guarantee).to_owned();
            for &scope in excuses.values().unique() {
                let mut faults = excuses.keys().copied().collect_vec();
                faults.retain(|fault| excuses[fault] == scope);
                // The guarantee and the scope are named only in the first of their rows.
                let mut words = scope.in_words();
                for line in comma_separated_lines(&self.names(&faults)) {
                    rows.push(vec![mem::take(&mut name), mem::take(&mut words), line]);
                }
            }
        }
        rows
    }

    /// The guarantees that are kept whatever breaks.
    pub(super) fn kept_guarantees(&self) -> Vec<ConstraintId> {
        let guarantees = self.request.spec().constraints_on(Side::Guarantee);
        guarantees
            .filter(|guarantee| !self.plan.table.contains_key(guarantee))
            .collect()
    }

    /// The assumptions whose faults excuse nothing.
    pub(super) fn harmless_faults(&self) -> Vec<ConstraintId> {
        let costly = self.plan.costly_faults();
        let mut faults = self.plan.faults();
        faults.retain(|fault| !costly.contains(fault));
        faults
    }

    /// One line for the rows that the table leaves out, and one for the columns.
    pub(super) fn folded_lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let kept = self.kept_guarantees();
        if !kept.is_empty() && !self.plan.table.is_empty() {
            let names = self.listed_or_counted(&kept, "guarantee");
            lines.push(format!("Kept whatever breaks: {names}."));
        }
        let harmless = self.harmless_faults();
        if !harmless.is_empty() {
            let names = self.listed_or_counted(&harmless, "assumption");
            lines.push(format!("Can break at no cost: {names}."));
        }
        lines
    }

    pub(super) fn listed_or_counted(&self, constraints: &[ConstraintId], noun: &str) -> String {
        if constraints.len() <= MOST_FOLDED_NAMES {
            return listed(self.names(constraints));
        }
        let (named, others) = constraints.split_at(MOST_FOLDED_NAMES / 2);
        let others = counted(others.len(), &format!("other {noun}"));
        format!("{} and {others}", self.names(named).join(", "))
    }

    /// What the words in the table mean.
    pub(super) fn legend(&self) -> Vec<&'static str> {
        let scopes = self
            .plan
            .table
            .values()
            .flat_map(|excuses| excuses.values());
        let explanations = scopes.sorted().map(|scope| scope.explanation());
        explanations.dedup().collect()
    }
}

fn comma_separated_lines(names: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut() {
            Some(line) if line.len() + name.len() < LONGEST_FAULT_LINE => {
                *line += &format!(", {name}");
            }
            Some(line) => {
                line.push(',');
                lines.push(name.clone());
            }
            None => lines.push(name.clone()),
        }
    }
    lines
}
