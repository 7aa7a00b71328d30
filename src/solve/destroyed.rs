//! Uses of destroyed mutexes, and of kernel objects that are deleted or missing. All with one cause are one finding.

use std::collections::{BTreeMap, BTreeSet};

use super::rounds::Solution;
use super::wording::Wording;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::ir::Loc;
use crate::summary::{CallPath, EventKind};
use crate::sync::{Mutex, ThreadId};

#[derive(Clone, Copy)]
struct Touch<'a> {
    loc: Loc,
    thread: ThreadId,
    mutex: &'a Mutex,
    path: &'a CallPath,
}

fn touches<'a>(solution: &'a Solution, select: fn(&EventKind) -> Option<&Mutex>) -> Vec<Touch<'a>> {
    let mut touches = Vec::new();
    for (thread, summary) in &solution.summaries {
        for (event, path) in &summary.events {
            touches.extend(select(&event.kind).map(|mutex| Touch { loc: event.loc, thread: *thread, mutex, path }));
        }
    }
    touches.sort_by_key(|touch| (touch.loc, touch.thread, touch.mutex.lock()));
    touches
}

/// The findings, and the places of the uses in them.
pub(super) fn find(wording: &Wording, solution: &Solution) -> (Vec<Finding>, BTreeSet<Loc>) {
    let uses = touches(solution, |kind| if let EventKind::UsesDestroyed(mutex) = kind { Some(mutex) } else { None });
    let ends = touches(solution, |kind| if let EventKind::Destroys(mutex) = kind { Some(mutex) } else { None });
    let (mut findings, mut named) = group(wording, &DESTROYED, &uses, &ends);
    let uses = touches(solution, |kind| if let EventKind::UsesDeleted(handle) = kind { Some(handle) } else { None });
    let ends = touches(solution, |kind| if let EventKind::Deletes(handle) = kind { Some(handle) } else { None });
    let (more, places) = group(wording, &DELETED, &uses, &ends);
    findings.extend(more);
    named.extend(places);
    let uses = touches(solution, |kind| if let EventKind::UsesMissing(handle) = kind { Some(handle) } else { None });
    named.extend(uses.iter().map(|used| used.loc));
    findings.extend(missing_objects(wording, uses));
    (findings, named)
}

/// The places where a mutex is destroyed that may be used afterwards.
pub(super) fn early_ends(solution: &Solution) -> impl Iterator<Item = Loc> {
    let uses = touches(solution, |kind| if let EventKind::UsesDestroyed(mutex) = kind { Some(mutex) } else { None });
    let ends = touches(solution, |kind| if let EventKind::Destroys(mutex) = kind { Some(mutex) } else { None });
    ends.into_iter().filter(move |end| uses.iter().any(|used| end.mutex.may_be_same(used.mutex))).map(|end| end.loc)
}

/// One creation that is late or unchecked would otherwise give a finding at each use of its handle.
fn missing_objects(wording: &Wording, mut uses: Vec<Touch>) -> Vec<Finding> {
    let mut findings = Vec::new();
    while let Some(&first) = uses.first() {
        let mut places = BTreeSet::from([first.loc]);
        let same = uses.extract_if(.., |used| used.loc == first.loc || first.mutex.may_be_same(used.mutex));
        let label = |touch: &Touch| format!("thread `{}` uses the handle here", wording.thread(touch.thread));
        let others = same.filter(|used| places.insert(used.loc));
        findings.push(Finding {
            rule: Rule::NullDereference,
            severity: Severity::Warning,
            message: "the handle of a kernel object may be null".into(),
            place: wording.place(first.loc),
            label: label(&first),
            related: others.map(|used| Related { place: wording.place(used.loc), label: label(&used) }).collect(),
            traces: vec![wording.trace(first.thread, first.path, first.loc)],
            notes: vec!["the object's creation may have failed, or may be yet to come".into()],
            race: None,
        });
    }
    findings
}

/// How the end of one kind of object is reported.
struct Ending {
    rule: Rule,
    verb: &'static str,
    participle: &'static str,
    name: fn(&Wording, &Mutex) -> String,
}

const DESTROYED: Ending = Ending {
    rule: Rule::LockMisuse,
    verb: "destroys",
    participle: "destroyed",
    name: |wording, one| wording.mutex(one),
};
const DELETED: Ending = Ending {
    rule: Rule::DanglingPointer,
    verb: "deletes",
    participle: "deleted",
    name: |_, _| "a kernel object".into(),
};

fn group(wording: &Wording, ending: &Ending, uses: &[Touch], ends: &[Touch]) -> (Vec<Finding>, BTreeSet<Loc>) {
    // Each use with the finding that names it.
    let (mut findings, mut named) = (Vec::<Finding>::new(), BTreeMap::<Loc, usize>::new());
    for ends in ends.chunk_by(|first, second| first.loc == second.loc) {
        let cause = |used: &Touch| ends.iter().find(|end| end.mutex.may_be_same(used.mutex)).copied();
        let label = |touch: &Touch, verb| {
            format!("thread `{}` {verb} {} here", wording.thread(touch.thread), (ending.name)(wording, touch.mutex))
        };
        let related = |touch: &Touch, verb| Related { place: wording.place(touch.loc), label: label(touch, verb) };
        let mut caused: Vec<_> = uses.iter().filter_map(|used| Some((*used, cause(used)?))).collect();
        let earlier = caused.first().and_then(|(used, end)| Some((*named.get(&used.loc)?, *end)));
        caused.retain(|(used, _)| !named.contains_key(&used.loc) && named.insert(used.loc, findings.len()).is_none());
        let Some(((first, end), others)) = caused.split_first() else {
            earlier.into_iter().for_each(|(index, end)| findings[index].related.push(related(&end, ending.verb)));
            continue;
        };
        findings.push(Finding {
            rule: ending.rule,
            severity: Severity::Warning,
            message: format!("{} may be used after it is {}", (ending.name)(wording, first.mutex), ending.participle),
            place: wording.place(first.loc),
            label: label(first, "uses"),
            related: [related(end, ending.verb)]
                .into_iter()
                .chain(others.iter().map(|(used, _)| related(used, "uses")))
                .collect(),
            traces: [first, end].map(|touch| wording.trace(touch.thread, touch.path, touch.loc)).into(),
            notes: Vec::new(),
            race: None,
        });
    }
    (findings, named.into_keys().collect())
}
