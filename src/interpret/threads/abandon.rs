//! Locks that a thread leaves behind. A robust mutex or a once-control passes on, with the half-done work.

use crate::domain::{ObjectId, Value};
use crate::interpret::Interpreter;
use crate::interpret::state::State;
use crate::sync::{Hold, Mutex, Tenure};

impl Interpreter<'_> {
    /// The thread has come to the end of this tenure.
    pub(in crate::interpret) fn abandon_holds(&mut self, state: &mut State, tenure: Tenure) {
        let is_left = |hold: &&Hold| hold.is_owned() && (hold.tenure == tenure || tenure == Tenure::UntilEnd);
        if self.recording {
            let certain = state.config.holds.iter().filter(is_left).map(|hold| &hold.mutex);
            let uncertain = state.config.maybe_held.iter().map(|(mutex, _)| mutex);
            let is_lock = |mutex: &&Mutex| mutex.lock().is_none_or(|lock| lock.object != ObjectId::SCHEDULER);
            self.summary.facts.abandoned.extend(certain.chain(uncertain).filter(is_lock).cloned());
        }
        self.remove_holds(state, |hold| hold.tenure == tenure);
    }

    pub(in crate::interpret) fn may_be_abandoned(&mut self, address: &Value) -> bool {
        self.consult_contenders();
        let mutex = Mutex::named_by(address);
        self.environment.facts.abandoned.iter().any(|abandoned| abandoned.may_be_same(&mutex))
    }
}
