//! When a controller that does its best may put the original first, and when its goal.
//!
//! A goal of the adaptation is reached if in the end all replies are faithful, or all make
//! progress. But the two may undo each other's work, so endless faults could starve the goal if the
//! controller went on switching. Its *stage* bounds the switches. The stage starts afresh with each
//! goal, and only ever rises:
//!
//! | Stage           | After a faithful reply | If there is none | And then        |
//! |-----------------|------------------------|------------------|-----------------|
//! | `Relaxed(n)`    | `Relaxed(n)`           | a relaxed reply  | the next stage  |
//! | `Hurrying`      | `LastReturn`           | progress         | `Hurrying`      |
//! | `LastReturn`    | `LastReturn`           | progress         | `OnlyProgress`  |
//! | `OnlyProgress`  | none is given          | progress         | `OnlyProgress`  |

/// How many relaxed replies may be given on the way to one goal.
const MOST_RELAXED_REPLIES: u8 = 5;

/// What a reply puts first. Every kind obeys the adapted game's rules, and stays in its winning
/// region.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ReplyKind {
    /// The strategy of the faithful game (see `game::faithful`). It needs inputs that are no fault.
    Faithful,
    /// The original's guarantees, however far that leaves the goal.
    Relaxed,
    /// The goal. A controller with no original gives only these.
    Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// This many relaxed replies have been given.
    Relaxed(u8),
    /// The relaxed replies are used up, and there has been no faithful one since.
    Hurrying,
    /// Replies are faithful again, for the last time.
    LastReturn,
    OnlyProgress,
}

impl Stage {
    pub const FIRST: Self = Self::Relaxed(0);

    /// In the order in which they are passed.
    pub fn all() -> impl Iterator<Item = Self> {
        let relaxed = (0..MOST_RELAXED_REPLIES).map(Self::Relaxed);
        relaxed.chain([Self::Hurrying, Self::LastReturn, Self::OnlyProgress])
    }

    /// `None` if this stage allows no faithful reply.
    pub fn after_faithful_reply(self) -> Option<Self> {
        match self {
            Self::Relaxed(_) => Some(self),
            Self::Hurrying | Self::LastReturn => Some(Self::LastReturn),
            Self::OnlyProgress => None,
        }
    }

    /// The kind of reply that is given in place of a faithful one.
    pub fn fallback(self) -> ReplyKind {
        match self {
            Self::Relaxed(_) => ReplyKind::Relaxed,
            Self::Hurrying | Self::LastReturn | Self::OnlyProgress => ReplyKind::Progress,
        }
    }

    pub fn after_fallback(self) -> Self {
        match self {
            Self::Relaxed(given) if given + 1 < MOST_RELAXED_REPLIES => Self::Relaxed(given + 1),
            Self::Relaxed(_) | Self::Hurrying => Self::Hurrying,
            Self::LastReturn | Self::OnlyProgress => Self::OnlyProgress,
        }
    }
}
