//! The handlers of the vector table: when their lines let them start, and how each run of one begins and ends.

use super::{holds, masks, schedule, start};
use crate::domain::{Int, ObjectId};
use crate::ir::NVIC_LINES;
use crate::state::State;
use crate::sync::{Activation, Creation, Discovery, Enabler, Level, Lock, Priority, ThreadId, ThreadSet, include};
use crate::transfer::context::Context;
use crate::transfer::storage::sections;

/// Lines by their bits, as an interrupt controller's register has them.
pub struct LineBits {
    pub first: Int,
    pub bits: Int,
}

impl LineBits {
    /// One bit.
    fn has(&self, line: u16) -> Int {
        let Some(first) = self.first.as_signed() else {
            return Int::boolean(true, self.bits.may_be_nonzero());
        };
        match u32::try_from(i128::from(line) - first).ok().filter(|position| *position < self.bits.bits()) {
            Some(position) => {
                let bit = self.bits.and(&Int::constant(self.bits.bits(), 1 << position));
                Int::boolean(bit.may_be_zero(), bit.may_be_nonzero())
            }
            None => Int::constant(1, 0),
        }
    }
}

/// Also those that have no handler, since each is a sign of one that was not recognised.
pub fn note_enabled_lines(cx: &mut Context, state: &State, LineBits { first, bits }: &LineBits) {
    if !cx.sink.is_recording() || cx.program.roots.possible_handlers.is_empty() {
        return;
    }
    let may_be_set = |position: &u32| bits.and(&Int::constant(bits.bits(), 1 << position)).may_be_nonzero();
    for position in (0..bits.bits()).filter(may_be_set).map(u128::from) {
        let is_meant = |line: &u16| u128::from(*line).checked_sub(position).is_some_and(|base| first.contains(base));
        let enabler = |line| Enabler { line, thread: cx.thread, running: state.config.running.clone() };
        cx.sink.emit_all(NVIC_LINES.filter(is_meant).map(enabler).map(Discovery::Enabler));
    }
}

/// Each handler's index with one of its lines, and the other if it needs two.
fn handler_lines<'a>(cx: &Context<'a>) -> impl Iterator<Item = (u16, Option<u16>, Option<u16>)> + use<'a> {
    let program = cx.program;
    (0..).zip(&program.handlers).flat_map(move |(index, handler)| {
        let mut second_lines = program.hardware.second_lines.iter();
        let second = second_lines.find(|(function, _)| *function == handler.function).map(|(_, line)| *line);
        [(index, handler.line, second)].into_iter().chain(second.map(|_| (index, second, handler.line)))
    })
}

/// With no lines, it starts the handlers whose line is not known.
pub fn start_handlers(cx: &mut Context, state: &mut State, lines: Option<&LineBits>) {
    for (handler, line, other) in handler_lines(cx) {
        if !line.zip(lines).map_or(line.is_none() && lines.is_none(), |(line, all)| all.has(line).may_be_nonzero()) {
            continue;
        }
        let is_let_through = other.is_none_or(|other| {
            state.config.lines.enabled.contains(&other) || may_be_enabled_by_another(cx, state, other, None)
        });
        sections::change_config(cx, state, |settings| {
            line.filter(|_| other.is_some()).into_iter().for_each(|own| include(&mut settings.lines.enabled, own));
            if is_let_through && !settings.lines.started.contains(&handler) {
                include(&mut settings.lines.pending, handler);
            }
        });
    }
    // Start-up code often prepares everything with interrupts masked, and the handlers should see the result.
    if cx.thread != ThreadId::MAIN || state.config.hold_on(Lock::INTERRUPT_MASK).is_none() || has_tasks(cx, state) {
        start_pending_handlers(cx, state);
    }
}

fn has_tasks(cx: &Context, state: &State) -> bool {
    state.config.running.iter().any(|thread| !cx.others.ancestry().is_vectored(thread))
}

