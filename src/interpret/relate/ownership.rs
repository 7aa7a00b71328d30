//! Relating an access to a mutex that the thread cannot name, or to a number that it has drawn.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::domain::ObjectId;
use crate::domain::relation::{Form, Place, Range, Reading, Variable};
use crate::interpret::Interpreter;
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::interpret::storage::Intent;
use crate::ir::Call;
use crate::memory::Span;
use crate::sync::{ElementLock, Hold, Mode, Mutex, Ownership, Word};

/// No array is larger, so arithmetic on offsets is exact.
const LARGEST_OFFSET: f64 = 1e15;

fn place_of(mutex: &Mutex) -> Place {
    let hash = FxBuildHasher.hash_one(mutex);
    Place::Held((hash ^ hash >> 32) as u32)
}

fn is_uncertain(hold: &Hold) -> bool {
    hold.is_owned() && matches!(hold.mutex, Mutex::OneOf(_))
}

fn whole(range: Range) -> Option<(i64, i64)> {
    let (low, high) = range.integers();
    (range.magnitude() < LARGEST_OFFSET).then_some((low as i64, high as i64))
}

impl Interpreter<'_> {
    /// Relates `Place::Incoming` to the mutex, if the call may lock one that is not certain. Yields its name, and
    /// how often that is held when the call has released what it does first.
    pub(super) fn note_mutex_argument(&mut self, code: &Code, state: &mut State, call: &Call) -> Option<(Mutex, u16)> {
        let (argument, locking) = self.locked_argument(call)?;
        let mutex = Some(Mutex::named_by(&self.scalar(argument))).filter(|mutex| matches!(mutex, Mutex::OneOf(_)))?;
        let known = state.config.holds.iter().find(|hold| hold.mutex == mutex);
        // Mutexes under one name share one mode, and a read lock must not pass for the write lock among them.
        if locking.may_share && known.is_some_and(|hold| hold.mode == Mode::Exclusive) {
            return None;
        }
        let levels = known.map_or(0, |hold| hold.count);
        for reading in [Reading::Offset, Reading::Address] {
            if let Some(form) = self.reader(code, state).form(argument, reading) {
                state.constraints.equate(Place::Incoming.read_as(reading), &form);
                self.registers.is_related = true;
            }
        }
        Some((mutex, levels.saturating_sub(locking.releases_first.into())))
    }

    /// Where the mutex that was noted is kept, if the call has certainly left it locked.
    pub(super) fn place_of_taken(&mut self, state: &mut State, (mutex, levels): &(Mutex, u16)) -> Option<Place> {
        let hold = state
            .config
            .holds
            .iter()
            .find(|hold| hold.mutex == *mutex && hold.is_owned() && hold.count > *levels)?
            .clone();
        self.forget_held(state, &hold);
        Some(place_of(mutex))
    }

    pub(in crate::interpret) fn forget_held(&mut self, state: &mut State, hold: &Hold) {
        if is_uncertain(hold) {
            let place = place_of(&hold.mutex);
            self.footprint.write(ObjectId::SCHEDULER);
            state
                .constraints
                .take(place.object(), |fact| fact.shape.variables().any(|variable| variable.place == place));
        }
    }

    pub(in crate::interpret) fn forget_draws(&mut self, state: &mut State) {
        self.footprint.write(ObjectId::DRAWS);
        state.constraints.forget(Some(ObjectId::DRAWS));
    }

    /// The counter is about to grow. If it is a dispenser, its present value is the thread's number.
    pub(super) fn draw(&mut self, state: &mut State, counter: Variable, step: u64) {
        // The least step was measured among threads, so one that is alone may take a shorter one.
        let is_counter = |(word, least): &(Word, u64)| {
            let cell = Place::Cell { object: word.object, offset: word.span.first, bytes: word.span.bytes as u8 };
            counter.place == cell && step >= *least
        };
        let dispensers = &self.environment.idioms.dispensers;
        let Some(index) = dispensers.iter().position(is_counter) else { return };
        let drawn = Place::Drawn(index as u32).read_as(Reading::Signed);
        self.footprint.write(ObjectId::DRAWS);
        state.constraints.eliminate(drawn, Range::ALL);
        state.constraints.equate(drawn, &counter.into());
        self.registers.is_related = true;
        let mark = Hold::new(Mutex::One(dispensers[index].0.lock()), Mode::Marked, false);
        if !state.config.holds.contains(&mark) {
            self.add_hold(state, mark);
        }
    }

    pub(in crate::interpret) fn ownership(
        &mut self,
        state: &State,
        object: ObjectId,
        span: Span,
        intent: Intent,
    ) -> Option<Ownership> {
        let may_own = |hold: &Hold| is_uncertain(hold) || hold.mode == Mode::Marked;
        intent.address.filter(|_| state.config.holds.iter().any(may_own))?;
        self.footprint.read(ObjectId::SCHEDULER);
        self.footprint.read(ObjectId::DRAWS);
        let mut holds = state.config.holds.iter().filter(|hold| is_uncertain(hold));
        let locked = holds.find_map(|hold| {
            Some(Ownership::Locked(self.element_lock(state, hold, (object, span), intent)?, hold.mode))
        });
        locked.or_else(|| self.drawn_window(state, span, intent))
    }

    fn element_lock(
        &self,
        state: &State,
        hold: &Hold,
        (object, span): (ObjectId, Span),
        intent: Intent,
    ) -> Option<ElementLock> {
        let (reader, Mutex::OneOf(targets)) = (self.reader(self.code?, state), &hold.mutex) else { return None };
        let (held, address) = (place_of(&hold.mutex), intent.address?);
        let distance =
            reader.form(address, Reading::Address).and_then(|form| form.minus(&held.read_as(Reading::Address).into()));
        let distance = distance.and_then(|distance| whole(self.bounds(state, &distance)));
        let (home, offsets) = match distance {
            Some(_) => (object, targets.get(object)?),
            None => {
                targets.only().filter(|(home, _)| self.is_one_object(*home)).map(|(home, offsets)| (*home, offsets))?
            }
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
            let (low, high) = whole(self.bounds(state, &start.times(stride as f64)?.plus(&element, -period as f64)?))?;
            lock(period, (-(-low).div_euclid(stride), high.div_euclid(stride)))
        })
    }

    fn drawn_window(&self, state: &State, span: Span, intent: Intent) -> Option<Ownership> {
        let start = self.reader(self.code?, state).valid_offset(intent.address?)?;
        self.environment.idioms.dispensers.iter().zip(0..).find_map(|((dispenser, step), index)| {
            let drawn = Form::from(Place::Drawn(index).read_as(Reading::Signed));
            scales(&start, span).into_iter().find_map(|scale| {
                let (low, high) = whole(self.bounds(state, &start.plus(&drawn, -scale as f64)?))?;
                let (window, room) =
                    ((low, high.checked_add_unsigned(span.bytes)?), scale.checked_mul(i64::try_from(*step).ok()?)?);
                Some(Ownership::Drawn { dispenser: *dispenser, scale, window, room })
            })
        })
    }
}

/// The sizes that the elements of the accessed array may have.
fn scales(start: &Form, span: Span) -> SmallVec<[i64; 4]> {
    let coefficients = start.terms.iter().map(|(_, coefficient)| *coefficient as i64);
    coefficients.chain([span.stride as i64]).filter(|scale| *scale > 0).collect()
}
