//! The dispatch over primitives.

use std::cell::RefCell;

use super::format::Formatted;
use super::varargs::Passed;
use super::{bytes, exit, format, options, scan, text, unknown};
use crate::domain::{Float, FloatFormat, Int, ObjectId, Value};
use crate::finding::AssumptionKind;
use crate::ir::{Definition, Expr, Primitive, Type};
use crate::state::Datum;
use crate::state::{Ending, Endings, Path, State};
use crate::summary::{Awaited, EventKind, Need};
use crate::sync::{Activation, Discovery, Level, Lock, Mode, Mutex, Priority, Tenure};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::handles::threads_named_by;
use crate::transfer::numbers::{WIDE, wide, widened};
use crate::transfer::protocols::once;
use crate::transfer::storage::{isolation, overlap, stack};
use crate::transfer::threads::create::Launch;
use crate::transfer::threads::handlers::LineBits;
use crate::transfer::threads::locks::Taking;
use crate::transfer::threads::{
    claims, create, handlers, holds, join, locks, masks, pairing, schedule, semaphores, sync_objects,
};
use crate::transfer::{callees, driver, handles, numbers, partition, views};

pub struct Run<'r, 'a> {
    pub invocation: &'r Invocation<'a>,
    pub variadic: std::ops::Range<usize>,
    pub endings: Endings,
    pub formatted: &'r RefCell<Formatted>,
    /// The parameters whose last values go back to the caller.
    pub tested: &'r [usize],
}

impl Run<'_, '_> {
    /// The operands are parameters that the caller has shown to name a buffer within one object.
    pub fn is_fitting(&self, operands: &[Expr]) -> bool {
        let [Expr::Variable(pointer), Expr::Variable(size)] = *operands else { return false };
        self.invocation.fitting_buffers.contains(&[pointer, size])
    }
}

fn thread_numbers(handle: &Value) -> Value {
    match threads_named_by(handle) {
        Some(threads) => numbers::either(&threads.iter().map(|thread| wide(thread.0.into())).collect::<Vec<_>>()),
        None => numbers::between(0, ObjectId::MAX_THREADS as u64 - 1),
    }
}

pub fn finish_with(cx: &mut Context, run: &mut Run, Path { state, values }: Path, result: Datum) {
    let mut path = Path::with(state, result);
    let given = |index: &usize| {
        Some(numbers::narrowed(cx, &values[*index].scalar(), run.invocation.call?.arguments.get(*index)?.ty))
    };
    path.values.extend(run.tested.iter().map_while(given));
    partition::add_path(cx, &mut run.endings[Ending::Return], path, run.invocation.splits_result);
}

