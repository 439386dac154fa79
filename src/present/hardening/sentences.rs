//! What there is to say about a hardened specification, besides its table.

use itertools::Itertools;

use crate::base::{counted, listed};
use crate::harden::{Choice, Fate, Hardening, HardeningFailure, Insistence, ReasonToStay};
use crate::oracle::Conservative;
use crate::present::solutions::new_outputs_note;
use crate::spec::ConstraintId;
use crate::spec::ast::Side;
use crate::weaken::has_faulty_step;

/// Assumptions that share a fate, and the reason for it.
pub struct FateGroup {
    pub assumptions: Vec<ConstraintId>,
    pub heading: &'static str,
    pub reason: String,
}

impl Hardening {
    pub(super) fn headline(&self) -> String {
        let total = self.request.spec().constraints_on(Side::Guarantee).count();
        let faults = match self.plan.faults().len() {
            0 => "no fault".to_owned(),
            count => counted(count, "fault"),
        };
        let summary = match self.plan.table.len() {
            0 => format!("Hardened against {faults}: every guarantee is kept"),
            1 => format!("Hardened against {faults}: 1 guarantee of {total} gives way"),
            count => format!("Hardened against {faults}: {count} guarantees of {total} give way"),
        };
        format!("{summary} ({}).", self.labels())
    }

    fn labels(&self) -> String {
        let mut labels = Vec::new();
        match self.plays_fair {
            Some(true) => labels.push("fair play".to_owned()),
            Some(false) => labels.push("not fair play".to_owned()),
            None => {}
        }
        if let Some(conservative) = self.conservative {
            labels.push(conservative.in_words());
        }
        if !self.is_minimal {
            labels.push("not minimal".to_owned());
        }
        if labels.is_empty() {
            return "no labels".to_owned();
        }
        labels.join(", ")
    }

    /// Why an assumption has its fate. `None` if its faults are simply expected.
    pub(super) fn reason_for(&self, fate: &Fate) -> Option<String> {
        let reason = match fate {
            Fate::Expected => return None,
            Fate::Needless => "no guarantee needs it",
            Fate::Guaranteed => "the controller decides whether it holds",
            Fate::Stays(ReasonToStay::Assumed) => "`--assume` says that it cannot break",
            Fate::Stays(ReasonToStay::Hard) => "the file marks it as hard",
            Fate::Stays(ReasonToStay::Liveness) => {
                "it has no faulty step; `--patience N` makes a wait of N steps a fault"
            }
            Fate::Stays(ReasonToStay::NoFaultCondition) => {
                "the guarantees need it, and no condition can say when it is broken"
            }
            Fate::Stays(ReasonToStay::UpToTheController) => {
                "the guarantees need it, and the controller could break it to excuse itself"
            }
            Fate::Stays(ReasonToStay::Forcible) => {
                "some reply leaves the environment no way to keep it, which would earn the \
                 controller an excuse; forbid such replies with a guarantee"
            }
            Fate::Stays(ReasonToStay::FairPlay) => "without it the controller needs a foul to win",
            Fate::Stays(ReasonToStay::Needed {
                guarantees,
                stuck_monitors,
            }) => return Some(self.reason_for_need(guarantees, stuck_monitors)),
        };
        Some(reason.to_owned())
    }

    fn reason_for_need(&self, guarantees: &[ConstraintId], stuck_monitors: &[String]) -> String {
        let mut reason = "no excuse makes up for its faults".to_owned();
        if !guarantees.is_empty() {
            let names = self.listed_or_counted(guarantees, "guarantee");
            reason = format!("without it, no excuse lets {names} hold");
        }
        if !stuck_monitors.is_empty() {
            let monitors = listed(stuck_monitors);
            reason += &format!("; the rules of {monitors} can leave no legal value");
        }
        reason
    }

