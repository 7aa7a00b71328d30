//! What one step of one thread does. A step holds at most one operation that other threads can observe.

use super::ast::{Api, Atomic, Cancellation, Operator};
use super::code::{Code, Instruction, Op, UNWIND};
use super::primitives;
use super::state::{Address, CANCELLED, Life, Memory, State, Status, Stop, Thread, Value, ZERO};
use crate::behaviour::{Behaviour, Error, Number};

const SIGUSR1: Value = Value::Int(10);
/// A thread that runs this many operations unobserved is in an endless loop.
const LONGEST_STEP: usize = 2000;
/// Keeps a counter that grows for ever from using up the states.
const LARGEST_STORED: i32 = 200;

pub struct Machine<'a> {
    pub code: &'a Code,
    pub behaviour: Behaviour,
}

/// The access that a thread is about to make.
#[derive(Clone, Copy)]
pub struct Access {
    object: u8,
    /// `None` for all of them.
    cell: Option<u8>,
    pub writes: bool,
    atomic: bool,
    line: u32,
}

impl<'a> Machine<'a> {
    pub fn new(code: &'a Code) -> Machine<'a> {
        Machine { code, behaviour: Behaviour { exhaustive: !code.is_partial, ..Behaviour::default() } }
    }

    pub fn next(&self, thread: &Thread) -> &'a Instruction {
        &self.code.instructions[usize::from(thread.next)]
    }

    pub fn access(&self, memory: &Memory, thread: &Thread) -> Option<Access> {
        let &Instruction { op, line, .. } = self.next(thread);
        let pointer @ Value::Address(address) = *thread.stack.last()? else { return None };
        let old = memory.load(pointer).ok()?;
        let writes = match op {
            Op::Load | Op::Atomic(Atomic::Load, _) => false,
            Op::Atomic(Atomic::CompareExchange(expected, _), _) => old == Value::Int(expected),
            Op::Store | Op::Atomic(..) => true,
            Op::Free if is_block(memory, address) => true,
            _ => return None,
        };
        let cell = (op != Op::Free).then_some(address.cell);
        Some(Access { object: address.object, cell, writes, atomic: matches!(op, Op::Atomic(..)), line })
    }

    /// Nothing orders the two accesses.
    pub fn note_race(&mut self, one: Access, other: Access) {
        let same_cell = one.cell.zip(other.cell).is_none_or(|(one, other)| one == other);
        if one.object == other.object && same_cell && (one.writes || other.writes) && !(one.atomic && other.atomic) {
            self.behaviour.errors.extend([(one.line, Error::DataRace), (other.line, Error::DataRace)]);
        }
    }

    /// The holder of the mutex that the thread is about to lock.
    pub fn awaited(&self, state: &State, id: usize) -> Option<usize> {
        let thread = &state.threads[id];
        match (self.next(thread).op == Op::Lock).then(|| state.memory.load(thread.top()))? {
            Ok(Value::Thread(holder)) if self.code.api == Api::Primitives && usize::from(holder) == id => None,
            Ok(Value::Thread(holder)) => Some(holder.into()),
            _ => None,
        }
    }

    /// Gives each state that the thread's next step can lead to.
    pub fn step(&mut self, state: &State, id: usize, successors: &mut Vec<State>) {
        let &Instruction { op, line, .. } = self.next(&state.threads[id]);
        let thread = &state.threads[id];
        let must_end = thread.is_due_to_end() && op.is_cancellation_point();
        if must_end || thread.is_due_to_end() && thread.cancellation == Cancellation::Asynchronous && op.is_shared() {
            let mut state = state.clone();
            let thread = &mut state.threads[id];
            thread.stack.push(CANCELLED);
            (thread.next, thread.cancellation) = (UNWIND, Cancellation::Disabled);
            self.run_unobserved(&mut state, id);
            successors.push(state);
            if must_end {
                return;
            }
        }
        if let Op::Choose(low, high) = op {
            for choice in low..=high {
                let mut state = state.clone();
                state.threads[id].stack.push(Value::Int(choice));
                state.threads[id].next += 1;
                self.run_unobserved(&mut state, id);
                successors.push(state);
            }
        } else if op != Op::ExitProgram && self.awaited(state, id).is_none() {
            let mut state = state.clone();
            if op.is_shared()
                && let Err(stop) = self.execute(&mut state, id)
            {
                return self.note_stop(stop, line);
            }
            self.run_unobserved(&mut state, id);
            successors.push(state);
        }
    }

