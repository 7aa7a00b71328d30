//! Creating threads.

use std::sync::Arc;

use super::{claims, handlers, holds, start};
use crate::domain::Value;
use crate::ir::{FunctionId, Type};
use crate::memory::{Block, Contents, Maybe, Span};
use crate::state::Datum;
use crate::state::{Ending, Endings, State};
use crate::summary::Awaited;
use crate::sync::Declaration;
use crate::sync::{Activation, Creation, Priority, ThreadId};
use crate::transfer::context::Context;
use crate::transfer::driver::Invocation;
use crate::transfer::intent::Intent;
use crate::transfer::storage::{links, publish, scalars, sections};
use crate::transfer::{callees, handles};

pub struct Launch {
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

/// Each ending has the new thread's handle.
pub fn create_thread(cx: &mut Context, state: State, launch: &Launch) -> Endings {
    // A signal handler may take two more arguments, which the system gives it.
    let arguments = vec![Datum::nothing(); if launch.many { 3 } else { 1 }];
    let (functions, _) = callees::callees(cx, &launch.function, &Invocation::by_model(arguments, Type::Void));
    let mut endings = Endings::default();
    for function in functions {
        let mut state = state.clone();
        if let Some(handle) = create_one(cx, &mut state, function, launch) {
            endings.append(Endings::returning(state, handle));
        }
    }
    if endings[Ending::Return].is_empty() && launch.function.number_bits().may_be_nonzero() {
        endings = Endings::returning(state, Value::any(cx.pointer_bits));
    }
    endings
}

fn thread_created_here(cx: &mut Context, function: FunctionId, activation: Activation) -> Option<ThreadId> {
    cx.tracker.use_context(cx.limits.thread_context);
    let context = cx.calls.context(cx.limits.thread_context);
    start::identify(
        cx,
        Creation { parent: cx.thread, context, loc: cx.here.loc, function, activation, is_merged: cx.here.is_isolated },
    )
}

/// It lets a model file what it knows of a thread before that can run.
pub fn next_thread(cx: &mut Context, function: &Value) -> Option<Value> {
    let (functions, _) = callees::callees(cx, function, &Invocation::by_model(vec![Datum::nothing()], Type::Void));
    let threads: Vec<ThreadId> =
        functions.into_iter().filter_map(|function| thread_created_here(cx, function, Activation::Once)).collect();
    let handles: Vec<Value> = threads.into_iter().map(|thread| handles::handle_of(cx, thread)).collect();
    let unknown = || function.number_bits().may_be_nonzero().then(|| Value::any(cx.pointer_bits));
    handles.into_iter().reduce(|all, one| all.join(&one)).or_else(unknown)
}

fn create_one(cx: &mut Context, state: &mut State, function: FunctionId, launch: &Launch) -> Option<Value> {
    if !launch.is_deferred {
        handlers::start_pending_handlers(cx, state);
    }
    let thread = thread_created_here(cx, function, launch.activation)?;
    state.has_spawned = true;
    // A thread that creates itself or an ancestor may outlive the instance that it stems from.
    let is_many = launch.many || cx.others.ancestry().descends_from(cx.thread, thread);
    handles::note_taken_handle(cx, state);
    claims::renew_claim(cx, state, thread);
    handles::count_instance(cx, state, thread, is_many);
    let handle = handles::handle_of(cx, thread);
    let renames = publish::publish(cx, state, launch.argument.targets.objects());
    if let Some((place, bytes)) = &launch.handle {
        scalars::store_cell(cx, state, &renames.apply(place), *bytes, &handle, Intent::WRITE)?;
    }
    // The argument waits in memory, where it follows renames until the thread starts.
    let (argument, bytes) = (renames.apply(&launch.argument), cx.program.target.pointer_bytes.into());
    links::link(cx, state, thread.object(), &argument.targets);
    let mut cells = Contents::cell(cx.prepared.statics.order, argument);
    for (index, other) in (1..).zip(&launch.others) {
        cells.absorb(&Contents::cell(cells.order(), other.clone()).placed(Span::at(index * bytes, bytes)));
    }
    let block = Block::new(cells.clone(), cells.end(), cells.end(), Maybe::YES);
    state.memory.absorb(cx.tracker, thread.object(), &Arc::new(block));
    if launch.is_deferred {
        let is_again = is_many || state.config.declared.contains(thread);
        state.config = state.config.with(|settings| {
            settings.declare(Declaration { thread, priority: launch.priority, is_many: is_again });
            if launch.is_punctual {
                settings.punctual.insert(thread);
            }
        });
    } else {
        let alongside = is_many.then_some(thread).into_iter().collect();
        start::start_thread(cx, state, thread, launch.priority, &alongside);
        start::run_alongside(cx, state, thread);
    }
    Some(handle)
}

pub fn start_declared_threads(cx: &mut Context, state: &mut State) {
    cx.tracker.spawn();
    handlers::start_pending_handlers(cx, state);
    holds::wait(cx, state);
    cx.record_wait(state, Awaited::Nothing);
    let all = state.config.declared.clone();
    cx.sink.launch(&state.config);
    for Declaration { thread, priority, is_many: many } in state.config.declarations.clone() {
        let alongside = all.iter().filter(|other| many || *other != thread).collect();
        cx.tracker.write(thread.object());
        start::start_thread(cx, state, thread, priority, &alongside);
    }
}

pub fn go_on_beside_declared_threads(cx: &mut Context, state: &mut State) {
    let all = state.config.declared.clone();
    sections::change_config(cx, state, |settings| {
        (settings.declared, settings.declarations, settings.punctual) = Default::default()
    });
    all.iter().for_each(|thread| start::run_alongside(cx, state, thread));
    holds::wait(cx, state);
}
