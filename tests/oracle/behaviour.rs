//! What a program really does, as found by exploring or running it.

use std::collections::{BTreeMap, BTreeSet};

/// In place of the line of an error that may be reported anywhere.
pub const ANY_LINE: u32 = u32::MAX;
/// Stands for a rule at the further places of a `lock-misuse`, which is one finding for all uses after a `destroy`.
pub const NAMED_BY_LOCK_MISUSE: &str = "a place of lock-misuse";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Error {
    Assertion,
    DanglingMutex,
    DanglingPointer,
    DataRace,
    Deadlock,
    DivisionByZero,
    IntegerOverflow,
    InvalidCall,
    InvalidConversion,
    InvalidFloat,
    InvalidFree,
    InvalidShift,
    /// A mutex is initialized or destroyed while it is held, or used after it was destroyed.
    LockLifetime,
    LockMisuse,
    MisalignedAccess,
    NegativeShifted,
    NullDereference,
    OutOfBounds,
    UninitializedRead,
    Unreachable,
    /// A race of accesses that a microcontroller makes in one instruction each.
    WordRace,
    WriteToConstant,
}

impl Error {
    /// A finding of any one of these rules reports the error.
    pub fn rules(self) -> &'static [&'static str] {
        match self {
            Error::Assertion => &["assertion"],
            Error::DanglingMutex => &["dangling-pointer", "lock-misuse"],
            Error::DanglingPointer => &["dangling-pointer"],
            Error::DataRace => &["data-race"],
            Error::Deadlock => &["deadlock"],
            Error::DivisionByZero => &["division-by-zero"],
            Error::IntegerOverflow => &["integer-overflow"],
            Error::InvalidCall => &["invalid-call"],
            Error::InvalidConversion => &["invalid-conversion"],
            Error::InvalidFloat => &["invalid-float"],
            Error::InvalidFree => &["invalid-free"],
            Error::InvalidShift => &["invalid-shift"],
            Error::LockLifetime => &["lock-misuse", NAMED_BY_LOCK_MISUSE, "data-race"],
            Error::LockMisuse => &["lock-misuse"],
            Error::MisalignedAccess => &["misaligned-access"],
            Error::NegativeShifted => &["integer-overflow", "invalid-shift"],
            Error::NullDereference => &["null-dereference"],
            Error::OutOfBounds => &["out-of-bounds"],
            Error::UninitializedRead => &["uninitialized-read"],
            Error::Unreachable => &["unreachable"],
            Error::WordRace => &["volatile-race", "data-race"],
            Error::WriteToConstant => &["invalid-pointer"],
        }
    }
}

/// A value that a probe saw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    Integer(i128),
    /// The bits of a `double`.
    Real(u64),
}

/// Everything here happens in some execution. More may, unless `exhaustive`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    /// Each with its line.
    pub errors: BTreeSet<(u32, Error)>,
    /// For the line of each probe that was reached.
    pub values: BTreeMap<u32, BTreeSet<Number>>,
    pub exhaustive: bool,
}

impl Behaviour {
    pub fn see(&mut self, line: u32, value: Number) {
        self.values.entry(line).or_default().insert(value);
    }

    pub fn has(&self, error: Error) -> bool {
        self.errors.iter().any(|&(_, found)| found == error)
    }

    pub fn absorb(&mut self, other: Behaviour) {
        self.errors.extend(other.errors);
        for (line, values) in other.values {
            self.values.entry(line).or_default().extend(values);
        }
    }

    pub fn includes(&self, other: &Behaviour) -> bool {
        let mut both = self.clone();
        both.absorb(other.clone());
        both == *self
    }
}
