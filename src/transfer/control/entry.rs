//! A thread from its first state to its last.

use crate::domain::Value;
use crate::finding::Rule;
use crate::ir::Type;
use crate::memory::Span;
use crate::state::Datum;
use crate::state::{Ending, Endings, Path, State};
use crate::summary::{Awaited, Complaint};
use crate::sync::{Activation, Config, Creation, Exit, Gate, Hold, Priority, Start, Tenure, ThreadId, ThreadSet};
use crate::transfer::context::Context;
use crate::transfer::context::Here;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::library::{contract, exit};
use crate::transfer::storage::boundary;
use crate::transfer::storage::{imports, pool, publish, stack};
use crate::transfer::threads::{handlers, holds, join, locks, start};
use crate::transfer::{arguments, partition};

pub fn run_thread<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>) {
    let Some(creation) = &cx.others.ancestry().creation(cx.thread) else { return run_main(cx, driver) };
    let Some(start) = cx.others.start(cx.thread).cloned() else { return };
    let Some(start) = &cx.protocols.iter().try_fold(start, |start, protocol| protocol.start(cx, start)) else { return };
    // A function with no source has no place of its own, so what it does stands at its creation.
    let has_source = cx.prepared.code(creation.function).is_some();
    cx.here.loc = if has_source { cx.program.functions[creation.function].loc } else { creation.loc };
    let mut state = first_state(cx, start);
    join::inherit_from_earlier_lives(cx, &mut state);
    for protocol in cx.protocols {
        protocol.resume(cx, &mut state);
    }
    let arguments = take_arguments(cx, &mut state);
    let mut endings = run_entry(cx, driver, state, creation, arguments);
    if cx.others.facts().is_endless(cx.thread) {
        cx.check(Rule::Assertion, true, !endings[Ending::Return].is_empty(), |cx| {
            let name = &cx.program.functions[creation.function].name;
            Complaint::plain(&format!("the task `{name}` may return, though it has no caller"))
                .label("loop for ever, or delete the task at its end".into())
        });
    }
    for path in run_end_hooks(
        cx,
        driver,
        endings.take(Ending::Return).into_iter().chain(endings.take(Ending::ThreadExit)).collect(),
    ) {
        end_thread(cx, path);
    }
}

/// Those that its creator has left for it, and at least one.
fn take_arguments(cx: &Context, state: &mut State) -> Vec<Datum> {
    let (block, bytes) =
        (state.memory.remove(cx.tracker, cx.thread.object()), u64::from(cx.program.target.pointer_bytes));
    let count = block.as_ref().map_or(1, |block| block.max_bytes / bytes);
    let read = |index| block.as_ref()?.contents.read(Span::at(index * bytes, bytes)).value;
    (0..count).map(|index| read(index).unwrap_or_else(|| Value::any(cx.pointer_bits)).into()).collect()
}

fn run_end_hooks<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>, mut paths: Vec<Path>) -> Vec<Path> {
    for contract in &cx.program.thread_end {
        paths.iter_mut().for_each(|path| path.state.settle([]));
        paths = paths.into_iter().flat_map(|path| contract::run_hook(cx, driver, contract, path)).collect();
    }
    paths
}

fn first_state(cx: &mut Context, start: &Start) -> State {
    let config =
        start.config.with(|settings| settings.priority = cx.others.facts().steer(cx.thread, settings.priority));
    let function = cx.others.ancestry().creation(cx.thread).map_or(cx.program.entry, |creation| creation.function);
    cx.is_isolated_thread = start.is_isolated || cx.limit_table.isolated.contains(&function);
    cx.move_to(Here { is_isolated: cx.is_isolated_thread, ..cx.here });
    let mut memory = start.memory.clone();
    if cx.is_isolated_thread {
        memory.retain(|object, _| boundary::is_ambient(cx, object));
    } else if !cx.pooling.pool.members.is_empty() {
        // An earlier round has left them there.
        memory.retain(|object, _| !cx.pooling.pool.replaces(object));
    }
    let mut state = State::new(memory, config);
    state.has_spawned = cx.thread != ThreadId::MAIN;
    pool::show_pool(cx, &mut state);
    let gates = start.config.holds.iter().filter_map(|hold| hold.protection()).map(Gate::Mutex);
    let gates = gates
        .chain(cx.has_priorities().then_some(Gate::Processor))
        .chain(start.after_wild_write.then_some(Gate::WildWrite));
    gates.for_each(|gate| state.sections.open(gate));
    // What its descendants publish comes into being when it creates them.
    let (threads, me) = (cx.others.ancestry(), cx.thread);
    let is_multiple = cx.is_multiple();
    start::meet_births(cx, &mut state, |object, owner, running| {
        // A handler may have been started by another thread before this one enables its line.
        let is_older = !threads.descends_from(owner, me) || owner != me && threads.is_vectored(owner);
        let is_seen = is_older || is_multiple && !object.is_single();
        is_seen && threads.overlap((me, &start.config.running), (owner, running))
    });
    stack::create_thread_locals(cx, &mut state);
    for protocol in cx.protocols {
        protocol.resume(cx, &mut state);
    }
    state
}