/// Each path that comes out has the result on top.
pub fn run_primitive<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    run: &mut Run<'_, 'a>,
    primitive: Primitive,
    mut path: Path,
    arguments: &[Value],
) -> Vec<Path> {
    if matches!(primitive, Primitive::ReturnPair | Primitive::ReturnOption) {
        let results = match primitive {
            Primitive::ReturnPair => vec![numbers::pair(cx, arguments, run.invocation.result)],
            _ => options::option_results(cx, &mut path.state, arguments, run.invocation.result).unwrap_or_default(),
        };
        results.into_iter().for_each(|result| finish_with(cx, run, path.clone(), result));
        return Vec::new();
    }
    let Path { state, values } = path;
    let variadic = &values[run.variadic.clone()];
    let passed = Passed::new(variadic, run.invocation);
    let is_wide = matches!(primitive, Primitive::WideFormat | Primitive::WideScan);
    let unit = if is_wide { cx.program.target.wchar_bytes.into() } else { 1 };
    let mut endings = driver::in_new_frame(cx, state, |cx, mut state| match primitive {
        Primitive::ResultIsUsed => Endings::returning(state, wide(run.invocation.uses_result.into())),
        Primitive::ArgumentCount => Endings::returning(state, wide(variadic.len() as i128)),
        Primitive::Argument => {
            let index = arguments[0].as_int();
            let given = (0..)
                .zip(variadic)
                .filter(|(at, _)| index.contains(*at))
                .map(|(_, datum)| widened(&datum.scalar(), false));
            let missing =
                index.unsigned_bounds().is_none_or(|(_, last)| last >= variadic.len() as u128).then(|| wide(0));
            Endings::returning(state, numbers::either(&given.chain(missing).collect::<Vec<_>>()))
        }
        Primitive::Format | Primitive::WideFormat => {
            let length = format::format(cx, &mut state, arguments, passed, unit, &mut run.formatted.borrow_mut());
            length.map(|length| Endings::returning(state, length)).unwrap_or_default()
        }
        Primitive::PrintsNull => Endings::returning(state, wide(run.formatted.borrow().prints_null.into())),
        Primitive::ApartFromArguments => {
            let own = (&numbers::pointer(cx, &arguments[0]), numbers::byte_count(cx, &arguments[1]));
            run.formatted
                .borrow()
                .areas
                .iter()
                .for_each(|(pointer, extent)| overlap::check_apart(cx, own, (pointer, *extent)));
            Endings::returning(state, wide(0))
        }
        Primitive::IsPaired => {
            let position = arguments[0].as_int().as_unsigned();
            let is_paired = position.is_some_and(|at| pairing::is_paired(cx, &state, run.invocation, at as usize));
            Endings::returning(state, wide(is_paired.into()))
        }
        Primitive::Scan | Primitive::WideScan => {
            scan::scan(cx, driver, state, arguments, passed, unit, &mut run.formatted.borrow_mut())
        }
        _ => run_general_primitive(cx, driver, primitive, state, arguments),
    });
    for (kind, mut exit) in endings.take_unwinding() {
        exit.state.settle([]);
        run.endings[kind].push(exit);
    }
    let (count, mut values) = (endings[Ending::Return].len(), Some(values));
    let resume = |(index, Path { state, values: result }): (usize, Path)| {
        let mut path =
            Path { state, values: if index + 1 < count { values.clone() } else { values.take() }.unwrap_or_default() };
        path.settle();
        path.values.extend(result);
        path
    };
    endings.take(Ending::Return).into_iter().enumerate().map(resume).collect()
}

fn run_general_primitive<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    primitive: Primitive,
    mut state: State,
    arguments: &[Value],
) -> Endings {
    let pointer = |cx: &Context<'a>, index: usize| numbers::pointer(cx, &arguments[index]);
    let mut endings = match primitive {
        Primitive::Call => call_from_model(cx, driver, state, arguments),
        Primitive::CallEach => call_for_each_object(cx, driver, state, &arguments[0], &pointer(cx, 1)),
        Primitive::Clobber => {
            let arguments = arguments.iter().map(|argument| numbers::pointer(cx, argument).into()).collect();
            unknown::call_unknown(cx, driver, state, &Invocation::by_model(arguments, Type::Int(WIDE)))
        }
        Primitive::Exit => {
            exit::exit_program(cx, driver, state);
            Endings::default()
        }
        Primitive::ExitThread => {
            let mut path = Path::with(state, pointer(cx, 0));
            if cx.here.is_isolated {
                isolation::pool_what_crosses(cx, &mut path);
            }
            Endings::only(Ending::ThreadExit, vec![path])
        }
        Primitive::Spawn
        | Primitive::SpawnMany
        | Primitive::SpawnTask
        | Primitive::SpawnInterrupt
        | Primitive::DeclareThread
        | Primitive::DeclareInterrupt => {
            let launch = launch_of(cx, primitive, arguments);
            let endings = create::create_thread(cx, state, &launch);
            if primitive == Primitive::SpawnMany {
                schedule::note_signal_handlers(cx, &endings);
            }
            endings
        }
        Primitive::IsLocked => locks::is_locked(cx, state, &pointer(cx, 0)),
        Primitive::SemaphoreIsTaken if semaphores::is_binary_semaphore(cx, &pointer(cx, 0)) => {
            locks::is_locked(cx, state, &pointer(cx, 0))
        }
        Primitive::SemaphoreIsTaken => Endings::returning(state, Value::any(1)),
        _ => {
            let result = run_simple_primitive(cx, primitive, &mut state, arguments).filter(|result| !result.is_empty());
            result.map(|result| Endings::returning(state, result)).unwrap_or_default()
        }
    };
    for Path { state, values } in &mut endings[Ending::Return] {
        state.settle([]);
        values[0] = widened(&values[0].scalar(), false).into();
    }
    endings
}

