//! One mutex for each element: relates an access to a mutex that the thread cannot name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::code::Code;
use crate::domain::ObjectId;
use crate::domain::relation::{Form, Place, Range, Reading};
use crate::ir::Call;
use crate::memory::Span;
use crate::state::State;
use crate::sync::Ownership;
use crate::sync::{ElementLock, Hold, Mode, Mutex};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;
use crate::transfer::intent::Intent;
use crate::transfer::objects;
use crate::transfer::relate::forms;
use crate::transfer::threads::pairing;

/// No array is larger, so arithmetic on offsets is exact.
const LARGEST_OFFSET: f64 = 1e15;

pub struct ElementLocks;

impl Protocol for ElementLocks {
    fn ownership(&self, cx: &mut Context, state: &State, bytes: (ObjectId, Span), intent: Intent) -> Option<Ownership> {
        let uncertain = || state.config.holds.iter().filter(|hold| is_uncertain(hold));
        // A place is a hash, so two mutexes that are held at once may share one.
        let has_own_place =
            |hold: &&Hold| uncertain().filter(|other| place_of(&other.mutex) == place_of(&hold.mutex)).count() == 1;
        uncertain().filter(has_own_place).find_map(|hold| {
            cx.tracker.read(ObjectId::SCHEDULER);
            Some(Ownership::Locked(element_lock(cx, state, hold, bytes, intent)?, hold.mode))
        })
    }

    fn weaken(&self, cx: &mut Context, state: &mut State, hold: &Hold) {
        forget_held(cx, state, hold);
    }
}

fn place_of(mutex: &Mutex) -> Place {
    let hash = FxBuildHasher.hash_one(mutex);
    Place::Held((hash ^ hash >> 32) as u32)
}

fn is_uncertain(hold: &Hold) -> bool {
    hold.is_owned() && matches!(hold.mutex, Mutex::OneOf(_))
}

pub fn whole(range: Range) -> Option<(i64, i64)> {
    let (low, high) = range.integers();
    (range.magnitude() < LARGEST_OFFSET).then_some((low as i64, high as i64))
}

/// The sizes that the elements of the accessed array may have.
pub fn scales(start: &Form, span: Span) -> SmallVec<[i64; 4]> {
    let coefficients = start.terms.iter().map(|(_, coefficient)| *coefficient as i64);
    coefficients.chain([span.stride as i64]).filter(|scale| *scale > 0).collect()
}

/// Relates `Place::Incoming` to the mutex, if the call may lock one that is not certain. Yields its name, and
/// how often that is held when the call has released what it does first.
pub fn note_mutex_argument(cx: &mut Context, code: &Code, state: &mut State, call: &Call) -> Option<(Mutex, u16)> {
    let (argument, locking) = pairing::locked_argument(cx, call)?;
    let mutex = Some(Mutex::named_by(&cx.scalar(argument))).filter(|mutex| matches!(mutex, Mutex::OneOf(_)))?;
    let known = state.config.holds.iter().find(|hold| hold.mutex == mutex);
    // Mutexes under one name share one mode, and a read lock must not pass for the write lock among them.
    if locking.may_share && known.is_some_and(|hold| hold.mode == Mode::Exclusive) {
        return None;
    }
    let levels = known.map_or(0, |hold| hold.count);
    for reading in [Reading::Offset, Reading::Address] {
        if let Some(form) = forms::reader(cx, code, state).form(argument, reading) {
            state.constraints.equate(Place::Incoming.read_as(reading), &form);
            cx.registers.is_related = true;
        }
    }
    Some((mutex, levels.saturating_sub(locking.releases_first.into())))
}

/// Where the mutex that was noted is kept, if the call has certainly left it locked.
pub fn place_of_taken(cx: &mut Context, state: &mut State, (mutex, levels): &(Mutex, u16)) -> Option<Place> {
    let hold =
        state.config.holds.iter().find(|hold| hold.mutex == *mutex && hold.is_owned() && hold.count > *levels)?.clone();
    forget_held(cx, state, &hold);
    Some(place_of(mutex))
}

fn forget_held(cx: &mut Context, state: &mut State, hold: &Hold) {
    if is_uncertain(hold) {
        let place = place_of(&hold.mutex);
        cx.tracker.write(ObjectId::SCHEDULER);
        state.constraints.take(place.object(), |fact| fact.shape.variables().any(|variable| variable.place == place));
    }
}

fn element_lock(
    cx: &Context,
    state: &State,
    hold: &Hold,
    (object, span): (ObjectId, Span),
    intent: Intent,
) -> Option<ElementLock> {
    let (reader, Mutex::OneOf(targets)) = (forms::reader(cx, cx.code?, state), &hold.mutex) else { return None };
    let (held, address) = (place_of(&hold.mutex), intent.address?);
    let distance =
        reader.form(address, Reading::Address).and_then(|form| form.minus(&held.read_as(Reading::Address).into()));
    let distance = distance.and_then(|distance| whole(forms::bounds(cx, state, &distance)));
    let (home, offsets) = match distance {
        Some(_) => (object, targets.get(object)?),
        None => targets
            .only()
            .filter(|(home, _)| objects::is_one_object(cx, *home))
            .map(|(home, offsets)| (*home, offsets))?,
    };
    let (lowest, stride) = (i64::try_from(offsets.signed_bounds()?.0).ok()?, i64::try_from(offsets.stride()).ok()?);
    let object = Some(home).filter(|home| *home != object);
    if stride == 0 {
        return distance.map(|_| ElementLock { object, first: lowest, stride, period: u64::MAX });
    }
    // With the mutex of element `k`, the access starts at `period × k` and so much.
    let lock = |period: i64, (low, high): (i64, i64)| {
        let element = low.div_euclid(period);
        let first = lowest.checked_sub(stride.checked_mul(element)?)?;
        (high.checked_add_unsigned(span.bytes - 1)?.div_euclid(period) == element).then_some(ElementLock {
            object,
            first,
            stride,
            period: period as u64,
        })
    };
    if let Some((low, high)) = distance {
        return lock(stride, (low + lowest, high + lowest));
    }
    let start = reader.valid_offset(address)?;
    let element = Form::from(held.read_as(Reading::Offset)).shifted(Range::point(-lowest as f64));
    scales(&start, span).into_iter().chain([stride]).find_map(|period| {
        let (low, high) =
            whole(forms::bounds(cx, state, &start.times(stride as f64)?.plus(&element, -period as f64)?))?;
        lock(period, (-(-low).div_euclid(stride), high.div_euclid(stride)))
    })
}
