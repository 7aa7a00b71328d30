//! Has a solution checked by the verifier.

use std::sync::atomic::{AtomicBool, Ordering};

use super::rounds::Solution;
use super::wording::Wording;
use crate::code::Prepared;
use crate::finding::Gap;
use crate::verify::{Proof, verify};

/// `None` if it holds.
pub(super) fn check(prepared: &Prepared, solution: &Solution, stop: &AtomicBool) -> Option<Gap> {
    let Solution { environment, summaries, certificates, .. } = solution;
    let result = verify(prepared, &Proof { environment, summaries, certificates }, stop);
    if stop.load(Ordering::Relaxed) {
        return Some(Gap { reason: "the verification was stopped before its end".to_owned(), place: None });
    }
    result.err().map(|rejection| Gap {
        reason: format!("the verification failed, which is a bug in threadproof: {}", rejection.reason),
        place: rejection.loc.map(|loc| Wording::new(prepared, solution).place(loc)),
    })
}
