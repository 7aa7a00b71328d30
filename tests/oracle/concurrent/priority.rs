//! One processor under strict priorities, with interrupts, ceilings and inheritance.
//!
//! Where systems differ, this takes the choice with fewer behaviours. No thread preempts while interrupts are masked,
//! and a lock above its mutex's ceiling ends the execution.

use super::ast::{Api, Protocol, Task};
use super::code::{Code, Op};
use super::deadlock;
use super::explore::search;
use super::machine::Machine;
use super::state::{State, Status, Thread, Value};
use crate::behaviour::Behaviour;

/// Interrupt priorities start above those of all threads.
const INTERRUPT_LEVEL: u8 = 100;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Activity {
    Runnable,
    /// It lost the processor in the middle of its next access.
    CutOff,
    /// For a handler, not raised.
    Asleep,
    AwaitingMutex,
    Hanging,
}

#[derive(Clone, Copy, Hash)]
struct Control {
    priority: u8,
    /// Where a handler starts.
    vector: Option<u16>,
    activity: Activity,
}

#[derive(Clone, Hash)]
struct System {
    state: State,
    /// One for each thread.
    controls: Vec<Control>,
    /// The threads that can run. Of equal priorities, the earlier goes first.
    queue: Vec<u8>,
    masked: bool,
}

pub fn by_priority(code: &Code, bound: usize) -> Behaviour {
    let priority = if let Api::RealTime { main_priority, .. } = code.api { main_priority } else { u8::MAX };
    let main = Control { priority, vector: None, activity: Activity::Runnable };
    let start = System { state: code.start.clone(), controls: vec![main], queue: vec![0], masked: false };
    search(code, start, bound, |machine, system: &System, successors| {
        let priorities = system.effective_priorities(code, machine);
        let running = system.queue.iter().rev().map(|&id| usize::from(id)).max_by_key(|&id| priorities[id]);
        if let Some(id) = running.filter(|&id| system.state.threads[id].status == Status::Ready) {
            system.note_races(machine, id);
            system.step(code, machine, id, &priorities, successors);
        }
        if !system.masked {
            system.preempt(code, machine, running, &priorities, successors);
        }
        deadlock::note_all(machine, &system.state, |id| system.controls[id].activity == Activity::AwaitingMutex);
    })
}

impl System {
    fn with_activity(&self, activity: Activity) -> impl Iterator<Item = usize> {
        (0..self.controls.len()).filter(move |&id| self.controls[id].activity == activity)
    }

    fn effective_priorities(&self, code: &Code, machine: &Machine) -> Vec<u8> {
        let mut priorities: Vec<_> = self.controls.iter().map(|control| control.priority).collect();
        for &(mutex, protocol) in &code.protocols {
            if let (Protocol::Ceiling(ceiling), Ok(Value::Thread(holder))) = (protocol, self.state.memory.load(mutex)) {
                priorities[usize::from(holder)] = priorities[usize::from(holder)].max(ceiling);
            }
        }
        // Each round passes priorities one link further along a chain of waiters.
        for _ in self.with_activity(Activity::AwaitingMutex) {
            for waiter in self.with_activity(Activity::AwaitingMutex) {
                if code.protocol(self.state.threads[waiter].top()) == Protocol::Inheritance
                    && let Some(holder) = machine.awaited(&self.state, waiter)
                {
                    priorities[holder] = priorities[holder].max(priorities[waiter]);
                }
            }
        }
        priorities
    }

    fn note_races(&self, machine: &mut Machine, running: usize) {
        let State { memory, threads, .. } = &self.state;
        let Some(access) = machine.access(memory, &threads[running]) else { return };
        for other in self.with_activity(Activity::CutOff).filter(|&other| other != running) {
            if let Some(interrupted) = machine.access(memory, &threads[other]) {
                machine.note_race(access, interrupted);
            }
        }
    }

    fn set_activity(&mut self, id: usize, activity: Activity) {
        self.controls[id].activity = activity;
        self.queue.retain(|&other| usize::from(other) != id);
        if activity == Activity::Runnable {
            self.queue.push(id as u8);
        }
    }

