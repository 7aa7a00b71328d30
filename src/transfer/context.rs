//! What every transfer function is given, and the hooks through which protocols extend them.

use std::sync::Arc;

use super::call_stack::CallStack;
use super::guide::Guide;
use super::intent::{Intent, Places};
use super::limits::{LimitTable, Limits};
use super::polling::Polling;
use super::pooling::Pooling;
use crate::code::Code;
use crate::code::Prepared;
use crate::code::statics::{object_of, site_of};
use crate::domain::relation::Variable;
use crate::domain::{Int, ObjectId, Storage, Value};
use crate::finding::{AssumptionKind, Rule, Scheduler};
use crate::ir::{BlockId, Constant, FunctionId, Operand, SiteId, Type};
use crate::ir::{Loc, Op, Program};
use crate::memory::Block;
use crate::memory::{Contents, Rename, Span, Spans};
use crate::state::Datum;
use crate::state::Measures;
use crate::state::Registers;
use crate::state::State;
use crate::state::Store;
use crate::summary::{AccessKind, Sink, ThreadSummary};
use crate::summary::{Awaited, Complaint, Event, EventKind, Wait};
use crate::sync::ThreadId;
use crate::sync::{Config, Environment, Hold, Lock, Ownership, Start, Word};
use crate::track::{Footprint, Others, Oversight, Tracker};
use rustc_hash::FxHashMap;

/// An addition of a number to a cell.
#[derive(Clone, Copy)]
pub struct Count {
    pub function: FunctionId,
    pub block: BlockId,
    pub counter: Variable,
    pub step: f64,
}

/// Some executions of an instruction, by the word that it finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Zero,
    Other,
}

/// What is being interpreted, for findings.
#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub function: FunctionId,
    /// Inside a model, the user's call.
    pub loc: Loc,
    pub op: Option<&'a Op>,
    /// The library function whose model is running.
    pub library: Option<FunctionId>,
    /// A coarse function is running, so all shared memory that is touched must be pooled.
    pub is_isolated: bool,
}

/// What is the same for every thread and round.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub prepared: &'a Prepared<'a>,
    pub protocols: &'static [&'static dyn Protocol],
    pub limits: &'a LimitTable,
    /// The values at each line are wanted.
    pub observes: bool,
}

pub struct Context<'a> {
    pub program: &'a Program,
    pub prepared: &'a Prepared<'a>,
    pub protocols: &'static [&'static dyn Protocol],
    /// Those of the function in `here`.
    pub limits: &'a Limits,
    pub limit_table: &'a LimitTable,
    pub observes: bool,
    pub pointer_bits: u32,
    pub thread: ThreadId,
    pub tracker: &'a Tracker,
    pub others: Others<'a>,
    pub thread_locals: FxHashMap<SiteId, ObjectId>,
    pub pooling: Pooling,
    /// All of the thread runs as a coarse function does.
    pub is_isolated_thread: bool,
    pub here: Here<'a>,
    pub calls: CallStack,
    pub registers: Registers,
    /// The function whose registers those are.
    pub code: Option<&'a Code<'a>>,
    /// The cells that the innermost loop has added to.
    pub counted: Vec<Variable>,
    pub last_counts: [Option<Count>; 2],
    /// The executions that the current instruction is run for, where they are split by the word that it reads.
    pub split: Option<Side>,
    /// While a loop that may be a wait is tried, what it reads and writes.
    pub polling: Option<Polling>,
    pub guide: Guide,
    pub sink: Sink,
}

/// A way in which threads exclude or order each other. Each hook does nothing by default.
#[allow(unused_variables)]
pub trait Protocol: Sync {
    /// The thread's first state. `None` while the thread is not known to run.
    fn start(&self, cx: &mut Context, start: Start) -> Option<Start> {
        Some(start)
    }

    /// The thread has begun, or a call has returned.
    fn resume(&self, cx: &mut Context, state: &mut State) {}

    /// The thread is about to start another.
    fn before_start(&self, cx: &mut Context, state: &mut State) {}

    /// Whether the instruction, and what follows it, is run once for each `Side`.
    fn splits(&self, cx: &mut Context, state: &State, op: &Op) -> bool {
        false
    }

    /// A load that was split has read this value.
    fn after_split_load(&self, cx: &mut Context, state: &mut State, word: Word, value: &Value) {}

