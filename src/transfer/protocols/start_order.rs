//! Threads that start at once under strict priorities: the highest runs first, up to its first blocking point.

use super::words;
use crate::state::State;
use crate::sync::{Handoff, Hold, Lock, Mode, Mutex, Start};
use crate::transfer::context::Context;
use crate::transfer::context::Protocol;

pub struct StartOrder;

impl Protocol for StartOrder {
    fn start(&self, cx: &mut Context, start: Start) -> Option<Start> {
        start_in_turn(cx, &start)
    }

    fn weaken(&self, cx: &mut Context, state: &mut State, hold: &Hold) {
        if let Some(rank) = hold.mutex.lock().and_then(Lock::as_opening) {
            words::hand_off(cx, state, Handoff::Opening(rank), false);
        }
    }
}

/// The thread goes on from where the leader before it first waits. `None` while that is not known to happen.
fn start_in_turn(cx: &mut Context, declared: &Start) -> Option<Start> {
    let (idioms, me) = (cx.others.idioms(), cx.thread);
    let Some(turn) = idioms.turns.get(&me).copied() else { return Some(declared.clone()) };
    let mut start = match turn.checked_sub(1) {
        Some(earlier) => cx.others.handoff(Handoff::Opening(earlier))?.clone(),
        None => declared.clone(),
    };
    declared
        .memory
        .get(me.object())
        .into_iter()
        .for_each(|argument| start.memory.insert(me.object(), argument.clone()));
    start.config = declared.config.with(|settings| {
        settings.progress.turn = turn;
        let opens = idioms.leaders.contains(&me);
        settings.holds.extend(opens.then(|| Hold::new(Mutex::One(Lock::opening(turn)), Mode::Marked, false)));
    });
    Some(start)
}