    fn step(&self, code: &Code, machine: &mut Machine, id: usize, priorities: &[u8], successors: &mut Vec<System>) {
        let thread = &self.state.threads[id];
        let op = machine.next(thread).op;
        if matches!(op, Op::Lock | Op::TryLock)
            && matches!(code.protocol(thread.top()), Protocol::Ceiling(ceiling) if priorities[id] > ceiling)
        {
            machine.behaviour.exhaustive = false;
            return;
        }
        if op == Op::Hang {
            let mut blocked = self.clone();
            blocked.set_activity(id, Activity::Hanging);
            return successors.push(blocked);
        }
        if machine.awaited(&self.state, id).is_some() {
            let mut blocked = self.clone();
            blocked.set_activity(id, Activity::AwaitingMutex);
            return successors.push(blocked);
        }
        let mut states = Vec::new();
        machine.step(&self.state, id, &mut states);
        for state in states {
            let mut next = System { state, controls: self.controls.clone(), queue: self.queue.clone(), ..*self };
            next.controls[id].activity = Activity::Runnable;
            match op {
                Op::Sleep => next.set_activity(id, Activity::Asleep),
                Op::Mask(masked) => next.masked = masked,
                Op::Declare { entry, task } => next.declare(entry, task),
                Op::SetPriority(priority) => next.set_priority(thread.top(), priority),
                Op::Unlock => next.hand_over(machine, priorities),
                _ => {}
            }
            next.retire_if_finished(id);
            successors.push(next);
        }
    }

    fn declare(&mut self, entry: u16, Task { priority, interrupt }: Task) {
        let (level, activity) = if interrupt { (INTERRUPT_LEVEL, Activity::Asleep) } else { (0, Activity::Runnable) };
        self.controls.push(Control { priority: level + priority, vector: interrupt.then_some(entry), activity });
        self.set_activity(self.controls.len() - 1, activity);
    }

    /// As POSIX has it for `pthread_setschedparam`, a thread that can run goes behind its new equals.
    fn set_priority(&mut self, thread: Value, priority: u8) {
        let Value::Thread(id) = thread else { unreachable!("{thread:?} is no handle") };
        self.controls[usize::from(id)].priority = priority;
        if self.queue.contains(&id) {
            self.queue.retain(|&other| other != id);
            self.queue.push(id);
        }
    }

    /// A mutex that has just come free goes to its most urgent waiter.
    fn hand_over(&mut self, machine: &mut Machine, priorities: &[u8]) {
        let waiters = self.with_activity(Activity::AwaitingMutex);
        let Some(heir) =
            waiters.filter(|&id| machine.awaited(&self.state, id).is_none()).max_by_key(|&id| priorities[id])
        else {
            return;
        };
        let mut states = Vec::new();
        machine.step(&self.state, heir, &mut states);
        self.state = states.pop().expect("a free mutex can be locked");
        self.set_activity(heir, Activity::Runnable);
        self.retire_if_finished(heir);
    }

    fn retire_if_finished(&mut self, id: usize) {
        if self.state.threads[id].status == Status::Finished {
            self.set_activity(id, Activity::Asleep);
            if let Some(vector) = self.controls[id].vector {
                self.state.threads[id] = Thread::new(vector, &[]);
            }
        }
    }

    /// What can happen at any moment: a sleeper wakes, an interrupt is raised, or a time slice ends.
    fn preempt(
        &self,
        code: &Code,
        machine: &Machine,
        running: Option<usize>,
        priorities: &[u8],
        successors: &mut Vec<System>,
    ) {
        let (level, threads) = (running.map_or(0, |id| priorities[id]), &self.state.threads);
        let displaced = |displaces: bool| {
            let mut next = self.clone();
            if let Some(id) =
                running.filter(|&id| displaces && machine.access(&self.state.memory, &threads[id]).is_some())
            {
                next.controls[id].activity = Activity::CutOff;
            }
            next
        };
        let goes_on = threads
            .iter()
            .zip(&self.controls)
            .any(|(it, control)| it.status != Status::Finished && control.vector.is_none());
        for id in self.with_activity(Activity::Asleep).filter(|&id| threads[id].status != Status::Finished) {
            // An interrupt that has to wait may as well be raised later.
            if self.controls[id].vector.is_none() || (goes_on && priorities[id] > level) {
                let mut next = displaced(priorities[id] > level);
                next.set_activity(id, Activity::Runnable);
                successors.push(next);
            }
        }
        let shares_time = !matches!(code.api, Api::RealTime { round_robin: false, .. }) && level < INTERRUPT_LEVEL;
        let has_peer = self.queue.iter().filter(|&&id| priorities[usize::from(id)] == level).count() > 1;
        if let Some(id) = running.filter(|_| shares_time && has_peer) {
            let mut next = displaced(true);
            next.queue.retain(|&other| usize::from(other) != id);
            next.queue.push(id as u8);
            successors.push(next);
        }
    }
}
