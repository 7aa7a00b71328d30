//! Semaphores, which count as mutexes until a use shows that they are none.

use crate::domain::{Int, Value};
use crate::interpret::state::State;
use crate::interpret::{EventKind, Interpreter};
use crate::sync::Mutex;

impl Interpreter<'_> {
    /// The thread's own finding counts at once, since a write that one round sees unguarded stays an interference.
    fn starts_binary(&self, semaphore: &Mutex) -> bool {
        [&self.environment.facts, &self.summary.facts].iter().any(|facts| facts.semaphores.contains(semaphore))
    }

    pub(in crate::interpret) fn is_binary_semaphore(&self, address: &Value) -> bool {
        let (semaphore, facts) = (Mutex::named_by(address), &self.environment.facts);
        semaphore.lock().is_some()
            && self.starts_binary(&semaphore)
            && !facts.counting_semaphores.iter().any(|counting| counting.may_alias(&semaphore))
    }

    pub(in crate::interpret) fn initialize_semaphore(&mut self, address: &Value, count: &Int) {
        if self.recording {
            let facts = &mut self.summary.facts;
            let is_binary = count.unsigned_bounds().is_some_and(|(_, most)| most <= 1);
            if is_binary { &mut facts.semaphores } else { &mut facts.counting_semaphores }
                .insert(Mutex::named_by(address));
        }
    }

    pub(in crate::interpret) fn give_semaphore(&mut self, state: &mut State, address: &Value) {
        let semaphore = Mutex::named_by(address);
        // Until its initialization is known, nothing takes it, so nothing can be told from a give.
        let is_known = semaphore.lock().is_none() || self.starts_binary(&semaphore);
        if self.recording && is_known && self.holds(state, address).may_be_zero() {
            self.summary.facts.counting_semaphores.insert(semaphore);
        }
        self.record_event(state, EventKind::Posts(Mutex::named_by(address)));
        self.unlock(state, address);
    }
}
