//! Compiles a program for a stack machine, evaluating operands in the order that clang does.

use rustc_hash::FxHashMap;

use super::ast::*;
use super::state::{Address, Life, Memory, State, Thread, Value, ZERO};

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
    Lock,
    TryLock,
    Unlock,
    IsLocked,
    Declare {
        entry: u16,
        task: Task,
    },
    Sleep,
    Mask(bool),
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

pub struct Code {
    pub instructions: Vec<Instruction>,
    pub start: State,
    pub has_relaxed_atomics: bool,
    pub api: Api,
    /// With the address of each mutex.
    pub protocols: Vec<(Value, Protocol)>,
}

impl Code {
    pub fn protocol(&self, mutex: Value) -> Protocol {
        self.protocols.iter().find(|(other, _)| *other == mutex).map_or(Protocol::Plain, |&(_, protocol)| protocol)
    }
}

pub fn compile(program: &Program) -> Code {
    let mut compiler = Compiler { api: program.api, ..Compiler::default() };
    program.globals.iter().for_each(|global| compiler.global(global));
    program.functions.iter().for_each(|function| compiler.function(function));
    mark_live_registers(&mut compiler.instructions);
    let start = State { threads: vec![Thread::new(compiler.entries["main"], &[])], memory: compiler.memory };
    let Compiler { instructions, has_relaxed_atomics, api, protocols, .. } = compiler;
    Code { instructions, start, has_relaxed_atomics, api, protocols }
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
    entries: FxHashMap<&'a str, u16>,
    /// That of a stack variable holds its address.
    registers: FxHashMap<&'a str, u8>,
    /// How the current function returns.
    epilogue: &'static [Op],
    line: u32,
    has_relaxed_atomics: bool,
    api: Api,
    protocols: Vec<(Value, Protocol)>,
}

impl<'a> Compiler<'a> {
    fn global(&mut self, global: &'a Variable) {
        let Storage::Global(initial) = &global.storage else { unreachable!("{} is not global", global.name) };
        let start = self.memory.allocate(global.ty.cells() as u8, is_structure(global.ty), Life::Static, ZERO);
        let start = start.expect("there is room for the globals");
        self.globals.insert(&global.name, start);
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
            Action::Start | Action::ExitThread => self.emit(Op::ExitThread),
            Action::Fill { array, source } => {
                for index in 0..array.ty().cells() as i32 {
                    let value = source.as_ref().map_or(Expr::Int(0), |source| Expr::Load(source.at(index)));
                    self.action(&Action::Assign(array.at(index), value));
                }
            }
            Action::Free(pointer) => self.on_value(pointer, Op::Free),
            Action::InitMutex(mutex) => self.on_place(mutex, Op::InitMutex),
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
            }
            Action::Broadcast(_) => {}
            Action::Create { handle, routine, argument } => {
                self.expr(routine);
                self.expr(argument);
                self.on_place(handle, Op::Create);
            }
            Action::Join { handle, result } => {
                self.on_value(&handle.into(), Op::Join);
                match result {
                    Some(result) => self.store(result),
                    None => self.emit(Op::Pop),
                }
            }
            Action::Declare(name, task) => self.emit(Op::Declare { entry: self.entries[&**name], task: *task }),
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
            Expr::Atomic(operation, place, order) => {
                self.has_relaxed_atomics |= *order == Order::Relaxed;
                self.on_place(place, Op::Atomic(*operation, *order));
            }
        }
    }
}