    /// The assumptions whose faults are not expected.
    pub(super) fn fate_groups(&self) -> Vec<FateGroup> {
        let mut groups: Vec<FateGroup> = Vec::new();
        for (&assumption, fate) in &self.plan.fates {
            let Some(reason) = self.reason_for(fate) else {
                continue;
            };
            if let Some(group) = groups.iter_mut().find(|group| group.reason == reason) {
                group.assumptions.push(assumption);
                continue;
            }
            let heading = match fate {
                Fate::Expected | Fate::Needless => "Dropped",
                Fate::Guaranteed => "Now guaranteed",
                Fate::Stays(_) => "Still assumed",
            };
            groups.push(FateGroup {
                assumptions: vec![assumption],
                heading,
                reason,
            });
        }
        groups
    }

    /// The flag that would have `choice` made the other way, on top of those that were given.
    pub(super) fn flag_for(&self, choice: &Choice) -> String {
        let options = &self.request.problem.options;
        let (flag, given) = match choice.insistence {
            Insistence::Prefer => ("--prefer", &options.prefer),
            Insistence::Keep => ("--keep", &options.keep),
        };
        let given = given.iter().map(String::as_str);
        let names = given.chain([self.name(choice.guarantee)]).join(",");
        let is_plain = names
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_,@".contains(c));
        if is_plain {
            format!("{flag} {names}")
        } else {
            format!("{flag} '{names}'")
        }
    }

    pub(super) fn choice_sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for choice in &self.choices {
            let name = self.name(choice.guarantee);
            let rivals = match choice.rivals[..] {
                [] => "others".to_owned(),
                _ => self.listed_or_counted(&choice.rivals, "guarantee"),
            };
            let flag = self.flag_for(choice);
            sentences.push(format!(
                "{name} gives way for the sake of {rivals}. `{flag}` makes the other choice."
            ));
        }
        sentences
    }

    /// What a reader must not overlook.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some(stop) = self.stopped {
            warnings.push(if self.is_minimal {
                format!("Some labels or choices may be missing, since {stop}.")
            } else {
                format!("The result is realisable, but may excuse more than it must, since {stop}.")
            });
        }
        if self.plays_fair == Some(false) && self.is_minimal {
            warnings.push(
                "The controller wins only by making an assumption fail, as the original's does."
                    .to_owned(),
            );
        }
        // Only a fault excuses anything, so the label can fail in just this way.
        if self.conservative == Some(Conservative::No) {
            let mut warning = "Every run that keeps the guarantees has a fault, so some may be \
                excused all the time."
                .to_owned();
            if self.request.problem.options.patience.is_some() {
                warning += " A longer `--patience` may help.";
            }
            warnings.push(warning);
        }
        let mut definitions = self.request.definitions();
        definitions.retain(|definition| self.plan.table.contains_key(definition));
        if !definitions.is_empty() {
            let names = listed(self.names(&definitions));
            warnings.push(format!(
                "An auxiliary variable may go wrong after a fault, since {names} cannot be kept."
            ));
        }
        warnings
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let spec = self.request.spec();
        let mut notes = Vec::new();
        let faults = self.plan.faults();
        if let Some(patience) = self.request.problem.options.patience
            && faults.iter().any(|&fault| !has_faulty_step(spec, fault))
        {
            let steps = counted(patience, "step");
            notes.push(format!(
                "A liveness assumption counts as broken once it has waited for {steps}."
            ));
        }
        notes.extend(new_outputs_note(spec, &self.text));
        notes
    }
}

impl HardeningFailure {
    pub fn sentence(&self) -> String {
        match self {
            Self::Unrealisable(_) => {
                "The specification is unrealisable as it stands, so it cannot be hardened."
                    .to_owned()
            }
            Self::KeptConflict(_) => {
                "The guarantees to keep cannot hold together under the faults.".to_owned()
            }
            Self::Stopped(stop) => format!("There is no result, since {stop}."),
            Self::Withheld(rejection) => format!("A result was found. {rejection}"),
        }
    }
}
