//! One abstract object: its contents, size, life and visibility.

use std::sync::Arc;

use super::{Contents, Span};
use crate::domain::{Merge, ObjectId};

/// Two facts of which at least one holds; both, after a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Maybe {
    pub yes: bool,
    pub no: bool,
}

impl Maybe {
    pub const YES: Self = Self { yes: true, no: false };
    pub const NO: Self = Self { yes: false, no: true };

    fn join(self, other: Self) -> Self {
        Self { yes: self.yes || other.yes, no: self.no || other.no }
    }
}

/// A string starts at `start`. Its bytes are initialized, and its first zero lies in the object, in `low..=high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StringEnd {
    pub start: u64,
    pub low: u64,
    pub high: u64,
    /// The bytes of a character. `low` and `high` bound all bytes of a wide terminator.
    pub unit: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub contents: Contents,
    pub min_bytes: u64,
    pub max_bytes: u64,
    pub alive: Maybe,
    /// Other threads can reach it. Until then its accesses neither race nor interfere.
    pub shared: Maybe,
    /// Code that we cannot see has been given its address.
    pub exposed: bool,
    /// Every object that may hold a pointer to this one, if this one is dynamic. Sorted.
    pub holders: Arc<[ObjectId]>,
    pub terminators: Vec<StringEnd>,
    /// The bounds of a number, such that so many bytes from the start are initialized. Relations say more of it.
    pub filled: (u64, u64),
}

impl Block {
    pub fn new(contents: Contents, min_bytes: u64, max_bytes: u64, shared: Maybe) -> Self {
        let (holders, terminators) = Default::default();
        Self {
            contents,
            min_bytes,
            max_bytes,
            alive: Maybe::YES,
            shared,
            exposed: false,
            holders,
            terminators,
            filled: (0, 0),
        }
    }

    pub fn kill(&mut self) {
        self.alive = Maybe::NO;
        self.contents = Contents::empty(self.contents.order());
        self.terminators.clear();
        self.filled = (0, 0);
    }

    pub fn add_holders(&mut self, more: &[ObjectId]) {
        let mut holders = [&self.holders[..], more].concat();
        holders.sort_unstable();
        holders.dedup();
        self.holders = holders.into();
    }

    pub fn is_held_by(&self, holder: ObjectId) -> bool {
        self.holders.binary_search(&holder).is_ok()
    }

    /// The string that holds the bytes from `offset` on, whatever its length.
    pub fn terminator_after(&self, offset: u64) -> Option<StringEnd> {
        self.terminator_of(1, offset)
    }

    /// The same for characters of `unit` bytes.
    pub fn terminator_of(&self, unit: u64, offset: u64) -> Option<StringEnd> {
        let holds = |known: &&StringEnd| {
            known.unit == unit
                && (known.start..=known.low).contains(&offset)
                && (offset - known.start).is_multiple_of(unit)
        };
        self.terminators.iter().find(holds).copied()
    }

    /// Keeps what is still known of each string once the span may hold new, initialized bytes.
    pub fn update_terminators(&mut self, span: &Span, may_be_zero: bool, may_be_nonzero: bool) {
        self.terminators.retain_mut(|known| {
            if !span.overlaps(&Span::at(known.start, known.high - known.start + 1)) {
                return true;
            }
            let keeps_terminator = !may_be_nonzero || span.end() <= known.low;
            if may_be_zero {
                known.low =
                    known.low.min(known.start + span.first.saturating_sub(known.start) / known.unit * known.unit);
            }
            keeps_terminator
        });
    }

    /// The strings that are known once one of a length in `lengths` has been written, at some position of `starts`.
    /// `self` is the block before the write.
    pub fn terminators_after_string(
        &self,
        starts: Span,
        lengths: (u64, u64),
        unit: u64,
        is_certain: bool,
    ) -> Vec<StringEnd> {
        let low = starts.first + lengths.0 * unit;
        let high = starts.last.saturating_add(lengths.1 * unit + unit - 1).min(self.max_bytes - 1);
        let mut origins: Vec<u64> = self.terminators.iter().map(|known| known.start).chain([0, starts.first]).collect();
        origins.sort_unstable();
        origins.dedup();
        let after = |start: u64| match self.string_of(unit, start) {
            _ if is_certain && start == starts.first => Some(StringEnd { start, low, high, unit }),
            Some(old) if is_certain && starts.first <= old.low => Some(StringEnd { start, low, high, unit }),
            // The new string continues the old one, or leaves its terminator alone.
            Some(old) if starts.first <= old.high => {
                Some(StringEnd { start, low: old.low.min(low), high: old.high.max(high), unit })
            }
            _ => None,
        };
        let is_in_step = |start: &u64| {
            *start <= starts.first
                && (starts.first - start).is_multiple_of(unit)
                && (starts.is_single() || starts.stride.is_multiple_of(unit))
        };
        origins.into_iter().filter(is_in_step).filter_map(after).collect()
    }

