//! Protocols that depend on which thread runs them: by its handle, its own variables, or a signal that comes to it.

use std::cell::Cell;

use super::Generator;
use super::resource::{Kind, Resource};
use crate::concurrent::ast::{Operator::*, *};

impl Generator {
    /// The first thread to come owns the data.
    pub(super) fn owned_by_handle(&mut self) -> Resource {
        let (owner, mutex) = (self.program.zeroed("owner", Type::Thread), self.mutex());
        Resource::new(&self.data(), move |this, data| {
            let (seen, claim) = (this.program.register(Type::Thread), owner.set(Expr::OwnHandle));
            let claim = if this.dice.slip() { claim } else { when(is_zero(&owner), claim) };
            let is_own = binary(&seen, if this.dice.slip() { NotEqual } else { Equal }, Expr::OwnHandle);
            let steps = match this.dice.percent(50) {
                true => block![claim, seen.set(&owner)],
                false => block![seen.set(&owner), claim],
            };
            let usage = Action::If(is_own, this.access(data), probe(this.value()).into());
            block![locked(&mutex, steps), when(&seen, usage)]
        })
    }

    /// A thread lends its own variable to the others for a while, and uses the one that it finds.
    pub(super) fn lent_thread_local(&mut self) -> Resource {
        let (own, mutex) = (self.program.thread_local(self.value()), self.mutex());
        let lent = self.program.zeroed("lent", INT_POINTER);
        Resource::new(&[], move |this, _| {
            let mine = std::slice::from_ref(&own);
            let is_mine = binary(&lent, Equal, own.address());
            let borrow = when(&lent, block![probe(is_mine.clone()), this.access(&[lent.target()]), probe(&own)]);
            let lend = locked(&mutex, block![this.write(mine), borrow, lent.set(own.address())]);
            let take_back = if this.dice.slip() { Block::new() } else { when(is_mine, lent.set(0)).into() };
            block![this.access(mine), lend, this.critical(&mutex, take_back, probe(&own).into())]
        })
    }

    /// The first use also installs a handler, which makes a use of its own.
    pub(super) fn shared_with_signal_handler(&mut self) -> Resource {
        let kinds: &[(usize, Kind)] = &[
            (4, Self::atomic_counter),
            (4, Self::unprotected),
            (2, Self::announced_by_semaphore),
            (2, Self::published_by_flag),
            (2, Self::under_one_mutex),
        ];
        let (Resource { data, operation }, installed) = (self.dice.weighted(kinds)(self), Cell::new(false));
        Resource::new(&data, move |this, _| {
            if installed.replace(true) {
                return operation(this);
            }
            let earlier = this.dice.percent(50).then(|| operation(this));
            this.program.open("on_signal", Type::Void);
            this.program.parameter(Type::Int);
            let body = operation(this);
            let install = Action::Handle(this.program.close(body), this.dice.pick(&[1, 1, 2]));
            let usage = earlier.unwrap_or_else(|| operation(this));
            match this.dice.below(3) {
                0 => block![install, usage],
                1 => block![usage, install],
                _ => {
                    this.setup.push(install.into());
                    usage
                }
            }
        })
    }
}