fn run_entry<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    state: State,
    creation: &Creation,
    arguments: Vec<Datum>,
) -> Endings {
    let signature = &cx.program.functions[creation.function].signature;
    let others = signature.parameters.iter().skip(arguments.len()).map(|ty| arguments::outside_argument(cx, *ty));
    let result = if signature.result == Type::Pointer { Type::Pointer } else { Type::Void };
    let invocation = Invocation::by_model(arguments.into_iter().chain(others).collect(), result);
    let (activation, priority) = (creation.activation, state.config.priority);
    if activation == Activation::Once {
        return driver.call(cx, state, creation.function, &invocation);
    }
    let (_, endings) = driver.repeat(cx, vec![Path::with(state, Datum::nothing())], &mut |cx, driver, paths| {
        let paths = begin_activation(cx, driver, paths, activation);
        let mut endings = exit::call_on_each(cx, driver, paths, creation.function, &invocation);
        endings[Ending::Return]
            .iter_mut()
            .for_each(|path| handlers::end_activation(cx, &mut path.state, activation, priority));
        (partition::joined(cx, endings.take(Ending::Return)), endings)
    });
    endings
}

fn run_main<'a>(cx: &mut Context<'a>, driver: &mut dyn Driver<'a>) {
    let config = Config::new(Vec::new(), ThreadSet::default(), Priority::UNKNOWN);
    let (memory, is_isolated) = (cx.prepared.globals().clone(), cx.limit_table.isolates_all);
    let mut state = first_state(cx, &Start { memory, config, after_wild_write: false, is_isolated });
    let arguments = arguments::entry_arguments(cx, &mut state);
    let mut paths = vec![Path::with(state, Datum::nothing())];
    for contract in &cx.program.startup {
        paths = paths.into_iter().flat_map(|path| contract::run_hook(cx, driver, contract, path)).collect();
    }
    let mut exits = Vec::new();
    let first = cx.program.roots.reset.unwrap_or(cx.program.entry);
    for function in cx.program.constructors.iter().chain([&first]) {
        let mut endings =
            exit::call_on_each(cx, driver, paths, *function, &Invocation::by_model(arguments.clone(), Type::Void));
        exits.extend(endings.take(Ending::ThreadExit));
        paths = endings.take(Ending::Return);
    }
    if cx.program.target.processor.is_some() {
        // Its return ends a process, but not a microcontroller's other threads.
        paths.iter().for_each(|path| cx.record_wait(&path.state, Awaited::Nothing));
    }
    for mut path in run_end_hooks(cx, driver, exits) {
        path.state = end_thread(cx, path.clone());
        // The last thread to end runs the exit handlers, with its own locks and thread-locals.
        holds::remove_holds(cx, &mut path.state, Hold::is_owned);
        stack::create_thread_locals(cx, &mut path.state);
        for object in cx.thread_locals.values().copied().collect::<Vec<_>>() {
            imports::scramble(cx, &mut path.state, object);
        }
        paths.push(path);
    }
    paths.into_iter().for_each(|path| exit::exit_program(cx, driver, path.state));
}

fn end_thread(cx: &mut Context, mut path: Path) -> State {
    path.state.settle([]);
    let result = Some(path.values[0].scalar()).filter(|result| result.bits() == cx.pointer_bits && !result.is_empty());
    path.values[0] = result.unwrap_or_else(|| Value::any(cx.pointer_bits)).into();
    stack::leave_frame(cx, &mut path);
    let (mut state, result) = (path.state, path.values[0].scalar());
    let result = publish::publish(cx, &mut state, result.targets.objects()).apply(&result);
    locks::abandon_holds(cx, &mut state, Tenure::UntilEnd);
    holds::wait(cx, &mut state);
    cx.record_wait(&state, Awaited::Nothing);
    let mut family = cx.sink.joined().clone();
    family.insert(cx.thread);
    let config = Config::new(Vec::new(), state.config.running.clone(), Priority::UNKNOWN);
    let exit = Exit { last: start::snapshot(cx, &state, config), result, family };
    cx.sink.exit(exit);
    state
}

/// The processor's model gives the run its priority and its masks.
fn begin_activation<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    mut paths: Vec<Path>,
    activation: Activation,
) -> Vec<Path> {
    let Some(handler) = activation.vector().map(|index| cx.program.handlers[usize::from(index)]) else {
        return paths;
    };
    let arguments = [handler.line.map_or(u32::MAX, u32::from), handler.starts_unmasked.into()];
    let arguments = arguments.map(|argument| Value::constant(32, argument.into()).into());
    for contract in &cx.program.hardware.handler_start {
        paths = paths
            .into_iter()
            .flat_map(|path| contract::run_hook_with(cx, driver, contract, path, &arguments))
            .collect();
    }
    paths
}
