//! Mutexes, which are addresses, and the ways of holding one.

use super::Level;
use crate::domain::{Int, Member, ObjectId, Targets, Value};
use crate::memory::Span;

/// One concrete mutex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lock {
    pub object: ObjectId,
    pub offset: u64,
}

impl Lock {
    /// PRIMASK, or the global interrupt flag of another processor.
    pub const INTERRUPT_MASK: Self = Self::of_scheduler(0);
    pub const PREEMPTION: Self = Self::of_scheduler(1);
    /// A second mask of all interrupts, as FAULTMASK is.
    pub const FAULT_MASK: Self = Self::of_scheduler(2);
    /// Masks the levels up to its ceiling, as BASEPRI does.
    pub const THRESHOLD: Self = Self::of_scheduler(3);
    /// Marks the steps that a thread of another priority does for the holder.
    pub const BORROWED_PRIORITY: Self = Self::of_scheduler(4);
    const FIRST_LINE: u64 = 1 << 16;
    const FIRST_OPENING: u64 = 1 << 32;

    const fn of_scheduler(offset: u64) -> Self {
        Self { object: ObjectId::SCHEDULER, offset }
    }

    /// Stands for an interrupt line that its holder has disabled.
    pub fn line(line: u16) -> Self {
        Self::of_scheduler(Self::FIRST_LINE + u64::from(line))
    }

    pub fn as_line(self) -> Option<u16> {
        self.offset.checked_sub(Self::FIRST_LINE).filter(|_| self.object == ObjectId::SCHEDULER)?.try_into().ok()
    }

    /// Marks the leader of this rank until its first blocking point.
    pub fn opening(rank: u16) -> Self {
        Self::of_scheduler(Self::FIRST_OPENING + u64::from(rank))
    }

    pub fn as_opening(self) -> Option<u16> {
        self.offset
            .checked_sub(Self::FIRST_OPENING)
            .filter(|_| self.object == ObjectId::SCHEDULER)
            .map(|rank| rank as u16)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mutex {
    One(Lock),
    /// One of these, and we cannot tell which.
    OneOf(Targets),
    Unknown,
}

impl Mutex {
    /// Null and dangling pointers name nothing. A fixed address names a mutex outside every object.
    pub fn named_by(address: &Value) -> Self {
        let number = address.number_bits().without(0);
        match (address.targets.only(), number.as_unsigned()) {
            (None, Some(fixed)) if !address.targets.has_addresses() => {
                Self::One(Lock { object: ObjectId::ANYWHERE, offset: fixed as u64 })
            }
            _ if !number.is_empty() || !address.targets.has_addresses() => Self::Unknown,
            (Some((object, offsets)), _) if object.is_single() && offsets.count() == 1 => {
                Self::One(Lock { object: *object, offset: offsets.as_unsigned().unwrap_or(0) as u64 })
            }
            _ => Self::OneOf(address.targets.with_members(|_, _, _| Member::WHOLE)),
        }
    }

    pub fn lock(&self) -> Option<Lock> {
        if let Self::One(lock) = self { Some(*lock) } else { None }
    }

    /// It is a mask or another state of the scheduler, for which no thread waits.
    pub fn is_of_scheduler(&self) -> bool {
        self.lock().is_some_and(|lock| lock.object == ObjectId::SCHEDULER)
    }

    pub fn may_alias(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::One(own), Self::One(its)) => own == its,
            (Self::One(lock), Self::Unknown) | (Self::Unknown, Self::One(lock)) => lock.object != ObjectId::SCHEDULER,
            (Self::Unknown, _) | (_, Self::Unknown) => true,
            (Self::One(lock), Self::OneOf(targets)) | (Self::OneOf(targets), Self::One(lock)) => {
                targets.get(lock.object).is_some_and(|offsets| offsets.contains(lock.offset.into()))
            }
            (Self::OneOf(own), Self::OneOf(its)) => own
                .all()
                .iter()
                .any(|(object, offsets)| its.get(*object).is_some_and(|its| !offsets.meet(its).is_empty())),
        }
    }

