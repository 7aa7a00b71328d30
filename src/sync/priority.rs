//! Priorities on one processor: who can run in the middle of whose step.

use super::Hold;

/// `floor` and `reach` are doubled, so that an odd number can stand for "or equal".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Priority {
    /// The range of the thread's own priority.
    pub low: i64,
    pub high: i64,
    /// A thread of equal priority may take the processor from it at any point.
    pub sliced: bool,
    /// Another thread may suspend it in the middle of a step, and resume it in the middle of a third one's.
    pub suspendable: bool,
    /// At most the lowest priority that it has had since it last woke, doubled. To get in front of a running thread it
    /// must have outranked that thread all this time.
    sustained: i64,
}

impl Priority {
    pub const UNKNOWN: Self = Self::new(i32::MIN as i64, i32::MAX as i64, true);
    /// Joined to a priority, it adds only that the thread may be suspended.
    pub const SUSPENDED: Self = Self { suspendable: true, ..Self::new(i32::MAX as i64, i32::MIN as i64, false) };
    /// Above every thread.
    pub const PREEMPTION_LOCKED: i64 = 1 << 32;
    /// A handler's priority is added to this.
    pub const INTERRUPT: i64 = 1 << 34;
    pub const INTERRUPTS_MASKED: i64 = 1 << 35;

    pub const fn new(low: i64, high: i64, sliced: bool) -> Self {
        Self { low, high, sliced, suspendable: false, sustained: 2 * high }
    }

    pub fn is_of_handler(&self) -> bool {
        self.low > Self::PREEMPTION_LOCKED
    }

    /// The range of its priority with the ceilings of what it holds.
    pub fn effective(&self, holds: &[Hold]) -> (i64, i64) {
        let ceilings = holds.iter().filter_map(|hold| hold.protocol.ceiling);
        ceilings.fold((self.low, self.high), |(low, high), ceiling| (low.max(ceiling.0), high.max(ceiling.1)))
    }

    /// Threads whose reach exceeds this can run in the middle of its steps.
    pub fn floor(&self, holds: &[Hold]) -> i64 {
        match self.effective(holds).0 {
            low if low >= Self::PREEMPTION_LOCKED => 2 * low,
            _ if self.suspendable => i64::MIN,
            low => 2 * low - i64::from(self.sliced),
        }
    }

    pub fn reach(&self, holds: &[Hold]) -> i64 {
        let own = if self.suspendable { self.woken(holds).sustained } else { self.sustained };
        // Where its time slice ends at a ceiling, it comes back in the middle of the step of a thread of that priority.
        let ceilings = holds.iter().filter_map(|hold| Some(hold.protocol.ceiling?.1));
        let requeued = ceilings.filter(|ceiling| self.sliced && *ceiling < Self::PREEMPTION_LOCKED);
        let lent = holds.iter().filter_map(|hold| hold.protocol.lent);
        lent.chain(requeued).fold(own, |reach, priority| reach.max(2 * priority))
    }

    /// After a wait. Masking interrupts never lets a thread get in front of a handler.
    pub fn woken(self, holds: &[Hold]) -> Self {
        Self { sustained: 2 * self.effective(holds).1.min(self.high.max(Self::PREEMPTION_LOCKED)), ..self }
    }

    /// After it went from holding `before` to holding `after`. A thread that comes down stays ahead of its new equals.
    pub fn lowered(self, before: &[Hold], after: &[Hold]) -> Self {
        Self { sustained: self.reach(before).min(2 * self.effective(after).1 + 1), ..self }
    }

    pub fn ahead_of_equals(self) -> Self {
        Self { sustained: self.sustained | 1, ..self }
    }

    /// As it is, or at any priority up to `high`.
    pub fn reaching(self, high: i64) -> Self {
        self.join(Self::new(self.low, high, self.sliced))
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
