//! Looking for a byte, or for the end of a string.

use super::Contents;
use super::run::{ByteOrder, Element, Run, locate};
use crate::domain::Int;
use crate::memory::Span;

/// Past this many distinct cells nothing more is learnt from them.
const MOST_STEPS: usize = 512;

/// Offsets of matches in the object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scan {
    pub first_possible: Option<u64>,
    /// The first that is certain, at or after the last position where the string may start.
    pub first_certain: Option<u64>,
    pub first_unset: Option<u64>,
}

impl Contents {
    /// Scans `from..to` for a string that starts somewhere in `from..=last_start`.
    pub fn scan_for_zero(&self, from: u64, last_start: u64, to: u64) -> Scan {
        self.scan_for_byte(Int::constant(8, 0), from, last_start, to)
    }

    /// As `scan_for_zero`, for a string whose characters have `unit` bytes each.
    pub fn scan_for_terminator(&self, unit: u64, starts: Span, to: u64) -> Scan {
        if unit == 1 {
            return self.scan_for_zero(starts.first, starts.last, to);
        }
        let is_in_step = starts.is_single() || starts.stride.is_multiple_of(unit);
        let count = if is_in_step { to.saturating_sub(starts.first) / unit } else { 0 };
        let (mut scan, stepped) = (Scan::default(), count.min(MOST_STEPS as u64));
        let character = |at| self.read(Span::at(at, unit)).value.map_or(Int::top(8), |value| value.as_int());
        let ends = |at| at >= starts.last && !character(at).may_be_nonzero();
        let mut positions = (0..stepped).map(|index| starts.first + index * unit);
        scan.first_possible = positions.clone().find(|at| character(*at).may_be_zero());
        if stepped < count || !is_in_step {
            scan.first_possible.get_or_insert(starts.first + stepped * unit);
        }
        let last = count.checked_sub(1).map(|index| starts.first + index * unit);
        scan.first_certain = positions.find(|at| ends(*at)).or(last.filter(|at| ends(*at)));
        let end = scan.first_certain.map_or(to, |at| at + unit);
        scan.first_unset =
            self.slice(starts.first, end.saturating_sub(starts.first)).may_be_unset().then_some(starts.first);
        scan
    }

    pub fn scan_for_byte(&self, sought: Int, from: u64, last_start: u64, to: u64) -> Scan {
        let mut scanner = Scanner { order: self.order, sought, last_start, scan: Scan::default(), steps: 0 };
        if let Err(at) = scanner.scan_runs(&self.runs, 0, from, to) {
            scanner.scan.first_possible.get_or_insert(at);
            if self.slice(at, to - at).may_be_unset() {
                scanner.scan.first_unset.get_or_insert(at);
            }
        }
        scanner.scan
    }
}

struct Scanner {
    order: ByteOrder,
    sought: Int,
    last_start: u64,
    scan: Scan,
    steps: usize,
}

/// An error is the offset from which nothing is known.
impl Scanner {
    /// `runs` count from `base`.
    fn scan_runs(&mut self, runs: &[Run], base: u64, mut at: u64, to: u64) -> Result<(), u64> {
        let mut runs = runs[locate(runs, at - base)..].iter();
        while at < to && self.scan.first_certain.is_none() {
            let run = runs.next().filter(|run| base + run.start <= at && self.steps < MOST_STEPS).ok_or(at)?;
            let (end, period) = (to.min(base + run.end), run.element.period());
            // Every period is alike, so only the first tells something new, and the first that can end the string.
            let first_end = end.min(at.saturating_add(period));
            self.scan_elements(run, base, at, first_end)?;
            if self.last_start > at {
                self.scan_elements(
                    run,
                    base,
                    self.last_start.max(first_end),
                    end.min(self.last_start.saturating_add(period)),
                )?;
            }
            at = end;
        }
        Ok(())
    }

    fn scan_elements(&mut self, run: &Run, base: u64, mut at: u64, to: u64) -> Result<(), u64> {
        while at < to && self.scan.first_certain.is_none() {
            let phase = run.phase(at - base);
            self.steps += 1;
            match &run.element {
                Element::Record(period, inner) => {
                    let end = to.min(at - phase + period);
                    self.scan_runs(inner, at - phase, at, end)?;
                    at = end;
                }
                Element::Fill(value) | Element::Cell(value) => {
                    let byte = self.order.piece(value, phase, 1);
                    let values = byte.as_int();
                    let (may_match, must_match) = match self.sought.as_unsigned() {
                        Some(0) => (values.may_be_zero(), !values.may_be_nonzero()),
                        Some(sought) => (values.contains(sought), values.as_unsigned() == Some(sought)),
                        None => (!values.meet(&self.sought).is_empty(), false),
                    };
                    self.scan.first_unset = self.scan.first_unset.or((byte.unset != 0).then_some(at));
                    self.scan.first_possible = self.scan.first_possible.or(may_match.then_some(at));
                    self.scan.first_certain = (must_match && at >= self.last_start).then_some(at);
                    at += 1;
                }
            }
        }
        Ok(())
    }
}