/// One that goes on in one way, or in none.
fn run_simple_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    Some(match primitive {
        Primitive::Any => Value::any(WIDE),
        Primitive::Range => numbers::range(&arguments[0], &arguments[1])?,
        Primitive::Either => numbers::either(arguments),
        Primitive::Min | Primitive::Max => numbers::extreme(&arguments[0], &arguments[1], primitive == Primitive::Max),
        Primitive::Finite => Float::finite(FloatFormat::Quad).into(),
        Primitive::Float => numbers::floats(arguments)[0].1.into(),
        Primitive::SwapBytes => match arguments[1].as_int().as_unsigned().filter(|bytes| (2..=16).contains(bytes)) {
            Some(bytes) => arguments[0].as_int().resize(bytes as u32 * 8).swap_bytes().resize(WIDE).into(),
            None => Value::any(WIDE),
        },
        Primitive::ValueCount => wide(arguments[0].as_int().count().min(u64::MAX.into()) as i128),
        Primitive::Stop => return None,
        Primitive::SizedBy | Primitive::LengthOf | Primitive::NarrowsArguments => wide(0),
        Primitive::AllocateOpaque => bytes::allocate_opaque(cx, state),
        Primitive::OptionCount => {
            wide(options::long_options(cx, state, &numbers::pointer(cx, &arguments[0]))?.len() as i128)
        }
        Primitive::IsArgumentVector => {
            let object = numbers::pointer(cx, &arguments[0]).only_address().map(|(object, _)| *object);
            wide((object == Some(ObjectId::ARGUMENT_VECTOR)).into())
        }
        Primitive::Length
        | Primitive::DistanceTo
        | Primitive::CopyString
        | Primitive::WriteString
        | Primitive::CompareStrings
        | Primitive::Inside
        | Primitive::AllocateString => text::run_string_primitive(cx, primitive, state, arguments)?,
        Primitive::AtExit => {
            let (handlers, _) = callees::callees(
                cx,
                &numbers::pointer(cx, &arguments[0]),
                &Invocation::by_model(Vec::new(), Type::Void),
            );
            cx.sink.emit_all(handlers.into_iter().map(Discovery::ExitHandler));
            wide(0)
        }
        _ => return run_thread_primitive(cx, primitive, state, arguments),
    })
}

