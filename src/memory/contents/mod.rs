//! The bytes of one object, cut into cells by the way they were written.
//!
//! A large array costs as much as its distinct parts: equal neighbours form one run. A gap holds no value at all, so
//! the same type describes what another thread may write.

mod read;
mod run;
mod scan;
#[cfg(test)]
mod tests;
mod zip;

pub use run::ByteOrder;
use run::{Builder, Element, Run, locate};
use zip::{Keep, Zipper};

use super::span::{Span, lcm};
use super::work;
use crate::domain::{Merge, Targets, Value};

pub const LARGEST_CELL: u64 = 16;
/// Of an array of records that is also updated as a whole.
const MOST_PIECES: usize = 96;

#[derive(Clone, Debug, PartialEq)]
pub struct Contents {
    runs: Vec<Run>,
    order: ByteOrder,
}

impl Contents {
    pub fn empty(order: ByteOrder) -> Self {
        Self { runs: Vec::new(), order }
    }

    /// One cell of whole bytes, at offset 0.
    pub fn cell(order: ByteOrder, value: Value) -> Self {
        let bytes = u64::from(value.bits() / 8);
        Self::of(order, bytes, if bytes == 1 { Element::of_byte(value) } else { Element::Cell(value) })
    }

    pub fn filled(order: ByteOrder, byte: Value, bytes: u64) -> Self {
        Self::of(order, bytes, Element::of_byte(byte))
    }

    fn of(order: ByteOrder, bytes: u64, element: Element) -> Self {
        let mut builder = Builder::new(order);
        builder.push(0, bytes, element);
        builder.into()
    }

