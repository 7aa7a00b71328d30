//! Loops as waits: one that polls what other threads write, and one that keeps a mutex for ever.
//!
//! Termination is not checked, so a loop that can release a mutex or end is taken to do so in time.

use rustc_hash::FxHashSet;

use super::polls::deciding_values;
use super::walk::{Scope, Walk};
use crate::domain::{ObjectId, Value};
use crate::finding::Rule;
use crate::interpret::code::Code;
use crate::interpret::state::Path;
use crate::interpret::{Awaited, CallPath, Complaint, Interpreter, Need, Wait};
use crate::ir::{BinaryOp, FunctionId, Instruction, Loc, Loop, Op, UpdateOp, ValueId};
use crate::memory::Span;
use crate::sync::{Config, Mode, Mutex};

struct Poll {
    address: Value,
    /// It also sets the word, as the taker of a spin lock does.
    takes: bool,
    loc: Loc,
    path: CallPath,
}

/// What one iteration of a loop that may be a wait has done.
pub(in crate::interpret) struct Polling {
    function: FunctionId,
    deciding: FxHashSet<ValueId>,
    polls: Vec<Poll>,
    written: Vec<(ObjectId, Span)>,
    /// Its end may come of something other than a thread, or it retries an update that holds no lock.
    needs_no_thread: bool,
}

impl Polling {
    /// The loop itself writes what it tests.
    fn makes_progress(&self) -> bool {
        let is_written = |poll: &Poll| {
            poll.address.targets.addresses().any(|(object, offsets)| {
                self.written.iter().any(|(written, span)| written == object && span.is_hit_by(offsets))
            })
        };
        self.polls.iter().any(|poll| !poll.takes && is_written(poll))
    }
}

fn has_exit(scope: &Scope) -> bool {
    !scope.exits.is_empty() || !scope.endings.returns.is_empty() || !scope.endings.thread_exits.is_empty()
}

/// What other threads may wait for. Masks are none of that.
fn held_mutexes(config: &Config) -> impl Iterator<Item = &Mutex> {
    let certain = config.holds.iter().filter(|hold| hold.is_owned()).map(|hold| &hold.mutex);
    certain.chain(config.maybe_held.iter().map(|(mutex, _)| mutex)).filter(|mutex| !mutex.is_of_scheduler())
}

/// Leaves the mutexes that are held throughout, where these are released on the way.
fn without(config: &Config, released: &[Mutex]) -> Config {
    let is_released = |held: &Mutex| released.iter().any(|mutex| mutex.may_alias(held));
    config.with(|settings| {
        settings.holds.retain(|hold| !is_released(&hold.mutex));
        settings.maybe_held.retain(|(held, is_deep)| *is_deep || !is_released(held));
    })
}

impl<'a> Interpreter<'a> {
    /// `scope` is what came of an iteration from the invariant.
    pub(super) fn record_stalls(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, invariant: &[Path], scope: &Scope) {
        if invariant.iter().all(|path| self.is_alone(&path.state)) {
            return;
        }
        let here = self.here;
        if let Some(deciding) = deciding_values(self.prepared, walk.code, looped) {
            self.record_polls(walk, looped, invariant, deciding);
        }
        if invariant.len() > 1 || !has_exit(scope) {
            let mut held: Vec<&Mutex> = Vec::new();
            for mutex in invariant.iter().flat_map(|path| held_mutexes(&path.state.config)) {
                held.extend(Some(mutex).filter(|mutex| !held.contains(mutex)));
            }
            held.into_iter().for_each(|mutex| self.record_if_kept(walk, looped, invariant, mutex));
        }
        self.here = here;
    }

    /// One more iteration, which records nothing. Yields what comes of it, and the mutexes that it may release.
    fn try_iteration(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, paths: Vec<Path>) -> (Scope, Vec<Mutex>) {
        let (earlier, counted) = (std::mem::take(&mut self.footprint.released), std::mem::take(&mut self.counted));
        self.recording = false;
        let (_, scope) = self.run_iteration(walk, looped, paths);
        (self.recording, self.counted) = (true, counted);
        let released = std::mem::replace(&mut self.footprint.released, earlier);
        released.iter().for_each(|mutex| self.footprint.release(mutex));
        (scope, released)
    }

