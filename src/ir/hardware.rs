//! The processor that bare-metal code runs on, and the functions that it calls by itself.

use super::{Contract, FunctionId};

/// A microcontroller with a model in `runtime-model/processors`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Processor {
    /// v6-M and the baseline of v8-M have no BASEPRI, and two bits of priority.
    CortexM {
        is_baseline: bool,
    },
    Avr(AvrCore),
    RiscV,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AvrCore {
    Classic,
    /// That of the smallest ATtiny chips.
    Reduced,
    /// Its interrupts have levels. The later ATtiny, ATmega and AVR series have it too.
    Xmega,
}

impl Processor {
    pub fn is_avr(self) -> bool {
        matches!(self, Self::Avr(_))
    }

    /// The data address of AVR's first I/O register. On the classic core the working registers come before it.
    pub fn io_start(self) -> u8 {
        if self == Self::Avr(AvrCore::Classic) { 0x20 } else { 0 }
    }

    /// The widest aligned access that is one instruction, in bytes.
    pub fn word_bytes(self) -> u64 {
        if self.is_avr() { 1 } else { 4 }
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

/// What the models and the configuration say of the hardware.
#[derive(Debug, Default)]
pub struct Hardware {
    pub registers: Vec<Register>,
    /// Run before each call of one of `Program::handlers`, with its line, or -1, and whether it starts unmasked.
    pub handler_start: Vec<Contract>,
    /// Run at each call of a function with no source and no model.
    pub unknown_call: Vec<Contract>,
    /// Handlers that need a second line too, which stands for an enable bit of their peripheral.
    pub second_lines: Vec<(FunctionId, u16)>,
}

/// Steps that follow each read, or each write, of some fixed addresses.
#[derive(Debug)]
pub struct Register {
    pub first: u64,
    pub bytes: u64,
    pub is_write: bool,
    /// It gets the access's offset from `first`, which may be negative, its size, and the value if it is a write. What
    /// it returns is the value of a read.
    pub contract: Contract,
    /// It is the processor's own, so no update of it is lost to a handler.
    pub is_core: bool,
}