fn run_thread_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    let first = arguments.first().map_or_else(|| wide(0), |first| numbers::pointer(cx, first));
    let int = |index: usize| arguments.get(index).map_or(Int::constant(WIDE, 0), Value::as_int);
    let facts = cx.others.facts();
    let tenure = if int(3).may_be_zero() { Tenure::ForEver } else { Tenure::UntilEnd };
    let taking = |mode, may_wait| Taking { mode, may_wait, is_first: false, protocol: int(1), ceiling: int(2), tenure };
    match primitive {
        Primitive::Join => return join::join(cx, state, &first),
        Primitive::CurrentThread => return Some(handles::handle_of(cx, cx.thread)),
        Primitive::NextThread => return create::next_thread(cx, &first),
        Primitive::ThreadNumber => return Some(thread_numbers(&first)),
        Primitive::Holds => return Some(holds::holds(state, &first).into()),
        Primitive::HoldsExclusively => return Some(holds::holds_exclusively(state, &first).into()),
        Primitive::HasPriorities => return Some(wide(cx.has_priorities().into())),
        Primitive::OwnPriority => {
            let Priority { low, high, .. } = state.config.priority;
            return numbers::range(&wide(low.number().into()), &wide(high.number().into()));
        }
        Primitive::IsFifo => return Some(wide((!state.config.priority.sliced).into())),
        Primitive::MayBeCancelled => return Some(wide(facts.may_be_cancelled(cx.thread).into())),
        Primitive::OutlivesFrames => return Some(wide(cx.is_isolated_thread.into())),
        Primitive::InSignalHandler => return Some(wide(facts.is_signal_handler(cx.thread).into())),
        Primitive::HasPassed => return Some(wide(once::has_passed(state, &first).into())),
        Primitive::Start => {
            create::start_declared_threads(cx, state);
            if int(0).as_unsigned() == Some(0) {
                return None;
            }
            create::go_on_beside_declared_threads(cx, state);
        }
        Primitive::Cancel => join::cancel(cx, &first),
        Primitive::Restart => join::restart(cx, &first),
        Primitive::Lock => locks::lock(cx, state, &first, &taking(Mode::Exclusive, true)),
        Primitive::LockFirst => once::lock_first(cx, state, &first, taking(Mode::Exclusive, true)),
        Primitive::LockShared => locks::lock(cx, state, &first, &taking(Mode::Shared, true)),
        Primitive::Take => locks::lock(cx, state, &first, &taking(Mode::Exclusive, false)),
        Primitive::TakeShared => locks::lock(cx, state, &first, &taking(Mode::Shared, false)),
        Primitive::Unlock => locks::unlock(cx, state, &first),
        Primitive::Destroy => cx.record_event(state, EventKind::Destroys(Mutex::named_by(&first))),
        Primitive::CheckDestroyed if int(1).may_be_nonzero() => {
            cx.record_event(state, EventKind::UsesDestroyed(Mutex::named_by(&first)))
        }
        Primitive::CheckDestroyed => {}
        Primitive::Delete => cx.record_event(state, EventKind::Deletes(Mutex::named_by(&first))),
        Primitive::UseDeleted => cx.record_event(state, EventKind::UsesDeleted(Mutex::named_by(&first))),
        Primitive::CheckHandle => return Some(sync_objects::check_handle(cx, state, first)),
        Primitive::Pass => once::pass(cx, state, &first),
        Primitive::SemaphoreInit => semaphores::initialize_semaphore(cx, &first, &int(1)),
        Primitive::SemaphoreTake if semaphores::is_binary_semaphore(cx, &first) => {
            let plain = Taking { protocol: Int::constant(WIDE, 0), ..taking(Mode::Exclusive, int(1).may_be_nonzero()) };
            locks::lock(cx, state, &first, &plain)
        }
        Primitive::SemaphoreTake if int(1).may_be_nonzero() => {
            cx.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Post));
            let subject = "a semaphore that is not shown to be a mutex is posted in time, unless a mutex holds up \
                           each thread that posts it";
            cx.assume(AssumptionKind::Model, subject)
        }
        Primitive::SemaphoreTake => {}
        Primitive::SemaphoreGive => semaphores::give_semaphore(cx, state, &first),
        Primitive::Meet => cx.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Arrival)),
        Primitive::WaitFor => cx.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Post)),
        Primitive::WaitForEver => cx.record_wait(state, Awaited::Never),
        Primitive::Wake => cx.record_event(state, EventKind::Posts(Mutex::named_by(&first))),
        Primitive::Block => holds::wait(cx, state),
        Primitive::SetPriority => schedule::set_priority(
            cx,
            state,
            &first,
            schedule::priority_of(cx, &int(1), Level::Task, int(2).may_be_zero()),
        ),
        Primitive::BorrowPriority => schedule::borrow_priority(cx, state, &int(0)),
        Primitive::ReturnPriority => schedule::return_priority(cx, state),
        Primitive::IsShared => return Some(wide(views::may_be_shared(cx, state, &first).into())),
        Primitive::Suspend => schedule::suspend(cx, &first),
        Primitive::Slice => schedule::slice(cx, &first),
        Primitive::ForbidReturn => schedule::forbid_return(cx, &first),
        Primitive::EndFrames => stack::end_frames(cx, state),
        _ => return run_object_primitive(cx, primitive, state, arguments),
    }
    Some(wide(0))
}

