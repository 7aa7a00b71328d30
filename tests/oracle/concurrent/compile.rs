//! Compiles a program for a stack machine, evaluating operands in the order that clang does.

use rustc_hash::FxHashMap;

use super::ast::*;
use super::code::{Code, Instruction, Op, UNWIND};
use super::state::{Address, CANCELLED, Life, Memory, State, Value, ZERO};

pub fn compile(program: &Program) -> Code {
    let mut compiler = Compiler { api: program.api, ..Compiler::default() };
    program.globals.iter().for_each(|global| compiler.global(global));
    let unwind = [Op::HasCleanup, Op::JumpIfZero(UNWIND + 5), Op::PopCleanup { runs: true }, Op::Pop, Op::Jump(UNWIND)];
    unwind.into_iter().chain([Op::ExitThread]).for_each(|op| compiler.emit(op));
    program.functions.iter().for_each(|function| compiler.function(function));
    mark_live_registers(&mut compiler.instructions);
    let Compiler { mut instructions, memory, has_relaxed_atomics, is_partial, api, protocols, once_controls, .. } =
        compiler;
    let thread_locals: Vec<_> = compiler.thread_locals.iter().map(|&(_, initial)| initial).collect();
    let mut start = State { memory, ..State::default() };
    start.add_thread(compiler.entries["main"], &[], &thread_locals).expect("there is room for one thread");
    let has_cancellation = instructions.iter().any(|instruction| instruction.op == Op::Cancel);
    // A step that does nothing would still multiply the states.
    for (next, instruction) in (1..).zip(&mut instructions) {
        if instruction.op == Op::TestCancel && !has_cancellation {
            instruction.op = Op::Jump(next);
        }
    }
    Code {
        instructions,
        start,
        has_relaxed_atomics,
        is_partial,
        api,
        has_cancellation,
        thread_locals,
        once_controls,
        protocols,
    }
}

fn mark_live_registers(instructions: &mut [Instruction]) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for index in (0..instructions.len()).rev() {
            let live_at = |index: usize| instructions[index].live;
            let live = match instructions[index].op {
                Op::Return | Op::ExitThread | Op::ExitProgram => 0,
                Op::Jump(target) => live_at(target.into()),
                Op::JumpIfZero(target) => live_at(target.into()) | live_at(index + 1),
                Op::Get(register) => live_at(index + 1) | 1 << register,
                Op::Set(register) => live_at(index + 1) & !(1 << register),
                _ => live_at(index + 1),
            };
            changed |= std::mem::replace(&mut instructions[index].live, live) != live;
        }
    }
}

fn offset_of(field: Field) -> u8 {
    Field::ALL.iter().take_while(|&&other| other != field).map(|other| other.ty().cells() as u8).sum()
}

fn is_structure(ty: Type) -> bool {
    matches!(ty, Type::Node | Type::Array(Type::Node, _))
}

#[derive(Default)]
struct Compiler<'a> {
    instructions: Vec<Instruction>,
    memory: Memory,
    globals: FxHashMap<&'a str, Address>,
    thread_locals: Vec<(&'a str, i32)>,
    once_controls: Vec<Value>,
    entries: FxHashMap<&'a str, u16>,
    /// That of a stack variable holds its address.
    registers: FxHashMap<&'a str, u8>,
    /// How the current function returns.
    epilogue: &'static [Op],
    line: u32,
    has_relaxed_atomics: bool,
    is_partial: bool,
    api: Api,
    protocols: Vec<(Value, Protocol)>,
}

impl<'a> Compiler<'a> {
    fn global(&mut self, global: &'a Variable) {
        let initial = match &global.storage {
            Storage::Global(initial) => initial,
            Storage::ThreadLocal(initial) => return self.thread_locals.push((&global.name, *initial)),
            _ => unreachable!("{} is not global", global.name),
        };
        let start = self.memory.allocate(global.ty.cells() as u8, is_structure(global.ty), Life::Static, ZERO);
        let start = start.expect("there is room for the globals");
        self.globals.insert(&global.name, start);
        self.once_controls.extend((global.ty == Type::Once).then_some(Value::Address(start)));
        for (cell, constant) in (0..).zip(initial) {
            let value = match constant {
                Expr::Int(value) => Value::Int(*value),
                Expr::Address(place) => Value::Address(self.constant_address(place)),
                _ => panic!("{constant} is not constant"),
            };
            self.memory.store(Value::Address(Address { cell, ..start }), value).expect("a global is alive");
        }
    }

    fn constant_address(&self, place: &Place) -> Address {
        let (base, offset) = match place {
            Place::Variable(variable) => return self.globals[&*variable.name],
            Place::Field(base, field) => (base, offset_of(*field)),
            Place::Element(base, index) => match **index {
                Expr::Int(index) => (base, index as u8 * place.ty().cells() as u8),
                _ => panic!("{index} is not constant"),
            },
            Place::Target(_) => panic!("{place} is not constant"),
        };
        let base = self.constant_address(base);
        Address { cell: base.cell + offset, ..base }
    }