    pub fn add_terminators(&mut self, new: &[StringEnd]) {
        self.terminators.retain(|known| new.iter().all(|new| new.start != known.start));
        self.terminators.extend(new);
        self.terminators.sort_unstable_by_key(|known| known.start);
    }

    pub fn forget_terminators(&mut self, touches: impl Fn(&Span) -> bool) {
        self.terminators.retain(|known| !touches(&Span::at(known.start, known.high - known.start + 1)));
    }

    /// The string at `start`, from what is noted or else from the bytes.
    pub fn string_at(&self, start: u64) -> Option<StringEnd> {
        self.string_of(1, start)
    }

    fn string_of(&self, unit: u64, start: u64) -> Option<StringEnd> {
        if let Some(known) = self.terminator_of(unit, start) {
            return Some(StringEnd { start, ..known });
        }
        let scan = self.contents.scan_for_terminator(unit, Span::at(start, unit), self.min_bytes);
        let (low, high) = (scan.first_possible?, scan.first_certain? + unit - 1);
        scan.first_unset.is_none().then_some(StringEnd { start, low, high, unit })
    }

    pub fn leq(&self, other: &Self) -> bool {
        super::work::count(1);
        let has_string = |known: &StringEnd| {
            self.string_of(known.unit, known.start).is_some_and(|own| known.low <= own.low && own.high <= known.high)
        };
        other.min_bytes <= self.min_bytes
            && self.max_bytes <= other.max_bytes
            && other.alive.join(self.alive) == other.alive
            && other.shared.join(self.shared) == other.shared
            && self.exposed <= other.exposed
            && other.filled.0 <= self.filled.0
            && self.filled.1 <= other.filled.1
            && (Arc::ptr_eq(&self.holders, &other.holders)
                || self.holders.iter().all(|holder| other.is_held_by(*holder)))
            && self.contents.leq(&other.contents)
            && (!self.alive.yes || other.terminators.iter().all(has_string))
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        let widens = how.widens();
        let mut merged = self.clone();
        merged.contents.merge_with(&other.contents, how);
        merged.min_bytes =
            if widens && other.min_bytes < self.min_bytes { 0 } else { self.min_bytes.min(other.min_bytes) };
        merged.max_bytes = self.max_bytes.max(other.max_bytes);
        merged.filled = (
            if widens && other.filled.0 < self.filled.0 { 0 } else { self.filled.0.min(other.filled.0) },
            if widens && other.filled.1 > self.filled.1 {
                merged.max_bytes.max(other.filled.1)
            } else {
                self.filled.1.max(other.filled.1)
            },
        );
        merged.alive = self.alive.join(other.alive);
        merged.shared = self.shared.join(other.shared);
        merged.exposed |= other.exposed;
        if self.holders != other.holders {
            merged.add_holders(&other.holders);
        }
        merged.terminators = match (self.alive.yes, other.alive.yes) {
            (true, true) => self.merge_terminators(other, widens),
            (true, false) => self.terminators.clone(),
            (false, _) => other.terminators.clone(),
        };
        merged
    }

    fn merge_terminators(&self, other: &Self, widens: bool) -> Vec<StringEnd> {
        let mut starts: Vec<_> =
            self.terminators.iter().chain(&other.terminators).map(|known| (known.start, known.unit)).collect();
        starts.sort_unstable();
        starts.dedup();
        let merge = |(start, unit)| {
            let (own, its) = (self.string_of(unit, start)?, other.string_of(unit, start)?);
            let low = if widens && its.low < own.low { start } else { own.low.min(its.low) };
            let last = self.max_bytes.max(other.max_bytes) - 1;
            let high = if widens && its.high > own.high { last } else { own.high.max(its.high) };
            Some(StringEnd { start, low, high, unit })
        };
        starts.into_iter().filter_map(merge).collect()
    }
}