fn run_object_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    let first = arguments.first().map_or_else(|| wide(0), |first| numbers::pointer(cx, first));
    match primitive {
        Primitive::SetUpObject => {
            sync_objects::set_up_object(cx, state, &first, numbers::byte_count(cx, &arguments[1]), &arguments[2])?
        }
        Primitive::OperateOn => {
            return sync_objects::operate_on_object(
                cx,
                state,
                &first,
                arguments.get(1).map(|bytes| numbers::byte_count(cx, bytes)),
            );
        }
        Primitive::MayHaveJoined => return Some(wide(claims::may_have_joined(state, &first).into())),
        Primitive::HoldsTwice => return Some(holds::holds_twice(state, &first).into()),
        Primitive::MayBeAbandoned => return Some(wide(locks::may_be_abandoned(cx, &first).into())),
        Primitive::StartUnwinding => locks::abandon_holds(cx, state, Tenure::UntilUnwinding),
        Primitive::ClaimThread => claims::claim_thread(cx, state, &first, arguments[1].as_int().may_be_nonzero()),
        Primitive::ReferToThread => claims::refer_to_thread(cx, state, &first),
        Primitive::ReadBehindWriters => cx.record_event(state, EventKind::ReadsBehindWriters(Mutex::named_by(&first))),
        Primitive::WaitWith => {
            let (condition, mutex) = (Mutex::named_by(&first), Mutex::named_by(&numbers::pointer(cx, &arguments[1])));
            cx.record_event(state, EventKind::WaitsWith { condition, mutex })
        }
        _ => return run_interrupt_primitive(cx, primitive, state, arguments),
    }
    Some(wide(0))
}

fn run_interrupt_primitive(
    cx: &mut Context,
    primitive: Primitive,
    state: &mut State,
    arguments: &[Value],
) -> Option<Value> {
    let int = |index: usize| arguments[index].as_int();
    let lines = || LineBits { first: int(0), bits: int(1) };
    match primitive {
        Primitive::InHandler => return Some(wide(handlers::is_handler(cx).into())),
        Primitive::InterruptsAreMasked => return Some(masks::is_masked(cx, state, Lock::INTERRUPT_MASK).into()),
        Primitive::FaultsAreMasked => return Some(masks::is_masked(cx, state, Lock::FAULT_MASK).into()),
        Primitive::HasThreshold => return Some(masks::is_masked(cx, state, Lock::THRESHOLD).into()),
        Primitive::EnterHandler => handlers::enter_handler(cx, state, &int(0), &int(1)),
        Primitive::MaskInterrupts => {
            masks::set_mask(cx, state, Lock::INTERRUPT_MASK, &int(0));
            if int(0).may_be_zero() {
                handlers::after_unmasking(cx, state);
            }
        }
        Primitive::MaskFaults => masks::set_mask(cx, state, Lock::FAULT_MASK, &int(0)),
        Primitive::LockPreemption => masks::set_mask(cx, state, Lock::PREEMPTION, &int(0)),
        Primitive::SetThreshold => masks::set_threshold(cx, state, Some(&int(0)), false),
        Primitive::RaiseThreshold => masks::set_threshold(cx, state, Some(&int(0)), true),
        Primitive::ClearThreshold => masks::set_threshold(cx, state, None, false),
        Primitive::StartHandlers => handlers::start_handlers(cx, state, (!arguments.is_empty()).then(lines).as_ref()),
        Primitive::EnableLines => {
            handlers::note_enabled_lines(cx, state, &lines());
            handlers::enable_lines(cx, state, &lines());
        }
        Primitive::DisableLines => handlers::disable_lines(cx, state, &lines()),
        _ => return bytes::run_byte_primitive(cx, primitive, state, arguments),
    }
    Some(wide(0))
}