    fn function(&mut self, function: &'a Function) {
        self.entries.insert(&function.name, self.here());
        self.registers = function.parameters.iter().chain(&function.locals).map(|it| &*it.name).zip(0..).collect();
        assert!(self.registers.len() <= u128::BITS as usize, "{} has too many locals", function.name);
        self.emit(Op::Enter(self.registers.len() as u8));
        self.epilogue = &[Op::Return];
        for local in function.locals.iter().filter(|local| local.storage == Storage::Stack) {
            self.allocate(local.ty, false, Value::Undefined);
            self.emit(Op::Set(self.registers[&*local.name]));
            self.epilogue = &[Op::EndFrame, Op::Return];
        }
        if function.name == "main" {
            self.epilogue = &[Op::ExitProgram];
        } else if function.returns == VOID_POINTER && !self.thread_locals.is_empty() {
            self.epilogue = &[Op::ExitThread];
        }
        self.block(&function.body);
        self.action(&Action::Return(0.into()));
    }

    fn here(&self) -> u16 {
        self.instructions.len() as u16
    }

    fn emit(&mut self, op: Op) {
        self.instructions.push(Instruction { op, line: self.line, registers: self.registers.len() as u8, live: 0 });
    }

    fn allocate(&mut self, ty: Type, heap: bool, fill: Value) {
        self.emit(Op::Allocate { cells: ty.cells() as u8, structure: is_structure(ty), heap, fill });
    }

    fn branch(&mut self, condition: &Expr, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        self.expr(condition);
        self.branch_on_top(yes, no);
    }

    fn branch_on_top(&mut self, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        let fork = self.instructions.len();
        self.emit(Op::JumpIfZero(0));
        yes(self);
        let skip = self.instructions.len();
        self.emit(Op::Jump(0));
        self.instructions[fork].op = Op::JumpIfZero(self.here());
        no(self);
        self.instructions[skip].op = Op::Jump(self.here());
    }

    fn block(&mut self, block: &Block) {
        for statement in block {
            self.line = statement.line;
            self.action(&statement.action);
        }
    }

    fn action(&mut self, action: &Action) {
        match action {
            Action::Assign(place, value) => {
                self.expr(value);
                self.store(place);
            }
            Action::Evaluate(value) => self.on_value(value, Op::Pop),
            Action::Probe(value) => self.on_value(value, Op::Probe),
            Action::Assert(condition) => self.on_value(condition, Op::Assert),
            Action::If(condition, yes, no) => self.branch(condition, |this| this.block(yes), |this| this.block(no)),
            Action::While(condition, body) => {
                let head = self.here();
                let repeat = |this: &mut Self| {
                    this.block(body);
                    this.emit(Op::Jump(head));
                };
                self.branch(condition, repeat, |_| {});
            }
            Action::Return(value) => {
                self.expr(value);
                self.epilogue.iter().for_each(|&op| self.emit(op));
            }
            Action::Start | Action::ExitThread => self.on_value(&0.into(), Op::Jump(UNWIND)),
            Action::Fill { array, source } => {
                for index in 0..array.ty().cells() as i32 {
                    let value = source.as_ref().map_or(Expr::Int(0), |source| Expr::Load(source.at(index)));
                    self.action(&Action::Assign(array.at(index), value));
                }
            }
            Action::Free(pointer) => self.on_value(pointer, Op::Free),
            Action::InitMutex(mutex) => self.on_place(mutex, Op::InitMutex),
            Action::DestroyMutex(mutex) => self.on_place(mutex, Op::DestroyMutex),
            Action::Lock(mutex) => self.on_place(mutex, Op::Lock),
            Action::Unlock(mutex) => self.on_place(mutex, Op::Unlock),
            // POSIX lets a wait end at any time, so a signal adds no behaviour.
            Action::Wait { mutex, .. } => {
                self.on_place(mutex, Op::Duplicate);
                self.emit(Op::Unlock);
                if self.api != Api::Pthreads {
                    self.emit(Op::Sleep);
                }
                self.emit(Op::Lock);
                if self.api == Api::Pthreads {
                    self.emit(Op::TestCancel);
                }
            }
            Action::Broadcast(_) => {}
            Action::Create { handle, routine, argument } => {
                self.expr(routine);
                self.on_value(argument, Op::Create);
                self.store(handle);
            }
            Action::Join { handle, result } => {
                self.on_value(&handle.into(), Op::Join);
                self.store_or_drop(result.as_ref());
            }
            Action::Once { control, routine } => {
                self.on_place(control, Op::BeginOnce);
                let run = |this: &mut Self| {
                    this.action(&call(routine, Vec::new()).action);
                    this.on_place(control, Op::EndOnce);
                };
                self.branch_on_top(run, |_| {});
            }
            Action::Cancel(thread) => self.on_value(thread, Op::Cancel),
            Action::TestCancel => self.emit(Op::TestCancel),
            Action::SetCancellation(mode, begins) => {
                self.emit(Op::SetCancellation(if *begins { *mode } else { Cancellation::Deferred }));
            }
            Action::WithCleanup { routine, argument, body, runs } => {
                self.on_value(argument, Op::PushCleanup(self.entries[&**routine]));
                self.block(body);
                self.emit(Op::PopCleanup { runs: *runs });
                self.emit(Op::Pop);
            }
            Action::Handle(handler, times) => self.emit(Op::Handle(self.entries[&**handler], *times)),
            Action::Hang => self.emit(Op::Hang),
            Action::Declare(name, task, handle) => {
                self.emit(Op::Declare { entry: self.entries[&**name], task: *task });
                self.store_or_drop(handle.as_ref());
            }
            Action::SetPriority(thread, priority) => self.on_value(thread, Op::SetPriority(*priority)),
            Action::SetProtocol(mutex, it) => self.protocols.push((Value::Address(self.constant_address(mutex)), *it)),
            Action::Sleep => self.emit(Op::Sleep),
            Action::Mask(masked) => self.emit(Op::Mask(*masked)),
            Action::Require(place) => self.on_place(place, Op::Require),
            Action::Prefetch { register, from } => {
                self.on_place(from, Op::Prefetch);
                self.store(register);
            }
        }
    }

