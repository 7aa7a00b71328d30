//! Locks that the program builds from a word: a spin lock, or a busy flag under a mutex.

use super::words::{self, is_zero};
use super::words::{acquires, is_set};
use crate::domain::Storage;
use crate::domain::Value;
use crate::ir::{Access, Op};
use crate::ir::{BinaryOp, Operand, UpdateOp};
use crate::memory::{Contents, Span};
use crate::state::State;
use crate::summary::AccessKind;
use crate::sync::{Hold, Mode, Mutex, Role, Word};
use crate::transfer::context::Protocol;
use crate::transfer::context::{Context, Side};
use crate::transfer::intent::Intent;
use crate::transfer::intent::Places;
use crate::transfer::storage::sections;
use crate::transfer::threads::holds;

pub struct FlagLocks;

impl Protocol for FlagLocks {
    fn splits(&self, cx: &mut Context, _: &State, op: &Op) -> bool {
        let is_lock =
            |address: &Operand| cx.others.idioms().spin_locks.iter().any(|word| word.is_at(&cx.scalar(*address)));
        match op {
            Op::Update { op: UpdateOp::Exchange | UpdateOp::Binary(BinaryOp::Or), address, .. } => is_lock(address),
            Op::CompareExchange { address, expected, .. } => is_lock(address) && is_zero(&cx.scalar(*expected)),
            _ => false,
        }
    }

    fn before_write(
        &self,
        cx: &mut Context,
        state: &mut State,
        places: &Places,
        new: &Contents,
        mut intent: Intent,
    ) -> Intent {
        let flags = &cx.others.idioms().flag_locks;
        let word = places
            .exact()
            .filter(|(object, _)| object.storage() == Storage::Static)
            .map(|(object, span)| Word { object, span });
        let may_take = |word: &Word| cx.sink.is_recording() || flags.contains(word);
        if let Some(word) = word.filter(|word| !state.config.holds.is_empty() && word.span.bytes <= 8 && may_take(word))
        {
            let is_takeover = new.read(Span::at(0, word.span.bytes)).value.is_some_and(|new| is_set(&new))
                && words::own_value(cx, state, word).is_some_and(|old| is_zero(&old))
                && words::is_steady(cx, state, word);
            if is_takeover && (flags.contains(&word) || intent.role == Role::Plain) {
                intent.role = Role::Takes;
            }
        }
        for (object, span) in &places.spots {
            for flag in flags.iter().filter(|flag| flag.is_hit(*object, span)) {
                let value = new.read(Span::at(0, span.bytes)).value.filter(|_| word == Some(*flag));
                write_flag(cx, state, *flag, value, intent);
            }
        }
        intent
    }

    fn after_write(&self, cx: &mut Context, state: &mut State, places: &Places, intent: Intent) {
        let word = places.exact().filter(|_| intent.role == Role::Takes).map(|(object, span)| Word { object, span });
        if let Some(flag) = word.filter(|word| cx.others.idioms().flag_locks.contains(word)) {
            take_flag(cx, state, flag, intent);
        }
    }

    fn write_anywhere(&self, cx: &mut Context, _: &mut State) {
        for flag in cx.others.idioms().flag_locks.iter().filter(|flag| words::has_escaped(cx.prepared, **flag)) {
            cx.sink.break_lock(*flag);
        }
    }
}

/// Of an atomic operation that replaces `old` by `new`.
pub fn role_of_exchange(old: &Value, new: &Value, access: Access) -> Role {
    let takes = acquires(access.atomic) && old.as_int().may_be_zero() && is_set(new);
    if takes { Role::Takes } else { Role::Plain }
}

fn take_flag(cx: &mut Context, state: &mut State, flag: Word, intent: Intent) {
    // An atomic operation has certainly found zero only on that side of its split.
    if intent.kind != AccessKind::AtomicWrite || cx.split == Some(Side::Zero) {
        cx.registers.links.clear();
        release_flag(cx, state, flag);
        let protects = !cx.others.idioms().broken_locks.contains(&flag);
        holds::add_hold(cx, state, Hold::new(Mutex::One(flag.lock()), Mode::Exclusive, protects));
    }
}

/// Whether the thread owned it.
fn release_flag(cx: &mut Context, state: &mut State, flag: Word) -> bool {
    let owns = state.config.protection(flag.lock()).is_some();
    holds::remove_holds(cx, state, |hold| hold.mutex.lock() == Some(flag.lock()));
    sections::change_config(cx, state, |settings| {
        settings.maybe_held.retain(|(held, _)| held.lock() != Some(flag.lock()))
    });
    owns
}

/// `new` is `None` where the write may miss the word, or cover a part of it.
fn write_flag(cx: &mut Context, state: &mut State, flag: Word, new: Option<Value>, intent: Intent) {
    if !new.as_ref().is_some_and(is_set) {
        clear_flag(cx, state, flag, intent);
    }
    // An update that is not split, or may be meant for another word, can still leave the lock held.
    let is_update = cx.here.op.is_some_and(Op::is_atomic_update);
    if is_update && cx.split != Some(Side::Other) && new.is_none_or(|new| new.as_int().may_be_nonzero()) {
        sections::change_config(cx, state, |settings| settings.may_hold(&Mutex::One(flag.lock()), false));
    }
}

fn clear_flag(cx: &mut Context, state: &mut State, flag: Word, intent: Intent) {
    let owned = release_flag(cx, state, flag) || std::mem::take(&mut cx.registers.has_released);
    // A taker that is not atomic excludes this write by a mutex, or else does not find the word steady.
    let is_ordered = intent.is_ordered || !is_taken_atomically(cx, flag);
    if !(cx.is_alone(state) || owned && is_ordered) {
        cx.sink.break_lock(flag);
    }
}

fn is_taken_atomically(cx: &Context, flag: Word) -> bool {
    cx.others.idioms().spin_locks.contains(&flag)
}

/// Before a write that may not happen, so that both outcomes hold the same locks.
pub fn release_flag_at(cx: &mut Context, state: &mut State, pointer: &Value, new: &Value) {
    let flag = cx.others.idioms().flag_locks.iter().find(|flag| flag.is_at(pointer) && !is_set(new));
    cx.registers.has_released = flag.is_some_and(|flag| release_flag(cx, state, *flag));
}
