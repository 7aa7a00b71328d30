//! The analysis of one thread, against what the others may do.

mod budget;
mod calls;
mod checks;
mod code;
mod compute;
mod control;
mod library;
mod observe;
mod registers;
mod state;
mod statics;
mod storage;
mod summary;
mod threads;

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use budget::Budget;
pub use checks::{Complaint, Verdict};
pub use code::Prepared;
pub use observe::Subject;
use rustc_hash::FxHashMap;
pub use summary::{Access, AccessKind, Accessed, Awaited, CallPath, ThreadSummary, Wait};
pub use threads::{Event, EventKind};

use self::calls::{CallStack, Footprint, Reuse};
use self::control::Invariants;
use self::registers::Registers;
use self::state::State;
use crate::domain::ObjectId;
use crate::finding::Scheduler;
use crate::ir::{FunctionId, Loc, Op, Program, SiteId};
use crate::sync::{Config, Environment, Priority, ThreadId, ThreadTree, View};

#[derive(Clone, Copy)]
pub struct Controls<'a> {
    pub stop: &'a AtomicBool,
    pub self_check: bool,
    /// The values at each line are wanted.
    pub observes: bool,
    pub budget: &'static Budget,
}

/// A pure function of its arguments, so threads can be analysed in any order, or at once.
pub fn thread(prepared: &Prepared, environment: &Environment, thread: ThreadId, controls: Controls) -> ThreadSummary {
    let program = prepared.program;
    crate::memory::take_work();
    let mut interpreter = Interpreter {
        program,
        prepared,
        environment,
        controls,
        thread,
        is_multiple: environment.is_multiple(thread),
        threads: Cow::Borrowed(&environment.threads),
        pointer_bits: program.target.pointer_bytes * 8,
        here: Here { function: program.entry, loc: program.functions[program.entry].loc, op: None, library: None },
        recording: true,
        effort: 0,
        reached_instructions: 0,
        registers: Registers::default(),
        calls: CallStack::default(),
        footprint: Footprint::default(),
        reuse: Reuse::default(),
        invariants: Invariants::default(),
        views: FxHashMap::default(),
        thread_locals: FxHashMap::default(),
        declared: FxHashMap::default(),
        summary: ThreadSummary::default(),
    };
    interpreter.run_thread();
    interpreter.log_costs();
    let mut summary = interpreter.summary;
    summary.consulted.extend(interpreter.views.keys().map(|(_, object)| *object));
    summary.effort = interpreter.effort;
    summary
}

/// What is being interpreted, for findings.
#[derive(Clone, Copy)]
struct Here<'a> {
    function: FunctionId,
    /// Inside a model, the user's call.
    loc: Loc,
    op: Option<&'a Op>,
    /// The library function whose model is running.
    library: Option<FunctionId>,
}

struct Interpreter<'a> {
    program: &'a Program,
    prepared: &'a Prepared<'a>,
    environment: &'a Environment,
    controls: Controls<'a>,
    thread: ThreadId,
    is_multiple: bool,
    /// With the threads that this run has found.
    threads: Cow<'a, ThreadTree>,
    pointer_bits: u32,
    here: Here<'a>,
    /// Off while a fixpoint is being sought: findings and interferences come from stable invariants only.
    recording: bool,
    /// Instructions interpreted and cells visited so far. Unlike time, it is the same in every run.
    effort: u64,
    /// The size of the functions that have run.
    reached_instructions: u64,
    registers: Registers,
    calls: CallStack,
    /// What the innermost call has touched.
    footprint: Footprint,
    reuse: Reuse,
    invariants: Invariants,
    views: FxHashMap<(Config, ObjectId), Rc<View>>,
    thread_locals: FxHashMap<SiteId, ObjectId>,
    /// The priority of each thread that waits for the system to start, and whether there are several of it.
    declared: FxHashMap<ThreadId, (Priority, bool)>,
    summary: ThreadSummary,
}

impl Interpreter<'_> {
    /// No other thread exists, so nothing races or interferes.
    fn is_alone(&self, state: &State) -> bool {
        self.thread == ThreadId::MAIN && state.config.running.is_empty()
    }

    fn has_priorities(&self) -> bool {
        self.environment.scheduler == Scheduler::Priority
    }

    fn budget(&self) -> &'static Budget {
        self.controls.budget
    }

    fn spend(&mut self, instructions: usize) {
        self.effort += instructions as u64 + crate::memory::take_work();
        self.summary.is_over_budget |= self.effort > self.budget().for_one_run(self.reached_instructions);
    }

    fn must_stop(&self) -> bool {
        self.summary.is_over_budget || self.controls.stop.load(Ordering::Relaxed)
    }
}
