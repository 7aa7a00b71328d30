//! Threads that start at once under strict priorities: the highest runs first, up to its first blocking point.

use crate::interpret::Interpreter;
use crate::sync::{Handoff, Hold, Lock, Mode, Mutex, Start};

impl Interpreter<'_> {
    /// The thread goes on from where the opener before it first waits. `None` while that is not known to happen.
    pub(super) fn start_in_turn(&mut self, declared: &Start) -> Option<Start> {
        let (environment, me) = (self.environment, self.thread);
        let Some(turn) = environment.idioms.turns.get(&me).copied() else { return Some(declared.clone()) };
        let mut start = match turn.checked_sub(1) {
            Some(earlier) => {
                self.summary.consults_handoffs = true;
                environment.handoffs.get(&Handoff::Opening(earlier))?.clone()
            }
            None => declared.clone(),
        };
        declared
            .memory
            .get(me.object())
            .into_iter()
            .for_each(|argument| start.memory.insert(me.object(), argument.clone()));
        start.config = declared.config.with(|settings| {
            settings.stage.turn = turn;
            let opens = environment.idioms.openers.contains(&me);
            settings.holds.extend(opens.then(|| Hold::new(Mutex::One(Lock::opening(turn)), Mode::Marked, false)));
        });
        Some(start)
    }
}
