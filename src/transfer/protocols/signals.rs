//! Flags that order threads: what came before the setting of one is over for whoever has seen it set.

use super::words;
use super::words::acquires;
use super::words::{is_set, is_zero};
use crate::domain::{ObjectId, Value};
use crate::ir::Op;
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::sync::{Channel, Handoff, Source, Word};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::intent::{Intent, Places};
use crate::transfer::relate::cells;
use crate::transfer::storage::{imports, sections};

pub struct Signals;

impl Protocol for Signals {
    fn resume(&self, cx: &mut Context, state: &mut State) {
        review_signals(cx, state);
    }

    fn before_start(&self, cx: &mut Context, state: &mut State) {
        note_early_signals(cx, state);
    }

    fn splits(&self, cx: &mut Context, state: &State, op: &Op) -> bool {
        let Op::Load { address, access } = op else { return false };
        cx.others.idioms().signals.iter().find(|word| word.is_at(&cx.scalar(*address))).is_some_and(|word| {
            acquires(access.atomic) && !words::parallel_view(cx, state, *word).has_plain_writes
                || words::is_steady(cx, state, *word)
        })
    }

    fn after_split_load(&self, cx: &mut Context, state: &mut State, word: Word, value: &Value) {
        if cx.others.idioms().signals.contains(&word) && (!is_zero(value) || words::is_steady(cx, state, word)) {
            see_signal(cx, state, word, value);
        }
    }

    fn after_write(&self, cx: &mut Context, state: &mut State, places: &Places, _: Intent) {
        for (index, signal) in cx.others.idioms().signals.iter().enumerate() {
            if places.spots.iter().any(|(object, span)| signal.is_hit(*object, span)) {
                set_signal(cx, state, index);
            }
        }
    }
}

/// The thread has read this value, and can never read an older one.
fn see_signal(cx: &mut Context, state: &mut State, word: Word, value: &Value) {
    let cell = Contents::cell(cx.prepared.statics.order, value.clone()).placed(word.span);
    cells::forget_cells(cx, state, word.object, |span| word.span.overlaps(span));
    if let Some(block) = cx.block_mut(state, word.object) {
        block.contents.overwrite(word.span.first, word.span.end(), &cell);
    }
    review_signals(cx, state);
}

/// The signal has been given a value.
fn set_signal(cx: &mut Context, state: &mut State, index: usize) {
    if !cx.is_alone(state) {
        words::hand_off(cx, state, Handoff::Signal(index), false);
    }
    review_signals(cx, state);
}

/// The thread is about to start another. What it wrote while alone is no interference, so if a signal may be set
/// already, any byte may have changed since unseen.
fn note_early_signals(cx: &mut Context, state: &mut State) {
    for (index, word) in cx.others.idioms().signals.iter().enumerate() {
        if cx.is_alone(state) && !words::own_value(cx, state, *word).is_some_and(|value| is_zero(&value)) {
            words::hand_off(cx, state, Handoff::Signal(index), true);
        }
    }
}

/// Brings the progress up to date with the thread's own copy of each signal.
fn review_signals(cx: &mut Context, state: &mut State) {
    for (index, word) in cx.others.idioms().signals.iter().enumerate() {
        let Some(value) = words::own_value(cx, state, *word) else { continue };
        let (bit, is_before) = (1 << index, is_zero(&value) && words::is_steady(cx, state, *word));
        if is_set(&value) && state.config.progress.after & bit == 0 {
            import_earlier_writes(cx, state, index);
        }
        sections::change_config(cx, state, |settings| {
            settings.progress.before = settings.progress.before & !bit | if is_before { bit } else { 0 };
            settings.progress.after = settings.progress.after & !bit | if is_set(&value) { bit } else { 0 };
        });
    }
}

fn import_earlier_writes<'a>(cx: &mut Context<'a>, state: &mut State, index: usize) {
    let (threads, signal) = (cx.others.ancestry(), cx.others.idioms().signals[index]);
    let writes = |cx: &Context<'a>, object| {
        cx.others.writes(object).filter(|(source, _)| !matches!(source.channel, Channel::Leaving(_)))
    };
    let is_earlier = |source: &Source| source.config.progress.before >> index & 1 == 1;
    let mut setters = writes(cx, signal.object)
        .filter(|(_, effect)| effect.spans.overlaps(&signal.span))
        .map(|(source, _)| source.thread);
    let setter = setters.next().filter(|first| setters.all(|other| other == *first) && !cx.others.is_multiple(*first));
    let last = cx.others.handoff(Handoff::Signal(index)).filter(|last| !last.after_wild_write);
    let last = last.filter(|_| writes(cx, ObjectId::ANYWHERE).next().is_none());
    let (me, running) = (cx.thread, state.config.running.clone());
    let may_overlap = |source: &Source| threads.overlap((me, &running), (source.thread, &source.config.running));
    for object in cx.others.written() {
        for (_, effect) in writes(cx, object).filter(|(source, _)| is_earlier(source) && may_overlap(source)) {
            imports::catch_up(cx, state, object);
            imports::absorb(cx, state, object, effect);
            // Bytes that only the setter writes, and only before, stay as they were in its copy.
            let all: Vec<_> = writes(cx, object).collect();
            let is_settled = |span: &&Span| {
                all.iter().all(|(source, effect)| {
                    !effect.spans.overlaps(span) || is_earlier(source) && Some(source.thread) == setter
                })
            };
            let Some(last) =
                last.and_then(|last| last.memory.get(object)).filter(|last| object.is_single() && !last.alive.no)
            else {
                continue;
            };
            if let Some(block) = cx.block_mut(state, object).filter(|block| block.alive.yes && object != signal.object)
            {
                for span in effect.spans.iter().filter(is_settled) {
                    block.contents.replace_where_covered(&last.contents.selected(*span));
                }
            }
        }
    }
}
