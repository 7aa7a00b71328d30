//! Thread handles. One is an address, which is concrete only if its thread has one instance in the whole execution.

use std::sync::Arc;

use super::context::Context;
use crate::domain::{Age, Storage, Value};
use crate::memory::{Block, Contents, Maybe};
use crate::state::State;
use crate::sync::{Discovery, ThreadId};

/// The threads that a handle may name, or `None` for any. Null names none.
pub fn threads_named_by(handle: &Value) -> Option<Vec<ThreadId>> {
    let threads = handle.targets.objects().filter(|object| object.storage() == Storage::Thread);
    let mut threads: Vec<ThreadId> = threads.map(|object| ThreadId(object.thread())).collect();
    threads.sort_unstable();
    threads.dedup();
    (!handle.number_bits().may_be_nonzero() && !threads.is_empty()).then_some(threads)
}

/// `None` stands for all threads.
pub fn each_or_all(threads: Option<Vec<ThreadId>>) -> impl Iterator<Item = Option<ThreadId>> {
    threads.map_or(vec![None], |threads| threads.into_iter().map(Some).collect()).into_iter()
}

pub fn handle_of(cx: &mut Context, thread: ThreadId) -> Value {
    let is_repeated = cx.others.is_repeated(thread);
    Value::address(thread.object().aged(if is_repeated { Age::Shared } else { Age::Recent }), cx.offset(0))
}

/// The thread is claimed. Only of the exact joins of `main` does it show later whether a creation follows.
pub fn note_free_handle(cx: &mut Context, thread: ThreadId, is_exact_join: bool) {
    cx.sink.emit(Discovery::Claimed(thread));
    if !is_exact_join || cx.thread != ThreadId::MAIN {
        cx.sink.emit(Discovery::Succeeded(Some(thread)));
    }
}

/// A thread is being created, and may get the handle of any that is gone.
pub fn note_taken_handle(cx: &mut Context, state: &State) {
    match cx.thread {
        ThreadId::MAIN => cx.sink.emit_all(state.config.joined.iter().map(Some).map(Discovery::Succeeded)),
        _ => cx.sink.emit(Discovery::Succeeded(None)),
    }
}

/// The sides may be the handles of two threads, and yet be equal. No other thread gets that of `main`.
pub fn may_share_handle(cx: &mut Context, sides: [&Value; 2]) -> bool {
    let created = |side: &Value| {
        let threads = side.targets.objects().filter(|object| object.storage() == Storage::Thread);
        threads.map(|object| ThreadId(object.thread())).filter(|thread| *thread != ThreadId::MAIN).collect()
    };
    let [own, its]: [Vec<ThreadId>; 2] = sides.map(created);
    if own.iter().all(|own| its.iter().all(|its| own == its)) {
        return false;
    }
    own.iter().chain(&its).any(|thread| cx.others.facts().may_pass_on_handle(*thread))
}

/// Leaves an empty object in the creator's memory, which tells a later creation at the same site of this one.
pub fn count_instance(cx: &mut Context, state: &mut State, thread: ThreadId, is_many: bool) {
    let mark = thread.object().aged(Age::Old);
    if is_many || state.memory.get(cx.tracker, mark).is_some() {
        cx.sink.emit(Discovery::Repeated(thread));
    }
    let block = Block::new(Contents::empty(cx.prepared.statics.order), 0, 0, Maybe::NO);
    state.memory.absorb(cx.tracker, mark, &Arc::new(block));
}
