//! The threads of a firmware, their intended priorities, and what they share.

use crate::dice::Dice;
use crate::firmware::Family;
use crate::firmware::code::{Board, Chip, KernelSettings, LockKind, Storage, Vector};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thread {
    Main,
    Handler(usize),
    Task(usize),
}

pub struct Plan {
    pub board: Board,
    /// For each handler.
    pub priorities: Vec<u8>,
    /// Whether an AVR handler runs `sei`.
    pub unmasks: Vec<bool>,
    /// The thread that enables the line, where the start-up code does not.
    pub enablers: Vec<Option<Thread>>,
    /// For each variable but the last, which counts nested masked sections.
    pub users: Vec<Vec<Thread>>,
    /// The lock that guards it.
    pub locks: Vec<Option<usize>>,
    /// The senders and the receiver of each queue.
    pub ends: Vec<(Vec<Thread>, Thread)>,
    /// The first task creates this one.
    pub late_task: Option<usize>,
    /// The lowest of three tasks shares a mutex with the highest, and so can overtake the one between them.
    pub is_ladder: bool,
}

/// Some differ only in bits that a chip may lack, or that hold a subpriority.
pub fn any_priority(dice: &Dice) -> u8 {
    dice.pick(&[0, 0, 0x08, 0x10, 0x20, 0x40, 0x40, 0x50, 0x60, 0x80, 0x80, 0x81, 0xa0, 0xc0, 0xc0, 0xf0])
}

fn distinct<T: Clone>(dice: &Dice, options: &[T], count: usize) -> Vec<T> {
    let mut rest = options.to_vec();
    (0..count.min(options.len())).map(|_| rest.swap_remove(dice.below(rest.len()))).collect()
}

fn vectors(family: Family, chip: Chip, dice: &Dice) -> Vec<Vector> {
    let mut options = [0, 1, 6, 31, if chip == Chip::Baseline { 9 } else { 37 }].map(Vector::Irq).to_vec();
    options.extend(dice.percent(60).then_some(Vector::Nmi));
    let count = match family {
        Family::CortexM => {
            options.push(dice.pick(&[Vector::SysTick, Vector::SysTick, Vector::PendSv]));
            dice.weighted(&[(2, 1), (5, 2), (3, 3)])
        }
        Family::Avr => {
            options = (0..3).map(|timer| Vector::AvrTimer { timer, unmasks: dice.percent(15) }).collect();
            dice.weighted(&[(2, 1), (3, 2)])
        }
        Family::FreeRtos => dice.weighted(&[(4, 0), (5, 1), (1, 2)]),
    };
    distinct(dice, &options, count)
}

fn board(family: Family, dice: &Dice) -> Board {
    let chip = match family {
        Family::Avr => Chip::Avr,
        Family::CortexM if dice.percent(15) => Chip::Baseline,
        _ => Chip::Mainline { priority_bits: dice.pick(&[3, 4, 8]) },
    };
    let storages = [(5, Storage::Plain), (4, Storage::Word), (1, Storage::Wide), (2, Storage::Device)];
    let variables = (0..dice.int(1..=3)).map(|_| dice.weighted(&storages)).chain([Storage::Plain]).collect();
    let vectors = vectors(family, chip, dice);
    let mut board = Board { chip, vectors, variables, kernel: None, tasks: vec![], queues: vec![], locks: vec![] };
    if family == Family::FreeRtos {
        let (limit, is_shown) = (dice.pick(&[0x40, 0x60, 0xa0]), dice.percent(85));
        board.kernel = Some(KernelSettings { limit, time_slicing: !is_shown || dice.percent(70), is_shown });
        board.tasks = (0..dice.int(2..=3)).map(|_| dice.int(1..=3) as u8).collect();
        board.queues = (0..usize::from(dice.percent(50))).map(|_| dice.int(1..=2) as u8).collect();
        let kind = |_| dice.weighted(&[(6, LockKind::Mutex), (1, LockKind::BinarySemaphore)]);
        board.locks = (0..dice.weighted(&[(2, 0), (2, 1), (3, 2)])).map(kind).collect();
    }
    board
}

