//! What the operations on synchronization objects do. Each object is one cell.
//!
//! | Object | Its cell |
//! |---|---|
//! | Mutex, spin flag, read-write lock held for writing, once-control whose routine runs | The holder |
//! | Recursive mutex, read-write lock held for reading | How many times each thread holds it |
//! | Semaphore | The count |
//! | Barrier | From the lowest bits up: the count, the threads that have come, and the round |

use super::ast::{Api, Primitive};
use super::code::Op;
use super::state::{MOST_THREADS, Memory, Stop, Thread, Value, ZERO};
use crate::behaviour::Error;

const LEVEL_BITS: usize = 3;
const MOST_LEVELS: i32 = (1 << LEVEL_BITS) - 1;
/// Keeps a loop that posts from using up the states.
const LARGEST_COUNT: i32 = 4;
const ONCE_DONE: Value = Value::Int(1);
const ARRIVAL: i32 = 16;
const ROUND: i32 = ARRIVAL * 16;

fn levels(holds: i32, id: usize) -> i32 {
    holds >> (id * LEVEL_BITS) & MOST_LEVELS
}

/// The threads that keep this one from taking the lock in this cell, as a set of bits.
pub fn rivals(op: Op, lock: Value, id: usize) -> u8 {
    use Primitive::*;
    let holders = |holds| (0..MOST_THREADS).filter(|&other| levels(holds, other) > 0).map(|other| 1 << other).sum();
    match (op, lock) {
        (Op::Lock | Op::BeginOnce, Value::Thread(holder)) => 1 << holder,
        (Op::Primitive(ReadLock | TryReadLock | WriteLock | TryWriteLock | Spin), Value::Thread(holder)) => 1 << holder,
        (Op::Primitive(WriteLock | TryWriteLock), Value::Int(holds)) => holders(holds),
        (Op::Primitive(Enter), Value::Int(holds)) => holders(holds) & !(1u8 << id),
        _ => 0,
    }
}

pub fn use_mutex(memory: &mut Memory, thread: &mut Thread, id: usize, op: Op, api: Api) -> Result<(), Stop> {
    let (mutex, held) = (thread.pop(), Value::Thread(id as u8));
    let old = memory.load(mutex).map_err(|stop| match stop {
        Stop::Fails(Error::DanglingPointer) => Stop::Fails(Error::DanglingMutex),
        other => other,
    })?;
    let new = match (op, old) {
        (Op::InitMutex, Value::Undefined | Value::Destroyed | ZERO) => ZERO,
        (Op::DestroyMutex, ZERO) => Value::Destroyed,
        (Op::InitMutex | Op::DestroyMutex, Value::Thread(_)) | (_, Value::Destroyed) => {
            return Err(Stop::Fails(Error::LockLifetime));
        }
        (Op::Lock | Op::TryLock, ZERO) => held,
        (Op::TryLock, Value::Thread(_)) | (Op::IsLocked, _) => old,
        (Op::Unlock, _) if old == held => ZERO,
        (Op::Lock | Op::Unlock, _) if api == Api::Primitives => old,
        (Op::Unlock, ZERO | Value::Thread(_)) => return Err(Stop::Fails(Error::LockMisuse)),
        _ => return Err(Stop::Unknown),
    };
    if matches!(op, Op::TryLock | Op::IsLocked) {
        thread.stack.push(Value::Int((old != ZERO).into()));
    }
    memory.store(mutex, new)
}

pub fn apply(memory: &mut Memory, thread: &mut Thread, id: usize, operation: Primitive) -> Result<(), Stop> {
    use Primitive::*;
    let (object, held, level) = (thread.pop(), Value::Thread(id as u8), 1 << (id * LEVEL_BITS));
    let old = memory.load(object)?;
    let is_busy = rivals(Op::Primitive(operation), old, id) != 0 || matches!(operation, Wait | TryWait) && old == ZERO;
    let (new, result) = match (operation, old) {
        (TryWait | TryReadLock | TryWriteLock, _) if is_busy => (old, -1),
        _ if is_busy => return Err(Stop::Blocked),
        (Initialize(count), _) => (Value::Int(count), 0),
        (Wait | TryWait, Value::Int(count)) => (Value::Int(count - 1), 0),
        (Post, Value::Int(count @ ..LARGEST_COUNT)) => (Value::Int(count + 1), 0),
        (WriteLock | TryWriteLock | Spin, _) => (held, 0),
        (ReadLock | TryReadLock | Enter, Value::Int(holds)) if levels(holds, id) < MOST_LEVELS => {
            (Value::Int(holds + level), 0)
        }
        (Release, _) if old == held => (ZERO, 0),
        (Release, Value::Int(holds)) if levels(holds, id) > 0 => (Value::Int(holds - level), 0),
        (Release, _) => return Err(Stop::Fails(Error::LockMisuse)),
        (Meet, Value::Int(barrier)) => {
            let (count, arrived, round) = (barrier % ARRIVAL, barrier % ROUND / ARRIVAL + 1, barrier / ROUND);
            match arrived == count {
                true => (Value::Int((round + 1) % 4 * ROUND + count), -1),
                false => (Value::Int(barrier + ARRIVAL), round),
            }
        }
        _ => return Err(Stop::Unknown),
    };
    thread.stack.push(Value::Int(result));
    memory.store(object, new)
}

/// Below the barrier's address lies the round in which the thread came, or -1 if it was the last.
pub fn leave_barrier(memory: &Memory, thread: &mut Thread) -> Result<(), Stop> {
    let (Value::Int(barrier), Value::Int(round)) = (memory.load(thread.pop())?, thread.pop()) else {
        return Err(Stop::Unknown);
    };
    thread.stack.push(Value::Int(round.min(0)));
    if barrier / ROUND == round { Err(Stop::Blocked) } else { Ok(()) }
}

pub fn use_once(memory: &mut Memory, thread: &mut Thread, id: usize, op: Op) -> Result<(), Stop> {
    let control = thread.pop();
    let new = match (op, memory.load(control)?) {
        (Op::EndOnce, _) => return memory.store(control, ONCE_DONE),
        (_, ZERO) => Value::Thread(id as u8),
        (_, ONCE_DONE) => ONCE_DONE,
        _ => return Err(Stop::Blocked),
    };
    thread.stack.push(Value::Int((new != ONCE_DONE).into()));
    memory.store(control, new)
}

/// A routine whose thread ends counts as not begun.
pub fn abandon_once(memory: &mut Memory, controls: &[Value], id: usize) -> Result<(), Stop> {
    for &control in controls {
        if memory.load(control)? == Value::Thread(id as u8) {
            memory.store(control, ZERO)?;
        }
    }
    Ok(())
}
