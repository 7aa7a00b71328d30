//! Reads and writes of the words that idioms are built on.

use crate::domain::{Int, Number, Storage, Value};
use crate::finding::Scheduler;
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::interpret::storage::{Intent, Places};
use crate::ir::{BinaryOp, Op, Operand, Ordering, UpdateOp};
use crate::memory::{Contents, Span};
use crate::sync::{Role, View, Word};

/// Some executions of an instruction, by the word that it finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::interpret) enum Side {
    Zero,
    Other,
}

pub(super) fn acquires(order: Option<Ordering>) -> bool {
    matches!(order, Some(Ordering::Acquire | Ordering::AcquireRelease))
}

pub(super) fn is_zero(value: &Value) -> bool {
    value.plain().is_some_and(|int| int.as_unsigned() == Some(0))
}

pub(super) fn is_set(value: &Value) -> bool {
    value.unset == 0 && !value.is_empty() && !value.as_int().may_be_zero()
}

impl Word {
    pub(super) fn is_at(self, pointer: &Value) -> bool {
        let start =
            pointer.only_address().filter(|(object, _)| *object == self.object).and_then(|(_, at)| at.as_unsigned());
        start == Some(self.span.first.into())
    }
}

impl Interpreter<'_> {
    /// Priorities give no order to what a compiler may move, so they hide nothing here.
    fn parallel_view(&mut self, state: &State, word: Word) -> View {
        let environment = self.environment;
        self.summary.consulted.insert(word.object);
        environment.interferences.view(
            word.object,
            (self.thread, &state.config),
            &environment.threads,
            Scheduler::Parallel,
        )
    }

    /// No other thread can write it now.
    pub(super) fn is_steady(&mut self, state: &State, word: Word) -> bool {
        !self.is_pooled(word.object)
            && !self.is_under_wild_fire(state, word.object)
            && self.parallel_view(state, word).weak.is_none_or(|weak| !weak.spans.overlaps(&word.span))
    }

    pub(super) fn own_value(&mut self, state: &mut State, word: Word) -> Option<Value> {
        self.catch_up(state, word.object);
        self.block(state, word.object)?.contents.read(word.span).value
    }

    /// Whether the instruction reads the word of an idiom, so that what follows is run for each `Side`.
    pub(in crate::interpret) fn splits(&mut self, state: &State, op: &Op) -> bool {
        let idioms = &self.environment.idioms;
        let is_lock = |address: &Operand| idioms.spin_locks.iter().any(|word| word.is_at(&self.scalar(*address)));
        match op {
            Op::Load { address, access } if !idioms.signals.is_empty() => {
                let Some(word) = idioms.signals.iter().find(|word| word.is_at(&self.scalar(*address))) else {
                    return false;
                };
                acquires(access.atomic) && !self.parallel_view(state, *word).has_plain_writes
                    || self.is_steady(state, *word)
            }
            Op::Update { op: UpdateOp::Exchange | UpdateOp::Binary(BinaryOp::Or), address, .. } => is_lock(address),
            Op::CompareExchange { address, expected, .. } => is_lock(address) && is_zero(&self.scalar(*expected)),
            _ => false,
        }
    }

    /// The part of a value just read that belongs to this side of a split. `None` if there is none.
    pub(in crate::interpret) fn read_as_split(
        &mut self,
        state: &mut State,
        places: &Places,
        value: Value,
        is_load: bool,
    ) -> Option<Value> {
        let Some(side) = self.split else { return Some(value) };
        let Some((object, span)) =
            places.exact().filter(|_| value.unset == 0 && matches!(value.number, Number::Int(_)))
        else {
            return (side == Side::Other).then_some(value);
        };
        let part = match side {
            Side::Zero => value.derive(value.as_int().meet(&Int::constant(value.bits(), 0))),
            Side::Other => value.with_int(value.number_bits().without(0)),
        };
        if part.is_empty() {
            // A weak exchange can fail though it finds zero only.
            return (side == Side::Other && !is_load)
                .then(|| Value::any(value.bits()).with_int(Int::top(value.bits()).without(0)));
        }
        let word = Word { object, span };
        if is_load
            && self.environment.idioms.signals.contains(&word)
            && (side == Side::Other || self.is_steady(state, word))
        {
            self.see_signal(state, word, &part);
        }
        Some(part)
    }

    /// Yields the intent with the write's role.
    pub(in crate::interpret) fn begin_idiom_write(
        &mut self,
        state: &mut State,
        places: &Places,
        new: &Contents,
        mut intent: Intent,
    ) -> Intent {
        let idioms = &self.environment.idioms;
        let word = places
            .exact()
            .filter(|(object, _)| object.storage() == Storage::Static)
            .map(|(object, span)| Word { object, span });
        let may_take = |word: &Word| self.recording || idioms.flag_locks.contains(word);
        if let Some(word) = word.filter(|word| !state.config.holds.is_empty() && word.span.bytes <= 8 && may_take(word))
        {
            let is_takeover = new.read(Span::at(0, word.span.bytes)).value.is_some_and(|new| is_set(&new))
                && self.own_value(state, word).is_some_and(|old| is_zero(&old))
                && self.is_steady(state, word);
            if is_takeover && (idioms.flag_locks.contains(&word) || intent.role == Role::Plain) {
                intent.role = Role::Takes;
            }
        }
        for (object, span) in &places.spots {
            for flag in idioms.flag_locks.iter().filter(|flag| flag.is_hit(*object, span)) {
                let value = new.read(Span::at(0, span.bytes)).value.filter(|_| word == Some(*flag));
                self.write_flag(state, *flag, value, intent);
            }
            if !matches!(intent.role, Role::Counts(_))
                && idioms.dispensers.iter().any(|(own, _)| own.is_hit(*object, span))
            {
                self.forget_draws(state);
            }
        }
        intent
    }

    pub(in crate::interpret) fn end_idiom_write(&mut self, state: &mut State, places: &Places, intent: Intent) {
        let idioms = &self.environment.idioms;
        let word = places.exact().map(|(object, span)| Word { object, span });
        if let Some(flag) = word.filter(|word| intent.role == Role::Takes && idioms.flag_locks.contains(word)) {
            self.take_flag(state, flag, intent);
        }
        for (index, signal) in idioms.signals.iter().enumerate() {
            if places.spots.iter().any(|(object, span)| signal.is_hit(*object, span)) {
                self.set_signal(state, index);
            }
        }
    }
}