pub fn start_pending_handlers(cx: &mut Context, state: &mut State) {
    let pending = state.config.lines.pending.clone();
    if pending.is_empty() {
        return;
    }
    sections::change_config(cx, state, |settings| {
        settings.lines.pending.clear();
        pending.iter().for_each(|handler| include(&mut settings.lines.started, *handler));
    });
    state.has_spawned = true;
    let identify = |index: u16| {
        let function = cx.program.handlers[usize::from(index)].function;
        let (loc, activation) = (cx.program.functions[function].loc, Activation::Vector(index));
        start::identify(cx, Creation { parent: cx.thread, context: 0, loc, function, activation, is_merged: false })
    };
    let (all, me): (ThreadSet, _) = (pending.into_iter().filter_map(identify).collect(), cx.thread);
    let all: ThreadSet = all.iter().filter(|thread| *thread != me).collect();
    let priority = if cx.has_priorities() { Priority::UNKNOWN_HANDLER } else { Priority::UNKNOWN };
    for thread in all.iter() {
        start::start_thread(cx, state, thread, priority, &all.iter().filter(|other| *other != thread).collect());
    }
    all.iter().for_each(|thread| start::run_alongside(cx, state, thread));
}

pub fn enable_lines(cx: &mut Context, state: &mut State, lines: &LineBits) {
    let used = handler_lines(cx).filter_map(|(_, line, _)| line);
    for line in used.filter(|line| lines.has(*line).may_be_nonzero()) {
        holds::remove_holds(cx, state, |hold| hold.mutex.lock() == Some(Lock::line(line)));
        let enabler = Enabler { line, thread: cx.thread, running: state.config.running.clone() };
        cx.sink.emit(Discovery::Enabler(enabler));
    }
    start_handlers(cx, state, Some(lines));
}

pub fn disable_lines(cx: &mut Context, state: &mut State, lines: &LineBits) {
    for (handler, line, _) in handler_lines(cx) {
        if let Some(line) = line.filter(|line| !lines.has(*line).may_be_zero())
            && !may_be_enabled_by_another(cx, state, line, Some(handler))
        {
            masks::mask_line(cx, state, line, handler);
        }
    }
}

/// By a thread that runs now, or that this one may create. A masked handler cannot enable its own line.
fn may_be_enabled_by_another(cx: &mut Context, state: &State, line: u16, masked: Option<u16>) -> bool {
    let (threads, me) = (cx.others.ancestry(), cx.thread);
    cx.others.facts().enablers().iter().filter(|enabler| enabler.line == line).any(|enabler| {
        let vector = threads.creation(enabler.thread).and_then(|creation| creation.activation.vector());
        (masked.is_none() || vector != masked)
            && (enabler.thread != me && threads.descends_from(enabler.thread, me)
                || threads.overlap((me, &state.config.running), (enabler.thread, &enabler.running)))
    })
}

pub fn is_handler(cx: &Context) -> bool {
    cx.others.ancestry().creation(cx.thread).is_some_and(|creation| creation.activation.is_interrupt())
}

pub fn enter_handler(cx: &mut Context, state: &mut State, priority: &Int, kind: &Int) {
    let (nests, level) = (kind.contains(1), if kind.contains(2) { Level::NonMaskable } else { Level::Interrupt });
    let priority = schedule::priority_of(cx, priority, level, nests);
    sections::change_config(cx, state, |settings| settings.priority = priority);
    if nests && !cx.has_priorities() {
        let_handler_nest(cx, state);
    }
}

/// Interrupts have been unmasked.
pub fn after_unmasking(cx: &mut Context, state: &mut State) {
    if state.config.priority.is_of_handler() && state.config.priority.sliced {
        let_handler_nest(cx, state);
    }
}

/// A second instance of this handler may start in the middle of the first.
fn let_handler_nest(cx: &mut Context, state: &mut State) {
    let (me, priority) = (cx.thread, cx.others.start_config(cx.thread).map(|config| config.priority));

    if let Some(priority) = priority.filter(|_| !cx.is_multiple()) {
        cx.tracker.spawn();
        start::start_thread(cx, state, me, priority, &[me].into_iter().collect());
    }
    sections::change_config(cx, state, |settings| settings.running.insert(me));
}

/// The next run starts with the masks of whatever it interrupts, and these let it in.
pub fn end_activation(cx: &mut Context, state: &mut State, activation: Activation, first: Priority) {
    if activation.is_interrupt() {
        let is_mask = |lock: Lock| lock.object == ObjectId::SCHEDULER && lock != Lock::PREEMPTION;
        holds::remove_holds(cx, state, |hold| hold.mutex.lock().is_some_and(is_mask));
        sections::change_config(cx, state, |settings| {
            settings.maybe_held.retain(|(mutex, _)| !mutex.lock().is_some_and(is_mask))
        });
    }
    holds::wait(cx, state);
    if activation.vector().is_some() {
        sections::change_config(cx, state, |settings| settings.priority = first);
    }
}
