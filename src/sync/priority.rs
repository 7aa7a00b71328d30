//! Priorities on one processor: who can run in the middle of whose step.

use super::{Hold, Level, Rank, Tie};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Priority {
    /// The range of the thread's own level.
    pub low: Level,
    pub high: Level,
    /// A thread of the same level may take the processor from it at any point.
    pub sliced: bool,
    /// Another thread may suspend it in the middle of a step, and resume it in the middle of a third one's.
    pub suspendable: bool,
    /// At most the lowest rank that it has had since it last woke. To get in front of a running thread it must have
    /// outranked that thread all this time.
    sustained: Rank,
}

impl Priority {
    pub const UNKNOWN: Self = Self::new(Level::LOWEST_TASK, Level::HIGHEST_TASK, true);
    pub const UNKNOWN_HANDLER: Self = Self::new(Level::LOWEST_INTERRUPT, Level::NonMaskable(i32::MAX), false);
    /// Joined to a task's priority, it adds only that the task may be suspended.
    pub const SUSPENDED: Self = Self { suspendable: true, ..Self::new(Level::HIGHEST_TASK, Level::LOWEST_TASK, false) };
    /// Joined to a task's priority, it adds only that equals may preempt the task.
    pub const SLICED: Self = Self::new(Level::HIGHEST_TASK, Level::LOWEST_TASK, true);

    pub const fn new(low: Level, high: Level, sliced: bool) -> Self {
        Self { low, high, sliced, suspendable: false, sustained: Rank::of(high) }
    }

    pub fn is_of_handler(&self) -> bool {
        self.low > Level::PreemptionLocked
    }

    /// The range of its level with the ceilings of what it holds, masks included.
    pub fn effective(&self, holds: &[Hold]) -> (Level, Level) {
        let ceilings = holds.iter().filter_map(|hold| hold.protocol.ceiling);
        ceilings.fold((self.low, self.high), |(low, high), ceiling| (low.max(ceiling.0), high.max(ceiling.1)))
    }

    /// Threads whose reach exceeds this can run in the middle of its steps.
    pub fn floor(&self, holds: &[Hold]) -> Rank {
        let tie = if self.sliced { Tie::Loses } else { Tie::Draws };
        let at = |level| match level {
            Level::Task(_) if self.suspendable => Rank::LOWEST,
            _ => Rank(level, tie),
        };
        let at_ceiling = |(low, _)| if low >= Level::PreemptionLocked { Rank::of(low) } else { at(low) };
        holds.iter().filter_map(|hold| hold.protocol.ceiling).map(at_ceiling).fold(at(self.low), Rank::max)
    }

    pub fn reach(&self, holds: &[Hold]) -> Rank {
        let own = if self.suspendable { self.woken(holds).sustained } else { self.sustained };
        // Where its time slice ends at a ceiling, it comes back in the middle of the step of a thread of that priority.
        let ceilings = holds.iter().filter_map(|hold| Some(hold.protocol.ceiling?.1));
        let requeued = ceilings.filter(|ceiling| self.sliced && *ceiling < Level::PreemptionLocked);
        let lent = holds.iter().filter_map(|hold| hold.protocol.lent);
        lent.chain(requeued).map(Rank::of).fold(own, Rank::max)
    }

    /// After a wait.
    pub fn woken(self, holds: &[Hold]) -> Self {
        Self { sustained: Rank::of(self.capped(self.effective(holds).1)), ..self }
    }

    /// Masking interrupts never lets a thread get in front of a handler.
    fn capped(&self, level: Level) -> Level {
        level.min(self.high.max(Level::PreemptionLocked))
    }

    /// After it went from holding `before` to holding `after`. A thread that comes down stays ahead of its new equals.
    pub fn lowered(self, before: &[Hold], after: &[Hold]) -> Self {
        Self { sustained: self.reach(before).min(Rank(self.effective(after).1, Tie::Wins)), ..self }
    }

    pub fn ahead_of_equals(self) -> Self {
        Self { sustained: Rank(self.sustained.0, Tie::Wins), ..self }
    }

    /// As it is, or at any level up to `high`.
    pub fn reaching(self, high: Level) -> Self {
        self.join(Self::new(self.low, self.capped(high), self.sliced))
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            sliced: self.sliced || other.sliced,
            suspendable: self.suspendable || other.suspendable,
            sustained: self.sustained.max(other.sustained),
        }
    }
}
