//! Looking for the end of a string.

use super::Contents;
use super::read::leaf_at;
use super::run::Element;

/// Past this many distinct cells nothing more is learnt from them.
const MOST_STEPS: usize = 4096;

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
        let (mut scan, mut at) = (Scan::default(), from);
        for _ in 0..MOST_STEPS {
            if at >= to {
                return scan;
            }
            let leaf = leaf_at(&self.runs, at);
            let (byte, end) = match leaf.element {
                Some(element @ (Element::Fill(value) | Element::Cell(value))) => {
                    let period = element.period();
                    let alike = period == 1 || value.number_bits().is_top();
                    (self.order.piece(value, (at - leaf.start) % period, 1), if alike { leaf.end } else { at + 1 })
                }
                _ => break,
            };
            let values = byte.as_int();
            if byte.unset != 0 {
                scan.first_unset.get_or_insert(at);
            }
            if values.may_be_zero() {
                scan.first_maybe_zero.get_or_insert(at);
            }
            if !values.may_be_nonzero() && last_start < end.min(to) {
                scan.first_zero = Some(at.max(last_start));
                return scan;
            }
            at = end;
        }
        if at < to {
            scan.first_maybe_zero.get_or_insert(at);
            if self.slice(at, to - at).may_be_unset() {
                scan.first_unset.get_or_insert(at);
            }
        }
        scan
    }
}
