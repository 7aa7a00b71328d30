//! Creating threads.

use std::sync::Arc;

use crate::domain::{Merge, ObjectId, Value};
use crate::interpret::calls::Invocation;
use crate::interpret::state::{Datum, Endings, State};
use crate::interpret::storage::Intent;
use crate::interpret::{Awaited, Interpreter};
use crate::ir::{FunctionId, Type};
use crate::memory::{Block, Contents, Maybe, Span};
use crate::sync::{Activation, Config, Creation, Gate, Mode, Priority, Stage, Start, ThreadId, ThreadSet};

pub(in crate::interpret) struct Launch {
    pub function: Value,
    pub argument: Value,
    /// The arguments after the first, which name no dynamic object.
    pub others: Vec<Value>,
    /// Where the handle is stored, and in how many bytes.
    pub handle: Option<(Value, u64)>,
    pub priority: Priority,
    /// Any number of instances start.
    pub many: bool,
    /// It waits for the system to start.
    pub is_deferred: bool,
    /// It is certainly ready then.
    pub is_punctual: bool,
    pub activation: Activation,
}

impl Interpreter<'_> {
    /// Each ending has the new thread's handle.
    pub(in crate::interpret) fn create_thread(&mut self, state: State, launch: &Launch) -> Endings {
        // A signal handler may take two more arguments, which the system gives it.
        let arguments = vec![Datum::nothing(); if launch.many { 3 } else { 1 }];
        let (functions, _) = self.callees(&launch.function, &Invocation::by_model(arguments, Type::Void));
        let mut endings = Endings::default();
        for function in functions {
            let mut state = state.clone();
            if let Some(handle) = self.create_one(&mut state, function, launch) {
                endings.append(Endings::returning(state, handle));
            }
        }
        if endings.returns.is_empty() && launch.function.number_bits().may_be_nonzero() {
            endings = Endings::returning(state, Value::any(self.pointer_bits));
        }
        endings
    }

    pub(super) fn identify(&mut self, creation: Creation) -> Option<ThreadId> {
        self.has_spawned = true;
        self.footprint.spawns = self.footprint.spawns.saturating_add(1);
        if let Some(known) = self.threads.find(&creation) {
            return Some(known);
        }
        if self.threads.len() == ObjectId::MAX_THREADS {
            self.give_up(&format!("threads are created in more than {} contexts", ObjectId::MAX_THREADS - 1));
            return None;
        }
        let thread = self.threads.to_mut().add(creation);
        self.summary.created.push((thread, creation));
        Some(thread)
    }

    fn thread_created_here(&mut self, function: FunctionId, activation: Activation) -> Option<ThreadId> {
        self.footprint.use_context(self.budget().thread_context);
        let context = self.calls.context(self.budget().thread_context);
        self.identify(Creation { parent: self.thread, context, loc: self.here.loc, function, activation })
    }

    /// It lets a model file what it knows of a thread before that can run.
    pub(in crate::interpret) fn next_thread(&mut self, function: &Value) -> Option<Value> {
        let (functions, _) = self.callees(function, &Invocation::by_model(vec![Datum::nothing()], Type::Void));
        let threads: Vec<ThreadId> =
            functions.into_iter().filter_map(|function| self.thread_created_here(function, Activation::Once)).collect();
        let handles: Vec<Value> = threads.into_iter().map(|thread| self.handle_of(thread)).collect();
        let unknown = || function.number_bits().may_be_nonzero().then(|| Value::any(self.pointer_bits));
        handles.into_iter().reduce(|all, one| all.join(&one)).or_else(unknown)
    }

    fn create_one(&mut self, state: &mut State, function: FunctionId, launch: &Launch) -> Option<Value> {
        if !launch.is_deferred {
            self.start_pending_handlers(state);
        }
        let thread = self.thread_created_here(function, launch.activation)?;
        // A thread that creates itself or an ancestor may outlive the instance that it stems from.
        let is_many = launch.many || self.threads.descends_from(self.thread, thread);
        self.note_taken_handle(state);
        self.renew_claim(state, thread);
        self.count_instance(state, thread, is_many);
        let handle = self.handle_of(thread);
        let renames = self.publish(state, launch.argument.targets.objects());
        if let Some((place, bytes)) = &launch.handle {
            self.store_cell(state, &renames.apply(place), *bytes, &handle, Intent::WRITE)?;
        }
        // The argument waits in memory, where it follows renames until the thread starts.
        let (argument, bytes) = (renames.apply(&launch.argument), self.program.target.pointer_bytes.into());
        self.link(state, thread.object(), &argument.targets);
        let mut cells = Contents::cell(self.prepared.statics.order, argument);
        for (index, other) in (1..).zip(&launch.others) {
            cells.absorb(&Contents::cell(cells.order(), other.clone()).placed(Span::at(index * bytes, bytes)));
        }
        let block = Block::new(cells.clone(), cells.end(), cells.end(), Maybe::YES);
        self.footprint.write(thread.object());
        state.memory.absorb(thread.object(), &Arc::new(block), Merge::Join);
        if launch.is_deferred {
            let is_again = is_many || state.config.declared.contains(thread);
            let (priority, many) = self.declared.entry(thread).or_insert((launch.priority, false));
            (*priority, *many) = (priority.join(launch.priority), *many || is_again);
            state.config = state.config.with(|settings| {
                settings.declared.insert(thread);
                if launch.is_punctual {
                    settings.punctual.insert(thread);
                }
            });
        } else {
            let alongside = is_many.then_some(thread).into_iter().collect();
            self.start_thread(state, thread, launch.priority, &alongside);
            self.run_alongside(state, thread);
        }
        Some(handle)
    }

    /// The thread has started, so what it and its descendants publish comes into being.
    pub(super) fn run_alongside(&mut self, state: &mut State, thread: ThreadId) {
        self.change_config(state, |settings| settings.running.insert(thread));
        self.expose_locals_to_cancellation(state);
        let (threads, me) = (&self.environment.threads, self.thread);
        self.meet_births(state, |object, owner, _| {
            threads.descends_from(owner, thread) && !(owner == me && object.is_single())
        });
    }

    pub(super) fn start_thread(
        &mut self,
        state: &mut State,
        thread: ThreadId,
        priority: Priority,
        alongside: &ThreadSet,
    ) {
        self.note_early_signals(state);
        if self.recording {
            let mut running = state.config.running.clone();
            let vector = self.threads.creation(thread).and_then(|creation| creation.activation.vector());
            if vector.is_some() {
                running.remove(thread);
            }
            running.add_all(alongside);
            let passed = state.config.holds.iter().filter(|hold| hold.mode == Mode::Passed).cloned().collect();
            let config = Config::new(passed, running, priority).with(|settings| {
                settings.stage = Stage { before: 0, ..state.config.stage };
                settings.lines = state.config.lines.inherited(vector);
            });
            let start = self.snapshot(state, config);
            let known = self.summary.starts.remove(&thread);
            self.summary
                .starts
                .insert(thread, known.map_or_else(|| start.clone(), |known| known.merge(&start, Merge::Join)));
        }
        state.memory.remove(thread.object());
    }

    /// The memory that another thread can reach.
    pub(super) fn snapshot(&self, state: &State, config: Config) -> Start {
        let mut memory = state.memory.clone();
        memory.retain(|_, block| block.shared.yes);
        let partly_private: Vec<ObjectId> =
            memory.iter().filter(|(_, block)| block.shared.no).map(|(object, _)| object).collect();
        partly_private
            .into_iter()
            .for_each(|object| memory.get_mut(object).into_iter().for_each(|block| block.shared = Maybe::YES));
        Start { memory, config, after_wild_write: state.sections.is_open(Gate::WildWrite) }
    }

    pub(in crate::interpret) fn start_declared_threads(&mut self, state: &mut State) {
        self.footprint.spawns = self.footprint.spawns.saturating_add(1);
        self.start_pending_handlers(state);
        self.wait(state);
        self.record_wait(state, Awaited::Nothing);
        let all = state.config.declared.clone();
        self.summary.launches.extend(self.recording.then(|| state.config.clone()));
        for thread in all.iter() {
            let (priority, many) = self.declared.get(&thread).copied().unwrap_or((Priority::UNKNOWN, true));
            let alongside = all.iter().filter(|other| many || *other != thread).collect();
            self.footprint.write(thread.object());
            self.start_thread(state, thread, priority, &alongside);
        }
    }

    pub(in crate::interpret) fn go_on_beside_declared_threads(&mut self, state: &mut State) {
        let all = state.config.declared.clone();
        self.change_config(state, |settings| (settings.declared, settings.punctual) = Default::default());
        all.iter().for_each(|thread| self.run_alongside(state, thread));
        self.wait(state);
    }
}
