//! The ways in which firmware keeps other threads away from a variable.

use super::plan::{Thread, any_priority};
use super::{Generator, Place};
use crate::firmware::code::{Call, Chip, Register, Vector};

#[derive(Clone, Copy)]
enum Guard {
    None,
    /// Sets the register, and clears it whatever it was.
    Cleared(Register, u8),
    Restored(Register, u8),
    /// Unmasks only if interrupts were unmasked before.
    Tested,
    AtomicBlock,
    /// Unmasks when a count of nested sections is back at 0.
    Counted,
    /// Disables the lines of the rivals.
    Lines,
    /// Disables the line of this handler.
    Line(usize),
    Critical,
    SchedulerSuspended,
    Lock(usize),
}

impl Generator {
    pub(super) fn section(&mut self, place: Place, variable: usize) {
        let function = self.functions.iter().find(|&&(_, used)| used == variable);
        if let Some(&(function, _)) = function.filter(|_| self.dice.percent(60)) {
            return self.out.call(function);
        }
        let rivals = self.plan.rivals(place.thread, variable);
        let guard = match self.plan.locks[variable] {
            _ if self.dice.slip() => self.any_guard(place),
            // The inner mutex is given back first, but the priority that it brought stays.
            _ if self.plan.is_ladder && place.locks == 0 && self.dice.percent(15) => {
                return self.guarded(place, Guard::Lock(1), &[], &mut |generator, place| {
                    (0..2).for_each(|_| generator.work_on_any(place));
                });
            }
            Some(lock) => Guard::Lock(lock),
            None if rivals.is_empty() && self.dice.percent(75) => Guard::None,
            None => self.fitting_guard(place, &rivals),
        };
        if self.dice.slip() {
            return self.half_guarded_update(place, guard, &rivals, variable);
        }
        // A second guard around the first shows whether leaving the inner one ends the outer one too.
        let outer = if self.dice.percent(20) { self.any_guard(place) } else { Guard::None };
        self.guarded(place, outer, &rivals, &mut |generator, place| {
            let place = Place { depth: place.depth - 1, ..place };
            generator.guarded(place, guard, &rivals, &mut |generator, place| generator.accesses(place, variable));
            if !matches!(outer, Guard::None) {
                generator.work_beside(place, variable);
            }
        });
    }

    /// An access that only the guards around it protect.
    fn work_beside(&mut self, place: Place, variable: usize) {
        let variables = self.plan.variables_of(place.thread);
        self.out.probe(if variables.is_empty() { variable } else { self.dice.pick(&variables) });
    }

    /// The body of a function, which does not know what its caller has masked.
    pub(super) fn section_for_any_thread(&mut self, variable: usize) {
        let place = Place { depth: 1, may_write_basepri: false, ..Place::of(Thread::Main) };
        let handlers: Vec<_> = (0..self.plan.board.vectors.len()).map(Thread::Handler).collect();
        let guard =
            if self.dice.slip() { Guard::Cleared(Register::Mask, 1) } else { self.fitting_guard(place, &handlers) };
        self.guarded(place, guard, &handlers, &mut |generator, place| generator.accesses(place, variable));
    }

    /// Only the load is guarded, or only the store.
    fn half_guarded_update(&mut self, place: Place, guard: Guard, rivals: &[Thread], variable: usize) {
        // These leave nothing on the stack, and open no scope.
        let is_flat = matches!(guard, Guard::Cleared(..) | Guard::Lines | Guard::Critical | Guard::SchedulerSuspended);
        let guard = if is_flat { guard } else { Guard::None };
        let (first, second) = if self.dice.percent(50) { (guard, Guard::None) } else { (Guard::None, guard) };
        let mut old = None;
        self.guarded(place, first, rivals, &mut |generator, _| old = Some(generator.out.begin_update(variable)));
        self.guarded(place, second, rivals, &mut |generator, _| {
            generator.out.end_update(variable, old.take().expect("the load is written"));
        });
    }

