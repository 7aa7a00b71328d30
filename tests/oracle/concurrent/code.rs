//! The instructions of the stack machine.

use super::ast::{Api, Atomic, Cancellation, Operator, Order, Primitive, Protocol, Task};
use super::state::{State, Value};

/// An operation on memory finds its address on top of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Push(Value),
    Pop,
    Duplicate,
    Get(u8),
    Set(u8),
    Binary(Operator),
    Choose(i32, i32),
    Jump(u16),
    JumpIfZero(u16),
    Call {
        entry: u16,
        arguments: u8,
    },
    /// Makes room for this many registers, the parameters included.
    Enter(u8),
    Return,
    Probe,
    Assert,
    /// `accessed` tells an access from the taking of an address, where C's rules are looser.
    Field {
        offset: u8,
        accessed: bool,
    },
    /// Without a length it counts from a pointer.
    Index {
        length: Option<u8>,
        stride: u8,
        accessed: bool,
    },
    Require,
    /// The address of the thread's own variable with this number.
    ThreadLocal(u8),
    OwnHandle,
    Allocate {
        cells: u8,
        structure: bool,
        heap: bool,
        fill: Value,
    },
    Load,
    Prefetch,
    Store,
    Atomic(Atomic, Order),
    Free,
    EndFrame,
    InitMutex,
    DestroyMutex,
    Lock,
    TryLock,
    Unlock,
    IsLocked,
    Primitive(Primitive),
    /// Waits at a barrier for the others, after `Primitive::Meet`.
    Leave,
    /// Gives whether the thread is to run the routine.
    BeginOnce,
    EndOnce,
    Cancel,
    TestCancel,
    SetCancellation(Cancellation),
    PushCleanup(u16),
    HasCleanup,
    /// Calls the handler, or gives zero.
    PopCleanup {
        runs: bool,
    },
    Handle(u16, u8),
    Hang,
    SetPriority(u8),
    Declare {
        entry: u16,
        task: Task,
    },
    Sleep,
    Mask(bool),
    /// Gives the handle, which is stored only when the thread may have begun.
    Create,
    Join,
    ExitThread,
    ExitProgram,
}

impl Op {
    /// Whether its order against the steps of other threads can matter.
    pub fn is_shared(self) -> bool {
        use Op::*;
        matches!(self, Load | Prefetch | Store | Atomic(..) | Free | EndFrame | InitMutex | Lock | TryLock | Unlock)
            || matches!(self, Create | Join | ExitThread | ExitProgram | IsLocked | Declare { .. } | Sleep | Mask(_))
            || matches!(self, DestroyMutex | Primitive(_) | Leave | BeginOnce | EndOnce | Handle(..) | SetPriority(_))
            || matches!(self, Cancel | TestCancel | SetCancellation(_) | Hang)
    }

    pub fn is_cancellation_point(self) -> bool {
        matches!(self, Op::TestCancel | Op::Sleep | Op::Hang | Op::Join | Op::Primitive(Primitive::Wait))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Op,
    pub line: u32,
    /// How many its function has.
    pub registers: u8,
    /// One bit for each register whose value may still be read.
    pub live: u128,
}

/// Where a thread goes to run its clean-up handlers and end, with its result on the stack.
pub const UNWIND: u16 = 0;

pub struct Code {
    pub instructions: Vec<Instruction>,
    pub start: State,
    pub has_relaxed_atomics: bool,
    pub api: Api,
    /// It stands for only some of the program's inputs.
    pub is_partial: bool,
    pub has_cancellation: bool,
    /// The values that each thread's own variables start from.
    pub thread_locals: Vec<i32>,
    /// The address of each once-control.
    pub once_controls: Vec<Value>,
    /// With the address of each mutex.
    pub protocols: Vec<(Value, Protocol)>,
}

impl Code {
    pub fn protocol(&self, mutex: Value) -> Protocol {
        self.protocols.iter().find(|(other, _)| *other == mutex).map_or(Protocol::Plain, |&(_, protocol)| protocol)
    }
}
