//! Programs for one processor: tasks with priorities, interrupt handlers, and the protocols that rely on them.

use std::rc::Rc;

use super::Generator;
use super::resource::{Kind, Resource};
use crate::concurrent::ast::*;
use crate::dice::Dice;

const PRIORITIES: [u8; 3] = [10, 20, 30];
const HIGHEST: u8 = PRIORITIES[2];

/// These use no mutex, so a handler can use them too.
const LOCK_FREE: &[(usize, Kind)] =
    &[(4, Generator::atomic_counter), (4, Generator::unprotected), (10, Generator::between_sleeps)];

const LOCKING: &[(usize, Kind)] = &[
    (12, Generator::under_one_mutex),
    (4, Generator::under_two_mutexes),
    (3, Generator::shared_pointer),
    (2, Generator::mutex_for_each_element),
    (6, Generator::lock_order),
];

pub fn prioritized(dice: Rc<Dice>) -> Program {
    let api = match dice.below(5) {
        0 | 1 => Api::RealTime { round_robin: dice.percent(25), main_priority: dice.pick(&[1, 15, 25, 50]) },
        _ => Api::Primitives,
    };
    with_tasks(Generator::new(dice, api))
}

/// With tasks that change their own priorities and those of others, or stop for good.
pub fn reprioritized(dice: Rc<Dice>) -> Program {
    let api = Api::RealTime { round_robin: dice.percent(20), main_priority: dice.pick(&[1, 15, 25, 50]) };
    with_tasks(Generator { steered: Some(Vec::new()), ..Generator::new(dice, api) })
}

fn with_tasks(mut generator: Generator) -> Program {
    generator.choose_tasks();
    generator.choose_resources();
    generator.program.open("main", Type::Int);
    let initialize = generator.while_alone();
    let tasks = generator.tasks.clone();
    let declare: Block = tasks.into_iter().flat_map(|task| generator.declare(task)).collect();
    let protocols: Block =
        generator.protocols.drain(..).map(|(mutex, it)| Action::SetProtocol(mutex, it).into()).collect();
    generator.program.close(block![protocols, initialize, declare, Action::Start]);
    generator.program.finish(generator.api)
}

impl Generator {
    fn choose_tasks(&mut self) {
        let handlers = if self.api == Api::Primitives { self.dice.pick(&[0, 0, 0, 1, 2]) } else { 0 };
        let (threads, distinct) = (self.dice.pick(&[2, 2, 3]) - handlers.min(1), self.dice.percent(60));
        for (index, &own) in PRIORITIES[..threads].iter().enumerate() {
            let priority = if distinct { own } else { self.dice.pick(&PRIORITIES[..2]) };
            self.tasks.insert(self.dice.below(index + 1), Task { priority, interrupt: false });
        }
        for index in 0..handlers {
            self.tasks.push(Task { priority: self.dice.pick(&[1, 1 + index as u8, 1 + index as u8]), interrupt: true });
        }
    }

    /// Handlers use only the first.
    fn choose_resources(&mut self) {
        let special: Kind = if self.api == Api::Primitives { Self::probed_from_above } else { Self::under_ceiling };
        for index in 0..self.dice.pick(&[1, 1, 2]) {
            let kinds = match index == 0 && self.tasks.iter().any(|task| task.interrupt) {
                true => [LOCK_FREE, &[(30, Self::under_mask), (5, Self::probed_from_above)]].concat(),
                false if self.steered.is_some() => {
                    [LOCK_FREE, LOCKING, &[(25, special), (35, Self::at_raised_priority), (8, Self::kept_mutex)]]
                        .concat()
                }
                false => [LOCK_FREE, LOCKING, &[(35, special)]].concat(),
            };
            let resource = self.dice.weighted(&kinds)(self);
            self.resources.push(resource);
        }
    }

    /// Gives a new mutex a protocol under which every thread may lock it.
    pub(super) fn choose_protocol(&mut self, mutex: &Place) {
        if matches!(self.api, Api::RealTime { .. }) {
            let protocol = self.dice.pick(&[Protocol::Plain, Protocol::Inheritance, Protocol::Ceiling(HIGHEST)]);
            self.protocols.push((mutex.clone(), protocol));
        }
    }

    /// Under priorities, another task gets in only where this one sleeps or is preempted.
    pub(super) fn sometimes_sleep(&self, chance: usize) -> Block {
        let sleeps = self.api != Api::Pthreads && !self.task.interrupt && self.dice.percent(chance);
        if sleeps { Action::Sleep.into() } else { Block::new() }
    }

    fn declare(&mut self, task: Task) -> Block {
        let (name, handle) =
            (self.task(task), self.steered.is_some().then(|| self.program.zeroed("task", Type::Thread)));
        self.steered.iter_mut().for_each(|handles| handles.extend(handle.clone()));
        block![Action::Declare(name, task, handle), self.sometimes_steer(8)]
    }

    /// Changes the priority of the caller, or that of a task that has been created before.
    fn sometimes_steer(&self, chance: usize) -> Block {
        let Some(handles) = self.steered.as_ref().filter(|_| self.dice.percent(chance)) else { return Block::new() };
        let is_own = handles.is_empty() || self.dice.percent(60);
        let thread = if is_own { Expr::OwnHandle } else { (&self.dice.pick(handles)).into() };
        Action::SetPriority(thread, self.dice.pick(&PRIORITIES) - self.dice.pick(&[0, 0, 5])).into()
    }