    pub fn order(&self) -> ByteOrder {
        self.order
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn end(&self) -> u64 {
        self.runs.last().map_or(0, |run| run.end)
    }

    /// `bytes` bytes from `offset`, moved to 0.
    pub fn slice(&self, offset: u64, bytes: u64) -> Self {
        let mut builder = Builder::new(self.order);
        builder.push_range(&self.runs, offset, offset.saturating_add(bytes), offset.wrapping_neg());
        builder.into()
    }

    /// The join of the slices at each position of the span.
    pub fn gather(&self, span: Span) -> Self {
        if span.is_single() {
            return self.slice(span.first, span.bytes);
        }
        let mut joined = Self::empty(self.order);
        if span.stride < span.bytes {
            // Each window is made of stride-sized chunks, which is cheaper than joining all windows.
            let chunk = span.stride;
            let chunks = self.gather(Span::strided(span.first, span.end() - 1, chunk, chunk));
            return chunks.tiled(chunk, span.bytes.div_ceil(chunk)).slice(0, span.bytes);
        }
        self.for_each_distinct_position(span, |at| joined.absorb(&self.slice(at, span.bytes)));
        joined
    }

    /// The first `period` bytes, `count` times.
    pub fn tiled(&self, period: u64, count: u64) -> Self {
        Self::of(self.order, period * count, Element::Record(period, self.slice(0, period).runs.into()))
    }

    /// What writing these contents, of `span.bytes` bytes, at some position of the span may put where.
    pub fn placed(&self, span: Span) -> Self {
        let mut builder = Builder::new(self.order);
        if span.is_single() {
            builder.push_range(&self.runs, 0, span.bytes, span.first);
        } else if span.stride < span.bytes {
            let chunk = span.stride;
            let chunks = self.gather(Span::strided(0, span.bytes - 1, chunk, chunk));
            let bytes = span.end() - span.first;
            builder.push_range(&chunks.tiled(chunk, bytes.div_ceil(chunk)).runs, 0, bytes, span.first);
        } else {
            // Records that start at a multiple of their size line up with those of other fields.
            let lead = Some(span.first % span.stride).filter(|lead| lead + span.bytes <= span.stride).unwrap_or(0);
            let mut pattern = Builder::new(self.order);
            pattern.push_range(&self.runs, 0, span.bytes, lead);
            let (start, end) = (span.first - lead, (span.last - lead).saturating_add(span.stride));
            builder.push(start, end, Element::Record(span.stride, pattern.runs.into()));
        }
        builder.into()
    }

    /// The bytes of the span, where they are.
    pub fn selected(&self, span: Span) -> Self {
        let span = span.dense();
        let mut builder = Builder::new(self.order);
        builder.push_range(&self.runs, span.first, span.end(), 0);
        if !span.is_single() {
            let mask = Self::filled(self.order, Value::empty(8), span.bytes).placed(span);
            builder.runs =
                Zipper::new(self.order, Keep::Intersection, |own, _| own.clone()).zip(&builder.runs, &mask.runs);
        }
        builder.into()
    }

    /// Cut at each multiple of `step`, as a write is whose length is some such multiple.
    pub fn chopped(&self, step: u64) -> Self {
        let cuts = Self::filled(self.order, Value::empty(8), step).tiled(step, self.end().div_ceil(step));
        let runs = Zipper::new(self.order, Keep::Intersection, |own, _| own.clone()).zip(&self.runs, &cuts.runs);
        Self { runs, order: self.order }
    }

    /// Text, with all characters alike but the last, and those that may be unset apart. `None` if it has wider cells.
    pub fn blurred(&self) -> Option<Self> {
        let (mut is_text, last) = (true, self.end().checked_sub(1)?);
        self.for_each_value(|value| is_text &= value.bits() == 8);
        let may_be_unset = |run: &&Run| {
            let mut unset = false;
            run.for_each_value(&mut |value| unset |= value.unset != 0);
            unset
        };
        let set = self.runs.iter().find(may_be_unset).map_or(last, |run| run.start.min(last));
        let mut blurred = is_text.then(|| self.clone())?;
        for (start, end) in [(0, set), (set, last)].into_iter().filter(|(start, end)| start + 1 < *end) {
            let character = self.gather(Span::strided(start, end - 1, 1, 1));
            blurred.overwrite(start, end, &character.tiled(1, end - start).placed(Span::at(start, end - start)));
        }
        Some(blurred)
    }

    /// A strong update: `from..to` becomes what `new` has there.
    pub fn overwrite(&mut self, from: u64, to: u64, new: &Self) {
        let (first, mut past) = (locate(&self.runs, from), self.runs.partition_point(|run| run.start < to));
        if let ([own], [its]) = (&mut self.runs[first..past.max(first)], &new.runs[..])
            && [own.start, own.end, its.start, its.end] == [from, to, from, to]
            && !matches!(its.element, Element::Fill(_))
        {
            own.element = its.element.clone();
            return;
        }
        let first = first.saturating_sub(1);
        past = self.runs.len().min(past + 1);
        let mut builder = Builder::new(self.order);
        builder.push_range(&self.runs[first..past], 0, from, 0);
        builder.push_range(&new.runs, from, to, 0);
        builder.push_range(&self.runs[first..past], to, u64::MAX, 0);
        // What is known for certain needs no record of which write it came from.
        builder.runs.dedup_by(|next, previous| {
            let continues = previous.end == next.start && previous.element == next.element;
            previous.end = if continues { next.end } else { previous.end };
            continues
        });
        self.runs.splice(first..past, builder.runs);
    }

    /// The runs that meet the extent of `other`.
    fn range_under(&self, other: &Self) -> std::ops::Range<usize> {
        let first = other.runs.first().map_or(0, |run| locate(&self.runs, run.start));
        first..self.runs.partition_point(|run| run.start < other.end()).max(first)
    }

    /// A weak update: each byte keeps its value or takes the one in `other`.
    pub fn absorb(&mut self, other: &Self) {
        self.merge_with(other, Merge::Join);
    }

    /// A strong update of the bytes that `other` covers.
    pub fn replace_where_covered(&mut self, other: &Self) {
        let range = self.range_under(other);
        let replaced =
            Zipper::new(self.order, Keep::Union, |_, its| its.clone()).zip(&self.runs[range.clone()], &other.runs);
        self.runs.splice(range, replaced);
    }

    pub fn merge_with(&mut self, other: &Self, how: Merge) {
        let range = self.range_under(other);
        let merge = |own: &Value, its: &Value| own.merge(its, how);
        let merged = Zipper::new(self.order, Keep::Union, merge).zip(&self.runs[range.clone()], &other.runs);
        let is_fragmented = merged.len() > MOST_PIECES;
        let old = self.runs.splice(range, merged);
        if let Merge::Smear = how {
            let extents: Vec<_> = old.map(|run| (run.start, run.end)).collect();
            extents.into_iter().for_each(|(start, end)| self.smear(start, end));
        } else if is_fragmented {
            let array = |run: &Run| {
                matches!(run.element, Element::Record(..)).then(|| (run.start, run.end, run.element.period()))
            };
            let arrays: Vec<_> = old.filter_map(|run| array(&run)).chain(other.runs.iter().filter_map(array)).collect();
            arrays.into_iter().for_each(|(start, end, period)| self.fold(start, end, period));
        }
    }

    /// Makes the records of an array alike, if telling them apart takes too many pieces.
    fn fold(&mut self, start: u64, end: u64, period: u64) {
        if self.runs.partition_point(|run| run.start < end).saturating_sub(locate(&self.runs, start)) > MOST_PIECES {
            let record = self.gather(Span::strided(start, end - period, period, period));
            self.overwrite(
                start,
                end,
                &record.tiled(period, (end - start) / period).placed(Span::at(start, end - start)),
            );
        }
    }

    /// Makes the elements of what was one run alike again. Else a value could creep along it, one in each iteration.
    fn smear(&mut self, start: u64, end: u64) {
        let pieces = &self.runs[locate(&self.runs, start)..self.runs.partition_point(|run| run.start < end)];
        let period = pieces.iter().fold(1, |period, run| lcm(period, run.element.period()));
        let count = (end - start) / period;
        if pieces.len() > 1 && count > 1 {
            let element = self.gather(Span::strided(start, start + (count - 1) * period, period, period));
            self.absorb(&element.tiled(period, count).placed(Span::at(start, count * period)));
        }
    }

    pub fn leq(&self, other: &Self) -> bool {
        let larger = &other.runs[other.range_under(self)];
        work::count(larger.len() / 4);
        if larger.len() == self.runs.len() {
            let same_cell = |(own, its): (&Run, &Run)| match (&own.element, &its.element) {
                _ if (own.start, own.end) != (its.start, its.end) => None,
                (Element::Cell(own), Element::Cell(its)) | (Element::Fill(own), Element::Fill(its)) => {
                    (own.bits() == its.bits()).then(|| own.leq(its))
                }
                _ => None,
            };
            match self.runs.iter().zip(larger).map(same_cell).find(|verdict| *verdict != Some(true)) {
                None => return true,
                Some(Some(_)) => return false,
                Some(None) => {}
            }
        }
        let mut fits = true;
        let mut zipper = Zipper::new(self.order, Keep::Union, |larger: &Value, smaller: &Value| {
            fits &= smaller.leq(larger);
            larger.clone()
        });
        zipper.zip(larger, &self.runs);
        let (exact, covered) = (!zipper.left_was_cut, !zipper.right_has_more);
        fits && exact && covered
    }

    /// As `leq`, for what may be written: it also keeps apart what separate writes put side by side.
    pub fn is_written_by(&self, other: &Self) -> bool {
        if !self.leq(other) {
            return false;
        }
        let under = &other.runs[other.range_under(self)];
        let is_fill = |run: &Run| run.element.marks_one_write();
        !under.iter().any(is_fill) || {
            let merged = Zipper::new(self.order, Keep::Union, |own, _| own.clone()).zip(under, &self.runs);
            merged.iter().filter(|run| is_fill(run)).eq(under.iter().filter(|run| is_fill(run)))
        }
    }

    pub fn for_each_value<'a>(&'a self, mut visit: impl FnMut(&'a Value)) {
        work::count(self.runs.len() / 16);
        self.runs.iter().for_each(|run| run.for_each_value(&mut visit));
    }

    pub fn map(&self, mut change: impl FnMut(&Value) -> Value) -> Self {
        work::count(self.runs.len() / 4);
        Self { runs: self.runs.iter().map(|run| run.map(&mut change)).collect(), order: self.order }
    }

    pub fn may_be_unset(&self) -> bool {
        let mut unset = false;
        self.for_each_value(|value| unset |= value.unset != 0);
        unset
    }

    pub fn targets(&self) -> Targets {
        let mut targets = Targets::default();
        self.for_each_value(|value| {
            if !value.targets.is_empty() {
                targets = targets.join(&value.targets);
            }
        });
        targets
    }
}

impl From<Builder> for Contents {
    fn from(builder: Builder) -> Self {
        Self { runs: builder.runs, order: builder.order }
    }
}

/// Lays out parts from left to right, with zeros between them.
pub struct Layout {
    builder: Builder,
    end: u64,
}

impl Layout {
    pub fn new(order: ByteOrder) -> Self {
        Self { builder: Builder::new(order), end: 0 }
    }

    pub fn push(&mut self, offset: u64, part: &Contents) {
        let is_zero = |value: &Value| value.plain().is_some_and(|int| !int.may_be_nonzero());
        for run in &part.runs {
            if !matches!(&run.element, Element::Fill(value) | Element::Cell(value) if is_zero(value)) {
                self.pad_to(offset + run.start);
                self.builder.push(offset + run.start, offset + run.end, run.element.clone());
                self.end = offset + run.end;
            }
        }
    }

    fn pad_to(&mut self, offset: u64) {
        self.builder.push(self.end, offset.max(self.end), Element::Fill(Value::constant(8, 0)));
    }

    pub fn finish(mut self, bytes: u64) -> Contents {
        self.pad_to(bytes);
        self.builder.into()
    }
}
