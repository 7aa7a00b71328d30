//! The ways to hold a mutex around two pieces of code, and to fail to.

use super::Generator;
use super::access::Data;
use crate::concurrent::ast::*;

impl Generator {
    /// A few accesses under the mutex.
    pub(super) fn guarded_access(&mut self, mutex: &Place, data: &Data) -> Block {
        let first = if self.dice.percent(55) { self.access(data) } else { Block::new() };
        let look = if self.dice.percent(40) { probe(&self.cell(data)).into() } else { Block::new() };
        let second = block![look, self.access(data)];
        self.critical(mutex, first, second)
    }

    /// A mistake mostly leaves `second` unprotected.
    pub(super) fn critical(&mut self, mutex: &Place, first: Block, second: Block) -> Block {
        let first = block![first, self.sometimes_sleep(25)];
        if self.dice.slip() { self.lock_wrongly(mutex, first, second) } else { self.lock_rightly(mutex, first, second) }
    }

    fn lock_rightly(&mut self, mutex: &Place, first: Block, second: Block) -> Block {
        let outer = self.outer_mutex.clone();
        match self.dice.below(22) {
            3..=5 | 10..=12 if self.api == Api::Primitives => locked(mutex, block![first, second]),
            0 => {
                let pointer = self.program.register(MUTEX_POINTER);
                block![pointer.set(mutex.address()), locked(&pointer.target(), block![first, second])]
            }
            1 | 2 => block![self.in_helper(lock, mutex), first, second, self.in_helper(unlock, mutex)],
            3 | 4 => when(is_zero(Expr::TryLock(mutex.clone())), block![first, second, unlock(mutex)]).into(),
            5 => block![Action::While(Expr::TryLock(mutex.clone()), Block::new()), first, second, unlock(mutex)],
            6 | 7 => self.nested(mutex, block![first, second]),
            8 => block![lock(&outer), lock(mutex), first, unlock(&outer), second, unlock(mutex)],
            9 => block![lock(&outer), lock(mutex), first, second, unlock(&outer), unlock(mutex)],
            10 | 11 => {
                let wait = Action::Wait { condition: self.condition.clone(), mutex: mutex.clone() };
                let wait: Block =
                    if self.dice.percent(50) { wait.into() } else { Action::While(MAYBE, wait.into()).into() };
                locked(mutex, block![first, wait, second])
            }
            12 => locked(mutex, block![first, second, Action::Broadcast(self.condition.clone())]),
            13 => {
                let wanted = self.program.register(Type::Int);
                let steps = [lock(mutex).into(), block![first, second], unlock(mutex).into()];
                block![wanted.set(MAYBE), Block::from(steps.map(|step: Block| when(&wanted, step)))]
            }
            _ => locked(mutex, block![first, second]),
        }
    }

    fn nested(&mut self, mutex: &Place, body: Block) -> Block {
        let (outer, inner) = if self.dice.slip() { (mutex, &self.outer_mutex) } else { (&self.outer_mutex, mutex) };
        locked(outer, locked(inner, body))
    }

    fn in_helper(&mut self, operation: fn(&Place) -> Statement, mutex: &Place) -> Statement {
        self.call(vec![(MUTEX_POINTER, mutex.address())], |_, it| operation(&it[0].target()).into())
    }

    fn lock_wrongly(&mut self, mutex: &Place, first: Block, second: Block) -> Block {
        let outer = self.outer_mutex.clone();
        let (flag, pointer) = (self.program.register(Type::Int), self.program.register(MUTEX_POINTER));
        let either_mutex = pointer.set(either(mutex.address(), outer.address()));
        let attempt = Expr::TryLock(mutex.clone());
        match self.dice.below(14) {
            7..=9 if self.api == Api::Primitives => block![first, second],
            0 => block![first, second],
            1 => locked(&outer, block![first, second]),
            2 => block![locked(mutex, first), second],
            3 => block![first, locked(mutex, second)],
            4 => block![locked(mutex, first), locked(mutex, second)],
            5 => block![either_mutex, locked(&pointer.target(), block![first, second])],
            6 => {
                let other =
                    select(binary(&pointer, Operator::Equal, outer.address()), mutex.address(), outer.address());
                let release = unlock(&pointer.target());
                block![
                    lock(&outer),
                    lock(mutex),
                    first,
                    either_mutex,
                    release.clone(),
                    second,
                    pointer.set(other),
                    release
                ]
            }
            7 => block![flag.set(attempt), first, second, when(is_zero(&flag), unlock(mutex))],
            8 => Action::If(is_zero(attempt), block![first, unlock(mutex)], second).into(),
            9 => block![when(is_zero(attempt), block![first, second]), unlock(mutex)],
            10 => block![flag.set(MAYBE), when(&flag, lock(mutex)), first, second, when(&flag, unlock(mutex))],
            11 => block![lock(mutex), first, count_to(&flag, 2, block![second, when(is_zero(&flag), unlock(mutex))])],
            12 => locked(mutex, block![first, when(MAYBE, locked(mutex, Block::new())), second]),
            _ => block![lock(mutex), first, self.in_helper(unlock, mutex), second],
        }
    }
}
