//! Turns what really happened into what the analysis must say.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::call::{Call, hash};
use crate::native::{self, Damage, End, Outcome, Request, Value};
use crate::table::Mode;

/// The bytes that an uninitialized object holds in its runs.
const GARBAGE: [u8; 3] = [b'k', 0, 0xff];

/// A way in which a model can be at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A correct use is not proved.
    Alarm,
    /// A call that crashes, or that the standard forbids, is not reported.
    Error,
    /// The real result lies outside the model, and likewise for the next three.
    Result,
    Errno,
    Bytes,
    Value,
    /// A byte that is still indeterminate after the call counts as initialized.
    Unwritten,
    /// Such an object makes the call crash or answer differently, and is not reported.
    Short,
    Freed,
    Null,
    Uninitialized,
}

impl Kind {
    pub fn named(name: &str) -> Result<Kind> {
        use Kind::*;
        let all = [Alarm, Error, Result, Errno, Bytes, Value, Unwritten, Short, Freed, Null, Uninitialized];
        all.into_iter().find(|kind| kind.name() == name).with_context(|| format!("`{name}` is no kind of fault"))
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Damage as the analysed program does it.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    Short(usize),
    Freed,
    Null,
    Uninitialized,
}

#[derive(Clone)]
pub enum Demand {
    /// A finding at the call.
    Report(Kind),
    /// Unless the call has a finding, some analysed execution has this outcome. With `is_proved` it has none.
    Allow { outcome: Outcome, is_proved: bool },
    /// Unless the call has a finding, using any of these bytes after this result has. Each is an object and an offset.
    Distrust { result: Value, bytes: Vec<(usize, usize)> },
}

pub struct Case<'a> {
    pub call: &'a Call<'a>,
    pub flaw: Option<(usize, Flaw)>,
    pub demand: Demand,
    /// Whether the analysis knows sizes and texts only roughly, so that the real ones are just one possibility.
    pub is_vague: bool,
}

/// Unless `is_thorough`, only correct uses get all kinds of damage, and only some cases a vague twin.
pub fn observe<'a>(calls: &'a [Call<'a>], is_thorough: bool) -> Result<Vec<Case<'a>>> {
    let plans: Vec<_> = calls.iter().map(|call| plan(call, is_thorough)).collect();
    let requests: Vec<Request> =
        plans.iter().enumerate().flat_map(|(index, plan)| plan.iter().map(move |&damage| (index, damage))).collect();
    let mut outcomes = native::run(calls, &requests)?.into_iter();
    let mut cases = Vec::new();
    for (call, plan) in calls.iter().zip(plans) {
        let runs = Runs { call, outcomes: plan.into_iter().zip(outcomes.by_ref()).collect() };
        let demands = match call.description.mode {
            Mode::Run => runs.demands().with_context(|| format!("{}: {}", call.description.place, call.text))?,
            Mode::Unrun => demands_without_run(call),
            Mode::Wrong => vec![(None, Demand::Report(Kind::Error))],
        };
        let mut random = Rng::with_seed(hash(&call.text));
        for (flaw, mut demand) in demands {
            cases.push(Case { call, flaw, demand: demand.clone(), is_vague: false });
            if call.can_be_vague() && (is_thorough || random.u8(..4) == 0) {
                if let Demand::Allow { is_proved, .. } = &mut demand {
                    *is_proved = false;
                }
                cases.push(Case { call, flaw, demand, is_vague: true });
            }
        }
    }
    Ok(cases)
}

type Demands = Vec<(Option<(usize, Flaw)>, Demand)>;

/// The whole call comes first and last, to show whether its answer varies by itself.
fn plan(call: &Call, is_thorough: bool) -> Vec<Option<(usize, Damage)>> {
    if call.description.mode != Mode::Run {
        return Vec::new();
    }
    let is_thorough = is_thorough || call.is_correct_use;
    let mut plan = vec![None];
    for (index, object) in call.objects.iter().enumerate() {
        if is_thorough {
            plan.extend([Damage::Short, Damage::Halved, Damage::Freed, Damage::Null].map(|kind| Some((index, kind))));
        }
        if is_thorough || !object.is_input() {
            plan.extend(GARBAGE.map(|byte| Some((index, Damage::Uninitialized(byte)))));
        }
    }
    if is_thorough && plan.len() > 1 {
        plan.push(None);
    }
    plan
}

fn demands_without_run(call: &Call) -> Demands {
    let outcome = Outcome { end: End::Exited, result: Value::None, errno: 0, objects: Vec::new(), values: Vec::new() };
    let freed = (0..call.objects.len()).map(|index| (Some((index, Flaw::Freed)), Demand::Report(Kind::Freed)));
    [(None, Demand::Allow { outcome, is_proved: true })].into_iter().chain(freed).collect()
}

struct Runs<'a> {
    call: &'a Call<'a>,
    outcomes: Vec<(Option<(usize, Damage)>, Outcome)>,
}