    fn fitting_guard(&self, place: Place, rivals: &[Thread]) -> Guard {
        let (board, is_task) = (&self.plan.board, matches!(place.thread, Thread::Task(_)));
        let handlers =
            || rivals.iter().filter_map(|rival| if let Thread::Handler(id) = rival { Some(*id) } else { None });
        let level = handlers().map(|id| self.plan.priorities[id]).min().unwrap_or(0xe0);
        let mut guards = vec![
            (2, Guard::Restored(Register::Mask, 1)),
            (1, Guard::Tested),
            (1, Guard::AtomicBlock),
            (1, Guard::Counted),
        ];
        let is_outermost = place.depth == 0 && (board.chip != Chip::Avr || place.thread == Thread::Main);
        if is_outermost {
            guards.push((3, Guard::Cleared(Register::Mask, 1)));
        }
        if self.plan.has_basepri() {
            guards.push((1, Guard::Restored(Register::FaultMask, 1)));
        }
        if self.plan.has_basepri() && level != 0 {
            guards.extend([
                (3, Guard::Restored(Register::BasePri, level)),
                (3, Guard::Restored(Register::BasePriMax, level)),
            ]);
            guards.extend(
                (is_outermost && place.may_write_basepri).then_some((3, Guard::Cleared(Register::BasePri, level))),
            );
        }
        if !rivals.is_empty()
            && handlers().filter(|&id| matches!(board.vectors[id], Vector::Irq(_))).count() == rivals.len()
        {
            guards.push((8, Guard::Lines));
        }
        if is_task && board.kernel.is_some_and(|kernel| level >= kernel.limit) {
            guards.push((20, Guard::Critical));
        }
        if is_task && handlers().next().is_none() {
            guards.push((14, Guard::SchedulerSuspended));
        }
        self.dice.weighted(&guards)
    }

    fn any_guard(&self, place: Place) -> Guard {
        let mut guards = vec![
            (3, Guard::None),
            (2, Guard::Cleared(Register::Mask, 1)),
            (1, Guard::Restored(Register::Mask, 1)),
            (2, Guard::Lines),
        ];
        if self.plan.board.chip != Chip::Avr {
            guards.extend((0..self.plan.board.vectors.len()).map(|handler| (3, Guard::Line(handler))));
        }
        if self.plan.has_basepri() {
            let register = self.dice.pick(&[Register::BasePri, Register::BasePriMax]);
            guards.push((6, Guard::Restored(register, any_priority(&self.dice))));
            guards.push((1, Guard::Cleared(Register::FaultMask, 1)));
        }
        if let Thread::Task(_) = place.thread {
            guards.extend([(5, Guard::Critical), (5, Guard::SchedulerSuspended)]);
            guards.extend((0..self.plan.board.locks.len()).map(|lock| (14, Guard::Lock(lock))));
        }
        self.dice.weighted(&guards)
    }

    fn guarded(&mut self, place: Place, guard: Guard, rivals: &[Thread], body: &mut dyn FnMut(&mut Self, Place)) {
        let (inside, masked) = (place.inside(), Place { may_block: false, ..place.inside() });
        match guard {
            Guard::None => body(self, inside),
            Guard::Cleared(register, value) => {
                self.out.set(register, value);
                body(self, masked);
                self.out.set(register, 0);
            }
            Guard::Restored(register, value) => {
                let whole = if register == Register::BasePriMax { Register::BasePri } else { register };
                let saved = self.out.save(whole);
                self.out.set(register, value);
                body(
                    self,
                    Place { may_write_basepri: place.may_write_basepri || whole == Register::BasePri, ..masked },
                );
                self.out.restore(whole, saved);
            }
            Guard::Tested => {
                let saved = self.out.save(Register::Mask);
                self.out.set(Register::Mask, 1);
                body(self, masked);
                self.out.unmask_if_it_was(saved);
            }
            Guard::AtomicBlock => {
                self.out.begin_atomic_block();
                body(self, masked);
                self.out.end_atomic_block();
            }
            Guard::Counted => {
                let counter = self.plan.nesting_counter();
                self.out.set(Register::Mask, 1);
                self.out.count(counter, 1);
                body(self, masked);
                self.out.count(counter, -1);
                let block = self.out.begin_if_equal(counter, 0);
                self.out.set(Register::Mask, 0);
                self.out.end_if(block);
            }
            Guard::Lines => {
                let lines =
                    || rivals.iter().filter_map(|rival| if let Thread::Handler(id) = rival { Some(*id) } else { None });
                lines().for_each(|handler| self.out.disable(handler));
                body(self, inside);
                lines().for_each(|handler| self.out.enable(handler));
            }
            Guard::Line(handler) => self.guarded(place, Guard::Lines, &[Thread::Handler(handler)], body),
            Guard::Critical => {
                self.out.kernel(Call::EnterCritical);
                body(self, masked);
                self.out.kernel(Call::ExitCritical);
            }
            Guard::SchedulerSuspended => {
                self.out.kernel(Call::SuspendAll);
                body(self, masked);
                self.out.kernel(Call::ResumeAll);
            }
            Guard::Lock(lock) if place.locks & 1 << lock != 0 => body(self, inside),
            Guard::Lock(lock) => {
                let block = self.out.begin_if_taken(lock, self.patience(place));
                if place.may_block && self.dice.percent(15) {
                    self.out.kernel(Call::Delay);
                }
                let holding = Place { locks: place.locks | 1 << lock, ..inside };
                body(self, holding);
                if self.plan.is_ladder && place.depth < 2 && self.dice.percent(60) {
                    self.work_on_any(holding);
                }
                self.out.kernel(Call::Give(lock));
                self.out.end_if(block);
            }
        }
    }
}
