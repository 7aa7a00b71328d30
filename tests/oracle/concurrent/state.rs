//! One moment of a concurrent execution: memory and threads.

use smallvec::SmallVec;

use super::ast::Cancellation;
use crate::behaviour::Error;

pub const MOST_THREADS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub object: u8,
    pub cell: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Undefined,
    /// Zero is also the null pointer, and a mutex that is free.
    Int(i32),
    Address(Address),
    /// The index of an instruction.
    Code(u16),
    /// A thread's handle, and a mutex that this thread holds.
    Thread(u8),
    /// A mutex that has been destroyed.
    Destroyed,
}

pub const ZERO: Value = Value::Int(0);
pub const CANCELLED: Value = Value::Int(-1);

/// One word for each value: hashing states is most of the explorer's work.
impl std::hash::Hash for Value {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(match *self {
            Value::Int(value) => u64::from(value as u32),
            Value::Undefined => 1 << 32,
            Value::Address(Address { object, cell }) => 2 << 32 | u64::from(object) << 8 | u64::from(cell),
            Value::Code(index) => 3 << 32 | u64::from(index),
            Value::Thread(thread) => 4 << 32 | u64::from(thread),
            Value::Destroyed => 5 << 32,
        });
    }
}

/// Why a thread cannot take its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Blocked,
    Fails(Error),
    /// What happens next is beyond a limit, or not certain enough to require of the analyzer.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Life {
    Static,
    Heap,
    /// Until the frame with this base ends, or the thread.
    Stack {
        thread: u8,
        base: u8,
    },
    Ended,
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct Object {
    start: u16,
    pub cells: u8,
    /// Its cells differ in type, so an index from a pointer into it means nothing here.
    pub structure: bool,
    pub life: Life,
}

#[derive(Clone, Debug, Default, Hash)]
pub struct Memory {
    objects: Vec<Object>,
    cells: Vec<Value>,
}

impl Memory {
    const MOST_OBJECTS: usize = 64;

    /// Addresses are never used again, so a dangling pointer stays recognizable.
    pub fn allocate(&mut self, cells: u8, structure: bool, life: Life, fill: Value) -> Result<Address, Stop> {
        if self.objects.len() == Self::MOST_OBJECTS {
            return Err(Stop::Unknown);
        }
        self.objects.push(Object { start: self.cells.len() as u16, cells, structure, life });
        self.cells.resize(self.cells.len() + usize::from(cells), fill);
        Ok(Address { object: self.objects.len() as u8 - 1, cell: 0 })
    }

    pub fn object(&self, address: Address) -> Object {
        self.objects[usize::from(address.object)]
    }

    fn index(&self, pointer: Value) -> Result<usize, Stop> {
        match pointer {
            Value::Address(address) => match self.object(address) {
                Object { life: Life::Ended, .. } => Err(Stop::Fails(Error::DanglingPointer)),
                object => Ok(usize::from(object.start) + usize::from(address.cell)),
            },
            ZERO => Err(Stop::Fails(Error::NullDereference)),
            _ => Err(Stop::Unknown),
        }
    }

    pub fn load(&self, pointer: Value) -> Result<Value, Stop> {
        Ok(self.cells[self.index(pointer)?])
    }

    pub fn store(&mut self, pointer: Value, value: Value) -> Result<(), Stop> {
        let index = self.index(pointer)?;
        self.cells[index] = value;
        Ok(())
    }

    /// Ends each object that `ends` accepts, given its number.
    pub fn end(&mut self, ends: impl Fn(u8, Life) -> bool) {
        for (number, object) in self.objects.iter_mut().enumerate() {
            if ends(number as u8, object.life) {
                object.life = Life::Ended;
                self.cells[object.start.into()..][..object.cells.into()].fill(Value::Undefined);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Ready,
    /// It has met an error or a limit. To the others it is a thread that takes for ever over its next step.
    Stuck,
    /// The signal handler with this number runs in its place.
    Interrupted(u8),
    /// Its result is on its stack.
    Finished,
    Joined,
}

#[derive(Debug, Hash)]
pub struct Thread {
    pub status: Status,
    pub next: u16,
    /// Where the current frame's registers start. Below it lie the caller's `next` and `base`.
    pub base: u8,
    pub stack: SmallVec<[Value; 24]>,
    /// The number of its first thread-local object.
    pub locals: u8,
    pub cancellation: Cancellation,
    /// Some thread has asked for its end.
    pub is_cancelled: bool,
    /// The routine and the argument of each clean-up handler.
    pub cleanups: Vec<(u16, Value)>,
}

impl Clone for Thread {
    fn clone(&self) -> Thread {
        // The derived clone would copy the stack value by value.
        Thread { stack: SmallVec::from_slice(&self.stack), cleanups: self.cleanups.clone(), ..*self }
    }
}

impl Thread {
    pub fn new(entry: u16, arguments: &[Value]) -> Thread {
        Thread {
            status: Status::Ready,
            next: entry,
            base: 0,
            stack: SmallVec::from_slice(arguments),
            locals: 0,
            cancellation: Cancellation::Deferred,
            is_cancelled: false,
            cleanups: Vec::new(),
        }
    }

    pub fn is_due_to_end(&self) -> bool {
        self.is_cancelled && self.cancellation != Cancellation::Disabled
    }

    pub fn top(&self) -> Value {
        *self.stack.last().expect("an operand is on the stack")
    }

    pub fn pop(&mut self) -> Value {
        self.stack.pop().expect("an operand is on the stack")
    }

    /// Forgets everything else, so that states which differ only in that are one.
    pub fn end(&mut self, status: Status, result: Value) {
        *self = Thread { status, ..Thread::new(0, &[result]) };
    }
}

#[derive(Clone, Debug, Default, Hash)]
pub struct State {
    pub memory: Memory,
    pub threads: Vec<Thread>,
    /// Where the signal's handler starts, and how many more times the signal may come.
    pub signal: (u16, u8),
}

impl State {
    /// `locals` are the values that its thread-local variables start from.
    pub fn add_thread(&mut self, entry: u16, arguments: &[Value], locals: &[i32]) -> Result<Value, Stop> {
        if self.threads.len() == MOST_THREADS {
            return Err(Stop::Unknown);
        }
        let (id, first_local) = (self.threads.len() as u8, self.memory.objects.len() as u8);
        for &initial in locals {
            self.memory.allocate(1, false, Life::Stack { thread: id, base: u8::MAX }, Value::Int(initial))?;
        }
        self.threads
            .push(Thread { locals: if locals.is_empty() { 0 } else { first_local }, ..Thread::new(entry, arguments) });
        Ok(Value::Thread(id))
    }
}
