//! The dispatch over primitives.

use super::arguments::Passed;
use super::contract::Run;
use super::numbers::{self, WIDE, wide, widened};
use crate::domain::{Float, FloatFormat, Int, ObjectId, Value};
use crate::finding::AssumptionKind;
use crate::interpret::calls::Invocation;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::threads::{Launch, LineBits, Taking, threads_named_by};
use crate::interpret::{Awaited, EventKind, Interpreter, Need};
use crate::ir::{Definition, Primitive, Type};
use crate::sync::{Activation, Level, Lock, Mode, Mutex, Priority, Tenure};

fn thread_numbers(handle: &Value) -> Value {
    match threads_named_by(handle) {
        Some(threads) => numbers::either(&threads.iter().map(|thread| wide(thread.0.into())).collect::<Vec<_>>()),
        None => numbers::between(0, ObjectId::MAX_THREADS as u64 - 1),
    }
}

impl<'a> Interpreter<'a> {
    /// Each path that comes out has the result on top.
    pub(super) fn run_primitive(
        &mut self,
        run: &mut Run<'_, 'a>,
        primitive: Primitive,
        mut path: Path,
        arguments: &[Value],
    ) -> Vec<Path> {
        if matches!(primitive, Primitive::ReturnPair | Primitive::ReturnOption) {
            let results = match primitive {
                Primitive::ReturnPair => vec![self.pair(arguments, run.invocation.result)],
                _ => self.option_results(&mut path.state, arguments, run.invocation.result).unwrap_or_default(),
            };
            results.into_iter().for_each(|result| self.finish_with(run, path.clone(), result));
            return Vec::new();
        }
        let Path { state, values } = path;
        let variadic = &values[run.variadic.clone()];
        let passed = Passed::new(variadic, run.invocation);
        let is_wide = matches!(primitive, Primitive::WideFormat | Primitive::WideScan);
        let unit = if is_wide { self.program.target.wchar_bytes.into() } else { 1 };
        let mut endings = self.in_new_frame(state, |this, mut state| match primitive {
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
                let length = this.format(&mut state, arguments, passed, unit, &mut run.formatted.borrow_mut());
                length.map(|length| Endings::returning(state, length)).unwrap_or_default()
            }
            Primitive::PrintsNull => Endings::returning(state, wide(run.formatted.borrow().prints_null.into())),
            Primitive::ApartFromArguments => {
                let own = (&this.pointer(&arguments[0]), this.byte_count(&arguments[1]));
                run.formatted
                    .borrow()
                    .areas
                    .iter()
                    .for_each(|(pointer, extent)| this.check_apart(own, (pointer, *extent)));
                Endings::returning(state, wide(0))
            }
            Primitive::IsPaired => {
                let position = arguments[0].as_int().as_unsigned();
                let is_paired = position.is_some_and(|at| this.is_paired(&state, run.invocation, at as usize));
                Endings::returning(state, wide(is_paired.into()))
            }
            Primitive::Scan | Primitive::WideScan => {
                this.scan(state, arguments, passed, unit, &mut run.formatted.borrow_mut())
            }
            _ => this.run_general_primitive(primitive, state, arguments),
        });
        for mut exit in std::mem::take(&mut endings.thread_exits) {
            exit.state.settle([]);
            run.endings.thread_exits.push(exit);
        }
        let (count, mut values) = (endings.returns.len(), Some(values));
        let resume = |(index, Path { state, values: result }): (usize, Path)| {
            let mut path = Path {
                state,
                values: if index + 1 < count { values.clone() } else { values.take() }.unwrap_or_default(),
            };
            path.settle();
            path.values.extend(result);
            path
        };
        endings.returns.into_iter().enumerate().map(resume).collect()
    }

    fn run_general_primitive(&mut self, primitive: Primitive, mut state: State, arguments: &[Value]) -> Endings {
        let pointer = |this: &Self, index: usize| this.pointer(&arguments[index]);
        let mut endings = match primitive {
            Primitive::Call => self.call_from_model(state, arguments),
            Primitive::CallEach => self.call_for_each_object(state, &arguments[0], &pointer(self, 1)),
            Primitive::Clobber => {
                let arguments = arguments.iter().map(|argument| self.pointer(argument).into()).collect();
                self.call_unknown(state, &Invocation::by_model(arguments, Type::Int(WIDE)))
            }
            Primitive::Exit => {
                self.exit_program(state);
                Endings::default()
            }
            Primitive::ExitThread => {
                let mut path = Path::with(state, pointer(self, 0));
                if self.pooling.is_some() {
                    self.pool_what_crosses(&mut path);
                }
                Endings { returns: Vec::new(), thread_exits: vec![path] }
            }
            Primitive::Spawn
            | Primitive::SpawnMany
            | Primitive::SpawnTask
            | Primitive::SpawnInterrupt
            | Primitive::DeclareThread
            | Primitive::DeclareInterrupt => {
                let launch = self.launch_of(primitive, arguments);
                let endings = self.create_thread(state, &launch);
                if primitive == Primitive::SpawnMany {
                    self.note_signal_handlers(&endings);
                }
                endings
            }
            Primitive::IsLocked => self.is_locked(state, &pointer(self, 0)),
            Primitive::SemaphoreIsTaken if self.is_binary_semaphore(&pointer(self, 0)) => {
                self.is_locked(state, &pointer(self, 0))
            }
            Primitive::SemaphoreIsTaken => Endings::returning(state, Value::any(1)),
            _ => {
                let result =
                    self.run_simple_primitive(primitive, &mut state, arguments).filter(|result| !result.is_empty());
                result.map(|result| Endings::returning(state, result)).unwrap_or_default()
            }
        };
        for Path { state, values } in &mut endings.returns {
            state.settle([]);
            values[0] = widened(&values[0].scalar(), false).into();
        }
        endings
    }

    /// One that goes on in one way, or in none.
    fn run_simple_primitive(&mut self, primitive: Primitive, state: &mut State, arguments: &[Value]) -> Option<Value> {
        Some(match primitive {
            Primitive::Any => Value::any(WIDE),
            Primitive::Range => numbers::range(&arguments[0], &arguments[1])?,
            Primitive::Either => numbers::either(arguments),
            Primitive::Min | Primitive::Max => {
                numbers::extreme(&arguments[0], &arguments[1], primitive == Primitive::Max)
            }
            Primitive::Finite => Float::finite(FloatFormat::Quad).into(),
            Primitive::Float => numbers::floats(arguments)[0].1.into(),
            Primitive::SwapBytes => {
                match arguments[1].as_int().as_unsigned().filter(|bytes| (2..=16).contains(bytes)) {
                    Some(bytes) => arguments[0].as_int().resize(bytes as u32 * 8).swap_bytes().resize(WIDE).into(),
                    None => Value::any(WIDE),
                }
            }
            Primitive::ValueCount => wide(arguments[0].as_int().count().min(u64::MAX.into()) as i128),
            Primitive::Stop => return None,
            Primitive::SizedBy | Primitive::LengthOf | Primitive::NarrowsArguments => wide(0),
            Primitive::AllocateOpaque => self.allocate_opaque(state),
            Primitive::OptionCount => wide(self.long_options(state, &self.pointer(&arguments[0]))?.len() as i128),
            Primitive::IsArgumentVector => {
                let object = self.pointer(&arguments[0]).only_address().map(|(object, _)| *object);
                wide((object == Some(ObjectId::ARGUMENT_VECTOR)).into())
            }
            Primitive::Length
            | Primitive::DistanceTo
            | Primitive::CopyString
            | Primitive::WriteString
            | Primitive::CompareStrings
            | Primitive::Inside
            | Primitive::AllocateString => self.run_string_primitive(primitive, state, arguments)?,
            Primitive::AtExit => {
                let (handlers, _) =
                    self.callees(&self.pointer(&arguments[0]), &Invocation::by_model(Vec::new(), Type::Void));
                self.summary.facts.exit_handlers.extend(handlers.into_iter().filter(|_| self.recording));
                wide(0)
            }
            _ => return self.run_thread_primitive(primitive, state, arguments),
        })
    }

    fn run_thread_primitive(&mut self, primitive: Primitive, state: &mut State, arguments: &[Value]) -> Option<Value> {
        let first = arguments.first().map_or_else(|| wide(0), |first| self.pointer(first));
        let int = |index: usize| arguments.get(index).map_or(Int::constant(WIDE, 0), Value::as_int);
        let facts = &self.environment.facts;
        let tenure = if int(3).may_be_zero() { Tenure::ForEver } else { Tenure::UntilEnd };
        let taking =
            |mode, may_wait| Taking { mode, may_wait, is_first: false, protocol: int(1), ceiling: int(2), tenure };
        match primitive {
            Primitive::Join => return self.join(state, &first),
            Primitive::CurrentThread => return Some(self.handle_of(self.thread)),
            Primitive::NextThread => return self.next_thread(&first),
            Primitive::ThreadNumber => return Some(thread_numbers(&first)),
            Primitive::Holds => return Some(self.holds(state, &first).into()),
            Primitive::HoldsExclusively => return Some(self.holds_exclusively(state, &first).into()),
            Primitive::HasPriorities => return Some(wide(self.has_priorities().into())),
            Primitive::OwnPriority => {
                let Priority { low, high, .. } = state.config.priority;
                return numbers::range(&wide(low.number().into()), &wide(high.number().into()));
            }
            Primitive::IsFifo => return Some(wide((!state.config.priority.sliced).into())),
            Primitive::MayBeCancelled => return Some(wide(facts.may_be_cancelled(self.thread).into())),
            Primitive::OutlivesFrames => return Some(wide(self.pooling.is_some().into())),
            Primitive::InSignalHandler => return Some(wide(facts.signal_handlers.contains(&self.thread).into())),
            Primitive::HasPassed => return Some(wide(self.has_passed(state, &first).into())),
            Primitive::Start => {
                self.start_declared_threads(state);
                if int(0).as_unsigned() == Some(0) {
                    return None;
                }
                self.go_on_beside_declared_threads(state);
            }
            Primitive::Cancel => self.cancel(&first),
            Primitive::Restart => self.restart(&first),
            Primitive::Lock => self.lock(state, &first, &taking(Mode::Exclusive, true)),
            Primitive::LockFirst => self.lock_first(state, &first, taking(Mode::Exclusive, true)),
            Primitive::LockShared => self.lock(state, &first, &taking(Mode::Shared, true)),
            Primitive::Take => self.lock(state, &first, &taking(Mode::Exclusive, false)),
            Primitive::TakeShared => self.lock(state, &first, &taking(Mode::Shared, false)),
            Primitive::Unlock => self.unlock(state, &first),
            Primitive::Destroy => self.record_event(state, EventKind::Destroys(Mutex::named_by(&first))),
            Primitive::CheckDestroyed if int(1).may_be_nonzero() => {
                self.record_event(state, EventKind::UsesDestroyed(Mutex::named_by(&first)))
            }
            Primitive::CheckDestroyed => {}
            Primitive::Delete => self.record_event(state, EventKind::Deletes(Mutex::named_by(&first))),
            Primitive::UseDeleted => self.record_event(state, EventKind::UsesDeleted(Mutex::named_by(&first))),
            Primitive::CheckHandle => return Some(self.check_handle(state, first)),
            Primitive::Pass => self.pass(state, &first),
            Primitive::SemaphoreInit => self.initialize_semaphore(&first, &int(1)),
            Primitive::SemaphoreTake if self.is_binary_semaphore(&first) => {
                let plain =
                    Taking { protocol: Int::constant(WIDE, 0), ..taking(Mode::Exclusive, int(1).may_be_nonzero()) };
                self.lock(state, &first, &plain)
            }
            Primitive::SemaphoreTake if int(1).may_be_nonzero() => {
                self.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Post));
                let subject = "a semaphore that is not shown to be a mutex is posted in time, unless a mutex holds up \
                               each thread that posts it";
                self.assume(AssumptionKind::Model, subject)
            }
            Primitive::SemaphoreTake => {}
            Primitive::SemaphoreGive => self.give_semaphore(state, &first),
            Primitive::Meet => self.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Arrival)),
            Primitive::WaitFor => self.record_wait(state, Awaited::Others(Mutex::named_by(&first), Need::Post)),
            Primitive::WaitForEver => self.record_wait(state, Awaited::Never),
            Primitive::Wake => self.record_event(state, EventKind::Posts(Mutex::named_by(&first))),
            Primitive::Block => self.wait(state),
            Primitive::SetPriority => {
                self.set_priority(state, &first, self.priority_of(&int(1), Level::Task, int(2).may_be_zero()))
            }
            Primitive::BorrowPriority => self.borrow_priority(state, &int(0)),
            Primitive::ReturnPriority => self.return_priority(state),
            Primitive::IsShared => return Some(wide(self.may_be_shared(state, &first).into())),
            Primitive::Suspend => self.suspend(&first),
            Primitive::Slice => self.slice(&first),
            Primitive::ForbidReturn => self.forbid_return(&first),
            Primitive::EndFrames => self.end_frames(state),
            _ => return self.run_object_primitive(primitive, state, arguments),
        }
        Some(wide(0))
    }

    fn run_object_primitive(&mut self, primitive: Primitive, state: &mut State, arguments: &[Value]) -> Option<Value> {
        let first = arguments.first().map_or_else(|| wide(0), |first| self.pointer(first));
        match primitive {
            Primitive::SetUpObject => {
                self.set_up_object(state, &first, self.byte_count(&arguments[1]), &arguments[2])?
            }
            Primitive::OperateOn => {
                return self.operate_on_object(state, &first, arguments.get(1).map(|bytes| self.byte_count(bytes)));
            }
            Primitive::MayHaveJoined => return Some(wide(self.may_have_joined(state, &first).into())),
            Primitive::HoldsTwice => return Some(self.holds_twice(state, &first).into()),
            Primitive::MayBeAbandoned => return Some(wide(self.may_be_abandoned(&first).into())),
            Primitive::StartUnwinding => self.abandon_holds(state, Tenure::UntilUnwinding),
            Primitive::ClaimThread => self.claim_thread(state, &first, arguments[1].as_int().may_be_nonzero()),
            Primitive::ReferToThread => self.refer_to_thread(state, &first),
            Primitive::ReadBehindWriters => {
                self.record_event(state, EventKind::ReadsBehindWriters(Mutex::named_by(&first)))
            }
            Primitive::WaitWith => {
                let (condition, mutex) = (Mutex::named_by(&first), Mutex::named_by(&self.pointer(&arguments[1])));
                self.record_event(state, EventKind::WaitsWith { condition, mutex })
            }
            _ => return self.run_interrupt_primitive(primitive, state, arguments),
        }
        Some(wide(0))
    }

    fn run_interrupt_primitive(
        &mut self,
        primitive: Primitive,
        state: &mut State,
        arguments: &[Value],
    ) -> Option<Value> {
        let int = |index: usize| arguments[index].as_int();
        let lines = || LineBits { first: int(0), bits: int(1) };
        match primitive {
            Primitive::InHandler => return Some(wide(self.is_handler().into())),
            Primitive::InterruptsAreMasked => return Some(self.is_masked(state, Lock::INTERRUPT_MASK).into()),
            Primitive::FaultsAreMasked => return Some(self.is_masked(state, Lock::FAULT_MASK).into()),
            Primitive::HasThreshold => return Some(self.is_masked(state, Lock::THRESHOLD).into()),
            Primitive::EnterHandler => self.enter_handler(state, &int(0), &int(1)),
            Primitive::MaskInterrupts => {
                self.set_mask(state, Lock::INTERRUPT_MASK, &int(0));
                if int(0).may_be_zero() {
                    self.after_unmasking(state);
                }
            }
            Primitive::MaskFaults => self.set_mask(state, Lock::FAULT_MASK, &int(0)),
            Primitive::LockPreemption => self.set_mask(state, Lock::PREEMPTION, &int(0)),
            Primitive::SetThreshold => self.set_threshold(state, Some(&int(0)), false),
            Primitive::RaiseThreshold => self.set_threshold(state, Some(&int(0)), true),
            Primitive::ClearThreshold => self.set_threshold(state, None, false),
            Primitive::StartHandlers => self.start_handlers(state, (!arguments.is_empty()).then(lines).as_ref()),
            Primitive::EnableLines => {
                self.note_enabled_lines(state, &lines());
                self.enable_lines(state, &lines());
            }
            Primitive::DisableLines => self.disable_lines(state, &lines()),
            _ => return self.run_byte_primitive(primitive, state, arguments),
        }
        Some(wide(0))
    }

    fn launch_of(&self, primitive: Primitive, arguments: &[Value]) -> Launch {
        let int = |index: usize| arguments[index].as_int();
        let priority = match (primitive, arguments.len()) {
            (Primitive::DeclareInterrupt | Primitive::SpawnInterrupt, _) => {
                self.priority_of(&int(1), Level::Interrupt, false)
            }
            (Primitive::DeclareThread | Primitive::SpawnTask, _) => {
                self.priority_of(&int(2), Level::Task, int(3).may_be_zero())
            }
            (_, 6) => self.priority_of(&int(4), Level::Task, int(5).may_be_zero()),
            _ => Priority::UNKNOWN,
        };
        let stores_handle = primitive == Primitive::Spawn && arguments.len() >= 4;
        Launch {
            function: self.pointer(&arguments[0]),
            argument: self.pointer(&arguments[1]),
            others: match primitive {
                Primitive::SpawnMany => arguments[2..].iter().map(|other| self.pointer(other)).collect(),
                _ => Vec::new(),
            },
            handle: stores_handle.then(|| (self.pointer(&arguments[2]), self.byte_count(&arguments[3]).min)),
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

    fn call_for_each_object(&mut self, state: State, function: &Value, pointer: &Value) -> Endings {
        let objects = pointer.targets.addresses().map(|(object, offsets)| Value {
            targets: pointer.targets.renamed(*object, *object),
            ..Value::empty(offsets.bits())
        });
        let numbers = Some(pointer.number_bits().without(0)).filter(|numbers| !numbers.is_empty());
        let mut endings = Endings::returning(state.clone(), wide(0));
        for one in objects.chain(numbers.map(Value::from)) {
            endings.append(self.call_from_model(state.clone(), &[function.clone(), one]));
        }
        endings.returns = self.joined(endings.returns.into_iter().map(|path| Path::with(path.state, wide(0))));
        endings
    }

    fn call_from_model(&mut self, state: State, arguments: &[Value]) -> Endings {
        let (callee, given) = (self.pointer(&arguments[0]), &arguments[1..]);
        let as_pointers =
            Invocation::by_model(given.iter().map(|value| self.pointer(value).into()).collect(), Type::Int(WIDE));
        let (functions, is_unknown) = self.callees(&callee, &as_pointers);
        let mut endings =
            if is_unknown { self.call_invalid_address(state.clone(), &as_pointers) } else { Endings::default() };
        for function in functions {
            let (signature, definition) =
                (&self.program.functions[function].signature, &self.program.functions[function].definition);
            let invocation = match definition {
                Definition::Body(_) => {
                    let typed: Vec<Datum> =
                        given.iter().zip(&signature.parameters).map(|(value, ty)| self.narrowed(value, *ty)).collect();
                    Invocation::by_model(typed, signature.result)
                }
                _ => Invocation::by_model(as_pointers.arguments.clone(), signature.result),
            };
            let mut called = self.call_function(state.clone(), function, &invocation);
            for Path { state, values } in called.paths_mut() {
                state.settle([]);
                if values[0].scalar().is_empty() || matches!(values[0], Datum::Bytes(_)) {
                    values[0] = Value::any(self.pointer_bits).into();
                }
            }
            endings.append(called);
        }
        endings
    }
}
