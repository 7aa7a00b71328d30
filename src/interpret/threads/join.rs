//! Joining and cancelling threads.

use super::threads_named_by;
use crate::domain::{ObjectId, Value};
use crate::interpret::state::State;
use crate::interpret::{Awaited, Interpreter};
use crate::memory::{Contents, Span, Spans};
use crate::sync::{Channel, Effect, Exit, Gate, Source, ThreadId};

fn is_write(source: &Source) -> bool {
    matches!(source.channel, Channel::Write | Channel::Release)
}

impl Interpreter<'_> {
    pub(in crate::interpret) fn cancel(&mut self, handle: &Value) {
        if self.recording {
            let threads =
                threads_named_by(handle).map_or(vec![None], |threads| threads.into_iter().map(Some).collect());
            self.summary.facts.cancelled.extend(threads);
        }
    }

    /// Yields the thread's result, or `None` if it never ends.
    pub(in crate::interpret) fn join(&mut self, state: &mut State, handle: &Value) -> Option<Value> {
        self.wait(state);
        let environment = self.environment;
        let Some(threads) = threads_named_by(handle) else {
            self.record_wait(state, Awaited::AnyThread);
            return Some(Value::any(self.pointer_bits));
        };
        let mut result = Value::empty(self.pointer_bits);
        for thread in &threads {
            self.summary.joined.insert(*thread);
            self.record_wait(state, Awaited::Thread(*thread));
            result = environment.exits.get(thread).map_or(result.clone(), |exit| result.join(&exit.result));
            if environment.facts.may_be_cancelled(*thread) {
                result = result.join(&Value::constant(self.pointer_bits, u128::MAX));
            }
        }
        if result.is_empty() {
            self.record_wait(state, Awaited::Never);
        }
        // Where it is not one certain thread, all stay running, and their writes are seen as interferences.
        if let [thread] = threads[..]
            && !result.is_empty()
            && state.config.running.contains(thread)
            && !environment.is_multiple(thread)
        {
            self.take_over(state, thread);
        }
        (!result.is_empty()).then_some(result)
    }

    /// The thread has ended: its writes become this thread's own, and those that it left running stand in its place.
    fn take_over(&mut self, state: &mut State, thread: ThreadId) {
        let environment = self.environment;
        let exit = environment.exits.get(&thread).filter(|_| !environment.facts.may_be_cancelled(thread));
        let is_descendant = |other: ThreadId| environment.threads.descends_from(other, thread);
        let is_family = |other: ThreadId| exit.map_or(is_descendant(other), |exit| exit.family.contains(other));
        exit.into_iter().for_each(|exit| self.summary.joined.add_all(&exit.family));
        for object in environment.interferences.objects() {
            let writes = || {
                environment.interferences.on(object).filter(|(source, _)| is_write(source) && is_family(source.thread))
            };
            if writes().next().is_none() {
                continue;
            }
            self.summary.consulted.extend([object, ObjectId::ANYWHERE]);
            self.catch_up(state, object);
            match exit {
                _ if object == ObjectId::ANYWHERE => self.open_section(state, Gate::WildWrite),
                Some(exit) => {
                    let mut written = Spans::default();
                    writes().for_each(|(_, effect)| written.extend(&effect.spans));
                    self.import_last_values(state, (thread, exit), object, &written);
                }
                None => writes().for_each(|(_, effect)| self.absorb(state, object, effect)),
            }
        }
        if exit.is_some_and(|exit| exit.last.after_wild_write) {
            self.open_section(state, Gate::WildWrite);
        }
        let is_orphan = |other: &ThreadId| {
            *other != thread
                && is_descendant(*other)
                && exit.is_none_or(|exit| exit.last.config.running.contains(*other))
        };
        let orphans = environment.threads.ids().filter(is_orphan).collect();
        self.change_config(state, |settings| {
            settings.running.remove(thread);
            settings.running.add_all(&orphans);
        });
    }

    fn import_last_values(
        &mut self,
        state: &mut State,
        (thread, exit): (ThreadId, &Exit),
        object: ObjectId,
        written: &Spans,
    ) {
        let Some(last) = exit.last.memory.get(object) else { return };
        let environment = self.environment;
        let started_among = environment.starts.get(&thread).map(|start| &start.config.running);
        let has_rival = |span: &Span| {
            let is_rival = |source: &Source| {
                source.thread != thread
                    && (environment.threads.descends_from(source.thread, thread)
                        && environment.threads.covers(&exit.last.config.running, source.thread)
                        || started_among.is_none_or(|running| {
                            environment.threads.overlap((thread, running), (source.thread, &source.config.running))
                        }))
            };
            environment.interferences.on(ObjectId::ANYWHERE).next().is_some()
                || environment
                    .interferences
                    .on(object)
                    .any(|(source, effect)| is_write(source) && effect.spans.overlaps(span) && is_rival(source))
        };
        for span in written.iter() {
            let span = Span { bytes: span.bytes.min(last.max_bytes.saturating_sub(span.first)), ..*span };
            let contents: Contents = last.contents.selected(span);
            let effect = Effect { contents, spans: span.into(), frees: last.alive.no && written.covers(&Span::WHOLE) };
            self.absorb(state, object, &effect);
            // With no other writer, the thread's last memory is all that the bytes can hold.
            if object.is_single()
                && last.alive.yes
                && !has_rival(&span)
                && let Some(block) = self.block_mut(state, object).filter(|block| block.alive.yes)
            {
                block.contents.replace_where_covered(&effect.contents);
                let strings = last
                    .terminators
                    .iter()
                    .filter(|string| span.is_single() && span.first <= string.start && string.high < span.end());
                block.add_terminators(&strings.copied().collect::<Vec<_>>());
            }
        }
    }
}