    /// Something is held, and the object is about to take in what other threads wrote.
    fn before_import(&self, cx: &mut Context, state: &mut State, object: ObjectId) {}

    /// Yields the intent with the write's role.
    fn before_write(
        &self,
        cx: &mut Context,
        state: &mut State,
        places: &Places,
        new: &Contents,
        intent: Intent,
    ) -> Intent {
        intent
    }

    /// The program may be about to write or free these bytes.
    fn overwrite(&self, cx: &mut Context, state: &mut State, bytes: (ObjectId, &Span), kind: AccessKind) {}

    fn after_write(&self, cx: &mut Context, state: &mut State, places: &Places, intent: Intent) {}

    /// The thread writes through an unknown pointer.
    fn write_anywhere(&self, cx: &mut Context, state: &mut State) {}

    /// Something is held, and the counter is about to grow by `step` without wrapping.
    fn count(&self, cx: &mut Context, state: &mut State, counter: Variable, step: u64) {}

    /// Why the access has its bytes to itself, where no one mutex says so.
    fn ownership(&self, cx: &mut Context, state: &State, bytes: (ObjectId, Span), intent: Intent) -> Option<Ownership> {
        None
    }

    /// A recorded section of the mutex ends, and has written these bytes.
    fn end_section(&self, cx: &mut Context, state: &State, lock: Lock, written: &[(ObjectId, Config, Spans)]) {}

    /// The hold is about to lose a level or change its mode, or to end with no section to close.
    fn weaken(&self, cx: &mut Context, state: &mut State, hold: &Hold) {}

    fn after_release(&self, cx: &mut Context, state: &mut State, hold: &Hold) {}

    fn rename(&self, cx: &mut Context, state: &mut State, rename: &Rename) {}
}

impl<'a> Context<'a> {
    /// It adds to `summary`.
    pub fn new(
        setting: Setting<'a>,
        (environment, tracker): (&'a Environment, &'a Tracker),
        thread: ThreadId,
        mut summary: ThreadSummary,
    ) -> Self {
        let Setting { prepared, protocols, limits, observes } = setting;
        let (program, others) = (prepared.program, Others::new(environment, tracker, thread));
        Self {
            program,
            prepared,
            protocols,
            limits: &limits.usual,
            limit_table: limits,
            observes,
            pointer_bits: program.target.pointer_bytes * 8,
            thread,
            tracker,
            thread_locals: FxHashMap::default(),
            pooling: Pooling::new(others.pool().clone(), Contents::empty(prepared.statics.order)),
            others,
            is_isolated_thread: false,
            here: Here {
                function: program.entry,
                loc: program.functions[program.entry].loc,
                op: None,
                library: None,
                is_isolated: false,
            },
            calls: CallStack::default(),
            registers: Registers::new(),
            code: None,
            counted: Vec::new(),
            last_counts: [None; 2],
            split: None,
            polling: None,
            guide: Guide { hints: std::mem::take(&mut summary.hints), ..Guide::default() },
            sink: Sink::new(summary),
        }
    }

    /// Ends the footprint of the innermost call, and goes on with `outer`.
    pub fn end_footprint(&mut self, oversight: Oversight, outer: Footprint) -> Footprint {
        let mut footprint = self.tracker.switch(oversight, outer);
        if self.here.is_isolated {
            // Whatever it looked for of the globals and of other threads' objects, it could have found only in the pool.
            let is_foreign = |object: &ObjectId| !object.is_dynamic() || object.thread() != self.thread.0;
            footprint
                .objects()
                .filter(is_foreign)
                .for_each(|object| self.pooling.adopt(self.prepared.globals(), object));
        }
        if !self.pooling.pool.members.is_empty() {
            footprint.leave_to_pool(&self.pooling.pool);
        }
        footprint
    }

    pub fn finish(mut self, oversight: Oversight) -> ThreadSummary {
        let (footprint, mut summary) = (self.end_footprint(oversight, Footprint::default()), self.sink.finish());
        match self.thread {
            ThreadId::MAIN => summary.touched.extend(footprint.touched()),
            _ => summary.touched.extend(footprint.objects()),
        }
        summary.reads.add_all(&footprint.keys);
        summary.keep_views(self.others.into_views());
        (summary.pool, summary.hints) = (self.pooling.pool, self.guide.hints);
        summary
    }

    pub fn move_to(&mut self, here: Here<'a>) {
        (self.here, self.limits) = (here, self.limit_table.of(here.function, here.is_isolated));
    }