    fn on_value(&mut self, value: &Expr, op: Op) {
        self.expr(value);
        self.emit(op);
    }

    fn on_place(&mut self, place: &Place, op: Op) {
        self.address(place, true);
        self.emit(op);
    }

    fn register(&self, place: &Place) -> Option<u8> {
        place.fixed_in().filter(|_| place.is_register()).map(|variable| self.registers[&*variable.name])
    }

    fn store(&mut self, place: &Place) {
        match self.register(place) {
            Some(register) => self.emit(Op::Set(register)),
            None => self.on_place(place, Op::Store),
        }
    }

    fn store_or_drop(&mut self, place: Option<&Place>) {
        match place {
            Some(place) => self.store(place),
            None => self.emit(Op::Pop),
        }
    }

    fn load(&mut self, place: &Place) {
        match self.register(place) {
            Some(register) => self.emit(Op::Get(register)),
            None => self.on_place(place, Op::Load),
        }
    }

    fn address(&mut self, place: &Place, accessed: bool) {
        match place {
            Place::Variable(variable) => self.emit(match variable.storage {
                Storage::Global(_) => Op::Push(Value::Address(self.globals[&*variable.name])),
                Storage::ThreadLocal(_) => Op::ThreadLocal(
                    self.thread_locals.iter().take_while(|(name, _)| *name != variable.name).count() as u8,
                ),
                Storage::Stack => Op::Get(self.registers[&*variable.name]),
                Storage::Register => panic!("{} has no address", variable.name),
            }),
            Place::Target(pointer) => self.load(pointer),
            Place::Field(base, field) => {
                self.address(base, accessed);
                self.emit(Op::Field { offset: offset_of(*field), accessed });
            }
            Place::Element(base, index) => {
                let length = if let Type::Array(_, length) = base.ty() { Some(length as u8) } else { None };
                match length {
                    Some(_) => self.address(base, accessed),
                    None => self.load(base),
                }
                self.on_value(index, Op::Index { length, stride: place.ty().cells() as u8, accessed });
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Int(value) => self.emit(Op::Push(Value::Int(*value))),
            Expr::Any(low, high) => self.emit(Op::Choose(*low, *high)),
            Expr::Unknown(value) => {
                self.is_partial = true;
                self.emit(Op::Push(Value::Int(*value)));
            }
            Expr::Function(name) => self.emit(Op::Push(Value::Code(self.entries[&**name]))),
            Expr::Load(place) => self.load(place),
            Expr::Address(place) => self.address(place, false),
            Expr::Binary(operator, left, right) => {
                self.expr(left);
                self.on_value(right, Op::Binary(*operator));
            }
            Expr::Select(condition, yes, no) => self.branch(condition, |this| this.expr(yes), |this| this.expr(no)),
            Expr::Call(name, arguments) => {
                arguments.iter().for_each(|argument| self.expr(argument));
                self.emit(Op::Call { entry: self.entries[&**name], arguments: arguments.len() as u8 });
            }
            Expr::Allocate { ty, zeroed } => {
                let fill = if *zeroed { ZERO } else { Value::Undefined };
                self.branch(&MAYBE, |this| this.allocate(*ty, true, fill), |this| this.emit(Op::Push(ZERO)));
            }
            Expr::TryLock(mutex) => self.on_place(mutex, Op::TryLock),
            Expr::IsLocked(mutex) => self.on_place(mutex, Op::IsLocked),
            Expr::Primitive(operation, object) => {
                self.on_place(object, Op::Primitive(*operation));
                if *operation == Primitive::Meet {
                    self.on_place(object, Op::Leave);
                }
            }
            Expr::OwnHandle => self.emit(Op::OwnHandle),
            Expr::Cancelled => self.emit(Op::Push(CANCELLED)),
            Expr::Atomic(operation, place, order) => {
                self.has_relaxed_atomics |= *order == Order::Relaxed;
                self.on_place(place, Op::Atomic(*operation, *order));
            }
        }
    }
}
