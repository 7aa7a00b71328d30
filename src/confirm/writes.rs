//! `introduced-write`: an interference that a thread of the optimized form has, and that of the original lacks.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::code::Line;
use super::matching::{Matched, Side};
use crate::domain::{Int, ObjectId, Targets, Value};
use crate::finding::{Checks, Finding, Place, Related, Rule, Severity};
use crate::ir::Loc;
use crate::memory::{ByteOrder, Contents};
use crate::sync::Mode;

const MOST_RELATED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Novelty {
    Location,
    Protection,
    Value,
}

struct Difference<'a> {
    write: &'a Matched<'a>,
    novelty: Novelty,
    /// The original's writes to these bytes that come nearest to covering it.
    counterparts: Vec<&'a Matched<'a>>,
    /// An access of another thread that it may disturb.
    victim: &'a Matched<'a>,
}

struct Comparer<'a> {
    original: &'a Side<'a>,
    optimized: &'a Side<'a>,
    /// Where the original has a write that its analysis never saw reach shared memory.
    idle_lines: FxHashSet<Line>,
}

pub fn introduced<'a>(original: &'a Side<'a>, optimized: &'a Side<'a>) -> (Vec<Finding>, Checks) {
    let writes = |side: &'a Side<'a>| side.accesses.values().flatten().filter(|one| one.access.kind.writes());
    let active: FxHashSet<Loc> = writes(original).map(|write| write.access.loc).collect();
    let idle = original.code.writers().filter(|loc| !active.contains(loc));
    let comparer = Comparer { original, optimized, idle_lines: idle.map(|loc| original.code.line_of(loc)).collect() };

    let mut by_loc: BTreeMap<Loc, Vec<Option<Difference>>> = BTreeMap::new();
    writes(optimized).for_each(|write| by_loc.entry(write.access.loc).or_default().push(comparer.judge(write)));
    let mut findings: BTreeMap<(&str, &str, Novelty), Finding> = BTreeMap::new();
    for verdicts in by_loc.values() {
        let one_family = |all: Vec<&Difference>| all.iter().all(|one| one.write.family == all[0].write.family);
        let always = verdicts.iter().map(Option::as_ref).collect::<Option<Vec<_>>>().is_some_and(one_family);
        for difference in verdicts.iter().flatten() {
            let new = comparer.describe(difference, always && comparer.is_demonstrated(difference));
            let key = (difference.write.thread, difference.write.access.subject.as_str(), difference.novelty);
            let known = findings.entry(key).or_insert_with(|| new.clone());
            let other = if known.severity == Severity::Error || new.severity != Severity::Error {
                new
            } else {
                std::mem::replace(known, new)
            };
            let other = Related { place: other.place, label: other.label };
            if other.place != known.place && !known.related.contains(&other) {
                known.related.push(other);
            }
        }
    }
    let proved = by_loc.values().filter(|verdicts| verdicts.iter().all(Option::is_none)).count();
    (findings.into_values().collect(), Checks { rule: Rule::IntroducedWrite, proved, total: by_loc.len() })
}

/// Zeros in the bytes that any of them may write.
fn bytes_of(writes: &[&Matched], order: ByteOrder) -> Contents {
    let spans = writes.iter().flat_map(|write| &write.spans);
    joined(spans.map(|span| Contents::filled(order, Value::constant(8, 0), span.bytes).placed(*span)), order)
}

fn joined(parts: impl Iterator<Item = Contents>, order: ByteOrder) -> Contents {
    parts.fold(Contents::empty(order), |mut all, part| {
        all.absorb(&part);
        all
    })
}

/// An indeterminate value may be replaced by any, and a pointer to no known object may be any pointer.
fn has_new_value(written: &Contents, allowed: &Contents) -> bool {
    let targets = written.targets();
    let allowed = allowed.map(|value| {
        let mut value = value.frozen();
        if value.dangling || value.number_bits().is_top() {
            let anywhere: Targets = targets.map(|_, offsets| Some(Int::top(offsets.bits())));
            value.targets = value.targets.join(&anywhere);
        }
        Value { unset: u64::MAX, dangling: true, near_null: true, ..value }
    });
    !written.leq(&allowed)
}

fn place_of(access: &Matched) -> Place {
    access.access.trace.steps.last().expect("a trace ends at its access").clone()
}

impl<'a> Comparer<'a> {
    /// `None` if the original covers the write, or if no other thread can notice it.
    fn judge(&self, write: &'a Matched<'a>) -> Option<Difference<'a>> {
        let order = self.optimized.byte_order();
        let exposed: Vec<&Matched> = match write.family {
            ObjectId::ANYWHERE => self.optimized.accesses.values().flatten().filter(|one| one.has_escaped).collect(),
            _ => self.optimized.near(write).collect(),
        };
        let victims = || exposed.iter().filter(|other| write.access.guard.rivals.contains(other.access.thread));
        let victim = *victims().min_by_key(|other| other.thread == write.thread)?;
        let disturbed: BTreeSet<&str> = victims().map(|other| other.thread).collect();

