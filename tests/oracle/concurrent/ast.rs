//! The subset of C that concurrent programs are written in, with short ways to build it.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Int,
    Atomic,
    Mutex,
    RecursiveMutex,
    ReadWriteLock,
    /// An `atomic_flag` that is used as a lock, and in no other way.
    SpinFlag,
    Semaphore,
    Barrier,
    Once,
    Condition,
    Thread,
    /// The one structure. See `Field`.
    Node,
    Pointer(&'static Type),
    Array(&'static Type, usize),
}

pub const INT_POINTER: Type = Type::Pointer(&Type::Int);
pub const MUTEX_POINTER: Type = Type::Pointer(&Type::Mutex);
pub const NODE_POINTER: Type = Type::Pointer(&Type::Node);
pub const VOID_POINTER: Type = Type::Pointer(&Type::Void);

impl Type {
    /// How many scalars it holds.
    pub fn cells(self) -> usize {
        match self {
            Type::Node => Field::ALL.iter().map(|field| field.ty().cells()).sum(),
            Type::Array(element, length) => element.cells() * length,
            _ => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Value,
    Items,
    Next,
    Lock,
}

impl Field {
    pub const ALL: [Field; 4] = [Field::Value, Field::Items, Field::Next, Field::Lock];

    pub fn ty(self) -> Type {
        match self {
            Field::Value => Type::Int,
            Field::Items => Type::Array(&Type::Int, 2),
            Field::Next => NODE_POINTER,
            Field::Lock => Type::Mutex,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Storage {
    /// With the constants that its first cells start from. The others start from zero.
    Global(Vec<Expr>),
    /// An `int` of which each thread has its own, with the value that it starts from.
    ThreadLocal(i32),
    /// A local whose address may be taken.
    Stack,
    /// A scalar local whose address is never taken.
    Register,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Variable {
    /// Unique in the program.
    pub name: String,
    pub ty: Type,
    pub storage: Storage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Variable(Rc<Variable>),
    /// What the pointer in this place points to.
    Target(Box<Place>),
    /// Of an array, or counted from a pointer.
    Element(Box<Place>, Box<Expr>),
    Field(Box<Place>, Field),
}

impl Place {
    pub fn ty(&self) -> Type {
        match self {
            Place::Variable(variable) => variable.ty,
            Place::Field(_, field) => field.ty(),
            Place::Target(base) | Place::Element(base, _) => match base.ty() {
                Type::Pointer(inner) | Type::Array(inner, _) => *inner,
                other => panic!("{other:?} is no pointer or array"),
            },
        }
    }

    pub fn is_register(&self) -> bool {
        matches!(self, Place::Variable(variable) if variable.storage == Storage::Register)
    }

    /// The variable that it lies in, if its address is the same in every execution.
    pub fn fixed_in(&self) -> Option<&Variable> {
        match self {
            Place::Variable(variable) => Some(variable),
            Place::Field(base, _) => base.fixed_in(),
            Place::Element(base, index) => match (base.ty(), &**index) {
                (Type::Array(_, length), &Expr::Int(index)) if (0..length as i32).contains(&index) => base.fixed_in(),
                _ => None,
            },
            Place::Target(_) => None,
        }
    }

    pub fn target(&self) -> Place {
        Place::Target(Box::new(self.clone()))
    }

    pub fn at(&self, index: impl Into<Expr>) -> Place {
        Place::Element(Box::new(self.clone()), Box::new(index.into()))
    }

    pub fn field(&self, field: Field) -> Place {
        Place::Field(Box::new(self.clone()), field)
    }

    pub fn address(&self) -> Expr {
        Expr::Address(self.clone())
    }

    pub fn set(&self, value: impl Into<Expr>) -> Statement {
        Action::Assign(self.clone(), value.into()).into()
    }

    pub fn atomically(&self, operation: Atomic, order: Order) -> Expr {
        Expr::Atomic(operation, self.clone(), order)
    }

    pub fn result_of(&self, operation: Primitive) -> Expr {
        Expr::Primitive(operation, self.clone())
    }

    pub fn apply(&self, operation: Primitive) -> Statement {
        Action::Evaluate(self.result_of(operation)).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atomic {
    Load,
    Store(i32),
    Exchange(i32),
    Add(i32),
    /// Gives whether it found the first value, and so stored the second.
    CompareExchange(i32, i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Relaxed,
    Acquire,
    Release,
    Sequential,
}

/// An operation on a synchronization object other than a plain mutex. One that is tried gives zero if it succeeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// Of a recursive mutex, or of a semaphore or a barrier with its count.
    Initialize(i32),
    Wait,
    TryWait,
    Post,
    ReadLock,
    TryReadLock,
    WriteLock,
    TryWriteLock,
    /// Takes a recursive mutex.
    Enter,
    /// Takes a spin flag.
    Spin,
    /// Gives up a read-write lock, a recursive mutex or a spin flag.
    Release,
    /// At a barrier. It gives -1 to the last thread.
    Meet,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cancellation {
    Deferred,
    Disabled,
    Asynchronous,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// Zero is also the null pointer.
    Int(i32),
    /// Any value between these two.
    Any(i32, i32),
    /// To the analyzer, any value from 1 to `LARGEST_UNKNOWN`. Only this one is explored.
    Unknown(i32),
    Function(String),
    Load(Place),
    Address(Place),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Select(Box<Expr>, Box<Expr>, Box<Expr>),
    Call(String, Vec<Expr>),
    /// May fail.
    Allocate {
        ty: Type,
        zeroed: bool,
    },
    /// Zero if it took the mutex.
    TryLock(Place),
    IsLocked(Place),
    Atomic(Atomic, Place, Order),
    Primitive(Primitive, Place),
    OwnHandle,
    /// The result of a thread that was cancelled.
    Cancelled,
}

impl From<i32> for Expr {
    fn from(value: i32) -> Expr {
        Expr::Int(value)
    }
}

impl From<&Place> for Expr {
    fn from(place: &Place) -> Expr {
        Expr::Load(place.clone())
    }
}

pub fn binary(left: impl Into<Expr>, operator: Operator, right: impl Into<Expr>) -> Expr {
    Expr::Binary(operator, Box::new(left.into()), Box::new(right.into()))
}

pub fn is_zero(value: impl Into<Expr>) -> Expr {
    binary(value, Operator::Equal, 0)
}

pub fn select(condition: impl Into<Expr>, yes: impl Into<Expr>, no: impl Into<Expr>) -> Expr {
    Expr::Select(Box::new(condition.into()), Box::new(yes.into()), Box::new(no.into()))
}

pub const LARGEST_UNKNOWN: i32 = 20;
pub const MAYBE: Expr = Expr::Any(0, 1);

pub fn either(one: impl Into<Expr>, other: impl Into<Expr>) -> Expr {
    select(MAYBE, one, other)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Api {
    #[default]
    Pthreads,
    /// Pthreads under `SCHED_FIFO` or `SCHED_RR`. The C text leaves the priority of `main` open.
    RealTime { round_robin: bool, main_priority: u8 },
    /// Those of `threadproof.h`.
    Primitives,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Task {
    pub priority: u8,
    pub interrupt: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Plain,
    Inheritance,
    Ceiling(u8),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Assign(Place, Expr),
    Evaluate(Expr),
    Probe(Expr),
    Assert(Expr),
    If(Expr, Block, Block),
    While(Expr, Block),
    Return(Expr),
    ExitThread,
    /// `memcpy` between two arrays of one type, or `memset` to zero without a source.
    Fill {
        array: Place,
        source: Option<Place>,
    },
    Free(Expr),
    InitMutex(Place),
    DestroyMutex(Place),
    Lock(Place),
    Unlock(Place),
    Wait {
        condition: Place,
        mutex: Place,
    },
    Broadcast(Place),
    Create {
        handle: Place,
        routine: Expr,
        argument: Expr,
    },
    Join {
        handle: Place,
        result: Option<Place>,
    },
    Once {
        control: Place,
        routine: String,
    },
    Cancel(Expr),
    TestCancel,
    /// Changes from deferred cancellation to this, or with `false` back.
    SetCancellation(Cancellation, bool),
    /// Runs the block with a clean-up handler, which `runs` afterwards also if the thread goes on.
    WithCleanup {
        routine: String,
        argument: Expr,
        body: Block,
        runs: bool,
    },
    /// Installs a handler for a signal, which then comes up to so many times.
    Handle(String, u8),
    /// Waits until the thread is cancelled, or for ever.
    Hang,
    /// Makes a task of the function, and may keep its handle.
    Declare(String, Task, Option<Place>),
    SetPriority(Expr, u8),
    /// Ends `main`, and leaves the tasks running.
    Start,
    SetProtocol(Place, Protocol),
    Sleep,
    /// Disables interrupts, or enables them.
    Mask(bool),
    /// In weak variants only: goes no further unless the place can be accessed.
    Require(Place),
    /// In weak variants only: a load that the program may never make, and which therefore is no race.
    Prefetch {
        register: Place,
        from: Place,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// Zero until the program is printed.
    pub line: u32,
    pub action: Action,
}

pub type Block = Vec<Statement>;

impl From<Action> for Statement {
    fn from(action: Action) -> Statement {
        Statement { line: 0, action }
    }
}

impl From<Statement> for Block {
    fn from(statement: Statement) -> Block {
        vec![statement]
    }
}

impl From<Action> for Block {
    fn from(action: Action) -> Block {
        vec![action.into()]
    }
}

/// Joins actions, statements and blocks.
macro_rules! block {
    ($($part:expr),* $(,)?) => {{
        let parts: Vec<Block> = vec![$($part.into()),*];
        parts.into_iter().flatten().collect::<Block>()
    }};
}
pub(crate) use block;

pub fn probe(value: impl Into<Expr>) -> Statement {
    Action::Probe(value.into()).into()
}

pub fn when(condition: impl Into<Expr>, then: impl Into<Block>) -> Statement {
    Action::If(condition.into(), then.into(), Block::new()).into()
}

pub fn call(function: &str, arguments: Vec<Expr>) -> Statement {
    Action::Evaluate(Expr::Call(function.into(), arguments)).into()
}

pub fn count_to(counter: &Place, bound: impl Into<Expr>, body: impl Into<Block>) -> Block {
    let step = counter.set(binary(counter, Operator::Add, 1));
    block![counter.set(0), Action::While(binary(counter, Operator::Less, bound), block![body, step])]
}

pub fn lock(mutex: &Place) -> Statement {
    Action::Lock(mutex.clone()).into()
}

pub fn unlock(mutex: &Place) -> Statement {
    Action::Unlock(mutex.clone()).into()
}

pub fn locked(mutex: &Place, body: impl Into<Block>) -> Block {
    block![lock(mutex), body, unlock(mutex)]
}

pub fn create(handle: &Place, routine: &Expr, argument: impl Into<Expr>) -> Statement {
    Action::Create { handle: handle.clone(), routine: routine.clone(), argument: argument.into() }.into()
}

pub fn join(handle: &Place) -> Statement {
    Action::Join { handle: handle.clone(), result: None }.into()
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub returns: Type,
    pub parameters: Vec<Rc<Variable>>,
    pub locals: Vec<Rc<Variable>>,
    pub body: Block,
}

/// Everything stands after what it refers to, so `main` is last. A function may refer to itself.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub api: Api,
    /// Its data in memory is `volatile`, so that an optimizer keeps each access.
    pub is_volatile: bool,
    pub globals: Vec<Rc<Variable>>,
    pub functions: Vec<Function>,
}
