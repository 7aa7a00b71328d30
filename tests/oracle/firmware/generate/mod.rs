//! Plans a firmware, and writes its threads.
//!
//! Each variable has a few users, and each user guards it against those that the plan lets preempt. A slip drops or
//! weakens a guard, or upsets the plan. Only the explorer says what a program really does.

mod plan;
mod sections;

use std::rc::Rc;

use self::plan::{Plan, Thread};
use super::Family;
use super::code::{Call, Caller, Chip, Code, Patience, Register, Storage, Vector};
use super::writer::Writer;
use crate::dice::Dice;
use crate::source::Source;

/// Where a statement stands.
#[derive(Clone, Copy)]
struct Place {
    thread: Thread,
    /// The sections and conditions around it.
    depth: usize,
    may_block: bool,
    /// A handler has to leave BASEPRI as it found it, so it writes it only where it has saved it.
    may_write_basepri: bool,
    /// One bit for each lock that is held.
    locks: u8,
}

impl Place {
    fn of(thread: Thread) -> Place {
        let may_write_basepri = !matches!(thread, Thread::Handler(_));
        Place { thread, depth: 0, may_block: matches!(thread, Thread::Task(_)), may_write_basepri, locks: 0 }
    }

    fn inside(self) -> Place {
        Place { depth: self.depth + 1, ..self }
    }
}

struct Generator {
    dice: Rc<Dice>,
    plan: Plan,
    out: Writer,
    /// Each store has a constant of its own, so that a value tells where it came from.
    constants: u8,
    /// The functions that any thread may call, each with the variable that it uses.
    functions: Vec<(usize, usize)>,
}

pub fn program(family: Family, dice: Rc<Dice>) -> (Source, Code) {
    let plan = Plan::new(family, &dice);
    let mut generator =
        Generator { out: Writer::new(plan.board.clone()), dice, plan, constants: 4, functions: Vec::new() };
    generator.functions();
    (0..generator.plan.board.vectors.len()).for_each(|handler| generator.handler(handler));
    (0..generator.plan.board.tasks.len()).for_each(|task| generator.task(task));
    generator.main();
    generator.out.finish()
}

impl Generator {
    fn constant(&mut self) -> u8 {
        self.constants += 1;
        self.constants
    }

    fn functions(&mut self) {
        for variable in 0..self.plan.users.len() {
            if !self.plan.is_ladder && self.dice.percent(25) {
                let block = self.out.begin_function();
                self.section_for_any_thread(variable);
                self.functions.push((self.out.end_function(block), variable));
            }
        }
    }

    fn handler(&mut self, handler: usize) {
        let place = Place::of(Thread::Handler(handler));
        self.out.begin_handler(handler);
        let unmasks = self.plan.unmasks[handler];
        if unmasks {
            self.out.set(Register::Mask, 0);
        }
        self.work(place);
        if unmasks && self.dice.percent(50) {
            self.out.set(Register::Mask, 1);
            self.work_on_any(place);
        }
        self.out.end_handler();
    }

    fn task(&mut self, task: usize) {
        let place = Place::of(Thread::Task(task));
        self.out.begin_task(task);
        if task == 0
            && let Some(late) = self.plan.late_task
        {
            self.work_on_any(place);
            self.out.kernel(Call::CreateTask(late));
        }
        let block = self.out.begin_loop();
        let delays_first = self.dice.percent(40);
        if delays_first {
            self.out.kernel(Call::Delay);
        }
        self.work(place);
        // A task that never blocks starves those below it.
        let is_lowest = self.plan.board.tasks.iter().all(|&other| other >= self.plan.board.tasks[task]);
        if !delays_first {
            self.out.kernel(if is_lowest && self.dice.percent(30) { Call::Yield } else { Call::Delay });
        }
        self.out.end_loop(block);
        self.out.end_thread();
    }