    /// Gives the state in which the signal has just come to this thread, if it can. The handler is one more thread.
    pub fn interrupt(&mut self, state: &State, id: usize) -> Option<State> {
        let (entry, 1..) = state.signal else { return None };
        let is_handler = state.threads.iter().any(|host| host.status == Status::Interrupted(id as u8));
        let mut state = (!is_handler).then(|| state.clone())?;
        let handler = state.threads.len();
        state.add_thread(entry, &[SIGUSR1], &[]).ok()?;
        state.threads[id].status = Status::Interrupted(handler as u8);
        state.signal.1 -= 1;
        self.run_unobserved(&mut state, handler);
        Some(state)
    }

    fn run_unobserved(&mut self, state: &mut State, id: usize) {
        for _ in 0..LONGEST_STEP {
            let thread = &mut state.threads[id];
            if thread.status == Status::Finished {
                let hosts = state.threads.iter_mut().filter(|host| host.status == Status::Interrupted(id as u8));
                return hosts.for_each(|host| host.status = Status::Ready);
            }
            let instruction @ &Instruction { op, line, .. } = self.next(thread);
            if op.is_shared() || matches!(op, Op::Choose(..)) {
                return forget_dead_registers(thread, instruction);
            }
            if let Err(stop) = self.execute(state, id) {
                self.note_stop(stop, line);
                break;
            }
        }
        state.threads[id].end(Status::Stuck, Value::Undefined);
    }

    fn note_stop(&mut self, stop: Stop, line: u32) {
        match stop {
            Stop::Blocked => {}
            Stop::Fails(error) => _ = self.behaviour.errors.insert((line, error)),
            Stop::Unknown => self.behaviour.exhaustive = false,
        }
    }

