//! Checks that the stored summary of a thread has all that the verifier's pass has found.

use super::{Rejection, require};
use crate::ir::Loc;
use crate::summary::ThreadSummary;

/// `missing` are the places of what the stored summary lacks.
fn require_none(missing: impl Iterator<Item = Loc>, reason: &'static str) -> Result<(), Rejection> {
    missing.min().map_or(Ok(()), |loc| Err(Rejection { reason, loc: Some(loc) }))
}

pub fn check(found: &ThreadSummary, stored: &ThreadSummary) -> Result<(), Rejection> {
    let alarms = found.checks.iter().filter(|(check, verdict)| {
        verdict.failure.is_some() && stored.checks.get(check).is_none_or(|known| known.failure.is_none())
    });
    require_none(alarms.map(|((loc, _), _)| *loc), "a check may fail, and has no alarm")?;
    let passes = found
        .checks
        .iter()
        .filter(|(check, verdict)| verdict.may_pass && stored.checks.get(check).is_none_or(|known| !known.may_pass));
    require_none(passes.map(|((loc, _), _)| *loc), "a check may pass, and is not recorded so")?;
    let accesses = found.accesses.iter().filter(|(access, accessed)| {
        stored.accesses.get(access).is_none_or(|known| !accessed.spans.is_subset(&known.spans))
    });
    require_none(accesses.map(|(access, _)| access.loc), "an access to shared memory is not recorded")?;
    let waits = found.waits.keys().filter(|wait| !stored.waits.contains_key(wait));
    require_none(waits.map(|wait| wait.loc), "a wait is not recorded")?;
    let events = found.events.keys().filter(|event| !stored.events.contains_key(event));
    require_none(events.map(|event| event.loc), "an operation on a lock or a thread is not recorded")?;
    let assumptions = found.assumptions.iter().filter(|(assumption, _)| !stored.assumptions.contains_key(assumption));
    require_none(assumptions.map(|(_, loc)| *loc), "an assumption is not listed")?;
    let escapes = found.escapes.iter().filter(|(sign, _)| !stored.escapes.contains_key(sign));
    require_none(escapes.map(|(_, loc)| *loc), "a function's address leaves the program unrecorded")?;
    require_none(found.gaps.difference(&stored.gaps).map(|(_, loc)| *loc), "an unsupported construct is not reported")?;
    require(found.reached.is_subset(&stored.reached), "a function is reached, and not recorded so")?;
    require(found.launches.is_subset(&stored.launches), "a start of the scheduler is not recorded")
}
