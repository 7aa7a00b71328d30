//! Looking for the end of a string.

use super::Contents;
use super::run::{ByteOrder, Element, Run, locate};

/// Past this many distinct cells nothing more is learnt from them.
const MOST_STEPS: usize = 512;

/// Offsets in the object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scan {
    pub first_maybe_zero: Option<u64>,
    /// The first byte that is certainly zero, at or after the last position where the string may start.
    pub first_zero: Option<u64>,
    pub first_unset: Option<u64>,
}

impl Contents {
    /// Scans `from..to` for a string that starts somewhere in `from..=last_start`.
    pub fn scan_for_zero(&self, from: u64, last_start: u64, to: u64) -> Scan {
        let mut scanner = Scanner { order: self.order, last_start, scan: Scan::default(), steps: 0 };
        if let Err(at) = scanner.scan_runs(&self.runs, 0, from, to) {
            scanner.scan.first_maybe_zero.get_or_insert(at);
            if self.slice(at, to - at).may_be_unset() {
                scanner.scan.first_unset.get_or_insert(at);
            }
        }
        scanner.scan
    }
}

struct Scanner {
    order: ByteOrder,
    last_start: u64,
    scan: Scan,
    steps: usize,
}

/// An error is the offset from which nothing is known.
impl Scanner {
    /// `runs` count from `base`.
    fn scan_runs(&mut self, runs: &[Run], base: u64, mut at: u64, to: u64) -> Result<(), u64> {
        let mut runs = runs[locate(runs, at - base)..].iter();
        while at < to && self.scan.first_zero.is_none() {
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
        while at < to && self.scan.first_zero.is_none() {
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
                    self.scan.first_unset = self.scan.first_unset.or((byte.unset != 0).then_some(at));
                    self.scan.first_maybe_zero = self.scan.first_maybe_zero.or(values.may_be_zero().then_some(at));
                    self.scan.first_zero = (!values.may_be_nonzero() && at >= self.last_start).then_some(at);
                    at += 1;
                }
            }
        }
        Ok(())
    }
}
