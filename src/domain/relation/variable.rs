//! The quantities that relations speak of.

use super::Range;
use crate::domain::{Float, FloatFormat, Int, Lattice, ObjectId, Value};

/// The offset of a pointer to more objects is not worth relating.
const MOST_TARGETS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// The thread's own copy of some bytes of one concrete object.
    Cell { object: ObjectId, offset: u64, bytes: u8 },
    /// Of one concrete object, in bytes.
    Size(ObjectId),
    /// The offset of the first zero byte from `start` on. All bytes up to it are initialized.
    End { object: ObjectId, start: u64 },
    /// How many of an object's first bytes are known to be initialized.
    Filled(ObjectId),
    /// A mutex that the thread holds, but cannot name.
    Held(u32),
    /// The last number that the thread has drawn from this dispenser.
    Drawn(u32),
    /// An SSA value of the block in progress.
    Register(u32),
    /// A value on its way from one block or function to another, by its position.
    Slot(u32),
    /// The value that is being stored.
    Incoming,
}

/// How bits are read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Reading {
    Signed,
    Unsigned,
    /// A finite float.
    Real,
    /// Of a pointer, in whichever object it points to.
    Offset,
    /// It has no bounds of its own, so two whose difference has any were computed from one pointer.
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable {
    pub place: Place,
    pub reading: Reading,
}

impl Place {
    /// The object whose changes affect it. `None` for what belongs to one call.
    pub fn object(self) -> Option<ObjectId> {
        match self {
            Self::Cell { object, .. } | Self::End { object, .. } | Self::Size(object) | Self::Filled(object) => {
                Some(object)
            }
            Self::Held(_) => Some(ObjectId::SCHEDULER),
            Self::Drawn(_) => Some(ObjectId::DRAWS),
            Self::Register(_) | Self::Slot(_) | Self::Incoming => None,
        }
    }

    pub fn read_as(self, reading: Reading) -> Variable {
        Variable { place: self, reading }
    }
}

fn format_of(value: &Value) -> Option<FloatFormat> {
    [FloatFormat::Single, FloatFormat::Double].into_iter().find(|format| format.bits() == value.bits())
}

impl Reading {
    pub const ALL: [Self; 5] = [Self::Signed, Self::Unsigned, Self::Real, Self::Offset, Self::Address];

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Signed | Self::Unsigned)
    }

    /// `None` if the value may not be such a number.
    pub fn range_of(self, value: &Value) -> Option<Range> {
        let signed = |int: &Int| int.signed_bounds().map(|(low, high)| Range::of_integers(low, high));
        match self {
            Self::Signed => signed(value.plain()?),
            Self::Unsigned => {
                let (low, high) = value.plain()?.unsigned_bounds()?;
                Some(Range::of_integers(low.try_into().ok()?, high.try_into().ok()?))
            }
            Self::Real => {
                let float = value.as_float(format_of(value)?);
                let (low, high) = float.finite_bounds().filter(|_| !float.may_be_nan() && !float.may_be_infinite())?;
                Some(Range { low, high })
            }
            Self::Offset if value.unset != 0 || !value.number.is_empty() || value.dangling || value.near_null => None,
            Self::Offset if value.targets.all().len() > MOST_TARGETS => None,
            Self::Offset => signed(&value.targets.addresses().map(|(_, offsets)| *offsets).reduce(|a, b| a.join(&b))?),
            Self::Address => (value.unset == 0).then_some(Range::ALL),
        }
    }

    /// The floats of this width in the range.
    pub fn real(bits: u32, range: Range) -> Option<Value> {
        Some(Float::range(format_of(&Value::empty(bits))?, range.low, range.high).into())
    }

    /// All that an integer of this width can be.
    pub fn limits(self, bits: u32) -> Range {
        let half = 2f64.powi(bits as i32 - 1);
        let below = |power: f64| (power - 1.0).min(power.next_down());
        match self {
            Self::Signed | Self::Offset => Range { low: -half, high: below(half) },
            Self::Unsigned => Range { low: 0.0, high: below(2.0 * half) },
            Self::Real | Self::Address => Range::ALL,
        }
    }

    /// The part of the value that lies in the range. `None` if that is all of it, or it cannot be told.
    pub fn narrow(self, value: &Value, range: Range) -> Option<Value> {
        let old = self.range_of(value).filter(|old| !old.is_within(range) && value.bits() <= 64)?;
        let (low, high) = (range.low.max(old.low), range.high.min(old.high));
        let within = |int: &Int| {
            let (low, high) = Range { low, high }.integers();
            int.meet(&Int::range(int.bits(), low, high))
        };
        Some(match self {
            Self::Signed | Self::Unsigned => value.with_int(within(value.plain()?)),
            Self::Real => {
                let format = format_of(value)?;
                value.derive(value.as_float(format).meet(&Float::range(format, low, high)))
            }
            Self::Offset => {
                let part =
                    |_, offsets: &Int| Some(within(offsets)).filter(|part| part.is_empty() == offsets.is_empty());
                Value { targets: value.targets.narrowed(part), ..value.clone() }
            }
            Self::Address => return None,
        })
    }
}
