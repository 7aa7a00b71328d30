//! The levels at which code runs on one processor.

/// In rising order of urgency. So are the numbers within a kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Task(i32),
    /// Above every task, as with the scheduler locked.
    PreemptionLocked,
    Interrupt(i32),
    /// Above every interrupt that can be masked.
    Masked,
    NonMaskable(i32),
}

/// How a thread fares against those of the same level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tie {
    Loses,
    Draws,
    Wins,
}

/// A thread can get in front of another only with a greater rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rank(pub Level, pub Tie);

impl Level {
    pub const LOWEST_TASK: Self = Self::Task(i32::MIN);
    pub const HIGHEST_TASK: Self = Self::Task(i32::MAX);
    pub const LOWEST_INTERRUPT: Self = Self::Interrupt(i32::MIN);

    /// The priority as a model gives it.
    pub fn number(self) -> i32 {
        match self {
            Self::Task(number) | Self::Interrupt(number) | Self::NonMaskable(number) => number,
            Self::PreemptionLocked | Self::Masked => i32::MAX,
        }
    }

    /// The next level up, where they are numbered.
    pub fn above(self) -> Self {
        match self {
            Self::Task(number) => Self::Task(number.saturating_add(1)),
            Self::Interrupt(number) => Self::Interrupt(number.saturating_add(1)),
            other => other,
        }
    }
}

impl Rank {
    pub const LOWEST: Self = Self(Level::LOWEST_TASK, Tie::Loses);

    pub const fn of(level: Level) -> Self {
        Self(level, Tie::Draws)
    }
}