fn launch_of(cx: &Context, primitive: Primitive, arguments: &[Value]) -> Launch {
    let int = |index: usize| arguments[index].as_int();
    let priority = match (primitive, arguments.len()) {
        (Primitive::DeclareInterrupt | Primitive::SpawnInterrupt, _) => {
            schedule::priority_of(cx, &int(1), Level::Interrupt, false)
        }
        (Primitive::DeclareThread | Primitive::SpawnTask, _) => {
            schedule::priority_of(cx, &int(2), Level::Task, int(3).may_be_zero())
        }
        (_, 6) => schedule::priority_of(cx, &int(4), Level::Task, int(5).may_be_zero()),
        _ => Priority::UNKNOWN,
    };
    let stores_handle = primitive == Primitive::Spawn && arguments.len() >= 4;
    Launch {
        function: numbers::pointer(cx, &arguments[0]),
        argument: numbers::pointer(cx, &arguments[1]),
        others: match primitive {
            Primitive::SpawnMany => arguments[2..].iter().map(|other| numbers::pointer(cx, other)).collect(),
            _ => Vec::new(),
        },
        handle: stores_handle
            .then(|| (numbers::pointer(cx, &arguments[2]), numbers::byte_count(cx, &arguments[3]).min)),
        priority,
        many: primitive == Primitive::SpawnMany,
        is_deferred: matches!(primitive, Primitive::DeclareThread | Primitive::DeclareInterrupt),
        is_punctual: primitive == Primitive::DeclareInterrupt
            || primitive == Primitive::DeclareThread && arguments.len() == 5 && !int(4).may_be_zero(),
        activation: match primitive {
            Primitive::DeclareInterrupt | Primitive::SpawnInterrupt => Activation::Interrupt,
            Primitive::SpawnTask if int(4).may_be_nonzero() => Activation::Periodic,
            _ => Activation::Once,
        },
    }
}

fn call_for_each_object<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    function: &Value,
    pointer: &Value,
) -> Endings {
    let objects = pointer.targets.addresses().map(|(object, offsets)| Value {
        targets: pointer.targets.renamed(*object, *object),
        ..Value::empty(offsets.bits())
    });
    let numbers = Some(pointer.number_bits().without(0)).filter(|numbers| !numbers.is_empty());
    let mut endings = Endings::returning(state.clone(), wide(0));
    for one in objects.chain(numbers.map(Value::from)) {
        endings.append(call_from_model(cx, driver, state.clone(), &[function.clone(), one]));
    }
    endings[Ending::Return] =
        partition::joined(cx, endings.take(Ending::Return).into_iter().map(|path| Path::with(path.state, wide(0))));
    endings
}

fn call_from_model<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    arguments: &[Value],
) -> Endings {
    let (callee, given) = (numbers::pointer(cx, &arguments[0]), &arguments[1..]);
    let as_pointers =
        Invocation::by_model(given.iter().map(|value| numbers::pointer(cx, value).into()).collect(), Type::Int(WIDE));
    let (functions, is_unknown) = callees::callees(cx, &callee, &as_pointers);
    let mut endings = if is_unknown {
        unknown::call_invalid_address(cx, driver, state.clone(), &as_pointers)
    } else {
        Endings::default()
    };
    for function in functions {
        let (signature, definition) =
            (&cx.program.functions[function].signature, &cx.program.functions[function].definition);
        let invocation = match definition {
            Definition::Body(_) => {
                let typed: Vec<Datum> = given
                    .iter()
                    .zip(&signature.parameters)
                    .map(|(value, ty)| numbers::narrowed(cx, value, *ty))
                    .collect();
                Invocation::by_model(typed, signature.result)
            }
            _ => Invocation::by_model(as_pointers.arguments.clone(), signature.result),
        };
        let mut called = driver.call(cx, state.clone(), function, &invocation);
        for Path { state, values } in called.paths_mut() {
            state.settle([]);
            if values[0].scalar().is_empty() || matches!(values[0], Datum::Bytes(_)) {
                values[0] = Value::any(cx.pointer_bits).into();
            }
        }
        endings.append(called);
    }
    endings
}
