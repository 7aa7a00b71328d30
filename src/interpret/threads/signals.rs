//! Flags that order threads: what came before the setting of one is over for whoever has seen it set.

use super::words::{is_set, is_zero};
use crate::domain::{Merge, ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::memory::{Contents, Span};
use crate::sync::{Channel, Config, Handoff, Priority, Source, ThreadSet, Word};

impl Interpreter<'_> {
    pub(super) fn hand_off(&mut self, state: &State, handoff: Handoff) {
        if self.recording {
            self.footprint.reads_all = true;
            let start = self.snapshot(state, Config::new(Vec::new(), ThreadSet::default(), Priority::UNKNOWN));
            let merged = self.summary.handoffs.get(&handoff).map(|known| known.merge(&start, Merge::Join));
            self.summary.handoffs.insert(handoff, merged.unwrap_or(start));
        }
    }

    /// The thread has read this value, and can never read an older one.
    pub(super) fn see_signal(&mut self, state: &mut State, word: Word, value: &Value) {
        let cell = Contents::cell(self.prepared.statics.order, value.clone()).placed(word.span);
        self.forget_cells(state, word.object, |span| word.span.overlaps(span));
        if let Some(block) = self.block_mut(state, word.object) {
            block.contents.overwrite(word.span.first, word.span.end(), &cell);
        }
        self.review_signals(state);
    }

    /// The signal has been given a value.
    pub(super) fn set_signal(&mut self, state: &mut State, index: usize) {
        if !self.is_alone(state) {
            self.hand_off(state, Handoff::Signal(index));
        }
        self.review_signals(state);
    }

    /// The thread is about to start another. What it wrote while alone is no interference, so if a signal may be set
    /// already, any byte may have changed since unseen.
    pub(super) fn note_early_signals(&mut self, state: &mut State) {
        for (index, word) in self.environment.idioms.signals.iter().enumerate() {
            if self.is_alone(state) && !self.own_value(state, *word).is_some_and(|value| is_zero(&value)) {
                self.hand_off(state, Handoff::Signal(index));
                self.summary.handoffs.entry(Handoff::Signal(index)).and_modify(|last| last.after_wild_write = true);
            }
        }
    }

    /// Brings the stage up to date with the thread's own copy of each signal.
    pub(in crate::interpret) fn review_signals(&mut self, state: &mut State) {
        for (index, word) in self.environment.idioms.signals.iter().enumerate() {
            let Some(value) = self.own_value(state, *word) else { continue };
            let (bit, is_before) = (1 << index, is_zero(&value) && self.is_steady(state, *word));
            if is_set(&value) && state.config.stage.after & bit == 0 {
                self.import_earlier_writes(state, index);
            }
            self.change_config(state, |settings| {
                settings.stage.before = settings.stage.before & !bit | if is_before { bit } else { 0 };
                settings.stage.after = settings.stage.after & !bit | if is_set(&value) { bit } else { 0 };
            });
        }
    }

    fn import_earlier_writes(&mut self, state: &mut State, index: usize) {
        let (environment, signal) = (self.environment, self.environment.idioms.signals[index]);
        let writes = |object| {
            environment.interferences.on(object).filter(|(source, _)| !matches!(source.channel, Channel::Leaving(_)))
        };
        let is_earlier = |source: &Source| source.config.stage.before >> index & 1 == 1;
        let mut setters = writes(signal.object)
            .filter(|(_, effect)| effect.spans.overlaps(&signal.span))
            .map(|(source, _)| source.thread);
        let setter =
            setters.next().filter(|first| setters.all(|other| other == *first) && !environment.is_multiple(*first));
        let last = environment.handoffs.get(&Handoff::Signal(index)).filter(|last| !last.after_wild_write);
        let last = last.filter(|_| writes(ObjectId::ANYWHERE).next().is_none());
        (self.summary.consults_all, self.summary.consults_handoffs) = (true, true);
        let (me, running) = (self.thread, state.config.running.clone());
        let may_overlap =
            |source: &Source| environment.threads.overlap((me, &running), (source.thread, &source.config.running));
        for object in environment.interferences.objects() {
            for (_, effect) in writes(object).filter(|(source, _)| is_earlier(source) && may_overlap(source)) {
                self.catch_up(state, object);
                self.absorb(state, object, effect);
                // Bytes that only the setter writes, and only before, stay as they were in its copy.
                let is_settled = |span: &&Span| {
                    writes(object).all(|(source, effect)| {
                        !effect.spans.overlaps(span) || is_earlier(source) && Some(source.thread) == setter
                    })
                };
                let Some(last) =
                    last.and_then(|last| last.memory.get(object)).filter(|last| object.is_single() && !last.alive.no)
                else {
                    continue;
                };
                if let Some(block) =
                    self.block_mut(state, object).filter(|block| block.alive.yes && object != signal.object)
                {
                    for span in effect.spans.iter().filter(is_settled) {
                        block.contents.replace_where_covered(&last.contents.selected(*span));
                    }
                }
            }
        }
    }
}
