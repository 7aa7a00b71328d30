//! Places, threads and mutexes as a report names them.

use std::collections::BTreeMap;

use super::rounds::Solution;
use crate::code::Prepared;
use crate::domain::{ObjectId, Targets};
use crate::finding::{Place, Trace};
use crate::ir::Loc;
use crate::memory::Span;
use crate::summary::{Access, AccessKind, Accessed, CallPath};
use crate::sync::{Config, Lock, Mode, Mutex, ThreadId};

/// A deeper trace keeps its two ends.
const MOST_STEPS: usize = 40;

pub(super) struct Wording<'a> {
    pub prepared: &'a Prepared<'a>,
    names: BTreeMap<ThreadId, String>,
}

impl<'a> Wording<'a> {
    pub fn new(prepared: &'a Prepared<'a>, solution: &Solution) -> Self {
        let program = prepared.program;
        let function =
            |thread| solution.environment.threads.creation(thread).map_or(program.entry, |creation| creation.function);
        let mut by_name: BTreeMap<&str, Vec<ThreadId>> = BTreeMap::new();
        for thread in solution.summaries.keys() {
            by_name.entry(&program.functions[function(*thread)].name).or_default().push(*thread);
        }
        let mut names = BTreeMap::new();
        for (name, threads) in by_name {
            for (number, thread) in (1..).zip(&threads) {
                names.insert(*thread, if threads.len() == 1 { name.to_owned() } else { format!("{name}#{number}") });
            }
        }
        Self { prepared, names }
    }

    pub fn thread(&self, thread: ThreadId) -> &str {
        self.names.get(&thread).map_or("another thread", String::as_str)
    }

    /// "thread `a`" or "threads `a`, `b` and 3 more".
    pub fn threads(&self, threads: &[ThreadId]) -> String {
        let names: Vec<String> = threads.iter().map(|thread| format!("`{}`", self.thread(*thread))).collect();
        format!("{} {}", if names.len() == 1 { "thread" } else { "threads" }, listed(names))
    }

    pub fn place(&self, loc: Loc) -> Place {
        let program = self.prepared.program;
        let position = program.sources.positions[loc];
        let inlined = program.sources.inlined.get(&loc).map(|inlined| &inlined.function);
        let function = inlined.or(position.function.map(|function| &program.functions[function].name));
        Place {
            file: program.sources.files[position.file].clone(),
            line: position.line,
            column: position.column,
            function: function.cloned().unwrap_or_default(),
        }
    }

    pub fn trace(&self, thread: ThreadId, path: &CallPath, loc: Loc) -> Trace {
        let sources = &self.prepared.program.sources;
        let mut steps: Vec<Loc> =
            [loc].into_iter().chain(path.calls()).flat_map(|loc| sources.with_inlined_calls(loc)).collect();
        if steps.len() > MOST_STEPS {
            steps.drain(MOST_STEPS / 2..steps.len() - MOST_STEPS / 2);
        }
        Trace {
            thread: self.thread(thread).to_owned(),
            steps: steps.into_iter().rev().map(|loc| self.place(loc)).collect(),
        }
    }

    pub fn mutex(&self, mutex: &Mutex) -> String {
        match mutex {
            Mutex::One(Lock { object: ObjectId::ANYWHERE, offset }) => format!("the mutex at {offset:#x}"),
            Mutex::One(lock) if lock.object.is_dynamic() && self.prepared.site(lock.object).is_none() => {
                format!("a mutex in {}", self.prepared.object_name(lock.object))
            }
            Mutex::One(lock) => self.prepared.mutex_name(lock.object, lock.offset),
            Mutex::OneOf(targets) => format!("some mutex in {}", self.one_of(targets)),
            Mutex::Unknown => "an unknown mutex".to_owned(),
        }
    }

