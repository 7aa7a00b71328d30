//! A race as a finding: the two accesses that show it first, and then all others that take part.

use std::collections::BTreeSet;

use super::{Race, Touch, Witness};
use crate::domain::ObjectId;
use crate::finding::{Finding, RaceDetail, RaceKind, Related, Rule, Severity};
use crate::solve::rounds::Solution;
use crate::solve::wording::{Wording, listed};
use crate::sync::ThreadId;

fn explanation(kind: RaceKind) -> Option<&'static str> {
    match kind {
        RaceKind::LostUpdate => Some(
            "one write can undo another that it has not seen; keep the other thread out from the read to the write",
        ),
        RaceKind::TornRead => Some("the access takes several instructions, so the reader can get parts of two values"),
        RaceKind::EndOfLife | RaceKind::ConflictingWrites | RaceKind::UnorderedRead => None,
    }
}

pub(super) fn describe(wording: &Wording, solution: &Solution, object: ObjectId, race: Race) -> Finding {
    let Race { witness: Witness { writer, rival, span }, anchor, kind, is_word, mut touches, rivals } = race;
    touches.sort_by_key(Touch::order);
    let label = |touches: &[Touch]| {
        let distinct = |phrase: &dyn Fn(&Touch) -> String| {
            touches.iter().map(phrase).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>()
        };
        let mut threads: Vec<ThreadId> = touches.iter().map(|touch| touch.thread).collect();
        threads.dedup();
        let actions = listed(distinct(&|touch| wording.action(touch.access, touch.accessed)));
        let holds =
            listed(distinct(&|touch| wording.holds(&touch.access.config))).replace(" and holding ", " or holding ");
        format!("{actions} by {}, {holds}", wording.threads(&threads))
    };
    let places = touches.chunk_by(|first, second| first.access.loc == second.access.loc);
    let (primary, others): (Vec<_>, Vec<_>) = places.partition(|touches| touches[0].access.loc == writer.access.loc);
    let mut related: Vec<Related> = others
        .iter()
        .map(|touches| Related { place: wording.place(touches[0].access.loc), label: label(touches) })
        .collect();
    let rival_place = wording.place(rival.access.loc);
    related.sort_by_cached_key(|related| (related.place != rival_place, related.place.clone()));
    related.dedup();
    let spelled = if writer.accessed.address.is_some() { writer.accessed } else { rival.accessed };
    let mut notes: Vec<String> = explanation(kind).map(String::from).into_iter().collect();
    if writer.thread == rival.thread && solution.environment.is_multiple(writer.thread) {
        notes.push(format!("several instances of thread `{}` may run at once", wording.thread(writer.thread)));
    }
    if touches.iter().any(|touch| touch.access.config.holds.iter().any(|hold| hold.mutex.lock().is_none())) {
        notes.push("a mutex protects only if it is certainly one and the same object".to_owned());
    }
    let subject = wording.location(object, &span, spelled);
    Finding {
        rule: if is_word { Rule::VolatileRace } else { Rule::DataRace },
        severity: Severity::Warning,
        message: format!("threads may race on {subject} ({})", if is_word { "volatile word" } else { kind.name() }),
        place: wording.place(writer.access.loc),
        label: primary.first().map(|touches| label(touches)).unwrap_or_default(),
        related,
        traces: [writer, rival]
            .iter()
            .map(|touch| wording.trace(touch.thread, &touch.accessed.path, touch.access.loc))
            .collect(),
        notes,
        race: Some(RaceDetail { kind: (!is_word).then_some(kind), subject, anchor: wording.place(anchor), rivals }),
    }
}
