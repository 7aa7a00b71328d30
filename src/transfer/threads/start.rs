//! The first state of a new thread, and what its creator sees of it.

use crate::domain::ObjectId;
use crate::memory::Maybe;
use crate::state::State;
use crate::sync::{Config, Creation, Gate, Mode, Priority, Progress, Start, ThreadId, ThreadSet};
use crate::transfer::context::Context;
use crate::transfer::relate::cells;
use crate::transfer::storage::{links, sections, stack};

pub fn identify(cx: &mut Context, creation: Creation) -> Option<ThreadId> {
    cx.tracker.spawn();
    let Some((thread, is_new)) = cx.others.identify(creation) else {
        cx.give_up(&format!("threads are created in more than {} contexts", ObjectId::MAX_THREADS - 1));
        return None;
    };
    if is_new {
        cx.sink.create(thread, creation);
    }
    Some(thread)
}

/// The thread has started, so what it and its descendants publish comes into being.
pub fn run_alongside(cx: &mut Context, state: &mut State, thread: ThreadId) {
    sections::change_config(cx, state, |settings| settings.running.insert(thread));
    stack::expose_locals_to_cancellation(cx, state);
    let (threads, me) = (cx.others.ancestry(), cx.thread);
    meet_births(cx, state, |object, owner, _| {
        threads.descends_from(owner, thread) && !(owner == me && object.is_single())
    });
}

pub fn start_thread(cx: &mut Context, state: &mut State, thread: ThreadId, priority: Priority, alongside: &ThreadSet) {
    for protocol in cx.protocols {
        protocol.before_start(cx, state);
    }
    if cx.sink.is_recording() {
        let mut running = state.config.running.clone();
        let vector = cx.others.ancestry().creation(thread).and_then(|creation| creation.activation.vector());
        if vector.is_some() {
            running.remove(thread);
        }
        running.add_all(alongside);
        let passed = state.config.holds.iter().filter(|hold| hold.mode == Mode::Passed).cloned().collect();
        let config = Config::new(passed, running, priority).with(|settings| {
            settings.progress = Progress { before: 0, ..state.config.progress };
            settings.lines = state.config.lines.inherited(vector);
        });
        let start = snapshot(cx, state, config);
        cx.sink.start(thread, start);
    }
    state.memory.remove(cx.tracker, thread.object());
}

/// The memory that another thread can reach.
pub fn snapshot(cx: &Context, state: &State, config: Config) -> Start {
    let mut memory = state.memory.whole(cx.tracker).clone();
    memory.retain(|_, block| block.shared.yes);
    let partly_private: Vec<ObjectId> =
        memory.iter().filter(|(_, block)| block.shared.no).map(|(object, _)| object).collect();
    partly_private
        .into_iter()
        .for_each(|object| memory.get_mut(object).into_iter().for_each(|block| block.shared = Maybe::YES));
    Start {
        memory,
        config,
        after_wild_write: state.sections.is_open(Gate::WildWrite),
        is_isolated: cx.here.is_isolated,
    }
}

/// Brings objects that other threads publish into memory, as they are when they are published.
pub fn meet_births(cx: &mut Context, state: &mut State, is_seen: impl Fn(ObjectId, ThreadId, &ThreadSet) -> bool) {
    // A thread that a coarse function starts is coarse too, and one that is coarse pools all that it touches.
    let births =
        cx.others.births().iter().filter(|(object, birth)| is_seen(*object, ThreadId(object.thread()), &birth.running));
    let births: Vec<_> =
        births.filter(|(object, _)| !cx.here.is_isolated && !cx.pooling.pool.replaces(*object)).collect();
    for (object, birth) in &births {
        cells::forget_object(cx, state, *object);
        state.memory.absorb(cx.tracker, *object, &birth.block);
    }
    births.iter().for_each(|(object, birth)| links::link(cx, state, *object, &birth.block.contents.targets()));
}
