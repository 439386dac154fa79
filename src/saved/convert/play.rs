//! Saves and opens counter-plays, and the cores that they explain.

use super::{convert_all, to_ids, to_positions};
use crate::game::{Aims, DeadEndReply, DoomingReply, Ending, Foul, Moment, Play, ValueOrigin};
use crate::oracle::Core;
use crate::saved::stored;
use crate::saved::words::{obligation_from_word, obligation_to_word};

impl From<&Core> for stored::Core {
    fn from(core: &Core) -> Self {
        Self {
            guarantees: to_positions(&core.guarantees),
            play: (&core.play).into(),
            variables: to_positions(&core.variables),
        }
    }
}

impl From<stored::Core> for Core {
    fn from(core: stored::Core) -> Self {
        Self {
            guarantees: to_ids(core.guarantees),
            play: core.play.into(),
            variables: to_ids(core.variables),
        }
    }
}

impl From<&Play> for stored::Play {
    fn from(play: &Play) -> Self {
        Self {
            moments: convert_all(&play.moments),
            ending: (&play.ending).into(),
            foul: play.foul.as_ref().map(Into::into),
        }
    }
}

impl From<stored::Play> for Play {
    fn from(play: stored::Play) -> Self {
        Self {
            moments: convert_all(play.moments),
            ending: play.ending.into(),
            foul: play.foul.map(Into::into),
        }
    }
}

impl From<&Moment> for stored::Moment {
    fn from(moment: &Moment) -> Self {
        let aims = moment.aims.describe();
        Self {
            values: moment.values.clone(),
            causes: convert_all(&moment.origins),
            waiting: moment.waiting.clone(),
            env_goal: aims.environment,
            sys_goal: aims.system,
        }
    }
}

impl From<stored::Moment> for Moment {
    fn from(moment: stored::Moment) -> Self {
        Self {
            values: moment.values,
            origins: convert_all(moment.causes),
            waiting: moment.waiting,
            aims: Aims::Saved {
                env: moment.env_goal,
                sys: moment.sys_goal,
            },
        }
    }
}

impl From<&ValueOrigin> for stored::Cause {
    fn from(origin: &ValueOrigin) -> Self {
        match origin {
            ValueOrigin::Free => Self::Free,
            ValueOrigin::Forced(obligation) => Self::Formula(obligation_to_word(obligation)),
            ValueOrigin::Several => Self::Several,
            ValueOrigin::Strategy => Self::Strategy,
            ValueOrigin::Chosen => Self::Chosen,
        }
    }
}

impl From<stored::Cause> for ValueOrigin {
    fn from(cause: stored::Cause) -> Self {
        match cause {
            stored::Cause::Free => Self::Free,
            stored::Cause::Formula(word) => Self::Forced(obligation_from_word(word)),
            stored::Cause::Several => Self::Several,
            stored::Cause::Strategy => Self::Strategy,
            stored::Cause::Chosen => Self::Chosen,
        }
    }
}

impl From<&Ending> for stored::Ending {
    fn from(ending: &Ending) -> Self {
        match ending {
            Ending::DeadEnd { replies, is_cut } => Self::DeadEnd {
                replies: convert_all(replies),
                is_cut: *is_cut,
            },
            Ending::Loop { start, starved } => Self::Loop {
                start: *start,
                starved: starved.clone(),
            },
        }
    }
}

impl From<stored::Ending> for Ending {
    fn from(ending: stored::Ending) -> Self {
        match ending {
            stored::Ending::DeadEnd { replies, is_cut } => Self::DeadEnd {
                replies: convert_all(replies),
                is_cut,
            },
            stored::Ending::Loop { start, starved } => Self::Loop { start, starved },
        }
    }
}

impl From<&DeadEndReply> for stored::Reply {
    fn from(reply: &DeadEndReply) -> Self {
        Self {
            values: reply.values.clone(),
            breaks: reply.breaks.iter().map(obligation_to_word).collect(),
        }
    }
}

impl From<stored::Reply> for DeadEndReply {
    fn from(reply: stored::Reply) -> Self {
        Self {
            values: reply.values,
            breaks: reply.breaks.into_iter().map(obligation_from_word).collect(),
        }
    }
}

impl From<&Foul> for stored::Foul {
    fn from(foul: &Foul) -> Self {
        Self {
            victims: foul.victims.clone(),
            reply: foul.reply.clone().map(|reply| (reply.time, reply.values)),
        }
    }
}

impl From<stored::Foul> for Foul {
    fn from(foul: stored::Foul) -> Self {
        Self {
            victims: foul.victims,
            reply: foul
                .reply
                .map(|(time, values)| DoomingReply { time, values }),
        }
    }
}
