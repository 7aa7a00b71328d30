//! Protocols on the other synchronization objects, and on locks that are kept for ever or do not last.

use std::cell::Cell;

use super::Generator;
use super::resource::{Kind, Resource};
use crate::concurrent::ast::{Primitive::*, *};

impl Generator {
    pub(super) fn primitive(&mut self) -> Resource {
        let kinds: &[(usize, Kind)] = &[
            (6, Self::semaphore_as_mutex),
            (3, Self::announced_by_semaphore),
            (7, Self::read_write_lock),
            (4, Self::recursive_mutex),
            (3, Self::phases),
            (6, Self::once),
            (3, Self::kept_mutex),
            (2, Self::spin_flag_and_mutex),
            (2, Self::mortal_mutex),
        ];
        self.dice.weighted(kinds)(self)
    }

    fn initialized(&mut self, stem: &str, ty: Type, count: i32) -> Place {
        let object = self.program.zeroed(stem, ty);
        self.setup.push(object.apply(Initialize(count)));
        object
    }

    /// Holds the object around the body, or runs that only if it can take it at once.
    fn holding(&mut self, object: &Place, [take, attempt, give]: [Primitive; 3], body: Block) -> Block {
        let (taken, give) = (is_zero(object.result_of(attempt)), object.apply(give));
        match (self.dice.slip(), self.dice.below(5)) {
            (true, 0) => block![object.apply(take), give, body],
            (true, 1) => Action::If(taken, give.into(), body).into(),
            (true, 2) => block![object.apply(take), when(MAYBE, give.clone()), body, give],
            (true, 3) => block![when(taken, Block::new()), body, give],
            (true, _) => block![object.apply(take), body, when(MAYBE, give)],
            (false, 0) => when(taken, block![body, give]).into(),
            (false, 1) => {
                let take = self.call(Vec::new(), |_, _| object.apply(take).into());
                block![take, body, self.call(Vec::new(), |_, _| give.into())]
            }
            (false, 2) => {
                let (outer, pair) = (self.outer_mutex.clone(), block![object.apply(take), body.clone(), give.clone()]);
                match self.dice.slip() {
                    true => block![object.apply(take), locked(&outer, body), give],
                    false => locked(&outer, pair),
                }
            }
            (false, _) => block![object.apply(take), body, give],
        }
    }

    /// It excludes only while its count never passes one.
    fn semaphore_as_mutex(&mut self) -> Resource {
        let semaphore = self.initialized("turn", Type::Semaphore, 1 + i32::from(self.dice.slip()));
        Resource::new(&self.data(), move |this, data| {
            let body = block![this.access(data), probe(&this.cell(data))];
            let stray = if this.dice.slip() { semaphore.apply(Post).into() } else { Block::new() };
            block![this.holding(&semaphore, [Wait, TryWait, Post], body), stray]
        })
    }

    /// The first use writes and posts. The others wait, perhaps for ever, and pass the post on.
    pub(super) fn announced_by_semaphore(&mut self) -> Resource {
        let (semaphore, announced) = (self.initialized("filled", Type::Semaphore, 0), Cell::new(false));
        Resource::new(&self.data(), move |this, data| {
            let (access, post) = (this.access(data), semaphore.apply(Post));
            match announced.replace(true) {
                false if this.dice.slip() => block![post, access],
                false => block![access, post],
                true if this.dice.percent(25) => block![this.write(data), semaphore.apply(Wait), access],
                true => this.holding(&semaphore, [Wait, TryWait, Post], access),
            }
        })
    }

    fn read_write_lock(&mut self) -> Resource {
        let lock = self.program.zeroed("rwlock", Type::ReadWriteLock);
        Resource::new(&self.data(), move |this, data| {
            let (reading, writing) = ([ReadLock, TryReadLock, Release], [WriteLock, TryWriteLock, Release]);
            let (read, access) = (Block::from(probe(&this.cell(data))), this.access(data));
            match this.dice.below(6) {
                0 | 1 => this.holding(&lock, reading, if this.dice.slip() { block![access, read] } else { read }),
                2 => {
                    let inner = match this.dice.slip() {
                        true => this.holding(&lock, writing, access),
                        false => this.holding(&lock, reading, read.clone()),
                    };
                    this.holding(&lock, reading, block![inner, read])
                }
                3 => block![this.holding(&lock, writing, access), this.holding(&lock, reading, read)],
                _ => this.holding(&lock, writing, block![access, read]),
            }
        })
    }

    fn recursive_mutex(&mut self) -> Resource {
        let mutex = self.initialized("nesting", Type::RecursiveMutex, 0);
        Resource::new(&self.data(), move |this, data| {
            let (enter, leave) = (mutex.apply(Enter), mutex.apply(Release));
            let (inner, outer) = (this.access(data), this.access(data));
            match (this.dice.slip(), this.dice.below(3)) {
                (true, 0) => block![enter.clone(), enter, inner, leave.clone(), leave, outer],
                (true, 1) => block![enter.clone(), when(MAYBE, enter), inner, leave.clone(), outer, leave],
                (true, _) => block![this.twice(enter), inner, leave],
                (false, 0) => block![this.twice(enter), inner, this.twice(leave)],
                (false, 1) => block![enter.clone(), enter, inner, leave.clone(), outer, leave],
                (false, _) => this.recursion(|_, deeper| block![enter, deeper, leave], |this| this.access(data)),
            }
        })
    }

