//! Saves and opens the labels of a solution.

use super::{to_ids, to_positions};
use crate::oracle::{Conservative, Coverage, Idling, Slack, UncoveredRun};
use crate::saved::stored;
use crate::spec::ConstraintId;

pub fn load_conservative(adaptation: &stored::Adaptation) -> Conservative {
    if adaptation.is_conservative {
        return Conservative::Yes;
    }
    adaptation
        .conservative_within
        .map_or(Conservative::No, Conservative::Within)
}

impl From<&Coverage> for stored::Coverage {
    fn from(coverage: &Coverage) -> Self {
        match coverage {
            Coverage::Unchecked => Self::Unchecked,
            Coverage::Whole => Self::Whole,
            Coverage::Partial(uncovered) => Self::Partial {
                run: (&uncovered.run).into(),
                variables: to_positions(&uncovered.variables),
            },
        }
    }
}

impl From<stored::Coverage> for Coverage {
    fn from(coverage: stored::Coverage) -> Self {
        match coverage {
            stored::Coverage::Unchecked => Self::Unchecked,
            stored::Coverage::Whole => Self::Whole,
            stored::Coverage::Partial { run, variables } => Self::Partial(UncoveredRun {
                run: run.into(),
                variables: to_ids(variables),
            }),
        }
    }
}

impl From<Idling> for stored::Idling {
    fn from(idling: Idling) -> Self {
        match idling {
            Idling::Unchecked => Self::Unchecked,
            Idling::No => Self::No,
            Idling::May(guarantee) => Self::May(guarantee.index()),
        }
    }
}

impl From<stored::Idling> for Idling {
    fn from(idling: stored::Idling) -> Self {
        match idling {
            stored::Idling::Unchecked => Self::Unchecked,
            stored::Idling::No => Self::No,
            stored::Idling::May(guarantee) => Self::May(ConstraintId::new(guarantee)),
        }
    }
}

impl From<Slack> for stored::Slack {
    fn from(slack: Slack) -> Self {
        match slack {
            Slack::AtMost(distance) => Self::AtMost(distance),
            Slack::Unlimited => Self::Unlimited,
        }
    }
}

impl From<stored::Slack> for Slack {
    fn from(slack: stored::Slack) -> Self {
        match slack {
            stored::Slack::AtMost(distance) => Self::AtMost(distance),
            stored::Slack::Unlimited => Self::Unlimited,
        }
    }
}