    fn execute(&mut self, state: &mut State, id: usize) -> Result<(), Stop> {
        let instruction @ &Instruction { op, line, .. } = self.next(&state.threads[id]);
        state.threads[id].next += 1;
        let (memory, thread) = (&mut state.memory, &mut state.threads[id]);
        let base = usize::from(thread.base);
        match op {
            Op::Push(value) => thread.stack.push(value),
            Op::Pop => _ = thread.pop(),
            Op::Duplicate => thread.stack.push(thread.top()),
            Op::Get(register) => thread.stack.push(thread.stack[base + usize::from(register)]),
            Op::Set(register) => thread.stack[base + usize::from(register)] = copied(thread.pop())?,
            Op::Binary(operator) => {
                let (right, left) = (used(thread.pop())?, used(thread.pop())?);
                thread.stack.push(Value::Int(apply(operator, left, right)?));
            }
            Op::Jump(target) => thread.next = target,
            Op::JumpIfZero(target) => thread.next = if used(thread.pop())? == ZERO { target } else { thread.next },
            Op::Call { entry, arguments } => {
                forget_dead_registers(thread, instruction);
                call(thread, entry, arguments)?;
            }
            Op::Enter(registers) => thread.stack.resize(base + usize::from(registers), Value::Undefined),
            Op::Return => return_from_call(thread)?,
            Op::Probe => self.behaviour.see(line, Number::Integer(integer(thread.pop())?.into())),
            Op::Assert if used(thread.pop())? == ZERO => return Err(Stop::Fails(Error::Assertion)),
            Op::Assert => {}
            Op::Field { offset, accessed } => {
                let pointer = moved(thread.pop(), offset.into(), accessed)?;
                thread.stack.push(pointer);
            }
            Op::Index { length, stride, accessed } => {
                let (index, pointer) = (integer(used(thread.pop())?)?, thread.pop());
                if !is_in_bounds(memory, pointer, index, length)? {
                    return Err(if accessed { Stop::Fails(Error::OutOfBounds) } else { Stop::Unknown });
                }
                thread.stack.push(moved(pointer, index * i32::from(stride), accessed)?);
            }
            Op::ThreadLocal(number) => {
                thread.stack.push(Value::Address(Address { object: thread.locals + number, cell: 0 }));
            }
            Op::OwnHandle => thread.stack.push(Value::Thread(id as u8)),
            Op::Require => _ = memory.load(thread.pop()).map_err(|_| Stop::Unknown)?,
            Op::Allocate { cells, structure, heap, fill } => {
                let life = if heap { Life::Heap } else { Life::Stack { thread: id as u8, base: thread.base } };
                thread.stack.push(Value::Address(memory.allocate(cells, structure, life, fill)?));
            }
            Op::Load | Op::Prefetch => {
                let value = memory.load(thread.pop())?;
                thread.stack.push(value);
            }
            Op::Store => memory.store(thread.pop(), storable(thread.pop())?)?,
            Op::Atomic(operation, _) => {
                let result = apply_atomically(memory, thread.pop(), operation)?;
                thread.stack.push(Value::Int(result));
            }
            Op::Free => match copied(thread.pop())? {
                ZERO => {}
                Value::Address(block) if is_block(memory, block) => memory.end(|object, _| object == block.object),
                _ => return Err(Stop::Fails(Error::InvalidFree)),
            },
            Op::EndFrame => memory.end(|_, life| life == Life::Stack { thread: id as u8, base: thread.base }),
            Op::ExitThread => {
                memory.end(|_, life| matches!(life, Life::Stack { thread, .. } if usize::from(thread) == id));
                primitives::abandon_once(memory, &self.code.once_controls, id)?;
                let result = copied(thread.pop())?;
                thread.end(Status::Finished, result);
            }
            Op::InitMutex | Op::DestroyMutex | Op::Lock | Op::TryLock | Op::Unlock | Op::IsLocked => {
                primitives::use_mutex(memory, thread, id, op, self.code.api)?
            }
            Op::Primitive(operation) => primitives::apply(memory, thread, id, operation)?,
            Op::Leave => primitives::leave_barrier(memory, thread)?,
            Op::BeginOnce | Op::EndOnce => primitives::use_once(memory, thread, id, op)?,
            Op::Cancel => {
                let Value::Thread(target) = thread.pop() else { return Err(Stop::Unknown) };
                let target = &mut state.threads[usize::from(target)];
                match target.status {
                    Status::Joined => return Err(Stop::Unknown),
                    status => target.is_cancelled = status != Status::Finished,
                }
            }
            Op::SetCancellation(mode) => thread.cancellation = mode,
            Op::PushCleanup(entry) => {
                let argument = thread.pop();
                thread.cleanups.push((entry, argument));
            }
            Op::HasCleanup => thread.stack.push(Value::Int(thread.cleanups.len() as i32)),
            Op::PopCleanup { runs } => {
                let (entry, argument) = thread.cleanups.pop().expect("a handler was pushed");
                thread.stack.push(argument);
                if runs {
                    call(thread, entry, 1)?;
                }
            }
            Op::Handle(entry, times) => state.signal = (entry, times),
            Op::Hang => return Err(Stop::Blocked),
            Op::Declare { entry, .. } => self.start(state, id, Value::Code(entry), ZERO)?,
            // These concern only the scheduler, or `step`.
            Op::Sleep | Op::Mask(_) | Op::TestCancel => {}
            Op::SetPriority(_) => _ = thread.pop(),
            Op::Create => {
                let (argument, routine) = (copied(thread.pop())?, thread.pop());
                self.start(state, id, routine, argument)?;
            }
            Op::Join => join(state, id)?,
            Op::Choose(..) | Op::ExitProgram => unreachable!("`step` deals with {op:?}"),
        }
        Ok(())
    }

    fn start(&self, state: &mut State, parent: usize, routine: Value, argument: Value) -> Result<(), Stop> {
        let Value::Code(entry) = routine else { return Err(Stop::Unknown) };
        let handle = state.add_thread(entry, &[argument], &self.code.thread_locals)?;
        state.threads[parent].stack.push(handle);
        Ok(())
    }
}

/// States that differ only in dead registers are one.
fn forget_dead_registers(thread: &mut Thread, at: &Instruction) {
    for (register, value) in thread.stack[thread.base.into()..][..at.registers.into()].iter_mut().enumerate() {
        if at.live >> register & 1 == 0 {
            *value = Value::Undefined;
        }
    }
}

fn used(value: Value) -> Result<Value, Stop> {
    if value == Value::Undefined { Err(Stop::Fails(Error::UninitializedRead)) } else { Ok(value) }
}

/// Once an indeterminate value has been copied, the line that should report it is a matter of taste.
fn copied(value: Value) -> Result<Value, Stop> {
    if value == Value::Undefined { Err(Stop::Unknown) } else { Ok(value) }
}

fn storable(value: Value) -> Result<Value, Stop> {
    match value {
        Value::Int(number) if !(-LARGEST_STORED..=LARGEST_STORED).contains(&number) => Err(Stop::Unknown),
        _ => copied(value),
    }
}

