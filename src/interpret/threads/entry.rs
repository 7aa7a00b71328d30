//! A thread from its first state to its last, and the end of the program.

use crate::domain::{Merge, ObjectId, Value};
use crate::finding::Rule;
use crate::interpret::calls::Invocation;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::{Awaited, Complaint, Interpreter};
use crate::ir::{FunctionId, Type};
use crate::memory::{Memory, Span};
use crate::sync::{Activation, Config, Creation, Exit, Gate, Hold, Priority, Start, Tenure, ThreadId, ThreadSet};

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn run_thread(&mut self) {
        let Some(creation) = self.environment.threads.creation(self.thread) else { return self.run_main() };
        let Some(start) = &self.environment.starts.get(&self.thread).and_then(|start| self.start_in_turn(start)) else {
            return;
        };
        // A function with no source has no place of its own, so what it does stands at its creation.
        let has_source = self.prepared.code(creation.function).is_some();
        self.here.loc = if has_source { self.program.functions[creation.function].loc } else { creation.loc };
        let mut state = self.first_state(start);
        self.inherit_from_earlier_lives(&mut state);
        self.review_signals(&mut state);
        let arguments = self.take_arguments(&mut state);
        let endings = self.run_entry(state, creation, arguments);
        if self.environment.facts.endless.contains(&self.thread) {
            self.check(Rule::Assertion, true, !endings.returns.is_empty(), |this| {
                let name = &this.program.functions[creation.function].name;
                Complaint::plain(&format!("the task `{name}` may return, though it has no caller"))
                    .label("loop for ever, or delete the task at its end".into())
            });
        }
        for path in self.run_end_hooks(endings.returns.into_iter().chain(endings.thread_exits).collect()) {
            self.end_thread(path);
        }
    }

    /// Those that its creator has left for it, and at least one.
    fn take_arguments(&self, state: &mut State) -> Vec<Datum> {
        let (block, bytes) = (state.memory.remove(self.thread.object()), u64::from(self.program.target.pointer_bytes));
        let count = block.as_ref().map_or(1, |block| block.max_bytes / bytes);
        let read = |index| block.as_ref()?.contents.read(Span::at(index * bytes, bytes)).value;
        (0..count).map(|index| read(index).unwrap_or_else(|| Value::any(self.pointer_bits)).into()).collect()
    }

    fn run_end_hooks(&mut self, mut paths: Vec<Path>) -> Vec<Path> {
        for contract in &self.program.thread_end {
            paths.iter_mut().for_each(|path| path.state.settle([]));
            paths = paths.into_iter().flat_map(|path| self.run_hook(contract, path)).collect();
        }
        paths
    }

    fn first_state(&mut self, start: &Start) -> State {
        let config = start
            .config
            .with(|settings| settings.priority = self.environment.facts.steer(self.thread, settings.priority));
        let mut state = State::new(start.memory.clone(), config);
        self.show_pool(&mut state);
        let gates = start.config.holds.iter().filter_map(|hold| hold.protection()).map(Gate::Mutex);
        let gates = gates
            .chain(self.has_priorities().then_some(Gate::Processor))
            .chain(start.after_wild_write.then_some(Gate::WildWrite));
        gates.for_each(|gate| state.sections.open(gate));
        // What its descendants publish comes into being when it creates them.
        let (threads, me) = (&self.environment.threads, self.thread);
        let is_multiple = self.is_multiple;
        self.meet_births(&mut state, |object, owner, running| {
            // A handler may have been started by another thread before this one enables its line.
            let is_older = !threads.descends_from(owner, me) || owner != me && threads.is_vectored(owner);
            let is_seen = is_older || is_multiple && !object.is_single();
            is_seen && threads.overlap((me, &start.config.running), (owner, running))
        });
        self.create_thread_locals(&mut state);
        self.review_signals(&mut state);
        state
    }

    /// Brings objects that other threads publish into memory, as they are when they are published.
    pub(super) fn meet_births(&mut self, state: &mut State, is_seen: impl Fn(ObjectId, ThreadId, &ThreadSet) -> bool) {
        let births = self
            .environment
            .births
            .iter()
            .filter(|(object, birth)| is_seen(*object, ThreadId(object.thread()), &birth.running));
        let births: Vec<_> = births.collect();
        for (object, birth) in &births {
            self.footprint.write(*object);
            self.forget_object(state, *object);
            state.memory.absorb(*object, &birth.block, Merge::Join);
        }
        births.iter().for_each(|(object, birth)| self.link(state, *object, &birth.block.contents.targets()));
    }

    fn run_entry(&mut self, state: State, creation: &Creation, arguments: Vec<Datum>) -> Endings {
        let signature = &self.program.functions[creation.function].signature;
        let others = signature.parameters.iter().skip(arguments.len()).map(|ty| self.outside_argument(*ty));
        let result = if signature.result == Type::Pointer { Type::Pointer } else { Type::Void };
        let invocation = Invocation::by_model(arguments.into_iter().chain(others).collect(), result);
        let (activation, priority) = (creation.activation, state.config.priority);
        if activation == Activation::Once {
            return self.call_function(state, creation.function, &invocation);
        }
        let (_, thread_exits) = self.stabilize(vec![Path::with(state, Datum::nothing())], |this, paths| {
            let paths = this.begin_activation(paths, activation);
            let mut endings = this.call_on_each(paths, creation.function, &invocation);
            endings.returns.iter_mut().for_each(|path| this.end_activation(&mut path.state, activation, priority));
            (this.joined(endings.returns), endings.thread_exits)
        });
        Endings { returns: Vec::new(), thread_exits }
    }

    fn call_on_each(&mut self, paths: Vec<Path>, function: FunctionId, invocation: &Invocation<'a>) -> Endings {
        let mut endings = Endings::default();
        paths.into_iter().for_each(|path| endings.append(self.call_function(path.state, function, invocation)));
        endings.paths_mut().for_each(|path| path.state.settle([]));
        endings
    }

    fn run_main(&mut self) {
        let config = Config::new(Vec::new(), ThreadSet::default(), Priority::UNKNOWN);
        let memory = if self.pooling.is_some() { Memory::default() } else { self.prepared.globals().clone() };
        let mut state = self.first_state(&Start { memory, config, after_wild_write: false });
        let arguments = self.entry_arguments(&mut state);
        let mut paths = vec![Path::with(state, Datum::nothing())];
        for contract in &self.program.startup {
            paths = paths.into_iter().flat_map(|path| self.run_hook(contract, path)).collect();
        }
        let mut exits = Vec::new();
        let first = self.program.roots.reset.unwrap_or(self.program.entry);
        for function in self.program.constructors.iter().chain([&first]) {
            let endings = self.call_on_each(paths, *function, &Invocation::by_model(arguments.clone(), Type::Void));
            exits.extend(endings.thread_exits);
            paths = endings.returns;
        }
        if self.program.target.processor.is_some() {
            // Its return ends a process, but not a microcontroller's other threads.
            paths.iter().for_each(|path| self.record_wait(&path.state, Awaited::Nothing));
        }
        for mut path in self.run_end_hooks(exits) {
            path.state = self.end_thread(path.clone());
            // The last thread to end runs the exit handlers, with its own locks and thread-locals.
            self.remove_holds(&mut path.state, Hold::is_owned);
            self.create_thread_locals(&mut path.state);
            for object in self.thread_locals.values().copied().collect::<Vec<_>>() {
                self.scramble(&mut path.state, object);
            }
            paths.push(path);
        }
        paths.into_iter().for_each(|path| self.exit_program(path.state));
    }

    /// Runs the exit handlers and the destructors, while other threads go on.
    pub(in crate::interpret) fn exit_program(&mut self, state: State) {
        let invocation = Invocation::by_model(Vec::new(), Type::Void);
        let mut handlers: Vec<FunctionId> = self.environment.facts.exit_handlers.iter().copied().collect();
        handlers.sort_unstable();
        let mut paths = vec![Path::with(state, Datum::nothing())];
        if !handlers.is_empty() {
            (paths, ()) = self.stabilize(paths, |this, paths| {
                let returns: Vec<Path> = handlers
                    .iter()
                    .flat_map(|handler| this.call_on_each(paths.clone(), *handler, &invocation).returns)
                    .collect();
                (this.joined(returns), ())
            });
        }
        for destructor in &self.program.destructors {
            paths = self.call_on_each(paths, *destructor, &invocation).returns;
        }
        // Flushing the streams may wait, and in firmware the other threads may simply go on.
        paths.iter_mut().for_each(|path| self.wait(&mut path.state));
    }

    fn end_thread(&mut self, mut path: Path) -> State {
        path.state.settle([]);
        let result =
            Some(path.values[0].scalar()).filter(|result| result.bits() == self.pointer_bits && !result.is_empty());
        path.values[0] = result.unwrap_or_else(|| Value::any(self.pointer_bits)).into();
        self.leave_frame(&mut path);
        let (mut state, result) = (path.state, path.values[0].scalar());
        let result = self.publish(&mut state, result.targets.objects()).apply(&result);
        self.abandon_holds(&mut state, Tenure::UntilEnd);
        self.wait(&mut state);
        self.record_wait(&state, Awaited::Nothing);
        let mut family = self.summary.joined.clone();
        family.insert(self.thread);
        let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
        let exit = Exit { last: self.snapshot(&state, config), result, family };
        self.summary.exit =
            Some(self.summary.exit.take().map_or_else(|| exit.clone(), |earlier| earlier.merge(&exit, Merge::Join)));
        state
    }
}
