//! A thread is claimed once, by a join or by being detached. Its handle then names nothing.

use crate::domain::Value;
use crate::finding::{AssumptionKind, Rule};
use crate::state::State;
use crate::summary::{Claim, Complaint, EventKind};
use crate::sync::ThreadId;
use crate::transfer::context::Context;
use crate::transfer::handles;
use crate::transfer::handles::threads_named_by;

/// It checks against the caller's own claims. Those of other threads are compared when all are known.
pub fn claim_thread(cx: &mut Context, state: &mut State, handle: &Value, is_join: bool) {
    let threads = threads_named_by(handle).unwrap_or_default();
    let is_exact = matches!(threads[..], [thread] if !cx.others.is_multiple(thread));
    if !is_exact {
        cx.assume(
            AssumptionKind::Model,
            "a thread that cannot be told from others is not joined twice, nor detached twice",
        );
    }
    check_created(cx, handle, &threads);
    let is_own = is_join && is_exact && threads[0] == cx.thread;
    let is_claimed =
        |thread: &ThreadId| state.config.joined.contains(*thread) || state.config.detached.contains(*thread);
    let is_claimed = (is_join || is_exact) && threads.iter().any(is_claimed);
    cx.check(Rule::LockMisuse, true, is_own || is_claimed, |_| {
        Complaint::plain(match (is_own, is_join) {
            (true, _) => "a thread may join itself",
            (_, true) => "a thread may be joined after it is detached or joined",
            (_, false) => "a thread may be detached after it is detached or joined",
        })
    });
    for &thread in &threads {
        handles::note_free_handle(cx, thread, is_join && is_exact);
        cx.record_event(state, EventKind::Claims(Claim { thread, is_join, is_exact }));
        state.config = state.config.with(|settings| match is_join {
            true if is_exact => settings.joined.insert(thread),
            true => {}
            false => settings.detached.insert(thread),
        });
    }
}

/// Whether the thread is detached and gone by now shows when all threads are known.
pub fn refer_to_thread(cx: &mut Context, state: &State, handle: &Value) {
    let threads = threads_named_by(handle).unwrap_or_default();
    check_created(cx, handle, &threads);
    for thread in threads {
        if !cx.others.is_multiple(thread) {
            cx.record_event(state, EventKind::RefersTo(thread));
        } else if thread != cx.thread {
            cx.assume(
                AssumptionKind::Model,
                "a thread that cannot be told from others is not used once it is detached or joined, and has ended",
            );
        }
    }
}

/// A loop that fills an array with handles seems to leave some null. A thread that may read its own too early
/// mostly has a race to show that.
fn check_created(cx: &mut Context, handle: &Value, threads: &[ThreadId]) {
    let numbers = handle.number_bits();
    if !numbers.may_be_zero() || numbers.may_be_nonzero() {
        return;
    }
    if threads.iter().any(|thread| *thread == cx.thread || is_one_of_many(cx, *thread)) {
        cx.assume(
            AssumptionKind::Model,
            "the handle of one of many threads, or a thread's own, is stored before it is used",
        );
    } else {
        cx.check(Rule::LockMisuse, true, true, |_| {
            Complaint::plain("a handle may be used though no thread was created for it").blame(handle)
        });
    }
}

fn is_one_of_many(cx: &Context, thread: ThreadId) -> bool {
    let site = |thread| cx.others.ancestry().creation(thread).map(|creation| (creation.loc, creation.function));
    cx.others.is_multiple(thread) || cx.others.threads().any(|other| other != thread && site(other) == site(thread))
}

pub fn may_have_joined(state: &State, handle: &Value) -> bool {
    threads_named_by(handle).into_iter().flatten().any(|thread| state.config.joined.contains(thread))
}

/// The only instance of the thread is a new one.
pub fn renew_claim(cx: &mut Context, state: &mut State, thread: ThreadId) {
    if !cx.others.is_multiple(thread) {
        state.config = state.config.with(|settings| {
            settings.joined.remove(thread);
            settings.detached.remove(thread);
        });
    }
}
