//! What other threads may have done to an object, and what this one does to it in their eyes.

use std::sync::Arc;

use super::Intent;
use crate::domain::{Age, ObjectId, Origin, Provenance, Targets, Value};
use crate::interpret::state::State;
use crate::interpret::{Access, AccessKind, Accessed, Interpreter, Manner};
use crate::ir::Processor;
use crate::memory::{Block, Contents, Span, Spans};
use crate::sync::{Channel, Config, Effect, Gate, Priority, Source, ThreadId, View, Word};

/// The value as another thread will see it.
fn foreign(value: &Value) -> Value {
    Value { provenance: Provenance { origin: Origin::Foreign, ..value.provenance }, ..value.clone() }
}

impl Interpreter<'_> {
    fn view_in(&mut self, config: &Config, object: ObjectId) -> Arc<View> {
        let environment = self.environment;
        let compute = || {
            environment.interferences.view(object, (self.thread, config), &environment.threads, environment.scheduler)
        };
        self.views.entry((config.clone(), object)).or_insert_with(|| Arc::new(compute())).clone()
    }

    pub(in crate::interpret) fn is_contended(&self, state: &State, object: ObjectId) -> bool {
        !self.is_alone(state)
            && !self.environment.sharing.is_private(object)
            && state.memory.get(object).is_some_and(|block| block.shared.yes)
    }

    /// Asking counts as touching the objects, so the thread runs again where one turns out to be shared.
    pub(in crate::interpret) fn may_be_shared(&mut self, state: &mut State, pointer: &Value) -> bool {
        let mut is_shared = pointer.number_bits().may_be_nonzero();
        for object in pointer.targets.objects() {
            self.note_touched(|| [object]);
            is_shared |= self.block(state, object).is_some() && self.view(state, object).is_some();
        }
        is_shared
    }

    /// `None` if no other thread can touch the object.
    pub(in crate::interpret) fn view(&mut self, state: &State, object: ObjectId) -> Option<Arc<View>> {
        match self.pooling.as_ref().filter(|_| self.is_pooled(object)) {
            Some(pooling) => Some(pooling.view.clone()),
            None => self.is_contended(state, object).then(|| self.view_in(&state.config, object)),
        }
    }

    /// An unknown pointer may point to it.
    pub(in crate::interpret) fn has_escaped(&self, object: ObjectId, block: &Block) -> bool {
        match self.prepared.site(object) {
            Some(site) if !object.is_dynamic() => site.address_taken,
            _ => !object.is_record() && (block.shared.yes || block.exposed),
        }
    }

    /// Another thread may write to it through an unknown pointer at any moment.
    pub(in crate::interpret) fn is_under_wild_fire(&mut self, state: &State, object: ObjectId) -> bool {
        self.environment.interferences.on(ObjectId::ANYWHERE).next().is_some()
            && self.is_contended(state, object)
            && state.memory.get(object).is_some_and(|block| self.has_escaped(object, block))
            && {
                let view = self.view_in(&state.config, ObjectId::ANYWHERE);
                view.weak.is_some() || !view.imports.is_empty()
            }
    }

    /// Applies what the open sections have yet to import into the object. Tells whether another thread may free it now.
    pub(in crate::interpret) fn catch_up(&mut self, state: &mut State, object: ObjectId) -> bool {
        self.note_touched(|| [object]);
        if !state.config.holds.is_empty() {
            self.import_invariants(state, object);
        }
        self.import(state, object)
    }

    /// The footprint tells this for the other threads, all of whose steps count.
    pub(in crate::interpret) fn note_touched<I: IntoIterator<Item = ObjectId>>(&mut self, objects: impl FnOnce() -> I) {
        if self.thread == ThreadId::MAIN && self.has_spawned {
            self.summary.touched.extend(objects());
        }
    }

    /// As `catch_up`, with no regard for relations.
    pub(in crate::interpret) fn import(&mut self, state: &mut State, object: ObjectId) -> bool {
        if self.is_pooled(object) {
            self.catch_up_with_pool(state, object);
            return false;
        }
        if state.sections.needs_import(Gate::WildWrite, object)
            && state.memory.get(object).is_some_and(|block| self.has_escaped(object, block))
        {
            state.sections.mark_imported(Gate::WildWrite, object);
            self.scramble(state, object);
        }
        let Some(view) = self.view(state, object) else { return false };
        for (gate, effect) in &view.imports {
            if state.sections.needs_import(*gate, object) {
                state.sections.mark_imported(*gate, object);
                if *gate == Gate::Processor && view.has_plain_writes {
                    self.note_unordered(&effect.contents.targets());
                }
                self.absorb(state, object, effect);
            }
        }
        view.weak.as_ref().is_some_and(|weak| weak.frees)
    }

    /// Each byte may become anything.
    pub(in crate::interpret) fn scramble(&mut self, state: &mut State, object: ObjectId) {
        let Some(bytes) = state.memory.get(object).map(|block| block.max_bytes) else { return };
        let contents = Contents::filled(self.prepared.statics.order, Value::any(8), bytes);
        self.absorb(state, object, &Effect { contents, spans: Span::WHOLE.into(), frees: false });
    }

    /// A weak update that is no access of this thread's.
    pub(in crate::interpret) fn absorb(&mut self, state: &mut State, object: ObjectId, effect: &Effect) {
        self.footprint.write(object);
        self.forget_cells(state, object, |cell| effect.spans.overlaps(cell));
        if object.is_dynamic() && effect.contents.may_be_unset() {
            self.forget_filled(state, object);
        }
        self.registers.links.retain(|link| link.object != object || !effect.spans.overlaps(&link.span));
        let Some(block) = state.memory.get(object).filter(|block| block.alive.yes) else { return };
        let is_news =
            effect.frees && !block.alive.no || !block.terminators.is_empty() || !effect.contents.leq(&block.contents);
        if let Some(block) = is_news.then(|| state.memory.get_mut(object)).flatten() {
            block.contents.absorb(&effect.contents);
            block.forget_terminators(|string| effect.spans.overlaps(string));
            block.alive.no |= effect.frees;
        }
        self.link(state, object, &effect.contents.targets());
    }

    /// These addresses were read with no synchronization, so what was written to their objects before may not be seen.
    pub(in crate::interpret) fn note_unordered(&mut self, targets: &Targets) {
        if self.recording {
            let objects = targets.objects().filter(|object| object.is_dynamic());
            self.summary.facts.unordered.extend(objects.map(|object| object.aged(Age::Recent)));
        }
    }

    pub(in crate::interpret) fn record_access(&mut self, state: &State, object: ObjectId, span: Span, intent: Intent) {
        let is_instruction = |processor: Processor| {
            (intent.volatile && intent.is_scalar || intent.kind.is_atomic())
                && span.bytes.is_power_of_two()
                && span.bytes <= processor.word_bytes().min(intent.alignment.max(1))
        };
        let is_word = self.program.target.processor.is_some_and(is_instruction) && self.has_priorities();
        self.record_access_as(state, (object, span), intent, if is_word { Manner::Word } else { Manner::Plain });
    }

    pub(super) fn record_access_as(
        &mut self,
        state: &State,
        (object, span): (ObjectId, Span),
        intent: Intent,
        manner: Manner,
    ) {
        if self.recording && intent.kind != AccessKind::Silent {
            let ownership = (manner != Manner::Device).then(|| self.ownership(state, object, span, intent)).flatten();
            let access = Access {
                object,
                loc: self.here.loc,
                kind: intent.kind,
                manner,
                config: state.config.clone(),
                ownership,
            };
            let address = intent
                .address
                .filter(|_| self.here.library.is_none())
                .map(|address| (self.here.function, address, span.bytes));
            let new = || Accessed {
                spans: Spans::default(),
                role: intent.role,
                path: self.calls.path(),
                address,
                stored: Vec::new(),
                width: (intent.is_scalar || intent.kind.is_atomic()).then_some(span.bytes),
                library: self.here.library,
            };
            let accessed = self.summary.accesses.entry(access).or_insert_with(new);
            accessed.spans.insert(span);
            accessed.width = accessed.width.map(|width| width.max(span.bytes));
            let stored = intent.stored.filter(|_| self.here.library.is_none()).map(|value| (self.here.function, value));
            accessed.stored.extend(stored.filter(|stored| !accessed.stored.contains(stored)));
            accessed.role = accessed.role.join(intent.role);
        }
    }

    /// `written` lies where it is in the object.
    pub(in crate::interpret) fn record_write(
        &mut self,
        state: &mut State,
        object: ObjectId,
        span: Span,
        written: &Contents,
        intent: Intent,
    ) {
        if self.is_pooled(object) {
            self.write_to_pool(state, object, written, intent.kind == AccessKind::Free);
            return self.record_access(state, object, span, intent);
        }
        if !self.is_contended(state, object) {
            return;
        }
        state.sections.mark_dirty(object, span, &state.config);
        if self.recording {
            self.record_access(state, object, span, intent);
            let mut origin = Origin::Own;
            written.for_each_value(|value| origin = origin.or(value.provenance.origin));
            if origin != Origin::Own {
                self.summary.written.entry(self.here.loc).or_insert(origin);
            }
            let channel = if intent.is_ordered { Channel::Release } else { Channel::Write };
            let effect =
                Effect { contents: written.map(foreign), spans: span.into(), frees: intent.kind == AccessKind::Free };
            self.summary.interferences.add(
                object,
                Source { thread: self.thread, config: state.config.clone(), channel },
                effect,
            );
        }
    }

    /// An access through an unknown pointer. No mutex is trusted to hide a value that it writes.
    pub(in crate::interpret) fn access_anywhere(&mut self, state: &mut State, intent: Intent) {
        self.footprint.read(ObjectId::ANYWHERE);
        self.note_touched(|| [ObjectId::ANYWHERE]);
        if intent.writes {
            self.open_section(state, Gate::WildWrite);
            self.pooling.iter_mut().for_each(|pooling| pooling.pool.has_wild_writes = true);
            self.registers.links.clear();
            self.registers.characters.clear();
            let has_escaped = |word: &&Word| self.prepared.site(word.object).is_none_or(|site| site.address_taken);
            self.summary.broken_locks.extend(self.environment.idioms.flag_locks.iter().filter(has_escaped));
            if self.environment.idioms.dispensers.iter().any(|(word, _)| has_escaped(&word)) {
                self.forget_draws(state);
            }
        }
        if self.is_alone(state) || !self.recording {
            return;
        }
        self.record_access(state, ObjectId::ANYWHERE, Span::WHOLE, intent);
        if intent.writes {
            let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
            let effect = Effect {
                contents: Contents::empty(self.prepared.statics.order),
                spans: Span::WHOLE.into(),
                frees: false,
            };
            self.summary.interferences.add(
                ObjectId::ANYWHERE,
                Source { thread: self.thread, config, channel: Channel::Write },
                effect,
            );
        }
    }

    pub(in crate::interpret) fn open_section(&mut self, state: &mut State, gate: Gate) {
        state.sections.open(gate);
        self.footprint.open(gate);
    }

    /// The paper's `out`: publishes the values that the section leaves in what it wrote.
    pub(in crate::interpret) fn close_section(&mut self, state: &mut State, gate: Gate) {
        self.footprint.close(gate);
        let written = state.sections.close(gate);
        if let (Gate::Mutex(lock), true) = (gate, self.recording) {
            self.publish_invariants(state, lock, &written);
        }
        for (object, config, spans) in written {
            self.footprint.write(object);
            let Some(block) = state.memory.get(object).filter(|_| self.recording) else { continue };
            let mut contents = Contents::empty(self.prepared.statics.order);
            spans.iter().for_each(|span| contents.absorb(&block.contents.selected(*span).map(foreign)));
            let frees = block.alive.no && spans.covers(&Span::WHOLE);
            let source = Source { thread: self.thread, config, channel: Channel::Leaving(gate) };
            self.summary.interferences.add(object, source, Effect { contents, spans, frees });
        }
    }
}
