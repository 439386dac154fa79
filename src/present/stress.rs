//! What breaking an assumption costs, in words.

use itertools::Itertools;

use crate::analysis::{Breakage, Harm, Stress};
use crate::base::counted;
use crate::record::Exploration;

/// Further families are counted, and not named.
const NAMED_FAMILIES: usize = 3;

fn cost(
    Breakage {
        exploration,
        reaches,
        ..
    }: &Breakage,
) -> String {
    let view = exploration.view();
    let named = &view.families[..view.families.len().min(NAMED_FAMILIES)];
    if named.is_empty() {
        return format!("costs some guarantee. {}", view.completion.explanation());
    }
    let costs = named
        .iter()
        .map(|family| exploration.named(&family.gives_way))
        .join(", or ");
    let others = match view.families.len() - named.len() {
        0 if view.queue.is_empty() => String::new(),
        0 => ", or perhaps others".to_owned(),
        more => format!(", or one of {}", counted(more, "further set")),
    };
    let duration = |guarantee: &usize| {
        reaches
            .get(guarantee)
            .map_or("for good".to_owned(), |reach| reach.in_words())
    };
    let guarantees = named
        .iter()
        .flat_map(|family| family.gives_way.iter().copied())
        .unique()
        .collect_vec();
    let durations = guarantees.iter().map(duration).unique().collect_vec();
    let lasting = |words: &String| {
        let alike = guarantees
            .iter()
            .copied()
            .filter(|guarantee| duration(guarantee) == *words)
            .collect_vec();
        if durations.len() == 1 {
            words.clone()
        } else {
            format!("{} {words}", exploration.named(&alike))
        }
    };
    let caveat = if exploration.decisions().waived.is_empty() {
        ""
    } else {
        ", if it can break in any way; the run shows only one"
    };
    format!(
        "costs {costs}{others} ({}){caveat}",
        durations.iter().map(lasting).join("; ")
    )
}

impl Stress {
    pub fn finding(&self, assumption: usize) -> String {
        let breakage = match self {
            Self::Unbreakable { has_monitors: true } => {
                return "cannot be violated: its past operators, patterns or monitors let every run satisfy it"
                    .to_owned();
            }
            Self::Unbreakable { .. } => {
                return "cannot be violated: it holds on every run, whatever the values".to_owned();
            }
            Self::Unknown(stop) => return format!("unknown: {stop}"),
            Self::Broken(breakage) => breakage,
        };
        let finding = match self.harm() {
            Harm::Harmless => "harmless: every guarantee is kept without it".to_owned(),
            Harm::Refused => "the guarantees to keep could not hold together".to_owned(),
            _ => cost(breakage),
        };
        let Exploration {
            problem, record, ..
        } = &breakage.exploration;
        let others = record
            .diagnosis
            .iter()
            .flat_map(|found| found.violated(problem))
            .filter(|&other| other != assumption)
            .collect_vec();
        if others.is_empty() {
            finding
        } else {
            format!(
                "{finding} (it breaks only with others, here {})",
                breakage.exploration.named(&others)
            )
        }
    }
}
