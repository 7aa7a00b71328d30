//! Blocking points and changes of priority. None of it matters on several processors.

use super::holds;
use crate::domain::{Int, Value};
use crate::state::{Ending, Endings, State};
use crate::sync::{Discovery, Hold, Level, Lock, Mode, Mutex, Priority, PriorityProtocol, ThreadId};
use crate::transfer::context::Context;
use crate::transfer::handles::{each_or_all, threads_named_by};
use crate::transfer::storage::sections;

/// The least and the greatest level of one kind that the number may stand for.
pub fn levels(priority: &Int, kind: fn(i32) -> Level) -> (Level, Level) {
    let level = |priority: i128| kind(priority.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
    let (low, high) = priority.signed_bounds().unwrap_or((i128::MIN, i128::MAX));
    (level(low), level(high))
}

/// Without priorities, all threads have the same.
pub fn priority_of(cx: &Context, priority: &Int, kind: fn(i32) -> Level, is_sliced: bool) -> Priority {
    let (low, high) = levels(priority, kind);
    if cx.has_priorities() { Priority::new(low, high, is_sliced) } else { Priority::UNKNOWN }
}

fn steer(cx: &mut Context, threads: Option<Vec<ThreadId>>, priority: Priority) {
    cx.sink.emit_all(each_or_all(threads).map(|thread| Discovery::Steered(thread, priority)));
}

pub fn set_priority(cx: &mut Context, state: &mut State, handle: &Value, priority: Priority) {
    if !cx.has_priorities() {
        return;
    }
    let threads = threads_named_by(handle);
    if threads.as_deref() == Some(&[cx.thread]) && !cx.is_multiple() {
        let steered = cx.others.facts().steer(cx.thread, priority);
        sections::change_config(cx, state, |settings| settings.priority = steered);
        holds::wait(cx, state);
        // It stays in the middle of any step that it had preempted, unless it falls below that thread.
        sections::change_config(cx, state, |settings| settings.priority = settings.priority.ahead_of_equals());
    } else {
        // A thread whose priority is set goes to the back of its queue, wherever it is.
        steer(cx, threads, Priority::new(priority.low, priority.high, true));
        holds::wait(cx, state);
    }
}

pub fn borrow_priority(cx: &mut Context, state: &mut State, priority: &Int) {
    if cx.has_priorities() {
        let (_, highest) = levels(priority, Level::Task);
        let lent = Some(if highest == Level::HIGHEST_TASK { Level::Masked } else { highest });
        let mark = Hold::new(Mutex::One(Lock::BORROWED_PRIORITY), Mode::Marked, false);
        holds::add_hold(cx, state, Hold { protocol: PriorityProtocol { lent, ..PriorityProtocol::default() }, ..mark });
    }
}

pub fn return_priority(cx: &mut Context, state: &mut State) {
    holds::remove_holds(cx, state, |hold| hold.mutex.lock() == Some(Lock::BORROWED_PRIORITY));
    holds::wait(cx, state);
}

/// Each ending has the handle of one.
pub fn note_signal_handlers(cx: &mut Context, started: &Endings) {
    let handlers = started[Ending::Return].iter().filter_map(|path| threads_named_by(&path.values[0].scalar()));
    cx.sink.emit_all(handlers.flatten().map(Discovery::SignalHandler));
}

pub fn forbid_return(cx: &mut Context, handle: &Value) {
    cx.sink.emit_all(threads_named_by(handle).into_iter().flatten().map(Discovery::Endless));
}

pub fn slice(cx: &mut Context, handle: &Value) {
    if cx.has_priorities() {
        steer(cx, threads_named_by(handle), Priority::SLICED);
    }
}

pub fn suspend(cx: &mut Context, handle: &Value) {
    if cx.has_priorities() {
        steer(cx, threads_named_by(handle), Priority::SUSPENDED);
    }
}
