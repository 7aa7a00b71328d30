//! When a processor takes an interrupt, by the exception model of v6-M and v7-M and by the I flag of AVR.

use smallvec::SmallVec;

use super::code::{Board, Chip, Context, Register, Vector};

const MOST_HANDLERS: usize = 4;
/// AVR handlers that unmask can nest without end, so deeper executions are left out.
const DEEPEST_AVR_NESTING: usize = 3;
const NMI_PRIORITY: i32 = -2;
const THREAD_PRIORITY: i32 = 256;

#[derive(Clone, Copy, Hash)]
pub struct Frame {
    pub handler: usize,
    pub context: Context,
}

#[derive(Clone, Default, Hash)]
pub struct Processor {
    mask: bool,
    fault_mask: bool,
    base_priority: u8,
    pub grouping: u8,
    pub enabled: [bool; MOST_HANDLERS],
    priorities: [u8; MOST_HANDLERS],
    /// The active handlers. The last one runs.
    pub frames: SmallVec<[Frame; MOST_HANDLERS]>,
}

fn implemented(board: &Board, priority: u8) -> u8 {
    let bits = if let Chip::Mainline { priority_bits } = board.chip { priority_bits } else { 2 };
    priority & (0xff << (8 - bits))
}

impl Processor {
    pub fn at_reset(board: &Board) -> Processor {
        Processor { mask: board.chip == Chip::Avr, ..Processor::default() }
    }

    pub fn read(&self, register: Register) -> u8 {
        match register {
            Register::Mask => self.mask.into(),
            Register::FaultMask => self.fault_mask.into(),
            Register::BasePri | Register::BasePriMax => self.base_priority,
        }
    }

    pub fn write(&mut self, board: &Board, register: Register, value: u8) {
        match register {
            Register::Mask => self.mask = value != 0,
            Register::FaultMask if value != 0 && self.execution_priority(board) < 0 => {}
            Register::FaultMask => self.fault_mask = value != 0,
            // The comparison is of the whole byte, before the bits that the chip lacks are dropped.
            Register::BasePriMax if value == 0 || (self.base_priority != 0 && value >= self.base_priority) => {}
            Register::BasePri | Register::BasePriMax => self.base_priority = implemented(board, value),
        }
    }

    pub fn set_priority(&mut self, board: &Board, handler: usize, priority: u8) {
        self.priorities[handler] = implemented(board, priority);
    }

    /// The subpriority only orders pending exceptions.
    fn group(&self, priority: u8) -> i32 {
        i32::from(priority) & !((2 << self.grouping) - 1)
    }

    pub fn priority(&self, board: &Board, handler: usize) -> i32 {
        if board.vectors[handler] == Vector::Nmi { NMI_PRIORITY } else { self.group(self.priorities[handler]) }
    }

    fn execution_priority(&self, board: &Board) -> i32 {
        let boosts = [
            (self.base_priority != 0).then(|| self.group(self.base_priority)),
            self.mask.then_some(0),
            self.fault_mask.then_some(-1),
        ];
        let active = self.frames.iter().map(|frame| self.priority(board, frame.handler));
        active.chain(boosts.into_iter().flatten()).min().unwrap_or(THREAD_PRIORITY)
    }

    /// Whether an exception of the lowest priority can be taken, as the kernel's tick and its context switch are.
    pub fn is_at_thread_level(&self) -> bool {
        self.frames.is_empty() && !self.mask && !self.fault_mask && self.base_priority == 0
    }

    pub fn can_take(&self, board: &Board, handler: usize) -> bool {
        let is_enabled = self.enabled[handler] || board.vectors[handler] == Vector::Nmi;
        match board.chip {
            Chip::Avr => is_enabled && !self.mask && self.frames.len() < DEEPEST_AVR_NESTING,
            _ => is_enabled && self.priority(board, handler) < self.execution_priority(board),
        }
    }

    pub fn take(&mut self, board: &Board, handler: usize, entry: usize) {
        match board.vectors[handler] {
            Vector::PendSv => self.enabled[handler] = false,
            Vector::AvrTimer { unmasks, .. } => self.mask = !unmasks,
            _ => {}
        }
        self.frames.push(Frame { handler, context: Context::at(entry) });
    }

    /// A Cortex-M restores neither PRIMASK nor BASEPRI.
    pub fn return_from_handler(&mut self, board: &Board) {
        let frame = self.frames.pop().expect("only a handler returns");
        match board.vectors[frame.handler] {
            Vector::Nmi => {}
            Vector::AvrTimer { .. } => self.mask = false,
            _ => self.fault_mask = false,
        }
    }
}