    fn record_if_kept(&mut self, walk: &mut Walk<'a>, looped: &'a Loop, invariant: &[Path], mutex: &Mutex) {
        // With interrupts or preemption off for ever, the system has been stopped on purpose.
        let is_holder = |path: &&Path| {
            held_mutexes(&path.state.config).any(|held| held == mutex) && !path.state.config.stops_other_threads()
        };
        let holders: Vec<Path> = invariant.iter().filter(is_holder).cloned().collect();
        let (scope, released) = self.try_iteration(walk, looped, holders.clone());
        for Path { state, .. } in holders.into_iter().filter(|_| !has_exit(&scope)) {
            let config = without(&state.config, &released);
            if held_mutexes(&config).any(|held| held == mutex) {
                let loc = walk.code.body.blocks[looped.head].terminator_loc;
                let path = self.calls.path();
                self.summary.waits.entry(Wait { loc, awaited: Awaited::Never, config }).or_insert(path);
            }
        }
    }

    fn record_polls(
        &mut self,
        walk: &mut Walk<'a>,
        looped: &'a Loop,
        invariant: &[Path],
        deciding: FxHashSet<ValueId>,
    ) {
        let (polls, written) = Default::default();
        self.polling = Some(Polling { function: walk.code.function, deciding, polls, written, needs_no_thread: false });
        let (_, released) = self.try_iteration(walk, looped, invariant.to_vec());
        let Some(polling) = self.polling.take().filter(|done| !done.needs_no_thread && !done.makes_progress()) else {
            return;
        };
        for (awaited, poll) in self.awaited_by(&polling.polls) {
            for Path { state, .. } in invariant {
                let config = without(&state.config, &released);
                if let Awaited::Mutex(mutex, _) = &awaited
                    && held_mutexes(&config).any(|held| held == mutex)
                {
                    self.here.loc = poll.loc;
                    self.check(Rule::Deadlock, true, true, |_| {
                        Complaint::plain("a thread may wait for a lock that it holds itself")
                    });
                }
                let wait = Wait { loc: poll.loc, awaited: awaited.clone(), config };
                self.summary.waits.entry(wait).or_insert_with(|| poll.path.clone());
            }
        }
    }

    /// A loop that polls locks waits for each of them. Any other waits for a write to anything that it polls.
    fn awaited_by<'p>(&self, polls: &'p [Poll]) -> Vec<(Awaited, &'p Poll)> {
        let lock = |poll: &'p Poll| {
            let word = Mutex::named_by(&poll.address);
            match self.environment.idioms.flag_locks.iter().any(|flag| word.lock() == Some(flag.lock())) {
                true => Some((Awaited::Mutex(word, Mode::Exclusive), poll)),
                false => poll.takes.then_some((Awaited::Others(word, Need::Release), poll)),
            }
        };
        let locks: Vec<_> = polls.iter().filter_map(lock).collect();
        let Some(last) = polls.last().filter(|_| locks.is_empty()) else { return locks };
        let all = polls.iter().fold(Value::empty(self.pointer_bits), |all, poll| all.join(&poll.address));
        vec![(Awaited::Others(Mutex::named_by(&all), Need::Write), last)]
    }

    pub(super) fn note_poll(&mut self, code: &Code, instruction: &Instruction) {
        let (address, takes, needs_no_thread) = match &instruction.op {
            Op::Load { address, .. } => (address, false, false),
            Op::Update { address, op, .. } => {
                (address, true, !matches!(op, UpdateOp::Exchange | UpdateOp::Binary(BinaryOp::Or)))
            }
            Op::CompareExchange { address, expected, .. } => {
                (address, true, self.scalar(*expected).plain().is_none_or(|expected| expected.count() > 1))
            }
            _ => return,
        };
        let poll = Poll { address: self.scalar(*address), takes, loc: self.here.loc, path: self.calls.path() };
        let Some(polling) = &mut self.polling else { return };
        if code.function != polling.function || instruction.result.is_some_and(|own| polling.deciding.contains(&own)) {
            polling.needs_no_thread |= needs_no_thread || poll.address.number_bits().may_be_nonzero();
            polling.polls.push(poll);
        }
    }

    pub(in crate::interpret) fn note_progress(&mut self, object: ObjectId, span: &Span) {
        let takes = matches!(self.here.op, Some(Op::Update { .. } | Op::CompareExchange { .. }));
        if let Some(polling) = self.polling.as_mut().filter(|_| !takes) {
            polling.written.push((object, *span));
        }
    }
}
