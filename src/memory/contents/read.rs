//! Reading a value at one or many positions.

use super::Contents;
use super::run::{Element, Run, locate};
use crate::domain::Value;
use crate::memory::span::{Span, lcm};

#[derive(Default)]
pub struct Reading {
    /// The join over the positions that are wholly covered.
    pub value: Option<Value>,
    /// Some position spans several cells, or a cell and a gap.
    pub mixed: bool,
}

/// A cell, fill or gap, with its extent in the object.
struct Leaf<'a> {
    pub start: u64,
    pub end: u64,
    /// `None` for a gap. Never a record.
    pub element: Option<&'a Element>,
}

/// The run of cells, fill or gap that holds `offset`.
fn leaf_at(runs: &[Run], offset: u64) -> Leaf<'_> {
    let (mut runs, mut base, mut limit) = (runs, 0, u64::MAX);
    loop {
        let next = runs.get(locate(runs, offset - base));
        let Some(run) = next.filter(|run| base + run.start <= offset) else {
            return Leaf { start: offset, end: next.map_or(limit, |run| base + run.start), element: None };
        };
        let Element::Record(period, inner) = &run.element else {
            return Leaf { start: base + run.start, end: base + run.end, element: Some(&run.element) };
        };
        base = offset - run.phase(offset - base);
        (runs, limit) = (inner, base + period);
    }
}

impl Contents {
    pub fn read(&self, span: Span) -> Reading {
        let mut reading = Reading::default();
        if span.is_single() {
            self.read_at(span.first, span.bytes, &mut reading);
        } else {
            distinct_positions(&self.runs, 0, u64::MAX, span, &mut |at| self.read_at(at, span.bytes, &mut reading));
        }
        reading
    }

    fn read_at(&self, offset: u64, bytes: u64, reading: &mut Reading) {
        let (mut at, end) = (offset, offset + bytes);
        let (mut value, mut has_gap) = (None::<Value>, false);
        while at < end {
            let leaf = leaf_at(&self.runs, at);
            let mut until = leaf.end.min(end);
            let piece = match leaf.element {
                Some(Element::Fill(byte)) => Some(byte.repeated((until - at) as u32)),
                Some(element @ Element::Cell(cell)) => {
                    let phase = (at - leaf.start) % element.period();
                    until = until.min(at - phase + element.period());
                    Some(self.order.piece(cell, phase, until - at))
                }
                _ => None,
            };
            match piece {
                Some(piece) => {
                    reading.mixed |= until - at < bytes;
                    value = Some(value.map_or_else(|| piece.clone(), |earlier| self.order.append(&earlier, &piece)));
                }
                None => has_gap = true,
            }
            at = until;
        }
        if let Some(value) = value.filter(|_| !has_gap) {
            reading.value = Some(match &reading.value {
                Some(earlier) => earlier.join(&value),
                None => value,
            });
        }
    }

    /// The positions of the span, without those that see the same elements as an earlier one.
    pub(super) fn for_each_distinct_position(&self, span: Span, mut visit: impl FnMut(u64)) {
        distinct_positions(&self.runs, 0, u64::MAX, span, &mut visit);
    }
}

/// `runs` count from `base`, and whatever follows them begins at `limit`.
fn distinct_positions(runs: &[Run], base: u64, limit: u64, span: Span, visit: &mut dyn FnMut(u64)) {
    let stride = span.stride.max(1);
    let last_within = |at: u64, end: u64| at + (end - span.bytes - at) / stride * stride;
    let mut at = span.first;
    while at <= span.last {
        crate::memory::work::count(1);
        let next = runs.get(locate(runs, at - base));
        let run = next.filter(|run| base + run.start <= at);
        let end = run.map_or(next.map_or(limit, |run| base + run.start), |run| base + run.end);
        if at + span.bytes > end {
            visit(at);
            at += stride;
            continue;
        }
        let last = last_within(at, end).min(span.last);
        if let Some(run) = run {
            let cycle_last = last.min(at.saturating_add(lcm(run.element.period(), stride) - stride));
            while at <= cycle_last {
                let mut done = at;
                if let Element::Record(period, inner) = &run.element {
                    let start = at - run.phase(at - base);
                    done = cycle_last.min(at + (start + period - 1 - at) / stride * stride);
                    distinct_positions(inner, start, start + period, Span { first: at, last: done, ..span }, visit);
                } else {
                    visit(at);
                }
                at = done + stride;
            }
        }
        let Some(following) = last.checked_add(stride) else { return };
        at = following;
    }
}
