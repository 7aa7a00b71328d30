//! A deadlock as a finding.

use super::Waiter;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::solve::wording::{Wording, listed};
use crate::summary::{Awaited, Need};

pub(super) fn describe(wording: &Wording, waiters: &[Waiter]) -> Finding {
    let label = |waiter: &Waiter| {
        let (thread, mut holds) = (wording.thread(waiter.thread), wording.holds(&waiter.wait.config));
        let uncertain: Vec<String> =
            waiter.wait.config.maybe_held.iter().map(|(held, _)| wording.mutex(held)).collect();
        if !uncertain.is_empty() {
            holds += &format!(" for certain, and perhaps {}", listed(uncertain));
        }
        match &waiter.wait.awaited {
            Awaited::Mutex(mutex, _) => format!("thread `{thread}` waits for {}, {holds}", wording.mutex(mutex)),
            Awaited::Thread(joined) => {
                format!("thread `{thread}` waits for the end of `{}`, {holds}", wording.thread(*joined))
            }
            Awaited::AnyThread => format!("thread `{thread}` waits for the end of an unknown thread, {holds}"),
            Awaited::Others(address, need) => {
                let deed = match need {
                    Need::Write => "a write to",
                    Need::Post => "a post to",
                    Need::Release => "the release of",
                    Need::Arrival => "the other threads at",
                };
                format!("thread `{thread}` waits for {deed} {}, {holds}", wording.object(address))
            }
            Awaited::Nothing => format!("thread `{thread}` may end, {holds}"),
            Awaited::Never => format!("thread `{thread}` may stay here for ever, {holds}"),
        }
    };
    let message = match waiters.iter().map(|waiter| &waiter.wait.awaited).find(|awaited| awaited.is_final()) {
        Some(Awaited::Never) => "a thread may wait for ever for a mutex that its owner never releases",
        Some(_) => "a thread may wait for ever for a mutex whose owner has ended",
        None => "threads may wait for each other for ever",
    };
    let alone =
        format!("several instances of thread `{}` may wait here for each other", wording.thread(waiters[0].thread));
    let has_unknown_holder =
        waiters.iter().any(|waiter| matches!(waiter.wait.awaited, Awaited::Others(_, Need::Release)));
    let unknown_holder = "it is not known who holds this spin lock, so any thread that takes it may".to_owned();
    let notes = [(waiters.len() == 1).then_some(alone), has_unknown_holder.then_some(unknown_holder)];
    Finding {
        rule: Rule::Deadlock,
        severity: Severity::Warning,
        message: message.to_owned(),
        place: wording.place(waiters[0].wait.loc),
        label: label(&waiters[0]),
        related: waiters[1..]
            .iter()
            .map(|waiter| Related { place: wording.place(waiter.wait.loc), label: label(waiter) })
            .collect(),
        traces: waiters.iter().map(|waiter| wording.trace(waiter.thread, waiter.path, waiter.wait.loc)).collect(),
        notes: notes.into_iter().flatten().collect(),
        race: None,
    }
}
