//! FreeRTOS with preemption, as its port for the Cortex-M3 runs it. Without a kernel, `main` is the only task.
//!
//! Time is not counted, so any tick may end any delay or time limit. Of the ready tasks of the highest priority, any
//! may be next. A call is one step.

use smallvec::SmallVec;

use super::code::{Board, Call, Caller, Code, Context, LockKind, Patience, Register};
use super::processor::Processor;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Event {
    Time,
    Item(usize),
    Room(usize),
    Release(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Status {
    Absent,
    Ready,
    Blocked(Event, Patience),
    Suspended,
}

#[derive(Clone, Copy, Hash)]
pub struct Task {
    pub context: Context,
    /// An interrupt or a tick took the processor from it, and it has not run since.
    pub is_cut_off: bool,
    status: Status,
    base_priority: u8,
    priority: u8,
    has_timed_out: bool,
}

#[derive(Clone, Hash)]
pub struct Kernel {
    /// `main` is the last.
    pub tasks: SmallVec<[Task; 4]>,
    pub current: usize,
    has_started: bool,
    switch_is_pending: bool,
    /// The port has one count for all tasks.
    critical_depth: u8,
    /// A task has cleared BASEPRI inside its critical section, and so others have run with its count.
    pub has_leaked_critical_section: bool,
    suspension_depth: u8,
    queues: SmallVec<[SmallVec<[u8; 4]>; 2]>,
    holders: SmallVec<[Option<usize>; 2]>,
}

pub enum Progress {
    Returned,
    /// The task makes the same call again when it next runs.
    Waits,
    /// The kernel forbids the call here, and what follows is not defined.
    Misuse,
}

impl Kernel {
    pub fn new(code: &Code) -> Kernel {
        let task = |entry, priority, status| Task {
            context: Context::at(entry),
            is_cut_off: false,
            status,
            base_priority: priority,
            priority,
            has_timed_out: false,
        };
        let tasks = code.tasks.iter().zip(&code.board.tasks).map(|(&at, &priority)| task(at, priority, Status::Absent));
        Kernel {
            tasks: tasks.chain([task(code.main, 0, Status::Ready)]).collect(),
            current: code.tasks.len(),
            has_started: false,
            switch_is_pending: false,
            critical_depth: 0,
            has_leaked_critical_section: false,
            suspension_depth: 0,
            queues: code.board.queues.iter().map(|_| SmallVec::new()).collect(),
            holders: code.board.locks.iter().map(|_| None).collect(),
        }
    }

    /// Otherwise the idle task runs.
    pub fn current_is_ready(&self) -> bool {
        self.tasks[self.current].status == Status::Ready
    }

    fn can_switch(&self, processor: &Processor) -> bool {
        self.has_started && self.suspension_depth == 0 && processor.is_at_thread_level()
    }

    fn most_urgent(&self) -> impl Iterator<Item = usize> {
        let ready = || (0..self.tasks.len()).filter(|&id| self.tasks[id].status == Status::Ready);
        let highest = ready().map(|id| self.tasks[id].priority).max();
        ready().filter(move |&id| Some(self.tasks[id].priority) == highest)
    }

    /// The tasks among which a context switch that is due chooses.
    pub fn take_switch(&mut self, processor: &Processor) -> SmallVec<[usize; 4]> {
        if !self.can_switch(processor) || !std::mem::take(&mut self.switch_is_pending) && self.current_is_ready() {
            return SmallVec::new();
        }
        self.has_leaked_critical_section |= self.critical_depth > 0;
        self.most_urgent().collect()
    }

    /// What a tick can do now.
    pub fn ticks(&self, board: &Board, processor: &Processor) -> Vec<Kernel> {
        let Some(settings) = board.kernel.filter(|_| self.can_switch(processor)) else { return Vec::new() };
        let mut outcomes = Vec::new();
        for id in
            (0..self.tasks.len()).filter(|&id| matches!(self.tasks[id].status, Status::Blocked(_, Patience::Limited)))
        {
            let mut next = self.clone();
            next.tasks[id].has_timed_out = self.tasks[id].status != Status::Blocked(Event::Time, Patience::Limited);
            next.make_ready(id);
            outcomes.push(next);
        }
        let running = self.tasks[self.current].priority;
        if self
            .most_urgent()
            .any(|id| id != self.current && (settings.time_slicing || self.tasks[id].priority > running))
        {
            outcomes.push(Kernel { switch_is_pending: true, ..self.clone() });
        }
        outcomes
    }

    fn make_ready(&mut self, id: usize) {
        self.tasks[id].status = Status::Ready;
        self.switch_is_pending |= self.tasks[id].priority > self.tasks[self.current].priority;
    }

    fn first_waiter(&self, event: Event) -> Option<usize> {
        let waits = |&id: &usize| matches!(self.tasks[id].status, Status::Blocked(awaited, _) if awaited == event);
        (0..self.tasks.len()).filter(waits).max_by_key(|&id| self.tasks[id].priority)
    }

    /// The waiter is handed nothing: it tries again when it runs, and may find that another task was faster.
    fn signal(&mut self, event: Event) {
        if let Some(id) = self.first_waiter(event) {
            self.make_ready(id);
        }
    }

    fn mutexes_held(&self, board: &Board, id: usize) -> usize {
        self.holders
            .iter()
            .zip(&board.locks)
            .filter(|&(&holder, &kind)| holder == Some(id) && kind == LockKind::Mutex)
            .count()
    }

    /// The tasks in a cycle of waits for mutexes with no time limit.
    pub fn deadlocked(&self, board: &Board) -> impl Iterator<Item = &Task> {
        let awaited = move |&id: &usize| match self.tasks[id].status {
            Status::Blocked(Event::Release(lock), Patience::Endless) if board.locks[lock] == LockKind::Mutex => {
                self.holders[lock]
            }
            _ => None,
        };
        let in_cycle = move |&id: &usize| {
            std::iter::successors(awaited(&id), awaited).take(self.tasks.len()).any(|other| other == id)
        };
        (0..self.tasks.len()).filter(in_cycle).map(|id| &self.tasks[id])
    }

    pub fn call(&mut self, board: &Board, processor: &mut Processor, context: &mut Context, call: Call) -> Progress {
        let limit = board.kernel.expect("only a program with a kernel calls it").limit;
        let was_pending = self.switch_is_pending;
        match call {
            Call::Send { caller: Caller::Handler { yields }, .. }
            | Call::Receive { caller: Caller::Handler { yields }, .. } => {
                let frame = processor.frames.last().expect("the caller is a handler");
                if processor.priority(board, frame.handler) < limit.into() {
                    return Progress::Misuse;
                }
                let progress = self.perform(board, context, call);
                self.switch_is_pending &= yields || was_pending;
                return progress;
            }
            // These two enter no critical section.
            Call::Yield | Call::SuspendAll => return self.perform(board, context, call),
            Call::StartScheduler => {
                processor.write(board, Register::Mask, 0);
                processor.write(board, Register::FaultMask, 0);
            }
            _ => {}
        }
        let progress = self.perform(board, context, call);
        // Leaving the outermost critical section clears BASEPRI, whoever set it. Before the start none is outermost.
        processor.write(board, Register::BasePri, if self.has_started && self.critical_depth == 0 { 0 } else { limit });
        if self.current_is_ready() || self.can_switch(processor) { progress } else { Progress::Misuse }
    }

    fn perform(&mut self, board: &Board, context: &mut Context, call: Call) -> Progress {
        let me = self.current;
        match call {
            Call::CreateObject => {}
            Call::CreateTask(id) => self.make_ready(id),
            Call::StartScheduler => (self.has_started, self.tasks[me].status) = (true, Status::Absent),
            Call::Delay => self.tasks[me].status = Status::Blocked(Event::Time, Patience::Limited),
            Call::Yield => self.switch_is_pending = true,
            Call::SetOwnPriority(priority) => {
                let task = &mut self.tasks[me];
                self.switch_is_pending |= priority < task.base_priority;
                if task.priority == task.base_priority || priority > task.priority {
                    task.priority = priority;
                }
                task.base_priority = priority;
            }
            Call::Suspend(id) => self.tasks[id].status = Status::Suspended,
            Call::Resume(id) if self.tasks[id].status == Status::Suspended => self.make_ready(id),
            Call::Resume(_) => {}
            Call::EnterCritical => self.critical_depth += 1,
            Call::ExitCritical => self.critical_depth -= 1,
            Call::SuspendAll => self.suspension_depth += 1,
            Call::ResumeAll => self.suspension_depth -= 1,
            Call::Send { queue, to_front, caller } => {
                let items = &mut self.queues[queue];
                let has_room = items.len() < board.queues[queue].into();
                if has_room {
                    items.insert(if to_front { 0 } else { items.len() }, context.top());
                    self.signal(Event::Item(queue));
                }
                if self.waits(has_room, Event::Room(queue), caller) {
                    return Progress::Waits;
                }
                context.pop();
                context.push(has_room.into());
            }
            Call::Receive { queue, caller } => {
                let has_item = !self.queues[queue].is_empty();
                if has_item {
                    context.pop();
                    context.push(self.queues[queue].remove(0));
                    self.signal(Event::Room(queue));
                }
                if self.waits(has_item, Event::Item(queue), caller) {
                    return Progress::Waits;
                }
                context.push(has_item.into());
            }
            Call::Take { lock, patience } => return self.take(board, context, lock, patience),
            Call::Give(lock) => {
                self.holders[lock] = None;
                // An inherited priority lasts until the task holds no mutex at all.
                if self.mutexes_held(board, me) == 0 && self.tasks[me].priority != self.tasks[me].base_priority {
                    self.tasks[me].priority = self.tasks[me].base_priority;
                    self.switch_is_pending = true;
                }
                self.signal(Event::Release(lock));
            }
        }
        Progress::Returned
    }

    /// Blocks the caller, unless its attempt has succeeded or it gives up.
    fn waits(&mut self, has_succeeded: bool, event: Event, caller: Caller) -> bool {
        let Caller::Task(patience) = caller else { return false };
        let task = &mut self.tasks[self.current];
        let waits = !std::mem::take(&mut task.has_timed_out) && !has_succeeded && patience != Patience::None;
        if waits {
            task.status = Status::Blocked(event, patience);
        }
        waits
    }

    fn take(&mut self, board: &Board, context: &mut Context, lock: usize, patience: Patience) -> Progress {
        let (me, holder) = (self.current, self.holders[lock]);
        let waits = self.waits(holder.is_none(), Event::Release(lock), Caller::Task(patience));
        match holder {
            None => self.holders[lock] = Some(me),
            Some(_) if board.locks[lock] != LockKind::Mutex => {}
            // The priority goes to the holder alone, and not on to a task that the holder waits for.
            Some(holder) if waits => {
                self.tasks[holder].priority = self.tasks[holder].priority.max(self.tasks[me].priority)
            }
            Some(holder) if patience == Patience::Limited && self.mutexes_held(board, holder) == 1 => {
                let lent = self.first_waiter(Event::Release(lock)).map_or(0, |id| self.tasks[id].priority);
                self.tasks[holder].priority =
                    self.tasks[holder].priority.min(self.tasks[holder].base_priority.max(lent));
            }
            Some(_) => {}
        }
        if waits {
            return Progress::Waits;
        }
        context.push(holder.is_none().into());
        Progress::Returned
    }
}