        let is_own_write = |other: &&Matched| other.thread == write.thread && other.access.kind.writes();
        let all: Vec<&Matched> = self.original.near(write).filter(is_own_write).collect();
        let guarded: Vec<&Matched> =
            all.iter().copied().filter(|other| self.is_as_exposed(other, write, &disturbed)).collect();
        if guarded.iter().any(|other| other.family == ObjectId::ANYWHERE) {
            return None;
        }
        let bytes = bytes_of(&[write], order);
        let (novelty, counterparts) = if !bytes.leq(&bytes_of(&all, order)) {
            (Novelty::Location, all)
        } else if !bytes.leq(&bytes_of(&guarded, order)) {
            (Novelty::Protection, all)
        } else {
            let allowed = guarded.iter().map(|other| other.written.clone()).collect::<Option<Vec<_>>>()?;
            let is_new = has_new_value(write.written.as_ref()?, &joined(allowed.into_iter(), order));
            is_new.then_some((Novelty::Value, guarded))?
        };
        Some(Difference { write, novelty, counterparts, victim })
    }

    /// Whatever can see the optimized write could see the original one.
    fn is_as_exposed(&self, original: &Matched, write: &Matched, disturbed: &BTreeSet<&str>) -> bool {
        let keeps = |&(family, offset, mode): &(ObjectId, u64, Mode)| {
            let is_enough = |held| held == mode || held == Mode::Exclusive && mode == Mode::Shared;
            write.locks.iter().any(|lock| (lock.0, lock.1) == (family, offset) && is_enough(lock.2))
        };
        original.locks.iter().all(keeps)
            && original.access.guard.floor <= write.access.guard.floor
            && original.access.kind.is_atomic() <= write.access.kind.is_atomic()
            && disturbed.is_subset(&self.original.rivals(original).collect())
    }

    /// The store is new whenever it runs, and is no store of the source that only one analysis could rule out.
    fn is_demonstrated(&self, Difference { write, novelty, counterparts, victim }: &Difference) -> bool {
        let (code, access) = (&self.optimized.code, write.access);
        let (writes_back, is_idle) = (code.writes_back(access), self.idle_lines.contains(&code.line_of(access.loc)));
        let is_exact = match novelty {
            Novelty::Location => true,
            // That a thread has ended is easily lost.
            Novelty::Protection => {
                let meets_victim = |other: &&Matched| self.original.rivals(other).any(|rival| rival == victim.thread);
                let is_certain = |one: &Matched| !one.access.guard.is_uncertain;
                is_certain(write) && counterparts.iter().all(|other| is_certain(other) && meets_victim(other))
            }
            Novelty::Value => code.constant_written(access).is_some() || writes_back && is_idle,
        };
        is_exact && write.family != ObjectId::ANYWHERE && code.only_store(access).is_some() && (writes_back || !is_idle)
    }

    fn describe(&self, Difference { write, novelty, counterparts, victim }: &Difference, is_sure: bool) -> Finding {
        let (access, verb) = (write.access, if is_sure { "writes" } else { "may write" });
        let how = match novelty {
            Novelty::Location if counterparts.is_empty() => ", which it never does in the original".to_owned(),
            Novelty::Location => ", with bytes that it never writes in the original".to_owned(),
            Novelty::Protection => " under weaker protection than in the original".to_owned(),
            Novelty::Value => " with a value that it never writes in the original".to_owned(),
        };
        let mut label = access.label.clone();
        if let Some(values) = values_of(write).filter(|_| *novelty == Novelty::Value) {
            label += &format!(", of {values}");
        }
        let mut related: Vec<Related> = Vec::new();
        for other in counterparts.iter().take(MOST_RELATED) {
            let values = values_of(other).filter(|_| *novelty == Novelty::Value);
            let values = values.map_or(String::new(), |values| format!(", of {values}"));
            related.push(Related {
                place: place_of(other),
                label: format!("in the original: {}{values}", other.access.label),
            });
        }
        related.dedup();
        if victim.access.loc != access.loc {
            related.push(Related { place: place_of(victim), label: victim.access.label.clone() });
        }
        let notes = [
            (
                self.optimized.code.writes_back(access),
                "it stores back a value that it read before, which can erase another thread's write",
            ),
            (!is_sure, "the analysis of the optimized form may only be less precise"),
        ];
        Finding {
            rule: Rule::IntroducedWrite,
            severity: if is_sure { Severity::Error } else { Severity::Warning },
            message: format!("once optimized, thread `{}` {verb} {}{how}", write.thread, access.subject),
            place: place_of(write),
            label,
            related,
            traces: vec![access.trace.clone()],
            notes: notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect(),
            race: None,
        }
    }
}

/// Such as `42` or `[0, 1]`, if it writes integers of one width.
fn values_of(write: &Matched) -> Option<String> {
    let mut values = Vec::new();
    write.written.as_ref()?.for_each_value(|value| values.push(value));
    let (first, rest) = values.split_first()?;
    let all = rest.iter().try_fold((*first).clone(), |all, one| (all.bits() == one.bits()).then(|| all.join(one)))?;
    Some(all.plain()?.describe(true))
}
