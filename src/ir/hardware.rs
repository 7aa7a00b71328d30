//! The processor that bare-metal code runs on, and the functions that it calls by itself.

use super::FunctionId;

/// A microcontroller with a model in `runtime-model/processors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processor {
    /// v6-M and the baseline of v8-M have no BASEPRI, and two bits of priority.
    CortexM {
        is_baseline: bool,
    },
    Avr,
    RiscV,
}

impl Processor {
    /// The widest aligned access that is one instruction, in bytes.
    pub fn word_bytes(self) -> u64 {
        if self == Self::Avr { 1 } else { 4 }
    }
}

/// An interrupt service routine that the program's vector table, a name or an attribute shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    /// Always has a body.
    pub function: FunctionId,
    /// Its slot in the vector table, which on Cortex-M is the exception number. `None` if it may be any that a
    /// peripheral has.
    pub line: Option<u16>,
    /// Its prologue unmasks interrupts, as that of an AVR `interrupt` function does.
    pub starts_unmasked: bool,
}