    fn task(&mut self, task: Task) -> String {
        self.task = task;
        self.endless = task.interrupt || self.dice.percent(30);
        if task.interrupt {
            self.program.open("handler", Type::Void);
            let body = self.resources[0].operation.clone()(self);
            return self.program.close(body);
        }
        self.program.open("task", if self.api == Api::Primitives { Type::Void } else { VOID_POINTER });
        self.program.parameter(VOID_POINTER);
        let mut body =
            block![self.sometimes_sleep(if self.endless { 100 } else { 75 }), self.sometimes_steer(20), self.work(1)];
        if self.dice.percent(50) {
            body = block![body, self.sometimes_sleep(60), self.sometimes_steer(25), self.work(1)];
        }
        self.program.close(if self.endless { Action::While(1.into(), body).into() } else { body })
    }

    /// Whether no other task can preempt the one being made.
    fn is_most_urgent(&self) -> bool {
        let urgency = |task: &Task| (task.interrupt, task.priority);
        let rivals = self.tasks.iter().filter(|other| urgency(other) >= urgency(&self.task)).count();
        let peers_wait = self.task.interrupt || matches!(self.api, Api::RealTime { round_robin: false, .. });
        rivals == 1 || (peers_wait && self.tasks.iter().all(|other| urgency(other) <= urgency(&self.task)))
    }

    /// Two accesses, and by mistake a blocking call between them.
    fn without_blocking(&mut self, data: &[Place]) -> Block {
        let pause = match self.dice.slip() && !self.task.interrupt {
            true if self.dice.percent(60) => Action::Sleep.into(),
            true => locked(&self.outer_mutex, Block::new()),
            false => Block::new(),
        };
        let (cell, pause) = (self.cell(data), block![pause, self.sometimes_steer(10)]);
        match self.dice.below(3) {
            0 => block![cell.set(self.hazard.harmful_value()), pause, probe(&cell), cell.set(self.value())],
            1 => when(self.comparison(&cell), block![pause, probe(&cell), self.access(data)]).into(),
            _ => block![self.access(data), pause, self.access(data)],
        }
    }

    /// No protection but priority, which keeps values steady for the most urgent task.
    fn between_sleeps(&mut self) -> Resource {
        Resource::new(&self.data(), Self::without_blocking)
    }

    /// Each task takes the highest priority for as long as it uses the data.
    fn at_raised_priority(&mut self) -> Resource {
        Resource::new(&self.data(), |this, data| {
            let raised = if this.dice.slip() { this.dice.pick(&PRIORITIES[..2]) } else { HIGHEST };
            let [raise, lower] = [raised, this.task.priority].map(|it| Action::SetPriority(Expr::OwnHandle, it));
            let body = this.without_blocking(data);
            match (this.dice.slip(), this.dice.below(3)) {
                (true, 0) => block![when(MAYBE, raise), body, lower],
                (true, 1) => block![raise, this.write(data), lower, body],
                (true, _) => block![raise, body],
                (false, 0) => block![this.call(Vec::new(), |_, _| raise.into()), body, lower],
                (false, _) => block![raise, body, lower],
            }
        })
    }

    /// The most urgent task only looks whether the mutex is free, since no other can take it before this one blocks.
    fn probed_from_above(&mut self) -> Resource {
        let mutex = self.mutex();
        Resource::new(&self.data(), move |this, data| {
            if !(this.is_most_urgent() || this.task.interrupt || this.dice.slip())
                || !this.task.interrupt && this.dice.percent(15)
            {
                return this.guarded_access(&mutex, data);
            }
            let is_locked = Expr::IsLocked(if this.dice.slip() { this.outer_mutex.clone() } else { mutex.clone() });
            let otherwise = if this.dice.slip() { this.access(data) } else { Block::new() };
            Action::If(is_zero(is_locked), this.without_blocking(data), otherwise).into()
        })
    }

    /// The most urgent task need not lock, since a holder runs at its priority.
    fn under_ceiling(&mut self) -> Resource {
        let mutex = self.program.zeroed("ceiling", Type::Mutex);
        let needed = self.tasks.iter().map(|task| task.priority).max().expect("there are tasks");
        let (protocol, reach) = match self.dice.slip() {
            true if self.dice.percent(50) => (Protocol::Inheritance, HIGHEST),
            true => (Protocol::Ceiling(needed - 1), needed - 1),
            false => (Protocol::Ceiling(needed + self.dice.pick(&[0, 1])), HIGHEST),
        };
        self.protocols.push((mutex.clone(), protocol));
        Resource::new(&self.data(), move |this, data| {
            let body = this.without_blocking(data);
            if this.task.priority > reach || this.is_most_urgent() || this.dice.slip() {
                return body;
            }
            let after = if this.dice.slip() { this.access(data) } else { Block::new() };
            block![locked(&mutex, body), after]
        })
    }

    /// All but the most urgent handlers mask interrupts.
    fn under_mask(&mut self) -> Resource {
        Resource::new(&self.data(), |this, data| {
            let (first, second) = (this.access(data), this.access(data));
            let (disable, enable) = (Action::Mask(true), Action::Mask(false));
            if this.is_most_urgent() {
                return block![first, second];
            }
            match (this.dice.slip(), this.dice.below(5)) {
                (true, 0) => block![first, second],
                (true, 1) => block![disable, first, enable, second],
                (true, 2) => block![disable.clone(), first, enable.clone(), disable, second, enable],
                (true, 3) => {
                    let masks = this.program.register(Type::Int);
                    block![masks.set(MAYBE), when(&masks, disable), first, second, when(&masks, enable)]
                }
                (true, _) => block![disable, first, this.call(Vec::new(), |_, _| enable.into()), second],
                (false, 0) => block![this.call(Vec::new(), |_, _| disable.into()), first, second, enable],
                (false, _) => block![disable, first, second, enable],
            }
        })
    }
}