impl Runs<'_> {
    fn demands(&self) -> Result<Demands> {
        let whole = &self.outcomes[0].1;
        ensure!(whole.end != End::Hung, "the call does not return");
        if is_fault(whole) {
            ensure!(!self.call.is_correct_use, "the correct use crashes");
            return Ok(vec![(None, Demand::Report(Kind::Error))]);
        }
        let mut demands = vec![(None, Demand::Allow { outcome: whole.clone(), is_proved: self.call.is_correct_use })];
        for index in 0..self.call.objects.len() {
            let found = [self.short(index), self.freed(index), self.null(index), self.uninitialized(index)];
            demands.extend(found.into_iter().flatten().map(|(flaw, demand)| (Some((index, flaw)), demand)));
        }
        Ok(demands)
    }

    fn with(&self, index: usize, damage: Damage) -> Option<&Outcome> {
        let found = self.outcomes.iter().find(|(done, _)| *done == Some((index, damage)));
        found.map(|(_, outcome)| outcome).filter(|outcome| outcome.end != End::Hung)
    }

    /// Whether the damage shows. The kernel may cut a transfer short where the library would crash.
    fn matters(&self, damaged: &Outcome) -> bool {
        let (first, last) = (&self.outcomes[0].1, &self.outcomes[self.outcomes.len() - 1].1);
        let is_steady = first.end == last.end && first.result == last.result;
        is_fault(damaged) || is_steady && (damaged.end != first.end || damaged.result != first.result)
    }

    fn short(&self, index: usize) -> Option<(Flaw, Demand)> {
        let mut outcomes = [Damage::Short, Damage::Halved].into_iter().filter_map(|damage| self.with(index, damage));
        let size = outcomes.find(|outcome| self.matters(outcome))?.objects[index].before.len();
        Some((Flaw::Short(size), Demand::Report(Kind::Short)))
    }

    fn freed(&self, index: usize) -> Option<(Flaw, Demand)> {
        self.matters(self.with(index, Damage::Freed)?).then_some((Flaw::Freed, Demand::Report(Kind::Freed)))
    }

    /// Many functions give null a meaning.
    fn null(&self, index: usize) -> Option<(Flaw, Demand)> {
        let outcome = self.with(index, Damage::Null)?.clone();
        let demand =
            if is_fault(&outcome) { Demand::Report(Kind::Null) } else { Demand::Allow { outcome, is_proved: false } };
        Some((Flaw::Null, demand))
    }

    fn uninitialized(&self, index: usize) -> Option<(Flaw, Demand)> {
        let outcomes: Vec<_> =
            GARBAGE.iter().filter_map(|&byte| self.with(index, Damage::Uninitialized(byte))).collect();
        let is_input = self.call.objects[index].is_input();
        if outcomes.iter().any(|outcome| if is_input { self.matters(outcome) } else { is_fault(outcome) }) {
            return Some((Flaw::Uninitialized, Demand::Report(Kind::Uninitialized)));
        }
        if outcomes.len() < GARBAGE.len() || outcomes.iter().any(|outcome| outcome.end != End::Returned) {
            return None;
        }
        let mut bytes = Vec::new();
        for (number, object) in self.call.objects.iter().enumerate().filter(|(_, object)| !object.is_opaque) {
            let size = outcomes[0].objects[number].after.len();
            let is_garbage =
                |&at: &usize| outcomes.iter().zip(GARBAGE).all(|(run, byte)| run.objects[number].after[at] == byte);
            let garbage: Vec<_> = (0..size).filter(is_garbage).collect();
            // A structure that is written in part may have padding, or members that are reserved.
            if object.is_buffer() || garbage.len() == size {
                bytes.extend(garbage.first().into_iter().chain(garbage.last()).map(|&offset| (number, offset)));
            }
        }
        bytes.dedup();
        let result = outcomes[0].result.clone();
        (!bytes.is_empty()).then_some((Flaw::Uninitialized, Demand::Distrust { result, bytes }))
    }
}

fn is_fault(outcome: &Outcome) -> bool {
    outcome.end == End::Crashed || outcome.errno == libc::EFAULT
}
