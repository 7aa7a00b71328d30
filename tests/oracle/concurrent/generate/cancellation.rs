//! A child that its parent cancels, and the ways to leave nothing half done.

use super::Generator;
use super::threads::Team;
use crate::concurrent::ast::{Operator::*, *};

/// What the child and its parent both use.
struct Common {
    mutex: Place,
    data: Vec<Place>,
    once: Action,
    /// The child's slot.
    slot: Place,
    /// The analysis refuses clean-up handlers in a program with asynchronous cancellation.
    is_asynchronous: bool,
}

impl Generator {
    pub(super) fn cancelled_child(&mut self, team: &Team) -> Block {
        let (mutex, data, handle) = (self.mutex(), self.data(), self.handle());
        let (control, table) = (self.program.zeroed("once", Type::Once), self.data());
        let once = self.once_with(&control, &table, |this| block![Action::TestCancel, this.write(&table)]);
        let argument = self.program.open_routine();
        let (pointer, is_asynchronous) = (self.program.register(INT_POINTER), self.dice.percent(20));
        let common = Common { mutex, data, once, slot: pointer.target(), is_asynchronous };
        let steps: Block = (0..self.dice.pick(&[1, 2, 2])).flat_map(|_| self.cancellable_step(&common)).collect();
        let routine = self.program.close_routine(block![pointer.set(&argument), steps]);

        let (result, cancel) = (self.program.stack("result", VOID_POINTER), Action::Cancel((&handle).into()));
        let join = Action::Join { handle: handle.clone(), result: Some(result.clone()) };
        let join =
            if self.dice.slip() { Block::new() } else { block![join, probe(binary(&result, Equal, Expr::Cancelled))] };
        let look = locked(&common.mutex, probe(&self.cell(&common.data)));
        let early = if self.dice.percent(40) { look.clone() } else { self.meanwhile(team, 50) };
        let start = create(&handle, &routine, team.slots[0].address());
        block![start, early, cancel, join, probe(&team.slots[0]), common.once, probe(&self.cell(&table)), look]
    }

    fn cancellation_point(&self) -> Statement {
        match self.dice.below(5) {
            0 => Action::Sleep.into(),
            1 => when(MAYBE, Action::Hang),
            2 => when(MAYBE, Action::ExitThread),
            _ => Action::TestCancel.into(),
        }
    }

    /// The handler gets the child's slot.
    fn with_cleanup(&mut self, common: &Common, body: Block, undo: impl FnOnce(&mut Self, &Place) -> Block) -> Action {
        self.program.open("cleanup", Type::Void);
        let (argument, pointer) = (self.program.parameter(VOID_POINTER), self.program.register(INT_POINTER));
        let undo = block![pointer.set(&argument), undo(self, &pointer.target())];
        let (routine, argument) = (self.program.close(undo), common.slot.address());
        Action::WithCleanup { routine, argument, body, runs: !self.dice.slip() }
    }

    fn cancellable_step(&mut self, common: &Common) -> Block {
        let Common { mutex, data, slot, .. } = common;
        let (own, point) = (std::slice::from_ref(slot), self.cancellation_point());
        let wait = Action::Wait { condition: self.condition.clone(), mutex: mutex.clone() };
        let inner_point = if self.dice.percent(40) { wait.into() } else { point.clone() };
        let section = block![self.write(data), inner_point, self.access(data)];
        let mode =
            |mode, body: Block| block![Action::SetCancellation(mode, true), body, Action::SetCancellation(mode, false)];
        match self.dice.below(9) {
            0..=4 if common.is_asynchronous => {
                mode(Cancellation::Asynchronous, block![self.write(own), self.write(own), self.write(own)])
            }
            0 => block![self.write(own), point, self.access(own)],
            1 | 2 if self.dice.slip() => locked(mutex, section),
            1 | 2 => {
                let undo = |this: &mut Self, _: &Place| block![this.access(data), unlock(mutex)];
                block![lock(mutex), self.with_cleanup(common, section, undo)]
            }
            3 | 4 => {
                let body = block![self.write(own), self.call(Vec::new(), |_, _| point.into()), self.write(own)];
                let undo = |this: &mut Self, slot: &Place| block![probe(slot), slot.set(this.value())];
                let inner = self.with_cleanup(common, body, undo);
                self.with_cleanup(common, block![inner, self.cancellation_point()], undo).into()
            }
            5 if self.dice.slip() => locked(mutex, block![mode(Cancellation::Disabled, section), point]),
            5 => block![mode(Cancellation::Disabled, locked(mutex, section)), point],
            6 => common.once.clone().into(),
            _ => block![self.work(1), point],
        }
    }
}
