//! What breaking an assumption costs, in words.

use itertools::Itertools;

use crate::analysis::{Breakage, Harm, Stress};
use crate::base::{counted, listed};
use crate::record::{Exploration, RankedFamily};
use crate::spec::ConstraintId;

/// Further families are counted, and not named.
const NAMED_FAMILIES: usize = 3;

impl Stress {
    /// What happens if `assumption` breaks, in words that follow its name.
    pub fn finding(&self, assumption: ConstraintId) -> String {
        match self {
            Self::Unbreakable { has_monitors } => {
                let reason = if *has_monitors {
                    "its past operators, patterns or monitors let every run satisfy it"
                } else {
                    "it holds on every run, whatever the values"
                };
                format!("cannot be violated: {reason}")
            }
            Self::ImpliedByHard { hard } => {
                let lines = if hard.len() == 1 {
                    "the hard line"
                } else {
                    "one of the hard lines"
                };
                let names = listed(hard);
                format!("cannot be violated without breaking {lines} {names}")
            }
            Self::Unknown(stop) => format!("unknown: {stop}"),
            Self::Broken(breakage) => {
                let mut finding = match self.harm() {
                    Harm::Harmless => "harmless: every guarantee is kept without it".to_owned(),
                    Harm::Refused => "the guarantees to keep could not hold together".to_owned(),
                    _ => cost(breakage),
                };
                let others = others_broken(&breakage.exploration, assumption);
                if !others.is_empty() {
                    let names = breakage.exploration.listed_names(&others);
                    finding += &format!(" (it breaks only with others, here {names})");
                }
                finding
            }
        }
    }
}

/// The assumptions besides `assumption` that the run breaks.
fn others_broken(exploration: &Exploration, assumption: ConstraintId) -> Vec<ConstraintId> {
    let Some(diagnosis) = &exploration.record.diagnosis else {
        return Vec::new();
    };
    let mut broken = diagnosis.violation_set(&exploration.problem);
    broken.retain(|&other| other != assumption);
    broken
}

/// The guarantees that give way in the best few families, and for how long.
fn cost(breakage: &Breakage) -> String {
    let exploration = &breakage.exploration;
    let view = exploration.view();
    if view.families.is_empty() {
        return format!("costs some guarantee. {}", view.completion.explanation());
    }
    let named_count = view.families.len().min(NAMED_FAMILIES);
    let (named, unnamed) = view.families.split_at(named_count);
    let mut alternatives = named
        .iter()
        .map(|family| exploration.listed_names(&family.gives_way))
        .collect_vec();
    if !unnamed.is_empty() {
        alternatives.push(format!("one of {}", counted(unnamed.len(), "further set")));
    } else if !view.queue.is_empty() {
        alternatives.push("perhaps others".to_owned());
    }

    let alternatives = alternatives.join(", or ");
    let mut words = format!("costs {alternatives} ({})", durations(breakage, named));
    if !exploration.decisions().waived.is_empty() {
        words += ", if it can break in any way; the run shows only one";
    }
    words
}

/// For how long the guarantees of `families` give way. They are named only if that differs.
fn durations(breakage: &Breakage, families: &[RankedFamily]) -> String {
    let guarantees = families
        .iter()
        .flat_map(|family| family.gives_way.iter().copied())
        .unique()
        .collect_vec();
    let durations = guarantees
        .iter()
        .map(|&guarantee| duration(breakage, guarantee))
        .unique()
        .collect_vec();
    if let [shared] = &durations[..] {
        return shared.clone();
    }
    let mut phrases = Vec::new();
    for words in durations {
        let mut alike = guarantees.clone();
        alike.retain(|&guarantee| duration(breakage, guarantee) == words);
        phrases.push(format!(
            "{} {words}",
            breakage.exploration.listed_names(&alike)
        ));
    }
    phrases.join("; ")
}

fn duration(breakage: &Breakage, guarantee: ConstraintId) -> String {
    match breakage.excuses.get(&guarantee) {
        Some(excuse) => excuse.in_words(),
        None => "for good".to_owned(),
    }
}
