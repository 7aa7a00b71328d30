//! Threads that an analysis cannot tell apart by where they are created, and one that looks at its own handle.

use super::Generator;
use super::threads::Team;
use crate::concurrent::ast::{Operator::*, *};

impl Generator {
    fn worker(&mut self) -> Expr {
        self.program.open_routine();
        let work = self.work(1);
        self.program.close_routine(work)
    }

    /// As many as the input says.
    pub(super) fn crowd(&mut self, team: &Team) -> Block {
        let (routine, count, index) =
            (self.worker(), self.program.register(Type::Int), self.program.register(Type::Int));
        let handles = self.program.stack("handles", Type::Array(&Type::Thread, LARGEST_UNKNOWN as usize));
        let (start, stop) = (create(&handles.at(&index), &routine, 0), join(&handles.at(&index)));
        let threads = match self.dice.below(4) {
            0 => count_to(&index, &count, block![start, self.meanwhile(team, 25), stop]),
            1 => block![count_to(&index, &count, start), Action::ExitThread],
            _ => block![count_to(&index, &count, start), self.meanwhile(team, 25), count_to(&index, &count, stop)],
        };
        block![count.set(Expr::Unknown(2)), threads]
    }

    /// Each level of a recursion creates one, and joins it on the way back.
    pub(super) fn child_at_each_level(&mut self, _: &Team) -> Block {
        let routine = self.worker();
        let level = |this: &mut Self, deeper: Block| {
            let handle = match this.dice.slip() {
                true => this.program.zeroed("handle", Type::Thread),
                false => this.program.stack("handle", Type::Thread),
            };
            block![create(&handle, &routine, 0), deeper, this.join_or_forget(&handle)]
        };
        self.recursion(level, |_| Block::new())
    }

    /// A thread with an argument creates one more of its kind.
    pub(super) fn child_of_its_own_kind(&mut self, team: &Team) -> Block {
        let argument = self.program.open_routine();
        let (inner, itself) = (self.program.stack("handle", Type::Thread), Expr::Function(self.program.own_name()));
        let (start, stop) = (when(&argument, create(&inner, &itself, 0)), self.join_or_forget(&inner));
        let body = block![start, self.work(1), when(&argument, stop)];
        let (routine, handle) = (self.program.close_routine(body), self.handle());
        block![create(&handle, &routine, team.slots[0].address()), self.join_or_forget(&handle)]
    }

    /// The handle is stored only after the thread has begun, so that must wait for a mutex that its creator holds.
    pub(super) fn child_that_reads_its_handle(&mut self, team: &Team) -> Block {
        let (handle, gate) = (self.program.zeroed("handle", Type::Thread), self.mutex());
        self.program.open_routine();
        let look = probe(binary(&handle, Equal, Expr::OwnHandle));
        let look = if self.dice.slip() { look.into() } else { locked(&gate, look) };
        let body = block![look, self.work(1)];
        let start = create(&handle, &self.program.close_routine(body), 0);
        let start = if self.dice.slip() { start.into() } else { locked(&gate, start) };
        block![start, self.meanwhile(team, 50), self.join_or_forget(&handle)]
    }
}
