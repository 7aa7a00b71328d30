//! Joining, cancelling and restarting threads.

use super::holds;
use crate::domain::{ObjectId, Value};
use crate::memory::{Contents, Span, Spans};
use crate::state::State;
use crate::summary::Awaited;
use crate::sync::{Channel, Discovery, Effect, Exit, Gate, Source, ThreadId};
use crate::transfer::context::Context;
use crate::transfer::handles::{each_or_all, threads_named_by};
use crate::transfer::storage::{imports, sections};

fn is_write(source: &Source) -> bool {
    matches!(source.channel, Channel::Write | Channel::Release)
}

pub fn cancel(cx: &mut Context, handle: &Value) {
    cx.sink.emit_all(each_or_all(threads_named_by(handle)).map(Discovery::Cancelled));
}

/// Yields the thread's result, or `None` if it never ends.
pub fn join(cx: &mut Context, state: &mut State, handle: &Value) -> Option<Value> {
    holds::wait(cx, state);
    let Some(threads) = threads_named_by(handle) else {
        cx.record_wait(state, Awaited::AnyThread);
        return Some(Value::any(cx.pointer_bits));
    };
    let mut result = Value::empty(cx.pointer_bits);
    for thread in &threads {
        cx.sink.join([*thread]);
        cx.record_wait(state, Awaited::Thread(*thread));
        result = cx.others.exit(*thread).map_or(result.clone(), |exit| result.join(&exit.result));
        if cx.others.facts().may_be_cancelled(*thread) {
            result = result.join(&Value::constant(cx.pointer_bits, u128::MAX));
        }
    }
    if result.is_empty() {
        cx.record_wait(state, Awaited::Never);
    }
    // Where it is not one certain thread, all stay running, and their writes are seen as interferences.
    if let [thread] = threads[..]
        && !result.is_empty()
        && state.config.running.contains(thread)
        && !cx.others.is_multiple(thread)
    {
        take_over(cx, state, thread);
    }
    (!result.is_empty()).then_some(result)
}

/// The thread has ended: its writes become this thread's own, and those that it left running stand in its place.
fn take_over(cx: &mut Context, state: &mut State, thread: ThreadId) {
    let threads = cx.others.ancestry();
    let exit = cx.others.exit(thread).filter(|_| !cx.others.facts().may_be_cancelled(thread));
    let is_descendant = |other: ThreadId| threads.descends_from(other, thread);
    let family: Vec<ThreadId> = match exit {
        Some(exit) => exit.family.iter().collect(),
        None => cx.others.threads().filter(|other| is_descendant(*other)).collect(),
    };
    cx.sink.join(exit.into_iter().flat_map(|exit| exit.family.iter()));
    for object in cx.others.written_by(&family) {
        let writes: Vec<_> = cx
            .others
            .writes(object)
            .filter(|(source, _)| is_write(source) && family.contains(&source.thread))
            .collect();
        if writes.is_empty() {
            continue;
        }
        imports::catch_up(cx, state, object);
        match exit {
            _ if object == ObjectId::ANYWHERE => sections::open_section(cx, state, Gate::WildWrite),
            Some(exit) => {
                let mut written = Spans::default();
                writes.iter().for_each(|(_, effect)| written.extend(&effect.spans));
                import_last_values(cx, state, (thread, exit), object, &written);
            }
            None => writes.iter().for_each(|(_, effect)| imports::absorb(cx, state, object, effect)),
        }
    }
    if exit.is_some_and(|exit| exit.last.after_wild_write) {
        sections::open_section(cx, state, Gate::WildWrite);
    }
    let is_orphan = |other: &ThreadId| {
        *other != thread && is_descendant(*other) && exit.is_none_or(|exit| exit.last.config.running.contains(*other))
    };
    let orphans = cx.others.threads().filter(is_orphan).collect();
    sections::change_config(cx, state, |settings| {
        settings.running.remove(thread);
        settings.running.add_all(&orphans);
    });
}

fn import_last_values(
    cx: &mut Context,
    state: &mut State,
    (thread, exit): (ThreadId, &Exit),
    object: ObjectId,
    written: &Spans,
) {
    let Some(last) = exit.last.memory.get(object) else { return };
    let (threads, has_wild_writes) = (cx.others.ancestry(), cx.others.has_wild_writes());
    let started_among = cx.others.start_config(thread).map(|config| &config.running);
    let writers: Vec<_> = cx.others.writers(object).collect();
    let has_rival = |span: &Span| {
        let is_rival = |source: &Source| {
            source.thread != thread
                && (threads.descends_from(source.thread, thread)
                    && threads.covers(&exit.last.config.running, source.thread)
                    || started_among.is_none_or(|running| {
                        threads.overlap((thread, running), (source.thread, &source.config.running))
                    }))
        };
        has_wild_writes
            || writers.iter().any(|(source, spans)| is_write(source) && spans.overlaps(span) && is_rival(source))
    };
    for span in written.iter() {
        let span = Span { bytes: span.bytes.min(last.max_bytes.saturating_sub(span.first)), ..*span };
        let contents: Contents = last.contents.selected(span);
        let effect = Effect { contents, spans: span.into(), frees: last.alive.no && written.covers(&Span::WHOLE) };
        imports::absorb(cx, state, object, &effect);
        // With no other writer, the thread's last memory is all that the bytes can hold.
        if object.is_single()
            && last.alive.yes
            && !has_rival(&span)
            && let Some(block) = cx.block_mut(state, object).filter(|block| block.alive.yes)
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

pub fn restart(cx: &mut Context, handle: &Value) {
    cx.sink.emit_all(each_or_all(threads_named_by(handle)).map(Discovery::Restarted));
}

/// Adds to a thread's first state what an earlier life of it may have left, at whatever point that one ended.
pub fn inherit_from_earlier_lives(cx: &mut Context, state: &mut State) {
    let (threads, me) = (cx.others.ancestry(), cx.thread);
    if !cx.others.facts().may_be_restarted(me) {
        return;
    }
    // It takes over its own writes, as it would those of a thread that it joins.
    cx.sink.join([me]);
    if cx.others.exit(me).is_none() && !cx.others.facts().may_be_cancelled(me) {
        return;
    }
    let has_children = cx.others.threads().any(|other| other != me && threads.descends_from(other, me));
    if has_children || cx.others.births().iter().any(|(object, _)| object.thread() == me.0) {
        cx.give_up(
            "restarting a thread that creates threads, or shares its variables or heap blocks, is not supported",
        );
    }
    for object in cx.others.written_by(&[me]) {
        for (source, effect) in cx.others.writes(object).filter(|(source, _)| source.thread == me) {
            match source.channel {
                _ if object == ObjectId::ANYWHERE => sections::open_section(cx, state, Gate::WildWrite),
                Channel::Write | Channel::Release => imports::absorb(cx, state, object, effect),
                Channel::Leaving(_) => {}
            }
        }
    }
}