    /// Of an address that need not be a mutex.
    pub fn object(&self, address: &Mutex) -> String {
        match address {
            Mutex::One(Lock { object: ObjectId::ANYWHERE, .. }) | Mutex::Unknown => "an unknown object".to_owned(),
            Mutex::One(lock) if self.prepared.site(lock.object).is_none() => self.prepared.object_name(lock.object),
            Mutex::One(lock) => self.prepared.mutex_name(lock.object, lock.offset),
            Mutex::OneOf(targets) => self.one_of(targets),
        }
    }

    fn one_of(&self, targets: &Targets) -> String {
        let mut names: Vec<String> = targets.objects().map(|object| self.prepared.object_name(object)).collect();
        names.dedup();
        listed(names).replace(" and ", " or ")
    }

    /// "holding `m`" or "holding no lock".
    pub fn holds(&self, config: &Config) -> String {
        let mut phrases = Vec::new();
        let mut held = Vec::new();
        for hold in &config.holds {
            match (hold.mutex.lock(), hold.mode) {
                (Some(Lock::INTERRUPT_MASK | Lock::FAULT_MASK), _) => phrases.push("with interrupts masked".to_owned()),
                (Some(Lock::THRESHOLD), _) => phrases.push("with interrupts masked up to a threshold".to_owned()),
                (Some(lock), _) if lock.as_line().is_some() => {
                    let program = self.prepared.program;
                    let handler = hold.protocol.masked_handler.map(|index| program.handlers[usize::from(index)]);
                    phrases
                        .extend(handler.map(|one| format!("with `{}` disabled", program.functions[one.function].name)));
                }
                (Some(Lock::PREEMPTION), _) => phrases.push("with preemption locked".to_owned()),
                (_, Mode::Exclusive) => held.push(self.mutex(&hold.mutex)),
                (_, Mode::Shared) => held.push(format!("{} for reading", self.mutex(&hold.mutex))),
                (_, Mode::Free) => phrases.push(format!("while {} is free", self.mutex(&hold.mutex))),
                (_, Mode::Passed | Mode::Marked) => {}
            }
        }
        if !held.is_empty() || phrases.is_empty() {
            phrases.insert(0, format!("holding {}", if held.is_empty() { "no lock".to_owned() } else { listed(held) }));
        }
        phrases.join(", ")
    }

    /// "write", "atomic read" or "read in `strlen`".
    pub fn action(&self, access: &Access, accessed: &Accessed) -> String {
        let action = match access.kind {
            AccessKind::Read | AccessKind::Silent => "read",
            AccessKind::Write => "write",
            AccessKind::AtomicRead => "atomic read",
            AccessKind::AtomicWrite => "atomic write",
            AccessKind::Free if self.prepared.site(access.object).is_some() => return "end of its lifetime".to_owned(),
            AccessKind::Free => return "freed".to_owned(),
        };
        match accessed.library {
            Some(library) => format!("{action} in `{}`", self.prepared.program.functions[library].name),
            None => action.to_owned(),
        }
    }

    /// The memory that an access touches at the span.
    pub fn location(&self, object: ObjectId, span: &Span, accessed: &Accessed) -> String {
        let spelled = accessed
            .address
            .and_then(|(function, address, bytes)| self.prepared.names(function)?.pointee(address, bytes));
        match spelled.filter(|_| self.prepared.site(object).is_none() && object != ObjectId::ANYWHERE) {
            _ if object == ObjectId::DEVICES => self.prepared.part_name(object, Some(span)),
            Some(spelled) => format!("`{spelled}`, in {}", self.prepared.object_name(object)),
            None => self.prepared.part_name(object, Some(span)),
        }
    }
}

/// "a", "a and b", "a, b, c and 2 more".
pub(super) fn listed(mut items: Vec<String>) -> String {
    if items.len() > 4 {
        items.splice(3.., [format!("{} more", items.len() - 3)]);
    }
    match items.split_last() {
        Some((last, [_, ..])) => format!("{} and {last}", items[..items.len() - 1].join(", ")),
        _ => items.concat(),
    }
}