fn integer(value: Value) -> Result<i32, Stop> {
    if let Value::Int(number) = value { Ok(number) } else { Err(Stop::Unknown) }
}

fn apply(operator: Operator, left: Value, right: Value) -> Result<i32, Stop> {
    let result = match operator {
        Operator::Equal => Some((left == right).into()),
        Operator::NotEqual => Some((left != right).into()),
        Operator::Less => Some((integer(left)? < integer(right)?).into()),
        Operator::AtLeast => Some((integer(left)? >= integer(right)?).into()),
        Operator::Add => integer(left)?.checked_add(integer(right)?),
        Operator::Subtract => integer(left)?.checked_sub(integer(right)?),
        Operator::Divide | Operator::Remainder if right == ZERO => return Err(Stop::Fails(Error::DivisionByZero)),
        Operator::Divide => integer(left)?.checked_div(integer(right)?),
        Operator::Remainder => integer(left)?.checked_rem(integer(right)?),
    };
    result.ok_or(Stop::Fails(Error::IntegerOverflow))
}

fn apply_atomically(memory: &mut Memory, pointer: Value, operation: Atomic) -> Result<i32, Stop> {
    let old = integer(memory.load(pointer)?)?;
    let (new, result) = match operation {
        Atomic::Load => (old, old),
        Atomic::Store(new) | Atomic::Exchange(new) => (new, old),
        Atomic::Add(step) => (old + step, old),
        Atomic::CompareExchange(expected, new) if old == expected => (new, 1),
        Atomic::CompareExchange(..) => (old, 0),
    };
    memory.store(pointer, storable(Value::Int(new))?)?;
    Ok(result)
}

/// A null pointer stays null, to fail at the access.
fn moved(pointer: Value, cells: i32, accessed: bool) -> Result<Value, Stop> {
    match pointer {
        Value::Address(address) => {
            Ok(Value::Address(Address { cell: (i32::from(address.cell) + cells) as u8, ..address }))
        }
        ZERO if accessed => Ok(ZERO),
        _ => Err(Stop::Unknown),
    }
}

fn is_in_bounds(memory: &Memory, pointer: Value, index: i32, length: Option<u8>) -> Result<bool, Stop> {
    match (length, pointer) {
        (Some(length), _) => Ok((0..length.into()).contains(&index)),
        (None, Value::Address(address)) if index != 0 => {
            let object = memory.object(address);
            let inside = (0..object.cells.into()).contains(&(i32::from(address.cell) + index));
            if object.structure || (!inside && object.life == Life::Ended) { Err(Stop::Unknown) } else { Ok(inside) }
        }
        (None, _) => Ok(true),
    }
}

fn is_block(memory: &Memory, address: Address) -> bool {
    address.cell == 0 && memory.object(address).life == Life::Heap
}

fn call(thread: &mut Thread, entry: u16, arguments: u8) -> Result<(), Stop> {
    let first = thread.stack.len() - usize::from(arguments);
    thread.stack[first..].iter().try_for_each(|&argument| copied(argument).map(drop))?;
    thread.stack.insert_from_slice(first, &[Value::Code(thread.next), Value::Int(thread.base.into())]);
    (thread.next, thread.base) = (entry, u8::try_from(first + 2).map_err(|_| Stop::Unknown)?);
    Ok(())
}

fn return_from_call(thread: &mut Thread) -> Result<(), Stop> {
    let result = copied(thread.pop())?;
    thread.stack.truncate(thread.base.into());
    match thread.stack[..] {
        [.., Value::Code(next), Value::Int(base)] => {
            thread.stack.truncate(thread.stack.len() - 2);
            thread.stack.push(result);
            (thread.next, thread.base) = (next, base as u8);
        }
        _ => thread.end(Status::Finished, result),
    }
    Ok(())
}

fn join(state: &mut State, id: usize) -> Result<(), Stop> {
    let Value::Thread(child) = state.threads[id].pop() else { return Err(Stop::Unknown) };
    let child = &mut state.threads[usize::from(child)];
    let result = match child.status {
        Status::Finished => child.top(),
        Status::Joined => return Err(Stop::Unknown),
        _ => return Err(Stop::Blocked),
    };
    child.end(Status::Joined, Value::Undefined);
    state.threads[id].stack.push(result);
    Ok(())
}
