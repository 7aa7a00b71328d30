//! Locks that the program builds from a word: a spin lock, or a busy flag under a mutex.

use super::Side;
use super::words::{acquires, is_set};
use crate::domain::Value;
use crate::interpret::state::State;
use crate::interpret::storage::Intent;
use crate::interpret::{AccessKind, Interpreter};
use crate::ir::{Access, Op};
use crate::sync::{Hold, Mode, Mutex, Role, Word};

impl Interpreter<'_> {
    /// Of an atomic operation that replaces `old` by `new`.
    pub(in crate::interpret) fn role_of_exchange(&self, old: &Value, new: &Value, access: Access) -> Role {
        let takes = acquires(access.atomic) && old.as_int().may_be_zero() && is_set(new);
        if takes { Role::Takes } else { Role::Plain }
    }

    pub(super) fn take_flag(&mut self, state: &mut State, flag: Word, intent: Intent) {
        // An atomic operation has certainly found zero only on that side of its split.
        if intent.kind != AccessKind::AtomicWrite || self.split == Some(Side::Zero) {
            self.registers.links.clear();
            self.release_flag(state, flag);
            let protects = !self.environment.idioms.broken_locks.contains(&flag);
            self.add_hold(state, Hold::new(Mutex::One(flag.lock()), Mode::Exclusive, protects));
        }
    }

    /// Whether the thread owned it.
    fn release_flag(&mut self, state: &mut State, flag: Word) -> bool {
        let owns = state.config.protection(flag.lock()).is_some();
        self.remove_holds(state, |hold| hold.mutex.lock() == Some(flag.lock()));
        self.change_config(state, |settings| settings.maybe_held.retain(|(held, _)| held.lock() != Some(flag.lock())));
        owns
    }

    /// `new` is `None` where the write may miss the word, or cover a part of it.
    pub(super) fn write_flag(&mut self, state: &mut State, flag: Word, new: Option<Value>, intent: Intent) {
        if !new.as_ref().is_some_and(is_set) {
            self.clear_flag(state, flag, intent);
        }
        // An update that is not split, or may be meant for another word, can still leave the lock held.
        let is_update = matches!(self.here.op, Some(Op::Update { .. } | Op::CompareExchange { .. }));
        if is_update && self.split != Some(Side::Other) && new.is_none_or(|new| new.as_int().may_be_nonzero()) {
            self.change_config(state, |settings| settings.may_hold(&Mutex::One(flag.lock()), false));
        }
    }

    fn clear_flag(&mut self, state: &mut State, flag: Word, intent: Intent) {
        let owned = self.release_flag(state, flag) || std::mem::take(&mut self.registers.has_released);
        // A taker that is not atomic excludes this write by a mutex, or else does not find the word steady.
        let is_ordered = intent.is_ordered || !self.is_taken_atomically(flag);
        if self.recording && !self.is_alone(state) && !(owned && is_ordered) {
            self.summary.broken_locks.insert(flag);
        }
    }

    fn is_taken_atomically(&self, flag: Word) -> bool {
        self.environment.idioms.spin_locks.contains(&flag)
    }

    /// Before a write that may not happen, so that both outcomes hold the same locks.
    pub(in crate::interpret) fn release_flag_at(&mut self, state: &mut State, pointer: &Value, new: &Value) {
        let flag = self.environment.idioms.flag_locks.iter().find(|flag| flag.is_at(pointer) && !is_set(new));
        self.registers.has_released = flag.is_some_and(|flag| self.release_flag(state, *flag));
    }
}
