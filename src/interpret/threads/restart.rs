//! Threads that start again after they have ended, or have been cut off.

use super::threads_named_by;
use crate::domain::{ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::sync::{Channel, Gate};

impl Interpreter<'_> {
    pub(in crate::interpret) fn restart(&mut self, handle: &Value) {
        if self.recording {
            let threads =
                threads_named_by(handle).map_or(vec![None], |threads| threads.into_iter().map(Some).collect());
            self.summary.facts.restarted.extend(threads);
        }
    }

    /// Adds to a thread's first state what an earlier life of it may have left, at whatever point that one ended.
    pub(super) fn inherit_from_earlier_lives(&mut self, state: &mut State) {
        let (environment, me) = (self.environment, self.thread);
        if ![None, Some(me)].iter().any(|thread| environment.facts.restarted.contains(thread)) {
            return;
        }
        // It now depends on its own end and its own writes, as on those of a thread that it joins.
        self.summary.joined.insert(me);
        if !environment.exits.contains_key(&me) && !environment.facts.may_be_cancelled(me) {
            return;
        }
        let has_children =
            environment.threads.ids().any(|other| other != me && environment.threads.descends_from(other, me));
        if has_children || environment.births.iter().any(|(object, _)| object.thread() == me.0) {
            self.give_up(
                "restarting a thread that creates threads, or shares its variables or heap blocks, is not supported",
            );
        }
        for object in environment.interferences.objects() {
            for (source, effect) in environment.interferences.on(object).filter(|(source, _)| source.thread == me) {
                match source.channel {
                    _ if object == ObjectId::ANYWHERE => self.open_section(state, Gate::WildWrite),
                    Channel::Write | Channel::Release => self.absorb(state, object, effect),
                    Channel::Leaving(_) => {}
                }
            }
        }
    }
}
