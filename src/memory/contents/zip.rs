//! Combines two layouts value by value. The result is cut wherever either one is.

use super::run::{Builder, ByteOrder, Element, Run};
use crate::domain::Value;
use crate::memory::span::lcm;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// Also the bytes that one side alone covers.
    Union,
    Intersection,
}

pub(super) struct Zipper<F> {
    order: ByteOrder,
    keep: Keep,
    combine: F,
    /// The right side covers a byte that the left does not.
    pub right_has_more: bool,
    /// The left side had to be cut into pieces that allow more than it did.
    pub left_was_cut: bool,
}

impl<F: FnMut(&Value, &Value) -> Value> Zipper<F> {
    pub fn new(order: ByteOrder, keep: Keep, combine: F) -> Self {
        Self { order, keep, combine, right_has_more: false, left_was_cut: false }
    }

    pub fn zip(&mut self, left: &[Run], right: &[Run]) -> Vec<Run> {
        let mut out = Builder::new(self.order);
        self.zip_into(left, right, &mut out);
        out.runs
    }

    fn zip_into<'a>(&mut self, mut left: &'a [Run], mut right: &'a [Run], out: &mut Builder) {
        let mut at = 0;
        loop {
            for side in [&mut left, &mut right] {
                while side.first().is_some_and(|run| run.end <= at) {
                    *side = &side[1..];
                }
            }
            crate::memory::work::count(1);
            let fronts = [left.first(), right.first()];
            let boundary = |run: &Run| if run.start <= at { run.end } else { run.start };
            let Some(end) = fronts.into_iter().flatten().map(boundary).min() else { return };
            match fronts.map(|front| front.filter(|run| run.start <= at)) {
                [Some(left), Some(right)] => self.overlap(left, right, at, end, out),
                [Some(left), None] if self.keep == Keep::Union => out.push_part(left, at, end, 0),
                [None, Some(right)] if self.keep == Keep::Union => {
                    let part = self.part(right, at, end, 0).runs;
                    self.right_has_more |= !part.is_empty();
                    part.into_iter().for_each(|run| out.push(run.start, run.end, run.element));
                }
                _ => {}
            }
            at = end;
        }
    }

    fn part(&self, run: &Run, from: u64, to: u64, shift: u64) -> Builder {
        let mut part = Builder::new(self.order);
        part.push_part(run, from, to, shift);
        part
    }

    fn overlap(&mut self, left: &Run, right: &Run, mut at: u64, end: u64, out: &mut Builder) {
        if let (Element::Fill(own), Element::Fill(its)) = (&left.element, &right.element) {
            let byte = (self.combine)(own, its);
            return out.push(at, end, Element::of_byte(byte));
        }
        let (large, small) = if right.element.period() > left.element.period() { (right, left) } else { (left, right) };
        let cycle = lcm(large.element.period(), small.element.period());
        while at < end {
            crate::memory::work::count(1);
            let repeats = if large.phase(at) == 0 { (end - at) / cycle } else { 0 };
            if repeats >= 2 {
                let mut pattern = Builder::new(self.order);
                self.descend(left, right, at, at + cycle, at.wrapping_neg(), &mut pattern);
                out.push(at, at + repeats * cycle, Element::Record(cycle, pattern.runs.into()));
                at += repeats * cycle;
            } else {
                let element_end = |run: &Run| at - run.phase(at) + run.element.period();
                let mut until = end.min(element_end(large));
                if !matches!(large.element, Element::Record(..)) && !matches!(small.element, Element::Fill(_)) {
                    until = until.min(element_end(small));
                }
                self.descend(left, right, at, until, 0, out);
                at = until;
            }
        }
    }

    /// Combines `from..to`, which holds less than two cycles.
    fn descend(&mut self, left: &Run, right: &Run, from: u64, to: u64, shift: u64, out: &mut Builder) {
        let mut cutter = Builder::new(self.order);
        let own = scalar(left, from, to, &mut cutter);
        let mut was_cut = cutter.lost_precision;
        if let (Some(own), Some(its)) = (own, scalar(right, from, to, &mut cutter)) {
            let value = (self.combine)(&own, &its);
            out.push(from.wrapping_add(shift), to.wrapping_add(shift), Element::Cell(value));
        } else {
            let (own, its) = (self.part(left, from, to, shift), self.part(right, from, to, shift));
            was_cut |= own.lost_precision;
            self.zip_into(&own.runs, &its.runs, out);
        }
        self.left_was_cut |= was_cut;
    }
}

/// The value of `from..to`, if that lies in one cell, or in a fill and is as small as a cell.
fn scalar(run: &Run, from: u64, to: u64, cutter: &mut Builder) -> Option<Value> {
    let bytes = to - from;
    match &run.element {
        Element::Fill(byte) if bytes <= super::LARGEST_CELL => Some(byte.repeated(bytes as u32)),
        Element::Cell(cell) if run.phase(from) + bytes <= run.element.period() => {
            Some(cutter.cut(cell, run.phase(from), bytes))
        }
        _ => None,
    }
}