    /// As `may_alias`, for two moments between which a block may have changed its name.
    pub fn may_be_same(&self, other: &Self) -> bool {
        let is_renamed = |own: &ObjectId, its: &ObjectId| {
            own != its && own.is_dynamic() && (own.storage(), own.site()) == (its.storage(), its.site())
        };
        self.may_alias(other) || self.objects().iter().any(|own| other.objects().iter().any(|its| is_renamed(own, its)))
    }

    pub fn objects(&self) -> Vec<ObjectId> {
        match self {
            Self::One(lock) => vec![lock.object],
            Self::OneOf(targets) => targets.objects().collect(),
            Self::Unknown => Vec::new(),
        }
    }

    /// Whether its first byte may be among these. That of an unknown mutex is not.
    pub fn may_start_in(&self, object: ObjectId, span: &Span) -> bool {
        let first_byte = |offsets: &Int| {
            let (first, last) =
                offsets.meet(&Int::range(offsets.bits(), 0, offsets.signed_bounds()?.1.max(0))).signed_bounds()?;
            Some(Span::strided(first as u64, last as u64, offsets.stride() as u64, 1))
        };
        match self {
            Self::One(lock) => lock.object == object && span.overlaps(&Span::at(lock.offset, 1)),
            Self::OneOf(targets) => targets.get(object).and_then(first_byte).is_some_and(|byte| span.overlaps(&byte)),
            Self::Unknown => false,
        }
    }

    pub fn address(&self, pointer_bits: u32) -> Value {
        match self {
            Self::One(lock) => Value::address(lock.object, Int::constant(pointer_bits, lock.offset.into())),
            Self::OneOf(targets) => Value { targets: targets.clone(), ..Value::empty(pointer_bits) },
            Self::Unknown => Value::any(pointer_bits),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    Exclusive,
    /// A read lock.
    Shared,
    /// Not held, but known to stay free until the next blocking point.
    Free,
    /// Not held, but no thread will take it again: a one-time initialization is over.
    Passed,
    /// No mutex at all, but something that keeps states apart: a number that was drawn, or a leader's turn.
    Marked,
}

/// What holding a mutex does to the holder's priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct PriorityProtocol {
    /// The holder runs at the first priority or above, and may run at the second.
    pub ceiling: Option<(Level, Level)>,
    /// A waiter may lend the holder this priority at any moment.
    pub lent: Option<Level>,
    /// The holder keeps what it is lent until it has released all mutexes of this kind.
    pub lasts: bool,
    /// The handler with this index in `Program::handlers` cannot preempt the holder.
    pub masked_handler: Option<u16>,
}

/// How long a hold lasts if no unlock ends it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tenure {
    #[default]
    ForEver,
    /// Until its thread ends, as that of a robust mutex.
    UntilEnd,
    /// Until its thread starts to end early, as that of a one-time initialization.
    UntilUnwinding,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hold {
    pub mutex: Mutex,
    pub mode: Mode,
    /// How many unlocks release it.
    pub count: u16,
    /// Every thread that names this mutex means the same one.
    pub protects: bool,
    /// No thread has held it before, so it has no writes to bring.
    pub is_first: bool,
    pub protocol: PriorityProtocol,
    pub tenure: Tenure,
}

impl Hold {
    pub fn new(mutex: Mutex, mode: Mode, protects: bool) -> Self {
        Self {
            mutex,
            mode,
            count: 1,
            protects,
            is_first: false,
            protocol: PriorityProtocol::default(),
            tenure: Tenure::ForEver,
        }
    }

    pub fn protection(&self) -> Option<Lock> {
        self.mutex.lock().filter(|_| self.protects)
    }

    /// Other threads wait for it.
    pub fn is_owned(&self) -> bool {
        matches!(self.mode, Mode::Exclusive | Mode::Shared)
    }
}