    fn main(&mut self) {
        let (place, board) = (Place::of(Thread::Main), self.plan.board.clone());
        self.out.begin_main();
        let starts_masked = board.chip == Chip::Avr || self.dice.percent(25);
        if starts_masked && board.chip != Chip::Avr {
            self.out.set(Register::Mask, 1);
        }
        if self.plan.has_basepri() && board.kernel.is_none() && self.dice.percent(15) {
            self.out.set_grouping(self.dice.int(0..=7) as u8);
        }
        self.out.create_objects();
        self.start_up(starts_masked);
        if board.kernel.is_some() {
            for task in (0..board.tasks.len()).filter(|&task| Some(task) != self.plan.late_task) {
                self.out.kernel(Call::CreateTask(task));
            }
            if self.dice.percent(20) {
                self.initialize(self.dice.below(self.plan.users.len()));
            }
            self.out.kernel(Call::StartScheduler);
            return self.out.end_thread();
        }
        if starts_masked {
            self.out.set(Register::Mask, 0);
        }
        if self.dice.percent(25) {
            self.work(place);
        } else {
            let block = self.out.begin_loop();
            self.work(place);
            self.out.probe_register(Register::Mask);
            self.out.end_loop(block);
        }
        self.out.end_thread();
    }

    /// Gives variables their first values and handlers their priorities, and enables lines.
    fn start_up(&mut self, is_masked: bool) {
        let (late_variables, early_variables): (Vec<_>, Vec<_>) = (0..self.plan.users.len())
            .filter(|_| self.dice.percent(40))
            .partition(|_| self.dice.slip() || is_masked && self.dice.percent(50));
        early_variables.into_iter().for_each(|variable| self.initialize(variable));
        let handlers = 0..self.plan.board.vectors.len();
        let (late, early): (Vec<_>, Vec<_>) =
            handlers.clone().partition(|_| self.dice.slip() || is_masked && self.dice.percent(30));
        early.into_iter().for_each(|handler| self.give_priority(handler));
        for handler in handlers {
            if self.plan.enablers[handler].is_none() {
                self.out.enable(handler);
            }
        }
        late_variables.into_iter().for_each(|variable| self.initialize(variable));
        late.into_iter().for_each(|handler| self.give_priority(handler));
    }

    fn initialize(&mut self, variable: usize) {
        let value = self.constant();
        self.out.store(variable, value);
    }

    fn give_priority(&mut self, handler: usize) {
        let priority = self.plan.priorities[handler];
        if priority != 0 && !self.dice.slip() {
            self.out.set_priority(handler, priority);
        }
    }

    /// All that the plan gives the thread to do, in a random order.
    fn work(&mut self, place: Place) {
        #[derive(Clone, Copy)]
        enum Job {
            Use(usize),
            Enable(usize),
            Send(usize),
            Receive(usize),
            Upset,
        }
        let (plan, me) = (&self.plan, place.thread);
        let mut jobs: Vec<_> = plan.variables_of(me).into_iter().map(Job::Use).collect();
        jobs.extend(jobs.first().copied().filter(|_| self.dice.percent(25)));
        jobs.extend((0..plan.enablers.len()).filter(|&handler| plan.enablers[handler] == Some(me)).map(Job::Enable));
        for (queue, (senders, receiver)) in plan.ends.iter().enumerate() {
            jobs.extend(senders.contains(&me).then_some(Job::Send(queue)));
            jobs.extend((*receiver == me).then_some(Job::Receive(queue)));
        }
        jobs.extend((self.dice.slip() || self.dice.percent(15)).then_some(Job::Upset));
        while !jobs.is_empty() {
            match jobs.swap_remove(self.dice.below(jobs.len())) {
                Job::Use(variable) => self.section(place, variable),
                Job::Enable(handler) => self.out.enable(handler),
                Job::Send(queue) => self.send(place, queue),
                Job::Receive(queue) => {
                    let block = self.out.begin_if_received(queue, self.caller(place));
                    self.work_on_any(place.inside());
                    self.out.end_if(block);
                }
                Job::Upset => self.upset(place),
            }
        }
    }

    fn work_on_any(&mut self, place: Place) {
        let variables = self.plan.variables_of(place.thread);
        if !variables.is_empty() {
            self.section(place, self.dice.pick(&variables));
        }
    }

    fn patience(&self, place: Place) -> Patience {
        let patience = self.dice.weighted(&[(1, Patience::None), (2, Patience::Limited), (4, Patience::Endless)]);
        if place.may_block { patience } else { Patience::None }
    }

    fn caller(&self, place: Place) -> Caller {
        match place.thread {
            Thread::Handler(_) => Caller::Handler { yields: self.dice.percent(70) },
            _ => Caller::Task(self.patience(place)),
        }
    }

