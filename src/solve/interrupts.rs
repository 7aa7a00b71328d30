//! Interrupt handlers that wait for a lock. A handler runs to its end, so a holder that it has preempted never goes on.

use std::collections::BTreeMap;

use super::rounds::Solution;
use super::stages::Stage;
use super::wording::Wording;
use crate::finding::{Finding, Related, Rule, Severity};
use crate::ir::Loc;
use crate::summary::Awaited;

/// By the place of the wait.
pub(super) fn find(wording: &Wording, solution: &Solution, stages: &[Stage]) -> BTreeMap<Loc, Finding> {
    let waits = solution.summaries.iter().flat_map(|(thread, summary)| {
        let in_handlers = summary.waits.iter().filter(|(wait, _)| wait.config.priority.is_of_handler());
        in_handlers.map(move |(wait, path)| (*thread, wait, path))
    });
    let mut waits: Vec<_> = waits.collect();
    waits.sort_by_key(|(thread, wait, _)| (wait.loc, *thread, wait.config.holds.len()));
    let mut findings = BTreeMap::new();
    for (thread, wait, path) in waits {
        let Awaited::Mutex(mutex, mode) = &wait.awaited else { continue };
        let handler = Stage { thread, config: wait.config.clone(), loc: wait.loc, path: path.clone() };
        let is_cut_off = |holder: &&Stage| {
            holder.keeps_out(mutex, *mode)
                && handler.config.can_preempt(&holder.config)
                && handler.coexists(holder, &solution.environment)
        };
        let Some(holder) = stages.iter().find(is_cut_off) else { continue };
        findings.entry(wait.loc).or_insert_with(|| Finding {
            rule: Rule::Deadlock,
            severity: Severity::Warning,
            message: "an interrupt handler may wait for a lock that the interrupted thread holds".into(),
            place: wording.place(wait.loc),
            label: format!("`{}` waits for {}", wording.thread(thread), wording.mutex(mutex)),
            related: vec![Related {
                place: wording.place(holder.loc),
                label: format!("thread `{}` may hold it with interrupts enabled", wording.thread(holder.thread)),
            }],
            traces: [&handler, holder].map(|stage| wording.trace(stage.thread, &stage.path, stage.loc)).into(),
            notes: Vec::new(),
            race: None,
        });
    }
    findings
}
