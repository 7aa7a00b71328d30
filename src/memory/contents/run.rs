//! Runs of equal elements, and how they are cut at any byte.

use std::sync::Arc;

use crate::domain::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Element {
    /// Bytes that were written together and are all alike, so they can be seen as cells of any size.
    Fill(Value),
    Cell(Value),
    /// This many bytes, repeated at least twice. The runs count from the element's start.
    Record(u64, Arc<[Run]>),
}

/// Each repetition of the element takes its value independently.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    pub start: u64,
    pub end: u64,
    pub element: Element,
}

impl Element {
    /// One byte, as a fill where it can be one.
    pub fn of_byte(value: Value) -> Self {
        if value.is_uniform_byte() { Self::Fill(value) } else { Self::Cell(value) }
    }

    pub fn period(&self) -> u64 {
        match self {
            Self::Fill(_) => 1,
            Self::Cell(value) => u64::from(value.bits() / 8),
            Self::Record(period, _) => *period,
        }
    }

    /// Where two writes put constant fills side by side, a reader may see one without the other.
    pub fn marks_one_write(&self) -> bool {
        matches!(self, Self::Fill(byte) if !byte.number_bits().is_top() && (!byte.is_never_set() || byte.is_empty()))
    }
}

impl ByteOrder {
    /// `bytes` bytes of a cell, from `offset` in memory order.
    pub(super) fn piece(self, cell: &Value, offset: u64, bytes: u64) -> Value {
        let (offset, bits) = (offset as u32 * 8, bytes as u32 * 8);
        cell.piece(if self == Self::Little { offset } else { cell.bits() - offset - bits }, bits)
    }

    pub(super) fn append(self, earlier: &Value, later: &Value) -> Value {
        if self == Self::Little { later.concat(earlier) } else { earlier.concat(later) }
    }
}

impl Run {
    pub fn phase(&self, offset: u64) -> u64 {
        (offset - self.start) % self.element.period()
    }

    pub fn for_each_value<'a>(&'a self, visit: &mut impl FnMut(&'a Value)) {
        match &self.element {
            Element::Fill(value) | Element::Cell(value) => visit(value),
            Element::Record(_, runs) => runs.iter().for_each(|run| run.for_each_value(visit)),
        }
    }

    /// `change` keeps each value's width, and a uniform byte uniform.
    pub fn map(&self, change: &mut impl FnMut(&Value) -> Value) -> Self {
        let element = match &self.element {
            Element::Fill(value) => Element::of_byte(change(value)),
            Element::Cell(value) => Element::Cell(change(value)),
            Element::Record(period, runs) => Element::Record(*period, runs.iter().map(|run| run.map(change)).collect()),
        };
        Self { element, ..*self }
    }
}

/// The index of the first run that ends after `offset`.
pub(super) fn locate(runs: &[Run], offset: u64) -> usize {
    runs.partition_point(|run| run.end <= offset)
}

/// Collects runs in order and in normal form. Offsets wrap, so that a shift can be negative.
pub(super) struct Builder {
    pub runs: Vec<Run>,
    pub order: ByteOrder,
    /// A cell was cut, so the pieces allow more than it did.
    pub lost_precision: bool,
}

impl Builder {
    pub fn new(order: ByteOrder) -> Self {
        Self { runs: Vec::new(), order, lost_precision: false }
    }

    pub fn push(&mut self, start: u64, end: u64, element: Element) {
        if start == end {
            return;
        }
        if let Element::Record(period, runs) = &element {
            match &runs[..] {
                _ if end - start == *period => {
                    return runs
                        .iter()
                        .for_each(|run| self.push(start + run.start, start + run.end, run.element.clone()));
                }
                [] => return,
                [only] if only.end - only.start == *period && !only.element.marks_one_write() => {
                    return self.push(start, end, only.element.clone());
                }
                _ => {}
            }
        }
        match self.runs.last_mut() {
            Some(last) if last.end == start && last.element == element && !element.marks_one_write() => last.end = end,
            _ => self.runs.push(Run { start, end, element }),
        }
    }

    /// Adds the part of `runs` in `from..to`, moved by `shift`.
    pub fn push_range(&mut self, runs: &[Run], from: u64, to: u64, shift: u64) {
        for run in runs[locate(runs, from)..].iter().take_while(|run| run.start < to) {
            self.push_part(run, from.max(run.start), to.min(run.end), shift);
        }
    }

    pub fn push_part(&mut self, run: &Run, from: u64, to: u64, shift: u64) {
        let period = run.element.period();
        let head_end = to.min(from + (period - run.phase(from)) % period);
        let tail_start = head_end.max(to - run.phase(to));
        self.push_inside_element(run, from, head_end, shift);
        if head_end < tail_start {
            self.push(head_end.wrapping_add(shift), tail_start.wrapping_add(shift), run.element.clone());
        }
        self.push_inside_element(run, tail_start, to, shift);
    }

    fn push_inside_element(&mut self, run: &Run, from: u64, to: u64, shift: u64) {
        if from == to {
            return;
        }
        let phase = run.phase(from);
        match &run.element {
            Element::Record(_, runs) => {
                self.push_range(runs, phase, phase + (to - from), (from - phase).wrapping_add(shift))
            }
            Element::Cell(cell) | Element::Fill(cell) => {
                let piece = self.cut(cell, phase, to - from);
                self.push(from.wrapping_add(shift), to.wrapping_add(shift), Element::Cell(piece));
            }
        }
    }

    pub fn cut(&mut self, cell: &Value, offset: u64, bytes: u64) -> Value {
        if bytes * 8 != u64::from(cell.bits()) {
            let bits = cell.number_bits();
            self.lost_precision |= !bits.is_top() && (cell.may_be_address() || bits.count() > 1);
        }
        self.order.piece(cell, offset, bytes)
    }
}
