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
mod relate;
mod repeats;
mod resume;
mod state;
mod statics;
mod storage;
mod summary;
mod threads;

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use budget::{Budget, Minimum};
pub use checks::{Complaint, Verdict};
pub use code::Prepared;
pub use observe::Subject;
pub use resume::Leftovers;
use rustc_hash::{FxHashMap, FxHashSet};
pub use summary::{Access, AccessKind, Accessed, Awaited, CallPath, Manner, Need, ThreadSummary, Wait};
pub use threads::{Claim, Event, EventKind};

use self::calls::{CallStack, Footprint, Reuse};
use self::code::Code;
use self::control::{Invariants, Polling};
use self::registers::Registers;
use self::relate::Count;
use self::state::State;
use self::storage::Pooling;
use self::threads::Side;
use crate::domain::ObjectId;
use crate::domain::relation::{Range, Variable};
use crate::finding::Scheduler;
use crate::ir::{FunctionId, Loc, Op, Program, SiteId};
use crate::memory::{Contents, Memory};
use crate::sync::{Config, Environment, Priority, ThreadId, ThreadTree, View};

#[derive(Clone, Copy)]
pub struct Controls<'a> {
    pub stop: &'a AtomicBool,
    pub self_check: bool,
    /// The values at each line are wanted.
    pub observes: bool,
    pub budget: &'a Budget,
}

/// A pure function of its arguments, so threads can be analysed in any order, or at once.
pub fn thread(
    prepared: &Prepared,
    environment: &Environment,
    thread: ThreadId,
    controls: Controls,
    (summary, leftovers): (ThreadSummary, Leftovers),
) -> (ThreadSummary, Leftovers) {
    let is_resumed = leftovers.needs_summary();
    let resume::Calls { reuse, unsteady, reached_instructions } =
        leftovers.calls.or(leftovers.summaries).unwrap_or_default();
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
        has_spawned: false,
        recording: true,
        effort: 0,
        reached_instructions,
        registers: Registers::new(),
        calls: CallStack::default(),
        footprint: Footprint::default(),
        code: None,
        counted: Vec::new(),
        last_counts: [None; 2],
        followed: FxHashMap::default(),
        split: None,
        polling: None,
        heads: Vec::new(),
        unsteady,
        reuse,
        invariants: leftovers.invariants,
        views: FxHashMap::default(),
        pooling: environment.pool.clone().map(|pool| Pooling::new(pool, Contents::empty(prepared.statics.order))),
        thread_locals: FxHashMap::default(),
        declared: FxHashMap::default(),
        summary,
    };
    if environment.pool.is_some() {
        interpreter.summarize_thread()
    } else {
        interpreter.run_thread()
    }
    interpreter.log_costs();
    if thread != ThreadId::MAIN {
        interpreter.summary.touched.extend(interpreter.footprint.objects.keys());
    }
    interpreter.summary.pool = interpreter.pooling.take().map(|pooling| pooling.pool);
    let Interpreter { mut summary, views, effort, invariants, reuse, unsteady, reached_instructions, .. } = interpreter;
    summary.keep_views(views);
    summary.effort = effort;
    let is_worth_keeping = is_resumed || effort > controls.budget.limits.worth_keeping;
    let leftovers =
        Leftovers::new(invariants, resume::Calls { reuse, unsteady, reached_instructions }, &summary, is_worth_keeping);
    (summary, leftovers)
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
    has_spawned: bool,
    /// Off while a fixpoint is being sought: findings and interferences come from stable invariants only.
    recording: bool,
    /// Instructions interpreted and cells visited so far. Unlike time, it is the same in every run.
    effort: u64,
    /// The size of the functions that have run.
    reached_instructions: u64,
    registers: Registers,
    /// The function whose registers those are.
    code: Option<&'a Code<'a>>,
    /// The cells that the innermost loop has added to.
    counted: Vec<Variable>,
    last_counts: [Option<Count>; 2],
    /// For a float cell, the range of the signal that it was last compared with.
    followed: FxHashMap<(ObjectId, u64), Range>,
    /// The executions that the current instruction is run for, where they are split by the word that it reads.
    split: Option<Side>,
    /// While a loop that may be a wait is tried, what it reads and writes.
    polling: Option<Polling>,
    /// The memory at the head of each loop whose invariant is being sought.
    heads: Vec<Memory>,
    /// The functions in which a load that repeats an earlier one may have read something else.
    unsteady: FxHashSet<FunctionId>,
    calls: CallStack,
    /// What the innermost call has touched.
    footprint: Footprint,
    reuse: Reuse,
    invariants: Invariants,
    views: FxHashMap<(Config, ObjectId), Arc<View>>,
    pooling: Option<Pooling>,
    thread_locals: FxHashMap<SiteId, ObjectId>,
    /// The priority of each thread that waits for the system to start, and whether there are several of it.
    declared: FxHashMap<ThreadId, (Priority, bool)>,
    summary: ThreadSummary,
}

impl<'a> Interpreter<'a> {
    /// No other thread exists, so nothing races or interferes. With a pool, a thread interferes with itself.
    fn is_alone(&self, state: &State) -> bool {
        self.thread == ThreadId::MAIN && state.config.running.is_empty() && self.pooling.is_none()
    }

    fn has_priorities(&self) -> bool {
        self.environment.scheduler == Scheduler::Priority
    }

    fn budget(&self) -> &'a Budget {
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