    /// Two threads meet twice. One has the data between the meetings, and the other before and after.
    fn phases(&mut self) -> Resource {
        let (barrier, uses) =
            (self.initialized("barrier", Type::Barrier, 2 - i32::from(self.dice.slip())), Cell::new(0));
        let by_result = self.dice.percent(30);
        Resource::new(&self.data(), move |this, data| {
            let (meet, access) = (barrier.apply(Meet), this.access(data));
            match uses.replace(uses.get() + 1) % 2 {
                _ if by_result => block![when(barrier.result_of(Meet), access), probe(barrier.result_of(Meet))],
                0 if !this.dice.slip() => block![meet.clone(), access, meet],
                _ => block![access, meet.clone(), meet, probe(&this.cell(data))],
            }
        })
    }

    /// Gives the call. The routine does what `more` makes after it has written the data.
    pub(super) fn once_with(
        &mut self,
        control: &Place,
        data: &[Place],
        more: impl FnOnce(&mut Self) -> Block,
    ) -> Action {
        self.program.open("initialize", Type::Void);
        let body = block![self.access(data), self.write(data), more(self)];
        Action::Once { control: control.clone(), routine: self.program.close(body) }
    }

    fn once(&mut self) -> Resource {
        let (control, data, outer) = (self.program.zeroed("once", Type::Once), self.data(), self.outer_mutex.clone());
        let usual = self.once_with(&control, &data, |this| match this.dice.below(4) {
            0 => locked(&outer, this.write(&data)),
            1 if this.dice.slip() => Action::Once { control: control.clone(), routine: this.program.own_name() }.into(),
            _ => Block::new(),
        });
        Resource::new(&data, move |this, data| {
            let read = probe(&this.cell(data));
            match (this.dice.slip(), this.dice.below(5)) {
                (true, 0) => block![when(MAYBE, usual.clone()), read],
                (true, 1) => block![usual.clone(), this.access(data), read],
                (true, 2) => block![locked(&outer, usual.clone()), read],
                (true, _) => {
                    let other = this.program.zeroed("once", Type::Once);
                    block![this.once_with(&other, data, |_| Block::new()), read]
                }
                // Whichever routine comes first is the only one to run.
                (false, 0) => block![this.once_with(&control, data, |_| Block::new()), read],
                (false, 1) => block![this.call(Vec::new(), |_, _| usual.clone().into()), usual.clone(), read],
                (false, _) => block![usual.clone(), read],
            }
        })
    }

    /// A thread may stop for good. It must unlock first.
    pub(super) fn kept_mutex(&mut self) -> Resource {
        let mutex = self.mutex();
        Resource::new(&self.data(), move |this, data| {
            let stop = this.dice.pick(&[Action::Hang, Action::Hang, Action::ExitThread]);
            let release = if this.dice.slip() { Block::new() } else { unlock(&mutex).into() };
            let leave = when(MAYBE, block![this.write(data), release, stop]);
            locked(&mutex, block![this.access(data), leave, probe(&this.cell(data))])
        })
    }

    fn spin_flag_and_mutex(&mut self) -> Resource {
        let (flag, mutex) = (self.program.zeroed("spin", Type::SpinFlag), self.mutex());
        Resource::new(&self.data(), move |this, data| {
            let spinning = |body: Block| block![flag.apply(Spin), body, flag.apply(Release)];
            let access = this.access(data);
            if this.dice.slip() { locked(&mutex, spinning(access)) } else { spinning(locked(&mutex, access)) }
        })
    }

    /// `main` destroys it when it believes that it is alone.
    fn mortal_mutex(&mut self) -> Resource {
        let mutex = self.mutex();
        let (initialize, destroy) = (Action::InitMutex(mutex.clone()), Action::DestroyMutex(mutex.clone()));
        self.setup.push(initialize.clone().into());
        self.teardown.push(destroy.clone().into());
        Resource::new(&self.data(), move |this, data| {
            let access = this.access(data);
            match (this.dice.slip(), this.dice.below(4)) {
                (true, 0) => block![initialize.clone(), locked(&mutex, access)],
                (true, 1) => block![locked(&mutex, access), destroy.clone()],
                (true, 2) => block![locked(&mutex, access), destroy.clone(), initialize.clone()],
                (true, _) => {
                    locked(&mutex, block![access, when(MAYBE, this.dice.pick(&[&initialize, &destroy]).clone())])
                }
                (false, _) => locked(&mutex, access),
            }
        })
    }
}