    fn send(&mut self, place: Place, queue: usize) {
        let item = self.constant();
        self.out.send(queue, item, self.dice.percent(20), self.caller(place));
    }

    /// A few accesses. The value above 100 is overwritten at once, so only a thread that preempts can see it.
    fn accesses(&mut self, place: Place, variable: usize) {
        let is_device = self.plan.board.variables[variable] == Storage::Device;
        let value = self.constant();
        match self.dice.weighted(&[(5, 0), (2, 1), (if is_device { 12 } else { 3 }, 2), (5, 3), (2, 4), (1, 5)]) {
            0 => self.out.probe(variable),
            1 => self.out.store(variable, value),
            2 => self.out.update(variable),
            3 => {
                self.out.store(variable, 100 + value);
                self.interlude(place);
                self.out.store(variable, value);
            }
            4 => {
                self.out.store(variable, value);
                self.interlude(place);
                self.out.probe(variable);
            }
            _ if is_device => self.out.update(variable),
            _ => {
                let block = self.out.begin_if_equal(variable, 0);
                self.interlude(place);
                self.out.probe(variable);
                self.out.store(variable, value);
                self.out.end_if(block);
            }
        }
        if self.dice.percent(25) {
            self.interlude(place);
            self.out.probe(variable);
        }
    }

    /// What may stand between two accesses of a section.
    fn interlude(&mut self, place: Place) {
        if self.dice.slip() {
            self.upset(place);
        } else if place.depth < 2 && self.dice.percent(30) {
            self.work_on_any(place);
        } else if self.dice.percent(10) {
            let registers = [Register::Mask, Register::BasePri, Register::FaultMask];
            self.out.probe_register(if self.plan.has_basepri() { self.dice.pick(&registers) } else { Register::Mask });
        }
    }

    /// A statement that changes who can preempt whom, with no regard for the plan.
    fn upset(&mut self, place: Place) {
        let block = self.dice.percent(20).then(|| self.out.begin_maybe());
        match place.thread {
            Thread::Task(task) if self.dice.percent(60) => self.upset_tasks(place, task),
            _ => self.upset_handlers(place),
        }
        block.into_iter().for_each(|block| self.out.end_if(block));
    }

    fn upset_handlers(&mut self, place: Place) {
        let count = self.plan.board.vectors.len();
        let handler = self.dice.below(count.max(1));
        let lines = usize::from(count > 0 && !matches!(self.plan.board.vectors[handler], Vector::AvrTimer { .. }));
        let basepri = usize::from(self.plan.has_basepri() && place.may_write_basepri);
        match self.dice.weighted(&[(3, 0), (1, 1), (3 * lines, 2), (lines, 3), (4 * lines, 4), (3 * basepri, 5)]) {
            0 => self.out.set(Register::Mask, 0),
            1 => self.out.set(Register::Mask, 1),
            2 => self.out.enable(handler),
            3 => self.out.disable(handler),
            4 => self.out.set_priority(handler, plan::any_priority(&self.dice)),
            _ => {
                self.out.set(self.dice.pick(&[Register::BasePri, Register::BasePriMax]), plan::any_priority(&self.dice))
            }
        }
    }

    fn upset_tasks(&mut self, place: Place, me: usize) {
        let other = self.dice.below(self.plan.board.tasks.len());
        let (blocks, queues) = (usize::from(place.may_block), self.plan.board.queues.len());
        let suspends = usize::from(other != me && Some(other) != self.plan.late_task);
        match self.dice.weighted(&[(3 * blocks, 0), (1, 1), (2, 2), (2 * queues, 3), (2 * suspends, 4), (1, 5)]) {
            0 => self.out.kernel(Call::Delay),
            1 => self.out.kernel(Call::Yield),
            2 => self.out.kernel(Call::SetOwnPriority(self.dice.int(1..=3) as u8)),
            3 => self.send(place, self.dice.below(queues)),
            4 => {
                self.out.kernel(Call::Suspend(other));
                if place.may_block && self.dice.percent(60) {
                    self.out.kernel(Call::Delay);
                }
                self.out.kernel(Call::Resume(other));
            }
            _ => [Call::EnterCritical, Call::ExitCritical].into_iter().for_each(|call| self.out.kernel(call)),
        }
    }
}
