//! Why an access has its bytes to itself, where no one mutex says so.

use super::{Config, Lock, Mode, Word};
use crate::domain::ObjectId;
use crate::memory::Span;

/// The thread holds the mutex that belongs to the byte: the one at `first + stride × ⌊byte / period⌋`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ElementLock {
    /// `None` for the very object that the byte lies in.
    pub object: Option<ObjectId>,
    pub first: i64,
    pub stride: i64,
    pub period: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ownership {
    Locked(ElementLock, Mode),
    /// The bytes lie within `window` of `scale` times a number that the thread has drawn. Any number that another has
    /// drawn differs by so much that windows of `room` bytes do not meet.
    Drawn {
        dispenser: Word,
        scale: i64,
        window: (i64, i64),
        room: i64,
    },
}

fn either_is_exclusive(own: Mode, its: Mode) -> bool {
    own == Mode::Exclusive || its == Mode::Exclusive
}

impl Ownership {
    /// No byte is touched under both at once.
    pub fn excludes(self, other: Self) -> bool {
        match (self, other) {
            (Self::Locked(own, own_mode), Self::Locked(its, its_mode)) => {
                own == its && either_is_exclusive(own_mode, its_mode)
            }
            (
                Self::Drawn { dispenser, scale, window, room },
                Self::Drawn { dispenser: its, scale: its_scale, window: its_window, .. },
            ) => {
                (dispenser, scale) == (its, its_scale)
                    && window.1.max(its_window.1) - window.0.min(its_window.0) <= room
            }
            _ => false,
        }
    }

    /// The same, for an access to `span` that holds mutexes which it can name.
    pub fn excludes_holder(self, object: ObjectId, span: &Span, config: &Config) -> bool {
        let Self::Locked(ElementLock { object: home, first, stride, period }, mode) = self else { return false };
        let offset = |byte: u64| i128::from(first) + i128::from(stride) * i128::from(byte / period);
        let lock = Lock { object: home.unwrap_or(object), offset: offset(span.first) as u64 };
        offset(span.first) == offset(span.end() - 1)
            && config.protection(lock).is_some_and(|its| either_is_exclusive(mode, its))
    }
}
