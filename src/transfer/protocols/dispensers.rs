//! Ticket counters: threads that draw different numbers access different elements.

use super::element_locks::{scales, whole};
use super::words;
use crate::domain::ObjectId;
use crate::domain::relation::{Form, Place, Range, Reading, Variable};
use crate::memory::Contents;
use crate::memory::Span;
use crate::state::State;
use crate::sync::Role;
use crate::sync::{Hold, Mode, Mutex, Ownership, Word};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::intent::Intent;
use crate::transfer::intent::Places;
use crate::transfer::relate::forms;
use crate::transfer::threads::holds;

pub struct Dispensers;

impl Protocol for Dispensers {
    fn before_write(
        &self,
        cx: &mut Context,
        state: &mut State,
        places: &Places,
        _: &Contents,
        intent: Intent,
    ) -> Intent {
        let is_hit = |(word, _): &(Word, u64)| places.spots.iter().any(|(object, span)| word.is_hit(*object, span));
        if !matches!(intent.role, Role::Counts(_)) && cx.others.idioms().dispensers.iter().any(is_hit) {
            forget_draws(cx, state);
        }
        intent
    }

    fn write_anywhere(&self, cx: &mut Context, state: &mut State) {
        if cx.others.idioms().dispensers.iter().any(|(word, _)| words::has_escaped(cx.prepared, *word)) {
            forget_draws(cx, state);
        }
    }

    fn count(&self, cx: &mut Context, state: &mut State, counter: Variable, step: u64) {
        draw(cx, state, counter, step);
    }

    fn ownership(
        &self,
        cx: &mut Context,
        state: &State,
        (_, span): (ObjectId, Span),
        intent: Intent,
    ) -> Option<Ownership> {
        state.config.holds.iter().find(|hold| hold.mode == Mode::Marked)?;
        cx.tracker.read(ObjectId::DRAWS);
        drawn_window(cx, state, span, intent)
    }
}

fn forget_draws(cx: &mut Context, state: &mut State) {
    cx.tracker.write(ObjectId::DRAWS);
    state.constraints.forget(Some(ObjectId::DRAWS));
}

/// The counter is about to grow. If it is a dispenser, its present value is the thread's number.
fn draw(cx: &mut Context, state: &mut State, counter: Variable, step: u64) {
    // The least step was measured among threads, so one that is alone may take a shorter one.
    let is_counter = |(word, least): &(Word, u64)| {
        let cell = Place::Cell { object: word.object, offset: word.span.first, bytes: word.span.bytes as u8 };
        counter.place == cell && step >= *least
    };
    let dispensers = &cx.others.idioms().dispensers;
    let Some(index) = dispensers.iter().position(is_counter) else { return };
    let drawn = Place::Drawn(index as u32).read_as(Reading::Signed);
    cx.tracker.write(ObjectId::DRAWS);
    state.constraints.eliminate(drawn, Range::ALL);
    state.constraints.equate(drawn, &counter.into());
    cx.registers.is_related = true;
    let mark = Hold::new(Mutex::One(dispensers[index].0.lock()), Mode::Marked, false);
    if !state.config.holds.contains(&mark) {
        holds::add_hold(cx, state, mark);
    }
}

fn drawn_window(cx: &Context, state: &State, span: Span, intent: Intent) -> Option<Ownership> {
    let start = forms::reader(cx, cx.code?, state).valid_offset(intent.address?)?;
    cx.others.idioms().dispensers.iter().zip(0..).find_map(|((dispenser, step), index)| {
        let drawn = Form::from(Place::Drawn(index).read_as(Reading::Signed));
        scales(&start, span).into_iter().find_map(|scale| {
            let (low, high) = whole(forms::bounds(cx, state, &start.plus(&drawn, -scale as f64)?))?;
            let (window, room) =
                ((low, high.checked_add_unsigned(span.bytes)?), scale.checked_mul(i64::try_from(*step).ok()?)?);
            Some(Ownership::Drawn { dispenser: *dispenser, scale, window, room })
        })
    })
}
