//! What an access asks for, and the places that it gets.

use smallvec::SmallVec;

use crate::domain::{Int, ObjectId, Value};
use crate::ir::Operand;
use crate::memory::{Span, gcd};
use crate::summary::AccessKind;
use crate::sync::Role;

/// How many bytes an access takes: `min`, `min + step`, ..., `max`.
#[derive(Clone, Copy)]
pub struct Extent {
    pub min: u64,
    pub max: u64,
    pub step: u64,
}

#[derive(Clone, Copy)]
pub struct Intent {
    pub kind: AccessKind,
    pub writes: bool,
    pub alignment: u64,
    pub volatile: bool,
    /// It may read AVR's program memory.
    pub in_flash: bool,
    /// It is one load or store instruction.
    pub is_scalar: bool,
    pub loads_pointer: bool,
    /// The operand that a store writes.
    pub stored: Option<Operand>,
    /// It acquires or releases.
    pub is_ordered: bool,
    pub address: Option<Operand>,
    /// The number of bytes, where the instruction has it as an operand.
    pub length: Option<Operand>,
    pub role: Role,
    /// Relations show that it stays in its object, and in its array member.
    pub is_inside: bool,
    /// The function names its own variable, which is then alive whatever happened to earlier ones of its kind.
    pub is_own_variable: bool,
}

/// The valid part of an access.
pub struct Places {
    pub spots: SmallVec<[(ObjectId, Span); 1]>,
    /// It may touch any escaped object.
    pub anywhere: bool,
    /// It may touch a device or the C library's own memory.
    pub outside: bool,
    /// It may touch a device.
    pub on_device: bool,
    /// The pointer, in the executions that go on.
    pub pointer: Value,
}

impl Extent {
    pub const fn exactly(bytes: u64) -> Self {
        Self::between(bytes, bytes)
    }

    pub const fn between(min: u64, max: u64) -> Self {
        Self { min, max, step: 1 }
    }

    /// The integer is unsigned, and as wide as a pointer.
    pub fn of(bytes: &Int, largest: u64) -> Self {
        let (min, max) = bytes.unsigned_bounds().unwrap_or_default();
        let clamp = |bytes: u128| bytes.min(u128::from(largest) + 1) as u64;
        let step =
            if max > largest.into() { 1 << bytes.stride().trailing_zeros().min(4) } else { clamp(bytes.stride()) };
        Self { min: clamp(min), max: clamp(max), step: gcd(step, clamp(min)).max(1) }
    }
}

impl Intent {
    pub const READ: Self = Self {
        kind: AccessKind::Read,
        writes: false,
        alignment: 1,
        volatile: false,
        in_flash: false,
        is_scalar: false,
        loads_pointer: false,
        stored: None,
        is_ordered: false,
        address: None,
        length: None,
        role: Role::Plain,
        is_inside: false,
        is_own_variable: false,
    };
    pub const WRITE: Self = Self { kind: AccessKind::Write, writes: true, ..Self::READ };

    pub fn silent(self) -> Self {
        Self { kind: AccessKind::Silent, ..self }
    }
}

impl Places {
    /// The one concrete place that it certainly is.
    pub fn exact(&self) -> Option<(ObjectId, Span)> {
        match self.spots[..] {
            [(object, span)] if object.is_single() && span.is_single() && !self.anywhere && !self.outside => {
                Some((object, span))
            }
            _ => None,
        }
    }
}
