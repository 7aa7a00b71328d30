//! A firmware as the explorer runs it: a board, and the instructions of a small stack machine.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    /// v6-M has two bits of priority, and neither BASEPRI, FAULTMASK nor grouping.
    Baseline,
    /// v7-M, which implements from three to eight bits of each priority.
    Mainline {
        priority_bits: u8,
    },
    Avr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vector {
    Nmi,
    PendSv,
    SysTick,
    Irq(u8),
    /// The overflow of one of three timers. An `interrupt` function sets the I flag first, and a `signal` one does not.
    AvrTimer {
        timer: u8,
        unmasks: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Plain,
    /// Volatile, and one instruction wide.
    Word,
    /// Volatile, and wider than that.
    Wide,
    Device,
}

#[derive(Clone, Copy, Debug)]
pub struct KernelSettings {
    /// `configMAX_SYSCALL_INTERRUPT_PRIORITY`.
    pub limit: u8,
    pub time_slicing: bool,
    /// Otherwise the source shows none of the configuration.
    pub is_shown: bool,
}

/// All that is settled before the first statement is written. Instructions name its parts by their index.
#[derive(Clone, Debug)]
pub struct Board {
    pub chip: Chip,
    pub vectors: Vec<Vector>,
    pub variables: Vec<Storage>,
    pub kernel: Option<KernelSettings>,
    /// The priority that each task is created with.
    pub tasks: Vec<u8>,
    /// The length of each.
    pub queues: Vec<u8>,
    pub locks: Vec<LockKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockKind {
    Mutex,
    BinarySemaphore,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// PRIMASK, or the inverse of SREG's I flag.
    Mask,
    FaultMask,
    BasePri,
    BasePriMax,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub variable: usize,
    pub line: u32,
    /// It is the load or the store of a read-modify-write.
    pub in_update: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Patience {
    None,
    Limited,
    Endless,
}

/// A call of FreeRTOS. Those that can fail push whether they succeeded.
#[derive(Clone, Copy, Debug)]
pub enum Call {
    /// Of a queue or a lock. They all exist from the start, so only the effect on BASEPRI remains.
    CreateObject,
    CreateTask(usize),
    StartScheduler,
    Delay,
    Yield,
    SetOwnPriority(u8),
    Suspend(usize),
    Resume(usize),
    EnterCritical,
    ExitCritical,
    SuspendAll,
    ResumeAll,
    /// Pops the item.
    Send {
        queue: usize,
        to_front: bool,
        caller: Caller,
    },
    /// Replaces the top of the stack with the item, if there is one.
    Receive {
        queue: usize,
        caller: Caller,
    },
    Take {
        lock: usize,
        patience: Patience,
    },
    Give(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Caller {
    Task(Patience),
    /// Unless it yields, a task that it wakes waits for the next tick.
    Handler {
        yields: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Push(u8),
    /// Pushes 0 or 1.
    Choose,
    Duplicate,
    Drop,
    Not,
    /// Adds to the top of the stack, and keeps the bits of the mask.
    Add {
        amount: u8,
        mask: u8,
    },
    Probe(u32),
    /// Pops a value, and skips so many instructions unless it is the one given.
    SkipUnless {
        value: u8,
        distance: usize,
    },
    JumpBack(usize),
    Load(Access),
    Store(Access),
    Read(Register),
    Write(Register),
    /// For PendSV, this sets it pending.
    Enable(usize),
    Disable(usize),
    SetPriority {
        handler: usize,
        priority: u8,
    },
    SetGrouping(u8),
    /// With its line.
    Kernel(Call, u32),
    ReturnFromHandler,
    Idle,
}

#[derive(Clone, Debug)]
pub struct Code {
    pub board: Board,
    pub ops: Vec<Op>,
    pub main: usize,
    /// Where each starts.
    pub handlers: Vec<usize>,
    pub tasks: Vec<usize>,
}

/// A thread's place in the code, and its stack of bytes.
#[derive(Clone, Copy, Hash)]
pub struct Context {
    pub next: usize,
    stack: u128,
}

impl Context {
    pub fn at(next: usize) -> Context {
        Context { next, stack: 0 }
    }

    pub fn push(&mut self, value: u8) {
        assert!(self.stack.leading_zeros() >= 8, "the stack is full");
        self.stack = self.stack << 8 | u128::from(value);
    }

    pub fn top(&self) -> u8 {
        self.stack as u8
    }

    pub fn pop(&mut self) -> u8 {
        let top = self.top();
        self.stack >>= 8;
        top
    }
}