impl Plan {
    pub fn new(family: Family, dice: &Dice) -> Plan {
        let mut board = board(family, dice);
        let is_ladder = board.kernel.is_some() && dice.percent(30);
        if is_ladder {
            board.tasks = vec![1, 2, 3];
            board.locks = vec![LockKind::Mutex; 2];
            board.variables = vec![Storage::Plain, dice.pick(&[Storage::Plain, Storage::Word]), Storage::Plain];
        }
        let (handlers, tasks) = (0..board.vectors.len(), 0..board.tasks.len());
        let least = || board.kernel.filter(|_| dice.percent(55)).map_or(0, |kernel| kernel.limit);
        let priorities: Vec<_> = handlers.clone().map(|_| any_priority(dice).max(least())).collect();
        let mut threads: Vec<_> =
            handlers.clone().map(Thread::Handler).chain(tasks.clone().map(Thread::Task)).collect();
        threads.extend(board.kernel.is_none().then_some(Thread::Main));

        let mut users: Vec<_> =
            (1..board.variables.len()).map(|_| distinct(dice, &threads, dice.pick(&[2, 2, 3]))).collect();
        let lock = |users: &Vec<Thread>| {
            let are_tasks = users.iter().all(|user| matches!(user, Thread::Task(_)));
            (are_tasks && !board.locks.is_empty() && dice.percent(65)).then(|| dice.below(board.locks.len()))
        };
        let mut locks: Vec<_> = users.iter().map(lock).collect();
        if is_ladder {
            users = [[0, 2], [0, 1]].map(|tasks| tasks.map(Thread::Task).to_vec()).to_vec();
            locks = vec![Some(0), dice.percent(20).then_some(1)];
        }
        let may_call_kernel = |thread: &Thread| match (*thread, board.kernel) {
            (Thread::Handler(id), Some(kernel)) => board.vectors[id] != Vector::Nmi && priorities[id] >= kernel.limit,
            _ => true,
        };
        let callers: Vec<_> = threads.iter().copied().filter(may_call_kernel).collect();
        let ends = |_| {
            let mut senders = distinct(dice, &callers, dice.pick(&[2, 3]));
            let receiver = senders.swap_remove(0);
            (senders, receiver)
        };
        let enabler =
            |id| Some(dice.pick(&threads)).filter(|&thread| thread != Thread::Handler(id) && dice.percent(30));
        Plan {
            unmasks: handlers.clone().map(|_| family == Family::Avr && dice.percent(35)).collect(),
            enablers: handlers.map(enabler).collect(),
            locks,
            is_ladder,
            ends: board.queues.iter().map(ends).collect(),
            late_task: tasks.last().filter(|_| dice.percent(15)),
            users,
            priorities,
            board,
        }
    }

    pub fn has_basepri(&self) -> bool {
        matches!(self.board.chip, Chip::Mainline { .. })
    }

    pub fn nesting_counter(&self) -> usize {
        self.users.len()
    }

    pub fn variables_of(&self, thread: Thread) -> Vec<usize> {
        (0..self.users.len()).filter(|&variable| self.users[variable].contains(&thread)).collect()
    }

    /// The users of the variable that are meant to be able to preempt the thread.
    pub fn rivals(&self, thread: Thread, variable: usize) -> Vec<Thread> {
        let preempts = |rival: &Thread| match (*rival, thread) {
            (Thread::Handler(its), Thread::Handler(own)) => match (self.board.vectors[its], self.board.vectors[own]) {
                (_, Vector::AvrTimer { unmasks, .. }) => unmasks || self.unmasks[own],
                (_, Vector::Nmi) => false,
                (vector, _) => vector == Vector::Nmi || self.priorities[its] < self.priorities[own],
            },
            (Thread::Handler(_), _) => true,
            (Thread::Task(its), Thread::Task(own)) if its != own => {
                let shares_time = self.board.kernel.is_some_and(|kernel| kernel.time_slicing);
                self.board.tasks[its] + u8::from(shares_time) > self.board.tasks[own]
            }
            _ => false,
        };
        self.users[variable].iter().copied().filter(preempts).collect()
    }
}