    /// No other thread exists, so nothing races or interferes.
    pub fn is_alone(&self, state: &State) -> bool {
        self.thread == ThreadId::MAIN && state.config.running.is_empty()
    }

    /// Several instances of this thread may run at once.
    pub fn is_multiple(&self) -> bool {
        self.others.is_multiple(self.thread)
    }

    pub fn has_priorities(&self) -> bool {
        self.others.scheduler() == Scheduler::Priority
    }

    pub fn check(&mut self, rule: Rule, may_pass: bool, may_fail: bool, complain: impl FnOnce(&Self) -> Complaint) {
        if self.sink.check((self.here.loc, rule), may_pass, may_fail) {
            let complaint = complain(self);
            self.sink.fail((self.here.loc, rule), complaint, self.calls.path());
        }
    }

    pub fn assume(&mut self, kind: AssumptionKind, subject: &str) {
        self.sink.assume(kind, subject, self.here.loc);
    }

    /// Makes the run incomplete.
    pub fn give_up(&mut self, reason: &str) {
        self.sink.give_up(reason, self.here.loc);
    }

    /// `None` if the value is dead here.
    pub fn peek(&self, operand: Operand) -> Option<Datum> {
        match operand {
            Operand::Value(value) => self.registers.get(value).cloned(),
            Operand::Constant(constant) => self.prepared.statics.constants[constant].clone().or_else(|| {
                let Constant::Address { site, offset } = self.program.constants[constant] else { return None };
                Some(self.address_of(site).moved(&self.offset(offset)).into())
            }),
        }
    }

    pub fn datum(&self, operand: Operand) -> Datum {
        self.peek(operand).expect("an operand is live where it is used")
    }

    pub fn scalar(&self, operand: Operand) -> Value {
        match self.datum(operand) {
            Datum::Scalar(value) => value,
            bytes => bytes.scalar(),
        }
    }

    pub fn offset(&self, bytes: i64) -> Int {
        Int::constant(self.pointer_bits, bytes as u128)
    }

    pub fn any(&self, ty: Type) -> Datum {
        self.prepared.statics.any(self.program, ty)
    }

    pub fn type_of(&self, code: &Code, operand: Operand) -> Type {
        let constant = match operand {
            Operand::Value(value) => return code.body.values[value].ty,
            Operand::Constant(constant) => &self.program.constants[constant],
        };
        match constant {
            Constant::Int { bits, .. } => Type::Int(*bits),
            Constant::Float { ty, .. } => Type::Float(*ty),
            Constant::Address { .. } => Type::Pointer,
            Constant::Undefined(ty) | Constant::Any(ty) => *ty,
            Constant::Data { bytes, .. } => Type::Bytes(bytes.len() as u64),
            Constant::Aggregate { bytes, .. } => Type::Bytes(*bytes),
        }
    }

    pub fn measures<'m>(&'m self, memory: &'m Store) -> Measures<'m> {
        Measures::in_block(self.tracker, memory, &self.registers)
    }

    pub fn is_pooled(&self, object: ObjectId) -> bool {
        self.pooling.pool.has(object)
    }

    pub fn block<'s>(&self, state: &'s State, object: ObjectId) -> Option<&'s Arc<Block>>
    where
        'a: 's,
    {
        if object.storage() == Storage::Static
            && let Some(site) = site_of(self.program, object)
            && let Some(block) = &self.prepared.statics.read_only[site]
        {
            return Some(block);
        }
        state.memory.get(self.tracker, object)
    }

    pub fn block_mut<'s>(&self, state: &'s mut State, object: ObjectId) -> Option<&'s mut Block> {
        state.memory.get_mut(self.tracker, object)
    }

    pub fn address_of(&self, site: SiteId) -> Value {
        Value::address(self.thread_locals.get(&site).copied().unwrap_or(object_of(site)), self.offset(0))
    }

    pub fn record_event(&mut self, state: &State, kind: EventKind) {
        if self.sink.is_recording() {
            let event = Event { loc: self.here.loc, kind, config: state.config.clone() };
            self.sink.event(event, self.calls.path());
        }
    }

    pub fn record_wait(&mut self, state: &State, awaited: Awaited) {
        if self.sink.is_recording() {
            let wait = Wait { loc: self.here.loc, awaited, config: state.config.clone() };
            self.sink.wait(wait, self.calls.path());
        }
    }
}
